"""How wrong the filling of a gap may be, learnt by hiding days that were counted.

A gap that was filled with F fish truly had T. Its error is e = log((T + 1) / (F + 1)).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array
from bradan.plugins.field_records.filling import Filler, Rate
from bradan.plugins.rivers.measured import skewed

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
