"""Wide tables, which have years, rivers, sea ages or the like across the top."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

from bradan.core.records.tables import Column, InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.reader.cells.places import Places
from bradan.reader.cells.spellings import spellings
from bradan.reader.cells.text import (
    Cell,
    header_key,
    is_figure,
    name_key,
    shown,
    text_of,
    words,
)
from bradan.reader.cells.totals import is_summary, mentions_summary
from bradan.reader.cells.vocabulary import MONTHS, SALMON, SEA_AGES
from bradan.reader.findings import RefusalError, setting
from bradan.reader.headers.layout import Layout
from bradan.reader.headers.names import ColumnNames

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
            months = {at: header_key(header) for at, header in spare if is_month(header)}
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


def is_month(header: Cell) -> bool:
    """Whether a header is a month's name, or at least three letters of it."""
    key = header_key(header)
    return len(key) > 2 and any(month.startswith(key) for month in MONTHS)
