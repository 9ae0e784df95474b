"""The joint surplus of rivers that share an estuary (Chaput 2004).

It is the largest catch at which every stock that the gear takes meets its limit, all together,
with the rule's probability. There is none if any of them has none, and it takes from no stock
more than that stock's own surplus.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from bradan import (
    Advice,
    CannotEstimate,
    Case,
    Fishery,
    Message,
    Objective,
    Row,
    Stream,
    Study,
    folded,
)


def shared_estuaries(rivers: Iterable[Row]) -> dict[str, list[str]]:
    """The rivers of each estuary that has two or more, however its name is capitalised."""
    groups = defaultdict(list)
    for river in rivers:
        if river.estuary:
            groups[folded(river.estuary)].append(river)
    shared = {g[0].estuary: [river.river for river in g] for g in groups.values() if len(g) > 1}
    return dict(sorted(shared.items()))


def estuaries(study: Study, shares: Mapping[str, float], *, takes_msw: bool) -> Iterator[Fishery]:
    """A fishery for each shared estuary. ``shares`` fixes each river's part of the catch."""
    stocks = defaultdict(list)
    for stock in study.stocks:
        stocks[stock.place].append(stock)
    for name, rivers in shared_estuaries(study.table("rivers")).items():
        cases = [study.of(stock) for river in rivers for stock in stocks[river]]
        spared = [] if takes_msw else [case for case in cases if case.stock.component == "MSW"]
        fished = [case for case in cases if case not in spared]
        # A tributary's fish are in its parent's figures already.
        mixed = [case for case in fished if case.river.parent not in rivers] or fished
        remarks = tuple(_remarks([case.advice() for case in spared]))
        objectives = partial(_objectives, mixed, shares, study.shared(f"estuary/{name}"))
        probability = max(case.advice().probability or 0 for case in fished)
        fishery = Fishery(
            name, objectives, kind="estuary", probability=probability, remarks=remarks
        )
        yield _capped(
            fishery, [case.advice() for case in fished], [case.advice() for case in mixed], shares
        )


def _capped(
    fishery: Fishery, fished: Sequence[Advice], mixed: Sequence[Advice], fixed: Mapping[str, float]
) -> Fishery:
    """No catch unless every stock is open, and then at most the least of surplus / share."""
    if shut := next((each for each in fished if not each.harvest), None):
        why = Message("{stock} is not open", stock=shut.stock.label)
        return replace(fishery, cap=0, cap_reason=why, capped_by=shut.stock)
    try:
        shares = _shares(mixed, fixed)
    except CannotEstimate:
        return fishery  # Its objectives give the same reason, which then reaches the advice.
    cap, stock = min(
        ((each.surplus or 0) / share, each.stock) for each, share in zip(mixed, shares, strict=True)
    )
    why = Message("any more would take over its own surplus from {stock}", stock=stock.label)
    return replace(fishery, cap=cap, cap_reason=why, capped_by=stock)


def _shares(stocks: Sequence[Advice], fixed: Mapping[str, float]) -> list[float]:
    """Each stock's share of the catch: by its median forecast, within any fixed river shares."""
    runs = [max(each.forecast or 0, 1e-9) for each in stocks]
    unshared = {each.river for each in stocks} - fixed.keys()
    if any(each.river in fixed for each in stocks):
        if unshared:
            raise CannotEstimate(
                Message("estuary_shares gives no share for {rivers}", rivers=sorted(unshared))
            )
        by_river: dict[str, float] = defaultdict(float)
        for each, run in zip(stocks, runs, strict=True):
            by_river[each.river] += run
        runs = [
            fixed[each.river] * run / by_river[each.river]
            for each, run in zip(stocks, runs, strict=True)
        ]
    return [run / sum(runs) for run in runs]


def _objectives(
    cases: Sequence[Case], fixed: Mapping[str, float], stream: Stream
) -> list[Objective]:
    """Each stock's objective, bearing its share of the catch.

    The survivors are shared multinomially, so a small stock may fall short by chance. Fixed
    shares change what the catch takes from each stock, and leave that chance in place.
    """
    objectives = Objective.mixed([case.objective() for case in cases], stream)
    if any(case.stock.place in fixed for case in cases):
        shares = _shares([case.advice() for case in cases], fixed)
        objectives = [
            replace(each, removed=share) for each, share in zip(objectives, shares, strict=True)
        ]
    return objectives


def _remarks(spared: Sequence[Advice]) -> Iterator[str]:
    """What a quota that leaves out MSW stocks must say."""
    if not spared:
        return
    yield Message(
        "On rivers that are assessed by sea age, this advice is for 1SW fish only (grilse, which "
        "spend one winter at sea)."
    )
    if weak := [each.stock.label for each in spared if not each.harvest]:
        yield Message.plural(
            "Warning: draft nets also catch the older MSW fish, and {stocks} is in deficit or has "
            "none to spare.",
            "Warning: draft nets also catch the older MSW fish, and {stocks} are in deficit or "
            "have none to spare.",
            count=len(weak),
            stocks=weak,
        )
