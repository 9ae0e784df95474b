"""Returns that were measured: counted at a counter or trap, or estimated elsewhere."""

from functools import reduce
from operator import add
from statistics import NormalDist, median

import numpy as np

from bradan import (
    Array,
    Case,
    Caveat,
    DataSource,
    Draws,
    Estimate,
    Estimates,
    History,
    Message,
    Row,
    SimulatedYear,
    Stream,
)
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.annual import Annual
from bradan.plugins.rivers.catches import StockRecords, records_of, supplied_eggs
from bradan.plugins.rivers.errors import with_error

_QUARTILE_SCORE = NormalDist().inv_cdf(0.75)
_MOST_SCORE = 3
_RECENT_YEARS = 5
_USUAL_RUN = 20
"""Where this many fish are usual, a year with none is more likely a year without a record."""


class SuppliedReturns(DataSource):
    """Takes the number of salmon that returned from estimates made elsewhere.

    Each is in fish, before any home fishery, with the error that its row gives: none, a range, an
    interval with its level, or a CV. Where any of the year's catch is known:

        spawners = returns - killed - nets

    Rod kill that is not split by sea age is shared as the returns are.
    """

    name = "supplied-returns"
    version = "3"

    def history(self, case: Case) -> History:
        def estimate(year: int) -> Estimate:
            rows = returns.observed[year]
            caveats = returns.caveats(rows) + _nil(returns, year, "returns")
            run, taken = _total(rows, "returns", case.stream), _known_kill(records, year)
            if taken is None:
                return Estimate(run, None, caveats)
            return Estimate(run, run.monotone(lambda fish: np.maximum(fish - taken, 0)), caveats)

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


class SuppliedSpawners(DataSource):
    """Takes the salmon that spawned, or the eggs that they laid, from estimates made elsewhere.

    Each has the error that its row gives. The year's returns are the supplied ones, or else:

        returns = spawners + killed + nets

    With no catch on record, a forecast takes the spawners as the least that can have returned,
    and a look back leaves the returns unknown.
    """

    name = "supplied-spawners"

    def history(self, case: Case) -> History:
        if not case.rows("spawners"):
            return History()
        records = records_of(case)
        fish, returns = records.spawners, records.returns.observed
        eggs = {
            year: reduce(add, (_eggs(row, case.stream) for row in rows))
            for year, rows in sorted(supplied_eggs(case).items(), reverse=True)
        }

        def estimate(year: int) -> Estimate:
            rows = fish.observed[year]
            spawners = _total(rows, "spawners", case.stream)
            caveats = fish.caveats(rows) + _nil(fish, year, "spawners")
            if year in returns:
                return Estimate(_total(returns[year], "returns", case.stream), spawners, caveats)
            if case.looks_back and not (year in records.killed or year in records.netted):
                return Estimate(None, spawners, caveats)
            caveats += records.rod_kill_doubts(year) + records.net_doubts.get(year, ())
            return Estimate(spawners + records.taken(year), spawners, caveats)

        return History(
            Estimates(fish.observed, estimate),
            series={"eggs": eggs} if eggs else {},
            gaps=fish.partial_gaps() | fish.gaps(fish.unsplit.keys() - returns.keys()),
            left_out=fish.left_out(),
            caveats=records.warnings(fish),
        )

    def simulated_records(self, case: Case, year: SimulatedYear) -> dict[str, list[Row]]:
        """A stock whose spawners were supplied in the last five years gets a survey of them."""
        if max(records_of(case).spawners.observed, default=0) < case.year - _RECENT_YEARS:
            return {}
        row = {"river": case.stock.place, "component": case.stock.component, "year": year.year}
        return {"spawners": [{**row, "spawners": year.spawners[year.year] * year.survey_error}]}


class Counts(DataSource):
    """Takes spawners from a counter or trap. Returns add the fish that were killed.

    In fish (SSCS 2012, Appendix V), where a is 1 if the rods fish above the counter, and else 0:

        spawners = count - a x killed        returns = spawners + killed + nets

    The count is exact, or triangular(low, count, high). With quartiles, as where a counter's gaps
    were filled, it is `skewed` above ``low``. No later source stands in for a rejected count.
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
            spawners = _count_less(above, rows, case.stream)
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


def _total(rows: list[Row], column: str, stream: Stream) -> Draws:
    """The sum of some rows' figures, each with its own error."""
    return reduce(add, (with_error(getattr(row, column), row, stream) for row in rows))


def _eggs(row: Row, stream: Stream) -> Draws:
    """A row's eggs, which err in proportion to its spawners if it has those too."""
    if row.spawners is None:
        return with_error(row.eggs, row, stream, "eggs")
    each = row.eggs / row.spawners if row.spawners else 0.0
    return with_error(row.spawners, row, stream, "eggs") * each


def _known_kill(records: StockRecords, year: int) -> float | None:
    """The fish killed of a year's supplied returns, or None if no catch is on record."""
    if unsplit := records.rods.unsplit.get(year):
        own, river = (
            _triangle(rows[year], "returns")[1]
            for rows in (records.returns.observed, records.returns.whole_river)
        )
        return records.taken(year) + float(unsplit.killed * own / max(river, own, 1))
    return records.taken(year) if year in records.killed or year in records.netted else None


def skewed(score: Array, p25: float, p50: float, p75: float) -> Array:
    """The values at these normal scores of a quantity that is not negative, from its quartiles.

    Each half is that of a lognormal. With z the score, and 0.674 that of the upper quartile:

        p50 x (p25 / p50)^(-z / 0.674) below the median        p50 x (p75 / p50)^(z / 0.674) above

    Quartiles say nothing of the far tail, so it ends at a score of 3.
    """
    steps = np.minimum(score, _MOST_SCORE) / _QUARTILE_SCORE
    if p50 <= 0:
        return np.asarray(p75 * np.maximum(steps, 0))
    return np.asarray(p50 * (np.where(steps < 0, p25, p75) / p50) ** np.abs(steps))


def _count_less(killed: float, rows: list[Row], stream: Stream) -> Draws:
    """Draws of a year's count, less the fish killed above the counter."""
    low, count, high = _triangle(rows)
    quartiles = [(row.p25, row.p50, row.p75) for row in rows]
    if any(None not in each for each in quartiles):
        low, above_low = 0, np.zeros(3)
        for row, each in zip(rows, quartiles, strict=True):
            least = row.count if None in each else row.low or 0
            low += least
            above_low += 0 if None in each else np.subtract(each, least)
        most = high if all(row.high is not None for row in rows) else np.inf
        return stream.normal().monotone(
            lambda score: np.maximum(np.minimum(low + skewed(score, *above_low), most) - killed, 0),
            unit="fish",
        )
    if low == high:
        return Draws.exact(count - killed)
    return stream.triangular(max(low - killed, 0), count - killed, high - killed, "fish")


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
