"""Biomass against the spawning target, in one year and over four."""

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

import numpy as np

from bradan import Array

MEAN_YEARS = 4


class Attainment(NamedTuple):
    """How a year's biomass S stands to the target G. All three are shares, not per cent.

    Attributes:
        chance: The share of draws with S > G.
        capped: The mean of min(1, S/G), so that no surplus makes up for a shortfall.
        uncapped: The mean of S/G.
    """

    chance: float
    capped: float
    uncapped: float


def attainment(biomass_kg: Array, target_kg: Array) -> Attainment:
    """Compare the two, draw by draw."""
    ratio = biomass_kg / target_kg
    sums = np.count_nonzero(ratio > 1), np.minimum(ratio, 1).sum(), ratio.sum()
    return Attainment._make(float(each) / ratio.size for each in sums)


def four_year_means(yearly: Mapping[int, float], first: int, last: int) -> dict[int, float]:
    """The mean of each year and the three before, from the fourth year of the records.

    A year with no estimate is left out of the mean, and four such years have none.
    """
    means = {}
    for year in range(first + MEAN_YEARS - 1, last + 1):
        if known := [yearly[y] for y in years_to(year) if y in yearly]:
            means[year] = fmean(known)
    return means


def years_to(year: int) -> range:
    """The four years that end with this one."""
    return range(year - MEAN_YEARS + 1, year + 1)
