"""How a region's pre-fishery abundance (PFA) depends on its eggs, as productivity drifts.

The model is a hockey stick, whose break S* is the number of eggs at which the rivers are full:

    log PFA(y) = productivity(y) + log min(lagged eggs(y), S*)

Productivity is a random walk that is seen with error:

    state(t)    = state(t - 1) + Normal(0, sigma)       a lasting change
    value(t)    = state(t) + Normal(0, tau)             a good or a bad year
    estimate(t) = value(t) + Normal(0, error(t))        the reconstruction's own error

Given S*, sigma and tau, the Kalman filter gives the likelihood and the present state. So the
posterior is worked out on a grid, with a row for each S* and a column for each sigma and tau. The
forecast and a fitted limit take S* from this one posterior, and so agree in each draw.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array, CannotEstimate, Case, Caveat, Message, Stock, Stream
from bradan.plugins.sea import PFA, common_years, no_fish, stacked
from bradan.plugins.sea.neac.reconstruction import LAGGED_EGGS
from bradan.plugins.sea.neac.units import by_sea_age, check_in_fish, regions_of, sea_ages

_SIGMA_GRID = np.geomspace(1e-4, 8, 400)
"""Multiples of a prior's scale. The half-normal has no mass to speak of beyond them."""

_BREAKS = 32
"""The number of values of S* on the grid."""
_FEWEST_YEARS = 3
_POOLING_ROUNDS = 50
_PRIOR_REACH = 10.0
"""The prior on S* reaches this factor below the fewest eggs on record, and above the most."""
_GRID_REACH = 2.0
"""No break is put further than this multiple above the most eggs on record."""
_MOMENT_DRAWS = 512
"""Enough draws for the mean and variance of each year's error, which are needed at every break."""


class Prior(NamedTuple):
    """Half-normal priors of one scale on sigma and tau. Without year effects, tau is 0."""

    scale: float
    year_effects: bool = False

    def grid(self) -> tuple[Array, Array, Array]:
        """Pairs of sigma and tau, closest where they are small, and the prior weight of each."""
        if not self.year_effects:
            return (
                self.scale * _SIGMA_GRID,
                np.zeros_like(_SIGMA_GRID),
                _SIGMA_GRID * np.exp(-(_SIGMA_GRID**2) / 2),
            )
        sigma, tau = 3 * np.linspace(0.04, 1, 25) ** 3, 2 * np.linspace(0, 1, 10) ** 2
        weight = np.outer(*(np.gradient(each) * np.exp(-(each**2) / 2) for each in (sigma, tau)))
        sigma, tau = np.repeat(sigma, tau.size), np.tile(tau, sigma.size)
        return self.scale * sigma, self.scale * tau, weight.ravel()


@dataclass(frozen=True)
class WalkPosterior:
    """The posterior of a walk in its last year, on a grid with a column for each sigma and tau.

    Attributes:
        estimates: The reconstruction's mean, by row and year.
        noise: Its variance, by row and year, less what all years share.
        weight: The posterior probability of each cell of the grid.
        mean: The last state's mean in each cell; ``variance`` is its variance.
    """

    years: Sequence[int]
    estimates: Array
    noise: Array
    sigma: Array
    tau: Array
    weight: Array
    mean: Array
    variance: Array

    @classmethod
    def of(
        cls,
        years: Sequence[int],
        estimates: Array,
        noise: Array,
        prior: Prior,
        row_prior: Array | float = 1.0,
    ) -> WalkPosterior:
        """Run the Kalman filter in every cell."""
        sigma, tau, column_prior = prior.grid()
        seen, error = estimates.T[..., None], noise.T[..., None] + tau**2
        mean, variance = seen[0], error[0]
        log_density = np.log(np.outer(row_prior, column_prior))
        for index, gap in enumerate(np.diff(years), 1):
            before, surprise = variance + gap * sigma**2, seen[index] - mean
            spread = before + error[index]
            log_density = log_density - (np.log(spread) + surprise**2 / spread) / 2
            mean, variance = mean + before / spread * surprise, before * error[index] / spread
        weight = np.exp(log_density - log_density.max())
        return cls(years, estimates, noise, sigma, tau, weight / weight.sum(), mean, variance)

    @property
    def row_weight(self) -> Array:
        """The posterior probability of each row."""
        return np.asarray(self.weight.sum(axis=1))

    def reweighted(self, by_row: Array) -> WalkPosterior:
        """The posterior under a prior that is this many times larger in each row."""
        weight = self.weight * by_row[:, None]
        return replace(self, weight=weight / weight.sum())

    def expected(self, by_column: Array) -> float:
        """The posterior mean of sigma or tau, or of a function of them."""
        return float(self.weight.sum(axis=0) @ by_column)


