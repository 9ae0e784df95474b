"""The number of fish at a site, from the falling catches of successive passes."""

from bisect import bisect_left
from collections.abc import Sequence
from math import lgamma
from typing import NamedTuple

from bradan import CannotEstimate, Message

_HALF_CHI_SQUARE_95 = 1.9207
_MOST_FISH = 1000
"""The search for an estimate ends at this many times the catch."""


class Removal(NamedTuple):
    """The fish at a site, with a 95% interval, and the chance of capture in one pass."""

    fish: int
    low: int
    high: int
    capture_probability: float


def carle_strub(catches: Sequence[int]) -> Removal:
    """The maximum weighted likelihood estimate of Carle and Strub (1978), with a flat prior.

    With k passes, T fish caught and X = sum of (k - i) x catch i, the likelihood of N fish is

        L(N) = N! / (N - T)! x B(T + 1, kN - X - T + 1),

    and p = T / (kN - X). The interval holds every N whose log-likelihood is within 1.92 of the
    best. Unlike one from the standard error, it is skewed and never falls below the catch.

    Raises:
        CannotEstimate: There is one pass, no fish, or no downward trend in the catches.
    """
    k, total = len(catches), sum(catches)
    x = sum((k - i) * catch for i, catch in enumerate(catches, start=1))
    if k < 2:
        raise CannotEstimate(Message("it was fished only once"))
    if not total:
        raise CannotEstimate(Message("no fish were caught"))
    if 2 * x <= (k - 1) * total:
        raise CannotEstimate(Message("the catches ({catches}) do not decline", catches=catches))

    def log_likelihood(n: int) -> float:
        missed = k * n - x - total
        return (
            lgamma(n + 1) - lgamma(n - total + 1) + lgamma(missed + 1) - lgamma(missed + total + 2)
        )

    sizes = range(_MOST_FISH * total)
    best = bisect_left(
        sizes, True, total, key=lambda n: log_likelihood(n + 1) <= log_likelihood(n) + 1e-12
    )
    floor = log_likelihood(best) - _HALF_CHI_SQUARE_95
    low = bisect_left(sizes, True, total, best, key=lambda n: log_likelihood(n) >= floor)
    high = bisect_left(sizes, True, best, key=lambda n: log_likelihood(n) < floor) - 1
    return Removal(best, low, high, total / (k * best - x))
