"""From a counter's raw record to the year's count (SSCS 2012, "Information and data")."""

import datetime
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from operator import attrgetter
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from bradan import Array, Case, Caveat, DataSource, History, Message
from bradan.plugins.field_records.ages import msw_shares, whole_fish
from bradan.plugins.field_records.daily import (
    CounterDays,
    DailyCounts,
    MissingDays,
    RowsOf,
    daily_factor,
    passage_of,
    summed,
)
from bradan.plugins.field_records.filling import QUARTILES, Filler, FillingError
from bradan.plugins.literature import SSCS_2012

_PEAK_SHARE = 0.1
_PEAK_FISH = 10
"""A peak month usually brings at least that share of the run, and this many fish."""


@dataclass
class CountedYear:
    """A river's year, summed over its counters.

    Attributes:
        sums: The working that is stored. ``counted`` is up less down, after the factors.
            ``filled`` and ``provisional`` are the salmon added for downtime and an unfinished
            autumn.
        msw: The salmon of the total that are MSW.
        added: By sea age, the salmon that were estimated.
        gaps: For each gap, those salmon, and draws of the true number over the estimated one.
        doubts: The days or fish behind each kind of warning.
        months: By counter, the fish that went up in each month, NaN if it mostly did not run.
    """

    sums: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    msw: float = 0
    added: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    gaps: list[tuple[dict[str, float], Array]] = field(default_factory=list)
    doubts: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    months: dict[str | None, Array] = field(default_factory=dict)

    @property
    def total(self) -> float:
        """The year's salmon."""
        return self.sums["counted"] + self.sums["filled"] + self.sums["provisional"]

    def counts(self) -> Iterator[dict[str, float | str]]:
        """Each sea age's count. If any of it was estimated, also its least value and quartiles."""
        for age, count in whole_fish(self.total, self.msw).items():
            gaps = [(filled[age], ratio) for filled, ratio in self.gaps if filled[age] > 0]
            spread = {}
            if (estimated := sum(fish for fish, _ in gaps)) >= 0.5:
                low = max(count - estimated, 0)
                quartiles = low + np.quantile(sum(fish * ratio for fish, ratio in gaps), QUARTILES)
                spread = dict(zip(("p25", "p50", "p75"), quartiles.tolist(), strict=True), low=low)
            yield {"component": age, "count": count, **spread}

    def seen(self) -> list[dict[str, float | str]]:
        """Each sea age's count, without the fish that were estimated."""
        ages = whole_fish(max(self.sums["counted"], 0), self.msw - self.added["MSW"])
        return [{"component": age, "count": count} for age, count in ages.items()]

    def why_rejected(self, most_filled: float) -> Message | None:
        """The reason that the year gives no count, if there is one."""
        unknown = round(self.sums["days_unknown"])
        if not (self.sums["days_run"] or self.total):  # which is no count, and not a count of 0
            unknown = round(self.sums["days_down"] + self.sums["days_unfinished"])
        if unknown:
            return Message.plural(
                "{count} day has no count and nothing to fill it from",
                "{count} days have no count and nothing to fill them from",
                count=unknown,
            )
        if self.total < 0:
            return Message("more fish were counted down than up")
        if (estimated := self.total - self.sums["counted"]) > most_filled * self.total:
            return Message(
                "{estimated:,.0f} of its {total:,.0f} fish would be estimated, not counted",
                estimated=estimated,
                total=self.total,
            )
        return None


