"""Laying a table's columns over a row of headers."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence

from bradan.core.records.tables import InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.reader.cells import units
from bradan.reader.cells.places import Places
from bradan.reader.cells.spellings import spellings
from bradan.reader.cells.text import (
    Cell,
    header_key,
    is_empty,
    is_figure,
    name_key,
    shown,
    text_of,
    words,
)
from bradan.reader.cells.vocabulary import SALMON, SEA_AGES
from bradan.reader.findings import setting
from bradan.reader.headers.layout import Layout, labels_of
from bradan.reader.headers.names import ColumnNames, Match, factor_in
from bradan.reader.headers.wide import Wide, is_month
from bradan.system.errors import suggestion
from bradan.words.english import listing

_NOT_A_COUNT = "{} is a share or a weight, and {} is a number of fish. Give it in fish."
_ID_HEADERS = ("riverid", "rivercode", "rivernumber")
_NOT_GUESSED = ("river_id", "parent", "former_names", "low", "high")
"""Columns that can be done without, and whose names are near to those of unrelated headers."""


class HeaderMatcher:
    """Lays one table, under one mapping, over any row that may be its header."""

    def __init__(
        self, table: InputTable, mapping: FileMapping, places: Mapping[str, Places]
    ) -> None:
        self._table, self._mapping = table, mapping
        self._names = ColumnNames(table)
        self._columns = dict(zip(table.names, table.columns, strict=True))
        self._wide = Wide(table, mapping, places, self._names)
        self._given = {*mapping.constants, *(["year"] if mapping.first_year else [])}
        self._mapped = {header_key(str(header)) for header in mapping.columns.values()}
        self._layouts: dict[tuple[object, ...], Layout] = {}
        unit = self._columns.get("unit")
        self._units = spellings(unit) if unit and "unit" not in self._given else {}

    def names_any(self, cells: Sequence[Cell]) -> bool:
        """Whether any of these cells is the header of a column."""
        return any(
            self._names.match(cell) or header_key(cell) in self._mapped
            for cell in set(cells)
            if not is_figure(cell)
        )

    def names_key(self, header: Cell) -> bool:
        """Whether a header is that of the place, the time or another part of the key."""
        match, table = self._names.match(header), self._table
        return match is not None and match.column in (table.place, table.time, *table.key)

    def unit_for(self, header: Cell, label: Cell) -> str:
        """The unit that a label ends with, if the header lacks one and its column can have it."""
        unit = "".join(words(label)[-1:])
        match = self._names.match(f"{text_of(header)} {unit}")
        return unit if match and match.factor != 1 else ""

    def lay(self, cells: Sequence[Cell]) -> Layout:
        """The layout if these cells are the headers. Many files may share one."""
        if (key := tuple(map(labels_of, cells))) not in self._layouts:
            self._layouts[key] = self._laid(cells)
        return self._layouts[key]

    def _laid(self, cells: Sequence[Cell]) -> Layout:
        layout = Layout(cells)
        ignored = set(map(name_key, self._mapping.ignore))
        layout.unused = [
            at
            for at, cell in enumerate(cells)
            if not ignored or ignored.isdisjoint(map(name_key, labels_of(cell)))
        ]
        self._take_mapped(layout)
        self._take_named(layout)
        self._take_ounces(layout)
        self._take_ids(layout)
        if self._table.value and self._table.value not in self._given | layout.found:
            self._take_wide(layout)
        layout.lacking = self._lacking(layout) + [
            name for name in self._mapping.columns if name not in layout.shared
        ]
        if "*" in ignored and not layout.lacking:
            layout.unused = []
        return layout

    def faults(self, layout: Layout) -> Iterator[str]:
        """What is wrong with the row that was chosen as the header."""
        if len(layout.second) > 1 and layout.second.keys() >= layout.shared.keys():
            yield _side_by_side(layout)
            return
        yield from layout.faults
        spare = [text for at in layout.unused if (text := text_of(layout.headers[at]))]
        if lacking := list(dict.fromkeys(layout.lacking)):
            yield self._lack(lacking, spare)
        absent = self._columns.keys() - layout.found - self._given - set(layout.lacking)
        for text in spare:
            if (meant := self._nearly(text, sorted(absent))) and self._is_other_measure(
                text, meant
            ):
                fix = setting(f"ignore = [{shown(text)}]")
                yield f"{_NOT_A_COUNT.format(shown(text), meant)} {fix}"
            elif meant:
                fix = setting(f"columns.{meant} = {shown(text)} or ignore = [{shown(text)}]")
                yield f'{shown(text)} may be the column "{meant}". Correct the header. {fix}'
        yield from self._wide.faults(layout)

    def _lack(self, lacking: list[str], spare: list[str]) -> str:
        wanted = [str(self._mapping.columns.get(name, name)) for name in lacking]
        hint = suggestion(wanted[0], [shown(text)[1:-1] for text in spare])
        if len(lacking) > 1 or not hint.endswith("?"):
            hint = f"Nothing reads {listing(map(shown, spare), 5)}." if spare else ""
        fix = setting(f'columns.{lacking[0]} = "HEADER" or constants.{lacking[0]} = ...')
        value, parts = self._table.value, [name for name in lacking if name in self._table.key]
        if lacking == [value] and sum(map(is_month, spare)) > 1:
            fix = setting(f'add_up = ["{value}"]', "it is the sum of the months")
        elif value and len(parts) == 1 < len(spare) and set(lacking) <= {value, *parts}:
            either = f'across = "{parts[0]}" if each of those is one, or else '
            fix = fix.replace("set ", f"set {either}", 1)
        what = "is no column" if len(lacking) == 1 else "are no columns"
        add = "Add it." if len(lacking) == 1 else "Add them."
        return " ".join(
            filter(None, [f"there {what} {listing(map(shown, wanted))}.", hint, add, fix])
        )

    def _nearly(self, header: str, absent: list[str]) -> str | None:
        """The optional column that a header just misses, which would fall to its default."""
        key, outside = header_key(header), header_key(re.split(r"[(\[]", header)[0])
        for name in absent:
            stems = self._names.stems(name)
            if name in _NOT_GUESSED and self._table.strict:
                continue
            if stems[0] == outside or difflib.get_close_matches(key, stems, n=1, cutoff=0.85):
                return name
        return None

    def _lacking(self, layout: Layout) -> list[str]:
        there = layout.found | self._given
        return [name for name, c in self._columns.items() if c.required and name not in there]

    def _take(self, layout: Layout, name: str, position: int, factor: float | None) -> None:
        layout.shared[name], layout.factors[name] = position, factor
        if position in layout.unused:
            layout.unused.remove(position)

    def _take_mapped(self, layout: Layout) -> None:
        for name, header in self._mapping.columns.items():
            at = header - 1 if isinstance(header, int) else layout.position(header)
            if at is None or at >= len(layout.headers):
                continue
            cell = layout.headers[at]
            if name == self._table.value and (unit := self._unit_in(cell)):
                layout.stated["unit"], cell = unit
            self._take(layout, name, at, factor_in(cell, self._columns[name]))
            if name not in self._mapping.units and self._is_other_measure(cell, name):
                fix = setting(f'units.{name} = "number"', "it is that already")
                layout.faults.append(f"{_NOT_A_COUNT.format(shown(cell), name)} {fix}")

    def _is_other_measure(self, header: Cell, name: str) -> bool:
        """Whether a header gives a share or a weight, where the column takes a number of fish."""
        column = self._columns[name]
        is_count = column.kind == "integer" and not column.unit
        return is_count and not {"%", "percent", "kg", "lb", "tonnes"}.isdisjoint(words(header))

    def _take_named(self, layout: Layout) -> None:
        settled = {*self._given, *self._mapping.columns, self._mapping.across}
        # Beside "grilse", "salmon" may mean the older fish. Otherwise it says nothing.
        has_ages = any(SEA_AGES.intersection(words(layout.headers[at])) for at in layout.unused)
        matches = [
            (at, match)
            for at in layout.unused
            if (match := self._match(layout.headers[at], has_ages=has_ages))
            and match.column not in settled
        ]
        matches += self._in_other_units(layout, {*settled, *(m.column for _, m in matches)})
        exact = {match.column for _, match in matches if match.exact}
        in_pounds = {match.column for _, match in matches if match.factor == units.POUND}
        for at, (name, factor, is_exact) in matches:
            if (name in exact and not is_exact) or (name in in_pounds and factor == units.OUNCE):
                continue
            if name in layout.shared:
                first = layout.shared[name]
                layout.second.setdefault(name, at)
                layout.clash(first, at, name, f"columns.{name} = {first + 1} or ignore = [...]")
            else:
                self._take(layout, name, at, factor)

    def _match(self, header: Cell, *, has_ages: bool) -> Match | None:
        if (match := self._names.match(header)) or has_ages:
            return match
        rest = [word for word in words(header) if word not in SALMON]
        match = self._names.match(" ".join(rest)) if len(rest) < len(words(header)) else None
        return match._replace(exact=False) if match and not self.names_key("".join(rest)) else None

    def _in_other_units(self, layout: Layout, taken: set[str | None]) -> list[tuple[int, Match]]:
        """Headers such as ``CL (eggs)``, in a table with a column for the unit of its value."""
        if not self._units or self._table.value in taken or "unit" in taken:
            return []
        found: dict[str, list[tuple[int, Match]]] = {}
        for at in layout.unused:
            if unit := self._unit_in(layout.headers[at]):
                rest = re.sub("target|requirement", "", unit[1])
                match = self._names.match(rest) or self._names.match(f"{self._table.value} {rest}")
                if match and self._columns[match.column].kind == "number":
                    found.setdefault(unit[0], []).append((at, match))
        for name, matches in found.items():
            if any(match.column == self._table.value for _, match in matches):
                layout.stated["unit"] = name
                return matches
        return []

    def _unit_in(self, header: Cell) -> tuple[str, str] | None:
        """The choice of the table's ``unit`` column that a header states, and its other words."""
        stated = {self._units[word] for word in words(header) if word in self._units}
        rest = (word for word in words(header) if word not in (*self._units, "in", "of"))
        if len(stated) > 1:
            stated.discard(self._columns["unit"].default)  # as in "number of eggs"
        return (stated.pop(), " ".join(rest)) if len(stated) == 1 else None

    def _take_ounces(self, layout: Layout) -> None:
        for name in layout.shared:
            column, unit = self._columns[name], self._mapping.units.get(name)
            if (units.factor(unit, column) if unit else layout.factors[name]) == units.POUND:
                for at in layout.unused:
                    if factor_in(layout.headers[at], column) == units.OUNCE:
                        layout.ounces[name] = at
                        layout.unused.remove(at)
                        break

    def _take_ids(self, layout: Layout) -> None:
        """A column of ids names the rivers, or tells apart those of one name."""
        place = self._columns.get(self._table.place)
        if not place or place.references != "rivers" or place.name in self._given:
            return
        for at in [at for at in layout.unused if header_key(layout.headers[at]) in _ID_HEADERS][:1]:
            (layout.ids if place.name in layout.shared else layout.shared)[place.name] = at
            layout.unused.remove(at)

    def _take_wide(self, layout: Layout) -> None:
        unfilled = [name for name in self._table.key if name not in layout.found | self._given]
        self._wide.spread(layout, [self._mapping.across] if self._mapping.across else unfilled)
        # R and pandas leave the corner of a wide table empty, above the row names.
        positions = (at for strip in layout.strips.values() for at in strip.values())
        lacking, corner = self._lacking(layout), min(positions, default=0) - 1
        if len(lacking) == 1 and corner in layout.unused and is_empty(layout.headers[corner]):
            self._take(layout, lacking[0], corner, 1.0)


def _side_by_side(layout: Layout) -> str:
    one, other = (
        ", ".join(f"{name} = {at + 1}" for name, at in positions.items())
        for positions in (layout.shared, layout.second)
    )
    fix = setting(f"columns = {{ {one} }}, and in a second entry columns = {{ {other} }},")
    return f"it has tables side by side. Put one under the other. {fix}"
