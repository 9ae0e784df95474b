"""Laying a table's columns over a row of headers, in a long sheet or a wide one."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, TypeAlias

from bradan.core.records.tables import Column, InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.reader import units, vocabulary
from bradan.reader.cells import (
    STRUCK,
    Cell,
    header_key,
    is_empty,
    is_figure,
    name_key,
    shown,
    spellings,
    text_of,
    words,
)
from bradan.reader.log import RefusalError, setting
from bradan.reader.places import Places
from bradan.reader.vocabulary import CATCH, MONTHS, SALMON, SEA_AGES, is_summary, mentions_summary
from bradan.system.errors import suggestion
from bradan.words.english import listing


class Stacked(str):
    """A header that was joined from the labels of several rows."""

    labels: tuple[Cell, ...] = ()


def labels_of(header: Cell) -> tuple[Cell, ...]:
    """All that a mapping may call a header: itself, or any label that it was joined from."""
    return (header, *header.labels) if isinstance(header, Stacked) else (header,)


@dataclass
class Layout:
    """Where a table's columns lie in a sheet. Positions count from 0.

    Attributes:
        shared: The position of each column that a row has once.
        across: In a wide table, the columns whose values head the others.
        strips: For each set of those values, the positions of the columns under it.
        stated: The values that a header states, as ``CL (eggs)`` states a unit.
        factors: What converts each column to its unit, or None where nothing says.
        ounces: For a weight in pounds, the position of its ounces.
        ids: For a column that names rivers, the position of their ids.
        date_parts: The positions of a date's year and any month, if a mapping names them.
        includes: For a column, another whose fish are among its own, as the headers say.
        totalled: The strip for ``all`` is a total, to be read only where a sea age is missing.
        unused: The positions that nothing reads.
        second: The position of each column's second header, if it has one.
        lacking: The required columns that are nowhere.
    """

    headers: Sequence[Cell]
    shared: dict[str, int] = field(default_factory=dict)
    across: tuple[str, ...] = ()
    strips: dict[tuple[Cell, ...], dict[str, int]] = field(default_factory=dict)
    stated: dict[str, str] = field(default_factory=dict)
    factors: dict[str, float | None] = field(default_factory=dict)
    ounces: dict[str, int] = field(default_factory=dict)
    ids: dict[str, int] = field(default_factory=dict)
    date_parts: list[int] = field(default_factory=list)
    includes: dict[str, str] = field(default_factory=dict)
    totalled: bool = False
    unused: list[int] = field(default_factory=list)
    second: dict[str, int] = field(default_factory=dict)
    lacking: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        """Whether it supplies all that the table needs."""
        return not self.lacking and bool(self.found)

    @property
    def rank(self) -> tuple[bool, int, int]:
        """Higher for a row that is more surely the header."""
        named = sum(not is_empty(self.headers[position]) for position in self.shared.values())
        return self.is_complete, named, len(self.strips)

    @property
    def under(self) -> set[str]:
        """The columns that the cells of a wide table fill."""
        return {name for strip in self.strips.values() for name in strip}

    @property
    def found(self) -> set[str]:
        """The columns that the sheet supplies."""
        return {*self.shared, *self.under, *self.across, *self.stated}

    @property
    def read(self) -> dict[int, str]:
        """The column that each position goes to."""
        groups = (self.shared, self.ounces, self.ids, *self.strips.values())
        parts = dict.fromkeys(self.date_parts, "date")
        return parts | {at: name for group in groups for name, at in group.items()}

    def position(self, header: str) -> int | None:
        """Where a header is, by its exact text, or else by its words or one of its labels."""
        exact, by_words, by_label = self._index
        key = header_key(header)
        if text_of(header) in exact:
            return exact[text_of(header)]
        labelled = by_label.get(key, [])
        return by_words.get(key, labelled[0] if len(labelled) == 1 else None) if key else None

    @cached_property
    def _index(self) -> tuple[dict[str, int], dict[str, int], dict[str, list[int]]]:
        exact: dict[str, int] = {}
        by_words: dict[str, int] = {}
        by_label: dict[str, list[int]] = {}
        for position, cell in enumerate(self.headers):
            exact.setdefault(text_of(cell), position)
            by_words.setdefault(header_key(cell), position)
            for label in labels_of(cell)[1:]:
                by_label.setdefault(header_key(label), []).append(position)
        return exact, by_words, by_label

    def clash(self, first: int, second: int, name: str, settled_by: str) -> None:
        """Record that the headers in two positions mean the same column."""
        one, other = (f"column {at + 1} ({shown(self.headers[at])})" for at in (first, second))
        fix = setting(settled_by)
        self.faults.append(f"{one} and {other} both give {name}. Remove one. {fix}")


_OF_WHICH = ("ofwhich", "ofthese", "dont", "herav", "davon", "varav")
_NUMBER_OF = re.compile(
    rf"^(?:(?:number|no)(?:of)?(?:fish)?|total|{'|'.join(_OF_WHICH)})"
    r"(?=killed|kept|retained|released|returned|counted)"
)


class Match(NamedTuple):
    """The column that a header means.

    ``factor`` converts to its unit, and is None if the header leaves that open. ``exact`` is
    true of the column's own name, which outranks a synonym.
    """

    column: str
    factor: float | None
    exact: bool


class ColumnNames:
    """Every header that means a column of one table: name or synonym, with or without a unit."""

    def __init__(self, table: InputTable) -> None:
        self._matches: dict[str, Match] = {}
        self._stems: dict[str, list[str]] = {}
        for column in table.columns:
            stems = self._stems[column.name] = _stems(column)
            unstated = None if units.has_rivals(column) else 1.0
            for stem in stems:
                self._matches.setdefault(stem, Match(column.name, unstated, exact=False))
            for stem in stems:
                for unit, factor in units.of(column).items():
                    self._matches[stem + unit] = Match(column.name, factor, exact=False)
            if column.unit == "kg":  # a logbook's "lb" needs no more, nor may its "oz" be lost
                for unit in ("kg", "kgs", "lb", "lbs", "pounds", "oz", "ozs", "ounces"):
                    match = Match(column.name, units.factor(unit, column), exact=False)
                    self._matches.setdefault(unit, match)
        for name in table.names:
            self._matches[header_key(name)] = Match(name, 1.0, exact=True)

    def match(self, header: Cell) -> Match | None:
        """The column that a header means, if any."""
        key = header_key(header)
        return self._matches.get(key) or self._matches.get(_NUMBER_OF.sub("", key) or key)

    def stems(self, column: str) -> list[str]:
        """The keys of a column's name and synonyms."""
        return self._stems[column]


