"""How a region's pre-fishery abundance (PFA) depends on the eggs that gave rise to it.

    log PFA(y) = productivity(y) + log min(lagged eggs(y), S*)

Productivity is a random walk. S*, in eggs, is the break of a hockey stick: the rivers are full,
and further eggs add no fish. The forecast and a fitted limit both take S* from this one posterior,
so that a draw is the same world in each.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array, CannotEstimate, Case, Caveat, Message, Stock
from bradan.plugins.marine import PFA, common_years, stacked
from bradan.plugins.neac.reconstruction import LAGGED_EGGS
from bradan.plugins.neac.units import by_sea_age, check_in_fish, regions_of, sea_ages
from bradan.plugins.neac.walk import Posterior, Prior, Walk, moments, smoothed

_BREAKS = 32
_FEWEST_YEARS = 3
_POOLING_ROUNDS = 50
_PRIOR_REACH = 10.0
"""The prior on S* runs from the fewest eggs on record over this, to the most times this."""
_GRID_REACH = 2.0
"""No break is put further than this multiple above the most eggs on record."""
_MOMENT_DRAWS = 512
"""Enough draws for the mean and variance of each year's error, which are needed at every break."""


class Cohorts(NamedTuple):
    """A region's whole cohorts, as arrays of shape ``(years, draws)``.

    ``eggs`` is None for a region that has no record of spawners at all. Nil has no logarithm, so
    the years start after the last of ``nil_years``, in which there may have been no fish or eggs.
    """

    years: list[int]
    maturing: Array
    staying: Array
    eggs: Array | None
    nil_years: list[int]

    def require(self, fewest: int, reason: Message) -> None:
        """Raise `CannotEstimate` if the years are too few, blaming nil ones if there are any."""
        if len(self.years) < fewest:
            raise CannotEstimate(no_fish(self.nil_years) if self.nil_years else reason)

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        """A warning, if early years were left out."""
        if not self.nil_years:
            return ()
        note = Message(
            "Only the years after {year} are used, as it may have had no fish or no eggs then.",
            year=self.nil_years[-1],
        )
        return (Caveat("unused", note),)


class Breaks(NamedTuple):
    """A region's grid of breaks S*, and what its own record says of them.

    Attributes:
        logs: log S* in each row of ``fit``, with the ``prior`` chance of that row.
        state: By row, 0 if the rivers were full in every year, 1 if in some, and 2 if in none.
    """

    logs: Array
    state: NDArray[np.intp]
    prior: Array
    fit: Posterior
    best_break: float
    slope: float
    eggs: Array


class HockeyStickFit(NamedTuple):
    """A region's hockey stick.

    Attributes:
        egg_ceiling: Posterior draws of the break S*, with the walk of ``productivity`` in each.
        best_break: The break by least squares on the medians, with ``slope`` in fish per egg.
        eggs: The median lagged eggs of each year.
    """

    productivity: Walk
    egg_ceiling: Array
    best_break: float
    slope: float
    eggs: Array


def cohorts(case: Case) -> Cohorts:
    """The years in which a region has the PFA of both sea ages and, if it has any, lagged eggs."""
    series: list[Any] = list(by_sea_age(case, PFA))
    check_in_fish(next(iter(series[0].values())))
    if has_spawners := any(map(_has_spawners, sea_ages(case))):
        series.append(case.history().series.get(LAGGED_EGGS, {}))
    years = common_years(series)
    arrays = np.broadcast_arrays(*(stacked(each, years) for each in series))
    nil = [year for row, year in enumerate(years) if any(a[row].min() <= 0 for a in arrays)]
    kept = slice(years.index(nil[-1]) + 1 if nil else 0, None)
    eggs = arrays[2][kept] if has_spawners else None
    return Cohorts(years[kept], arrays[0][kept], arrays[1][kept], eggs, nil)


def no_fish(years: Sequence[int]) -> Message:
    """The reason that these years allow no estimate."""
    return Message("it may have had no fish or no eggs in {years:years}", years=years)


def _has_spawners(case: Case) -> bool:
    return any(estimate.spawners for estimate in case.history().years.values())


def hockey_stick(eggs: Array, recruits: Array) -> tuple[float, float]:
    """The break S* and slope a of R = a min(S, S*), by least squares on logs.

    The best break is an observed S, or else the point where the line through the points to its
    left meets the level of those to its right. Every such candidate is tried. Of equally good
    breaks the highest is taken, as the precautionary one.
    """
    order = np.argsort(eggs)
    x, y = np.log(eggs[order]), np.log(recruits[order])
    meetings = [y[split:].mean() - (y - x)[:split].mean() for split in range(1, x.size)]
    breaks = np.unique(np.clip([*x, *meetings], x[0], x[-1]))[::-1]
    log_slopes = y - np.minimum(x, breaks[:, None])
    best = int(np.argmin(log_slopes.var(axis=1).round(12)))
    return float(np.exp(breaks[best])), float(np.exp(log_slopes[best].mean()))


