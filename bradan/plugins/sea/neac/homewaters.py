"""Returns and spawners in a region's home waters, from its catches or from its rivers' results."""

from collections.abc import Collection, Iterator, Sequence
from statistics import NormalDist

import numpy as np

from bradan import (
    Array,
    CannotEstimate,
    Case,
    Caveat,
    Draws,
    Estimate,
    History,
    Limit,
    Message,
    Row,
    Study,
    places_above,
)
from bradan.plugins.sea import (
    between,
    caveats_of,
    history_with_notes,
    naming,
    passed_up,
    weighted_sum,
)
from bradan.plugins.sea.neac.tables import districts
from bradan.plugins.sea.neac.units import SEA_AGES, check_in_fish, regions_of


def sub_stocks(study: Study, rivers: Collection[str]) -> set[str]:
    """Those of these rivers that lie within another of them, whose figures already count them."""
    parents = {row.river: row.parent for row in study.table("rivers")}
    return {river for river in rivers if set(places_above(river, parents)).intersection(rivers)}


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


_USUAL_INTERVAL = 0.9


def returns_and_spawners(
    declared: float, unreported: Array, exploitation_rate: Array
) -> tuple[Array, Array]:
    """Returns = C / ((1 - q) u), and spawners = returns - C / (1 - q), all in fish."""
    killed = declared / (1 - unreported)
    returns = killed / exploitation_rate
    return returns, returns - killed


def from_interval(median: float, low: float, high: float, reach: Array) -> Array:
    """Draws that have just this median and these ends: a lognormal with two spreads.

        fish = median x (end / median) ^ |reach|

    ``reach`` is a normal variate, scaled to be -1 at the low end and 1 at the high. No lognormal
    reaches nil, so an end at nil is taken as a hundredth of the median, and a median of nil rises
    in a straight line to the high end.
    """
    if not median:
        return np.asarray(high * np.maximum(reach, 0))
    ratio = np.where(reach < 0, low / median or 0.01, high / median)
    return np.asarray(median * ratio ** np.abs(reach))


def at_home(case: Case) -> History:
    """A region's returns and spawners: from its rivers, else as supplied, else from its catch."""
    return case.once(("neac home waters", case.stock), lambda: _merged(case))


def _merged(case: Case) -> History:
    rivers, supplied, catches = summed_history(case), _supplied(case), _from_catches(case)
    years = {**catches.years, **supplied, **rivers.years}
    why = {**catches.gaps, **rivers.gaps}
    if not years:
        no_rows = Message("it has no rows in the neac_catches or neac_returns table")
        raise CannotEstimate(why[max(why)] if why else no_rows)
    if absent := sorted(set(range(min(years), max(years))) - years.keys() - why.keys()):
        why |= dict.fromkeys(absent, Message("it has no record for {years:years}", years=absent))
    gaps = {year: reason for year, reason in why.items() if year not in years}
    caveats = [
        *rivers.caveats,
        *_assumed_of_supplied(_rows(case, "neac_returns", supplied.keys() - rivers.years.keys())),
        *_assumed_of_catches(
            _rows(case, "neac_catches", years.keys() - supplied.keys() - rivers.years.keys())
        ),
    ]
    if standing_in := sorted(years.keys() & rivers.gaps.keys()):
        note = Message(
            "The region's own figures stand in for its rivers' in {years:years}, as {reason}.",
            years=standing_in,
            reason=rivers.gaps[standing_in[-1]],
        )
        caveats.append(Caveat("fallback", note))
        years |= {year: years[year]._replace(caveats=(caveats[-1],)) for year in standing_in}
    if gaps:
        note = Message(
            "There is no estimate of returns for {years:years}: {reason}.",
            years=sorted(gaps),
            reason=gaps[max(gaps)],
        )
        caveats.append(Caveat("incomplete", note))
    return History(dict(sorted(years.items())), gaps=gaps, caveats=tuple(caveats))


def _rows(case: Case, table: str, years: set[int] | None = None) -> list[Row]:
    rows = (row for row in case.rows(table) if row.component == case.stock.component)
    return [row for row in rows if years is None or row.year in years]


def _from_catches(case: Case) -> History:
    years, gaps = {}, {}
    stream = case.shared(f"neac/{case.stock}/catches")
    # Newest first, so that the years that matter most get the most even draws.
    for row in sorted(_rows(case, "neac_catches"), key=lambda row: -row.year):
        rate, unreported = between(stream, row, "exploitation"), between(stream, row, "unreported")
        if row.catch:
            returns, spawners = returns_and_spawners(row.catch, unreported, rate)
            years[row.year] = Estimate(Draws(returns), Draws(spawners))
        else:
            gaps[row.year] = Message(
                "its catch in {year} was nil, which cannot be raised to returns", year=row.year
            )
    return History(years, gaps=gaps)


def _supplied(case: Case) -> dict[int, Estimate]:
    """Spawners are returns less a catch, so a draw that is high for one is high for the other."""
    years = {}
    for row in _rows(case, "neac_returns"):
        normal = case.shared(f"neac/{case.stock}/returns/{row.year}").normal().values
        reach = normal / NormalDist().inv_cdf((1 + (row.interval or _USUAL_INTERVAL)) / 2)
        returns, spawners = _stated(row, "returns", reach), None
        if row.spawners is not None:
            spawners = Draws(np.minimum(_stated(row, "spawners", reach), returns))
        years[row.year] = Estimate(Draws(returns), spawners)
    return years


def _stated(row: Row, name: str, reach: Array) -> Array:
    median, low, high = (getattr(row, name + end) for end in ("", "_low", "_high"))
    return np.array([median]) if low is None else from_interval(median, low, high, reach)


def _assumed_of_supplied(rows: list[Row]) -> Iterator[Caveat]:
    if exact := [
        row.year
        for row in rows
        if row.returns_low is None or (row.spawners is not None and row.spawners_low is None)
    ]:
        note = Message(
            "Figures for {years:years} were supplied with no interval, and are taken as exact.",
            years=exact,
        )
        yield Caveat("assumed", note)
    if any(row.interval is None and row.returns_low is not None for row in rows):
        note = Message(
            "The supplied intervals do not say how sure they are, and are taken as {chance:.0%}.",
            chance=_USUAL_INTERVAL,
        )
        yield Caveat("assumed", note)
    if unknown := [row.year for row in rows if row.spawners is None]:
        note = Message("The spawners of {years:years} are not known.", years=unknown)
        yield Caveat("incomplete", note)


def _assumed_of_catches(rows: list[Row]) -> Iterator[Caveat]:
    if any(row.unreported_max is None for row in rows):
        note = Message("No unreported catch was supplied, so all catch is taken to be declared.")
        yield Caveat("assumed", note)
