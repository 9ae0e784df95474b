"""Rolling forecasts of past years, each made from what was known before that year."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from bradan.core.domain.risk import Objective
from bradan.core.domain.stocks import Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.errors import BradanError, CannotEstimate
from bradan.core.methods.kinds import ForecastModel
from bradan.core.progress import Progress, quietly
from bradan.core.uncertainty.draws import Array, Draws
from bradan.review.scores import Hindcast, Trial


def hindcast(
    present: Assessment, models: Sequence[str], min_years: int, progress: Progress = quietly
) -> Hindcast:
    """Forecast every year before the advice year that has ``min_years`` years of data before it.

    A stock's year that a model cannot forecast has no trial for that model.
    """
    if min_years < 1:
        raise BradanError(f"min_years is {min_years}, and a forecast needs a year. Give 1 or more.")
    outcomes = _outcomes(present, models, min_years)
    if not outcomes:
        raise BradanError(
            f"No stock has the {min_years + 1} years of estimates before {present.year} "
            f"that a hindcast needs: {min_years} to forecast from and one to compare with. Load "
            "more years of returns or counts, set a later year, or lower --min-years."
        )
    steps = [(model, year) for year in sorted(outcomes) for model in models]
    trials = [
        trial
        for model, year in progress(steps, "Hindcasting")
        for trial in _season(_rewound(present, year, model), model, outcomes[year])
    ]
    possible = Counter(stock for stocks in outcomes.values() for stock in stocks)
    return Hindcast(models, trials, min_years, possible)


def _rewound(present: Assessment, year: int, model: str) -> Assessment:
    past = Assessment(present.plan.changed({}, forecast=model), present.records, year, present.fits)
    past.stocks = present.stocks
    return past


def rivals(present: Assessment) -> list[str]:
    """The models in use, and every general one that forecasts the same series as they do."""

    def targets(kind: type[ForecastModel]) -> list[str]:
        return [_target(present, kind, stock) for stock in present.stocks]

    own = type(present.plan.parts().forecast)
    in_use = [type(present.plan.parts(stock).forecast) for stock in present.stocks]
    installed: list[type[ForecastModel]] = present.plan.registry.of_kind(ForecastModel)
    general = [kind for kind in installed if not kind.specialised]
    wanted = targets(own)
    return [
        kind.name for kind in dict.fromkeys([own, *in_use, *general]) if targets(kind) == wanted
    ]


def crps(draws: Array, outcome: float) -> float:
    """E|X - y| - E|X - X'| / 2: the error of a forecast distribution, in the unit of its draws.

    It is the absolute error of a forecast without spread, and it is least, on average, for the
    forecast that states its uncertainty truly.
    """
    size = draws.size
    # A sum, not `@`: waking BLAS threads costs far more than the product.
    half_spread = np.sum(np.sort(draws) * np.arange(1 - size, size, 2)) / size**2
    return float(np.abs(draws - outcome).mean() - half_spread)


def _target(present: Assessment, kind: type[ForecastModel], stock: Stock) -> str:
    model = present.plan.configured(kind, stock)
    return present.call(model, stock, model.predicts)


def _outcomes(
    present: Assessment, models: Sequence[str], min_years: int
) -> dict[int, dict[Stock, Draws]]:
    """What happened, by year, for the years that have enough before them."""
    kinds: list[type[ForecastModel]] = [
        present.plan.registry.method(name, ForecastModel) for name in models
    ]
    outcomes: dict[int, dict[Stock, Draws]] = {}
    for stock in present.stocks:
        if _is_derived(present, stock):
            continue
        targets = {kind.name: _target(present, kind, stock) for kind in kinds}
        if len(names := set(targets.values())) > 1:
            told = ", ".join(f"{model} forecasts {name}" for model, name in targets.items())
            raise BradanError(
                f"For {stock}, {told}. Scores of different series cannot be compared: hindcast "
                "these models one at a time, or give them the same `series` setting."
            )
        history = present.history(stock)
        if history.assumed is not None:
            continue  # An assumption is no outcome, and would flatter any model.
        try:
            series = history.get(*names)
        except CannotEstimate:
            continue
        for year in [year for year in series if year < present.year][min_years:]:
            outcomes.setdefault(year, {})[stock] = series[year]
    return outcomes


def _is_derived(present: Assessment, stock: Stock) -> bool:
    """A sum or a share of other stocks' forecasts, which would count the same fish again."""
    procedure = present.plan.parts(stock).procedure
    try:
        return present.call(procedure, stock, procedure.derived_forecast) is not None
    except CannotEstimate:
        return True


def _season(past: Assessment, model: str, outcomes: Mapping[Stock, Draws]) -> Iterator[Trial]:
    for stock, happened in outcomes.items():
        try:
            found = past.forecast(stock)
        except CannotEstimate:
            continue
        forecast = found.abundance
        if forecast.unit != happened.unit and happened.unit:
            raise BradanError(
                f'The model "{model}" forecasts {stock} in {forecast.unit}, but the series that '
                f"it predicts is in {happened.unit}, so the two cannot be compared."
            )
        values, outcome = forecast.values, happened.median
        low, p25, median, high = forecast.quantiles(0.025, 0.25, 0.5, 0.975)
        catch, under_limit = _consequence(past, stock, outcome)
        yield Trial(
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
            crps=crps(np.log1p(values.clip(0)), math.log1p(max(outcome, 0))),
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
    target = advice.cl if objective.name == Objective.name else objective.target.median
    return catch, bool(outcome - catch < target)