def warnings_on(year: int, years: Mapping[int, CountedYear]) -> Iterator[Caveat]:
    """All that was estimated, assumed or left out in reaching a year's count."""
    sums, doubts = years[year].sums, years[year].doubts
    if sums["days_unfinished"]:
        text = Message.plural(
            "The count for {year} is provisional: {fish:,.0f} fish are estimated for its last day.",
            "The count for {year} is provisional: {fish:,.0f} fish are estimated for its last "
            "{count} days.",
            count=round(sums["days_unfinished"]),
            year=year,
            fish=sums["provisional"],
        )
        yield Caveat("provisional", text)
    if sums["days_down"]:
        text = Message.plural(
            "The count for {year} includes {fish:,.0f} fish estimated for {count:g} day of "
            "downtime.",
            "The count for {year} includes {fish:,.0f} fish estimated for {count:g} days of "
            "downtime.",
            count=round(sums["days_down"], 1),
            year=year,
            fish=sums["filled"],
        )
        yield Caveat("filled", text)
    if doubts["contradicted"]:
        text = Message(
            "In {year} the counter recorded {fish:,.0f} fish on days that are listed as downtime. "
            "They are kept, and nothing is added for those days. If they are false, remove them.",
            year=year,
            fish=doubts["contradicted"],
        )
        yield Caveat("contradiction", text)
    if doubts["assumed_empty"]:
        text = Message(
            "The counter's file lists only days with fish, so the other days are taken to have "
            "had none. Confirm or change this with the setting missing_days."
        )
        yield Caveat("assumed", text)
    if doubts["off_season"]:
        text = Message(
            "The counter runs for only part of each year, and no fish are added for the rest. "
            "Confirm or change this with the setting counted_months or missing_days."
        )
        yield Caveat("assumed", text)
    if doubts["unidentified"]:
        text = Message(
            "The count for {year} leaves out {fish:,.0f} fish whose species is not given.",
            year=year,
            fish=doubts["unidentified"],
        )
        yield Caveat("partial", text)
    if months := _empty_peak_months(year, years):
        text = Message.plural(
            "In {year} the counter saw no fish in month {months}, when many usually pass. If it "
            "was not running, list those days in counter_downtime.",
            "In {year} the counter saw no fish in months {months}, when many usually pass. If it "
            "was not running, list those days in counter_downtime.",
            count=len(months),
            year=year,
            months=months,
        )
        yield Caveat("zeros", text)
    before = {
        name for past in range(year - 5, year) if past in years for name in years[past].months
    }
    if absent := before - years[year].months.keys():
        text = Message(
            "The count for {year} may be low: it has nothing from {counters}.",
            year=year,
            counters=[
                f'"{name}"' if name else Message("the unnamed counter")
                for name in sorted(absent, key=str)
            ],
        )
        yield Caveat("incomplete", text)


def _empty_peak_months(year: int, years: Mapping[int, CountedYear]) -> list[int]:
    """The months in which a running counter saw nothing, though they usually bring many fish."""
    empty = np.zeros(12, dtype=bool)
    for name, fish in years[year].months.items():
        if not (fish == 0).any():
            continue
        others = [years[y].months[name] for y in years if y != year and name in years[y].months]
        usual = _usual(np.array(others)) if others else _between_neighbours(fish)
        empty |= (fish == 0) & (usual >= max(_PEAK_SHARE * usual.sum(), _PEAK_FISH))
    return [month for month in range(1, 13) if empty[month - 1]]


def _usual(years: Array) -> Array:
    """Each month's mean over the years in which it was counted."""
    return np.asarray(np.nansum(years, axis=0) / np.maximum(np.isfinite(years).sum(axis=0), 1))


def _between_neighbours(fish: Array) -> Array:
    """With no other year to go by, an empty month's share of the line between its neighbours."""
    (seen,) = np.nonzero(fish > 0)
    return np.interp(np.arange(12), seen, fish[seen], 0, 0) if seen.size else np.zeros(12)


_RECORDS = ("counter_events", "counter_days", "counter_months")
_CORRECTIONS = ("counter_downtime", "counter_factors")

Month = Annotated[int, Field(ge=1, le=12)]


