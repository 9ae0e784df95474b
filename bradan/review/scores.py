"""How well each model's hindcasts kept their promises."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Annotated, Literal, NamedTuple

from bradan.core.domain.stocks import Stock
from bradan.core.results.frames import Rows

PROMISES = tuple(step / 20 for step in range(1, 20))


class Trial(NamedTuple):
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


class Score(NamedTuple):
    """One model's record. A figure with no forecasts behind it is None.

    Attributes:
        n: The forecasts scored.
        coverage_75: The share of outcomes at or above the forecast's 25th percentile.
        coverage_75_error: Its standard error, allowing for rivers having good years together.
        coverage_95: The share of outcomes inside the central 95% interval.
        bias: The mean of log(1 + median) - log(1 + outcome); above zero for a hopeful model.
        crps: The mean continuous ranked probability score on logs. Lower is better.
        n_harvest: The forecasts on which the rule would have advised a catch.
        under_limit: The share of those in which that catch left the stock under its limit.
        n_unable: The years of a stock that this model could not forecast.
        n_stand_in: The forecasts scored that another model made for it.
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


@dataclass(frozen=True)
class Calibration:
    """What is stored of a hindcast, for reports.

    Attributes:
        kept: By model, the share of outcomes that reached the level promised with each of
            `PROMISES`.
        stocks: The number of stocks scored, and ``years`` the years.
    """

    scores: list[Score]
    kept: dict[str, list[float]]
    stocks: int
    years: list[int]
    min_years: int
    possible: int


@dataclass(frozen=True)
class Hindcast:
    """Rolling forecasts of past years by several models.

    Attributes:
        trials: Every forecast that any model could make.
        min_years: The years of data that a stock needed before its first forecast.
        possible: The number of years that there were to forecast, by stock.
    """

    models: Sequence[str]
    trials: Sequence[Trial]
    min_years: int
    possible: Mapping[Stock, int]

    @cached_property
    def scored(self) -> dict[str, list[Trial]]:
        """By model, the trials that every model could make, so that scores compare fairly.

        A model that could make none is left aside, or it would leave nothing for the others.
        """
        able = {trial.model for trial in self.trials}
        made = Counter((trial.river, trial.component, trial.year) for trial in self.trials)
        scored: dict[str, list[Trial]] = {model: [] for model in self.models}
        for trial in self.trials:
            if made[trial.river, trial.component, trial.year] == len(able):
                scored[trial.model].append(trial)
        return scored

    @property
    def scores(self) -> list[Score]:
        """A score for each model."""
        made = Counter(trial.model for trial in self.trials)
        return [
            score(model, trials)._replace(n_unable=sum(self.possible.values()) - made[model])
            for model, trials in self.scored.items()
        ]

    @property
    def scores_by_stock(self) -> dict[Stock, list[Score]]:
        """A score for each stock and model."""
        made = Counter((Stock(trial.river, trial.component), trial.model) for trial in self.trials)
        groups: defaultdict[tuple[Stock, str], list[Trial]] = defaultdict(list)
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

    def table(self, by: Literal["model", "stock", "year"] = "model") -> Rows:
        """The scores of each model, or of each stock and model, or every single trial."""
        if by == "year":
            return Rows(Trial._fields, list(self.trials))
        if by == "model":
            return Rows(Score._fields, list(self.scores))
        by_stock = self.scores_by_stock.items()
        rows = [(stock.place, stock.component, *each) for stock, its in by_stock for each in its]
        return Rows(("river", "component", *Score._fields), rows)

    @property
    def calibration(self) -> Calibration:
        """The scores and the calibration curves."""
        scored = {model: trials for model, trials in self.scored.items() if trials}
        shared = next(iter(scored.values()), [])
        return Calibration(
            scores=self.scores,
            kept={model: [_kept(each, p) for p in PROMISES] for model, each in scored.items()},
            stocks=len({(trial.river, trial.component) for trial in shared}),
            years=sorted({trial.year for trial in shared}),
            min_years=self.min_years,
            possible=sum(self.possible.values()),
        )

    def __repr__(self) -> str:
        return f"<Hindcast of {', '.join(self.models)}: {len(self.trials)} forecasts>"


def score(model: str, trials: Sequence[Trial]) -> Score:
    """Summarise one model's trials."""
    if not trials:
        return Score(model, 0)
    harvests = [bool(trial.under_limit) for trial in trials if trial.catch]
    coverage = fmean(trial.outcome >= trial.p25 for trial in trials)
    return Score(
        model=model,
        n=len(trials),
        coverage_75=coverage,
        coverage_75_error=_standard_error(trials, coverage),
        coverage_95=fmean(trial.low <= trial.outcome <= trial.high for trial in trials),
        bias=fmean(math.log1p(max(t.median, 0)) - math.log1p(max(t.outcome, 0)) for t in trials),
        crps=fmean(trial.crps for trial in trials),
        n_harvest=len(harvests),
        under_limit=fmean(harvests) if harvests else None,
        n_stand_in=sum(trial.stand_in for trial in trials),
    )


def _kept(trials: Sequence[Trial], promise: float) -> float:
    """The share of outcomes that reached the level promised with this probability."""
    return fmean(trial.pit >= 1 - promise for trial in trials)


def _standard_error(trials: Sequence[Trial], coverage: float) -> float:
    """The binomial error, or the error with each year as one cluster where that is larger."""
    excess: defaultdict[int, float] = defaultdict(float)
    for trial in trials:
        excess[trial.year] += (trial.outcome >= trial.p25) - coverage
    years, count = len(excess), len(trials)
    clustered = sum(each**2 for each in excess.values()) * years / max(years - 1, 1) / count**2
    # Laplace's rule, so that a few forecasts that all held do not claim an error of zero.
    share = (coverage * count + 1) / (count + 2)
    return math.sqrt(max(clustered, share * (1 - share) / count))