def factor_in(header: Cell, column: Column) -> float | None:
    """The factor for a header that a mapping names, from any unit that it ends with."""
    stated = units.factor(words(header)[-1], column) if words(header) else None
    return stated or (None if units.has_rivals(column) else 1.0)


def _stems(column: Column) -> list[str]:
    """``weight_kg`` is also ``weight``, to which any unit of mass may be added."""
    unit = header_key(column.unit or "")
    keys = (header_key(name) for name in (column.name, *column.synonyms))
    return [key.removesuffix(unit) or key for key in keys]


YEAR = re.compile(r"[xy]?((?:18|19|20|21)\d\d)0?")  # R writes X2024, and pandas 2024.0
PART = "#part"
"""Runs across the top of a table whose months are to be added up."""
_LONGEST_HEADER = 8
_UNDER = ""

Head: TypeAlias = dict[str, Cell]
"""What a header says: a value for each column across the top, and at `_UNDER` the one below."""


class Wide:
    """Reads headers as the values of one or two of a table's columns."""

    def __init__(
        self,
        table: InputTable,
        mapping: FileMapping,
        places: Mapping[str, Places],
        names: ColumnNames,
    ) -> None:
        self._table, self._mapping, self._places, self._names = table, mapping, places, names
        self._value = table.value or ""
        self._columns = dict(zip(table.names, table.columns, strict=True))
        self._spellings = {column.name: spellings(column) for column in table.columns}
        self._own_words = {
            name: {header_key(word): word for word in given}
            for name, given in mapping.values.items()
        }

    def spread(self, layout: Layout, candidates: Sequence[str]) -> None:
        """Lay out the first two of these columns, or the first one, that spare headers give."""
        for across in (*combinations(candidates, 2), *combinations(candidates, 1)):
            if heads := self._heads(layout, [self._columns[name] for name in across]):
                self._lay(layout, across, heads)
                if [self._columns[name].kind for name in across] == ["component"]:
                    self._take_total(layout)
                return
        if self._value in self._mapping.add_up:
            spare = ((at, layout.headers[at]) for at in layout.unused)
            months = {at: header_key(header) for at, header in spare if is_month_or_hour(header)}
            if months:
                self._lay(layout, (PART,), {at: {PART: key} for at, key in months.items()})

    def _lay(self, layout: Layout, across: tuple[str, ...], heads: dict[int, Head]) -> None:
        layout.across = across
        for at, head in heads.items():
            values, under = tuple(head[name] for name in across), str(head.get(_UNDER, self._value))
            strip = layout.strips.setdefault(values, {})
            if under in strip:
                may_sum = header_key(layout.headers[at]) != header_key(layout.headers[strip[under]])
                may_sum &= "MSW" in values and not self._mapping.add_up
                summing = f'add_up = ["{under}"] or ' if may_sum else ""
                layout.clash(strip[under], at, under, f"{summing}ignore = [...]")
            strip[under], layout.factors[under] = at, 1.0
        layout.unused = [at for at in layout.unused if at not in heads]

    def _take_total(self, layout: Layout) -> None:
        """Beside grilse and spring fish, a total is all there is for a year that was not split."""
        totals = [at for at in layout.unused if words(layout.headers[at]) == ("total",)]
        if totals and ("all",) not in layout.strips and layout.under == {self._value}:
            layout.strips["all",], layout.totalled = {self._value: totals[0]}, True
            layout.unused.remove(totals[0])

    def faults(self, layout: Layout) -> Iterator[str]:
        """Unknown places, values that were nearly read, and totals that cannot be shared out."""
        leave = setting("ignore = [...]", "the column is not wanted")
        for at, name in enumerate(layout.across):
            if (across := self._columns.get(name)) is None:
                continue
            if places := self._places.get(across.references or ""):
                for header in dict.fromkeys(values[at] for values in layout.strips):
                    try:
                        places.resolve(self._translated(across, header) or header, name)
                    except RefusalError as refusal:
                        yield f"{refusal} {leave}"
            else:
                yield from self._nearly_read(layout, across)
        bounds = {name for group in self._table.ordered if self._value in group for name in group}
        for name in sorted(layout.shared.keys() - set(self._table.key) if layout.across else ()):
            if self._columns[name].kind == "integer" or name in bounds:
                example = " ".join([*map(text_of, next(iter(layout.strips))), name])
                yield (
                    f"the one column for {name} would be repeated under every header across the "
                    f'top. Give each its own, with a header such as "{example}". {leave}'
                )

    def _nearly_read(self, layout: Layout, across: Column) -> Iterator[str]:
        for header in (layout.headers[at] for at in layout.unused):
            meant = [value for word in words(header) if (value := self._value_in(word, across))]
            if meant and not mentions_summary(header):
                fix = f"ignore = [{shown(header)}]"
                if len(layout.across) == 1 and layout.under == {self._value}:
                    fix = f'values.{across.name} = {{ {shown(header)} = "{meant[0]}" }} or {fix}'
                fix = f"Correct the header. {setting(fix)}"
                yield f"{shown(header)} may stand for {meant[0]}. {fix}"

    def _heads(self, layout: Layout, columns: list[Column]) -> dict[int, Head]:
        """What each spare header says, of those that give a value for each of these columns."""
        places = self._places.get(columns[0].references or "") if len(columns) == 1 else None
        cells = {at: layout.headers[at] for at in layout.unused if words(layout.headers[at])}
        known = {at for at, cell in cells.items() if places and cell in places}
        cells = {at: cell for at, cell in cells.items() if at in known or not is_summary(cell)}
        # Beside "grilse", "salmon" may mean the older fish. Otherwise it says nothing.
        has_ages = any(SEA_AGES.intersection(words(cell)) for cell in cells.values())
        is_clear = not has_ages or any(column.kind == "component" for column in columns)
        heads = {
            at: head
            for at, cell in cells.items()
            if at not in known and (head := self._head(cell, columns, SALMON if is_clear else ()))
        }
        if places and any(is_figure(cell) for at, cell in cells.items() if at not in known):
            is_record = not self._mapping.across and len(known) < 2 and not heads
            known = set() if is_record else known
        if known or (places and heads) or (self._mapping.across and not heads):
            # Every spare header is then a value, so that a misspelt river is a fault.
            return {at: heads.get(at, {columns[0].name: cell}) for at, cell in cells.items()}
        return heads

    def _head(self, header: Cell, columns: list[Column], idle: Collection[str]) -> Head | None:
        """Read ``2024`` or ``Grilse``, alone or with more, as in ``2024 MSW released``."""
        if len(columns) == 1 and self._translated(columns[0], header):
            return {columns[0].name: header}
        if len(parts := words(header)) > _LONGEST_HEADER:
            return None
        bare = tuple(word for word in parts if word not in idle)
        return self._split(parts, columns) or self._split(bare, columns)

    def _split(self, parts: tuple[str, ...], columns: list[Column], under: str = "") -> Head | None:
        """Share out some words, in any order, among columns and the name of the one below."""
        if not parts:
            return None if columns else {_UNDER: under or self._value}
        for cut in range(len(parts), 0, -1):
            key, rest = "".join(parts[:cut]), parts[cut:]
            for column in columns:
                others = [other for other in columns if other is not column]
                value = self._value_in(key, column)
                if value and (head := self._split(rest, others, under)):
                    return {column.name: value, **head}
            match = None if under else self._names.match(key)
            is_measure = match and match.factor == 1 and match.column not in self._table.key
            if match and is_measure and (head := self._split(rest, columns, match.column)):
                return head
        return None

    def _value_in(self, key: str, column: Column) -> str | None:
        if own := self._own_words.get(column.name, {}).get(key):
            return own
        if places := self._places.get(column.references or ""):
            return places.by_header.get(key)
        if column.kind == "year":
            return year[1] if (year := YEAR.fullmatch(key)) else None
        if column.kind == "component" and key.isdigit():
            return None  # a sea age in a cell, but too little to go by in a header
        value = self._spellings[column.name].get(key)
        # 2SW and 3SW keep a strip each until they are summed.
        return key if value == "MSW" and self._mapping.add_up else value

    def _translated(self, column: Column, header: Cell) -> str | None:
        given = self._mapping.values.get(column.name, {})
        return next(
            (str(given[word]) for word in given if name_key(word) == name_key(header)), None
        )


