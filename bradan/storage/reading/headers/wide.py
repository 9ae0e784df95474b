"""Wide tables, which have years, rivers, sea ages or the like across the top."""

import re
from collections.abc import Iterable, Iterator, Mapping

from bradan.core.records.tables import Column, InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.storage.reading.cells.places import Places
from bradan.storage.reading.cells.spellings import spellings
from bradan.storage.reading.cells.text import Cell, name_key, shown, text_of, words
from bradan.storage.reading.cells.totals import is_summary, mentions_summary
from bradan.storage.reading.findings import RefusalError, setting
from bradan.storage.reading.headers.layout import Layout
from bradan.storage.reading.headers.names import ColumnNames

_YEAR = re.compile(r"[xy]?((?:18|19|20|21)\d\d)0?")  # R writes X2024, and pandas 2024.0
_LONGEST_HEADER = 8


class Wide:
    """Reads headers as the values of one of a table's columns."""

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

    def spread(self, layout: Layout, candidates: Iterable[str]) -> None:
        """Lay out the first of these columns that has values among the spare headers."""
        for name in candidates:
            if heads := self._heads(layout, self._columns[name]):
                layout.across = name
                for at, (value, under) in heads.items():
                    strip = layout.strips.setdefault(value, {})
                    if under in strip:
                        may_sum = value == "MSW" and not self._mapping.add_up
                        summing = f'add_up = ["{under}"] or ' if may_sum else ""
                        layout.clash(strip[under], at, under, f"{summing}ignore = [...]")
                    strip[under], layout.factors[under] = at, 1.0
                layout.unused = [at for at in layout.unused if at not in heads]
                if self._columns[name].kind == "component":
                    self._take_total(layout)
                return

    def _take_total(self, layout: Layout) -> None:
        """Beside grilse and spring fish, a total is all there is for a year that was not split."""
        totals = [at for at in layout.unused if words(layout.headers[at]) == ("total",)]
        if totals and "all" not in layout.strips and layout.under == {self._value}:
            layout.strips["all"], layout.totalled = {self._value: totals[0]}, True
            layout.unused.remove(totals[0])

    def faults(self, layout: Layout) -> Iterator[str]:
        """Unknown places, values that were nearly read, and totals that cannot be shared out."""
        if not layout.across:
            return
        across = self._columns[layout.across]
        leave = setting("ignore = [...]", "the column is not wanted")
        if places := self._places.get(across.references or ""):
            for header in layout.strips:
                try:
                    places.resolve(self._translated(across, header) or header, across.name)
                except RefusalError as refusal:
                    yield f"{refusal} {leave}"
        for header in (layout.headers[at] for at in layout.unused):
            meant = [value for word in words(header) if (value := self._value_in(word, across))]
            if meant and not mentions_summary(header):
                meaning = f'values.{across.name} = {{ {shown(header)} = "{meant[0]}" }}'
                fix = setting(f"{meaning} or ignore = [{shown(header)}]")
                yield f"{shown(header)} may stand for {meant[0]}. Correct the header. {fix}"
        bounds = {name for group in self._table.ordered if self._value in group for name in group}
        for name in sorted(layout.shared.keys() - set(self._table.key)):
            if self._columns[name].kind == "integer" or name in bounds:
                example = f"{text_of(next(iter(layout.strips)))} {name}"
                yield (
                    f"the one column for {name} would be repeated for every {across.name}. Give "
                    f'each its own, with a header such as "{example}". {leave}'
                )

    def _heads(self, layout: Layout, column: Column) -> dict[int, tuple[Cell, str]]:
        """For each header that is a value of this column: the value, and what lies under it."""
        places = self._places.get(column.references or "")
        cells = {at: layout.headers[at] for at in layout.unused if words(layout.headers[at])}
        known = {at for at, cell in cells.items() if places and cell in places}
        cells = {at: cell for at, cell in cells.items() if at in known or not is_summary(cell)}
        heads = {at: head for at, cell in cells.items() if (head := self._head(cell, column))}
        if known or (places and heads) or (self._mapping.across and not heads):
            # Every spare header is then a value, so that a misspelt river is a fault.
            return {at: (cell, self._value) for at, cell in cells.items()}
        return heads

    def _head(self, header: Cell, column: Column) -> tuple[Cell, str] | None:
        """Read ``2024`` or ``Grilse``, alone or with a column's name as in ``MSW released``."""
        if self._translated(column, header):
            return header, self._value
        parts = words(header)
        if value := self._value_in("".join(parts), column):
            return value, self._value
        for cut in range(1, min(len(parts), _LONGEST_HEADER)):
            left, right = "".join(parts[:cut]), "".join(parts[cut:])
            for own, rest in ((left, right), (right, left)):
                value, match = self._value_in(own, column), self._names.match(rest)
                if value and match and match.factor == 1 and match.column not in self._table.key:
                    return value, match.column
        return None

    def _value_in(self, key: str, column: Column) -> str | None:
        if column.kind == "year":
            return year[1] if (year := _YEAR.fullmatch(key)) else None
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