def moments(draws: Array) -> tuple[Array, Array]:
    """Each year's mean and its own variance, from draws of shape ``(..., years, draws)``.

    An error common to all years says nothing of the steps, so it is kept out of the variance.
    """
    estimates, count = draws.mean(axis=-1), draws.shape[-2]
    own = draws - draws.mean(axis=-2, keepdims=True)
    return estimates, own.var(axis=-1) * count / (count - 1)


@dataclass(frozen=True)
class RandomWalk:
    """A fitted walk, ready to be drawn from.

    Attributes:
        row: By draw, the row of the posterior's grid that holds in it.
        level: By draw, the series' mean over the years. It carries the error that all years
            share, which comes of natural mortality and the return time.
    """

    posterior: WalkPosterior
    row: NDArray[np.intp]
    level: Array

    @classmethod
    def fit(cls, years: Sequence[int], draws: Array, prior: Prior) -> RandomWalk:
        """Fit to reconstructed draws of shape ``(years, draws)``."""
        posterior = WalkPosterior.of(years, *moments(draws[None]), prior)
        return cls(posterior, np.zeros(1, np.intp), draws.mean(axis=0))

    def ahead(self, years: int, own: Stream, common: Stream, correlation: float) -> Array:
        """Draws of the value in each of the next years, with shape ``(years, draws)``.

        Walks that are given the same ``common`` stream have steps and years with this correlation.
        """

        def shock(shared: float | Array) -> Array:
            together, alone = common.normal().values, own.normal().values
            return np.asarray(np.sqrt(shared) * together + np.sqrt(1 - shared) * alone)

        fit = self.posterior
        cumulative = np.cumsum(fit.weight)
        share = fit.row_weight[self.row]
        within_row = np.cumsum(fit.row_weight)[self.row] - share + share * own.uniform().values
        column = np.searchsorted(cumulative, within_row) - self.row * fit.sigma.size
        column = column.clip(0, fit.sigma.size - 1)
        sigma, variance = fit.sigma[column], fit.variance[self.row, column]
        offset = self.level - fit.estimates.mean(axis=1)[self.row]
        # Of the error in a settled filter's state, this share comes from steps and not from noise.
        from_steps = variance / (2 * variance + sigma**2)
        error = np.sqrt(variance) * shock(correlation * from_steps)
        now = fit.mean[self.row, column] + offset + error
        states = now + np.cumsum([sigma * shock(correlation) for _ in range(years)], axis=0)
        return np.array([state + fit.tau[column] * shock(correlation) for state in states])


def smoothed(years: Sequence[int], draws: Array) -> Array:
    """Draws of a series, of shape ``(years, draws)``, with each year smoothed by the others.

    The series is taken as a random walk, with the step variance s^2 that is likeliest. With C the
    covariance of its errors, D the matrix that takes steps, and V = s^2 I + D C D',

        mean = estimate - C D' V^-1 D estimate        covariance = C - C D' V^-1 D C
    """
    estimates = draws.mean(axis=1)
    errors = draws - estimates[:, None]
    covariance = errors @ errors.T / draws.shape[1]
    steps = np.diff(np.eye(len(years)), axis=0) / np.sqrt(np.diff(years))[:, None]
    noise, axes = np.linalg.eigh(steps @ covariance @ steps.T)
    seen, link = axes.T @ steps @ estimates, covariance @ steps.T @ axes
    spreads = noise.clip(0) + _SIGMA_GRID[:, None] ** 2
    spread = spreads[np.argmin((np.log(spreads) + seen**2 / spreads).sum(axis=1))]
    before = np.diag(covariance)
    explained = np.divide(link**2 @ (1 / spread), before, np.zeros_like(before), where=before > 0)
    mean = estimates - link @ (seen / spread)
    return np.asarray(mean[:, None] + errors * np.sqrt(1 - explained.clip(0, 1))[:, None])


