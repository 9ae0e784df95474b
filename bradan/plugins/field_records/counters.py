"""From a counter's raw record to the year's count (SSCS 2012, "Information and data")."""

import datetime
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from operator import attrgetter
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from bradan import Array, Case, Caveat, DataSource, History, Message
from bradan.plugins.field_records.counted_years import CountedYear, warnings_on
from bradan.plugins.field_records.daily import (
    CounterDays,
    DailyCounts,
    RowsOf,
    daily_factor,
    summed,
)
from bradan.plugins.field_records.filling import Filler
from bradan.plugins.field_records.filling_error import FillingError
from bradan.plugins.field_records.passage import MissingDays, passage_of
from bradan.plugins.field_records.timing import msw_shares
from bradan.plugins.literature import SSCS_2012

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
