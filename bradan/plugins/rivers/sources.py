"""Returns and spawners from a river's annual records (SSCS 2012, Appendix V)."""

from collections.abc import Sequence
from functools import partial, reduce
from operator import add
from typing import TypeVar

from bradan import Array, Case, DataSource, Draws, Estimate, History, Row, in_force
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.catches import annual, catches_of, caveats_of, not_split, yearly_caveats

Rate = TypeVar("Rate", float, Array)


def rod_spawners(caught: float, killed: float, exploitation_rate: Rate) -> Rate:
    """Spawners = (killed + released) / u - killed."""
    return caught / exploitation_rate - killed


class SuppliedReturns(DataSource):
    """Returns estimated elsewhere, exact or as a triangle."""

    name = "supplied-returns"

    def history(self, case: Case) -> History:
        def triangle(row: Row) -> Draws:
            low, high = (row.returns if end is None else end for end in (row.low, row.high))
            return case.stream.triangular(low, row.returns, high, "fish")

        rows, unsplit = annual(case.rows("returns"), case.stock.component)
        caveats = yearly_caveats(rows, "estimate of returns")
        return History(
            {
                year: Estimate(reduce(add, map(triangle, rows[year])), None, caveats[year])
                for year in sorted(rows, reverse=True)
            },
            gaps={year: not_split("estimate of returns", year) for year in unsplit},
        )


class Counts(DataSource):
    """Spawners from a counter or trap, less any rod kill above it. Returns add the catch."""

    name = "counts"
    citation = SSCS_2012

    def history(self, case: Case) -> History:
        if not case.rows("counts"):
            return History()
        rows, unsplit = annual(case.rows("counts"), case.stock.component)
        catches = catches_of(case)
        gaps = {year: why for year, why in catches.unknown().items() if year in rows}
        gaps |= {year: not_split("count", year) for year in unsplit}
        rods_are_above = case.river.rods_above_counter
        caveats, years = yearly_caveats(rows, "count"), {}
        for year in rows.keys() - gaps.keys():
            count = sum([row.count for row in rows[year]])
            killed_above = catches.killed.get(year, 0) if rods_are_above else 0
            if (spawners := count - killed_above) < 0:
                gaps[year] = (
                    f"in {year} rods killed {killed_above:,.0f} fish above a counter that "
                    f"counted only {count:,.0f}"
                )
            else:
                returns = Draws.exact(spawners + catches.taken(year))
                years[year] = Estimate(returns, Draws.exact(spawners), caveats[year])
        return History(years, gaps=gaps)


class RodCatch(DataSource):
    """Spawners from the rod catch and a triangular exploitation rate. Returns add the catch.

    The rate is independent between rivers and years.
    """

    name = "rod-catch"
    citation = SSCS_2012

    def history(self, case: Case) -> History:
        if not case.rows("rod_catch"):
            return History()
        catches, rates = catches_of(case), _rates(case.rows("exploitation_rates"))
        gaps = {year: not_split("rod catch", year) for year in catches.rods.unsplit}

        def escaped(killed: float, released: float, rate: Row) -> Draws:
            u = case.stream.triangular(rate.min, rate.likely, rate.max)
            spawners_at = partial(rod_spawners, killed + released, killed)
            return u.monotone(spawners_at, falling=True, unit="fish")

        stock_rate = rates.get(case.stock.component, rates.get("all"))
        years = {}
        # Newest first, so that the forecast's years get the most even draws.
        for year, rows in sorted(catches.rods.rows.items(), reverse=True):
            if stock_rate:
                spawners = escaped(catches.killed[year], catches.released[year], stock_rate)
            elif all(row.component in rates for row in rows):
                parts = (escaped(row.killed, row.released, rates[row.component]) for row in rows)
                spawners = reduce(add, parts)
            else:
                gaps[year] = "it has rod catch but no exploitation rate to raise it by"
                continue
            years[year] = Estimate(spawners + catches.taken(year), spawners, caveats_of(rows))
        return History(years, gaps=gaps)


def _rates(rows: Sequence[Row]) -> dict[str, Row]:
    """The exploitation rate in force for each component that has one."""
    components = {row.component for row in rows}
    return {c: in_force(row for row in rows if row.component == c)[0] for c in components}
