"""The input rows that an assessment can see."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, groupby
from operator import attrgetter
from typing import Any, TypeAlias

from bradan.core.records.questions import Edit
from bradan.core.records.standard_tables import RUNNING_TOTALS, SEASONS
from bradan.core.records.tables import InputTable, Row
from bradan.system.errors import BradanError, suggestion

Data: TypeAlias = Mapping[str, Iterable[Mapping[str, Any]]]
"""Rows as dictionaries, by the name of their table."""

_ByPlace: TypeAlias = dict[Any, tuple[Row, ...]]
_Selection: TypeAlias = Callable[[InputTable, Sequence[Row]], Iterable[Row]]


class Records:
    """Read-only input tables. Get them from `Engine.records` or `Project.records`.

    Rows come in order of their values, so the order of a user's file can never matter.

    Args:
        tables: The declaration of each table, by its name.
        fetch: Gives a table's rows in that order. It is called when they are first needed.
    """

    def __init__(
        self, tables: Mapping[str, InputTable], fetch: Callable[[InputTable], Iterable[Row]]
    ) -> None:
        self.tables = tables
        self._contents = {name: _Contents(table, fetch) for name, table in tables.items()}

    @classmethod
    def of(cls, tables: Mapping[str, InputTable], data: Data) -> Records:
        """Records held in memory, given as dictionaries. Their values are not checked."""
        return cls(tables, _no_rows).adding(data)

    def table(self, name: str) -> tuple[Row, ...]:
        """Every row of a table."""
        return self._contents_of(name).whole()

    def rows(self, name: str, place: str) -> tuple[Row, ...]:
        """The rows of a table that belong to one place."""
        contents = self._contents_of(name)
        if contents.table.place not in contents.table.names and contents.whole():
            raise BradanError(
                f'The table {name} has no column "{contents.table.place}" to find the rows of '
                f"{place} by. Read the whole table, or name its column of places with place=."
            )
        return contents.at(place)

    def declared(self, name: str) -> InputTable:
        """The declaration of a table."""
        return self._contents_of(name).table

    def adding(self, data: Data) -> Records:
        """These records with further rows, given as dictionaries. Their values are not checked.

        In a table with a key, a new row replaces any that has the same key.
        """
        changed = {}
        for name, given in data.items():
            contents = self._contents_of(name)
            changed[name] = _added(contents, _made(contents.table, given))
        return self._with(changed)

    def without(self, table: str, **values: Any) -> Records:
        """These records less the rows of a table that have some values, such as ``year=2023``."""
        return self.edited([Edit(table, values)])

    def edited(self, edits: Iterable[Edit]) -> Records:
        """These records with some rows changed, added or left out."""
        changed: dict[str, _Contents] = {}
        for edit in edits:
            contents = changed.get(edit.table) or self._contents_of(edit.table)
            changed[edit.table] = _edited(contents, edit)
        return self._with(changed)

    def known_before(self, year: int, *, looks_back: bool = False) -> Records:
        """The same records as they could be known when advice for this year is given.

        An assessment that looks back on the year sees that year's observations too.
        """
        return self._selecting(partial(_known, year, year + 1 if looks_back else year))

    def within_season(self, day: datetime.date, *, totals: bool = True) -> Records:
        """Only the rows that are dated from 1 January of a day's year up to that day.

        With ``totals``, that year's rod and net catch are there too, although they have no date.
        """
        start = datetime.date(day.year, 1, 1)

        def so_far(table: InputTable, rows: Sequence[Row]) -> Iterable[Row]:
            if totals and table.name in RUNNING_TOTALS and table.time == "year":
                return [row for row in rows if row.year == day.year]
            if not (table.time and _is_dated(table)):
                return ()
            date = attrgetter(table.time)
            return [row for row in rows if date(row) and start <= date(row) <= day]

        return self._selecting(so_far)

    def declaring(self, tables: Mapping[str, InputTable]) -> Records:
        """The same records under newer declarations.

        A table that they lack is empty, and a column that they lack takes its default.
        """
        if tables is self.tables:
            return self
        changed: dict[str, _Contents] = {}
        for name, table in tables.items():
            if name not in self.tables:
                changed[name] = _Contents(table, _no_rows)
            elif self.tables[name] is not table:
                convert = partial(_redeclared, self.tables[name])
                changed[name] = _Derived(table, self._contents[name], convert)
        return self._with(changed, {**self.tables, **tables})

    def _contents_of(self, name: str) -> _Contents:
        if name not in self._contents:
            raise BradanError(f'There is no input table "{name}". {suggestion(name, self.tables)}')
        return self._contents[name]

    def _selecting(self, select: _Selection) -> Records:
        """These records with only the rows of each table that a function selects."""
        return self._with(
            {name: _Derived(each.table, each, select) for name, each in self._contents.items()}
        )

    def _with(
        self, changed: Mapping[str, _Contents], tables: Mapping[str, InputTable] | None = None
    ) -> Records:
        """These records with other contents in some tables. The rest are shared, not copied."""
        records = Records({}, _no_rows)
        records.tables, records._contents = tables or self.tables, {**self._contents, **changed}
        return records

    def __reduce__(self) -> tuple[Any, ...]:
        """Rows are pickled as plain tuples, because their classes cannot be."""
        tables = {name: replace(table, check=None) for name, table in self.tables.items()}
        return _unpickled, (tables, {name: list(map(tuple, self.table(name))) for name in tables})


class _Contents:
    """The rows of one table, which are fetched and grouped by place when first needed."""

    def __init__(self, table: InputTable, fetch: Callable[[InputTable], Iterable[Row]]) -> None:
        self.table, self._fetch = table, fetch
        self._whole: tuple[Row, ...] | None = None
        self._by_place: _ByPlace | None = None

    def whole(self) -> tuple[Row, ...]:
        """Every row, in order."""
        if self._whole is None:
            self._whole = tuple(self._fetch(self.table))
        return self._whole

    def by_place(self) -> _ByPlace:
        """The rows of each place."""
        if self._by_place is None:
            self._by_place = _grouped(self.table, self.whole())
        return self._by_place

    def at(self, place: Any) -> tuple[Row, ...]:
        """The rows of one place."""
        return self.by_place().get(place, ())

    def replacing(self, places: Collection[Any], rows: Iterable[Row]) -> _Contents:
        """The table without the rows of some places, and with these. No other row is touched."""
        by_place = dict(self.by_place())
        for place in places:
            by_place.pop(place, None)
        for place, new in _grouped(self.table, rows).items():
            by_place[place] = tuple(sorted(by_place.get(place, ()) + new, key=in_order))
        changed = _Contents(self.table, lambda _: sorted(chain(*by_place.values()), key=in_order))
        changed._by_place = by_place
        return changed


class _Derived(_Contents):
    """Rows that follow from another table's. Reading one place's works out no other's."""

    def __init__(self, table: InputTable, source: _Contents, select: _Selection) -> None:
        super().__init__(table, lambda _: select(table, source.whole()))
        self._source, self._select = source, select
        self._read: _ByPlace = {}

    def at(self, place: Any) -> tuple[Row, ...]:
        if self.table.place != self._source.table.place:  # A newer declaration may change it.
            return super().at(place)
        if place not in self._read:
            self._read[place] = tuple(self._select(self.table, self._source.at(place)))
        return self._read[place]


