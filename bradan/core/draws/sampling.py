"""Named, repeatable streams of random draws.

Importing ``scipy.stats`` takes longer than assessing a country. So the few points that fix the set
for the default seed are kept in ``sobol.csv``, as SciPy made them. Other seeds ask SciPy.

One scrambled Sobol set is made for a seed. Each stream then applies its own digital shift, which
keeps the set evenly spread, and its own shuffle of the rows. Without the shuffle, draw *i* of one
stock would be tied to draw *i* of the next and joint probabilities would be wrong.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bradan.core.draws.draws import Array, Distribution, Draws, YearlyDraws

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
    """The default seed's set, rebuilt from points 0, 1, 2, 4, 8 and so on in ``sobol.csv``.

    The points from 2^k to 2^(k+1) are the first 2^k in reverse order, with one digital shift.
    """
    lines = Path(__file__).with_name("sobol.csv").read_text(encoding="utf-8").split()
    first, *starts = np.array([line.split(",") for line in lines], dtype=np.int32)
    points: NDArray[np.int32] = first[np.newaxis]
    for index in range(doublings):
        points = np.concatenate([points, points[::-1] ^ points[-1] ^ starts[index]])
    return points


_Whole: TypeAlias = NDArray[np.integer[Any]]

STEPS = 2**BITS
"""The number of values that a uniform draw can take."""

BATCHES = 8
"""Rows are shuffled within this many batches, whose spread measures Monte Carlo error."""


@lru_cache(maxsize=4)
def batches(size: int) -> tuple[slice, ...]:
    """The runs of consecutive draws that are each an even sample in their own right."""
    edges = [size * index // BATCHES for index in range(BATCHES + 1)]
    return tuple(slice(start, stop) for start, stop in pairwise(edges))


class Sampler(NamedTuple):
    """The source of every stream in a run."""

    seed: int
    size: int
    kind: Literal["sobol", "random"] = "sobol"

    def generator(self, *name: object) -> np.random.Generator:
        """A pseudo-random generator fixed by the seed and a name."""
        digest = hashlib.blake2b(repr((self.seed, *name)).encode(), digest_size=16).digest()
        return np.random.default_rng(int.from_bytes(digest, "big"))

    def column(self, name: str, dimension: int) -> Array:
        """One dimension of a named stream, strictly between 0 and 1."""
        if self.kind == "random":
            return _uniforms(self._random(name, dimension))
        group, index = divmod(dimension, WIDTH)
        order, shifts = _scramble(self, name, group)
        return _uniforms(_sobol(self)[index].take(order, mode="clip") ^ shifts[index])

    def ranked(self, name: str, dimension: int) -> tuple[_Whole, _Whole]:
        """Whole numbers p in rising order, and the positions among them of the draws of `column`.

        A draw is (p + 1/2) / `STEPS`.
        """
        if self.kind == "random":
            return np.unique(self._random(name, dimension), return_inverse=True)
        group, index = divmod(dimension, WIDTH)
        order, shifts = _scramble(self, name, group)
        return _strata(self, index).shifted(shifts[index], order)

    def _random(self, name: str, dimension: int) -> _Whole:
        return self.generator(name, dimension).integers(STEPS, size=self.size)


def _uniforms(points: _Whole) -> Array:
    values = points.astype(np.float64)
    values += 0.5
    values *= 1 / STEPS
    return values


@lru_cache(maxsize=4)
def _sobol(sampler: Sampler) -> NDArray[np.int32]:
    return sobol_set(sampler.generator("sobol"), sampler.size, is_default=sampler.seed == SEED)


@lru_cache(maxsize=4 * WIDTH)
def _strata(sampler: Sampler, index: int) -> Strata:
    return Strata(_sobol(sampler)[index])


@lru_cache(maxsize=64)
def _scramble(sampler: Sampler, name: str, group: int) -> tuple[NDArray[np.intp], list[int]]:
    """A stream's order of the rows and its digital shifts, for one group of `WIDTH` dimensions."""
    generator = sampler.generator(name, "scramble", group)
    order = np.arange(sampler.size)
    for batch in batches(sampler.size):
        generator.shuffle(order[batch])
    return order, generator.integers(STEPS, size=WIDTH).tolist()


