"""Returns that were measured: counted at a counter or trap, or estimated elsewhere."""

from functools import reduce
from operator import add
from statistics import median

from bradan import Case, Caveat, DataSource, Draws, Estimate, Estimates, History, Message, Row
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.annual import Annual
from bradan.plugins.rivers.catches import records_of

_USUAL_RUN = 20
"""Where this many fish are usual, a year with none is more likely a year without a record."""


class SuppliedReturns(DataSource):
    """Takes the number of salmon that returned from estimates made elsewhere.

    Each is in fish, before any home fishery: exact, or triangular(low, returns, high).
    """

    name = "supplied-returns"
    version = "3"

    def history(self, case: Case) -> History:
        def triangle(row: Row) -> Draws:
            low = row.returns if row.low is None else row.low
            high = row.returns if row.high is None else row.high
            return case.stream.triangular(low, row.returns, high, "fish")

        def estimate(year: int) -> Estimate:
            rows = returns.observed[year]
            caveats = returns.caveats(rows) + _nil(returns, year, "returns")
            return Estimate(reduce(add, map(triangle, rows)), None, caveats)

        records = records_of(case)
        if (returns := records.returns).is_empty:
            return History()
        least = {year: _triangle(rows, "returns")[0] for year, rows in returns.partial.items()}
        return History(
            Estimates(returns.observed, estimate),
            series={"least_returns": least} if least else {},
            gaps=returns.partial_gaps() | returns.gaps(returns.unsplit),
            left_out=returns.left_out(),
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
    version = "3"
    citation = SSCS_2012

    def history(self, case: Case) -> History:
        records = records_of(case)
        if (counts := records.counts).is_empty:
            return History()
        killed_above = records.killed if case.river.rods_above_counter else {}

        def estimate(year: int) -> Estimate:
            rows, above = counts.observed[year], killed_above.get(year, 0)
            low, count, high = _triangle(rows)
            if above:
                low, count, high = max(low - above, 0), count - above, high - above
            is_exact = low == high
            spawners = (
                Draws.exact(count) if is_exact else case.stream.triangular(low, count, high, "fish")
            )
            caveats = counts.caveats(rows) + records.rod_kill_doubts(year)
            caveats += records.net_doubts.get(year, ()) + _nil(counts, year, "count")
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
        least = {
            year: max(_triangle(rows)[0] - killed_above.get(year, 0), 0) + records.taken(year)
            for year, rows in counts.partial.items()
        }
        return History(
            Estimates(counts.observed.keys() - gaps.keys(), estimate),
            series={"least_returns": least} if least else {},
            gaps=counts.partial_gaps() | gaps,
            left_out=counts.left_out(),
            caveats=records.warnings(counts, records.returns),
        )


def _nil(records: Annual, year: int, column: str) -> tuple[Caveat, ...]:
    """A warning on an unmarked year with no fish, on a river that usually has many."""
    if year in records.marks or any(getattr(row, column) for row in records.observed[year]):
        return ()
    fish = {
        each: sum(getattr(row, column) for row in rows) for each, rows in records.observed.items()
    }
    if median([*filter(None, fish.values())] or [0]) < _USUAL_RUN:
        return ()
    text = Message(
        "The record for {years:years} ({record}) is 0, which is taken to mean that no fish came. "
        "If nothing was measured, leave the figure blank.",
        years=[each for each, run in fish.items() if not run and each not in records.marks],
        record=records.name,
    )
    return (Caveat("nil", text),)


def _triangle(rows: list[Row], column: str = "count") -> tuple[float, float, float]:
    """The least, likeliest and greatest sum. One outage errs alike for both sea ages."""
    low = count = high = 0
    for row in rows:
        fish = getattr(row, column)
        count += fish
        low += fish if row.low is None else row.low
        high += fish if row.high is None else row.high
    return low, count, high
