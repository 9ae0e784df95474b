"""The simulated stocks: where each starts from, and how it is fished and recorded."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple, Self

from bradan.core.engine.assessment import Assessment
from bradan.core.methods import contract
from bradan.core.methods.case import Case
from bradan.core.methods.kinds import DataSource
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import History, SimulatedYear, Stock
from bradan.core.records.records import in_force
from bradan.core.records.tables import Row
from bradan.core.settings.config import Assumptions
from bradan.words.messages import Message

_LAPSED = 3
"""A kind of record is kept up unless it ended this many years before the river's newest."""
_RECENT = 5
_MOST_CAUGHT = 0.95


class RodRate(NamedTuple):
    """The share of the run that rods are believed to catch, as a triangle."""

    min: float
    likely: float
    max: float

    def quantile(self, share: float) -> float:
        """The rate that this share of years are under."""
        width, rise = self.max - self.min, self.likely - self.min
        if share * width < rise:
            return self.min + math.sqrt(share * width * rise)
        return self.max - math.sqrt((1 - share) * width * (width - rise))


@dataclass(frozen=True)
class Monitoring:
    """How one stock is recorded today.

    Attributes:
        ranges: For ``counts`` and ``returns``, if the stock has them, the ends of the range that
            the latest record states, as multiples of its value.
        rate_stands: A standing row of ``exploitation_rates`` has ``rate``. If not, it comes from
            the latest year's rows or from the sea ages', and is restated for each year.
        rod_share: The rods' share of the recent kill.
    """

    stock: Stock
    ranges: dict[str, tuple[float, float]]
    has_rods: bool
    rods_above_counter: bool
    rate: RodRate | None
    rate_stands: bool
    rod_share: float

    @classmethod
    def of(cls, case: Case) -> Self:
        """How a stock is monitored, from its records and those that its sources derive."""
        rows = {name: case.rows(name) for name in ("counts", "returns", "rod_catch", "net_catch")}
        measures = (*rows["counts"], *rows["returns"], *rows["rod_catch"])
        newest = max((row.year for row in measures), default=case.year)
        ranges = {}
        for table, column in (("counts", "count"), ("returns", "returns")):
            last = max(rows[table], key=lambda row: row.year, default=None)
            if last and last.year > newest - _LAPSED:
                value = getattr(last, column)
                ends = (end / value if value and end is not None else 1 for end in _ends(last))
                ranges[table] = (next(ends), next(ends))
        rods = sum(row.killed for row in rows["rod_catch"] if row.year > newest - _RECENT)
        nets = sum(row.fish for row in rows["net_catch"] if row.year > newest - _RECENT)
        return cls(
            case.stock,
            ranges,
            bool(rows["rod_catch"]),
            any(row.rods_above_counter for row in case.rows("rivers")),
            *_rate(case.rows("exploitation_rates"), case.stock.component),
            rod_share=rods / (rods + nets) if nets else 1.0,
        )

    def rods(self, returns: float, catch: float, rate: float) -> tuple[float, float]:
        """The fish that rods kill and release, in a year with this whole catch. Nets take the rest.

        Rods catch the share u of the fish that pass the nets, and keep their usual share of the
        catch. Where their catch is what measures the run, they can keep no more than they caught:

            killed + released = u (returns - catch + killed)
        """
        rate, killed = min(rate, _MOST_CAUGHT), self.rod_share * catch
        if self.rate or not self.ranges:
            killed = min(killed, rate * (returns - catch) / (1 - rate))
        return killed, max(rate * (returns - catch + killed) - killed, 0.0)

    def records(self, year: SimulatedYear, error: float) -> Iterator[tuple[str, dict[str, Any]]]:
        """The year's rows, each with its table. ``error`` multiplies a count or an estimate."""
        key = {"river": self.stock.place, "year": year.year, "component": self.stock.component}
        # A river that keeps no rod records has its whole catch put down to the nets.
        netted = year.netted if self.has_rods else year.netted + year.killed
        counted = year.returns - netted if self.rods_above_counter else year.spawners[year.year]
        for table, (low, high) in self.ranges.items():
            column, fish = ("count", counted) if table == "counts" else ("returns", year.returns)
            fish *= error
            ends = {} if low == high else {"low": low * fish, "high": high * fish}
            yield table, {**key, column: fish, **ends}
        if netted > 0:
            yield "net_catch", {**key, "gear": "simulated", "fish": netted}
        if self.has_rods and year.is_fished:
            yield "rod_catch", {**key, "killed": year.killed, "released": year.released}
            if self.rate and not self.rate_stands:
                yield "exploitation_rates", key | self.rate._asdict()


def _ends(row: Row) -> tuple[float | None, float | None]:
    return row.low, row.high


