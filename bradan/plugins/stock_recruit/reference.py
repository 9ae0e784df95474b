"""Precautionary reference points (Chaput 2015, Tables 2 to 5)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from bradan import Array, Message
from bradan.plugins.stock_recruit.curves import Curve, HockeyStick, Values

LimitPoint: TypeAlias = Literal[
    "s_msy", "s_gen", "s_half_rmax", "s_lrp", "n_star", "r_msy_40", "b0_20"
]
UpperPoint: TypeAlias = Literal["r_msy_80", "r_msy", "r_max", "r_msy_x", "r_max_x", "r_rep"]
RemovalPoint: TypeAlias = Literal["h_msy", "h_usr"]

_NO_MSY = Message("the slope at the origin is not above 1, so the stock cannot replace itself")
_LRP_CHANCE = 0.75
_LRP_SEARCH = np.geomspace(0.5, 1e4, 100)
"""Multiples of the median ``s_half_rmax``, below which the chance is always under 75%."""


@dataclass(frozen=True)
class ReferencePoint:
    """A reference point in each draw: NaN in those where it does not exist, for ``reason``."""

    meaning: str
    draws: Array
    reason: str

    @property
    def missing(self) -> float:
        """The share of draws in which it does not exist."""
        return float(np.isnan(self.draws).mean())

    @property
    def value(self) -> float | None:
        """The median over the draws in which it exists, or None if there are none."""
        return None if self.missing == 1 else float(np.nanmedian(self.draws))


class ReferencePoints(Mapping[str, ReferencePoint]):
    """Every reference point of a curve by name, in the unit of its spawners.

    Args:
        sigma: The standard deviation of log recruits about the curve, for ``s_lrp``.
        posterior: The draws are what is known of one curve, and not a set of curves. ``s_lrp``
            is then one number, whose 75% chance allows for the doubt about the curve too.
        smolts: The curve's recruits are smolts. ``eggs_per_smolt`` implies this.
        upper: The upper stock reference that ``h_usr`` is for.
        share: The X of ``r_msy_x`` and ``r_max_x``.
    """

    def __init__(
        self,
        curve: Curve,
        *,
        sigma: Values | None = None,
        posterior: bool = False,
        smolts: bool = False,
        eggs_per_smolt: float | None = None,
        upper: UpperPoint = "r_msy_80",
        share: float = 0.9,
    ) -> None:
        self.curve = curve if eggs_per_smolt is None else curve.scaled(eggs_per_smolt)
        self.sigma, self.posterior, self.upper, self.share = sigma, posterior, upper, share
        self._is_completed = eggs_per_smolt is not None
        self.is_freshwater = smolts and not self._is_completed

    def __iter__(self) -> Iterator[str]:
        return iter(_FORMULAS)

    def __len__(self) -> int:
        return len(_FORMULAS)

    def __getitem__(self, name: str) -> ReferencePoint:
        meaning, formula, reason = _FORMULAS[name]
        lacking = self._lacking(name)
        values = np.nan if lacking else formula(self.curve, self)
        return ReferencePoint(meaning, np.array(values, dtype=float, ndmin=1), lacking or reason)

    def _lacking(self, name: str) -> str:
        """The reason that this curve cannot have the point in any draw, or an empty string."""
        if name == "n_star" and not isinstance(self.curve, HockeyStick):
            return Message("only the hockey stick has it")
        if name == "s_lrp" and self.sigma is None:
            return Message("it needs sigma, the scatter of log recruits about the curve")
        if self.is_freshwater and name not in ("s_half_rmax", "s_lrp", "n_star"):
            return Message("an egg-to-smolt curve needs eggs per smolt to give it")
        if name == "f_sm" and not self._is_completed:
            return Message("it needs an egg-to-smolt curve and eggs per smolt")
        return ""


def absence(names: Sequence[str], share: float, reason: str) -> Message:
    """A clause that says why some reference points do not exist, and in what share of draws."""
    if share == 1:
        return Message("there is no {names:or}, as {reason}", names=names, reason=reason)
    return Message(
        "there is no {names:or} in {share:.1%} of draws, as {reason}",
        names=names,
        share=share,
        reason=reason,
    )


def _r_msy(curve: Curve) -> Values:
    return curve.recruits(curve.s_msy)


def _s_lrp(curve: Curve, given: ReferencePoints) -> Values:
    """The fewest spawners S whose recruits, f(S) exp(sigma z), reach R_max / 2 with chance 0.75.

    For a known curve that is f(S) = R_max exp(0.6745 sigma) / 2.
    """
    sigma = np.asarray(given.sigma)
    if given.posterior and np.size(curve.alpha) > 1:
        return _predictive_s_lrp(curve, sigma)
    return curve.spawners(curve.r_max / 2 * np.exp(NormalDist().inv_cdf(_LRP_CHANCE) * sigma))


def _predictive_s_lrp(curve: Curve, sigma: Array) -> float:
    """The least S at which Phi(log(2 f(S) / R_max) / sigma), averaged over draws, is 0.75.

    A Ricker curve's chance rises and then falls, so the search steps up to the first crossing.
    """
    from scipy.optimize import brentq
    from scipy.special import ndtr

    def excess_chance(spawners: float) -> float:
        with np.errstate(divide="ignore"):  # far past its dome, a Ricker curve underflows to nil
            scores = np.log(2 * curve.recruits(spawners) / curve.r_max) / sigma
        return float(ndtr(scores).mean()) - _LRP_CHANCE

    for low, high in pairwise(np.median(curve.spawners(curve.r_max / 2)) * _LRP_SEARCH):
        if excess_chance(high) >= 0:
            return float(brentq(excess_chance, low, high, rtol=1e-9))
    return np.nan


def _f_max(curve: Curve, _: ReferencePoints) -> Values:
    return np.where(curve.alpha > 1, np.log(curve.alpha), np.nan)


def _h_usr(curve: Curve, given: ReferencePoints) -> Values:
    """(R_usr - S_usr) / R_usr, where S_usr spawners give R_usr recruits."""
    r_usr = given[given.upper].draws
    rate = 1 - curve.spawners(r_usr) / r_usr
    # At the replacement point the rate is zero, give or take rounding.
    return np.where(rate > -1e-9, np.maximum(rate, 0), np.nan)


class _Formula(NamedTuple):
    meaning: str
    values: Callable[[Curve, ReferencePoints], Values]
    reason: str = _NO_MSY


_FORMULAS = {
    "s_msy": _Formula(Message("Spawners for maximum sustainable yield"), lambda c, _: c.s_msy),
    "s_gen": _Formula(
        Message("Spawners that reach s_msy in a generation"), lambda c, _: c.spawners(c.s_msy)
    ),
    "s_half_rmax": _Formula(
        Message("Spawners that give half of r_max"), lambda c, _: c.spawners(c.r_max / 2)
    ),
    "s_lrp": _Formula(
        Message("Spawners with a 75% chance of half of r_max"),
        _s_lrp,
        Message(
            "recruitment varies too much, or is too little known, for any stock to have a 75% "
            "chance of half the maximum"
        ),
    ),
    "n_star": _Formula(
        Message("Fewest spawners that fill the habitat"), lambda c, _: c.spawners(c.r_max)
    ),
    "r_msy_40": _Formula(Message("40% of r_msy"), lambda c, _: 0.4 * _r_msy(c)),
    "b0_20": _Formula(Message("20% of the unfished stock"), lambda c, _: 0.2 * c.r_rep),
    "r_msy_80": _Formula(Message("80% of r_msy"), lambda c, _: 0.8 * _r_msy(c)),
    "r_msy": _Formula(Message("Recruits at maximum sustainable yield"), lambda c, _: _r_msy(c)),
    "r_max": _Formula(Message("Greatest recruitment"), lambda c, _: c.r_max),
    "r_msy_x": _Formula(
        Message("The chosen share of r_msy"), lambda c, given: given.share * _r_msy(c)
    ),
    "r_max_x": _Formula(
        Message("The chosen share of r_max"), lambda c, given: given.share * c.r_max
    ),
    "r_rep": _Formula(Message("Replacement: the unfished stock"), lambda c, _: c.r_rep),
    "h_msy": _Formula(
        Message("Removal rate for maximum yield"), lambda c, _: 1 - c.s_msy / _r_msy(c)
    ),
    "f_msy": _Formula(
        Message("h_msy as an instantaneous rate"), lambda c, _: np.log(_r_msy(c) / c.s_msy)
    ),
    "f_max": _Formula(Message("Instantaneous rate that no stock size can bear"), _f_max),
    "f_sm": _Formula(Message("f_max from smolt production and eggs per smolt"), _f_max),
    "h_usr": _Formula(
        Message("Removal rate that holds the upper reference"),
        _h_usr,
        Message("the stock cannot sustain itself at the upper reference, even unfished"),
    ),
}
