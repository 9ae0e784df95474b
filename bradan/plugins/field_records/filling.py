"""Estimating the fish that passed while a counter was not running, and the error of doing so.

A gap that was filled with F fish truly had T. Its error is e = log((T + 1) / (F + 1)).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array
from bradan.plugins.field_records.daily import Mask, Passage, run_lengths
from bradan.plugins.rivers.measured import skewed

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


QUARTILES = (0.25, 0.5, 0.75)
_QUARTILE_SCORES = np.array([NormalDist().inv_cdf(share) for share in QUARTILES])
_POINTS = 401
_PRIOR_GAPS = 2
"""The prior weighs as much as this many hidden gaps."""
_LONGEST_DRIFT_DAYS = 60
_SHORTEST_MONTH = 28
_SEASON_DAYS = 30
"""Hidden gaps weigh less with their distance in the season, by a normal curve this wide."""
_FEWEST_FISH = 3
"""In a gap with fewer fish than this, chance outweighs all that could be learnt."""


class Gap(NamedTuple):
    """Days in a row that were filled at one kind of rate, and draws of T / F."""

    days: slice
    ratio: Array


class _Hidden(NamedTuple):
    """Hidden gaps, in order of error.

    Attributes:
        middle: Each one's middle day of the year.
        size: Its log(F + 1).
        error: Its error, less any pull.
        worth: The share of a separate trial that it is, since hidden gaps overlap.
    """

    middle: Array
    size: Array
    error: Array
    worth: Array


def prior_quartiles(filled: float, days: float, weekly_cv: float, pull: float) -> Array:
    """The quartiles of the error where there is nothing to learn it from.

    The log of the rate drifts as a random walk for up to 60 days, and fish come by chance. The
    filling is right on average, so it is too high more often than too low. Where this year's counts
    ``pull`` it one way, they may or may not be right:

        e ~ Normal(pull - v / 2, v + pull²)        v = weekly_cv² x days / 7 + 1 / (F + 1)
    """
    variance = weekly_cv**2 * min(days, _LONGEST_DRIFT_DAYS) / 7 + 1 / (filled + 1)
    return np.asarray(pull - variance / 2 + np.sqrt(variance + pull**2) * _QUARTILE_SCORES)


@dataclass
class FillingError:
    """The errors of one counter's gaps. ``weekly_cv`` is that of `prior_quartiles`."""

    filler: Filler
    weekly_cv: float
    _hidden: dict[tuple[Rate, int, bool], _Hidden] = field(default_factory=dict)

    def gaps(self, year: slice, in_run: NDArray[np.bool_], first: int) -> Iterator[Gap]:
        """A year's gaps. They err independently if each is numbered, from ``first`` on."""
        added, rate = self.filler.added[year], self.filler.rate[year]
        kind = np.where((self.filler.passage.lost[year] > 0) & in_run[year], rate, -1)
        starts = np.flatnonzero(np.diff(kind, prepend=-2))
        totals = np.add.reduceat(added, starts)
        is_filled = (kind[starts] >= 0) & (totals > 0)
        stops = np.append(starts[1:], kind.size)
        found = zip(starts[is_filled], stops[is_filled], totals[is_filled], strict=True)
        for number, (start, stop, filled) in enumerate(found, first):
            days = slice(year.start + start, year.start + stop)
            errors = self.quartiles(days, Rate(rate[start]), filled)
            fish = skewed(_scores(number), *((filled + 1) * np.exp(errors))) - 1
            yield Gap(days, fish.clip(0) / filled)

    def quartiles(self, days: slice, rate: Rate, filled: float) -> Array:
        """The quartiles of a gap's error: a weighted mean of the prior's and the hidden gaps'.

        The hidden gaps are as long as this one, and are filled in the same way. Each weighs by
        how near it is in the season, and in the log of the fish filled.
        """
        passage = self.filler.passage
        lost = float(passage.lost[days].sum())
        (pull,) = self._pull(rate, np.array([days.start]), days.stop - days.start, lost, filled)
        is_pulled, pull = not np.isnan(pull), np.nan_to_num(pull)
        prior = prior_quartiles(filled, lost, self.weekly_cv, pull)
        if filled < _FEWEST_FISH or rate is Rate.MONTH:
            return prior
        key = rate, self.filler.longest(rate, max(round(lost), 1)), is_pulled
        if key not in self._hidden:
            self._hidden[key] = self._hide(*key)
        hidden = self._hidden[key]
        apart = np.abs(hidden.middle - passage.days.day_of_year[(days.start + days.stop - 1) // 2])
        apart = np.minimum(apart, 365 - apart) / _SEASON_DAYS
        weight = hidden.worth * np.exp(-(apart**2 + (hidden.size - np.log1p(filled)) ** 2) / 2)
        if (trials := weight.sum()) < 1e-6:
            return prior
        own = pull + np.interp(QUARTILES, (weight.cumsum() - weight / 2) / trials, hidden.error)
        return np.asarray((trials * own + _PRIOR_GAPS * prior) / (trials + _PRIOR_GAPS))

    def _pull(
        self, rate: Rate, starts: NDArray[np.int64], length: int, lost: float, filled: Array | float
    ) -> Array:
        """How far this year's own counts pull a filling by earlier years, on logs, or NaN.

        A run that comes early or late shows at a gap's edges, so they pull it half of their way.
        A poor year pulls the usual autumn all the way down to its own strength.
        """
        if rate is Rate.SCALED:
            by_edges = lost * self.filler.at_edges(starts, length)
            return np.asarray((np.log1p(by_edges) - np.log1p(filled)) / 2)
        if rate is Rate.USUAL:
            by_strength = filled * np.minimum(self.filler.strength_without(starts, length), 1)
            return np.asarray(np.log1p(by_strength) - np.log1p(filled))
        return np.full(starts.size, np.nan)

    def _hide(self, rate: Rate, length: int, is_pulled: bool) -> _Hidden:
        """Hide gaps of one length all through the record. A monthly one hides whole months."""
        passage, step = self.filler.passage, max(length // 4, 3)
        day = np.arange(passage.days.size - length + 1)
        is_first = np.diff(passage.days.month_index[day], prepend=-1) > 0
        is_month = is_first & (length >= _SHORTEST_MONTH)
        starts = day[np.where(passage.monthly[day], is_month, day % step == 0)]
        starts, filled, true = self.filler.hidden(rate, starts, length)
        size = np.log1p(filled)
        error = np.log1p(true.clip(0)) - size
        if is_pulled:
            error -= np.nan_to_num(self._pull(rate, starts, length, length, filled))
        middle = passage.days.day_of_year[starts + length // 2]
        worth = np.where(passage.monthly[starts], 1, min(step / min(length, _SEASON_DAYS), 1))
        return _Hidden(*np.array([middle, size, error, worth])[:, np.argsort(error, kind="stable")])


@cache
def _scores(number: int) -> Array:
    """Evenly spaced normal scores, in an order that is this number's own."""
    if number == 0:
        return np.array([NormalDist().inv_cdf((n + 0.5) / _POINTS) for n in range(_POINTS)])
    # Unlike its successor, this generator gives the same order in every version of NumPy.
    return np.random.RandomState(number).permutation(_scores(0))
