"""Partial pooling of the local level model's variances across stocks.

Each stock has its own ``share`` and ``sd``, drawn from distributions that all stocks have in
common and that are themselves unknown:

    share  ~ Beta(mean, concentration)        mean uniform; concentration 2, 8 or 32
    log sd ~ Student-t(4, centre, spread)     centre ~ Normal(log 0.5, 1); spread ~ half-Normal(0.5)

The heavy tails keep one erratic counter from widening every other river's forecast. All the
unknowns lie on grids, so the posterior is a sum and each stock is visited once. Arrays over the
common distributions have the shape (distribution of share, distribution of sd).
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array
from bradan.plugins.forecasts.local_level import SDS, SHARES


class _Candidates(NamedTuple):
    """The common distributions considered, one to a row, and the log prior of each pair."""

    shares: Array
    sds: Array
    log_prior: Array


def posteriors(likelihoods: Array, teaches: NDArray[np.bool_]) -> Array:
    """Each stock's posterior over (share, sd): its likelihood, times what the others teach."""
    shares, sds, log_prior = _candidates()

    def evidence(likelihood: Array) -> Array:
        return shares @ likelihood @ sds.T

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
