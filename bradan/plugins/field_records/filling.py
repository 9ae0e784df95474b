"""Estimating the fish that passed while a counter was not running."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from bradan import Array
from bradan.plugins.field_records.passage import Mask, Passage, run_lengths

_WIDE_WINDOW = 31
_MOST_LOST = 0.1
"""Days can be hidden if the counter lost no more than this share of them."""


class Rate(IntEnum):
    """The rates at which lost time is filled, best first.

    Attributes:
        MONTH: In a monthly record, the month's own.
        NEARBY: In a gap of up to two windows, that of the days within a window of it.
        SCALED: The mean for that month over the previous years, times this year's strength.
        USUAL: In an unfinished autumn, that mean as it is (SSCS 2012).
        WIDE: That of the days within a month.
    """

    MONTH = 0
    NEARBY = 1
    SCALED = 2
    USUAL = 3
    WIDE = 4


class Filler:
    """Adds (1 - operating) x rate to each day of one counter, at the first `Rate` that exists.

    A day of downtime that has fish recorded keeps them and gains none, or they would count twice.

    Args:
        fish: The net fish counted on each day.
        unfinished: The days of an autumn that is still to be recorded.
        window: The days on either side that fill a short gap.
        years: The number of earlier years that fill a long one.

    Attributes:
        added: The fish added to each day.
        rate: The `Rate` of each day.
        unknown: The days for which nothing gave a rate.
    """

    def __init__(
        self, passage: Passage, fish: Array, unfinished: Mask, window: int, years: int
    ) -> None:
        operating, lost = passage.operating, passage.lost
        self.passage, self._seen = passage, fish * (operating > 0)
        self._windows = {Rate.NEARBY: window, Rate.WIDE: _WIDE_WINDOW}
        self._running_sums = np.pad(np.cumsum([self._seen, operating], axis=1), ((0, 0), (1, 0)))
        self._usual = usual = _usual_rate(passage, fish, years)
        self._compared = np.nan_to_num([self._seen * np.isfinite(usual), usual * operating, usual])
        self._by_year = np.array([passage.days.by_year(each) for each in self._compared])
        self._year = passage.days.month_index // 12
        is_short = (run_lengths(operating == 0) <= 2 * window) & ~unfinished
        rates = np.array(
            [
                np.where(passage.monthly, _ratio(fish, operating, 1e-9), np.nan),
                np.where(is_short, _nearby_rate(fish, operating, window), np.nan),
                np.where(unfinished, np.nan, usual * _strength(*self._by_year)[self._year]),
                usual,
                _nearby_rate(fish, operating, _WIDE_WINDOW),
            ]
        )
        self.rate = np.isfinite(rates).argmax(axis=0)
        chosen = rates[self.rate, np.arange(fish.size)]
        self.added: Array = lost * np.nan_to_num(chosen)
        self.unknown: Mask = np.isnan(chosen) & (lost > 0)

    def longest(self, rate: Rate, length: int) -> int:
        """A length in days, cut to the longest gap that this rate can fill."""
        return min(length, 2 * self._windows[rate]) if rate in self._windows else length

    def at_edges(self, starts: NDArray[np.int64], length: int) -> Array:
        """The fish a day in the windows just before and after each stretch, or NaN without both."""
        window, size = self._windows[Rate.NEARBY], self._seen.size
        edges = np.array([starts - window, starts, starts + length, starts + length + window])
        fish, effort = np.diff(self._running_sums[:, edges.clip(0, size)], axis=1)[:, ::2]
        return np.asarray(_ratio(fish, effort, 1).mean(axis=0).clip(0))

    def strength_without(self, starts: NDArray[np.int64], length: int) -> Array:
        """The strength of each stretch's year, judged by its other days."""
        seen, expected, whole_run = self._by_year[:, self._year[starts]]
        within = self._compared[:2, starts[:, None] + np.arange(length)].sum(axis=2)
        return _strength(seen - within[0], expected - within[1], whole_run)

    def hidden(
        self, rate: Rate, starts: NDArray[np.int64], length: int
    ) -> tuple[NDArray[np.int64], Array, Array]:
        """Hide days that were counted, one stretch at a time, and fill them at one rate.

        Returns:
            The starts of the stretches that were counted and are given fish, the fish filled in
            each, and the fish that really passed.
        """
        passage = self.passage
        days = starts[:, None] + np.arange(length)
        is_counted = passage.operating[days].mean(axis=1) >= 1 - _MOST_LOST
        is_counted &= self._year[starts] == self._year[days[:, -1]]
        days = days[is_counted]
        if rate in self._windows:
            fish, effort = (_around(each, days, self._windows[rate]) for each in self._running_sums)
            rates = _ratio(fish, effort, 1)
        else:
            rates = self._usual[days]
        if rate is Rate.SCALED:
            rates *= self.strength_without(days[:, 0], length)[:, None]
        filled = (rates * passage.operating[days]).sum(axis=1)
        days, filled = days[filled > 0], filled[filled > 0]
        return days[:, 0], filled, self._seen[days].sum(axis=1)


def _around(before: Array, days: NDArray[np.int64], window: int) -> Array:
    """For each day of each row, the sum within a window of it, leaving out the row's own days.

    ``before`` is the sum of all the days before each.
    """
    first, last = (days - window).clip(0), (days + window + 1).clip(max=before.size - 1)
    own = before[np.minimum(last, days[:, -1:] + 1)] - before[np.maximum(first, days[:, :1])]
    return np.asarray(before[last] - before[first] - own)


def _ratio(fish: Array, effort: Array, least_effort: float | Array) -> Array:
    """Fish for each day of running, or NaN where the counter ran too little to tell."""
    rate = np.full(fish.shape, np.nan)
    np.divide(fish, effort, out=rate, where=effort >= least_effort)
    return rate


def _nearby_rate(fish: Array, operating: Array, window: int) -> Array:
    kernel = np.ones(2 * window + 1)
    seen, effort = (np.convolve(v, kernel, "same") for v in (fish * (operating > 0), operating))
    return _ratio(seen, effort, 1)


def _usual_rate(passage: Passage, fish: Array, years: int) -> Array:
    """The mean over those of the previous years that counted at least half of the month."""
    days, operating = passage.days, passage.operating
    lengths = days.by_month(np.ones(days.size))
    rates = _ratio(days.by_month(fish * (operating > 0)), days.by_month(operating), lengths / 2)
    lag = np.subtract.outer(np.arange(len(rates)), np.arange(len(rates)))
    earlier = ((lag >= 1) & (lag <= years)).astype(float)
    usual = _ratio(earlier @ np.nan_to_num(rates), earlier @ np.isfinite(rates), 1)
    return usual.ravel()[days.month_index]


def _strength(seen: Array, expected: Array, whole_run: Array) -> Array:
    """A year's fish over those that earlier years would have given on the days it counted.

    Without it, an outage in a poor year would be filled with the fish of better ones. It is 1
    where those days usually bring under a quarter of the run.
    """
    strength = _ratio(np.maximum(seen, 0), expected, np.maximum(whole_run / 4, 1))
    return np.where(np.isnan(strength), 1, strength)
