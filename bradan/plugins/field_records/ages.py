"""Sea ages from the time of year, and from the weights in logbooks (White et al. 2016)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from bradan import Array, Case, Row


def msw_shares(case: Case, last_spring_month: int) -> list[float]:
    """The MSW share of each month from January: the river's own, or else all of spring's fish."""
    own = {row.month: row.msw_share for row in case.rows("monthly_sea_ages")}
    return [own.get(month, float(month <= last_spring_month)) for month in range(1, 13)]


def whole_fish(total: float, msw: float) -> dict[str, int]:
    """Whole numbers by sea age that add up to the rounded total."""
    older = min(max(round(msw), 0), round(total))
    return {"1SW": round(total) - older, "MSW": older}


_Z90 = NormalDist().inv_cdf(0.9)


class Percentiles(NamedTuple):
    """The 10th, 50th and 90th percentiles."""

    p10: float
    p50: float
    p90: float


class AgeClass(NamedTuple):
    """The weights of the fish of one sea age."""

    weighed: int
    median_kg: float
    sd_kg: float

    @property
    def weight_kg(self) -> Percentiles:
        """Of a normal distribution about the median, kept from falling below zero."""
        spread = _Z90 * self.sd_kg
        return Percentiles(max(self.median_kg - spread, 0), self.median_kg, self.median_kg + spread)


@dataclass(frozen=True)
class SeaAges:
    """The make-up of a river's run.

    Attributes:
        fecundity_1sw: Eggs per female, as is ``fecundity_msw``.
        basis: What set the share: the river's ``weights`` or ``dates``, or ``national`` values,
            which then serve for the weights too.
    """

    share_msw: Percentiles
    fecundity_1sw: Percentiles
    fecundity_msw: Percentiles
    one_sw: AgeClass
    msw: AgeClass
    basis: Literal["weights", "dates", "national"]


def age_classes(
    fish: Sequence[Row], split_kg: float, fewest: int
) -> tuple[AgeClass, AgeClass] | None:
    """The light and the heavy fish, or None if either class has too few weights.

    A row of several fish is passed over: its weight may be their total or their mean.
    """
    weights = np.array([row.weight_kg for row in fish if row.weight_kg and row.fish == 1])
    light, heavy = weights[weights < split_kg], weights[weights >= split_kg]
    if min(light.size, heavy.size) < fewest:
        return None
    return _described(light), _described(heavy)


def _described(weights: Array) -> AgeClass:
    return AgeClass(weights.size, float(np.median(weights)), float(weights.std(ddof=1)))


def fecundity(weight_kg: Percentiles, intercept: float, slope: float) -> Percentiles:
    """Eggs = intercept + slope x kg: White et al.'s equation 1."""
    return Percentiles(*(intercept + slope * kg for kg in weight_kg))


def share(some: int, of: int) -> Percentiles:
    """A share, with the ends of Wilson's 80% interval for its sampling error."""
    z2 = _Z90**2
    centre = (some + z2 / 2) / (of + z2)
    half = _Z90 * sqrt(some * (of - some) / of + z2 / 4) / (of + z2)
    return Percentiles(min(centre - half, some / of), some / of, min(centre + half, 1))
