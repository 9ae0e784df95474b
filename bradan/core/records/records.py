"""The input rows that an assessment can see."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from bradan.core.errors import BradanError, suggestion
from bradan.core.records.tables import InputTable, Row


class Records:
    """Read-only input tables, each fetched when first needed.

    Rows come in order of their values, so the order of a user's file can never matter.
    """

    def __init__(
        self, tables: Mapping[str, InputTable], fetch: Callable[[InputTable], Iterable[Row]]
    ) -> None:
        self.tables = tables
        self._fetch = fetch
        self._rows: dict[str, tuple[Row, ...]] = {}
        self._places: dict[str, dict[str, tuple[Row, ...]]] = {}

    @classmethod
    def of(
        cls, tables: Mapping[str, InputTable], data: Mapping[str, Iterable[Mapping[str, Any]]]
    ) -> Records:
        """Records held in memory, given as dictionaries. They are taken on trust."""
        rows = {name: [tables[name].row(**row) for row in given] for name, given in data.items()}
        return cls(tables, lambda table: sorted(rows.get(table.name, ()), key=in_order))

    def table(self, name: str) -> tuple[Row, ...]:
        """Every row of a table."""
        if name not in self._rows:
            self._rows[name] = tuple(self._fetch(self.declared(name)))
        return self._rows[name]

    def rows(self, name: str, place: str) -> tuple[Row, ...]:
        """The rows of a table that belong to one place."""
        if name not in self._places:
            place_of = attrgetter(self.declared(name).place)
            grouped = defaultdict(list)
            for row in self.table(name):
                grouped[place_of(row)].append(row)
            self._places[name] = {place: tuple(rows) for place, rows in grouped.items()}
        return self._places[name].get(place, ())

    def declared(self, name: str) -> InputTable:
        """The declaration of a table."""
        if name not in self.tables:
            raise BradanError(f'There is no input table "{name}". {suggestion(name, self.tables)}')
        return self.tables[name]

    def known_before(self, year: int) -> Records:
        """The same records as they could be known when advice for this year is given."""
        return Records(self.tables, lambda table: _cut(table, self.table(table.name), year))


def in_force(rows: Iterable[Row]) -> list[Row]:
    """Of rows with a ``from_year``, those that came into force last. Blank counts as earliest."""
    candidates = list(rows)
    newest = max((row.from_year or 0 for row in candidates), default=0)
    return [row for row in candidates if (row.from_year or 0) == newest]


def _cut(table: InputTable, rows: Sequence[Row], year: int) -> Sequence[Row]:
    if table.time:
        when = attrgetter(table.time)
        is_date = table.columns[table.names.index(table.time)].kind == "date"
        start = datetime.date(year, 1, 1) if is_date else year
        rows = [row for row in rows if (time := when(row)) is None or time < start]
    if "from_year" in table.names:
        rows = [row for row in rows if (row.from_year or 0) <= year]
    return rows


def in_order(row: Row) -> list[tuple[bool, Any]]:
    """The sort key that puts rows in order of their values, blanks last."""
    return [(value is None, value) for value in row]
