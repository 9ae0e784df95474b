"""The mean weight of counted fish, which is taken from the catch."""

from collections.abc import Sequence

import numpy as np

from bradan import Array
from bradan.plugins.norway.series import Series

ENOUGH_FISH = 5
POOLED_YEARS = 5


def mean_weights(years: Array, kg: Array, fish: Array) -> Array:
    """w, the mean weight in kg of one size class in each year, from the river's own catch.

    With W = KW + RW and n = K + R, it is W/n. A year is thin if W = 0 or n < 5. It then takes
    ΣW/Σn over the five nearest years with W > 0, earlier or later, with ties to the earlier; or
    over all years, if fewer than five have W > 0. It is NaN if the whole series has under five
    fish, or no weights.
    """
    if fish.sum() < ENOUGH_FISH or not kg.any():
        return np.full(years.size, np.nan)
    weighed = np.flatnonzero(kg > 0)
    if weighed.size < POOLED_YEARS:
        pools = np.tile(np.arange(years.size), (years.size, 1))
    else:
        distance = np.abs(years[:, np.newaxis] - years[weighed])
        pools = weighed[np.argsort(distance, kind="stable")[:, :POOLED_YEARS]]
    thin = (kg == 0) | (fish < ENOUGH_FISH)
    return np.where(thin, _ratio(kg[pools].sum(1), fish[pools].sum(1)), _ratio(kg, fish))


def river_weights(series: Series) -> Array:
    """`mean_weights` by year and size class. Fish whose number or weight is blank are left out."""
    unweighed = np.isnan(series.killed + series.killed_kg)
    kg = np.where(unweighed, 0, series.killed_kg) + np.nan_to_num(series.released_kg)
    fish = np.where(unweighed, 0, series.killed) + np.nan_to_num(series.released)
    return np.column_stack([mean_weights(series.years, kg[:, i], fish[:, i]) for i in range(3)])


def regional_weights(rivers: Sequence[Series]) -> dict[int, Array]:
    """The weight in kg of each size class by year, for rivers with too few fish of their own.

    It is ΣW/Σn over the region's rivers. If an input to those sums is missing, or they hold no
    fish, it is the mean of the region's other annual values.
    """
    years, index = np.unique(np.concatenate([s.years for s in rivers]), return_inverse=True)
    kg, fish = np.zeros((2, years.size, 3))
    np.add.at(kg, index, np.concatenate([s.killed_kg + s.released_kg for s in rivers]))
    np.add.at(fish, index, np.concatenate([s.killed + s.released for s in rivers]))
    annual = _ratio(kg, fish)
    usual = _ratio(np.nansum(annual, axis=0), np.isfinite(annual).sum(axis=0, dtype=float))
    return dict(zip(map(int, years), np.where(np.isnan(annual), usual, annual), strict=True))


def _ratio(kg: Array, fish: Array) -> Array:
    """Weight over number, or NaN unless both are above zero."""
    known = (kg > 0) & (fish > 0)
    ratio: Array = np.divide(kg, fish, out=np.full(kg.shape, np.nan), where=known)
    return ratio
