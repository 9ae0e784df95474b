"""Returns that were measured: counted at a counter or trap, or estimated elsewhere."""

from functools import reduce
from operator import add

from bradan import Case, DataSource, Draws, Estimate, History, Message, Row
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.catches import records_of


class SuppliedReturns(DataSource):
    """Takes the number of salmon that returned from estimates made elsewhere.

    Each is in fish, before any home fishery: exact, or triangular(low, returns, high).
    """

    name = "supplied-returns"
    version = "2"

    def history(self, case: Case) -> History:
        def triangle(row: Row) -> Draws:
            low = row.returns if row.low is None else row.low
            high = row.returns if row.high is None else row.high
            return case.stream.triangular(low, row.returns, high, "fish")

        records = records_of(case)
        returns = records.returns
        return History(
            {
                year: Estimate(reduce(add, map(triangle, rows)), None, returns.caveats(rows))
                for year, rows in sorted(returns.observed.items(), reverse=True)
            },
            gaps=returns.gaps(returns.unsplit),
            left_out=returns.rejected(),
            caveats=records.warnings(returns),
        )


class Counts(DataSource):
    """Takes spawners from a counter or trap. Returns add the fish that were killed.

    In fish (SSCS 2012, Appendix V), where a is 1 if the rods fish above the counter, and else 0:

        spawners = count - a x killed        returns = spawners + killed + nets

    The count is exact, or triangular(low, count, high). No later source stands in for a count
    that was rejected.
    """

    name = "counts"
    version = "2"
    citation = SSCS_2012

    def history(self, case: Case) -> History:
        records = records_of(case)
        counts = records.counts
        if not (counts.trusted or counts.unsplit or counts.marks or counts.incomplete):
            return History()
        gaps = records.rods.gaps(
            year for year in records.unshared_kill() if year in counts.observed
        )
        gaps |= counts.gaps(counts.unsplit)
        rods_are_above = case.river.rods_above_counter
        years = {}
        # Newest first, so that the forecast's years get the most even draws.
        for year in sorted(counts.observed.keys() - gaps.keys(), reverse=True):
            rows = counts.observed[year]
            low, count, high = _triangle(rows)
            above = records.killed.get(year, 0) if rods_are_above else 0
            if count < above:
                gaps[year] = Message(
                    "in {year} rods killed {killed:,.0f} fish above a counter that counted only "
                    "{count:,.0f}",
                    year=year,
                    killed=above,
                    count=count,
                )
                continue
            if low == high:
                spawners = Draws.exact(count - above)
            else:
                ends = max(low - above, 0), count - above, high - above
                spawners = case.stream.triangular(*ends, "fish")
            caveats = counts.caveats(rows) + records.rod_kill_caveats(year)
            caveats += records.catch_caveats(records.nets, year)
            years[year] = Estimate(spawners + records.taken(year), spawners, caveats)
        warnings = records.warnings(counts, records.returns)
        return History(years, gaps=gaps, left_out=counts.rejected(), caveats=warnings)


def _triangle(rows: list[Row]) -> tuple[float, float, float]:
    """The least, likeliest and greatest count. One outage errs alike for both sea ages."""
    low = count = high = 0
    for row in rows:
        count += row.count
        low += row.count if row.low is None else row.low
        high += row.count if row.high is None else row.high
    return low, count, high
