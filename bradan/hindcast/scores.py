"""How well each model's hindcasts kept their promises."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import Annotated, Literal, NamedTuple, TypeVar

from bradan.core.model.stocks import Stock
from bradan.core.results.frames import Rows

PROMISES = tuple(step / 20 for step in range(1, 20))

Level = Literal["all", "district", "estuary"]
LEVELS: tuple[Level, ...] = ("all", "district", "estuary")

T = TypeVar("T")
K = TypeVar("K")


class ForecastTrial(NamedTuple):
    """One model's forecast of one stock in one past year, beside what happened."""

    model: Annotated[str, "The forecast model."]
    river: Annotated[str, "The river, or the region, country or complex."]
    component: Annotated[str, "The sea age: all, 1SW or MSW."]
    year: Annotated[int, "The year that was forecast, from earlier years alone."]
    outcome: Annotated[float, "The median estimate of that year's abundance."]
    median: Annotated[float, "The forecast's median."]
    p25: Annotated[float, "The forecast's 25th percentile: the level promised with 75% chance."]
    low: Annotated[float, "The lower end of the forecast's 95% interval."]
    high: Annotated[float, "The upper end of the forecast's 95% interval."]
    pit: Annotated[float, "The share of the forecast's draws at or below the outcome."]
    crps: Annotated[float, "The continuous ranked probability score of log(1 + abundance)."]
    catch: Annotated[int | None, "The catch that would have been advised; null without a limit."]
    under_limit: Annotated[bool | None, "Whether the outcome less that catch is under the limit."]
    stand_in: Annotated[bool, "Whether the model said that another made this forecast for it."]


class Total(NamedTuple):
    """One model's forecast of the sum of several rivers in one past year, and what happened.

    Attributes:
        level: What was summed: ``all`` rivers, a ``district`` or an ``estuary``.
        name: The district or estuary.
        rivers: The number in the sum: those with both a forecast and an outcome that year.
        low: With ``high``, the forecast's central 90% interval.
    """

    model: str
    level: Level
    name: str | None
    unit: str
    year: int
    rivers: int
    outcome: float
    median: float
    p25: float
    low: float
    high: float
    crps: float

    @property
    def is_inside(self) -> bool:
        """Whether the outcome was inside the 90% interval."""
        return self.low <= self.outcome <= self.high


class TotalScore(NamedTuple):
    """One model's record on a total, or with no ``name`` on all the totals of a level.

    Attributes:
        coverage_90: The share of outcomes inside the central 90% interval.
        coverage_90_error: Its standard error, counted by year.
        worst_year: The year in which the forecast was furthest above the outcome.
    """

    model: str
    level: Level
    name: str | None
    n: int
    coverage_75: float
    coverage_75_error: float
    coverage_90: float
    coverage_90_error: float
    bias: float
    crps: float
    worst_year: int


class SeasonScore(NamedTuple):
    """One model's record in one year, with its forecast of the total of all rivers."""

    model: str
    year: int
    n: int
    coverage_75: float
    bias: float
    crps: float
    total_outcome: float | None = None
    total_median: float | None = None
    total_low: float | None = None
    total_high: float | None = None


class Score(NamedTuple):
    """One model's record. A figure with no forecasts behind it is None.

    Attributes:
        n: The forecasts scored.
        coverage_75: The share of outcomes at or above the forecast's 25th percentile.
        coverage_75_error: Its standard error, counted by year since rivers move together.
        coverage_95: The share of outcomes inside the central 95% interval.
        bias: The mean of log(1 + median) - log(1 + outcome); above zero for a hopeful model.
        crps: The mean continuous ranked probability score on logs. Lower is better.
        n_harvest: The forecasts on which the rule would have advised a catch.
        under_limit: The share of those in which that catch left the stock under its limit.
        n_unable: The years of a stock that this model could not forecast.
        n_stand_in: The forecasts scored that another model made for it.
        n_years: The years that the forecasts cover.
        worst_year: The year in which the 75% level held least, allowing for how many stocks it had.
        worst_coverage_75: The share of stocks that reached their level in that year.
        total_coverage_90: The share of years in which the total of all rivers was inside its
            central 90% interval.
    """

    model: str
    n: int
    coverage_75: float | None = None
    coverage_75_error: float | None = None
    coverage_95: float | None = None
    bias: float | None = None
    crps: float | None = None
    n_harvest: int = 0
    under_limit: float | None = None
    n_unable: int = 0
    n_stand_in: int = 0
    n_years: int = 0
    worst_year: int | None = None
    worst_coverage_75: float | None = None
    total_coverage_90: float | None = None


