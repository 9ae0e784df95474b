"""What the surveys of adults share: which rows serve a stock, and what follows from them."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from operator import add
from typing import Any, ClassVar

import numpy as np

from bradan import (
    CannotEstimate,
    Case,
    Caveat,
    DataSource,
    Draws,
    Estimate,
    History,
    Message,
    Row,
    SimulatedYear,
    Stream,
)
from bradan.plugins.rivers.annual import incomplete_years, left_out_by_mark, marked_seasons
from bradan.plugins.rivers.catches import records_of
from bradan.plugins.rivers.rod_catch import RodCatch, caught

RECENT_YEARS = 5
"""Warnings and working are given for this many of the latest years."""

_LEAST_ROD_CATCH = 10
"""A smaller catch is too little to assess a river by (SSCS 2012)."""


class Survey(DataSource):
    """A source that estimates a year's adults from one row of a table, or one for each sea age.

    Attributes:
        record: What its rows are, in words.
        counted: The columns that hold numbers of fish or redds.
    """

    record: ClassVar[Message]
    counted: ClassVar[tuple[str, ...]]

    @abstractmethod
    def fish(self, case: Case, row: Row) -> Draws:
        """The fish that one row stands for, wild or not, or raise `CannotEstimate`."""

    def rows(self, case: Case) -> Sequence[Row]:
        """The river's rows."""
        return case.rows(self.derives_from[0])

    def is_before_rods(self) -> bool:
        """Whether the rod kill has still to be taken from the fish that it estimates."""
        return False

    def working(self, case: Case, row: Row) -> dict[str, Any]:
        """What the report shows of the step from a row to its fish."""
        return {name: getattr(row, name) for name in self.counted}

    def history(self, case: Case) -> History:
        if not (rows := self.rows(case)):
            return History()
        rejected = rejected_years(case, self.derives_from[0], self.record, rows)
        years, gaps, working = {}, {}, []
        surveyed = sorted({row.year for row in rows} - rejected.keys())
        for year in surveyed:
            try:
                serving = self._serving(case, year)
                parts = [wild(row, self.fish(case, row)) for row in serving]
                years[year] = self._estimate(case, serving, parts)
            except CannotEstimate as outcome:
                gaps[year] = outcome.reason
                continue
            if year in surveyed[-RECENT_YEARS:]:
                working += [
                    {"year": year, "sea_age": _age(row), **self.working(case, row), **summary(fish)}
                    for row, fish in zip(serving, parts, strict=True)
                ]
        replaced = self._known_otherwise(case, gaps)
        warnings = rejected | {year: unused(year, why) for year, why in gaps.items()}
        return History(
            years,
            gaps={year: why for year, why in gaps.items() if year not in replaced},
            left_out={year: self._left_out(year) for year in rejected},
            caveats=recent(case, warnings),
            details={f"{self.name.replace('-', '_')}_years": working},
        )

    def simulated_records(self, case: Case, year: SimulatedYear) -> dict[str, list[dict[str, Any]]]:
        """A survey that gave an estimate in the last five years is repeated in each simulated one.

        Its latest rows are scaled by true spawners x survey error / the spawners that they gave.
        """
        past = case.history().years
        estimated = {
            when: past[when].spawners
            for when in range(case.year - RECENT_YEARS, case.year)
            if when in past and past[when].source == self.name
        }
        medians = {when: fish.median for when, fish in estimated.items() if fish and fish.median}
        if not medians:
            return {}
        last = max(medians)
        then, now = medians[last], year.spawners[year.year]
        if self.is_before_rods():
            then, now = then + records_of(case).killed.get(last, 0), now + year.killed
        scale = now * year.survey_error / then
        rows = [
            row._asdict()
            | {"year": year.year}
            | {name: getattr(row, name) * scale for name in self.counted}
            for row in self._serving(case, last)
        ]
        return {self.derives_from[0]: rows}

    def stream(self, case: Case, *about: object) -> Stream:
        """The river's draws for one thing. An error that names no year is the same in all years."""
        return case.shared("/".join(map(str, (self.name, case.stock.place, *about))))

    def _serving(self, case: Case, year: int) -> list[Row]:
        """A year's row for the stock. A whole river without one takes those of its sea ages."""
        rows, component = [row for row in self.rows(case) if row.year == year], case.stock.component
        own = [row for row in rows if _age(row) == component]
        if component == "all":
            return own or rows
        records = records_of(case)
        if own and year not in records.unshared_kill():
            return own
        raise CannotEstimate(
            Message(
                "it is assessed by sea age, and its record for {year} ({record}) is not split "
                "into 1SW and MSW",
                year=year,
                record=records.rods.name if own else self.record,
            )
        )

    def _estimate(self, case: Case, rows: Sequence[Row], parts: Sequence[Draws]) -> Estimate:
        """Spawners are the fish less any rod kill to come, and returns add all the kill."""
        records, year = records_of(case), rows[0].year
        killed = records.killed.get(year, 0) if self.is_before_rods() else 0
        fish = reduce(add, parts)
        if killed and killed > fish.median:
            raise CannotEstimate(
                Message(
                    "in {year} rods killed {killed:,.0f} fish of a run that was estimated at only "
                    "{run:,.0f}",
                    year=year,
                    killed=killed,
                    run=fish.median,
                )
            )
        spawners = fish.monotone(lambda number: np.maximum(number - killed, 0))
        caveats = records.rod_kill_doubts(year) + records.net_doubts.get(year, ())
        if len(rows) == 1 and _age(rows[0]) != case.stock.component:
            text = Message(
                "The records ({record}) are of {age} fish alone, so the river's run may be larger.",
                record=self.record,
                age=_age(rows[0]),
            )
            caveats += (Caveat("partial", text),)
        return Estimate(spawners + records.taken(year), spawners, caveats)

    def _known_otherwise(self, case: Case, years: Collection[int]) -> Iterable[int]:
        """Those years that another count can estimate, or a rod catch that is not too small."""
        if not years:
            return ()
        others, rods = other_sources(case, self).years, records_of(case).rods.whole_river
        return {
            year
            for year in years
            if year in others
            and (others[year].source != RodCatch.name or caught(rods[year]) >= _LEAST_ROD_CATCH)
        }

    def _left_out(self, year: int) -> Message:
        return Message(
            "its record for {year} ({record}) is left out", year=year, record=self.record
        )


