"""Stock-recruitment curves, as in Table 3 of Chaput (2015), and the population model built on them.

Parameters are numbers or arrays of posterior draws. Where a quantity does not exist for a draw
it is NaN here; `ReferencePoints` turns that into a result with a reason.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from bradan import Array, Case, Population, PopulationModel

Values: TypeAlias = Array | Any
"""One number, or one for each draw."""

CurveName: TypeAlias = Literal["ricker", "beverton-holt", "hockey-stick"]


@dataclass(frozen=True)
class Curve(ABC):
    """Median recruits against spawners. ``alpha`` is the slope at the origin."""

    alpha: Values
    beta: Values

    @classmethod
    def with_maximum(cls, alpha: Values, r_max: Values) -> Self:
        """The curve with this slope at the origin and this greatest recruitment."""
        return cls(alpha, r_max)

    @property
    def r_max(self) -> Values:
        """The greatest recruitment."""
        return self.beta

    @abstractmethod
    def recruits(self, spawners: Values) -> Values:
        """The recruits that these spawners give."""

    @abstractmethod
    def spawners(self, recruits: Values) -> Values:
        """The fewest spawners that give these recruits."""

    @property
    @abstractmethod
    def s_msy(self) -> Values:
        """The spawners that maximise recruits less spawners."""

    @property
    @abstractmethod
    def r_rep(self) -> Values:
        """The replacement point, where recruits equal spawners: the unfished stock."""

    def scaled(self, eggs_per_smolt: Values) -> Self:
        """An egg-to-smolt curve as an egg-to-egg one (Chaput 2015, Table 6)."""
        return self.with_maximum(self.alpha * eggs_per_smolt, self.r_max * eggs_per_smolt)

    @property
    def _viable_alpha(self) -> Values:
        """``alpha``, or NaN where it is not above 1 and the stock cannot replace itself."""
        return _where(self.alpha > 1, self.alpha)


class Ricker(Curve):
    """R = alpha S exp(-beta S)."""

    @classmethod
    def with_maximum(cls, alpha: Values, r_max: Values) -> Self:
        return cls(alpha, alpha / (np.e * r_max))

    @classmethod
    def at_optimum(cls, h_opt: Values, r_opt: Values) -> Self:
        """The curve with this harvest rate and these recruits at maximum sustainable yield."""
        return cls(np.exp(h_opt) / (1 - h_opt), h_opt / ((1 - h_opt) * r_opt))

    @property
    def r_max(self) -> Values:
        return self.alpha / (np.e * self.beta)

    def recruits(self, spawners: Values) -> Values:
        return self.alpha * spawners * np.exp(-self.beta * spawners)

    def spawners(self, recruits: Values) -> Values:
        """S = -W(-beta R / alpha) / beta, on the rising limb."""
        share = _where(recruits <= self.r_max, recruits / self.r_max)
        # W is -1 at the top of the dome, where rounding can put its argument out of range.
        return np.where(share > 1 - 1e-12, 1.0, -_lambert(-share / np.e)) / self.beta

    @cached_property
    def s_msy(self) -> Values:
        """(1 - W(e / alpha)) / beta, exactly. Table 3 prints an approximation."""
        return (1 - _lambert(np.e / self._viable_alpha)) / self.beta

    @property
    def r_rep(self) -> Values:
        return np.log(self._viable_alpha) / self.beta


class BevertonHolt(Curve):
    """R = alpha S / (1 + alpha S / beta)."""

    def recruits(self, spawners: Values) -> Values:
        return self.alpha * spawners / (1 + self.alpha * spawners / self.beta)

    def spawners(self, recruits: Values) -> Values:
        return recruits / (self.alpha * (1 - _where(recruits < self.beta, recruits) / self.beta))

    @property
    def s_msy(self) -> Values:
        return self.beta / np.sqrt(self._viable_alpha) - self.beta / self.alpha

    @property
    def r_rep(self) -> Values:
        return (self._viable_alpha - 1) * self.beta / self.alpha


class HockeyStick(Curve):
    """R = min(alpha S, beta)."""

    def recruits(self, spawners: Values) -> Values:
        return np.minimum(self.alpha * spawners, self.beta)

    def spawners(self, recruits: Values) -> Values:
        return _where(recruits <= self.beta * (1 + 1e-12), recruits) / self.alpha

    @property
    def s_msy(self) -> Values:
        return self.beta / self._viable_alpha

    @property
    def r_rep(self) -> Values:
        return _where(self.alpha > 1, self.beta)


CURVES: dict[str, type[Curve]] = {
    "ricker": Ricker,
    "beverton-holt": BevertonHolt,
    "hockey-stick": HockeyStick,
}


def _where(exists: Values, values: Values) -> Values:
    return np.where(exists, values, np.nan)


def _lambert(x: Values) -> Values:
    from scipy.special import lambertw

    return lambertw(x).real


class SingleAge(PopulationModel):
    """All the fish of a brood return in one year, a fixed number of years after their parents.

    In fish, with f the stock's fitted curve, or else a Ricker curve whose optimum s_opt is the
    limit and whose harvest rate at that optimum is h:

        returns(t) = f(spawners(t - lag))        f(S) = S / (1 - h) x exp(h (1 - S / s_opt))
    """

    name = "single-age"

    def returns(self, case: Case, population: Population) -> float:
        return population.curve(population.spawners[population.year - population.lag])