@dataclass(frozen=True)
class ForecastCalibration:
    """What is stored of a hindcast, for reports.

    Attributes:
        kept: By model, the share of outcomes that reached the level promised with each of
            `PROMISES`.
        stocks: The number of stocks scored, and ``years`` the years.
        totals: The scores of each model on each level of total.
        all_rivers: Every forecast of the total of all rivers.
    """

    scores: list[Score]
    kept: dict[str, list[float]]
    stocks: int
    years: list[int]
    min_years: int
    possible: int
    totals: list[TotalScore] = field(default_factory=list)
    all_rivers: list[Total] = field(default_factory=list)


@dataclass(frozen=True)
class Hindcast:
    """Rolling forecasts of past years by several models.

    Attributes:
        trials: Every forecast that any model could make.
        min_years: The years of data that a stock needed before its first forecast.
        possible: The number of years that there were to forecast, by stock.
        totals: Every forecast of a sum of rivers.
    """

    models: Sequence[str]
    trials: Sequence[ForecastTrial]
    min_years: int
    possible: Mapping[Stock, int]
    totals: Sequence[Total] = ()

    @cached_property
    def scored(self) -> dict[str, list[ForecastTrial]]:
        """By model, the trials that every model could make, so that scores compare fairly.

        A model that could make none is left aside, or it would leave nothing for the others.
        """
        able = {trial.model for trial in self.trials}
        made = Counter((trial.river, trial.component, trial.year) for trial in self.trials)
        scored: dict[str, list[ForecastTrial]] = {model: [] for model in self.models}
        for trial in self.trials:
            if made[trial.river, trial.component, trial.year] == len(able):
                scored[trial.model].append(trial)
        return scored

    @property
    def scores(self) -> list[Score]:
        """A score for each model."""
        made = Counter(trial.model for trial in self.trials)
        whole = {s.model: s.coverage_90 for s in self.scores_by_level if s.level == "all"}
        return [
            score(model, trials)._replace(
                n_unable=sum(self.possible.values()) - made[model],
                total_coverage_90=whole.get(model),
            )
            for model, trials in self.scored.items()
        ]

    @property
    def scores_by_stock(self) -> dict[Stock, list[Score]]:
        """A score for each stock and model."""
        made = Counter((Stock(trial.river, trial.component), trial.model) for trial in self.trials)
        groups: defaultdict[tuple[Stock, str], list[ForecastTrial]] = defaultdict(list)
        for model, trials in self.scored.items():
            for trial in trials:
                groups[Stock(trial.river, trial.component), model].append(trial)
        return {
            stock: [
                score(model, groups[stock, model])._replace(n_unable=years - made[stock, model])
                for model in self.models
            ]
            for stock, years in sorted(self.possible.items())
        }

    @property
    def scores_by_level(self) -> list[TotalScore]:
        """A score for each model on the total of all rivers, on districts and on estuaries."""
        return self._total_scores([total._replace(name=None) for total in self.totals])

    @property
    def scores_by_total(self) -> list[TotalScore]:
        """A score for each model on each total."""
        return self._total_scores(self.totals)

    @property
    def scores_by_season(self) -> list[SeasonScore]:
        """A score for each year and model."""
        totals = {
            (total.year, total.model): (total.outcome, total.median, total.low, total.high)
            for total in self.totals
            if total.level == "all"
        }
        scored = [trial for trials in self.scored.values() for trial in trials]
        scores = []
        for (year, model), trials in _grouped(scored, lambda t: (t.year, t.model)).items():
            held, crps = fmean(map(_held, trials)), fmean(trial.crps for trial in trials)
            bias, total = fmean(map(_overshoot, trials)), totals.get((year, model), ())
            scores.append(SeasonScore(model, year, len(trials), held, bias, crps, *total))
        return sorted(scores, key=lambda each: each.year)

    def _total_scores(self, totals: Sequence[Total]) -> list[TotalScore]:
        groups = _grouped(
            totals, lambda t: (LEVELS.index(t.level), t.name or "", self.models.index(t.model))
        )
        return [_total_score(groups[key]) for key in sorted(groups)]

    def table(self, by: Literal["model", "stock", "season", "total", "year"] = "model") -> Rows:
        """The scores of each model, alone or on each stock, season or total; or every trial."""
        if by == "season":
            return Rows(SeasonScore._fields, list(self.scores_by_season))
        if by == "total":
            return Rows(TotalScore._fields, list(self.scores_by_total))
        if by == "year":
            return Rows(ForecastTrial._fields, list(self.trials))
        if by == "model":
            return Rows(Score._fields, list(self.scores))
        by_stock = self.scores_by_stock.items()
        rows = [(stock.place, stock.component, *each) for stock, its in by_stock for each in its]
        return Rows(("river", "component", *Score._fields), rows)

    @property
    def calibration(self) -> ForecastCalibration:
        """The scores and the calibration curves."""
        scored = {model: trials for model, trials in self.scored.items() if trials}
        shared = next(iter(scored.values()), [])
        return ForecastCalibration(
            scores=self.scores,
            kept={model: [_kept(each, p) for p in PROMISES] for model, each in scored.items()},
            stocks=len({(trial.river, trial.component) for trial in shared}),
            years=sorted({trial.year for trial in shared}),
            min_years=self.min_years,
            possible=sum(self.possible.values()),
            totals=self.scores_by_level,
            all_rivers=[total for total in self.totals if total.level == "all"],
        )

    def __repr__(self) -> str:
        return f"<Hindcast of {', '.join(self.models)}: {len(self.trials)} forecasts>"


