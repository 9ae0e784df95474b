"""A river's random draws, and the biomass that they give in each year."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bradan import Array, Draws
from bradan.plugins.norway import biomass
from bradan.plugins.norway.branches import Branches

UNIT = "kg"

UNIFORMS = 15
"""Each size class takes two for its rate, two for its female share and one for its escapees."""

SINGLE: Any = np.float32
"""Seven digits are ample for a weight of fish, and take half the time. Scalars must be Python's
own, since NumPy's would bring the double precision back."""

_STEPS = 1024
"""The escapees in a catch are drawn from this many quantiles of their distribution."""


class _ClassDraws(NamedTuple):
    lesser: Array
    greater: Array
    female_error: Array
    farmed_step: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class RiverSampler:
    """Draws a river's biomass on demand, since a nation's draws would fill a gigabyte.

    The uniforms are in random order, so a year gets draws that are independent of other years'
    by starting at its own place in them. That costs nothing, where new ones would cost more
    than the whole calculation.
    """

    branches: Branches
    uniforms: Sequence[Draws]
    release_mortality: Array

    def biomass(self, index: int, *, keep: bool) -> Draws:
        """The kg of spawning females, of all sizes, in the year at this index of the series.

        Draws that will be wanted again after other rivers' are worth the memory to ``keep``.
        """
        draw = partial(_biomass, self, index)
        drawn = cache(draw) if keep else draw
        return Draws.lazy(lambda: drawn().astype(np.float64), UNIT)


@lru_cache(maxsize=1)
def _class_draws(river: RiverSampler) -> list[_ClassDraws]:
    """Each class's draws, twice end to end so that a year's are one slice."""
    uniforms = np.array([each.values for each in river.uniforms], dtype=SINGLE)
    return [
        _ClassDraws(
            np.minimum(a, b),
            np.maximum(a, b),
            biomass.FEMALE_SHARE_ERROR * (c + d - 1),
            (e * _STEPS).astype(np.intp),
        )
        for a, b, c, d, e in np.tile(uniforms, 2).reshape(3, 5, -1)
    ]


@lru_cache(maxsize=64)
def _biomass(river: RiverSampler, index: int) -> Array:
    branches, draws = river.branches, river.release_mortality.size
    start = int(branches.series.years[index]) % draws
    total = np.zeros(draws, SINGLE)
    for size, whole in enumerate(_class_draws(river)):
        year = _ClassDraws._make(each[start : start + draws] for each in whole)
        if branches.by_count[index, size]:
            total += _from_count(branches, index, size, year)
        elif branches.by_catch[index, size]:
            total += _from_catch(branches, index, size, year, river.release_mortality)
    return total


def _from_count(branches: Branches, index: int, size: int, draws: _ClassDraws) -> Array:
    series, at = branches.series, (index, size)
    return biomass.biomass_from_count(
        counted=series.counted.item(at),
        weight_kg=branches.weight_kg.item(at),
        female_share=series.female_share.item(at) + draws.female_error,
        seen=biomass.triangle(series.seen[at].tolist(), draws.lesser, draws.greater),
        broodstock_kg=branches.broodstock.item(at) * biomass.BROODSTOCK_KG_IF_COUNTED[size],
    )


def _from_catch(
    branches: Branches, index: int, size: int, draws: _ClassDraws, release_mortality: Array
) -> Array:
    series, at = branches.series, (index, size)
    killed, percent = branches.killed.item(at), series.farmed_percent.item(index)
    farmed: Array | float = 0.0
    if killed and percent:
        quantiles = biomass.binomial_quantiles(round(killed), percent / 100, _STEPS)
        farmed = quantiles.astype(SINGLE).take(draws.farmed_step, mode="clip")
    killed_kg = branches.killed_kg.item(at)
    shares = branches.catch_share[at].tolist()
    return biomass.biomass_from_catch(
        killed_kg=biomass.wild_killed_kg(killed, killed_kg, farmed, biomass.FARMED_KG[size]),
        released_kg=branches.released_kg.item(at),
        female_share=series.female_share.item(at) + draws.female_error,
        catch_share=biomass.triangle(shares, draws.lesser, draws.greater),
        release_mortality=release_mortality,
        broodstock_kg=branches.broodstock.item(at) * biomass.BROODSTOCK_KG_IF_CAUGHT[size],
    )
