"""Where each stock starts from: its limit, its spawners, its curve and how it is recorded."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import Any, Self

from bradan.core.domain.futures import SimulatedYear
from bradan.core.domain.stocks import History, Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.errors import CannotEstimate
from bradan.core.methods import contract
from bradan.core.methods.case import Asker, Case
from bradan.core.methods.kinds import DataSource
from bradan.core.settings.evaluate import Assumptions
from bradan.core.words.messages import Message
from bradan.evaluation.observing import Monitoring

PAST_YEARS = 32
"""A population model may look this far back."""
_RECENT = 5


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
        """Read it from today's assessment, or raise `CannotEstimate`."""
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
        monitoring = Monitoring.of(Case(present, Asker("evaluate"), stock))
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
    """Where only returns are estimated, spawners follow from a count, or else from the catch."""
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