def is_month_or_hour(header: Cell) -> bool:
    """Whether a header is a month's name, at least three letters of it, or a time of day."""
    if re.fullmatch(r"\d\d?:00(:00)?", text_of(header)):
        return True
    key = header_key(header)
    return len(key) > 2 and any(month.startswith(key) for month in MONTHS)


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
        self._mapped = {
            header_key(str(header))
            for given in mapping.columns.values()
            for header in (given if isinstance(given, tuple) else [given])
        }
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
        self._take_whole_catch(layout)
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
            meant = self._nearly(text, sorted(absent))
            if meant and not self._is_other_measure(text, meant):
                fix = setting(f"columns.{meant} = {shown(text)} or ignore = [{shown(text)}]")
                yield f'{shown(text)} may be the column "{meant}". Correct the header. {fix}'
        yield from self._wide.faults(layout)

    def _lack(self, lacking: list[str], spare: list[str]) -> str:
        wanted = [str(self._mapping.columns.get(name, name)) for name in lacking]
        hint = suggestion(wanted[0], [shown(text)[1:-1] for text in spare])
        if len(lacking) > 1 or not hint.endswith("?"):
            hint = f"Nothing reads {listing(map(shown, spare), 5)}." if spare else ""
        if STRUCK in spare:
            return "a header is struck through. Delete its column, or remove the line."
        fix = setting(f'columns.{lacking[0]} = "HEADER" or constants.{lacking[0]} = ...')
        value, parts = self._table.value, [name for name in lacking if name in self._table.key]
        if lacking == [value] and sum(map(is_month_or_hour, spare)) > 1:
            fix = setting(f'add_up = ["{value}"]', "it is the sum of the months or hours")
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
            if isinstance(header, tuple):
                parts = [at for at in map(layout.position, header) if at is not None]
                if len(parts) == len(header):
                    layout.date_parts = parts[:-1]
                    layout.unused = [at for at in layout.unused if at not in parts]
                    self._take(layout, name, parts[-1], 1.0)
                continue
            at = header - 1 if isinstance(header, int) else layout.position(header)
            if at is None or at >= len(layout.headers):
                continue
            cell = layout.headers[at]
            if name == self._table.value and (unit := self._unit_in(cell)):
                layout.stated["unit"], cell = unit
            self._take(layout, name, at, factor_in(cell, self._columns[name]))
            if name not in self._mapping.units and self._is_other_measure(cell, name):
                fix = setting(f'units.{name} = "number"', "it is that already")
                fault = f"{shown(cell)} is a share or a weight, and {name} is a number of fish."
                layout.faults.append(f"{fault} Give it in fish. {fix}")

    def _is_other_measure(self, header: Cell, name: str) -> bool:
        """Whether a header gives a share or a weight, where the column takes a number of fish."""
        column = self._columns[name]
        is_count = column.kind == "integer" and not column.unit
        return is_count and not vocabulary.SHARES_AND_WEIGHTS.isdisjoint(words(header))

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

    def _take_whole_catch(self, layout: Layout) -> None:
        """Beside the fish released, a total catch gives the fish killed as what is left of it."""
        if "killed" not in self._columns or "released" not in layout.shared:
            return
        is_part = header_key(layout.headers[layout.shared["released"]]).startswith(_OF_WHICH)

        def is_whole(at: int) -> bool:
            said = set(words(layout.headers[at])) - SALMON
            return bool(said) and said <= CATCH and (is_part or is_summary(" ".join(said)))

        if "killed" not in {*layout.shared, *self._given, *self._mapping.columns}:
            for at in [at for at in layout.unused if is_whole(at)][:1]:
                self._take(layout, "killed", at, 1.0)
        if "killed" in layout.shared and is_whole(layout.shared["killed"]):
            layout.includes = {"killed": "released"}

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
