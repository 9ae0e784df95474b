"""SciPy's scrambled Sobol set.

Importing ``scipy.stats`` takes longer than assessing a country. So the few points that fix the set
for the default seed are kept in ``sobol.csv``, as SciPy made them. Other seeds ask SciPy.
"""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

SEED = 1
"""The default seed, whose points are kept."""

WIDTH = 16
"""Dimensions in the set. A stream that needs more reuses it, shifted and shuffled anew."""

BITS = 30
"""A coordinate is a whole number of this many binary digits."""


def sobol_set(generator: np.random.Generator, size: int, *, is_default: bool) -> NDArray[np.int32]:
    """The first points, up to the next power of two, with a row for each dimension."""
    doublings = math.ceil(math.log2(size))
    points = _from_kept(doublings) if is_default else _from_scipy(generator, doublings)
    return np.ascontiguousarray(points.T, dtype=np.int32)


class Strata:
    """One dimension of the set, which can be shifted and kept in order with no sorting.

    Its 2^m points lie one in each of 2^m equal strata, so a point's leading m digits are its rank.
    Its other digits are a linear function of those, in the arithmetic of exclusive or. A shift
    therefore changes them alike in every stratum.
    """

    def __init__(self, points: NDArray[np.int32]) -> None:
        self._other_digits = BITS - int(math.log2(points.size))
        self._rising, self._ranks = np.sort(points), points >> self._other_digits

    def shifted(
        self, shift: int, rows: NDArray[np.intp]
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The shifted points in rising order, and the ranks among them of some rows."""
        rising, leading = self._rising, shift >> self._other_digits
        change = rising.item(leading) ^ rising.item(0) ^ shift
        ranks = self._ranks.take(rows, mode="clip")
        ranks ^= leading
        return rising ^ change, ranks


def _from_scipy(generator: np.random.Generator, doublings: int) -> NDArray[np.int32]:
    from scipy.stats import qmc

    points = qmc.Sobol(WIDTH, bits=BITS, rng=generator).random_base2(doublings)
    return np.asarray(points * 2**BITS, dtype=np.int32)


def _from_kept(doublings: int) -> NDArray[np.int32]:
    """From points 0, 1, 2, 4, 8 and so on: each begins a shifted mirror image of all before it."""
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").split()
    first, *starts = np.array([line.split(",") for line in lines], dtype=np.int32)
    points: NDArray[np.int32] = first[np.newaxis]
    for index in range(doublings):
        points = np.concatenate([points, points[::-1] ^ points[-1] ^ starts[index]])
    return points