def _rate(rows: Sequence[Row], component: str) -> tuple[RodRate | None, bool]:
    for wanted in (component, "all"):
        for row in in_force(row for row in rows if row.year is None and row.component == wanted):
            return RodRate(row.min, row.likely, row.max), True
    rows = [row for row in rows if component == "all" or row.component in (component, "all")]
    if not rows:
        return None, False
    newest = max(row.year or 0 for row in rows)
    rows = in_force(row for row in rows if (row.year or 0) == newest)
    return RodRate(*(fmean(getattr(row, end) for row in rows) for end in RodRate._fields)), False


PAST_YEARS = 32
"""A population model may look this far back."""


@dataclass(frozen=True)
class Start:
    """One stock on the eve of the simulation. Numbers are in fish.

    Attributes:
        estimates: The median spawners in each year that has an estimate.
        usual: The mean of the latest five, which stands in for any year that has none.
        fitted: The returns from some spawners in one draw of its curve, if it has a curve.
    """

    stock: Stock
    limit: float
    estimates: Mapping[int, float]
    usual: float
    fitted: Callable[[float, int], float] | None
    monitoring: Monitoring

    @classmethod
    def of(cls, present: Assessment, stock: Stock) -> Self:
        """A stock's starting point, from today's assessment. It may raise `CannotEstimate`."""
        if stock.kind != "river":
            raise CannotEstimate(Message("it is not a river, and only rivers are simulated"))
        limit, method = present.limit(stock), present.plan.parts(stock).limit
        if limit.draws.unit != "fish":
            raise CannotEstimate(
                Message(
                    "its limit and its records are in {unit}, and the simulation counts fish",
                    unit=Message.unit(limit.draws.unit),
                )
            )
        history = present.history(stock)
        monitoring = Monitoring.of(Case(present, "evaluate", stock))
        if estimates := {year: max(fish, 0.0) for year, fish in _spawners(history, monitoring)}:
            usual = fmean(estimates[year] for year in sorted(estimates)[-_RECENT:])
        elif history.assumed is not None:
            usual = history.assumed.median
        else:
            raise CannotEstimate(Message("it has no estimate of spawners to start from"))
        fitted = present.call(method, stock, method.curve_for_simulation)
        return cls(stock, float(limit.value), estimates, usual, fitted, monitoring)

    def past(self, first_year: int) -> dict[int, float]:
        """The spawners of the years before the first simulated one."""
        years = range(first_year - PAST_YEARS, first_year)
        return {year: self.estimates.get(year, self.usual) for year in years}

    def curve(self, assumed: Assumptions, draw: int) -> Callable[[float], float]:
        """The median returns from some spawners, scaled to what the stock truly needs."""
        scale, fitted = assumed.true_limit, self.fitted
        if fitted and assumed.fitted_curves:
            return lambda spawners: scale * fitted(spawners / scale, draw)
        return partial(ricker, h_msy=assumed.h_msy, s_opt=scale * self.limit)


def ricker(spawners: float, *, h_msy: float, s_opt: float) -> float:
    """Returns = S / (1 - h) x exp(h (1 - S / s_opt)), in fish (Prévost et al. 2003)."""
    return spawners / (1 - h_msy) * math.exp(h_msy * (1 - spawners / s_opt))


class Observer:
    """Records one stock's simulated years: in the standard tables, and in its sources' own."""

    def __init__(self, start: Start, present: Assessment, *, add_counter: bool = False) -> None:
        self._present, self.monitoring = present, start.monitoring
        if add_counter:
            ranges = {"counts": (1.0, 1.0), **start.monitoring.ranges}
            self.monitoring = replace(start.monitoring, ranges=ranges)
        self._sources = [
            source
            for source in present.plan.parts(start.stock).sources
            if type(source).simulated_records is not DataSource.simulated_records
        ]

    def record(self, year: SimulatedYear, error: float, data: defaultdict[str, list[Any]]) -> bool:
        """Add the year's rows to some data, and say whether anything was seen of the stock."""
        rows = list(self.monitoring.records(year, error))
        for source in self._sources:
            rows += self._present.call(source, self.monitoring.stock, partial(_rows, source, year))
        for table, row in rows:
            data[table].append(row)
        return bool(rows)


def _rows(source: DataSource, year: SimulatedYear, case: Case) -> list[tuple[str, Any]]:
    given: Mapping[str, Any] = contract.expect(source.simulated_records(case, year), dict)
    return [(table, dict(row)) for table, rows in given.items() for row in rows]


def _spawners(history: History, monitoring: Monitoring) -> Iterator[tuple[int, float]]:
    """Spawners: as estimated, or else from a count, or else the returns less the catch."""
    counted, killed, netted = (
        {year: fish.median for year, fish in history.get(name).items()}
        if history.series.get(name)
        else {}
        for name in ("count", "killed", "nets")
    )
    for year, estimate in history.years.items():
        if estimate.spawners is not None:
            yield year, estimate.spawners.median
        elif year in counted:
            yield year, counted[year] - monitoring.rods_above_counter * killed.get(year, 0)
        elif estimate.returns is not None:
            yield year, estimate.returns.median - killed.get(year, 0) - netted.get(year, 0)
