"""The local level model for many stocks at once, with pooled variances and a shared year effect.

y(t)     = level(t) + noise(t)            noise ~ Normal(0, (1 - share) sd²)
    level(t) = level(t - 1) + step(t)         step  ~ Normal(0, share sd²)

``share`` is the part of a year's surprise that lasts. At 0 the best forecast is the mean of all
years, and at 1 it is last year's value. Arrays over the grid have the shape (share, sd).

Each stock has its own ``share`` and ``sd``, drawn from distributions that all stocks have in
common and that are themselves unknown:

    share  ~ Beta(mean, concentration)        mean uniform; concentration 2, 8 or 32
    log sd ~ Student-t(4, centre, spread)     centre ~ Normal(log 0.5, 1); spread ~ half-Normal(0.5)

The heavy tails keep one erratic counter from widening every other river's forecast. All the
unknowns lie on grids, so the posterior is a sum and each stock is visited once. Arrays over the
common distributions have the shape (distribution of share, distribution of sd).

A surprise z is a year's value less its forecast, in standard deviations. For stock i in year t,

    z(i, t) = (drift + own drift(i)) lag(i, t) + sqrt(r) year(t) + sqrt(1 - r) rest(i, t)

where ``year`` and ``rest`` are standard normal, and r ~ Beta(1, 4) is the correlation between
any two stocks. A drift is a change in log abundance a year. The forecast's level has no trend,
and so falls behind by ``lag`` for each unit of drift: its age in years, over the forecast's
standard deviation. Each kind of drift is, with equal prior odds, absent or Normal(0, 0.05²).
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array, Stream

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


class _Candidates(NamedTuple):
    """The common distributions considered, one to a row, and the log prior of each pair."""

    shares: Array
    sds: Array
    log_prior: Array


def posteriors(likelihoods: Array, teaches: NDArray[np.bool_]) -> Array:
    """Each stock's posterior over (share, sd): its likelihood, times what the others teach."""
    shares, sds, log_prior = _candidates()

    def evidence(likelihood: Array) -> Array:
        return shares @ (likelihood @ sds.T)

    log_common = sum((np.log(evidence(each)) for each in likelihoods[teaches]), start=log_prior)
    common = np.exp(log_common - log_common.max())
    priors = [
        shares.T @ (common / evidence(likelihood) if is_teacher else common) @ sds
        for likelihood, is_teacher in zip(likelihoods, teaches, strict=True)
    ]
    joint = likelihoods * np.array(priors)
    normalised: Array = joint / joint.sum(axis=(1, 2), keepdims=True)
    return normalised


@cache
def _candidates() -> _Candidates:
    mean, concentration = _pairs(SHARES, np.array([2.0, 8.0, 32.0]))
    shares = SHARES ** (mean * concentration - 1) * (1 - SHARES) ** ((1 - mean) * concentration - 1)
    centre, spread = _pairs(np.log(SDS), np.array([0.1, 0.3, 0.5, 0.7, 0.9]))
    sds = (1 + ((np.log(SDS) - centre) / spread) ** 2 / 4) ** -2.5
    log_prior = -((centre - np.log(0.5)) ** 2 + (spread / 0.5) ** 2).T / 2
    return _Candidates(
        shares / shares.sum(axis=1, keepdims=True),
        sds / sds.sum(axis=1, keepdims=True),
        np.repeat(log_prior, len(shares), axis=0),
    )


def _pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """Every combination of two sets of values, as two columns."""
    return np.repeat(first, second.size)[:, None], np.tile(second, first.size)[:, None]


CORRELATIONS: Array = (np.arange(40) + 0.5) / 40
_DRIFT_SD = 0.05
_BATCHES = 8
"""A stream's draws come in this many runs, each an even sample in its own right."""


