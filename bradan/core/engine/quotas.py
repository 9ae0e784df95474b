"""Sharing each surplus among gears, in whole fish that add up to it exactly.

A river takes its own shares, or else its district's, or else those for all rivers. A shared
estuary that has shares takes its fish first, out of its rivers' surpluses.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np

from bradan.core.model.risk import Objective
from bradan.core.model.stocks import Stock
from bradan.core.records.committee import ALLOCATIONS, shared_by
from bradan.core.records.tables import Row
from bradan.core.results.rows import FisheryRow, QuotaRow
from bradan.core.results.run import Run
from bradan.system.errors import InputError, suggestion
from bradan.words.names import folded

K = TypeVar("K")

UNALLOCATED = "unallocated"
"""The gear of a surplus that has no shares, in a project where others have."""

_ROUNDING = 0.011
"""Shares may miss 100% by this much, as three of 33% do."""

_ALL = ("all", "")


def quotas(run: Run, objectives: Callable[[FisheryRow], Sequence[Objective]]) -> list[QuotaRow]:
    """The quota of each gear in each stock that is open. There are none without allocations.

    A river that is part of a larger one has none of its own, since the larger one's has its fish.
    ``objectives`` gives the stocks that an estuary takes from, each with its share of the catch.
    """
    shares = _shares(run)
    if not shares:
        return []
    opened = [each for each in run.summable() if each.harvest and (each.surplus or 0) > 0]
    left = {advice.stock: advice.surplus or 0 for advice in opened}
    rows: list[QuotaRow] = []
    for fishery in run.fisheries:
        own = shares.get(("estuary", fishery.fishery))
        if own and fishery.surplus and fishery.year == run.year:
            rows += _estuary_quotas(fishery, own, objectives(fishery), left)
    for advice in opened:
        places = [("river", advice.river), ("district", advice.district or ""), _ALL]
        own = next((shares[place] for place in places if place in shares), {UNALLOCATED: 1.0})
        for gear, fish in whole_fish(left[advice.stock], own).items():
            rows.append(QuotaRow(advice.river, advice.component, gear, fish))
    order = {(each.river, each.component): place for place, each in enumerate(opened)}
    return sorted(rows, key=lambda row: order[row.river, row.component])


def whole_fish(total: int, shares: Mapping[K, float]) -> dict[K, int]:
    """Divide some fish in proportion to shares, by the method of largest remainders.

    Each part is total × share / the sum of the shares, rounded down. The fish that are left over
    go one each to the parts that lost most by that, and in a tie to the larger share.
    """
    whole = sum(shares.values())
    exact = {key: total * share / whole for key, share in shares.items()}
    fish = {key: math.floor(part + 1e-9) for key, part in exact.items()}
    losers = sorted(exact, key=lambda key: (round(fish[key] - exact[key], 9), -shares[key]))
    for key in losers[: total - sum(fish.values())]:
        fish[key] += 1
    return fish


def _estuary_quotas(
    fishery: FisheryRow,
    shares: Mapping[str, float],
    objectives: Sequence[Objective],
    left: dict[Stock, int],
) -> Iterator[QuotaRow]:
    """The gears' shares of an estuary's surplus. Each stock's part comes off what it has left."""
    catch = math.floor((fishery.surplus or 0) * min(sum(shares.values()), 1) + 1e-9)
    mixture = {each.stock: float(np.mean(each.removed)) for each in objectives}
    for stock, part in whole_fish(catch, mixture).items() if catch else ():
        if taken := min(part, left.get(stock, 0)):
            left[stock] -= taken
            for gear, fish in whole_fish(taken, shares).items():
                yield QuotaRow(stock.place, stock.component, f"{gear} ({fishery.fishery})", fish)


def _shares(run: Run) -> dict[tuple[str, str], dict[str, float]]:
    """Each gear's share, by the kind and the name of the place that it is for.

    Raises:
        InputError: A place is unknown, or its shares do not add up to 100%.
    """
    groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
    faults = []
    rows = run.records.table(ALLOCATIONS.name)
    kinds = [
        *(("estuary", each.fishery) for each in run.fisheries),
        *(("district", each.district) for each in run.advice if each.district),
    ]
    # "Moy district" is the way to name a district that has a river's name.
    others = {
        folded(spelling): (kind, name)
        for kind, name in kinds
        for spelling in (f"{name} {kind}", name)
    }
    for row in rows:
        name = shared_by(row.river)
        if river := run.place(row.river):
            groups["river", river.name].append(row)
        elif name in others:
            groups[others[name]].append(row)
        elif name == "all":
            groups[_ALL].append(row)
        else:
            known = [*(each.name for each in run.places), *(each for _, each in others.values())]
            problem = f'"{row.river}" is no river, district or shared estuary.'
            faults.append(
                f"{ALLOCATIONS.origin_of(row)}, river: {problem} {suggestion(row.river, known)}"
            )
    for (kind, _), own in groups.items():
        total = sum(row.share for row in own)
        if total > 1 + _ROUNDING or (total < 1 - _ROUNDING and kind != "estuary"):
            problem = f"the shares for {own[0].river} add up to {total:.0%}."
            faults.append(
                f"{ALLOCATIONS.origin_of(own[0])}, share: {problem} Make them add up to 100%."
            )
    if faults:
        raise InputError(faults)
    shares: dict[tuple[str, str], dict[str, float]] = {place: {} for place in groups}
    gears: dict[str, str] = {}  # "Rod" and "rod" are one gear in the totals
    for place, own in groups.items():
        for row in own:
            gear = gears.setdefault(folded(row.gear), row.gear)
            shares[place][gear] = shares[place].get(gear, 0) + row.share
    return shares
