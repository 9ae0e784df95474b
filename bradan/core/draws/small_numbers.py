"""Chance among small numbers of spawners, in one stock or a mixture (Chaput 2004).

Each survivor of a fishery is, by chance, a female of one stock or of none. Instead of sampling
the females at one escapement after another, each draw finds the escapement at which every stock
has just enough of them. One set of draws then gives the whole profile, and it never falls.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bradan.core.draws.draws import Array
from bradan.core.draws.sampling import Sampler, Stream
from bradan.system.errors import BradanError


def females_required(limit: ArrayLike, proportion_female: ArrayLike) -> Array:
    """A limit in fish as a whole number of females."""
    females: Array = np.maximum(np.ceil(np.multiply(limit, proportion_female) - 1e-9), 1)
    return females


def female_share(stream: Stream, proportion: float, cv: float) -> Array:
    """The share of females in a year: a triangle on (1 ± cv) p, and no more than all."""
    share = stream.triangular((1 - cv) * proportion, proportion, (1 + cv) * proportion)
    return np.broadcast_to(np.minimum(share.values, 1.0), stream.size)


def survivors_needed(females: Array, chance: Array, generator: np.random.Generator) -> Array:
    """How many survivors it takes before each stock has its females, by stock and draw.

    ``chance`` is the probability that a survivor is a female of the stock. The multinomial is
    sampled exactly by letting survivors arrive as a Poisson process of rate one, so that a stock's
    last required female comes after a gamma-distributed wait.
    """
    females = np.broadcast_to(females, chance.shape)
    waits = generator.gamma(females) / chance
    order = waits.argsort(axis=0)
    waits, females, chance = (np.take_along_axis(a, order, 0) for a in (waits, females, chance))

    # Fish that no stock still needs: males, and females of the stocks already satisfied.
    spare_rate = np.clip(1 - chance[::-1].cumsum(axis=0)[::-1], 0, None)
    needed = generator.poisson(spare_rate * np.diff(waits, axis=0, prepend=0)).cumsum(axis=0)

    # Fish that were needed: all those of the satisfied stocks, and some of the others', which
    # came at uniformly random times before each stock's last one.
    required = females.astype(np.int64)
    needed += required.cumsum(axis=0)
    early = np.zeros_like(required[0])
    for rank in reversed(range(1, len(waits))):
        early = generator.binomial(early + required[rank] - 1, waits[rank - 1] / waits[rank])
        needed[rank - 1] += early
    return np.take_along_axis(needed, order.argsort(axis=0), 0).astype(np.float64)


class MixedStocks:
    """Stocks fished together, and their chances of enough females at a given escapement.

    Escapement is a multiple of the summed limits, so 1.1 is 110%. Survivors are shared in
    proportion to limit × productivity, or to ``abundance`` where a forecast is given. Each stock
    needs limit × proportion female, rounded up, unless its limit in ``females`` is given.
    """

    def __init__(
        self,
        limits: Sequence[float],
        proportion_female: Sequence[float],
        productivity: Sequence[float] | None = None,
        *,
        abundance: Sequence[float] | None = None,
        females: Sequence[float] | None = None,
        cv: float = 0.0,
        draws: int = 65_536,
        seed: int = 1,
    ) -> None:
        self._limits = _positive("limits", limits, len(limits))
        self._female = _positive("proportion_female", proportion_female, len(limits), most=1)
        if abundance is not None:
            weights = _positive("abundance", abundance, len(limits))
        elif productivity is not None:
            weights = self._limits * _positive("productivity", productivity, len(limits))
        else:
            weights = self._limits
        if not 0 <= cv < 1:
            raise BradanError(f"cv is {cv}. It must be at least 0 and under 1, such as 0.1.")
        self._shares, self._cv = weights / weights.sum(), cv
        self._females = females_required(self._limits, self._female)
        if females is not None:
            self._females = females_required(_positive("females", females, len(limits)), 1)
        if np.any(self._females > 1e14 * self._shares * self._female):
            raise BradanError(
                "A stock's females are so small a share of the mixture that no escapement could "
                "give enough. Check each cl, proportion_female, productivity and abundance."
            )
        self._sampler = Sampler(seed, draws, "random")

    def survivors(self, escapement: float) -> int:
        """An escapement as a number of fish."""
        fish = escapement * float(self._limits.sum())
        if not 0 <= fish < math.inf:
            raise BradanError(f"The escapement is {escapement}. Give a multiple, such as 1.1.")
        return round(fish)

    def each(self, escapement: float) -> list[float]:
        """Every stock's own chance. Without variation in the female share, it is exact."""
        survivors = self.survivors(escapement)
        if self._cv:
            return [float(chance) for chance in (self._needed <= survivors).mean(axis=1)]
        from scipy.special import betainc

        # The binomial's upper tail, in floats: SciPy's bdtrc wraps round at 2³¹ fish.
        spare = float(survivors) - self._females
        tails = betainc(self._females, np.maximum(spare, 0) + 1, self._shares * self._female)
        return [float(chance) for chance in np.where(spare < 0, 0, tails)]

    def probability(self, escapement: float, at_least: int | None = None) -> float:
        """The chance that all the stocks, or at least so many, have enough at once."""
        rank = self._rank(at_least)
        if len(self._limits) == 1:
            return self.each(escapement)[0]
        return float(np.mean(self._in_turn[rank] <= self.survivors(escapement)))

    def escapement(self, probability: float, at_least: int | None = None) -> float:
        """The least escapement that gives all the stocks, or at least so many, this chance."""
        if not 0 < probability < 1:
            raise BradanError(f"The probability is {probability}. It must lie between 0 and 1.")
        rank = self._rank(at_least)
        if len(self._limits) == 1 and not self._cv:
            from scipy.stats import nbinom

            fish = self._females[0] + nbinom.ppf(probability, self._females[0], self._female[0])
        else:
            fish = np.quantile(self._in_turn[rank], probability, method="inverted_cdf")
        return float(fish / self._limits.sum())

    @cached_property
    def _needed(self) -> Array:
        stream = Stream(self._sampler, "mixed stocks")
        female = np.array([female_share(stream, float(p), self._cv) for p in self._female])
        chance = self._shares[:, None] * female
        return survivors_needed(self._females[:, None], chance, stream.generator())

    @cached_property
    def _in_turn(self) -> Array:
        return np.sort(self._needed, axis=0)

    def _rank(self, at_least: int | None) -> int:
        count = len(self._limits)
        if at_least is not None and not 1 <= at_least <= count:
            raise BradanError(f'"At least {at_least}" of {count} stocks: give 1 to {count}.')
        return (at_least or count) - 1


def _positive(name: str, values: Sequence[float], count: int, most: float = 1e12) -> Array:
    array = np.asarray(values, dtype=np.float64)
    if not count or array.shape != (count,) or not np.all((array > 0) & (array <= most)):
        raise BradanError(f"{name} needs a value above 0, and at most {most:g}, for each stock.")
    return array
