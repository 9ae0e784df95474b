"""Returns from the rod catch and the share of the run that rods take (SSCS 2012)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial, reduce
from operator import add
from statistics import median
from typing import TypeVar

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
    Stream,
    in_force,
)
from bradan.plugins.literature import SSCS_2012
from bradan.plugins.rivers.annual import Annual, Years
from bradan.plugins.rivers.catches import StockRecords, records_of


class Rates:
    """A river's exploitation rates: the standing ones, and those for one year of catch.

    A standing rate raises every year's catch that has no rate of its own. Of several, the one
    with the latest ``from_year`` is in force.
    """

    def __init__(self, rows: Iterable[Row]) -> None:
        given = defaultdict(list)
        for row in rows:
            given[row.year, row.component].append(row)
        self._given = given
        self._by_year: dict[int | None, dict[str, Row]] = {}
        for (year, component), rivals in given.items():
            self._by_year.setdefault(year, {})[component] = in_force(rivals)[0]
        self._standing = self._by_year.pop(None, {})
        self.are_dated = any(rate.from_year for rate in self._standing.values())

    def in_force(self) -> list[Row]:
        """The standing rates, and then those of each year."""
        years = sorted(self._by_year.items(), key=lambda item: item[0] or 0)
        return [
            rate for rates in (self._standing, *dict(years).values()) for rate in rates.values()
        ]

    def for_catches(self, catches: Years, component: str) -> dict[int, list[Row]]:
        """By year, one rate for a stock's whole catch, or else one for each row of it.

        A year that lacks a rate is left out.
        """
        usual = _serving(self._standing, component)
        found = {year: [usual] for year in catches} if usual else {}
        for year in catches.keys() & self._by_year.keys() if usual else catches:
            own, ages = self._by_year.get(year, {}), [row.component for row in catches[year]]
            if rate := _serving(own, component):
                found[year] = [rate]
            elif not usual or own.keys() & ages:
                rates = [own.get(age) or _serving(self._standing, age) for age in ages]
                if all(rates):
                    found[year] = rates
        return found

    def change_after(self, year: int, rate: Row) -> tuple[Caveat, ...]:
        """A warning if this standing rate replaced another one after the year of a catch."""
        if year >= (rate.from_year or 0) or rate.year is not None:
            return ()
        standing = [*self._given[None, rate.component], *self._given[None, "all"]]
        earlier = [row for row in standing if (row.from_year or 0) < rate.from_year]
        if all(
            (row.min, row.likely, row.max) == (rate.min, rate.likely, rate.max) for row in earlier
        ):
            return ()
        text = Message(
            "The share of the run that rods catch was changed in {year}, and the new share is "
            "applied to earlier catches too. If it held only from then, give the earlier years "
            "their own rates, with the column year of exploitation_rates.",
            year=rate.from_year,
        )
        return (Caveat("rate", text),)


def _serving(rates: Mapping[str, Row], component: str) -> Row:
    """A component's own rate, or else the whole river's, or None."""
    return rates.get(component) or rates.get("all")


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
    version = "3"
    citation = SSCS_2012

    def history(self, case: Case) -> History:
        records = records_of(case)
        rods = records.rods
        if not (case.rows("rod_catch") or rods.incomplete):
            return History()
        rates = Rates(case.rows("exploitation_rates"))
        by_year = rates.for_catches(rods.observed, case.stock.component)
        caveats: dict[int, tuple[Caveat, ...]] = defaultdict(tuple)
        for year, found in _doubts(records, rates, by_year):
            caveats[year] += found

        def estimate(year: int) -> Estimate:
            spawners = _raised(rods.observed[year], by_year[year], case.stream)
            return Estimate(spawners + records.taken(year), spawners, caveats[year])

        least = {
            year: _raised(rods.partial[year], its_rates, case.stream) + records.taken(year)
            for year, its_rates in rates.for_catches(rods.partial, case.stock.component).items()
        }
        gaps = rods.partial_gaps() | rods.gaps(rods.unsplit)
        for year in rods.observed.keys() - by_year.keys():
            gaps[year] = Message(
                "it has rod catch but no exploitation rate for {year} to raise it by", year=year
            )
        return History(
            Estimates(by_year, estimate),
            series={"least_returns": least} if least else {},
            gaps=gaps,
            left_out=rods.left_out(),
            caveats=records.warnings(rods, records.returns, records.counts),
        )


def _doubts(
    records: StockRecords, rates: Rates, by_year: dict[int, list[Row]]
) -> Iterator[tuple[int, tuple[Caveat, ...]]]:
    """The warnings on each year's estimate, a cause at a time."""
    rods = records.rods
    yield from rods.caveats_by_year().items()
    yield from records.net_doubts.items()
    yield from nil_catches(rods).items()
    for year in rods.marks.keys() & by_year.keys():
        yield year, _release_only(rods, year, by_year[year])
    if rates.are_dated:
        for year, its_rates in by_year.items():
            yield from ((year, rates.change_after(year, rate)) for rate in its_rates)


def _raised(rows: list[Row], rates: list[Row], stream: Stream) -> Draws:
    """A year's spawners, from one rate for its whole catch or one for each row of it."""
    if len(rates) == 1:
        return _spawners(rows, rates[0], stream)
    parts = zip(rows, rates, strict=True)
    return reduce(add, (_spawners([row], rate, stream) for row, rate in parts))


def _spawners(rows: list[Row], rate: Row, stream: Stream) -> Draws:
    """The spawners behind some rows of catch that share one exploitation rate."""
    killed = released = 0
    for row in rows:
        killed, released = killed + row.killed, released + row.released
    u = stream.triangular(rate.min, rate.likely, rate.max)
    return u.monotone(partial(rod_spawners, killed + released, killed), falling=True, unit="fish")


def caught(rows: Iterable[Row]) -> float:
    """The fish that rods caught: killed and released."""
    fish: float = sum([row.killed + row.released for row in rows])
    return fish


def nil_catches(rods: Annual) -> dict[int, tuple[Caveat, ...]]:
    """A warning for each unmarked season with no catch, on a river that usually has one.

    It may have been closed, or the stock may have collapsed, so the season is kept.
    """
    seasons = rods.whole_river
    years = [
        year
        for year, rows in seasons.items()
        if not (rows[0].killed or caught(rows) or year in rods.marks)
    ]
    others = list(filter(None, map(caught, seasons.values()))) if years else []
    if not others or median(others) < _USUAL_CATCH:
        return {}
    text = Message(
        "No fish were caught in {years:years}, which is taken to mean that none came. If the river "
        "was shut, mark those years as closed in the seasons table; if not, mark them as open.",
        years=years,
    )
    return dict.fromkeys(years, (Caveat("nil", text),))


def _release_only(rods: Annual, year: int, rates: list[Row]) -> tuple[Caveat, ...]:
    if rods.marks[year].state != "catch-and-release" or all(rate.year for rate in rates):
        return ()
    text = Message(
        "Fishing was catch-and-release only in {years:years}. The usual share of the run is taken "
        "to have been caught, so returns may be too low if fewer people fished.",
        years=rods.marked("catch-and-release"),
    )
    return (Caveat("effort", text),)
