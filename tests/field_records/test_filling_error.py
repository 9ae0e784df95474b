"""The error of filling is calibrated: days of real counts are hidden, filled and compared."""

import csv
from datetime import date

import numpy as np
import pytest

from bradan.plugins.field_records.daily import Days, Passage
from bradan.plugins.field_records.filling import Filler, FillingError


def record(path, first, last, day, count, ran=lambda row: 1, keep=lambda row: True):
    """A file's days, fish and share of time run."""
    days = Days(first, last)
    up, operating = np.zeros((2, days.size))
    for row in filter(keep, csv.DictReader(path.read_text("utf-8").splitlines())):
        if first <= (when := date.fromisoformat(row[day])).year <= last and row[count] != "NA":
            up[days.index(when)] += float(row[count])
            operating[days.index(when)] = ran(row)
    return days, up, operating


def counts_of(field_data, river):
    if river == "Yuba":
        path = field_data / "yuba-counter/yuba_daily_uncorrected_passage.csv"
        ran, keep = lambda row: float(row["vaki_operation"]), lambda row: row["ladder"] == "north"
        return record(path, 2004, 2023, "date", "count", ran, keep)
    if river == "Bonneville":
        path = field_data / "daily-counts/bonneville_daily_chinook.csv"
        return record(path, 1980, 2024, "CountDate", "AdultChinook")
    days, up, _ = record(field_data / "daily-counts/vichy_daily.csv", 1997, 2011, "date", "count")
    return days, up, np.ones(days.size)  # its file lists only the days with fish


def hidden_gaps(days, up, operating, length, years=99):
    """For each gap that is given ten fish, the fish filled, the truth, and draws of the truth.

    The error is learnt without the hidden days, and from no later year.
    """
    for year, within in days.years()[5:]:
        known = Days(max(year - years + 1, int(days.year[0])), year)
        span, never = slice(within.stop - known.size, within.stop), np.zeros(known.size, dtype=bool)
        last_year = known.years()[-1][1]
        for start in range(last_year.start + 90, last_year.start + 330, 15):
            hidden = never.copy()
            hidden[start : start + length] = True
            if operating[span][hidden].min() < 1:
                continue
            passage = Passage(
                known, up[span] * ~hidden, 0.0 * never, operating[span] * ~hidden, never
            )
            filler = Filler(passage, passage.up, never, window=7, years=5)
            if (filled := filler.added[hidden].sum()) >= 10:
                gaps = FillingError(filler, 0.4).gaps(last_year, hidden, first=0)
                draws = sum(filler.added[gap.days].sum() * gap.ratio for gap in gaps)
                yield filled, up[span][hidden].sum(), draws


@pytest.mark.parametrize("length", [7, 30])
@pytest.mark.parametrize("river", ["Yuba", "Bonneville", "Vichy"])
def test_the_75_percent_level_holds_in_hidden_gaps(field_data, river, length):
    gaps = list(hidden_gaps(*counts_of(field_data, river), length))
    held = [true >= np.quantile(draws, 0.25) for _, true, draws in gaps]
    assert len(held) > 40
    assert 0.68 <= np.mean(held) <= 0.82


def monthly_trials(case, counts, lost):
    """Whether each year reached the 75% level of its returns, with some months hidden."""
    days, up, _ = counts
    totals = dict(enumerate(days.by_month(up).clip(0).round(), int(days.year[0])))
    for year in list(totals)[5:]:
        for hidden in lost:
            rows = [
                {"year": each, "month": month, "up": int(fish)}
                for each in totals
                for month, fish in enumerate(totals[each], 1)
                if each < year or (each == year and month not in hidden)
            ]
            history = case({"counter_months": rows}, year=year + 1).history()
            if year in history.years:
                yield totals[year].sum() >= history.years[year].returns.quantile(0.25)


@pytest.mark.parametrize("lost", [[[5], [7], [10]], [[10, 11, 12]]], ids=["a month", "an autumn"])
def test_it_holds_in_the_returns_of_a_monthly_record(field_data, case, lost):
    held = list(monthly_trials(case, counts_of(field_data, "Bonneville"), lost))
    assert np.mean(held) == pytest.approx(0.75, abs=2 * np.sqrt(0.75 * 0.25 / len(held)))
