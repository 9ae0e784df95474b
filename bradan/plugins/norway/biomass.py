"""The weight of spawning females in one size class and year, draw by draw."""

import math
from collections.abc import Sequence

import numpy as np

from bradan import Array

FEMALE_SHARE_ERROR = 0.05
RELEASE_MORTALITY = (0.04, 0.07, 0.15)
RECAPTURE = 0.2

# By size class. VRL's scripts weigh medium broodstock differently in the two branches.
FARMED_KG = (2, 5, 9)
BROODSTOCK_KG_IF_COUNTED = (2, 4, 8)
BROODSTOCK_KG_IF_CAUGHT = (2, 2, 8)


def biomass_from_count(
    counted: float, weight_kg: float, female_share: Array, seen: Array, broodstock_kg: float
) -> Array:
    """S, in kg of females, from a count made after the fishing season::

        S = C w f / p - B b

    C fish of mean weight w were counted, a share p of those present. A share f were female, and
    B b kg of females were taken as broodstock. S is never below 0.
    """
    return _less_broodstock(counted * weight_kg * female_share / seen, broodstock_kg)


def wild_killed_kg(
    killed: float, killed_kg: float, farmed: Array | float, farmed_kg: float
) -> Array | float:
    """The weight of the kill without its farmed escapees, or 0 if KW is::

        KW - farmed (KW + v) / (K + 1)

    An escapee has the mean weight of the K fish killed and one more of v kg.
    """
    each_kg = (killed_kg + farmed_kg) / (killed + 1) if killed_kg else 0
    return killed_kg - farmed * each_kg


def biomass_from_catch(
    killed_kg: Array | float,
    released_kg: float,
    female_share: Array,
    catch_share: Array,
    release_mortality: Array,
    broodstock_kg: float,
) -> Array:
    """S, in kg of females, from the rod catch::

        killed   = (wild kg killed) f
        released = RW (1 - 0.2 x) f
        S        = (killed + released) / x - killed - m released - B b

    The catch is a share x of the run, and 1 - 0.2 x allows for fish that were caught twice. A
    share f are female, and m of the released fish die. S is never below 0.
    """
    raising = 1 / catch_share
    spawners_kg = killed_kg * (raising - 1)
    if released_kg:
        spawners_kg += released_kg * (1 - RECAPTURE * catch_share) * (raising - release_mortality)
    return _less_broodstock(spawners_kg * female_share, broodstock_kg)


def _less_broodstock(females_kg: Array, broodstock_kg: float) -> Array:
    left = females_kg - broodstock_kg if broodstock_kg else females_kg
    return np.maximum(left, 0) if left.min() < 0 else left


def triangle(points: Sequence[float], lesser: Array, greater: Array) -> Array:
    """Draws of T(a, b, c), from the lesser and the greater of two uniform draws::

        a + (b - a) greater + (c - b) lesser

    This is exact, and several times as fast as inverting the distribution function.
    """
    low, mode, high = points
    draws: Array = low + (mode - low) * greater + (high - mode) * lesser
    return draws


def binomial_quantiles(trials: int, chance: float, steps: int) -> Array:
    """The quantiles of Binomial(trials, chance), at the middle of each of so many equal steps."""
    from scipy.special import bdtr

    mean, reach = trials * chance, 4 * math.sqrt(trials * chance * (1 - chance)) + 3
    least, most = max(0, int(mean - reach)), min(trials, int(mean + reach))
    below = bdtr(np.arange(least, most), trials, chance)
    edges = (below * steps + 0.5).astype(np.intp)
    quantiles: Array = np.bincount(edges, minlength=steps)[:steps].cumsum() + float(least)
    return quantiles
