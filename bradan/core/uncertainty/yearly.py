"""One uncertain quantity in many years, whose quantiles are worked out for all of them at once."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bradan.core.uncertainty.draws import Array, Draws


@dataclass(frozen=True, eq=False, repr=False)
class YearlyDraws(Mapping[int, Draws]):
    """`Draws` by year that all follow one equation. Begin with `Stream.triangular_by_year`.

    A long history then costs little, since only the years that a forecast reads become `Draws`.
    """

    unit: str
    _years: Collection[int]
    _draws: Callable[[int], Draws]
    _quantiles: Callable[[tuple[float, ...], bool], Array]  # as `Distribution.quantiles`

    def quantiles(self, *probabilities: float) -> Array:
        """A row for each probability, and a column for each year."""
        found = np.empty((len(probabilities), len(self)))
        found[:] = self._quantiles(probabilities, False)
        return found

    def monotone(
        self,
        function: Callable[..., Any],
        *figures: Mapping[int, float],
        falling: bool = False,
        unit: str | None = None,
    ) -> YearlyDraws:
        """As `Draws.monotone`. The function takes each of the year's figures, then the value."""

        made: dict[int, Draws] = {}
        known: dict[tuple[tuple[float, ...], bool], Array] = {}

        def draws(year: int) -> Draws:
            if year not in made:
                of_year = partial(function, *[each[year] for each in figures])
                made[year] = self._draws(year).monotone(of_year, falling=falling, unit=unit)
            return made[year]

        def quantiles(shares: tuple[float, ...], from_above: bool) -> Array:
            if (shares, from_above) not in known:
                years = self._years
                rows = [np.fromiter(map(each.__getitem__, years), float) for each in figures]
                before = self._quantiles(shares, from_above != falling)
                known[shares, from_above] = function(*rows, np.array(before))
            return known[shares, from_above]

        return YearlyDraws(self.unit if unit is None else unit, self._years, draws, quantiles)

    def __getitem__(self, year: int) -> Draws:
        return self._draws(year)

    def __iter__(self) -> Iterator[int]:
        return iter(self._years)

    def __len__(self) -> int:
        return len(self._years)