def in_force(rows: Iterable[Row]) -> list[Row]:
    """Of rows with a ``from_year``, those that came into force last. Blank counts as earliest."""
    candidates = list(rows)
    newest = max((row.from_year or 0 for row in candidates), default=0)
    return [row for row in candidates if (row.from_year or 0) == newest]


def in_order(row: Row) -> list[tuple[bool, Any]]:
    """The sort key that puts rows in order of their values, blanks last."""
    return [(value is None, value) for value in row]


def _no_rows(_: InputTable) -> Iterable[Row]:
    return ()


def _made(table: InputTable, given: Iterable[Mapping[str, Any]]) -> list[Row]:
    """Rows from dictionaries. A column that the table lacks is refused."""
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


def _added(contents: _Contents, new: list[Row]) -> _Contents:
    """A table with further rows, each of which replaces any row that has its key."""
    table = contents.table
    if not table.key:
        return contents.replacing((), new)
    places = _grouped(table, new) if table.place in table.key else contents.by_place()
    key = attrgetter(*table.key)
    latest = {key(row): row for row in chain(*map(contents.at, places), new)}
    return contents.replacing(places, latest.values())


def _edited(contents: _Contents, edit: Edit) -> _Contents:
    """A table after one edit."""
    table = contents.table
    where, values = _typed(table, edit.where), _typed(table, edit.values or {})
    [added] = _made(table, [where | values])
    places = [where[table.place]] if table.place in where else list(contents.by_place())
    kept, picked = list[Row](), list[Row]()
    for row in chain(*map(contents.at, places)):
        is_picked = all(getattr(row, name) == value for name, value in where.items())
        (picked if is_picked else kept).append(row)
    if edit.values is not None:
        kept += [row._replace(**values) for row in picked] or [added]
    return contents.replacing(places, kept)


def _typed(table: InputTable, values: Mapping[str, Any]) -> dict[str, Any]:
    """Values in which a date that came from JSON as text is a date again."""
    dates = {column.name for column in table.columns if column.kind == "date"}
    return {
        name: datetime.date.fromisoformat(value)
        if name in dates and isinstance(value, str)
        else value
        for name, value in values.items()
    }


def _unpickled(tables: Mapping[str, InputTable], values: Mapping[str, list[Any]]) -> Records:
    rows = {name: tuple(map(table.row._make, values[name])) for name, table in tables.items()}
    return Records(tables, lambda table: rows[table.name])


def _grouped(table: InputTable, rows: Iterable[Row]) -> _ByPlace:
    """Rows by their place. In a table that has no places, they are all under None."""
    if table.place not in table.names:
        return {None: tuple(rows)}
    grouped: dict[Any, list[Row]] = {}
    for place, run in groupby(rows, attrgetter(table.place)):
        grouped.setdefault(place, []).extend(run)
    return {place: tuple(its_rows) for place, its_rows in grouped.items()}


def _is_dated(table: InputTable) -> bool:
    return any(column.name == table.time and column.kind == "date" for column in table.columns)


def _known(year: int, unseen: int, table: InputTable, rows: Sequence[Row]) -> Iterable[Row]:
    """The rows observed before the first unseen year, and in force by the advice year."""
    if table.name == SEASONS.name:
        unseen = year + 1  # That a season is closed is known before it starts.
    if rows and table.time:
        start = datetime.date(unseen, 1, 1) if _is_dated(table) else unseen
        time = table.names.index(table.time)
        rows = [row for row in rows if row[time] is None or row[time] < start]
    if rows and "from_year" in table.names:
        rows = [row for row in rows if (row.from_year or 0) <= year]
    return rows


def _redeclared(old: InputTable, new: InputTable, rows: Sequence[Row]) -> Iterable[Row]:
    """Rows of an older declaration as rows of a newer one."""
    if old.names == new.names:
        return rows
    shared = [name for name in old.row._fields if name in new.row._fields]
    return [new.row(**{name: getattr(row, name) for name in shared}) for row in rows]
