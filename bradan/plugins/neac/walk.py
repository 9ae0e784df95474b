"""A random walk seen through error, and its exact Bayesian forecast.

    state(t)    = state(t - 1) + Normal(0, sigma)       a lasting change
    value(t)    = state(t) + Normal(0, tau)             a good or a bad year
    estimate(t) = value(t) + Normal(0, error(t))        the reconstruction's own error

Given sigma and tau this is linear and Gaussian, so the Kalman filter gives both the likelihood and
the present state. Their posterior is worked out on a grid, with no MCMC. Where the estimates depend
on one more unknown, the grid has a row for each value of that.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array, Stream
from bradan.plugins.marine import common_years

_FINE = np.geomspace(1e-4, 8, 400)
"""Multiples of a prior's scale. The half-normal has no mass to speak of beyond them."""


class Prior(NamedTuple):
    """Half-normal priors of one scale on sigma and tau. Without year effects, tau is 0."""

    scale: float
    year_effects: bool = False

    def grid(self) -> tuple[Array, Array, Array]:
        """Pairs of sigma and tau, closest where they are small, and the prior weight of each."""
        if not self.year_effects:
            return self.scale * _FINE, 0 * _FINE, _FINE * np.exp(-(_FINE**2) / 2)
        sigma, tau = 3 * np.linspace(0.04, 1, 25) ** 3, 2 * np.linspace(0, 1, 10) ** 2
        weight = np.outer(*(np.gradient(each) * np.exp(-(each**2) / 2) for each in (sigma, tau)))
        sigma, tau = np.repeat(sigma, tau.size), np.tile(tau, sigma.size)
        return self.scale * sigma, self.scale * tau, weight.ravel()


@dataclass(frozen=True)
class Posterior:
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
    ) -> Posterior:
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

    def reweighted(self, by_row: Array) -> Posterior:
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
class Walk:
    """A fitted walk, ready to be drawn from.

    Attributes:
        row: By draw, the row of the posterior's grid that holds in it.
        level: By draw, the series' mean over the years. It carries the error that all years
            share, which comes of natural mortality and the return time.
    """

    posterior: Posterior
    row: NDArray[np.intp]
    level: Array

    @classmethod
    def fit(cls, years: Sequence[int], draws: Array, prior: Prior) -> Walk:
        """Fit to reconstructed draws of shape ``(years, draws)``."""
        posterior = Posterior.of(years, *moments(draws[None]), prior)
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
    """Draws of a series, of shape ``(years, draws)``, once each year has learnt from the others.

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
    spreads = noise.clip(0) + _FINE[:, None] ** 2
    spread = spreads[np.argmin((np.log(spreads) + seen**2 / spreads).sum(axis=1))]
    before = np.diag(covariance)
    explained = np.divide(link**2 @ (1 / spread), before, np.zeros_like(before), where=before > 0)
    mean = estimates - link @ (seen / spread)
    return np.asarray(mean[:, None] + errors * np.sqrt(1 - explained.clip(0, 1))[:, None])


def step_correlation(fits: Sequence[Posterior], prior_scale: float) -> float:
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
    mean_walk = Posterior.of(years, estimates[None], noise[None], Prior(prior_scale))
    together = mean_walk.expected(mean_walk.sigma**2)
    steps = np.array([fit.expected(fit.sigma) for fit in fits])
    alone = sum(fit.expected(fit.sigma**2) for fit in fits)
    pairs = steps.sum() ** 2 - steps @ steps
    return float(np.clip((count**2 * together - alone) / pairs, 0, 1))


def conditioned(states: Array, miss: Array) -> Array:
    """Draws of states, conditioned on news: ``miss`` is each draw's error in predicting it.

    Taking out the regression of each state on the miss is exact for Gaussian draws.
    """
    centred = miss - miss.mean()
    slopes = (states - states.mean(axis=-1, keepdims=True)) @ centred / (centred @ centred)
    return np.asarray(states - slopes[..., None] * miss)