class Stream:
    """Random draws fixed by the seed and a name. Each call takes the next, independent dimension.

    The first sixteen dimensions are the most evenly spread, so draw what matters most first.
    """

    __slots__ = ("_name", "_sampler", "_taken")

    def __init__(self, sampler: Sampler, name: str) -> None:
        self._sampler, self._name, self._taken = sampler, name, 0

    @property
    def size(self) -> int:
        """The number of draws in the run."""
        return self._sampler.size

    def uniform(self, low: float = 0.0, high: float = 1.0, unit: str = "") -> Draws:
        """Equally likely anywhere between two values."""
        return self._draw(_Inverse(lambda u: low + (high - low) * u, low == high), unit)

    def triangular(self, low: float, mode: float, high: float, unit: str = "") -> Draws:
        """A triangle with the given minimum, mode and maximum."""
        return self._draw(_triangular(float(low), float(mode), float(high)), unit)

    def triangular_by_year(
        self, corners: Mapping[int, tuple[float, float, float]], unit: str = ""
    ) -> YearlyDraws:
        """A triangle for each year, from its minimum, mode and maximum.

        The draws are those of calling `triangular` for each year in turn, newest first.
        """
        newest_first, first = sorted(corners, reverse=True), self._taken
        self._taken += len(corners)
        triangles = {each: _triangular(*map(float, each)) for each in set(corners.values())}

        def draws(year: int) -> Draws:
            triangle = triangles[corners[year]]
            return self._dimension(first + newest_first.index(year), triangle, unit)

        return YearlyDraws(unit, corners.keys(), draws)

    def normal(self, mean: float = 0.0, sd: float = 1.0, unit: str = "") -> Draws:
        """A normal distribution."""
        from scipy.special import ndtri

        return self._draw(_Inverse(lambda u: mean + sd * ndtri(u), sd == 0), unit)

    def uniforms(self, count: int) -> Array:
        """Independent uniforms on (0, 1), with shape ``(count, size)``."""
        return np.array([self.uniform().values for _ in range(count)]).reshape(count, self.size)

    def generator(self) -> np.random.Generator:
        """A NumPy generator, for distributions that are awkward to invert."""
        return self._sampler.generator(self._name, "generator", self._next())

    def _next(self) -> int:
        self._taken += 1
        return self._taken - 1

    def _draw(self, inverse: _Inverse, unit: str) -> Draws:
        return self._dimension(self._next(), inverse, unit)

    def _dimension(self, dimension: int, inverse: _Inverse, unit: str) -> Draws:
        if inverse.is_exact:
            return Draws.exact(inverse.quantiles((0.5,), False)[0], unit)
        sample = partial(inverse.sample, self._sampler, self._name, dimension)
        return Draws._deferred(sample, inverse, unit)


class _Inverse(Distribution):
    """A distribution that is sampled by putting uniforms through its quantile function."""

    __slots__ = ("is_exact",)

    def __init__(self, quantile: Callable[[Any], Any], is_exact: bool) -> None:
        super().__init__(quantile)
        self.is_exact = is_exact

    def sample(self, sampler: Sampler, name: str, dimension: int) -> Array:
        quantile: Callable[[Any], Any] = self._quantile
        values: Array = quantile(sampler.column(name, dimension))
        return values


class _Triangle(_Inverse):
    """A triangular distribution.

    It is sampled in rising order, so that each side's equation is applied to one slice of draws.
    """

    __slots__ = ("_corners",)

    def __init__(self, low: float, mode: float, high: float) -> None:
        super().__init__(partial(_triangle, low, mode, high), low == high)
        self._corners = low, mode, high

    def sample(self, sampler: Sampler, name: str, dimension: int) -> Array:
        """As `_triangle`, in place and in steps of 1 / `STEPS`."""
        (low, mode, high), (points, ranks) = self._corners, sampler.ranked(name, dimension)
        width, values = high - low, points.astype(np.float64)
        peak = values.searchsorted((mode - low) / width * STEPS - 0.5)
        left, right = values[:peak], values[peak:]
        left += 0.5
        left *= width * (mode - low) / STEPS
        np.subtract(STEPS - 0.5, right, right)
        right *= width * (high - mode) / STEPS
        np.sqrt(values, values)
        left += low
        np.subtract(high, right, right)
        return values.take(ranks, mode="clip")


@lru_cache(maxsize=64)
def _triangular(low: float, mode: float, high: float) -> _Inverse:
    if not low <= mode <= high:
        raise ValueError(f"A triangle needs low <= mode <= high, not {low}, {mode}, {high}.")
    return _Triangle(low, mode, high)


def _triangle(low: float, mode: float, high: float, u: float) -> float:
    """The triangular quantile function."""
    width = high - low
    if u * width < mode - low:
        return low + math.sqrt(u * width * (mode - low))
    return high - math.sqrt((1.0 - u) * width * (high - mode))
