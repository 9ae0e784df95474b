"""Uncertain quantities, held as random draws: in one year, or in many."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
"""A NumPy array of floats, usually with one value for each draw."""

_NUMBER = (int, float)


class Distribution:
    """A quantile function. It remembers its answers, since many years may share one triangle."""

    __slots__ = ("_known", "_quantile")

    def __init__(self, quantile: Callable[[float], float]) -> None:
        self._quantile = quantile
        self._known: dict[tuple[tuple[float, ...], bool], list[float]] = {}

    def quantiles(self, shares: tuple[float, ...], from_above: bool) -> list[float]:
        """The values that these shares of it lie below, or above if ``from_above`` is set."""
        if (found := self._known.get((shares, from_above))) is None:
            below = [1 - share for share in shares] if from_above else shares
            found = self._known[shares, from_above] = list(map(self._quantile, below))
        return found


class Draws:
    """An uncertain quantity: one value for each possible world, and a unit.

    Draw *i* is the same world in every stock, so sums and joint probabilities may be taken
    draw by draw. An exact quantity holds one value, which broadcasts against any other.

    A quantity that follows from one known distribution keeps its exact quantiles and is sampled
    only when ``values`` is read. That is what makes forty years of history cheap.
    """

    __slots__ = (
        "_distribution",
        "_falling",
        "_functions",
        "_sample",
        "_sorted",
        "is_exact",
        "unit",
    )
    __array_ufunc__ = None  # so that `array * draws` comes to __rmul__

    unit: str
    is_exact: bool
    _sample: Callable[[], Array]
    _distribution: Distribution | None
    _functions: tuple[Callable[[Any], Any], ...]  # applied in turn to what those two give
    _falling: bool  # whether the functions reverse the order of the values
    _sorted: Array | None  # the values in rising order, once a risk has needed them so

    def __init__(self, values: ArrayLike, unit: str = "fish") -> None:
        array = np.array(values, dtype=np.float64, ndmin=1)
        if array.ndim != 1 or not array.size:
            raise ValueError(f"Draws take one value for each world, not shape {array.shape}.")
        array.flags.writeable = False
        self.unit = unit
        self.is_exact = array.size == 1
        self._sample, self._distribution = lambda: array, None
        self._functions, self._falling, self._sorted = (), False, None

    @classmethod
    def exact(cls, value: float, unit: str = "fish") -> Draws:
        """A quantity known without error."""
        number = float(value)
        draws = cls._deferred(lambda: np.array([number]), Distribution(lambda _: number), unit)
        draws.is_exact = True
        return draws

    @classmethod
    def lazy(cls, compute: Callable[[], Array], unit: str = "fish") -> Draws:
        """A quantity worked out afresh whenever it is read, so that it holds no memory."""
        return cls._deferred(compute, None, unit)

    @classmethod
    def _deferred(
        cls, sample: Callable[[], Array], distribution: Distribution | None, unit: str
    ) -> Draws:
        draws = cls.__new__(cls)
        draws.unit, draws.is_exact = unit, False
        draws._sample, draws._distribution = sample, distribution
        draws._functions, draws._falling, draws._sorted = (), False, None
        return draws

    @property
    def values(self) -> Array:
        """The draws as a NumPy array. Keep it in a variable: each read may sample again."""
        values = self._sample()
        for function in self._functions:
            values = function(values)
        return values

    @property
    def median(self) -> float:
        """The middle value."""
        return self.quantile(0.5)

    def quantile(self, probability: float) -> float:
        """The value that this share of the draws lies below."""
        return self.quantiles(probability)[0]

    def quantiles(self, *probabilities: float) -> list[float]:
        """The values that each of these shares of the draws lies below."""
        if self._distribution:
            shares = tuple(map(float, probabilities))
            found: Iterable[float] = self._distribution.quantiles(shares, self._falling)
            for function in self._functions:
                found = map(function, found)
            return [*map(float, found)]
        values = self.values.copy() if self._sorted is None else self._sorted
        ranks = [round(p * (values.size - 1)) for p in probabilities]
        if self._sorted is None:
            _settle(values, sorted(set(ranks)))
        return [float(values[rank]) for rank in ranks]

    def monotone(
        self, function: Callable[[Any], Any], *, falling: bool = False, unit: str | None = None
    ) -> Draws:
        """Apply a function that only rises (or only falls), keeping exact quantiles exact.

        The function is given plain numbers as well as arrays.
        """
        draws = Draws.__new__(Draws)
        draws.unit, draws.is_exact = self.unit if unit is None else unit, self.is_exact
        draws._sample, draws._distribution, draws._sorted = self._sample, self._distribution, None
        draws._functions, draws._falling = (*self._functions, function), self._falling != falling
        return draws

    def _combine(self, other: Draws | ArrayLike, operation: Callable[[Any, Any], Any]) -> Draws:
        if not isinstance(other, Draws):
            return Draws(operation(self.values, other), self.unit)
        if other.unit != self.unit:
            raise ValueError(f"Cannot combine {self.unit} with {other.unit}. Convert one first.")
        return Draws(operation(self.values, other.values), self.unit)

    def __add__(self, other: Draws | ArrayLike) -> Draws:
        if isinstance(other, _NUMBER):
            return self.monotone(partial(operator.add, other))
        return self._combine(other, operator.add)

    __radd__ = __add__

    def __sub__(self, other: Draws | ArrayLike) -> Draws:
        if isinstance(other, _NUMBER):
            return self + -other
        return self._combine(other, operator.sub)

    def __mul__(self, factor: ArrayLike) -> Draws:
        if isinstance(factor, _NUMBER):
            return self.monotone(partial(operator.mul, factor), falling=factor < 0)
        return Draws(self.values * np.asarray(factor, dtype=np.float64), self.unit)

    __rmul__ = __mul__

    def __truediv__(self, divisor: ArrayLike) -> Draws:
        if isinstance(divisor, _NUMBER):
            return self.monotone(lambda value: value / divisor, falling=divisor < 0)
        return Draws(self.values / np.asarray(divisor, dtype=np.float64), self.unit)

    def __repr__(self) -> str:
        low, median, high = self.quantiles(0.025, 0.5, 0.975)
        spread = "" if self.is_exact else f", 95% within {low:.4g} to {high:.4g}"
        return f"<Draws {median:.4g} {self.unit}{spread}>"


def in_rising_order(draws: Draws) -> Array:
    """The values, sorted. They are kept, so that later quantiles need no sorting."""
    if draws._sorted is None:
        draws._sorted = np.sort(draws.values)
    return draws._sorted


def _settle(values: Array, ranks: list[int]) -> None:
    """Put the values of some ranks where sorting would, in under half its time.

    NumPy is quick to partition only at one rank, so take the middle one and then each side.
    """
    if ranks:
        middle = len(ranks) // 2
        rank = ranks[middle]
        values.partition(rank)
        _settle(values[:rank], ranks[:middle])
        _settle(values[rank + 1 :], [each - rank - 1 for each in ranks[middle + 1 :]])


@dataclass(frozen=True, eq=False, repr=False)
class YearlyDraws(Mapping[int, Draws]):
    """`Draws` by year that all follow one equation. Begin with `Stream.triangular_by_year`.

    A year's draws are made only when that year is read.
    """

    unit: str
    _years: Collection[int]
    _draws: Callable[[int], Draws]

    def monotone(
        self,
        function: Callable[..., Any],
        *figures: Mapping[int, float],
        falling: bool = False,
        unit: str | None = None,
    ) -> YearlyDraws:
        """As `Draws.monotone`. The function takes each of the year's figures, then the value."""

        def draws(year: int) -> Draws:
            of_year = partial(function, *[each[year] for each in figures])
            return self._draws(year).monotone(of_year, falling=falling, unit=unit)

        return YearlyDraws(self.unit if unit is None else unit, self._years, draws)

    def __getitem__(self, year: int) -> Draws:
        return self._draws(year)

    def __iter__(self) -> Iterator[int]:
        return iter(self._years)

    def __len__(self) -> int:
        return len(self._years)
