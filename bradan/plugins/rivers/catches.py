"""A stock's annual records together, and what was killed of it each year."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from pydantic import Field

from bradan import Case, Caveat, DataSource, History, Message, Row
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.annual import Annual, annual, by_year, caveats_of
from bradan.plugins.rivers.seasons import unknown_sources

_RECENT_YEARS = 5
"""What was left out is a warning on the advice if it is no older than this many years of data."""


@dataclass(frozen=True, slots=True)
class StockRecords:
    """A stock's annual records. The catches are in fish, by year."""

    returns: Annual
    counts: Annual
    rods: Annual
    nets: Annual
    killed: dict[int, float]
    netted: dict[int, float]

    def taken(self, year: int) -> float:
        """The fish known to have been killed by rods and nets."""
        return self.killed.get(year, 0) + self.netted.get(year, 0)

    def unshared_kill(self) -> list[int]:
        """The years whose rod kill cannot be shared between the sea ages."""
        return [year for year, row in self.rods.unsplit.items() if row.killed]

    def latest_years(self, count: int) -> list[int]:
        """The river's latest years with data, oldest first: those that a forecast would use."""
        years: set[int] = set()
        for records in (self.rods, self.counts, self.returns):
            years = years.difference(records.rejected()).union(records.whole_river)
        return sorted(years)[-count:]

    def warnings(self, records: Annual, *better: Annual) -> tuple[Caveat, ...]:
        """What was left out of a table in the recent years that no better record covers."""
        if not (records.marks or records.incomplete or records.lacking):
            return ()
        latest = self.latest_years(_RECENT_YEARS + len(records.lacking))
        latest = [year for year in latest if year not in records.lacking][-_RECENT_YEARS:]
        first = latest[0] if len(latest) == _RECENT_YEARS else 0
        covered = {year for each in better for year in each.observed}
        years = {*records.marks, *records.incomplete, *records.lacking} - covered
        return tuple(records.warnings({year for year in years if year > first}))

    def catch_caveats(self, records: Annual, year: int) -> tuple[Caveat, ...]:
        """The warnings on a catch that is added to a year's spawners."""
        mark = records.marks.get(year)
        if year in records.incomplete or (mark and mark.state == "unreliable"):
            return (_catch_unknown(records, year),)
        return caveats_of(records.trusted.get(year, ()))

    def rod_kill_caveats(self, year: int) -> tuple[Caveat, ...]:
        """The same for the rods, whose annual table should have every open season."""
        rods, mark = self.rods, self.rods.marks.get(year)
        if rods.trusted and year not in rods.trusted and year not in rods.unsplit:
            is_expected = year > min(rods.trusted) and not is_from_logbooks(rods)
            if is_expected and not (mark and mark.state in ("closed", "catch-and-release")):
                return (_catch_unknown(rods, year),)
        return (
            (_catch_unknown(rods, year),)
            if year in rods.lacking
            else self.catch_caveats(rods, year)
        )


class CatchRecords(DataSource):
    """Carries rod catch, net catch and counts into the river history, by sea age if need be.

    A year with no net row had no net catch. On a split river, unsplit net catch N, in fish, is
    shared as in SSCS (2012), with s = 0.2 for draft nets and 0 for other gears:

        MSW = s N        1SW = (1 - s) N
    """

    name = "catch-records"
    version = "2"
    citation = SSCS_2012

    draft_msw_share: float = Field(default=0.2, ge=0, le=1)
    """On a split river, the share of unsplit draft-net catch that is MSW. Other unsplit net
    catch is all 1SW."""
    draft_gears: tuple[str, ...] = ("draft", "draught")
    """A gear whose name holds one of these words is a draft net."""

    def history(self, case: Case) -> History:
        records = records_of(case)
        return History(
            series={
                "killed": records.killed,
                "released": _sums(records.rods.trusted, "released"),
                "nets": records.netted,
                "count": _sums(records.counts.observed, "count"),
            },
            caveats=tuple(unknown_sources(case)),
        )

    def records(self, case: Case) -> StockRecords:
        """The stock's records."""
        rods, nets = annual(case, "rod_catch"), annual(case, "net_catch")
        unreliable = nets.marked("unreliable")
        net_rows = [row for row in case.rows("net_catch") if row.year not in unreliable]
        return StockRecords(
            annual(case, "returns"),
            annual(case, "counts"),
            rods,
            nets,
            killed=_sums(rods.trusted, "killed"),
            netted=self.netted(net_rows, case.stock.component),
        )

    def netted(self, rows: Iterable[Row], component: str) -> dict[int, float]:
        """A stock's net catch by year, from rows of ``net_catch``."""
        by_gear = defaultdict(list)
        for row in rows:
            by_gear[row.gear].append(row)
        fish: dict[int, float] = defaultdict(float)
        for gear, its_rows in by_gear.items():
            own, unsplit = by_year(its_rows, component)
            for year, caught in _sums(own, "fish").items():
                fish[year] += caught
            is_draft = any(word.casefold() in gear.casefold() for word in self.draft_gears)
            msw_share = self.draft_msw_share if is_draft else 0.0
            share = msw_share if component == "MSW" else 1 - msw_share
            # A total beside the other sea age's row holds that row's fish, so is not shared out.
            split_years = {row.year for row in its_rows if row.component != "all"}
            for year in unsplit.keys() - split_years:
                fish[year] += unsplit[year].fish * share
        return dict(fish)


_UNCONFIGURED = CatchRecords()


def records_of(case: Case) -> StockRecords:
    """The stock's records, sorted once for all the sources that need them."""
    return case.once(
        (StockRecords, case.stock), lambda: case.configured(_UNCONFIGURED).records(case)
    )


def is_from_logbooks(rods: Annual, latest: int = 5) -> bool:
    """Whether recent catches come from logbooks, which have no row for a season without fish."""
    years = sorted(rods.whole_river)[-latest:]
    return any(rods.whole_river[year][0].source_file == "logbooks" for year in years)


def _sums(years: dict[int, list[Row]], column: str) -> dict[int, float]:
    return {year: sum([getattr(row, column) for row in rows]) for year, rows in years.items()}


def _catch_unknown(records: Annual, year: int) -> Caveat:
    text = Message(
        "Returns for {year} may be too low, because part of the catch is not known ({record}).",
        year=year,
        record=records.name,
    )
    return Caveat("missing", text)
