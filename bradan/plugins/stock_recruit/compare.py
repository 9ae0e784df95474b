"""Splitting the change between two sets of limits among area, age share, fecundity and egg rate."""

import math
from collections.abc import Iterable, Mapping
from itertools import permutations
from statistics import fmean
from typing import Any, NamedTuple, Protocol

from bradan.plugins.stock_recruit.biology import Spawners

_CAUSES = {
    "area": ("area_m2",),
    "age_share": ("share_msw",),
    "fecundity": ("fecundity_1sw", "fecundity_msw", "female_1sw", "female_msw"),
    "egg_rate": ("egg_rate_used",),
}
_INPUTS = [name for names in _CAUSES.values() for name in names]


class Listed(Protocol):
    """A limit as `Project.limits` lists it."""

    @property
    def river(self) -> str: ...
    @property
    def component(self) -> str: ...
    @property
    def cl(self) -> float | None: ...
    @property
    def working(self) -> Mapping[str, Any]: ...


class LimitChange(NamedTuple):
    """The change in one stock's limit, in fish, and the part of it that each input accounts for.

    ``other`` is the rest: chiefly the difference between a percentile of the simulated limit and
    the limit at its inputs' medians. ``note`` says why a change could not be split.
    """

    river: str
    component: str
    before: float | None
    after: float | None
    change: float | None = None
    area: float | None = None
    age_share: float | None = None
    fecundity: float | None = None
    egg_rate: float | None = None
    other: float | None = None
    note: str = ""


def compare_limits(before: Iterable[Listed], after: Iterable[Listed]) -> list[LimitChange]:
    """The change in every stock that either set lists."""
    old, new = ({(row.river, row.component): row for row in rows} for rows in (before, after))
    return [_change(*stock, old.get(stock), new.get(stock)) for stock in new | old]


def _change(river: str, component: str, old: Listed | None, new: Listed | None) -> LimitChange:
    row = LimitChange(river, component, old.cl if old else None, new.cl if new else None)
    if old is None or new is None or row.before is None or row.after is None:
        return row._replace(note="It does not have a limit in both sets.")
    change = row.after - row.before
    if not all(name in limit.working for name in _INPUTS for limit in (old, new)):
        note = "A supplied limit cannot be split." if change else ""
        return row._replace(change=change, note=note)
    parts = _split(old.working, new.working, component)
    return LimitChange._make((*row[:4], change, *parts, change - math.fsum(parts), ""))


def _split(old: Mapping[str, Any], new: Mapping[str, Any], component: str) -> list[float]:
    """Change the inputs one at a time, and average each one's effect over every order.

    Inputs multiply, so any single order would favour those that come last. These averages are
    Shapley values: they sum to the whole, and an input that did not change gets nothing.
    """
    effects: dict[str, list[float]] = {cause: [] for cause in _CAUSES}
    for order in permutations(_CAUSES):
        inputs = dict(old)
        for cause in order:
            was = _fish(inputs, component)
            inputs |= {name: new[name] for name in _CAUSES[cause]}
            effects[cause].append(_fish(inputs, component) - was)
    return [fmean(each) for each in effects.values()]


def _fish(inputs: Mapping[str, Any], component: str) -> float:
    spawners = Spawners._make(inputs[name] for name in Spawners._fields)
    return float(spawners.needed(inputs["egg_rate_used"] * inputs["area_m2"], component))
