"""Replaying past seasons, to show from which day an in-season update is worth acting on."""

from __future__ import annotations

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import NamedTuple

from bradan.core.draws.draws import Draws
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.engine import Engine
from bradan.core.engine.in_season import InSeasonAssessment
from bradan.core.engine.runs import collecting_seldom
from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import Stock
from bradan.core.records.records import Records
from bradan.core.results.frames import Rows
from bradan.core.results.rows import INTERVAL
from bradan.hindcast.forecasts import with_draws
from bradan.hindcast.observed import Outcomes
from bradan.in_season.update import stocks_of
from bradan.system.cores import cores_worth_using, in_order
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, busy, quietly
from bradan.words.messages import Message

DAYS = tuple((month, day) for month in range(1, 13) for day in (1, 15))
_WORTHWHILE_GAIN = 0.2
_FEWEST_SEASONS = 3


class _DayTrial(NamedTuple):
    error: float
    preseason_error: float
    held: bool
    inside: bool
    updated: bool


class DayScore(NamedTuple):
    """One stock's updates on one day of the year, over past seasons.

    Attributes:
        day: The month and day, such as ``06-15``.
        n: The seasons scored.
        error: The mean absolute error of the median, on log(1 + abundance).
        preseason_error: The same for the pre-season forecast.
        coverage_75: The share of outcomes at or above the update's 25th percentile.
        coverage_95: The share inside its 95% interval.
        worth_acting: On this day and all later ones, the error was at least a fifth below the
            pre-season one, and below it by more than two standard errors.
    """

    river: str
    component: str
    day: str
    n: int
    error: float
    preseason_error: float
    coverage_75: float
    coverage_95: float
    worth_acting: bool


@dataclass(frozen=True)
class HindcastByDate:
    """The scores of in-season updates, by stock and day."""

    scores: Sequence[DayScore]

    def table(self) -> Rows:
        """A row for each stock and day."""
        return Rows(DayScore._fields, list(self.scores))


def hindcast_by_date(
    engine: Engine,
    records: Records,
    river: str | None = None,
    progress: Progress = quietly,
    *,
    draws: int | None = None,
    cores: int | None = None,
) -> HindcastByDate:
    """Update each season before the advice year on each of `DAYS`, from what was known by then.

    Args:
        river: The one river to score. By default, all that have counts.
        draws: The draws in each update. By default, as in a hindcast of forecasts.
        cores: The cores to use. By default, a large hindcast uses them all.
    """
    engine = with_draws(engine, draws)
    with busy(progress, "Finding what happened"):
        job = _SeasonJob.of(engine, records, river)
    years = list(job.outcomes)
    trials: dict[Stock, list[list[_DayTrial]]] = defaultdict(list)
    cores = cores or cores_worth_using(len(DAYS) * sum(map(len, job.outcomes.values())))
    with closing(in_order(job, len(years), cores)) as seasons:
        for _ in progress(years, "Hindcasting"):
            for stock, days in next(seasons).items():
                trials[stock].append(days)
    if not trials:
        raise BradanError(
            f"No season before {engine.config.year} could have been updated. That takes daily "
            "counts for the season, and for five whole seasons before it."
        )
    return HindcastByDate([s for stock in sorted(trials) for s in _scores(stock, trials[stock])])


@dataclass(frozen=True)
class _SeasonJob:
    """The updates of one past season, asked for by that season's position.

    Attributes:
        outcomes: By year, the median estimate of what happened to each stock that is scored.
    """

    engine: Engine
    records: Records
    stocks: tuple[Stock, ...]
    outcomes: dict[int, dict[Stock, float]]

    @classmethod
    def of(cls, engine: Engine, records: Records, river: str | None) -> _SeasonJob:
        """The job for one river, or for all."""
        present = engine.assessment(records)
        wanted, happened = set(stocks_of(present, river)), Outcomes(present, (), 1)
        outcomes = {
            year: {s: draws.median for s, draws in happened.of(year).items() if s in wanted}
            for year in happened.years
        }
        return cls(engine, present.all_records, present.stocks, outcomes)

    def __call__(self, position: int) -> dict[Stock, list[_DayTrial]]:
        """For each stock that the season updated, a trial for each of `DAYS`, latest first."""
        year = list(self.outcomes)[position]
        before = self.engine.assessment(self.records, year)
        before.stocks = self.stocks
        season = before.all_records.within_season(datetime.date(year, 12, 31), totals=False)
        days = [
            InSeasonAssessment(before, datetime.date(year, *day), season, is_replay=True)
            for day in reversed(DAYS)
        ]
        trials = {}
        with collecting_seldom():
            for stock, outcome in self.outcomes[year].items():
                with suppress(CannotEstimate):
                    trials[stock] = _trials(before, days, stock, outcome)
        return {stock: its for stock, its in trials.items() if its[0].updated}


