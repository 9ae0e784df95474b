"""How well a strategy did. Futures are added one at a time, so more of them take no more memory."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan.core.draws.draws import Array
from bradan.core.results.evaluation import MEASURES, QUANTILES

_JUST = 1 - 1e-9
"""Spawners that are at the limit but for rounding have met it."""
_UNSEEN_YEARS = 5
_EDGES = np.geomspace(1 / 128, 32, 400)


class FutureScores(NamedTuple):
    """The measures of one future, by arm and stock. An extra last stock is the total of all.

    Each measure is the sum over futures of ``amounts``, over the sum of ``bases``.

    Attributes:
        spawners: As a multiple of the true limit, with a further axis for the year.
    """

    amounts: Array
    bases: Array
    spawners: Array


def score(paths: Array, limits: Array, parents: Array, own: list[int], rivers: int) -> FutureScores:
    """Measure one future.

    Args:
        paths: Each field of `StockYear`, by arm, stock and year.
        limits: The true limit, by arm and stock.
        parents: Each stock's spawners in the last real year.
        own: For each arm, the one with the project's own strategy in the same scenario.
    """
    returns, spawners, catch, status, is_open, is_unseen = paths
    need = limits[..., np.newaxis]
    is_under = spawners < _JUST * need
    risk, mean_catch = is_under.mean(axis=2), catch.mean(axis=2)
    fell, recovered, took = _recovery(parents < _JUST * limits, is_under)
    ratios = {
        "p_below_limit": (risk, 1),
        "mean_catch": (mean_catch, 1),
        "share_open": (is_open.mean(axis=2), 1),
        "p_below_half": ((spawners < _JUST * need / 2).any(axis=2), 1),
        "catch_cv": (catch.std(axis=2), mean_catch),
        "status_changes": (np.count_nonzero(np.diff(status), axis=2), status.shape[2] - 1),
        "wrong_openings": ((is_open * (returns < _JUST * need)).mean(axis=2), 1),
        "wrong_closures": (((1 - is_open) * (returns >= need + 1)).mean(axis=2), 1),
        "p_recovery": (recovered, fell),
        "years_to_recover": (took, recovered),
        "share_unassessed": ((status < 0).mean(axis=2), 1),
        "p_closed_unseen": (is_unseen[..., -_UNSEEN_YEARS:].all(axis=2), 1),
        "risk_change": (risk - risk[own], 1),
        "catch_change": (mean_catch - mean_catch[own], 1),
    }
    parts = np.empty((2, len(MEASURES), *limits.shape))
    for index, name in enumerate(MEASURES):
        parts[0, index], parts[1, index] = ratios[name]
    totals = parts.sum(axis=3, keepdims=True)
    for name in ("mean_catch", "catch_change"):  # a river's sea ages add up to its catch
        totals[1, list(MEASURES).index(name)] = rivers
    amounts, bases = np.concatenate([parts, totals], axis=3)
    together = spawners.sum(axis=1, keepdims=True) / need.sum(axis=1, keepdims=True)
    return FutureScores(amounts, bases, np.concatenate([spawners / need, together], axis=1))


def _recovery(starts_under: NDArray[np.bool], is_under: NDArray[np.bool]) -> tuple[Any, Any, Any]:
    """Whether a stock was ever under its limit, whether it then got back, and in how many years."""
    is_under = np.concatenate([starts_under[..., np.newaxis], is_under], axis=2)
    is_back = np.logical_or.accumulate(is_under, axis=2) & ~is_under
    recovered = is_back.any(axis=2)
    took = (is_back.argmax(axis=2) - is_under.argmax(axis=2)) * recovered
    return is_under.any(axis=2), recovered, took


class RunningMeasures:
    """Running sums for the measures, and a histogram of each year's spawners for their spread."""

    def __init__(self, arms: int, stocks: int, years: int) -> None:
        self._futures = 0
        self._sums = np.zeros((5, len(MEASURES), arms, stocks + 1))
        shape = (arms, stocks + 1, years)
        self._total = np.zeros(shape)
        self._least, self._most = np.full(shape, np.inf), np.zeros(shape)
        self._counts = np.zeros((self._total.size, _EDGES.size + 1), dtype=np.int32)

    @staticmethod
    def bytes_for(arms: int, stocks: int, years: int) -> int:
        """The bytes that these sums and their rows of results take, for any number of futures."""
        return arms * (stocks + 1) * years * (4 * _EDGES.size + 1000)

    def add(self, scores: FutureScores) -> None:
        """Count one more future."""
        amounts, bases, spawners = scores
        self._futures += 1
        self._sums += [amounts, bases, amounts**2, amounts * bases, bases**2]
        self._total += spawners
        np.minimum(self._least, spawners, out=self._least)
        np.maximum(self._most, spawners, out=self._most)
        self._counts[np.arange(spawners.size), _EDGES.searchsorted(spawners.ravel())] += 1

    def measures(self) -> dict[str, Array]:
        """Each measure and its standard error, by arm and stock, or NaN if it has no value.

        For m = sum(a) / sum(b) over n futures, the error is that of a ratio estimator:

            se = sqrt(n / (n - 1) x sum((a - m b)²)) / sum(b)

        Stocks are summed within each future first, so it allows for their moving together.
        """
        a, b, aa, ab, bb = self._sums
        with np.errstate(divide="ignore", invalid="ignore"):
            means, n = a / b, np.float64(self._futures)
            squares = aa - 2 * means * ab + means**2 * bb
            squares[squares < 1e-12 * aa] = 0  # only rounding is left
            errors = np.sqrt(n / (n - 1) * squares) / b
        columns: dict[str, Array] = {}
        for name, mean, error in zip(MEASURES, means, errors, strict=True):
            columns |= {name: mean, f"{name}_se": error}
        return columns

    def spawners(self) -> dict[str, Array]:
        """The mean and the quantiles of spawners, by arm, stock and year.

        A quantile is read from bins that are 2% wide, and kept within the values that were seen.
        """
        quantiles = np.array(list(self._quantiles())).T.reshape(-1, *self._total.shape)
        return {"mean": self._total / self._futures, **dict(zip(QUANTILES, quantiles, strict=True))}

    def _quantiles(self) -> Iterator[Array]:
        wanted = self._futures * np.array(list(QUANTILES.values()))
        cells = zip(self._counts, self._least.flat, self._most.flat, strict=True)
        for counts, least, most in cells:
            edges = np.concatenate([[least], _EDGES.clip(least, most), [most]])
            yield np.interp(wanted, np.concatenate([[0], counts.cumsum()]), edges)
