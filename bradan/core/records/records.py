"""The input rows that an assessment can see."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, compress, groupby
from operator import attrgetter
from typing import Any, TypeAlias

import numpy as np

from bradan.core.records.columns import LongTable, columns_of, rows_from
from bradan.core.records.questions import Edit
from bradan.core.records.standard_tables import RUNNING_TOTALS
from bradan.core.records.tables import InputTable, Row
from bradan.system.errors import BradanError, suggestion

Data: TypeAlias = Mapping[str, Iterable[Mapping[str, Any]]]
"""Rows as dictionaries, by the name of their table."""


class Records:
    """Read-only input tables. Get them from `Engine.records` or `Project.records`.

    Rows come in order of their values, so the order of a user's file can never matter.
    """

    def __init__(
        self, tables: Mapping[str, InputTable], fetch: Callable[[InputTable], Iterable[Row]]
    ) -> None:
        self.tables = tables
        self._fetch = fetch
        self._rows: dict[str, tuple[Row, ...]] = {}
        self._long: dict[str, LongTable] = {}  # tables whose rows have not all been needed
        self._places: dict[str, dict[str, Iterable[Row]]] = {}

    @classmethod
    def of(cls, tables: Mapping[str, InputTable], data: Data) -> Records:
        """Records held in memory, given as dictionaries. They are taken on trust."""
        return cls(tables, lambda _: ()).adding(data)

    def table(self, name: str) -> tuple[Row, ...]:
        """Every row of a table."""
        if name not in self._rows:
            self._rows[name] = tuple(self._held(name))
            self._long.pop(name, None)
        return self._rows[name]

    def rows(self, name: str, place: str) -> tuple[Row, ...]:
        """The rows of a table that belong to one place."""
        if (places := self._places.get(name)) is None:
            places = self._places[name] = _grouped(self._held(name), self.declared(name).place)
        if not isinstance(rows := places.get(place, ()), tuple):
            rows = places[place] = tuple(rows)
        return rows

    def declared(self, name: str) -> InputTable:
        """The declaration of a table."""
        if name not in self.tables:
            raise BradanError(f'There is no input table "{name}". {suggestion(name, self.tables)}')
        return self.tables[name]

    def adding(self, data: Data) -> Records:
        """These records with further rows, given as dictionaries and taken on trust.

        In a table with a key, a new row replaces any that has the same key.
        """
        tables = {}
        for name, given in data.items():
            table = self.declared(name)
            rows = [*self.table(name), *_made(table, given)]
            if table.key:
                key = attrgetter(*table.key)
                rows = list({key(row): row for row in rows}.values())
            tables[name] = rows
        return self._with(tables)

    def without(self, table: str, **values: Any) -> Records:
        """These records less the rows of a table that have some values, such as ``year=2023``."""
        return self.edited([Edit(table, values)])

    def edited(self, edits: Iterable[Edit]) -> Records:
        """These records with some rows changed, added or left out."""
        places: dict[str, dict[Any, Iterable[Row]]] = {}
        for edit in edits:
            table = self.declared(edit.table)
            _made(table, [{**edit.where, **(edit.values or {})}])  # to refuse an unknown column
            if edit.table not in places:
                by = table.place if table.place in table.names else table.names[0]
                places[edit.table] = _grouped(self.table(edit.table), by)
            _apply(edit, table, places[edit.table])
        return self._with({name: chain(*rows.values()) for name, rows in places.items()})

    def _with(self, tables: Mapping[str, Iterable[Row]]) -> Records:
        """These records with other rows in some of their tables."""
        changed = Records(self.tables, self._fetch)
        changed._rows, changed._places = dict(self._rows), dict(self._places)
        changed._long = dict(self._long)
        for name, given in tables.items():
            rows = list(given)
            try:
                changed._rows[name] = tuple(sorted(rows))
            except TypeError:  # a blank had to be compared with a value, which is seldom
                changed._rows[name] = tuple(sorted(rows, key=in_order))
            changed._places.pop(name, None)
        return changed

    def known_before(self, year: int, *, looks_back: bool = False) -> Records:
        """The same records as they could be known when advice for this year is given.

        An assessment that looks back on the year sees that year's observations too.
        """
        unseen = year + looks_back
        return Records(self.tables, lambda table: _cut(table, self._held(table.name), year, unseen))

    def within_season(self, day: datetime.date, *, totals: bool = True) -> Records:
        """Only the rows that are dated from 1 January of a day's year up to that day.

        With ``totals``, that year's rod and net catch are there too, although they have no date.
        """

        def dated(table: InputTable) -> Iterable[Row]:
            if totals and table.name in RUNNING_TOTALS and table.time == "year":
                return _where(self._held(table.name), "year", lambda year: year == day.year)
            if not (table.time and _is_dated(table)):
                return ()
            start = datetime.date(day.year, 1, 1)
            return _where(self._held(table.name), table.time, lambda t: t and start <= t <= day)

        return Records(self.tables, dated)

    def declaring(self, tables: Mapping[str, InputTable]) -> Records:
        """The same records under newer declarations.

        A table that they lack is empty, and a column that they lack takes its default.
        """
        if tables is self.tables:
            return self

        def fetch(table: InputTable) -> Iterable[Row]:
            if table.name not in self.tables:
                return ()
            rows, fields = self._held(table.name), table.row._fields
            if self.tables[table.name].names == table.names:
                return rows
            return [
                table.row(**{k: v for k, v in r._asdict().items() if k in fields}) for r in rows
            ]

        return Records({**self.tables, **tables}, fetch)

    def _held(self, name: str) -> tuple[Row, ...] | LongTable:
        """A table in whichever form it has."""
        if (held := self._rows.get(name, self._long.get(name))) is not None:
            return held
        if isinstance(found := self._fetch(self.declared(name)), LongTable):
            return self._long.setdefault(name, found)
        return self._rows.setdefault(name, tuple(found))

    def __reduce__(self) -> tuple[Any, ...]:
        tables = {name: replace(table, check=None) for name, table in self.tables.items()}
        held = {name: rows for name in tables if (rows := self._held(name))}
        long = {name: rows.columns for name, rows in held.items() if isinstance(rows, LongTable)}
        short = {name: columns_of(rows) for name, rows in held.items() if isinstance(rows, tuple)}
        return _restored, (tables, long, short)


def has_rows(records: Records, table: str) -> bool:
    """Whether a table has any rows, without making them."""
    return bool(records._held(table))


def in_force(rows: Iterable[Row]) -> list[Row]:
    """Of rows with a ``from_year``, those that came into force last. Blank counts as earliest."""
    candidates = list(rows)
    newest = max((row.from_year or 0 for row in candidates), default=0)
    return [row for row in candidates if (row.from_year or 0) == newest]


def in_order(row: Row) -> list[tuple[bool, Any]]:
    """The sort key that puts rows in order of their values, blanks last."""
    return [(value is None, value) for value in row]


def _made(table: InputTable, given: Iterable[Mapping[str, Any]]) -> list[Row]:
    rows = []
    for row in given:
        try:
            rows.append(table.row(**row))
        except TypeError:
            stranger = next(name for name in row if name not in table.row._fields)
            raise BradanError(
                f'The table {table.name} has no column "{stranger}". '
                f"{suggestion(stranger, table.names)}"
            ) from None
    return rows


def _apply(edit: Edit, table: InputTable, places: dict[Any, Iterable[Row]]) -> None:
    """Make one edit to a table's rows, which are grouped by place."""
    where, values = _typed(table, edit.where), edit.values and _typed(table, edit.values)
    is_found = False
    for place in [where[table.place]] if table.place in where else list(places):
        rows = []
        for row in places.get(place, ()):
            if any(getattr(row, name) != value for name, value in where.items()):
                rows.append(row)
            elif values is not None:
                rows.append(table.row(**{**row._asdict(), **values}))
                is_found = True
        places[place] = rows
    if values is not None and not is_found:
        place = where.get(table.place)
        places[place] = [*places.get(place, ()), table.row(**{**where, **values})]


