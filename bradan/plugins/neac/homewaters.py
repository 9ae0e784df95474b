"""Returns and spawners in a region's home waters."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from bradan import Array, CannotEstimate, Case, Caveat, Draws, Estimate, History, Message, Row
from bradan.plugins.marine import between
from bradan.plugins.neac.rivers import summed_history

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
