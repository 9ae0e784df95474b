"""Annual series of draws: summing, lagging and stacking them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import TypeAlias

import numpy as np

from bradan import Array, CannotEstimate, Draws, Stock

Series: TypeAlias = dict[int, Draws]

PFA = "pfa"
"""The name, in a history, of pre-fishery abundance."""

_EGG_TO_SEA_YEARS = 2
"""Besides its smolt age, a fish spends one year as an egg and one reaching its first winter."""


def weighted_sum(terms: Iterable[tuple[Draws, float | Array]], unit: str = "fish") -> Draws:
    """The sum of quantities times their factors, draw by draw. It is not held in memory."""
    listed = list(terms)
    return Draws.lazy(lambda: reduce(np.add, (each.values * by for each, by in listed)), unit)


def total(parts: Sequence[Draws]) -> Draws:
    """The sum of quantities, draw by draw."""
    return Draws.lazy(lambda: reduce(np.add, (part.values for part in parts)), parts[0].unit)


def common_years(parts: Iterable[Mapping[int, object]]) -> list[int]:
    """The years that every series has."""
    return sorted(set.intersection(*map(set, parts)))


def totals(parts: Sequence[Mapping[int, Draws]]) -> Series:
    """The sum of series in the years that all of them have, so that none is ever left out."""
    return {year: total([part[year] for part in parts]) for year in common_years(parts)}


def parent_years(year: int, smolt_ages: Mapping[int, float]) -> dict[int, float]:
    """The spawning years behind a year's pre-fishery abundance, each with its share."""
    return {year - age - _EGG_TO_SEA_YEARS: share for age, share in smolt_ages.items()}


def lagged(spawning: Mapping[int, Draws], smolt_ages: Mapping[int, float]) -> Series:
    """Spawners or eggs carried forward to the year of pre-fishery abundance that they produce.

        lagged(y) = sum over smolt ages a of share(a) x spawning(y - a - 2)

    A year with any of its parent years missing is left out (Chaput et al. 2005).
    """
    result: Series = {}
    for earliest in sorted(spawning):
        year = earliest + max(smolt_ages) + _EGG_TO_SEA_YEARS
        parents = parent_years(year, smolt_ages)
        if parents.keys() <= spawning.keys():
            terms = ((spawning[parent], share) for parent, share in parents.items())
            result[year] = weighted_sum(terms, spawning[earliest].unit)
    return result


def stacked(series: Mapping[int, Draws], years: Iterable[int]) -> Array:
    """The draws of some years with shape ``(years, draws)``, or ``(years, 1)`` if all are exact."""
    return np.array(np.broadcast_arrays(*(series[year].values for year in years)))


@contextmanager
def naming(stock: Stock) -> Iterator[None]:
    """Put this stock's name to whatever cannot be estimated, for the total that needed it."""
    try:
        yield
    except CannotEstimate as outcome:
        raise CannotEstimate(outcome.reason, origin=outcome.origin or stock.label) from None
