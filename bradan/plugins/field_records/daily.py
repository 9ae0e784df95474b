"""A river's salmon day by day, as its counters recorded them, with nothing filled in."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bradan import Array, Row


def is_wild_salmon(row: Row) -> bool:
    """Whether a row's fish are part of the wild run."""
    return bool(row.species == "salmon" and row.origin == "wild")


Mask = NDArray[np.bool_]
MissingDays = Literal["auto", "downtime", "no-fish"]

_DATE, _KIND = attrgetter("date"), attrgetter("species", "origin")
_WILD_SALMON = ("salmon", "wild")
_SEASONAL_YEARS, _SEASONAL_DAYS = 3, 60
"""A counter is seasonal if in this many years or more it has never run on this many dates."""
_TAIL_SHARE = 0.005


class Days:
    """Every day of some whole years."""

    def __init__(self, first_year: int, last_year: int) -> None:
        self._start = datetime.date(first_year, 1, 1)
        months = np.arange(f"{first_year}-01", f"{last_year + 1}-02", dtype="datetime64[M]")
        firsts = months.astype("datetime64[D]")
        self._month_starts: list[int] = (firsts - firsts[0]).astype(np.int64).tolist()
        self.dates = np.arange(firsts[0], firsts[-1])
        self.size = self.dates.size
        self.month_index = np.repeat(np.arange(months.size - 1), np.diff(self._month_starts))
        self.month = self.month_index % 12 + 1
        self.year = self.month_index // 12 + first_year

    @cached_property
    def day_of_year(self) -> NDArray[np.int64]:
        """The days since 1 January."""
        return np.asarray(self.dates - self.dates.astype("datetime64[Y]")).astype(np.int64)

    def index(self, date: datetime.date) -> int:
        """The position of a date."""
        return (date - self._start).days

    def indices(self, dates: Iterable[datetime.date]) -> NDArray[np.int64]:
        """The positions of many dates."""
        return np.fromiter(map(datetime.date.toordinal, dates), np.int64) - self._start.toordinal()

    def of_month(self, year: int, month: int) -> slice:
        """The days of one month."""
        index = 12 * (year - self._start.year) + month - 1
        return slice(*self._month_starts[index : index + 2])

    def between(self, first: datetime.date | None, last: datetime.date | None) -> slice:
        """A period, ends included. A missing end leaves it open."""
        start = 0 if first is None else max(self.index(first), 0)
        return slice(start, None if last is None else max(self.index(last) + 1, 0))

    def years(self) -> list[tuple[int, slice]]:
        """Each year, with its days."""
        spans = (slice(*ends) for ends in pairwise(self._month_starts[::12]))
        return list(enumerate(spans, self._start.year))

    def by_year(self, values: ArrayLike) -> list[float]:
        """Each year's sum. A single value stands for every day."""
        daily = np.broadcast_to(values, self.size)
        sums: list[float] = np.add.reduceat(daily, self._month_starts[:-1:12], dtype=float).tolist()
        return sums

    def by_month(self, values: Array) -> Array:
        """Sums, with a row for each year and a column for each month."""
        return np.bincount(self.month_index, values).astype(float).reshape(-1, 12)


@dataclass(frozen=True)
class Passage:
    """Salmon up and down on each day, and the share of the day that the counter ran.

    Attributes:
        monthly: The days over which a month's total is spread evenly.
        assumed_empty: The days without a row that were guessed to have had no fish.
        unidentified: Fish going up with no species, in a log that names salmon.
        off_season: The idle days that lie outside a seasonal counter's season.
    """

    days: Days
    up: Array
    down: Array
    operating: Array
    monthly: Mask
    assumed_empty: Mask | bool = False
    unidentified: Array | float = 0
    off_season: Mask | bool = False

    @cached_property
    def contradicted(self) -> Mask:
        """The days on which the counter is said not to have run, and yet recorded fish."""
        return np.asarray((self.operating == 0) & (self.up + self.down > 0))

    @cached_property
    def lost(self) -> Array:
        """The share of each day for which there is no record."""
        return np.where(self.contradicted, 0, 1 - self.operating)

    @cached_property
    def ended(self) -> Mask:
        """The days after the counter's last record."""
        return np.arange(self.days.size) > int(np.flatnonzero(self.lost < 1).max(initial=-1))


