"""The mathematics of the surveys, as functions of plain numbers and arrays."""

import math
from collections.abc import Sequence

import numpy as np

from bradan import Array

_WIDEST_RATIO = 100
"""A learnt ratio stays within this factor of its middle, since Student's t has no bound."""


def chapman(marked: float, examined: float, recaptured: float) -> tuple[float, float]:
    """The number of fish and its variance, from one marking and one recapture (Chapman 1951).

    With M marked, C examined, and R of those found to be marked:

        N = (M + 1)(C + 1) / (R + 1) - 1
        variance = (M + 1)(C + 1)(M - R)(C - R) / ((R + 1)² (R + 2))
    """
    above = (marked + 1) * (examined + 1)
    seen_once = (marked - recaptured) * (examined - recaptured)
    variance = above * seen_once / ((recaptured + 1) ** 2 * (recaptured + 2))
    return above / (recaptured + 1) - 1, variance


def marked_population(marked: float, examined: float, recaptured: float, score: Array) -> Array:
    """The number of fish at some normal scores. Its median is `chapman`'s estimate.

    It is the M + C - R different fish that were handled, and a lognormal number that were not.
    """
    fish, variance = chapman(marked, examined, recaptured)
    seen = marked + examined - recaptured
    return seen + _unseen(fish - seen, variance, score)


def raised(count: float, chance: Array, score: Array) -> Array:
    """The number there were, at some normal scores, if each had this chance of being counted.

    With the count n and the chance p, the number missed is lognormal, with the moments of
    binomial sampling:

        median = n (1 - p) / p        variance = n (1 - p) / p²

    A count of none does not show that there were none, so n is then taken as a half.
    """
    missed = max(count, 0.5) * (1 - chance) / chance
    return count + _unseen(missed, missed / chance, score)


def _unseen(median: Array | float, variance: Array | float, score: Array) -> Array:
    """median x exp(s z), where s² = log(1 + variance / median²) and z is the score."""
    spread = np.sqrt(np.log1p(variance / np.maximum(median, 1e-9) ** 2))
    return np.asarray(median * np.exp(spread * score))


def ratio_scatter(ratios: Sequence[float], shares: Array) -> Array:
    """The standard deviation of the log of a yearly ratio, at some shares of its posterior.

    From n ratios whose logs have the standard deviation s:

        scatter = s sqrt((n - 1) / X)        X is chi-squared with n - 1 degrees of freedom
    """
    from scipy.special import chdtri

    freedom = len(ratios) - 1
    return np.asarray(np.std(np.log(ratios), ddof=1) * np.sqrt(freedom / chdtri(freedom, shares)))


def ratio_error(scatter: Array, years: int, common: Array, own: Array) -> Array:
    """The factor between one year's ratio and the geometric mean of n others.

        factor = exp(scatter x (common / sqrt(n) + own))

    The normal score ``common`` is the error of that mean, which is the same in every year, and
    ``own`` is the year's. With `ratio_scatter`, the log of the factor follows Student's t.
    """
    most = math.log(_WIDEST_RATIO)
    return np.asarray(np.exp(np.clip(scatter * (common / math.sqrt(years) + own), -most, most)))


def survival_in_estuary(catch: float, before: float, after: float) -> float:
    """The share 1 - h of the fish that pass an estuary's nets, which take h from every river.

    Some rivers' returns are known ``before`` the nets, and the others' ``after`` them. In fish:

        catch = h x before + h / (1 - h) x after
    """
    total = catch + before + after
    return 1 - 2 * catch / (total + math.sqrt(max(total**2 - 4 * catch * before, 0)))
