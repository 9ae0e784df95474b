"""Rolling forecasts of past years, each made from what was known before that year."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bradan.core.draws.draws import Array, Draws
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.engine import Engine
from bradan.core.engine.plan import Plan
from bradan.core.engine.runs import collecting_seldom
from bradan.core.methods.kinds import ForecastModel
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.parents import places_above
from bradan.core.model.risk import Objective
from bradan.core.model.stocks import Forecast, History, Limit, Stock
from bradan.core.records.records import Records
from bradan.core.records.tables import Row
from bradan.hindcast.observed import Outcomes, forecasting, target
from bradan.hindcast.scores import ForecastTrial, Hindcast, Level, Total
from bradan.system.cores import cores_worth_using, in_order
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, busy, quietly

DRAWS = 1024
"""The most draws that a hindcast takes, unless it is asked for more. Its scores are means over
many forecasts, so their Monte Carlo error is still far below the error from having few years."""


def hindcast(
    engine: Engine,
    records: Records,
    models: Sequence[str] = (),
    min_years: int = 5,
    progress: Progress = quietly,
    *,
    draws: int | None = None,
    cores: int | None = None,
) -> Hindcast:
    """Forecast each year before the advice year from the years before it, and score the models.

    A stock's year that a model cannot forecast has no trial for that model.

    Args:
        models: Forecast models by name. With none, it tries the `rivals`.
        min_years: The years of data that a stock needs before its first forecast.
        draws: The draws in each forecast. By default, the engine's own, up to `DRAWS`.
        cores: The cores to use. By default, a large hindcast uses them all.
    """
    engine = with_draws(engine, draws)
    present = engine.assessment(records)
    models = list(dict.fromkeys(models)) or rivals(present)
    job = _YearJob(engine, present.all_records, models, min_years)
    with busy(progress, "Finding what happened"):
        years = job.outcomes.years
    trials: list[ForecastTrial] = []
    totals: list[Total] = []
    cores = cores or cores_worth_using(len(models) * sum(map(len, years.values())))
    with closing(in_order(job, len(years), cores)) as results:
        for _ in progress(list(years), "Hindcasting"):
            its_trials, its_totals = next(results)
            trials += its_trials
            totals += its_totals
    possible = Counter(stock for stocks in years.values() for stock in stocks)
    return Hindcast(models, trials, min_years, possible, totals)


def with_draws(engine: Engine, draws: int | None) -> Engine:
    """The engine with so many draws, or by default with its own number up to `DRAWS`."""
    return engine.changed({"draws": draws or min(engine.config.draws, DRAWS)})


class _YearJob:
    """Every model's forecasts for one past year, asked for by that year's position."""

    def __init__(
        self, engine: Engine, records: Records, models: Sequence[str], min_years: int
    ) -> None:
        self._arguments = engine, records, models, min_years
        self._engine = engine
        self._plans = {model: engine.changed(forecast=model).plan for model in models}
        self._present = engine.assessment(records)
        self._rivers = {row.river: row for row in self._present.table("rivers")}
        self._parents = {name: row.parent for name, row in self._rivers.items()}

    @cached_property
    def outcomes(self) -> Outcomes:
        """What happened in each year."""
        return Outcomes(self._present, *self._arguments[2:])

    def __call__(self, position: int) -> tuple[list[ForecastTrial], list[Total]]:
        year = list(self.outcomes.years)[position]
        happened = self.outcomes.of(year)
        past = self._engine.assessment(self._present.all_records, year)
        past.stocks = self._present.stocks
        attempts = [
            _Attempt(model, _OtherModel(plan, past), self._rivers)
            for model, plan in self._plans.items()
        ]
        above = {stock: places_above(stock.place, self._parents) for stock in happened}
        with collecting_seldom():
            # From the top of each river system down, so that a sub-stock knows if it is in a sum.
            for stock in sorted(happened, key=lambda stock: len(above[stock])):
                outcome = happened[stock]
                median, values = outcome.median, Draws(outcome.values, outcome.unit)
                for attempt in attempts:
                    attempt.add(stock, median, values, above[stock])
        return (
            [trial for attempt in attempts for trial in attempt.trials],
            [total for attempt in attempts for total in attempt.totals()],
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _YearJob, self._arguments  # Another process works its own steps out.


class _OtherModel(Assessment):
    """An assessment under another forecast model, which shares its histories and its limits."""

    def __init__(self, plan: Plan, shared: Assessment) -> None:
        super().__init__(plan, shared.all_records, shared.year, shared.fits)
        self._shared, self.records, self.stocks = shared, shared.records, shared.stocks

    def rows(self, table: str, place: str) -> tuple[Row, ...]:
        return self._shared.rows(table, place)

    def history(self, stock: Stock) -> History:
        return self._shared.history(stock)

    def limit(self, stock: Stock) -> Limit:
        return self._shared.limit(stock)


def rivals(present: Assessment) -> list[str]:
    """The models in use, and every general one that forecasts the same series as they do."""
    stocks = forecasting(present)

    def targets(kind: type[ForecastModel]) -> list[str]:
        return [target(present, kind, stock) for stock in stocks]

    chosen = (present.plan.parts(stock).forecast for stock in (None, *stocks))
    in_use = [type(model) for model in chosen if model]
    installed: list[type[ForecastModel]] = present.plan.registry.of_kind(ForecastModel)
    general = [kind for kind in installed if not kind.specialised]
    wanted = targets(in_use[0])
    return [kind.name for kind in dict.fromkeys([*in_use, *general]) if targets(kind) == wanted]


def crps(draws: Array, outcome: float) -> float:
    """E|X - y| - E|X - X'| / 2: the error of a forecast distribution, in the unit of its draws.

    It is the absolute error of a forecast without spread, and it is least, on average, for the
    forecast that states its uncertainty truly.
    """
    size = draws.size
    # A sum, not `@`: waking BLAS threads costs far more than the product.
    half_spread = np.sum(np.sort(draws) * np.arange(1 - size, size, 2)) / size**2
    return float(np.abs(draws - outcome).mean() - half_spread)


def log_crps(draws: Array, outcome: float) -> float:
    """The `crps` of log(1 + abundance)."""
    return crps(np.log1p(draws.clip(0)), math.log1p(max(outcome, 0)))


@dataclass
class _RunningTotal:
    forecast: Array | float = 0.0
    outcome: Array | float = 0.0
    rivers: set[str] = field(default_factory=set)


class _Attempt:
    """One model's forecasts for one year: a trial for each stock, and their sums draw by draw."""

    def __init__(self, model: str, past: Assessment, rivers: Mapping[str, Row]) -> None:
        self.trials: list[ForecastTrial] = []
        self._model, self._past, self._rivers = model, past, rivers
        self._sums: dict[tuple[Level, str | None, str], _RunningTotal] = {}

    def add(self, stock: Stock, outcome: float, outcomes: Draws, above: Sequence[str]) -> None:
        """Forecast a stock, if the model can, and set that against what happened.

        Args:
            outcome: The median estimate of what happened, and ``outcomes`` its draws.
            above: The rivers that this one lies within. A sum with one of them has its fish.
        """
        try:
            found = self._past.forecast(stock)
        except CannotEstimate:
            return
        unit, values = found.abundance.unit, found.abundance.values
        if outcomes.unit and unit != outcomes.unit:
            raise BradanError(
                f'The model "{self._model}" forecasts {stock} in {unit}, but the series that '
                f"it predicts is in {outcomes.unit}, so the two cannot be compared."
            )
        self.trials.append(self._trial(stock, found, values, outcome))
        for level, name in self._areas(stock):
            total = self._sums.setdefault((level, name, unit), _RunningTotal())
            if total.rivers.isdisjoint(above):
                total.forecast = total.forecast + values
                total.outcome = total.outcome + outcomes.values
                total.rivers.add(stock.place)

    def totals(self) -> Iterator[Total]:
        """The sums of two rivers or more."""
        for key, total in self._sums.items():
            if len(total.rivers) > 1:
                forecast, outcome = Draws(total.forecast), Draws(total.outcome).median
                median, p25, low, high = forecast.quantiles(0.5, 0.25, 0.05, 0.95)
                score = log_crps(forecast.values, outcome)
                about = self._model, *key, self._past.year, len(total.rivers)
                yield Total(*about, outcome, median, p25, low, high, score)

    def _areas(self, stock: Stock) -> Iterator[tuple[Level, str | None]]:
        """The level and the name of each sum that a stock belongs in."""
        if stock.kind == "river" and stock.place in self._rivers:
            yield "all", None
            if stock.group:
                yield "district", stock.group
            if estuary := self._rivers[stock.place].estuary:
                yield "estuary", estuary

    def _trial(self, stock: Stock, found: Forecast, values: Array, outcome: float) -> ForecastTrial:
        # The rule sorts the draws, so the quantiles cost nothing if they are asked for after it.
        catch, under_limit = _consequence(self._past, stock, outcome)
        low, p25, median, high = found.abundance.quantiles(0.025, 0.25, 0.5, 0.975)
        return ForecastTrial(
            model=self._model,
            river=stock.place,
            component=stock.component,
            year=self._past.year,
            outcome=outcome,
            median=median,
            p25=p25,
            low=low,
            high=high,
            pit=np.count_nonzero(values <= outcome) / values.size,
            crps=log_crps(values, outcome),
            catch=catch,
            under_limit=under_limit,
            stand_in=any(caveat.kind == "stand-in" for caveat in found.caveats),
        )


def _consequence(past: Assessment, stock: Stock, outcome: float) -> tuple[int | None, bool | None]:
    """The catch that would have been advised, and whether taking it all left too few fish."""
    advice = past.advice(stock)
    if advice.method_surplus is None or advice.cl is None:
        return None, None
    # It is the method that is on trial, whatever the committee then decided.
    statuses = past.plan.parts(stock).rule.statuses
    is_open = any(each.harvest for each in statuses if each.name == advice.method_status)
    catch = max(advice.method_surplus, 0) if is_open else 0
    # A rule may aim above the limit, as with a reserve that allows for deaths at sea.
    objective = past.objective(stock)
    aim = advice.cl if objective.name == Objective.name else objective.target.median
    return catch, bool(outcome - catch < aim)