def _trials(
    before: Assessment, days: Sequence[InSeasonAssessment], stock: Stock, outcome: float
) -> list[_DayTrial]:
    """A stock's trial on each day, latest first.

    Days before one that has no update are taken to have had none either, and are not worked out.
    """
    preseason = before.forecast(stock).abundance
    preseason_error = _error(preseason.median, outcome)

    def trial(forecast: Draws, *, updated: bool) -> _DayTrial:
        p25, median, low, high = forecast.quantiles(0.25, 0.5, *INTERVAL)
        held, inside = round(outcome) >= round(p25), round(low) <= round(outcome) <= round(high)
        return _DayTrial(_error(median, outcome), preseason_error, held, inside, updated)

    trials = []
    for now in days:
        forecast = now.forecast(stock).abundance
        if stock not in now.updated:
            break
        trials.append(trial(forecast, updated=True))
    return trials + [trial(preseason, updated=False)] * (len(days) - len(trials))


def _error(forecast: float, outcome: float) -> float:
    return abs(math.log1p(max(forecast, 0)) - math.log1p(max(outcome, 0)))


def _scores(stock: Stock, seasons: Sequence[Sequence[_DayTrial]]) -> list[DayScore]:
    """A score for each day on which some season had an update. Trials come latest first."""
    scores, is_worth = [], len(seasons) >= _FEWEST_SEASONS
    for (month, day), trials in zip(reversed(DAYS), zip(*seasons, strict=False), strict=False):
        error, preseason_error, held, inside, updated = map(fmean, zip(*trials, strict=True))
        gains = [trial.preseason_error - trial.error for trial in trials]
        is_worth = is_worth and fmean(gains) > max(
            _WORTHWHILE_GAIN * preseason_error, 2 * stdev(gains) / math.sqrt(len(gains))
        )
        if updated:
            figures = (len(trials), error, preseason_error, held, inside, is_worth)
            scores.append(DayScore(stock.place, stock.component, f"{month:02}-{day:02}", *figures))
    return scores[::-1]


def by_date_section(hindcast: HindcastByDate) -> Section:
    """The scores for the terminal, and for each stock the first day that is worth acting on."""
    formats = {"Error": ".3f", "Pre-season": ".3f", "75% held": ".0%", "In 95%": ".0%"}
    rows: list[list[Cell]] = [
        [str(Stock(each.river, each.component)), _spelt(each.day), *each[3:]]
        for before, each in zip([None, *hindcast.scores], hindcast.scores, strict=False)
        # Once the run is over, later days add nothing.
        if not (before and before[:2] == each[:2] and before.worth_acting and before.error < 0.01)
    ]
    table = Table(
        "",
        ("Stock", "Day", "Seasons", *formats, "Worth acting on"),
        rows,
        formats=formats,
        note='"Error" is the mean absolute error of the median, on logs: 0.1 is about 10%. An '
        "update is worth acting on from the day when that stays at least a fifth below the "
        "pre-season error, and below it by more than two standard errors.",
    )
    return Section("When an update is worth acting on", [table, *_verdicts(hindcast.scores)])


def _verdicts(scores: Sequence[DayScore]) -> Iterator[Paragraph]:
    days: dict[Stock, list[str]] = defaultdict(list)
    for each in scores:
        worth = days[Stock(each.river, each.component)]
        if each.worth_acting:
            worth.append(each.day)
    for stock, worth in days.items():
        verdict = f"from {_spelt(worth[0])}" if worth else "these seasons show no such day"
        yield Paragraph(f"{stock}: {verdict}.")


def _spelt(day: str) -> str:
    return Message("{day:day}", day=datetime.date.fromisoformat(f"2001-{day}"))
