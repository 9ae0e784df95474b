"""Replaying past seasons, to show from which day an in-season update is worth acting on."""

from __future__ import annotations

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import NamedTuple

from bradan.core.engine.engine import Engine
from bradan.core.engine.in_season import InSeasonAssessment
from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import Stock
from bradan.core.records.records import Records
from bradan.core.results.frames import Rows
from bradan.core.results.rows import INTERVAL
from bradan.hindcast.observed import Outcomes
from bradan.in_season.update import stocks_of
from bradan.system.errors import BradanError
from bradan.system.progress import Progress, quietly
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
    engine: Engine, records: Records, river: str | None = None, progress: Progress = quietly
) -> HindcastByDate:
    """Update each season before the advice year on each of `DAYS`, from what was known by then."""
    present = engine.assessment(records)
    wanted, outcomes = set(stocks_of(present, river)), Outcomes(present, (), 1)
    trials: dict[Stock, list[list[_DayTrial]]] = defaultdict(list)
    for year in progress(list(outcomes.years), "Hindcasting"):
        before = engine.assessment(present.all_records, year)
        before.stocks = present.stocks
        happened = {s: draws.median for s, draws in outcomes.of(year).items() if s in wanted}
        season: dict[Stock, list[_DayTrial]] = defaultdict(list)
        # Backwards, since a stock that has no update by the end of the year never had one.
        for month, day in reversed(DAYS):
            now = InSeasonAssessment(before, datetime.date(year, month, day), is_replay=True)
            for stock, outcome in happened.items():
                with suppress(CannotEstimate):
                    expected = before.forecast(stock).abundance.median
                    p25, median, low, high = now.forecast(stock).abundance.quantiles(
                        0.25, 0.5, *INTERVAL
                    )
                    if (updated := stock in now.updated) or stock in season:
                        errors = (_error(median, outcome), _error(expected, outcome))
                        inside = round(low) <= round(outcome) <= round(high)
                        season[stock].append(
                            _DayTrial(*errors, round(outcome) >= round(p25), inside, updated)
                        )
            happened = {stock: happened[stock] for stock in season}
        for stock, days in season.items():
            trials[stock].append(days)
    if not trials:
        raise BradanError(
            f"No season before {present.year} could have been updated. That takes daily counts "
            "for the season, and for five whole seasons before it."
        )
    return HindcastByDate([s for stock in sorted(trials) for s in _scores(stock, trials[stock])])


def _error(forecast: float, outcome: float) -> float:
    return abs(math.log1p(max(forecast, 0)) - math.log1p(max(outcome, 0)))


def _scores(stock: Stock, seasons: Sequence[Sequence[_DayTrial]]) -> list[DayScore]:
    """Each season's trials run backwards from the last day."""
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
        days[Stock(each.river, each.component)] += [each.day] * each.worth_acting
    for stock, worth in days.items():
        verdict = f"from {_spelt(worth[0])}" if worth else "these seasons show no such day"
        yield Paragraph(f"{stock}: {verdict}.")


def _spelt(day: str) -> str:
    return Message("{day:day}", day=datetime.date.fromisoformat(f"2001-{day}"))
