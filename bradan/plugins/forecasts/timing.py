"""The timing of a run: past seasons day by day, and what a count so far says of the whole."""

import math
from typing import NamedTuple

import numpy as np

from bradan import Array
from bradan.plugins.field_records import DailyCounts

_DAYS = 366
_PRIOR_DF = 5
_CHANCE_OF_FAILURE = 0.02
"""That the run is any size under its forecast, evenly on logs. Without it, a few seasons' timing
would explain a collapse away as a late run."""
_HALF_FISH = 0.5
"""Added to each count, so that a share of none or all has a logit."""
_KNOTS = np.sinh(np.linspace(-4.5, 4.5, 301))
"""In scales of a Student-t: close at the centre, and far out in its tails."""


class Season(NamedTuple):
    """One year of one stock, with a value for each day from 1 January.

    Attributes:
        fish: Net fish upstream. It can be negative.
        operating: The share of the day that was counted.
    """

    fish: Array
    operating: Array


def seasons_of(counts: DailyCounts, component: str) -> dict[int, Season]:
    """A river's counts by year. A month's total says nothing of days, so it is left out."""
    share = {"MSW": counts.msw_share, "1SW": 1 - counts.msw_share}.get(component, 1.0)
    years = counts.dates.astype("datetime64[Y]")
    row, day = (years - years[0]).astype(int), (counts.dates - years).astype(int)
    fish, operating = np.zeros((2, row[-1] + 1, _DAYS))
    fish[row, day] = counts.salmon * share * ~counts.monthly
    operating[row, day] = counts.operating * ~counts.monthly
    first = years[0].item().year
    return {
        first + index: Season(*pair) for index, pair in enumerate(zip(fish, operating, strict=True))
    }


def whole_seasons(seasons: dict[int, Season], least_counted: float) -> dict[int, Array]:
    """The daily fish of the seasons that were mostly counted, with their downtime filled.

    Downtime gets the season's strength times the usual fish of that day. The two are fitted in
    turn, so that a day which was counted only in good years does not look like a good day.
    """
    seen = {year: season for year, season in seasons.items() if season.fish.sum() > 0}
    if not seen:
        return {}
    fish, operating = map(np.array, zip(*seen.values(), strict=True))
    strength = fish.sum(axis=1)
    for _ in range(5):
        usual = _ratio(fish.sum(axis=0).clip(0), strength @ operating)
        strength = _ratio(fish.sum(axis=1), operating @ usual)
    is_whole = operating @ usual >= least_counted * usual.sum()
    filled = fish + (1 - operating) * np.outer(strength, usual)
    return {year: days for year, days, keep in zip(seen, filled, is_whole, strict=True) if keep}


def whole_run(counted: float, seen: Array, totals: Array, prior: Array) -> Array:
    """Draws of the season's whole count, in the same order as the draws of its prior.

    Args:
        counted: This season's fish so far.
        seen: The fish that passed in each earlier season, at the times counted in this one.
        totals: Those seasons' whole counts.
        prior: Draws of the whole count from before the season. A Student-t with their quartiles
            stands for them, so that a count far outside them can still be believed.
    """
    from scipy.special import stdtrit

    logits = np.log((seen.clip(0) + _HALF_FISH) / ((totals - seen).clip(0) + _HALF_FISH))
    # Fish come one by one, so no run of like seasons makes a small count exact.
    variance = max(logits.var(ddof=1) * (1 + 1 / logits.size), 1 / (counted + 1))
    rest, rest_scale = np.log(counted + _HALF_FISH) - logits.mean(), np.sqrt(variance)

    order = np.argsort(prior, kind="stable")
    low, centre, high = np.log1p(prior[order[np.array([1, 2, 3]) * prior.size // 4]])
    scale = max((high - low) / 2 / stdtrit(_PRIOR_DF, 0.75), 0.01)

    # The grid is of log(fish to come + 1/2), and is fine wherever either source puts its weight.
    expected = np.expm1(np.minimum(centre + scale * _KNOTS, 30)) - counted
    grid = np.union1d(rest + rest_scale * _KNOTS, np.log(expected[expected > 0] + _HALF_FISH))
    grid = grid[grid < 30]
    runs = counted + np.maximum(np.exp(grid) - _HALF_FISH, 0)
    logs = np.log1p(runs)
    usual, failed = _t(logs, centre, scale, _PRIOR_DF), (logs < centre) / max(centre, 1)
    density = (1 - _CHANCE_OF_FAILURE) * usual + _CHANCE_OF_FAILURE * failed
    density *= _t(grid, rest, rest_scale, logits.size - 1)
    below = np.cumsum([0, *(np.diff(grid) * (density[1:] + density[:-1]))])

    draws = np.empty_like(prior)
    draws[order] = np.interp((np.arange(prior.size) + 0.5) / prior.size, below / below[-1], runs)
    return draws


def _t(x: Array, centre: float, scale: float, df: int) -> Array:
    """The density of Student's t. Importing it from `scipy.stats` would take longer than a run."""
    height = math.exp(math.lgamma((df + 1) / 2) - math.lgamma(df / 2)) / math.sqrt(df * math.pi)
    return height / scale * (1 + ((x - centre) / scale) ** 2 / df) ** (-(df + 1) / 2)


def _ratio(fish: Array, effort: Array) -> Array:
    ratio: Array = np.divide(fish, effort, out=np.zeros_like(fish), where=effort > 0)
    return ratio
