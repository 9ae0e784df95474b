"""A river's salmon day by day, as its counters recorded them, with nothing filled in."""

import datetime
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bradan import Array, Row
from bradan.plugins.field_records.passage import Days, Passage

RowsOf: TypeAlias = Callable[[str], Sequence[Row]]
"""Gives one river's rows of a table."""

_FACTORS = ("salmon_share", "validation", "raising")


class CounterDays(NamedTuple):
    """One counter's days.

    Attributes:
        kelts: Fish going down that had already spawned, and so are not subtracted.
        factor: Salmon share x validation x raising.
    """

    name: str | None
    passage: Passage
    kelts: Array
    factor: Array

    @property
    def net(self) -> Array:
        """Fish up less fish down, kelts aside, before the factors."""
        return self.passage.up - (self.passage.down - self.kelts)


class DailyCounts(NamedTuple):
    """A river's counters together, on every day of the years that their records span.

    Attributes:
        salmon: Net salmon upstream, after the factors. Nothing is added for downtime.
        operating: The share of the day that was counted, 0 where there is no record, and 1
            outside a seasonal counter's season. Counters weigh by the salmon that they see in a
            day's running, in the years that they span.
        msw_share: The share of the day's salmon that are taken to be MSW.
        monthly: The days that only have their even share of a month's total.
    """

    dates: NDArray[np.datetime64]
    salmon: Array
    operating: Array
    msw_share: Array
    monthly: NDArray[np.bool_]


def summed(counters: Sequence[CounterDays], msw_shares: Sequence[float]) -> DailyCounts:
    """Add up a river's counters. ``msw_shares`` has a share for each month."""
    years = [int(year) for counter in counters for year in counter.passage.days.year[[0, -1]]]
    days = Days(min(years), max(years))
    salmon, counted, weights = np.zeros((3, days.size))
    monthly = np.zeros(days.size, dtype=bool)
    for counter in counters:
        passage, fish = counter.passage, counter.net * counter.factor
        start = days.index(passage.days.dates[0].item())
        span, ran = slice(start, start + fish.size), 1 - passage.lost
        weight = max(fish.sum(), 1) / max(ran.sum(), 1)
        salmon[span] += fish
        counted[span] += weight * np.where(passage.off_season, 1, ran)
        weights[span] += weight
        monthly[span] |= passage.monthly
    operating = np.divide(counted, weights, out=counted, where=weights > 0)
    return DailyCounts(days.dates, salmon, operating, np.take(msw_shares, days.month - 1), monthly)


def daily_factor(days: Days, rows: Sequence[Row]) -> Array:
    """Salmon share x validation x raising. A shorter period overwrites a longer one."""

    def precedence(row: Row) -> tuple[datetime.timedelta, bool]:
        length = (row.last_day or datetime.date.max) - (row.first_day or datetime.date.min)
        return -length, row.counter is not None

    factors = np.ones((len(_FACTORS), days.size))
    for row in sorted(rows, key=precedence):
        for values, name in zip(factors, _FACTORS, strict=True):
            if (value := getattr(row, name)) is not None:
                values[days.between(row.first_day, row.last_day)] = value
    return np.asarray(factors.prod(axis=0))
