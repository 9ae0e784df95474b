"""Rolling forecasts of past years, each made from what was known before that year."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from bradan.core.draws.draws import Array, Draws
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.engine import Engine
from bradan.core.methods.kinds import ForecastModel
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.risk import Objective
from bradan.core.model.stocks import Forecast, Stock
from bradan.core.records.records import Records
from bradan.core.records.tables import Row
from bradan.hindcast.observed import Outcomes, forecasting, target
from bradan.hindcast.scores import ForecastTrial, Hindcast, Level, Total
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, busy, quietly


def hindcast(
    engine: Engine,
    records: Records,
    models: Sequence[str] = (),
    min_years: int = 5,
    progress: Progress = quietly,
) -> Hindcast:
    """Forecast every year before the advice year that has ``min_years`` years of data before it.

    With no models named, it tries the `rivals`. A stock's year that a model cannot forecast has
    no trial for that model.
    """
    present = engine.assessment(records)
    models = list(dict.fromkeys(models)) or rivals(present)
    with busy(progress, "Finding what happened"):
        outcomes = Outcomes(present, models, min_years)
    engines = {model: engine.changed(forecast=model) for model in models}
    rivers = {row.river: row for row in present.table("rivers")}
    trials: list[ForecastTrial] = []
    totals: list[Total] = []
    for year, model in progress([(y, m) for y in outcomes.years for m in models], "Hindcasting"):
        past = engines[model].assessment(present.all_records, year)
        past.stocks = present.stocks
        happened, sums = outcomes.of(year), _Sums(rivers)
        # From the top of each river system down, so that a sub-stock knows if it is in a sum.
        for stock in sorted(happened, key=lambda stock: len(_above(stock.place, rivers))):
            try:
                forecast = past.forecast(stock)
            except CannotEstimate:
                continue
            trials.append(_trial(past, model, stock, forecast, happened[stock]))
            sums.add(stock, forecast.abundance, happened[stock])
        totals += sums.totals(model, year)
    possible = Counter(stock for stocks in outcomes.years.values() for stock in stocks)
    return Hindcast(models, trials, min_years, possible, totals)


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


def _trial(
    past: Assessment, model: str, stock: Stock, found: Forecast, happened: Draws
) -> ForecastTrial:
    forecast = found.abundance
    if forecast.unit != happened.unit and happened.unit:
        raise BradanError(
            f'The model "{model}" forecasts {stock} in {forecast.unit}, but the series that '
            f"it predicts is in {happened.unit}, so the two cannot be compared."
        )
    values, outcome = forecast.values, happened.median
    low, p25, median, high = forecast.quantiles(0.025, 0.25, 0.5, 0.975)
    catch, under_limit = _consequence(past, stock, outcome)
    return ForecastTrial(
        model=model,
        river=stock.place,
        component=stock.component,
        year=past.year,
        outcome=outcome,
        median=median,
        p25=p25,
        low=low,
        high=high,
        pit=float(np.mean(values <= outcome)),
        crps=log_crps(values, outcome),
        catch=catch,
        under_limit=under_limit,
        stand_in=any(caveat.kind == "stand-in" for caveat in found.caveats),
    )


def _consequence(past: Assessment, stock: Stock, outcome: float) -> tuple[int | None, bool | None]:
    """The catch that would have been advised, and whether taking it all left too few fish."""
    advice = past.advice(stock)
    if advice.surplus is None or advice.cl is None:
        return None, None
    catch = max(advice.surplus, 0) if advice.harvest else 0
    # A rule may aim above the limit, as with a reserve that allows for deaths at sea.
    objective = past.objective(stock)
    aim = advice.cl if objective.name == Objective.name else objective.target.median
    return catch, bool(outcome - catch < aim)


@dataclass
class _RunningTotal:
    forecast: Array | float = 0.0
    outcome: Array | float = 0.0
    rivers: set[str] = field(default_factory=set)


class _Sums:
    """One model's forecasts for one year, added up draw by draw, with their outcomes."""

    def __init__(self, rivers: Mapping[str, Row]) -> None:
        self._rivers = rivers
        self._sums: dict[tuple[Level, str | None, str], _RunningTotal] = {}

    def add(self, stock: Stock, forecast: Draws, outcome: Draws) -> None:
        """Put a river into each total that does not already have a river above it."""
        if stock.kind != "river" or stock.place not in self._rivers:
            return
        areas: dict[Level, str | None] = {
            "all": None,
            "district": stock.group,
            "estuary": self._rivers[stock.place].estuary,
        }
        above, forecasts, outcomes = (
            _above(stock.place, self._rivers),
            forecast.values,
            outcome.values,
        )
        for level, name in areas.items():
            if name or level == "all":
                total = self._sums.setdefault((level, name, forecast.unit), _RunningTotal())
                if total.rivers.isdisjoint(above):
                    total.forecast, total.outcome = (
                        total.forecast + forecasts,
                        total.outcome + outcomes,
                    )
                    total.rivers.add(stock.place)

    def totals(self, model: str, year: int) -> Iterator[Total]:
        """The sums of two rivers or more."""
        for key, total in self._sums.items():
            if len(total.rivers) > 1:
                forecast, outcome = Draws(total.forecast), Draws(total.outcome).median
                median, p25, low, high = forecast.quantiles(0.5, 0.25, 0.05, 0.95)
                score = log_crps(forecast.values, outcome)
                yield Total(
                    model, *key, year, len(total.rivers), outcome, median, p25, low, high, score
                )


def _above(place: str, rivers: Mapping[str, Row]) -> list[str]:
    """A river's parent, and so on up."""
    lineage = [place]
    while (row := rivers.get(lineage[-1])) and row.parent and row.parent not in lineage:
        lineage.append(row.parent)
    return lineage[1:]
