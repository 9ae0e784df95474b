"""A region's input from the river-by-river results of a national procedure."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from bradan import CannotEstimate, Case, Caveat, Draws, Estimate, History, Limit, Message, Study
from bradan.plugins.marine import caveats_of, history_with_notes, naming, passed_up, weighted_sum
from bradan.plugins.neac.tables import districts
from bradan.plugins.neac.units import SEA_AGES, check_in_fish, regions_of


def sub_stocks(study: Study, rivers: Collection[str]) -> set[str]:
    """Those of these rivers that lie within another of them, whose figures already count them."""
    parents = {row.river: row.parent for row in study.table("rivers")}

    def ancestors(river: str) -> set[str]:
        found: set[str] = set()
        while (river := parents.get(river) or "") and river not in found:
            found.add(river)
        return found

    return {river for river in rivers if not ancestors(river).isdisjoint(rivers)}


def rivers_of(case: Case) -> list[tuple[Case, float]]:
    """The river stocks behind a region's stock, each with its share of that sea age."""
    (region,), age = regions_of(case), case.stock.component
    if not region.river_procedure:
        return []
    home, wanted = case.under(region.river_procedure), districts(region)
    rivers = [stock for stock in home.stocks if stock.kind == "river"]
    if empty := sorted(wanted - {stock.group for stock in rivers}):
        raise CannotEstimate(Message("the rivers table has no river in {places}", places=empty))
    # A tributary is counted with its parent, in whichever region that is.
    within = sub_stocks(case, {stock.place for stock in rivers})
    stocks = [s for s in rivers if s.place not in within and (not wanted or s.group in wanted)]
    if not stocks:
        raise CannotEstimate(Message("it has no rivers of its own to add up"))
    shares = {each: float(each == age) for each in SEA_AGES}
    if region.msw_share is not None:
        shares["all"] = region.msw_share if age == "MSW" else 1 - region.msw_share
    for stock in (stock for stock in stocks if stock.component not in shares):
        raise CannotEstimate(
            Message(
                "{stock} is not assessed by sea age, and no msw_share in the neac_regions table "
                "can split it",
                stock=stock.label,
            )
        )
    return [(home.of(s), shares[s.component]) for s in stocks if shares[s.component]]


def summed_limit(case: Case) -> Limit | None:
    """The sum of the rivers' limits, if the region has rivers."""
    limits, caveats = [], {}
    for river, share in rivers_of(case):
        with naming(river.stock):
            limit = river.limit()
            check_in_fish(limit.draws)
        limits.append((limit, share))
        caveats[river.stock.label] = limit.caveats
    if not limits:
        return None
    basis = Message.plural(
        "sum of {count} assessed river", "sum of {count} assessed rivers", count=len(limits)
    )
    return Limit(
        Draws(weighted_sum((limit.draws, share) for limit, share in limits).values),
        sum(limit.value * share for limit, share in limits),
        caveats=passed_up(caveats),
        details={"limit_working": [{"basis": basis}]},
    )


def summed_history(case: Case) -> History:
    """The rivers' returns and spawners, in the years that every river has.

    A river whose returns are assumed, as a small one's are, has that figure in every year.
    """
    rivers = [(river, history_with_notes(river), share) for river, share in rivers_of(case)]
    for river, past, _ in rivers:
        if past.assumed is None:
            with naming(river.stock):
                check_in_fish(next(iter(past.get().values())))
    years, gaps = {}, {}
    for year in sorted({y for _, p, _ in rivers for y in (*p.years, *p.gaps, *p.left_out)}):
        found = [(_estimate(past, year), share) for _, past, share in rivers]
        if lacking := [r[0].stock.label for r, f in zip(rivers, found, strict=True) if not f[0]]:
            gaps[year] = Message.plural(
                "there is no estimate for {year} of the river {stock}",
                "there is no estimate for {year} of {count} rivers, among them {stock}",
                count=len(lacking),
                year=year,
                stock=lacking[0],
            )
            continue
        returns, spawners = (
            Draws(weighted_sum((pair[part], share) for pair, share in found if pair).values)
            for part in (0, 1)
        )
        years[year] = Estimate(returns, spawners)
    own = passed_up({river.stock.label: caveats_of(past) for river, past, _ in rivers})
    return History(years, gaps=gaps, caveats=(*_assumed([past for _, past, _ in rivers]), *own))


def _estimate(past: History, year: int) -> tuple[Draws, Draws] | None:
    if year not in past.years:
        return None if past.assumed is None else (past.assumed, past.assumed)
    returns, spawners, *_ = past.years[year]
    if returns is None:
        return None
    if spawners is None:
        catches = (past.series.get(name, {}).get(year, 0.0) for name in ("killed", "nets"))
        taken = sum(catch.median if isinstance(catch, Draws) else catch for catch in catches)
        spawners = returns.monotone(lambda fish: np.maximum(fish - taken, 0))
    return returns, spawners


def _assumed(histories: Sequence[History]) -> Iterator[Caveat]:
    if count := sum(past.assumed is not None for past in histories):
        note = Message.plural(
            "The returns of {count} river in it are assumed, not measured.",
            "The returns of {count} rivers in it are assumed, not measured.",
            count=count,
        )
        yield Caveat("assumed", note)
    if count := sum(any(e.spawners is None for e in past.years.values()) for past in histories):
        note = Message.plural(
            "The spawners of {count} river in it are taken as returns less any recorded catch.",
            "The spawners of {count} rivers in it are taken as returns less any recorded catch.",
            count=count,
        )
        yield Caveat("assumed", note)