def score(model: str, trials: Sequence[ForecastTrial]) -> Score:
    """Summarise one model's trials."""
    if not trials:
        return Score(model, 0)
    harvests = [bool(trial.under_limit) for trial in trials if trial.catch]
    coverage, error = share_by_year([(trial.year, _held(trial)) for trial in trials])
    years = _grouped(trials, lambda trial: trial.year)
    worst = min(years, key=lambda year: _luck(years[year]))
    return Score(
        model=model,
        n=len(trials),
        coverage_75=coverage,
        coverage_75_error=error,
        coverage_95=fmean(trial.low <= trial.outcome <= trial.high for trial in trials),
        bias=fmean(map(_overshoot, trials)),
        crps=fmean(trial.crps for trial in trials),
        n_harvest=len(harvests),
        under_limit=fmean(harvests) if harvests else None,
        n_stand_in=sum(trial.stand_in for trial in trials),
        n_years=len(years),
        worst_year=worst,
        worst_coverage_75=fmean(map(_held, years[worst])),
    )


def _total_score(totals: Sequence[Total]) -> TotalScore:
    years = _grouped(totals, lambda total: total.year)
    return TotalScore(
        totals[0].model,
        totals[0].level,
        totals[0].name,
        len(totals),
        *share_by_year([(total.year, _held(total)) for total in totals]),
        *share_by_year([(total.year, total.is_inside) for total in totals]),
        bias=fmean(map(_overshoot, totals)),
        crps=fmean(total.crps for total in totals),
        worst_year=max(years, key=lambda year: fmean(map(_overshoot, years[year]))),
    )


def _kept(trials: Sequence[ForecastTrial], promise: float) -> float:
    """The share of outcomes that reached the level promised with this probability."""
    return fmean(trial.pit >= 1 - promise for trial in trials)


def _held(forecast: ForecastTrial | Total) -> bool:
    return forecast.outcome >= forecast.p25


def _overshoot(forecast: ForecastTrial | Total) -> float:
    return math.log1p(max(forecast.median, 0)) - math.log1p(max(forecast.outcome, 0))


def _luck(trials: Sequence[ForecastTrial]) -> tuple[float, float]:
    """A key that sorts years from the worst: how far under 75% the level held, then the bias.

    The shortfall is scaled by sqrt(n), since one river that failed tells less than nine out of ten.
    """
    excess = sum(_held(trial) - 0.75 for trial in trials)
    return excess / math.sqrt(len(trials)), -fmean(map(_overshoot, trials))


def share_by_year(outcomes: Sequence[tuple[int, bool]]) -> tuple[float, float]:
    """The share of (year, success) pairs that succeeded, and its standard error.

    The error has each year as one cluster, or is binomial where that is larger.
    """
    share, count = fmean(success for _, success in outcomes), len(outcomes)
    excess: defaultdict[int, float] = defaultdict(float)
    for year, success in outcomes:
        excess[year] += success - share
    years = len(excess)
    clustered = sum(each**2 for each in excess.values()) * years / max(years - 1, 1) / count**2
    # Laplace's rule, so that a few forecasts that all held do not claim an error of zero.
    smoothed = (share * count + 1) / (count + 2)
    return share, math.sqrt(max(clustered, smoothed * (1 - smoothed) / count))


def _grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
