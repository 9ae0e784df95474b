"""A river's annual catches and counts, as they bear on one of its stocks."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pydantic import Field

from bradan import Case, Caveat, DataSource, History, Row
from bradan.plugins.literature import SSCS_2012


class Annual(NamedTuple):
    """One table's rows for one stock.

    Attributes:
        rows: By year, the rows whose sum is the stock's figure.
        unsplit: By year, the whole-river row of a year that has none for the stock's sea age.
    """

    rows: dict[int, list[Row]]
    unsplit: dict[int, Row]


def annual(rows: Iterable[Row], component: str) -> Annual:
    """Pick a stock's rows. A whole river takes its total, or else the sum of its sea ages."""
    totals: dict[int, Row] = {}
    parts: dict[int, list[Row]] = {}
    for row in rows:
        if row.component == "all":
            totals[row.year] = row
        elif component in ("all", row.component):
            parts.setdefault(row.year, []).append(row)
    if component == "all":
        return Annual(parts | {year: [row] for year, row in totals.items()}, {})
    return Annual(parts, {year: row for year, row in totals.items() if year not in parts})


def not_split(what: str, year: int) -> str:
    """The reason that a whole-river record cannot serve one sea age."""
    return f"it is assessed by sea age, and its {what} for {year} is not split into 1SW and MSW"


def caveats_of(rows: Sequence[Row]) -> tuple[Caveat, ...]:
    """The warnings that came with rows derived from raw records."""
    return tuple([caveat for row in rows for caveat in row.caveats])


def yearly_caveats(rows: Mapping[int, Sequence[Row]], what: str) -> dict[int, tuple[Caveat, ...]]:
    """Each year's warnings, with one more where its sum lacks a sea age that other years have."""
    caveats = {year: caveats_of(parts) for year, parts in rows.items()}
    if {row.component for parts in rows.values() for row in parts} >= {"1SW", "MSW"}:
        for year, (row, *others) in rows.items():
            if not others and row.component != "all":
                text = f"The {what} for {year} is of {row.component} fish alone, so it may be low."
                caveats[year] += (Caveat("partial", text),)
    return caveats


class Catches(NamedTuple):
    """What was taken from one stock, by year. A missing year is no catch."""

    rods: Annual
    killed: dict[int, float]
    released: dict[int, float]
    nets: dict[int, float]

    def taken(self, year: int) -> float:
        """Fish killed by rods and nets."""
        return self.killed.get(year, 0) + self.nets.get(year, 0)

    def unknown(self) -> dict[int, str]:
        """The years whose rod kill cannot be shared between the sea ages, with the reason."""
        unsplit = self.rods.unsplit.items()
        return {year: not_split("rod catch", year) for year, row in unsplit if row.killed}


class CatchRecords(DataSource):
    """Carries rod catch, net catch and counts into the river history, by sea age if need be."""

    name = "catch-records"
    citation = SSCS_2012

    draft_msw_share: float = Field(default=0.2, ge=0, le=1)
    """On a split river, the share of unsplit draft-net catch that is MSW. Other unsplit net
    catch is all 1SW."""
    draft_gears: tuple[str, ...] = ("draft", "draught")
    """A gear whose name holds one of these words is a draft net."""

    def history(self, case: Case) -> History:
        catches = catches_of(case)
        counts = annual(case.rows("counts"), case.stock.component).rows
        return History(
            series={
                "killed": catches.killed,
                "released": catches.released,
                "nets": catches.nets,
                "count": {year: sum([row.count for row in counts[year]]) for year in counts},
            }
        )

    def catches(self, case: Case) -> Catches:
        """The stock's catches."""
        rods = annual(case.rows("rod_catch"), case.stock.component)
        return Catches(
            rods,
            killed={year: sum([row.killed for row in rows]) for year, rows in rods.rows.items()},
            released={
                year: sum([row.released for row in rows]) for year, rows in rods.rows.items()
            },
            nets=self._nets(case.rows("net_catch"), case.stock.component),
        )

    def _nets(self, rows: Iterable[Row], component: str) -> dict[int, float]:
        by_gear = defaultdict(list)
        for row in rows:
            by_gear[row.gear].append(row)
        fish: dict[int, float] = defaultdict(float)
        for gear, its_rows in by_gear.items():
            own, unsplit = annual(its_rows, component)
            for year, parts in own.items():
                fish[year] += sum([row.fish for row in parts])
            is_draft = any(word.casefold() in gear.casefold() for word in self.draft_gears)
            msw_share = self.draft_msw_share if is_draft else 0.0
            share = msw_share if component == "MSW" else 1 - msw_share
            # A total beside the other sea age's row holds that row's fish, so is not shared out.
            split_years = {row.year for row in its_rows if row.component != "all"}
            for year in unsplit.keys() - split_years:
                fish[year] += unsplit[year].fish * share
        return dict(fish)


_UNCONFIGURED = CatchRecords()


def catches_of(case: Case) -> Catches:
    """The stock's catches, worked out once for all the sources that need them."""
    records = case.configured(_UNCONFIGURED)
    return case.once((records, case.stock), lambda: records.catches(case))