def break_posterior(years: Sequence[int], pfa: Array, eggs: Array, prior: Prior) -> Breaks:
    """The joint posterior of the break S* and the walk, from one region's own record.

    The prior is uniform in log S*. All breaks under the fewest eggs on record fit alike, and are
    moved up to them: nothing shows that fewer eggs would do. All above the most fit alike too.

    Error in the eggs flattens any relation to them, and so looks like a ceiling. They are
    therefore smoothed first (regression calibration).
    """
    median_eggs, median_pfa = (np.quantile(each, 0.5, 1, method="nearest") for each in (eggs, pfa))
    best_break, slope = hockey_stick(median_eggs, median_pfa)
    ends = np.log([median_eggs.min(), median_eggs.max() * _GRID_REACH])
    breaks, spacing = np.linspace(ends[0], ends[1], _BREAKS, retstep=True)
    breaks[np.argmin(abs(breaks - np.log(best_break)))] = np.log(best_break)
    weights = np.full(_BREAKS, spacing)
    weights[[0, -1]] = spacing / 2 + np.log([_PRIOR_REACH, _PRIOR_REACH / _GRID_REACH])
    state = np.where(breaks >= np.log(median_eggs.max()), 2, np.arange(_BREAKS) > 0)

    log_pfa, log_eggs = np.log(pfa[:, :_MOMENT_DRAWS]), smoothed(years, np.log(eggs))
    productivity = log_pfa - np.minimum(log_eggs[:, :_MOMENT_DRAWS], breaks[:, None, None])
    fit = Posterior.of(years, *moments(productivity), prior, weights)
    return Breaks(breaks, state, weights / weights.sum(), fit, best_break, slope, median_eggs)


def pooled(regions: Sequence[Breaks]) -> list[Posterior]:
    """Each region's posterior, once it has learnt from the others how often rivers are full.

    One record seldom tells whether a region's rivers were always full, sometimes or never. The
    chances of those three states are shared, with a Dirichlet prior worth three regions:

        P(region i is in state k) ∝ likelihood(i, k) x (3 prior(i, k) + Σ P(region j is in k))

    The sum is over the other regions, so a region alone keeps its own posterior.
    """
    prior = np.array([np.bincount(each.state, each.prior, 3) for each in regions]).clip(1e-12)
    alone = np.array([np.bincount(each.state, each.fit.row_weight, 3) for each in regions])
    chances = alone
    for _ in range(_POOLING_ROUNDS):
        factors = 3 + (chances.sum(axis=0) - chances) / prior
        chances = alone * factors / np.sum(alone * factors, axis=1, keepdims=True)
    return [each.fit.reweighted(by[each.state]) for each, by in zip(regions, factors, strict=True)]


def hockey_stick_of(
    case: Case, past: Cohorts, eggs: Array, prior: Prior, *, pool: bool
) -> HockeyStickFit:
    """A region's hockey stick, fitted once for both sea ages."""
    region = regions_of(case)[0]
    name = f"neac/{region.region}/egg ceiling"

    def fit() -> HockeyStickFit:
        own = _breaks(case, prior)
        posterior = _in_complex(case, region.complex, prior)[region.region] if pool else own.fit
        chance = case.shared(name).uniform().values
        row = np.searchsorted(np.cumsum(posterior.row_weight)[:-1], chance)
        log_eggs = np.minimum(smoothed(past.years, np.log(eggs)), own.logs[row])
        level = (np.log(past.maturing + past.staying) - log_eggs).mean(axis=0)
        walk = Walk(posterior, row, level)
        return HockeyStickFit(walk, np.exp(own.logs[row]), own.best_break, own.slope, own.eggs)

    return case.once((name, prior, pool), fit)


def _breaks(case: Case, prior: Prior) -> Breaks:
    def fit() -> Breaks:
        past = cohorts(case)
        if past.eggs is None or len(past.years) < _FEWEST_YEARS:
            raise CannotEstimate(Message("it has too few years of eggs"))
        return break_posterior(past.years, past.maturing + past.staying, past.eggs, prior)

    return case.once(("neac breaks", case.stock.place, prior), fit)


def _in_complex(case: Case, name: str, prior: Prior) -> dict[str, Posterior]:
    def fit() -> dict[str, Posterior]:
        regions = {}
        for row in regions_of(case.of(Stock(name, "1SW"))):
            with suppress(CannotEstimate):  # It is reported under its own name and its totals'.
                regions[row.region] = _breaks(case.of(Stock(row.region, "1SW")), prior)
        return dict(zip(regions, pooled(list(regions.values())), strict=True))

    return case.once(("neac pooled breaks", name, prior), fit)