def passage_of(
    events: Sequence[Row],
    daily: Sequence[Row],
    monthly: Sequence[Row],
    downtime: Sequence[Row],
    longest_silence: int,
    missing_days: MissingDays,
    until: datetime.date | None = None,
    *,
    finds_season: bool = False,
) -> Passage:
    """Join one counter's records. A month's row wins over its days', and a day's over events.

    Rows of other fish add nothing, but show that the counter ran. Records that list only fish
    end at their last row, unless they are known to be complete ``until`` a later day. With
    ``finds_season``, a counter that runs for only part of each year is not down for the rest.
    """
    dates = list(map(_DATE, chain(events, daily)))
    years = {pick(dates).year for pick in (min, max) if dates} | {row.year for row in monthly}
    days = Days(min(years), max(years))
    end = days.index(until) if until and until.year == max(years) else -1
    up, down, operating, unidentified = _from_events(days, events, longest_silence, end)
    idle, is_monthly, assumed_empty, off_season = np.zeros((4, days.size), dtype=bool)
    if daily:
        rows = _salmon_last(daily)
        when, from_end = np.unique(days.indices(map(_DATE, rows))[::-1], return_index=True)
        up[when], down[when], operating[when] = _counts(rows)[:, -1 - from_end]
        unlisted = _unlisted(days, when, end) & (operating == 0)
        if missing_days == "auto" and _lists_only_fish(daily, int(unlisted.sum())):
            assumed_empty = unlisted
        operating[unlisted if missing_days == "no-fish" else assumed_empty] = 1
    if missing_days == "auto" and finds_season and not monthly:
        off_season = _off_season(days, np.flatnonzero(operating), up)
    for row in downtime:
        idle[days.between(row.first_day, row.last_day)] = True
    operating[idle] = 0
    months = _salmon_last(monthly)
    for row, (its_up, its_down, ran) in zip(months, _counts(months).T, strict=True):
        within = days.of_month(row.year, row.month)
        length = within.stop - within.start
        up[within], down[within] = its_up / length, its_down / length
        operating[within] = min(ran, 1 - np.count_nonzero(idle[within]) / length)
        is_monthly[within] = True
    assumed_empty = assumed_empty & ~idle
    return Passage(days, up, down, operating, is_monthly, assumed_empty, unidentified, off_season)


def _salmon_last(rows: Sequence[Row]) -> list[Row]:
    """In this order, the salmon's row overwrites another species' for the same time."""
    if set(map(_KIND, rows)) == {_WILD_SALMON}:
        return list(rows)
    return sorted(rows, key=is_wild_salmon)


def _counts(rows: Sequence[Row]) -> Array:
    """Salmon up, salmon down and the share of the time run, with a column for each row."""
    names = ("up", "down", "operating")
    counts = np.array([np.fromiter(map(attrgetter(n), rows), float, len(rows)) for n in names])
    if set(map(_KIND, rows)) != {_WILD_SALMON}:
        counts[:2] *= list(map(is_wild_salmon, rows))
    return counts


def _unlisted(days: Days, listed: NDArray[np.int64], end: int) -> Mask:
    """The days with no row, in the years that have rows, up to the last row or the end."""
    unlisted = np.isin(days.year, days.year[listed])
    unlisted[listed] = unlisted[max(listed.max(), end + 1) :] = False
    return unlisted


def _off_season(days: Days, ran: NDArray[np.intp], up: Array) -> Mask:
    """A seasonal counter's idle days, on dates when it never runs or the run has tailed off.

    Any other idle day is downtime, so a late start or an early stop is still filled.
    """
    date = 31 * (days.month - 1) + (days.dates - days.dates.astype("datetime64[M]")).astype(int)
    never = ~np.isin(date, date[ran])
    years = np.unique(days.year[ran])
    if years.size < _SEASONAL_YEARS or np.unique(date[never]).size < _SEASONAL_DAYS:
        return np.zeros(days.size, dtype=bool)
    fish = np.bincount(date, up.clip(0))
    tails = np.minimum(fish.cumsum(), fish[::-1].cumsum()[::-1]) < _TAIL_SHARE * fish.sum()
    outside: Mask = (never | tails[date]) & np.isin(days.year, years)
    outside[ran] = False
    return outside


def _lists_only_fish(daily: Sequence[Row], unlisted: int) -> bool:
    """A counter that sees single fish must have empty days too. If its file shows hardly
    any, and lacks over a fifth of the days, then those are the empty ones."""
    if unlisted <= len(daily) / 4:
        return False
    fish = np.array([abs(row.up) + row.down for row in daily])
    return bool(np.mean(fish == 0) <= 0.02 and ((fish > 0) & (fish <= 2)).any())