def step_correlation(fits: Sequence[WalkPosterior], prior_scale: float) -> float:
    """The one correlation between steps that explains how much the walks' mean moves.

    The mean of n walks is itself a walk, seen through far less error, and its steps have

        variance = (sum of sigma^2 + correlation x sum over pairs of sigma sigma') / n^2.

    With nothing to go on the answer is 1, which makes totals least certain.
    """
    years = common_years(dict.fromkeys(fit.years) for fit in fits)
    if len(fits) < 2 or len(years) < 3:
        return 1.0
    count = len(fits)
    estimates, noise = np.mean(
        [
            (fit.row_weight @ [fit.estimates, fit.noise])[:, np.isin(fit.years, years)]
            for fit in fits
        ],
        axis=0,
    )
    noise = (noise + np.mean([fit.expected(fit.tau**2) for fit in fits])) / count
    mean_walk = WalkPosterior.of(years, estimates[None], noise[None], Prior(prior_scale))
    together = mean_walk.expected(mean_walk.sigma**2)
    steps = np.array([fit.expected(fit.sigma) for fit in fits])
    alone = sum(fit.expected(fit.sigma**2) for fit in fits)
    pairs = steps.sum() ** 2 - steps @ steps
    return float(np.clip((count**2 * together - alone) / pairs, 0, 1))


def conditioned(states: Array, miss: Array) -> Array:
    """Draws of the states, given one new observation that each draw mispredicted by ``miss``.

    Taking out the regression of each state on the miss is exact for Gaussian draws.
    """
    centred = miss - miss.mean()
    slopes = (states - states.mean(axis=-1, keepdims=True)) @ centred / (centred @ centred)
    return np.asarray(states - slopes[..., None] * miss)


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
        """Raise `CannotEstimate` for too few years, giving any zeros as the reason."""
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
    fit: WalkPosterior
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

    productivity: RandomWalk
    egg_ceiling: Array
    best_break: float
    slope: float
    eggs: Array


def cohorts(case: Case) -> Cohorts:
    """The years in which a region has the PFA of both sea ages and, if it has any, lagged eggs."""
    series: list[Any] = list(by_sea_age(case, PFA))
    check_in_fish(next(iter(series[0].values())))
    has_spawners = any(map(_has_spawners, sea_ages(case)))
    if has_spawners:
        series.append(case.history().series.get(LAGGED_EGGS, {}))
    years = common_years(series)
    arrays = np.broadcast_arrays(*(stacked(each, years) for each in series))
    nil = [year for row, year in enumerate(years) if any(a[row].min() <= 0 for a in arrays)]
    kept = slice(years.index(nil[-1]) + 1 if nil else 0, None)
    eggs = arrays[2][kept] if has_spawners else None
    return Cohorts(years[kept], arrays[0][kept], arrays[1][kept], eggs, nil)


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
    fit = WalkPosterior.of(years, *moments(productivity), prior, weights)
    return Breaks(breaks, state, weights / weights.sum(), fit, best_break, slope, median_eggs)


def pooled(regions: Sequence[Breaks]) -> list[WalkPosterior]:
    """Each region's posterior, pooled with the others' evidence on how often rivers are full.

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
        walk = RandomWalk(posterior, row, level)
        return HockeyStickFit(walk, np.exp(own.logs[row]), own.best_break, own.slope, own.eggs)

    return case.once((name, prior, pool), fit)


def _has_spawners(case: Case) -> bool:
    return any(estimate.spawners for estimate in case.history().years.values())


def _breaks(case: Case, prior: Prior) -> Breaks:
    def fit() -> Breaks:
        past = cohorts(case)
        if past.eggs is None or len(past.years) < _FEWEST_YEARS:
            raise CannotEstimate(Message("it has too few years of eggs"))
        return break_posterior(past.years, past.maturing + past.staying, past.eggs, prior)

    return case.once(("neac breaks", case.stock.place, prior), fit)


def _in_complex(case: Case, name: str, prior: Prior) -> dict[str, WalkPosterior]:
    """The pooled posterior of each region in a complex that has enough years, by region."""

    def fit() -> dict[str, WalkPosterior]:
        regions = {}
        for row in regions_of(case.of(Stock(name, "1SW"))):
            with suppress(CannotEstimate):  # It is reported under its own name and its totals'.
                regions[row.region] = _breaks(case.of(Stock(row.region, "1SW")), prior)
        return dict(zip(regions, pooled(list(regions.values())), strict=True))

    return case.once(("neac pooled breaks", name, prior), fit)
