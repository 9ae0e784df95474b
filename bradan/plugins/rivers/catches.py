"""A stock's annual records together, and what was killed of it each year."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter

from pydantic import Field

from bradan import CannotEstimate, Case, Caveat, DataSource, History, Message, Row
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.annual import (
    RECORD_NAMES,
    Annual,
    Years,
    annual,
    by_year,
    caveats_of,
    incomplete_years,
    marked_seasons,
    unknown_sources,
)
from bradan.plugins.rivers.classes import SEA_AGES, SIZES

_RECENT_YEARS = 5
"""What was left out is a warning on the advice if it is no older than this many years of data."""


@dataclass(frozen=True, slots=True)
class StockRecords:
    """A stock's annual records. The catches, in fish, and the doubts about them are by year."""

    spawners: Annual
    returns: Annual
    counts: Annual
    rods: Annual
    net_doubts: dict[int, tuple[Caveat, ...]]
    killed: dict[int, float]
    released: dict[int, float]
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
        for records in (self.rods, self.counts, self.returns, self.spawners):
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

    def rod_kill_doubts(self, year: int) -> tuple[Caveat, ...]:
        """The warnings on the rod kill that is added to a year's count."""
        rods = self.rods
        state = rods.marks[year].state if year in rods.marks else "open"
        if state == "unreliable" or year in rods.incomplete or year in rods.lacking:
            return (_catch_unknown("rod_catch", year),)
        if year in rods.trusted:
            return caveats_of(rods.trusted[year])
        # An annual table should have every open season since it began.
        is_expected = state == "open" and year > min(rods.trusted, default=year)
        if is_expected and year not in rods.unsplit and not is_from_logbooks(rods):
            return (_catch_unknown("rod_catch", year),)
        return ()


class CatchRecords(DataSource):
    """Carries rod catch, net catch and counts into the river history, by sea age if need be.

    A year with no net row had no net catch. On a split river, unsplit net catch N, in fish, is
    shared as in SSCS (2012), with s = 0.2 for draft nets and 0 for other gears:

        MSW = s N        1SW = (1 - s) N
    """

    name = "catch-records"
    version = "3"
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
                "released": _releases_on_record(records),
                "nets": records.netted,
                "count": _sums(records.counts.observed, "count"),
            },
            caveats=tuple(unknown_sources(case)),
        )

    def records(self, case: Case) -> StockRecords:
        """The stock's records."""
        rods, nets = annual(case, "rod_catch"), case.rows("net_catch")
        doubts = {row.year: row.caveats for row in nets if row.caveats}
        marks = marked_seasons(case, "net_catch")
        if unreliable := {
            row.year
            for row in nets
            if marks and row.year in marks and marks[row.year].state == "unreliable"
        }:
            nets = tuple(row for row in nets if row.year not in unreliable)
        for year in unreliable.union(incomplete_years(case, "net_catch")):
            doubts[year] = (_catch_unknown("net_catch", year),)
        runs = annual(case, "spawners", "spawners"), annual(case, "returns"), annual(case, "counts")
        classes = {row.component for row in nets}.union(*(each.classes for each in (*runs, rods)))
        if classes.intersection(SEA_AGES) and classes.intersection(SIZES):
            raise CannotEstimate(
                Message("its records mix sea ages with sizes; give them all in one or the other")
            )
        return StockRecords(
            *runs,
            rods,
            doubts,
            killed=_sums(rods.trusted | rods.partial, "killed"),
            released=_sums(rods.trusted, "released"),
            netted=self.netted(nets, case.stock.component),
        )

    def netted(self, rows: Iterable[Row], component: str) -> dict[int, float]:
        """A stock's net catch by year, from rows of ``net_catch``."""
        rows = list(rows)
        if component == "all":
            totals = {row.year: row.fish for row in rows if row.component == "all"}
            if len(totals) == len(rows):  # one figure a year, as is usual
                return totals
        by_gear = defaultdict(list)
        for row in rows:
            by_gear[row.gear].append(row)
        fish: dict[int, float] = {}
        for gear, its_rows in by_gear.items():
            own, unsplit = by_year(its_rows, component)
            caught = _sums(own, "fish")
            if unsplit:
                is_draft = any(word.casefold() in gear.casefold() for word in self.draft_gears)
                msw_share = self.draft_msw_share if is_draft else 0.0
                share = msw_share if component in ("MSW", "large") else 1 - msw_share
                # A total beside the other sea age's row holds that row's fish, so is not shared.
                split = {row.year for row in its_rows if row.component != "all"}
                caught |= {year: unsplit[year].fish * share for year in unsplit.keys() - split}
            fish |= caught | {year: fish[year] + caught[year] for year in fish.keys() & caught}
        return fish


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


def _releases_on_record(records: StockRecords) -> dict[int, float]:
    """Releases by year, but for a file that never has any: its zeros may be only the default."""
    rods = records.rods.trusted
    files = {row.source_file for rows in rods.values() for row in rows if row.released}
    files.add("logbooks")
    return {year: records.released[year] for year in rods if rods[year][0].source_file in files}


def _sums(years: Years, column: str) -> dict[int, float]:
    value = attrgetter(column)
    figures = list(map(value, chain.from_iterable(years.values())))
    if len(figures) == len(years):
        return dict(zip(years, figures, strict=True))
    return {year: sum(map(value, rows)) for year, rows in years.items()}


def _catch_unknown(table: str, year: int) -> Caveat:
    text = Message(
        "Returns for {year} may be too low, because part of the catch is not known ({record}).",
        year=year,
        record=RECORD_NAMES[table],
    )
    return Caveat("missing", text)


def supplied_eggs(case: Case) -> Years:
    """By year, the rows of ``spawners`` whose eggs add up to all that the stock laid."""
    laid = annual(case, "spawners", "eggs").observed
    classes = {row.component for row in case.rows("spawners")} - {"all"}
    return {
        year: rows
        for year, rows in laid.items()
        if rows[0].component == case.stock.component or len(rows) == len(classes)
    }
