"""Returns from the rod catch and the share of the run that rods take (SSCS 2012, Appendix V)."""

from functools import partial, reduce
from operator import add
from statistics import median
from typing import TypeVar

from bradan import Array, Case, Caveat, DataSource, Draws, Estimate, History, Message, Row
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.annual import Annual
from bradan.plugins.rivers.catches import records_of
from bradan.plugins.rivers.rates import Rates

Rate = TypeVar("Rate", float, Array)

_USUAL_CATCH = 5
"""Where this many fish are usual, a season has none by chance less than once in a hundred."""


def rod_spawners(caught: float, killed: float, exploitation_rate: Rate) -> Rate:
    """Spawners = (killed + released) / u - killed."""
    return caught / exploitation_rate - killed


class RodCatch(DataSource):
    """Works out spawners from the rod catch and the share of the run that anglers usually catch.

    In fish (SSCS 2012, Appendix V), with the exploitation rate u triangular(min, likely, max),
    and independent between rivers and years:

        spawners = (killed + released) / u - killed        returns = spawners + killed + nets

    A closed season's catch is no observation.
    """

    name = "rod-catch"
    version = "2"
    citation = SSCS_2012

    def history(self, case: Case) -> History:
        records = records_of(case)
        rods = records.rods
        if not (case.rows("rod_catch") or rods.incomplete):
            return History()
        rates, component = Rates(case.rows("exploitation_rates")), case.stock.component
        gaps, years, nil = rods.gaps(rods.unsplit), {}, nil_catches(rods)

        def escaped(rows: list[Row], rate: Row) -> Draws:
            killed = sum([row.killed for row in rows])
            caught = killed + sum([row.released for row in rows])
            u = case.stream.triangular(rate.min, rate.likely, rate.max)
            return u.monotone(partial(rod_spawners, caught, killed), falling=True, unit="fish")

        # Newest first, so that the forecast's years get the most even draws.
        for year, rows in sorted(rods.observed.items(), reverse=True):
            its_rates = rates.for_catch(year, component, [row.component for row in rows])
            if not its_rates:
                gaps[year] = Message(
                    "it has rod catch but no exploitation rate for {year} to raise it by", year=year
                )
                continue
            if len(its_rates) == 1:
                spawners = escaped(rows, its_rates[0])
            else:
                spawners = reduce(add, map(escaped, ([row] for row in rows), its_rates))
            caveats = rods.caveats(rows) + records.catch_caveats(records.nets, year)
            caveats += nil.get(year, ()) + _release_only(rods, year, its_rates)
            for rate in its_rates:
                caveats += rates.change_after(year, rate)
            years[year] = Estimate(spawners + records.taken(year), spawners, caveats)
        warnings = records.warnings(rods, records.returns, records.counts)
        return History(years, gaps=gaps, left_out=rods.rejected(), caveats=warnings)


def river_catches(rods: Annual) -> dict[int, float]:
    """The whole river's rod catch, killed and released, in each open season."""
    return {
        year: sum([row.killed + row.released for row in rows])
        for year, rows in rods.whole_river.items()
    }


def nil_catches(rods: Annual) -> dict[int, tuple[Caveat, ...]]:
    """A warning for each unmarked season with no catch, on a river that usually has one.

    It may have been closed, or the stock may have collapsed, so the season is kept.
    """
    catches = river_catches(rods)
    years = [year for year, fish in catches.items() if not fish and year not in rods.marks]
    others = [fish for fish in catches.values() if fish] if years else []
    if not others or median(others) < _USUAL_CATCH:
        return {}
    text = Message(
        "No fish were caught in {years:years}, which is taken to mean that none came. If the river "
        "was shut, mark those years as closed in the seasons table; if not, mark them as open.",
        years=years,
    )
    return dict.fromkeys(years, (Caveat("nil", text),))


def _release_only(rods: Annual, year: int, rates: list[Row]) -> tuple[Caveat, ...]:
    mark = rods.marks.get(year)
    if not mark or mark.state != "catch-and-release" or all(rate.year for rate in rates):
        return ()
    text = Message(
        "Fishing was catch-and-release only in {years:years}. The usual share of the run is taken "
        "to have been caught, so returns may be too low if fewer people fished.",
        years=rods.marked("catch-and-release"),
    )
    return (Caveat("effort", text),)
