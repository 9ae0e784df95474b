"""The local level model, solved on a grid of its variances for many stocks at once.

    y(t)     = level(t) + noise(t)            noise ~ Normal(0, (1 - share) sd²)
    level(t) = level(t - 1) + step(t)         step  ~ Normal(0, share sd²)

``share`` is the part of a year's surprise that lasts. At 0 the best forecast is the mean of all
years, and at 1 it is last year's value. Arrays over the grid have the shape (share, sd).
"""

from dataclasses import dataclass

import numpy as np

from bradan import Array

SHARES: Array = (np.arange(12) + 0.5) / 12
SDS: Array = np.geomspace(0.05, 3.0, 36)

DISCOUNT = 0.95
"""What a year's evidence is worth beside the next year's, since rivers and their records change."""

_KNOTS = np.sinh(np.linspace(-3.5, 3.5, 73))
"""In standard deviations: close at the centre, and far enough out for a mixture's widest part."""


@dataclass(frozen=True)
class Filtered:
    """Each year's forecast from the years before, with the shape (year, stock, share).

    Variances are in units of sd². The last year is the one to be forecast.

    Attributes:
        level: The expected value.
        variance: The variance of the value.
        surprise: The value less ``level``. It is NaN in a stock's first year, and without a value.
        gain: The weight that the year's value gets in the next level.
    """

    level: Array
    variance: Array
    surprise: Array
    gain: Array

    def likelihoods(self) -> Array:
        """The discounted likelihood, with the shape (stock, share, sd) and a maximum of one."""
        worth = discounts(len(self.level))[:, None, None] * np.isfinite(self.surprise)
        count, log_variances, squares = (
            np.sum(worth * term, axis=0)[..., None]
            for term in (
                1,
                np.log(self.variance),
                np.nan_to_num(self.surprise) ** 2 / self.variance,
            )
        )
        deviance = log_variances + count * np.log(SDS**2) + squares / SDS**2
        likelihoods: Array = np.exp((deviance.min(axis=(1, 2), keepdims=True) - deviance) / 2)
        return likelihoods

    def lags(self) -> Array:
        """How many years each level lags a steady trend: the mean age of what it rests on."""
        lags = np.ones_like(self.gain)
        for year, gain in enumerate(self.gain[:-1]):
            lags[year + 1] += (1 - gain) * lags[year]
        return lags

    def weights(self) -> Array:
        """What each year's value contributes to the last level."""
        kept = np.cumprod(1 - self.gain[:0:-1], axis=0)[::-1]
        return self.gain[:-1] * kept


def discounts(years: int) -> Array:
    """The worth of each year's evidence, oldest first. The year before the last counts in full."""
    return DISCOUNT ** np.arange(years - 2.0, -2, -1)


def kalman_filter(values: Array) -> Filtered:
    """Filter series with the shape (year, stock), from a flat prior on each first level.

    The level goes on wandering through a missing year, NaN, so a gap widens what follows it.
    """
    is_seen = np.isfinite(values)[..., None]
    is_first = is_seen & (np.cumsum(is_seen, axis=0) == 1)
    seen, noise = np.nan_to_num(values)[..., None], 1 - SHARES
    levels, variances, gains = np.empty((3, *values.shape, SHARES.size))
    level = uncertainty = np.zeros_like(levels[0])
    for year in range(len(values)):
        uncertainty = uncertainty + SHARES
        levels[year], variances[year] = level, uncertainty + noise
        gains[year] = gain = np.where(
            is_first[year], 1, uncertainty / variances[year] * is_seen[year]
        )
        level = level + gain * (seen[year] - level)
        uncertainty = np.where(is_seen[year], gain * noise, uncertainty)
    return Filtered(levels, variances, np.where(is_seen & ~is_first, seen - levels, np.nan), gains)


def predictive_quantiles(level: Array, variance: Array, posterior: Array, scores: Array) -> Array:
    """Quantiles of one stock's forecast at these normal scores, averaged over the variances.

    The forecast is a mixture of one normal for each grid point. Inverting it takes a single
    Sobol dimension, where picking a grid point and then a value would take two.
    """
    from scipy.special import ndtr, ndtri

    share, sd = np.nonzero(posterior > 1e-4 * posterior.max())
    weights = posterior[share, sd] / posterior[share, sd].sum()
    means, spreads = level[share], np.sqrt(variance[share]) * SDS[sd]
    knots = weights @ means + weights @ spreads * _KNOTS
    below = np.sum(ndtr((knots[:, None] - means) / spreads) * weights, axis=1)
    quantiles: Array = np.interp(scores, ndtri(below.clip(1e-12, 1 - 1e-12)), knots)
    return quantiles