def _typed(table: InputTable, values: Mapping[str, Any]) -> dict[str, Any]:
    """Values in which a date that came from JSON as text is a date again."""
    dates = {column.name for column in table.columns if column.kind == "date"}
    return {
        name: datetime.date.fromisoformat(value)
        if name in dates and isinstance(value, str)
        else value
        for name, value in values.items()
    }


def _restored(
    tables: Mapping[str, InputTable], long: Mapping[str, Any], short: Mapping[str, Any]
) -> Records:
    """From the columns of each table that has rows, since a row's class cannot be pickled."""

    def fetch(table: InputTable) -> Iterable[Row]:
        if table.name in long:
            return LongTable(table.row, long[table.name])
        return rows_from(table.row, zip(*short.get(table.name, ()), strict=True))

    return Records(tables, fetch)


def _grouped(rows: Sequence[Row] | LongTable, field: str) -> dict[str, Iterable[Row]]:
    if isinstance(rows, LongTable):
        return rows.grouped(field)
    grouped: dict[str, Any] = {}
    for value, run in groupby(rows, attrgetter(field)):
        grouped.setdefault(value, []).extend(run)
    return grouped


def _is_dated(table: InputTable) -> bool:
    return any(column.name == table.time and column.kind == "date" for column in table.columns)


def _cut(
    table: InputTable, rows: Sequence[Row] | LongTable, year: int, unseen: int
) -> Iterable[Row]:
    """The rows observed before the first unseen year, and in force by the advice year."""
    if rows and table.time:
        start = datetime.date(unseen, 1, 1) if _is_dated(table) else unseen
        rows = _where(rows, table.time, lambda time: time is None or time < start)
    if rows and "from_year" in table.names:
        rows = _where(rows, "from_year", lambda since: (since or 0) <= year)
    return rows


def _where(
    rows: Sequence[Row] | LongTable, field: str, is_kept: Callable[[Any], bool]
) -> Sequence[Row] | LongTable:
    """The rows whose value in one column passes a test, which is put to each value only once."""
    if isinstance(rows, LongTable):
        coded = rows.coded(field)
        is_passed = np.fromiter(map(is_kept, coded.values), bool)
        return rows if is_passed.all() else rows.only(is_passed[coded.codes])
    column = list(map(attrgetter(field), rows))
    passes = {value: is_kept(value) for value in set(column)}
    return rows if all(passes.values()) else list(compress(rows, map(passes.get, column)))
