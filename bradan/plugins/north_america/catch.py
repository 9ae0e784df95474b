"""From tonnes at West Greenland to fish, and from the continent's fish to each region's."""

from typing import NamedTuple

import numpy as np

from bradan import Array, CannotEstimate, Message, Stock, Study
from bradan.plugins.marine import characteristics, common_years, fish_per_tonne, stacked
from bradan.plugins.north_america.reconstruction import lagged_spawners
from bradan.plugins.north_america.regions import regions

_OLDEST_SHARES = 10
"""The newest year behind the regions' shares may be this many years old, and no more."""


class Allocation(NamedTuple):
    """Each region's share of the fish, and the years of lagged spawners that it rests on."""

    shares: dict[Stock, Array]
    years: list[int]


def greenland_fish_per_tonne(study: Study) -> tuple[Array, Array]:
    """North American and European 1SW fish in a tonne (Chaput et al. 2005).

    For the continent C, fish = 1000 propC / (ACF (propNA WtNA + propE WtE)), with the mean
    weights Wt in kg and ACF the correction for older fish.
    """
    names = ("american_share", "american_kg", "european_kg", "age_correction")
    american, american_kg, european_kg, correction = characteristics(
        study, "greenland_characteristics", *names
    )
    weight_kg = correction * (american * american_kg + (1 - american) * european_kg)
    return fish_per_tonne(american, weight_kg), fish_per_tonne(1 - american, weight_kg)


def allocate(study: Study, count: int) -> Allocation:
    """Each region's share of all lagged spawners, as a mean of this many latest years."""
    series = {region.stock: lagged_spawners(region) for region in regions(study)}
    years = [year for year in common_years(series.values()) if year <= study.year][-count:]
    if len(years) < count:
        raise CannotEstimate(
            Message(
                "sharing the fish among the regions takes {fewest} years in which all their "
                "parents are known, and there are {count}",
                fewest=count,
                count=len(years),
            )
        )
    if study.year - years[-1] > _OLDEST_SHARES:
        raise CannotEstimate(
            Message(
                "the regions' shares would rest on the parents of the fish of {years:years}, "
                "which is too long ago",
                years=years,
            )
        )
    spawners = np.array(np.broadcast_arrays(*(stacked(each, years) for each in series.values())))
    if not (whole := spawners.sum(axis=0)).all():
        raise CannotEstimate(
            Message("it may have had no fish or no eggs in {years:years}", years=years)
        )
    return Allocation(dict(zip(series, (spawners / whole).mean(axis=1), strict=True)), years)