def _from_events(
    days: Days, events: Sequence[Row], longest_silence: int, end: int
) -> tuple[Array, Array, Array, Array]:
    """A log does not say when the counter ran. It is taken to, but for any long silence."""
    when = days.indices(row.date for row in events)
    salmon = "salmon" if any(row.species == "salmon" for row in events) else None

    def passing(direction: str, species: str | None) -> Array:
        wanted = direction, species, "wild"
        fish = [row.fish if (row.direction, *_KIND(row)) == wanted else 0 for row in events]
        return np.bincount(when, fish, days.size).astype(float)

    silent = np.bincount(when, minlength=days.size) == 0
    is_logged = np.arange(days.size) <= when.max(initial=end if events else -1)
    operating = (is_logged & (run_lengths(silent & is_logged) <= longest_silence)).astype(float)
    unidentified = passing("up", None) if salmon else np.zeros(days.size)
    return passing("up", salmon), passing("down", salmon), operating, unidentified


def run_lengths(marked: Mask) -> NDArray[np.int64]:
    """For each marked day, the length of the unbroken run that it is in; otherwise zero."""
    run = np.cumsum(~marked)
    return np.where(marked, np.bincount(run, marked)[run], 0).astype(np.int64)


RowsOf: TypeAlias = Callable[[str], Sequence[Row]]
"""Gives one river's rows of a table."""

_FACTORS = ("salmon_share", "validation", "raising")


class CounterDays(NamedTuple):
    """One counter's days.

    Attributes:
        kelts: Fish going down that had already spawned, and so are not subtracted.
        factor: Salmon share x validation x raising.
    """

    name: str | None
    passage: Passage
    kelts: Array
    factor: Array

    @property
    def net(self) -> Array:
        """Fish up less fish down, kelts aside, before the factors."""
        return self.passage.up - (self.passage.down - self.kelts)


class DailyCounts(NamedTuple):
    """A river's counters together, on every day of the years that their records span.

    Attributes:
        salmon: Net salmon upstream, after the factors. Nothing is added for downtime.
        operating: The share of the day that was counted, 0 where there is no record, and 1
            outside a seasonal counter's season. Counters weigh by the salmon that they see in a
            day's running, in the years that they span.
        msw_share: The share of the day's salmon that are taken to be MSW.
        monthly: The days that only have their even share of a month's total.
    """

    dates: NDArray[np.datetime64]
    salmon: Array
    operating: Array
    msw_share: Array
    monthly: NDArray[np.bool_]


def summed(counters: Sequence[CounterDays], msw_shares: Sequence[float]) -> DailyCounts:
    """Add up a river's counters. ``msw_shares`` has a share for each month."""
    years = [int(year) for counter in counters for year in counter.passage.days.year[[0, -1]]]
    days = Days(min(years), max(years))
    salmon, counted, weights = np.zeros((3, days.size))
    monthly = np.zeros(days.size, dtype=bool)
    for counter in counters:
        passage, fish = counter.passage, counter.net * counter.factor
        start = days.index(passage.days.dates[0].item())
        span, ran = slice(start, start + fish.size), 1 - passage.lost
        weight = max(fish.sum(), 1) / max(ran.sum(), 1)
        salmon[span] += fish
        counted[span] += weight * np.where(passage.off_season, 1, ran)
        weights[span] += weight
        monthly[span] |= passage.monthly
    operating = np.divide(counted, weights, out=counted, where=weights > 0)
    return DailyCounts(days.dates, salmon, operating, np.take(msw_shares, days.month - 1), monthly)


def daily_factor(days: Days, rows: Sequence[Row]) -> Array:
    """Salmon share x validation x raising. A shorter period overwrites a longer one."""

    def precedence(row: Row) -> tuple[datetime.timedelta, bool]:
        length = (row.last_day or datetime.date.max) - (row.first_day or datetime.date.min)
        return -length, row.counter is not None

    factors = np.ones((len(_FACTORS), days.size))
    for row in sorted(rows, key=precedence):
        for values, name in zip(factors, _FACTORS, strict=True):
            if (value := getattr(row, name)) is not None:
                values[days.between(row.first_day, row.last_day)] = value
    return np.asarray(factors.prod(axis=0))
