"""A finished run, as plain rows. The database's result tables are made from these classes."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, NamedTuple, TypeAlias

from bradan.core.domain.stocks import Caveat, Status, Stock
from bradan.core.errors import BradanError, suggestion
from bradan.core.records.records import Records
from bradan.core.results.frames import Rows

_River: TypeAlias = Annotated[str, "The river, or the region, country or complex."]
_Component: TypeAlias = Annotated[str, "The sea age: all, 1SW or MSW."]
_Low: TypeAlias = Annotated[float | None, "The lower end of its 95% interval."]
_High: TypeAlias = Annotated[float | None, "The upper end of its 95% interval."]
_Unit: TypeAlias = Annotated[str | None, "What the quantities count, such as fish or eggs."]


class Advice(NamedTuple):
    """The advice on one stock."""

    river: _River
    component: _Component
    kind: Annotated[str, "What the place is: river, region, country or complex."]
    district: Annotated[str | None, "The district or larger unit that the place belongs to."]
    status: Annotated[str, "The status that the rule gave."]
    harvest: Annotated[bool, "Fish may be killed: the status allows it, and so does any quota."]
    cl: Annotated[float | None, "The conservation limit."]
    cl_low: _Low
    cl_high: _High
    forecast: Annotated[float | None, "The median forecast of abundance before fishing."]
    surplus: Annotated[int | None, "The surplus; negative for a deficit; null if not assessable."]
    surplus_error: Annotated[float | None, "The Monte Carlo standard error of the surplus."]
    attainment: Annotated[float | None, "The multiple of the limit reached with that probability."]
    probability: Annotated[float, "The chance of meeting the limit that the rule requires."]
    p_meet_cl: Annotated[float | None, "The chance of meeting the limit with no catch."]
    unit: _Unit
    basis: Annotated[str | None, "The data sources behind the forecast."]
    years: Annotated[tuple[int, ...], "The years behind the forecast."]
    borderline: Annotated[bool, "Monte Carlo error or a single fish could change the status."]
    reason: Annotated[str, "Why, in a sentence."]
    clause: Annotated[str, "The part of the rule that decided."]
    turning_points: Annotated[tuple[str, ...], "What would have to change for another status."]
    caveats: Annotated[tuple[Caveat, ...], "Warnings, each with a kind and a sentence."]
    limit_method: Annotated[str, "The limit method used."]
    forecast_model: Annotated[str, "The forecast model used."]
    rule: Annotated[str, "The decision rule used."]

    @property
    def stock(self) -> Stock:
        """The stock that this advice is for."""
        return Stock(self.river, self.component, kind=self.kind, group=self.district)


class HistoryRow(NamedTuple):
    """One stock in one past year."""

    river: _River
    component: _Component
    year: Annotated[int, "The year."]
    killed: Annotated[float | None, "Fish killed by rods."]
    released: Annotated[float | None, "Fish released by rods."]
    nets: Annotated[float | None, "Fish taken in nets."]
    count: Annotated[float | None, "Fish counted."]  # type: ignore[assignment]
    returns: Annotated[float | None, "The median estimate of returns; null if there is none."]
    returns_low: _Low
    returns_high: _High
    spawners: Annotated[float | None, "The median estimate of spawners."]
    spawners_low: _Low
    spawners_high: _High
    cl: Annotated[float | None, "The conservation limit that the run used."]
    attainment: Annotated[float | None, "Spawners, or returns where they are unknown, over cl."]
    source: Annotated[str | None, "The data source of the estimate."]
    note: Annotated[str | None, "Why there is no estimate, or what to beware of in it."]


class SeriesRow(NamedTuple):
    """One value of a further series, a forecast or a reference point."""

    river: _River
    component: _Component
    name: Annotated[str, "The quantity: forecast, or a name that its method chose."]
    year: Annotated[int | None, "The year; null for a reference point."]
    median: Annotated[float, "The median."]
    low: _Low
    high: _High
    p25: Annotated[float, "The 25th percentile."]
    p75: Annotated[float, "The 75th percentile."]
    unit: _Unit


class OptionRow(NamedTuple):
    """One catch option's risk to one stock."""

    fishery: Annotated[str, "The fishery. A stock's own fishery has the stock's name."]
    kind: Annotated[str, "single-stock, or the kind of mixed-stock fishery."]
    year: Annotated[int, "The season."]
    option: Annotated[float, "The catch."]
    unit: Annotated[str, "The unit of the catch."]
    river: _River
    component: _Component
    objective: Annotated[str, "What the stock should achieve."]
    binding: Annotated[bool, "Whether the objective restricts the catch."]
    probability: Annotated[float, "The chance of meeting the objective after this catch."]
    p_all: Annotated[float, "The chance of meeting all binding objectives at once."]