def other_sources(case: Case, source: DataSource) -> History:
    """The stock's history as it would be without this source."""
    return case.without(source.name).of(case.stock).history()


def speaks_for_river(case: Case) -> bool:
    """What belongs to the whole of a split river is given once, with its 1SW or small salmon."""
    return case.stock.component not in ("MSW", "large")


def rejected_years(
    case: Case, table: str, record: Message, rows: Sequence[Row]
) -> dict[int, Caveat]:
    """The years that ``seasons`` sets aside or that could not be read, each with its warning."""
    surveyed = {row.year for row in rows}
    unread = {y: why for y, why in incomplete_years(case, table).items() if y not in surveyed}
    return unread | {
        year: Caveat(mark.state, left_out_by_mark(record, mark.state, [year], mark.reason))
        for year, mark in marked_seasons(case, table).items()
        if year in surveyed and mark.state == "unreliable"
    }


def wild(row: Row, fish: Draws) -> Draws:
    """A row's fish, less those from hatcheries."""
    return fish * float(1 - row.hatchery_share)


def unused(year: int, reason: str) -> Caveat:
    """The warning on a survey that gives no estimate."""
    text = Message("The survey of {year} is not used: {reason}.", year=year, reason=reason)
    return Caveat("incomplete", text)


def recent(case: Case, warnings: Mapping[int, Caveat]) -> tuple[Caveat, ...]:
    """Those warnings that are about the latest years."""
    return tuple(warnings[year] for year in sorted(warnings) if year >= case.year - RECENT_YEARS)


def summary(fish: Draws) -> dict[str, float]:
    """The median and the 95% interval, for a table of working."""
    return dict(zip(("estimate", "low", "high"), fish.quantiles(0.5, 0.025, 0.975), strict=True))


def _age(row: Row) -> str:
    """A row's sea age. Redds have none."""
    return getattr(row, "component", "all")
