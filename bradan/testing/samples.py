"""The data that the conformance kit tries methods on, whole and thinned out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bradan.core.domain.stocks import Fit
from bradan.core.records.records import Data, Records, in_order
from bradan.core.records.tables import InputTable, Row
from bradan.core.settings.config import Config
from bradan.core.settings.mapping import FileMapping
from bradan.project.project import Project
from bradan.storage.reading import DataFolder


@dataclass(frozen=True)
class Sample:
    """Data to try methods on.

    Attributes:
        name: What findings call it.
        data: Rows as dictionaries by table name, or a project's folder.
        settings: Keys of ``bradan.toml``. They replace those of a project's folder.
        fits: Stored fits for the methods that need one.
    """

    name: str
    data: Data | Path
    settings: Mapping[str, Any] = field(default_factory=dict)
    fits: Sequence[Fit] = ()

    def config(self) -> Config:
        """The sample's settings."""
        if not isinstance(self.data, Path):
            return Config.of(self.settings)
        own = Project(self.data).config
        return Config.of({**own.as_written(), "files": own.files, **self.settings})

    def records(
        self, tables: Mapping[str, InputTable], mappings: Sequence[FileMapping] = ()
    ) -> Records:
        """The sample's rows. A project's files are read and checked; its database is not opened.

        Args:
            tables: The input tables, by name.
            mappings: The file mappings that the procedure's plugin brings.
        """
        if not isinstance(self.data, Path):
            return Records.of(tables, self.data)
        intake = DataFolder(self.data / "data", tables, self.config().files, mappings).read()
        rows = {batch.table.name: sorted(batch.rows(), key=in_order) for batch in intake.batches}
        return Records(tables, lambda table: rows.get(table.name, ()))


def latest(records: Records, years: int) -> Records:
    """The records with only the last so many years of each kind of observation."""
    return _each_table(records, lambda table, rows: _latest(table, rows, years))


def without_observations(records: Records) -> Records:
    """The records without any observation: places, limits and rates alone."""
    return _each_table(records, lambda table, rows: () if table.time else rows)


def names_only(records: Records) -> Records:
    """Nothing but the required columns of the tables that name places."""
    places = {column.references for table in records.tables.values() for column in table.columns}
    return _each_table(records, lambda t, rows: _required(t, rows) if t.name in places else ())


def without_fish(records: Records) -> Records:
    """The records with every catch and count at zero, as from a stock that has been lost."""

    def zeroed(table: InputTable, rows: Sequence[Row]) -> Iterable[Row]:
        names = {table.value}.union(*(group for group in table.ordered if table.value in group))
        columns = [column for column in table.columns if column.name in names]
        if not table.time or any(column.positive or column.minimum for column in columns):
            return rows
        return [
            row._replace(**{c.name: 0 for c in columns if getattr(row, c.name) is not None})
            for row in rows
        ]

    return _each_table(records, zeroed)


def _each_table(
    records: Records, change: Callable[[InputTable, Sequence[Row]], Iterable[Row]]
) -> Records:
    return Records(records.tables, lambda table: change(table, records.table(table.name)))


def _latest(table: InputTable, rows: Sequence[Row], count: int) -> Sequence[Row]:
    if not table.time:
        return rows
    times = [getattr(row, table.time) for row in rows]
    years: list[Any] = [getattr(time, "year", time) for time in times]
    kept = sorted(set(years) - {None})[-count:]
    return [row for row, year in zip(rows, years, strict=True) if year in kept]


def _required(table: InputTable, rows: Sequence[Row]) -> list[Row]:
    blank = {column.name: column.default for column in table.columns if not column.required}
    return [row._replace(**blank) for row in rows]
