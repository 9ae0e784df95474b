"""The data that the conformance kit tries methods on: simulated rivers, whole and thinned out."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from bradan.core.model.stocks import Fit
from bradan.core.records.records import Data, Records, in_order
from bradan.core.records.tables import Column, InputTable, Row
from bradan.core.settings.config import Config
from bradan.core.settings.mapping import FileMapping
from bradan.project.project import Project
from bradan.reader import DataFolder

_Rows: TypeAlias = list[dict[str, Any]]

YEAR = 2025
"""The season that the sample is assessed for."""

_YEARS = range(YEAR - 20, YEAR)
_RECORDED = ("Ashwater", "Birchburn", "Cullenmere", "Darrowfoot")
_LIMITS = {
    ("Ashwater", "all"): 1000.0,  # supplied returns, well above the limit
    ("Birchburn", "all"): 1000.0,  # counted, and under it
    ("Cullenmere", "all"): 1000.0,  # rod catch
    ("Darrowfoot", "1SW"): 1500.0,
    ("Darrowfoot", "MSW"): 500.0,
    ("Elderrill", "all"): 100.0,  # nothing but fry surveys
}


def simulated_rivers(extra: Iterable[InputTable]) -> dict[str, _Rows]:
    """Twenty years of the standard tables, and invented rows for extra ones about rivers."""
    generator = np.random.default_rng(0)
    data = _standard(generator)
    for table in filter(_is_about_rivers, extra):
        rows = list(_invented(table, generator))
        if not (table.check and any(table.check([table.row(**row) for row in rows]))):
            data[table.name] = rows
    return data


def daily_counts(data: dict[str, _Rows]) -> dict[str, _Rows]:
    """The last eight years of annual counts, as a counter would record a run that peaks in July."""
    shares = np.exp(-0.5 * ((np.arange(365) - 190) / 35) ** 2)
    days = [
        {"river": row["river"], "date": start + datetime.timedelta(day), "up": int(fish), "down": 0}
        for row in data["counts"][-8:]
        for start in [datetime.date(row["year"], 1, 1)]
        for day, fish in enumerate(np.rint(row["count"] * shares / shares.sum()))
    ]
    return {"counter_days": days}


def _standard(generator: np.random.Generator) -> dict[str, _Rows]:
    def run(river: str, usual: float, age: str = "all") -> Iterator[tuple[dict[str, Any], int]]:
        for year in _YEARS:
            when = {"river": river, "year": year, "component": age}
            yield when, round(usual * generator.lognormal(0, 0.3))

    estimated = [*run("Ashwater", 2400), *run("Darrowfoot", 2400, "1SW")]
    estimated += run("Darrowfoot", 600, "MSW")
    rods, nets = run("Cullenmere", 220), run("Cullenmere", 75)
    return {
        "rivers": [
            {"river": river, "district": "Simulated", "latitude": 53.0 + i, "wetted_area_m2": 4e5}
            for i, river in enumerate([*_RECORDED, "Elderrill"])
        ],
        "conservation_limits": [
            {"river": river, "component": age, "cl": cl, "cl_low": 0.8 * cl, "cl_high": 1.3 * cl}
            for (river, age), cl in _LIMITS.items()
        ],
        "returns": [
            {**when, "returns": float(fish), "low": 0.8 * fish, "high": 1.3 * fish}
            for when, fish in estimated
        ],
        "spawners": [
            {**when, "spawners": 0.8 * fish, "eggs": 2400.0 * fish} for when, fish in estimated[:3]
        ],
        "upper_references": [
            {"river": river, "upper_reference": 1500.0, "removal_rate": 0.4}
            for river in _RECORDED[:2]
        ],
        "counts": [{**when, "count": fish} for when, fish in run("Birchburn", 900)],
        "rod_catch": [{**when, "killed": n - n // 3, "released": n // 3} for when, n in rods],
        "exploitation_rates": [{"river": "Cullenmere", "min": 0.1, "likely": 0.15, "max": 0.25}],
        "net_catch": [{**when, "gear": "draft", "fish": fish} for when, fish in nets],
        "fry_surveys": [
            {"river": river, "year": year, "sites": 20, "fry_per_5min": generator.uniform(20, 30)}
            for river, year in product(("Birchburn", "Elderrill"), _YEARS[-5:])
        ],
    }


def _is_about_rivers(table: InputTable) -> bool:
    references = {column.references for column in table.columns if column.required}
    return references - {None} == {"rivers"}


def _invented(table: InputTable, generator: np.random.Generator) -> Iterable[dict[str, Any]]:
    """Rows that loading would accept: required columns only, each within its declared range."""
    years = _YEARS if table.time else _YEARS[-1:]
    rows = {}
    for river, year in product(_RECORDED, years):
        wanted = [c for c in table.columns if c.required or c.name in (table.place, table.time)]
        row = {column.name: _value(column, river, year, generator) for column in wanted}
        for group in table.ordered:
            names = [name for name in group if name in row]
            row.update(zip(names, sorted(row[name] for name in names), strict=True))
        rows[tuple(map(row.get, table.key)) or (river, year)] = row
    return rows.values()


def _value(column: Column, river: str, year: int, generator: np.random.Generator) -> Any:
    if column.references:
        return river
    if column.choices:
        choice = next(iter(column.choices))
        return int(choice) if column.kind == "integer" else choice
    if column.kind not in ("integer", "number"):
        day = datetime.date(year, 7, 1)
        plain = {"text": "A", "boolean": False, "component": "all", "year": year, "date": day}
        return plain[column.kind]
    low = column.minimum or 0
    high = low + 1000 if column.maximum is None else column.maximum
    value = low + (high - low) * generator.uniform(0.3, 0.7)
    return math.ceil(value) if column.kind == "integer" else value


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