class CounterRecords(DataSource):
    """Turns a fish counter's events, days or months into each year's count of salmon.

    For each counter and day, in fish (SSCS 2012, "Information and data"):

        salmon = (up - down + filled) x salmon share x validation x raising

    Fish going down in spring are kelts, and are not subtracted. ``filled`` is the estimate for
    downtime. Its method is Bradan's own, and its error goes with the count into the risk.
    """

    name = "counter-records"
    version = "3"
    citation = SSCS_2012
    derives = ("counts", "reading_notes")
    derives_from = _RECORDS

    last_kelt_month: int = Field(default=5, ge=0, le=12)
    """Fish going down up to the end of this month are kelts, and are not subtracted."""
    last_spring_month: int = Field(default=5, ge=0, le=12)
    """Fish up to the end of this month are MSW, unless `monthly_sea_ages` says otherwise."""
    counted_months: tuple[Month, ...] = Field(default=tuple(range(1, 13)), min_length=1)
    """The months in which salmon run. Downtime in any other is not filled."""
    missing_days: MissingDays = "auto"
    """What a day with no row in `counter_days` is: `downtime` or `no-fish`. With `auto` it is
    downtime, unless the file plainly lists only the days that had fish, or only a season."""
    first_provisional_month: Month = 10
    """A record that stops early is provisional from this month on."""
    fill_window_days: int = Field(default=7, ge=1, le=60)
    """A short gap is filled from this many days on either side."""
    fill_years: int = Field(default=5, ge=1)
    """A long gap, or an unfinished autumn, is filled from the mean of this many earlier years."""
    fill_cv: float = Field(default=0.4, ge=0, le=1)
    """The standard error of the log of the rate that fills a gap of a week, where the river's own
    records are too few to show it. It grows with the square root of the gap's length."""
    longest_silence_days: int = Field(default=31, ge=0)
    """In a log of events, a longer time without any is downtime."""
    most_filled: float = Field(default=0.5, ge=0, le=1)
    """A year is left out if more than this share of its count was estimated."""

    def derive(self, case: Case, table: str) -> Iterator[Mapping[str, Any]]:
        years = self._years(case)
        for year, counted in years.items():
            why = counted.why_rejected(self.most_filled)
            if table == "counts" and not why:
                caveats = tuple(warnings_on(year, years))
                yield from ({"year": year, "caveats": caveats, **row} for row in counted.counts())
            elif table == "reading_notes" and why:
                text = Message(
                    "The counter's record for {year} is left out: {why}.", year=year, why=why
                )
                note = {"input_table": "counts", "kind": "incomplete", "message": text.to_json()}
                known = json.dumps(counted.seen()) if counted.sums["days_run"] else None
                yield {"year": year, "text": text, "known": known, **note}

    def history(self, case: Case) -> History:
        if not (years := self._years(case)):
            return History()
        loaded = {row.year for row in case.rows("counts") if row.source_file != self.name}
        superseded = Message("the {table} table has this year", table="counts")
        working = []
        for year, counted in years.items():
            why = counted.why_rejected(self.most_filled)
            working.append(
                {"year": year}
                | {name: round(value, 1) for name, value in counted.sums.items()}
                | {"count": None if why else round(counted.total)}
                | {"note": superseded if year in loaded else why}
            )
        return History(
            caveats=tuple(_unknown_counters(case, years)),
            details={"counter_years": working} if case.stock.component != "MSW" else {},
        )

    def counters(self, rows: RowsOf, until: datetime.date | None = None) -> list[CounterDays]:
        """Each of a river's counters, day by day."""
        records = [rows(table) for table in _RECORDS]
        counters = []
        names = set(map(attrgetter("counter"), chain(*records)))
        for name in sorted(names, key=str):
            events, daily, monthly = (
                table if len(names) == 1 else [row for row in table if row.counter == name]
                for table in records
            )
            downtime, factors = (
                [row for row in rows(table) if row.counter in (name, None)]
                for table in _CORRECTIONS
            )
            passage = passage_of(
                events,
                daily,
                monthly,
                downtime,
                self.longest_silence_days,
                self.missing_days,
                until,
                finds_season=len(set(self.counted_months)) == 12,
            )
            kelts = np.where(passage.days.month <= self.last_kelt_month, passage.down, 0)
            counters.append(CounterDays(name, passage, kelts, daily_factor(passage.days, factors)))
        return counters

    def _years(self, case: Case) -> dict[int, CountedYear]:
        if not any(map(case.rows, _RECORDS)):
            return {}
        return case.once((self, case.stock.place), lambda: self._count(case))

    def _count(self, case: Case) -> dict[int, CountedYear]:
        years: dict[int, CountedYear] = defaultdict(CountedYear)
        shares = np.array(msw_shares(case, self.last_spring_month))
        for counter in self.counters(case.rows):
            self._add(counter, shares[counter.passage.days.month - 1], years)
        recorded = {row.date.year for table in _RECORDS[:2] for row in case.rows(table)}
        recorded.update(row.year for row in case.rows("counter_months"))
        return {
            year: counted
            for year, counted in sorted(years.items())
            if year in recorded or counted.sums["days_run"]
        }

    def _add(
        self, counter: CounterDays, msw_share: Array, years: Mapping[int, CountedYear]
    ) -> None:
        """Fill one counter's downtime, and add its days to the river's years."""
        passage, net, factor = counter.passage, counter.net, counter.factor
        days = passage.days
        in_run = np.isin(days.month, self.counted_months) & np.logical_not(passage.off_season)
        unfinished = passage.ended & (days.month >= self.first_provisional_month)
        filler = Filler(passage, net, unfinished, self.fill_window_days, self.fill_years)
        added, error = filler.added * in_run * factor, FillingError(filler, self.fill_cv)
        sums = {
            "up": passage.up,
            "down": passage.down - counter.kelts,
            "kelts": counter.kelts,
            "counted": net * factor,
            "filled": added * ~unfinished,
            "provisional": added * unfinished,
            "days_run": passage.operating,
            "days_down": passage.lost * (in_run & ~unfinished),
            "days_unfinished": in_run & unfinished,
            "days_unknown": in_run & filler.unknown,
        }
        doubts = {
            "contradicted": (passage.up + passage.down) * passage.contradicted,
            "assumed_empty": passage.assumed_empty,
            "off_season": passage.off_season,
            "unidentified": passage.unidentified,
        }
        sums_by_year, doubts_by_year = (
            {name: days.by_year(values) for name, values in each.items()} for each in (sums, doubts)
        )
        msw = days.by_year((net * factor + added) * msw_share)
        has_run = days.by_month(passage.lost) < days.by_month(np.ones(days.size)) / 2
        months = np.where(has_run, days.by_month(passage.up), np.nan)
        added_by_age = {"1SW": added * (1 - msw_share), "MSW": added * msw_share}
        for index, (year, within) in enumerate(days.years()):
            counted = years[year]
            counted.msw += msw[index]
            counted.months[counter.name] = months[index]
            for name, totals in sums_by_year.items():
                counted.sums[name] += totals[index]
            for name, totals in doubts_by_year.items():
                counted.doubts[name] += totals[index]
            if added[within].any():
                for age, fish in added_by_age.items():
                    counted.added[age] += float(fish[within].sum())
                for gap in error.gaps(within, in_run, first=len(counted.gaps)):
                    filled = {age: fish[gap.days].sum() for age, fish in added_by_age.items()}
                    counted.gaps.append((filled, gap.ratio))


def daily_counts(
    case: Case, rows: RowsOf | None = None, until: datetime.date | None = None
) -> DailyCounts | None:
    """A river's net upstream salmon on each day, with the share of the day that was counted.

    It follows the settings of ``counter-records``, and fills no downtime. ``rows`` gives the
    river's rows of a table, by default `Case.rows`. Where records list only fish, the days from
    the last row up to ``until`` had none. A river with no counter gives None.
    """
    source = case.configured(CounterRecords.model_construct())
    counters = source.counters(rows or case.rows, until)
    return summed(counters, msw_shares(case, source.last_spring_month)) if counters else None


def _unknown_counters(case: Case, years: Mapping[int, CountedYear]) -> Iterator[Caveat]:
    """A misspelt counter's factors or downtime would otherwise be dropped unseen."""
    known = {None, *(name for year in years.values() for name in year.months)}
    for table in _CORRECTIONS:
        for name in sorted({row.counter for row in case.rows(table)} - known):
            text = Message(
                '{table} names a counter "{name}" that has no records.', table=table, name=name
            )
            yield Caveat("unused", text)
