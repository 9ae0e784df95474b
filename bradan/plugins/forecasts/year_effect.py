"""What stocks' surprises have in common: good and bad years, and a lasting drift.

A surprise z is a year's value less its forecast, in standard deviations. For stock i in year t,

    z(i, t) = (drift + own drift(i)) lag(i, t) + sqrt(r) year(t) + sqrt(1 - r) rest(i, t)

where ``year`` and ``rest`` are standard normal, and r ~ Beta(1, 4) is the correlation between
any two stocks. A drift is a change in log abundance a year. The forecast's level has no trend,
and so falls behind by ``lag`` for each unit of drift: its age in years, over the forecast's
standard deviation. Each kind of drift is, with equal prior odds, absent or Normal(0, 0.05²).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bradan import Array, Stream
from bradan.plugins.forecasts.local_level import discounts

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


def in_step(own: Array, shared: Array, weight: Array) -> Array:
    """A stock's own normal scores, put in the order of ``shared + weight * own``.

    That sum has the right correlation with other stocks, but is no longer an even sample.
    Reordering gives the one and keeps the other, so the surplus gains no Monte Carlo error.
    """
    mixed, ordered = shared + weight * own, np.empty_like(own)
    for start, stop in pairwise(own.size * index // _BATCHES for index in range(_BATCHES + 1)):
        ordered[start + np.argsort(mixed[start:stop])] = np.sort(own[start:stop])
    return ordered
