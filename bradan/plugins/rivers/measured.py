"""Returns that were measured: counted at a counter or trap, or estimated elsewhere."""

from functools import reduce
from operator import add

from bradan import Case, DataSource, Draws, Estimate, Estimates, History, Message, Row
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

        def estimate(year: int) -> Estimate:
            rows = returns.observed[year]
            return Estimate(reduce(add, map(triangle, rows)), None, returns.caveats(rows))

        records = records_of(case)
        if (returns := records.returns).is_empty:
            return History()
        return History(
            Estimates(returns.observed, estimate),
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
        if (counts := records.counts).is_empty:
            return History()
        killed_above = records.killed if case.river.rods_above_counter else {}

        def estimate(year: int) -> Estimate:
            rows, above = counts.observed[year], killed_above.get(year, 0)
            low, count, high = (max(end - above, 0) for end in _triangle(rows))
            is_exact = low == high
            spawners = (
                Draws.exact(count) if is_exact else case.stream.triangular(low, count, high, "fish")
            )
            caveats = counts.caveats(rows) + records.rod_kill_doubts(year)
            caveats += records.net_doubts.get(year, ())
            return Estimate(spawners + records.taken(year), spawners, caveats)

        gaps = records.rods.gaps(counts.observed.keys() & records.unshared_kill())
        gaps |= counts.gaps(counts.unsplit)
        for year in killed_above.keys() & counts.observed.keys():
            if (count := _triangle(counts.observed[year])[1]) < killed_above[year]:
                gaps[year] = Message(
                    "in {year} rods killed {killed:,.0f} fish above a counter that counted only "
                    "{count:,.0f}",
                    year=year,
                    killed=killed_above[year],
                    count=count,
                )
        return History(
            Estimates(counts.observed.keys() - gaps.keys(), estimate),
            gaps=gaps,
            left_out=counts.rejected(),
            caveats=records.warnings(counts, records.returns),
        )


def _triangle(rows: list[Row]) -> tuple[float, float, float]:
    """The least, likeliest and greatest count. One outage errs alike for both sea ages."""
    low = count = high = 0
    for row in rows:
        count += row.count
        low += row.count if row.low is None else row.low
        high += row.count if row.high is None else row.high
    return low, count, high