class FisheryRow(NamedTuple):
    """The advice on a mixed-stock fishery in one season."""

    fishery: Annotated[str, "The fishery."]
    kind: Annotated[str, "The kind of fishery, such as estuary."]
    year: Annotated[int, "The season."]
    surplus: Annotated[int | None, "The largest catch advised; null if not assessable."]
    unit: Annotated[str, "The unit of the catch."]
    probability: Annotated[float, "The chance required."]
    p_all: Annotated[float | None, "The chance of meeting all objectives at once with no catch."]
    limiting: Annotated[str | None, "The stock that limits the catch."]
    members: Annotated[tuple[str, ...], "The places whose objectives bind."]
    reason: Annotated[str, "Why, in a sentence."]


class DetailRow(NamedTuple):
    """One row of a method's working."""

    name: Annotated[str, "The table of working that the row belongs to."]
    river: Annotated[str | None, "The place; null for working that belongs to the whole run."]
    component: Annotated[str | None, "The sea age."]
    data: Annotated[dict[str, Any], "The row, as JSON."]


class MethodUse(NamedTuple):
    """A method as a run used it."""

    kind: Annotated[str, "The kind of method."]
    name: Annotated[str, "Its name."]
    version: Annotated[str, "Its version."]
    plugin: Annotated[str, "The plugin that supplied it."]
    summary: Annotated[str, "What it does."]
    citation: Annotated[str, "Where it is published."]
    settings: Annotated[dict[str, Any], "Its settings, as JSON."]
    stocks: Annotated[tuple[str, ...], "The stocks with these settings; empty for all the rest."]


ROW_CLASSES: Mapping[str, Any] = {
    "advice": Advice,
    "history": HistoryRow,
    "series": SeriesRow,
    "options": OptionRow,
    "fisheries": FisheryRow,
    "methods": MethodUse,
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Run:
    """One assessment, whole.

    Attributes:
        id: The run's number in its project; 0 until it is stored.
        scenario: The label of a what-if, or None for official advice.
        config: The settings, as ``bradan.toml`` gives them.
        revision: The newest load that the run could see.
        inputs: A hash of the contents of each input table at that revision.
        fits: The id of each stored fit that was used, by name.
        packages: The versions of Bradan, its plugins and its numerical libraries.
        records: The input rows that the run could see.
    """

    id: int = 0
    created: datetime.datetime
    procedure: str
    title: str
    year: int
    scenario: str | None = None
    final: bool = False
    config: Mapping[str, Any]
    revision: int = 0
    inputs: Mapping[str, str] = field(default_factory=dict)
    fits: Mapping[str, int] = field(default_factory=dict)
    packages: Mapping[str, str]
    statuses: Sequence[Status]
    methods: Sequence[MethodUse]
    advice: Sequence[Advice]
    history: Sequence[HistoryRow]
    series: Sequence[SeriesRow]
    options: Sequence[OptionRow]
    fisheries: Sequence[FisheryRow]
    details: Sequence[DetailRow]
    records: Records = field(compare=False)

    @property
    def simulated(self) -> bool:
        """Whether the data are simulated."""
        return bool(self.config.get("simulated"))

    def advice_for(self, river: str, component: str = "all") -> Advice:
        """The advice on one stock."""
        for advice in self.advice:
            if (advice.river, advice.component) == (river, component):
                return advice
        stock, known = Stock(river, component), (str(advice.stock) for advice in self.advice)
        raise BradanError(f'This run has no stock "{stock}". {suggestion(str(stock), known)}')

    def detail(self, name: str) -> list[dict[str, Any]]:
        """A table of working, with ``river`` and ``component`` added to each row."""
        rows = (row for row in self.details if row.name == name)
        return [{"river": row.river, "component": row.component, **row.data} for row in rows]

    def table(self, name: str = "advice") -> Rows:
        """Results as a table, which can become a pandas or Polars frame.

        The name is ``advice``, ``history``, ``series``, ``options``, ``fisheries``, ``methods``,
        or that of a table of working.
        """
        if name in ROW_CLASSES:
            return Rows(ROW_CLASSES[name]._fields, getattr(self, name))
        if rows := self.detail(name):
            return Rows.of(rows)
        known = [*ROW_CLASSES, *(row.name for row in self.details)]
        raise BradanError(f'This run has no table "{name}". {suggestion(name, known)}')

    def uses(self, method: str) -> bool:
        """Whether the run used the method or procedure of this name."""
        return any(use.name == method for use in self.methods)

    def only(self, places: Collection[str]) -> Run:
        """The part of the run that concerns some places."""
        wanted = [*dict.fromkeys(places), None]
        parts: dict[str, Any] = {
            name: [row for place in wanted for row in rows.get(place, ())]
            for name, rows in self._by_place.items()
        }
        shared = [row for row in self.fisheries if not set(row.members).isdisjoint(places)]
        return replace(self, fisheries=shared, **parts)

    @cached_property
    def _by_place(self) -> dict[str, dict[str | None, list[Any]]]:
        names = ("advice", "history", "series", "options", "details")
        return {name: _grouped(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        return f"<Run {self.id}: {self.procedure} for {self.year}, {len(self.advice)} stocks>"


def _grouped(rows: Iterable[Any]) -> dict[str | None, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.river].append(row)
    return groups