@dataclass(frozen=True)
class YearEffect:
    """The posterior over `CORRELATIONS`, and each stock's expected drift."""

    posterior: Array
    drifts: Array

    @property
    def correlation(self) -> float:
        """The posterior mean of the correlation between two stocks."""
        return float(self.posterior @ CORRELATIONS)

    def draw(self, shared: Stream) -> tuple[Array, Array]:
        """The part of next year's surprise that stocks share, and the weight of the rest.

        Each draw has its own correlation. Few years or stocks leave that uncertain, and so give
        the year effect heavy tails.
        """
        year, chance = shared.normal().values, shared.uniform().values
        correlation = CORRELATIONS[np.cumsum(self.posterior)[:-1].searchsorted(chance)]
        return np.sqrt(correlation) * year, np.sqrt(1 - correlation)


def fit(surprises: Array, lags: Array, teaches: NDArray[np.bool_]) -> YearEffect:
    """Fit surprises with the shape (year, stock), NaN where missing, from the stocks that teach."""
    is_seen, z = np.isfinite(surprises), np.nan_to_num(surprises)
    count = is_seen[:, teaches].sum(axis=1)
    has_any, stocks = count > 0, np.maximum(count, 1)
    mean = z[:, teaches].sum(axis=1) / stocks
    scatter = np.sum(z[:, teaches] ** 2, axis=1) - count * mean**2

    # A year with one stock says nothing of r: its mean has variance 1, and it has no scatter.
    r = CORRELATIONS[:, None]
    of_mean = r + (1 - r) / stocks
    deviance = (
        np.log(of_mean) + mean**2 / of_mean + (stocks - 1) * np.log(1 - r) + scatter / (1 - r)
    )
    log_posterior = 3 * np.log(1 - CORRELATIONS) - deviance.sum(axis=1) / 2
    posterior = np.exp(log_posterior - log_posterior.max())
    posterior /= posterior.sum()

    correlation, worth = posterior @ CORRELATIONS, discounts(len(z))
    precision = has_any / (correlation + (1 - correlation) / stocks)
    lags = lags * is_seen
    mean_lag = lags[:, teaches].sum(axis=1) / stocks
    weights = worth * precision * mean_lag
    (drift,) = _drifts(np.array([weights @ mean]), np.array([weights @ mean_lag]), slice(None))

    year = (mean - drift * mean_lag) * correlation * precision
    rest, weights = z - drift * lags - year[:, None], worth[:, None] * lags / (1 - correlation)
    own = _drifts(np.sum(weights * rest, axis=0), np.sum(weights * lags, axis=0), teaches)
    return YearEffect(posterior, drift + own)


def _drifts(total: Array, information: Array, teaches: NDArray[np.bool_] | slice) -> Array:
    """The posterior means of slopes whose least-squares estimates are total / information.

    Either all are zero, or none is.
    """
    from scipy.special import expit

    shrunk = total / (information + _DRIFT_SD**-2)
    log_bayes_factors = (total * shrunk - np.log1p(information * _DRIFT_SD**2)) / 2
    drifts: Array = expit(log_bayes_factors[teaches].sum()) * shrunk
    return drifts


def in_step(own: Array, shared: Array, weight: Array) -> tuple[Array, NDArray[np.intp]]:
    """Put a stock's own normal scores in the order of ``shared + weight * own``.

    That sum has the right correlation with other stocks, but is no longer an even sample.
    Reordering gives the one and keeps the other, so the surplus gains no Monte Carlo error.

    Returns:
        The scores, rising within each batch, and the position among them of each draw's score.
        Interpolating at rising scores takes a tenth of the time, so do that before reordering.
    """
    mixed, rising = shared + weight * own, np.empty_like(own)
    positions = np.empty(own.size, dtype=np.intp)
    for start, stop in pairwise(own.size * index // _BATCHES for index in range(_BATCHES + 1)):
        rising[start:stop] = np.sort(own[start:stop])
        positions[start + np.argsort(mixed[start:stop])] = np.arange(start, stop)
    return rising, positions
