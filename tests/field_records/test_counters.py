from datetime import date, timedelta
from functools import partial
from math import exp

import pytest

from bradan.plugins.field_records import daily_counts
from bradan.testing import assess


def days(year, up=lambda day: 1, **columns):
    every = (date(year, 1, 1) + timedelta(n) for n in range(366))
    return [{"date": day, "up": up(day), **columns} for day in every if day.year == year]


def months(year, ups, **columns):
    return [{"year": year, "month": m, "up": up, **columns} for m, up in enumerate(ups, 1)]


def counts(case, year=2023):
    return {row.component: row.count for row in case.rows("counts") if row.year == year}


def caveats(case, year=2023):
    return dict(next(row.caveats for row in case.rows("counts") if row.year == year))


def test_kelts_are_ignored_later_fish_subtracted_and_spring_ends_on_31_may(case):
    passed = {date(2023, 5, 31): (40, 25), date(2023, 6, 1): (100, 7)}
    rows = [
        row | dict(zip(("up", "down"), passed.get(row["date"], (0, 0)), strict=True))
        for row in days(2023)
    ]
    river = case({"counter_days": rows})
    assert counts(river) == {"MSW": 40, "1SW": 93}
    assert not caveats(river)
    (working,) = river.history().details["counter_years"]
    assert [working[key] for key in ("up", "down", "kelts", "count")] == [140, 7, 25, 133]


def test_factors_multiply_and_the_shortest_period_wins(case):
    july = {"first_day": date(2023, 7, 1), "last_day": date(2023, 7, 31)}
    factors = [
        {"raising": 2, "salmon_share": 0.9},
        {"first_day": date(2023, 6, 1), "validation": 1.1},
        {"first_day": date(2024, 1, 1), "raising": 5},
        {**july, "salmon_share": 0.5},
    ]
    ups = [0, 0, 0, 100, 0, 100, 100, 0, 0, 0, 0, 0]
    river = case({"counter_months": months(2023, ups), "counter_factors": factors})
    assert counts(river) == {"MSW": 180, "1SW": 198 + 110}


def test_a_rivers_monthly_shares_replace_the_date(case):
    shares = [{"month": 5, "msw_share": 0.8}, {"month": 6, "msw_share": 0.3}]
    river = case({"counter_months": months(2023, [10] * 12), "monthly_sea_ages": shares})
    assert counts(river) == {"MSW": 40 + 8 + 3, "1SW": 69}


OUTAGE = [date(2023, 7, 10) + timedelta(n) for n in range(5)]


@pytest.mark.parametrize("form", ["absent", "idle", "declared"])
def test_downtime_is_filled_from_the_days_around_it_and_reported(case, form):
    rows = days(2023, lambda day: 10 * (day.month == 7 and day not in OUTAGE))
    tables = {
        "absent": {"counter_days": [row for row in rows if row["date"] not in OUTAGE]},
        "idle": {"counter_days": [r | {"operating": float(r["date"] not in OUTAGE)} for r in rows]},
        "declared": {
            "counter_days": rows,
            "counter_downtime": [{"first_day": OUTAGE[0], "last_day": OUTAGE[-1]}],
        },
    }
    river = case(tables[form])
    assert counts(river)["1SW"] == 310
    assert "50 fish estimated for 5 days of downtime" in caveats(river)["filled"]


def test_part_of_a_day_or_of_a_month(case):
    halved = [
        r | {"up": 2, "operating": 0.5} if r["date"].day == 9 else r
        for r in days(2023, lambda _: 4)
    ]
    assert sum(counts(case({"counter_days": halved})).values()) == 4 * 365
    rows = months(2023, [0, 0, 0, 0, 0, 500, 90, 0, 0, 0, 0, 0])
    rows[6]["operating"] = 0.75
    assert counts(case({"counter_months": rows}))["1SW"] == 500 + 120


def test_a_long_outage_takes_its_usual_share_of_this_years_run(case):
    rows = [*months(2021, [10] * 12), *months(2022, [30] * 12), *months(2023, [5] * 12)]
    rows[6]["up"], rows[18]["up"] = 20, 60
    del rows[24 + 6]
    assert sum(counts(case({"counter_months": rows})).values()) == 55 + 10


def test_an_unfinished_autumn_is_the_mean_of_five_years_and_provisional(case):
    autumns = dict(zip(range(2017, 2023), [900, 10, 20, 30, 40, 50], strict=True))
    rows = [row for year, n in autumns.items() for row in months(year, [100] * 9 + [n] * 3)]
    river = case({"counter_months": rows + months(2023, [100] * 9)})
    assert counts(river) == {"MSW": 500, "1SW": 400 + 3 * 30}
    assert list(caveats(river)) == ["provisional"]
    assert not caveats(river, 2022)


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        (months(2023, [50] * 7), "nothing to fill them from"),
        (months(2023, [5] * 12, operating=0.25), "180 of its 240 fish would be estimated"),
        (months(2023, [1] * 12, down=9), "more fish were counted down than up"),
    ],
)
def test_a_year_that_cannot_be_trusted_is_left_out_with_the_reason(case, rows, why):
    river = case({"counter_months": rows, "conservation_limits": [{"cl": 9}]})
    assert not counts(river)
    assert why in dict(river.advice().caveats)["incomplete"]
    assert river.history().assumed is None, "the small-river assumption must not stand in"


RUN = [0, 0, 0, 0, 20, 100, 160, 80, 30, 10, 0, 0]


@pytest.mark.parametrize(
    "other_notes",
    [[], [{"year": 2024, "input_table": "net_catch", "kind": "doubtful", "text": "Odd."}]],
)
def test_rod_catch_does_not_stand_in_for_a_rejected_year(case, other_notes):
    rows = [row for year in range(2020, 2025) for row in months(year, RUN)]
    advice = case(
        {
            "counter_months": [r for r in rows if r["year"] < 2024 or r["month"] not in (6, 7)],
            "rod_catch": [{"year": y, "killed": 0, "released": 60} for y in range(2020, 2025)],
            "exploitation_rates": [{"min": 0.01, "likely": 0.05, "max": 0.12}],
            "conservation_limits": [{"cl": 450}],
            "reading_notes": other_notes,
        }
    ).advice()
    assert not advice.harvest
    assert "rod-catch" not in (advice.basis or "")
    assert sum("2024 is left out" in caveat.text for caveat in advice.caveats) == 1


@pytest.mark.parametrize("usual", [0, 30])
def test_a_year_whose_rows_say_that_the_counter_never_ran_is_rejected(case, usual):
    river = case(
        {"counter_months": months(2022, [usual] * 12) + months(2023, [0] * 12, operating=0)}
    )
    assert not counts(river)
    assert [(row.year, row.kind) for row in river.rows("reading_notes")] == [(2023, "incomplete")]


def test_fish_recorded_in_declared_downtime_are_not_counted_twice(case):
    river = case(
        {
            "counter_days": days(2023, lambda day: 100 * (day.month == 7)),
            "counter_downtime": [{"first_day": date(2023, 7, 10), "last_day": date(2023, 7, 23)}],
        }
    )
    assert counts(river)["1SW"] == 3100
    assert (
        "recorded 1,400 fish on days that are listed as downtime" in caveats(river)["contradiction"]
    )


def test_the_error_of_filling_reaches_the_risk(case):
    rows = [
        row for row in days(2024, lambda _: 10) if not 200 <= row["date"].timetuple().tm_yday < 210
    ]
    tables = {"counter_days": rows, "conservation_limits": [{"cl": 3000}]}
    # 100 fish are filled, and the 3,560 that were counted are sure.
    river = case(tables)
    least, p25, median, most = river.history().years[2024].returns.quantiles(1e-6, 0.25, 0.5, 0.99)
    assert 3560 <= least < p25 < median <= 3660 < most
    assert river.advice().surplus == int(p25) - 3000
    assert river.advice().surplus < case(tables, fill_cv=0).advice().surplus < 660


def test_with_nothing_to_learn_from_the_error_is_the_priors(case):
    rows = months(2024, [100] * 12)
    rows[5] |= {"up": 50, "operating": 0.5}
    variance = 0.4**2 * 15 / 7 + 1 / 51
    expected = [1150 + 51 * exp(z * variance**0.5 - variance / 2) - 1 for z in (-0.6745, 0, 0.6745)]
    returns = case({"counter_months": rows}).history().years[2024].returns
    assert returns.quantiles(0.25, 0.5, 0.75) == pytest.approx(expected, abs=0.1)


def test_a_poor_year_cannot_count_on_the_usual_autumn(case):
    rows = [row for year in range(2015, 2024) for row in months(year, [100] * 12)]
    river = case({"counter_months": rows + months(2024, [40] * 9)})
    assert sum(counts(river, 2024).values()) == 360 + 300
    assert river.history().years[2024].returns.median == pytest.approx(360 + 120, rel=0.1)


@pytest.mark.parametrize("earlier", [[], [2021, 2022]])
def test_peak_months_of_zeros_are_flagged(case, earlier):
    rows = [row for year in earlier for row in months(year, RUN)]
    river = case({"counter_months": rows + months(2023, [*RUN[:5], 0, 0, *RUN[7:]])})
    assert "no fish in months 6 and 7" in caveats(river)["zeros"]
    assert not caveats(case({"counter_months": rows + months(2023, RUN)}))


def test_a_file_that_lists_only_days_with_fish(case):
    rows = [row for row in days(2023, lambda day: day.day % 3 == 1) if row["up"]]
    river = case({"counter_days": rows})
    assert sum(counts(river).values()) == len(rows)
    assert list(caveats(river)) == ["assumed"]
    assert not caveats(case({"counter_days": rows}, missing_days="no-fish"))
    assert not counts(case({"counter_days": rows}, missing_days="downtime"))


def test_days_after_the_last_fish_are_empty_until_the_records_end(case):
    rows = [{"date": date(2023, 1, day), "up": up} for day, up in ((1, 1), (9, -1), (20, 5))]
    found = daily_counts(case({"counter_days": rows}), until=date(2023, 1, 31))
    assert (found.salmon.sum(), found.operating.sum()) == (5, 31)


def test_only_salmon_are_counted_and_a_row_may_hold_several(case):
    log = [{"date": row["date"], "direction": "other"} for row in days(2023)]
    passed = [("salmon", 30), ("trout", 1), ("other", 1), (None, 4)]
    log += [{"date": OUTAGE[0], "direction": "up", "species": s, "fish": n} for s, n in passed]
    river = case({"counter_events": log})
    assert counts(river) == {"1SW": 30, "MSW": 0}
    assert "4 fish whose species is not given" in caveats(river)["partial"]
    for table, rows in (
        ("counter_days", partial(days, 2023)),
        ("counter_months", partial(months, 2023, RUN)),
    ):
        assert counts(case({table: rows() + rows(species="trout")})) == counts(
            case({table: rows()})
        )


def test_fish_that_are_not_wild_add_nothing_to_the_count(case):
    rows = partial(months, 2023, RUN)
    mixed = case({"counter_months": rows() + rows(origin="hatchery")})
    assert counts(mixed) == counts(case({"counter_months": rows()}))


def test_daily_counts_are_net_of_kelts_and_factors_and_unfilled(case):
    east = [
        row for row in days(2023, lambda _: 4, down=1, counter="East") if row["date"] != OUTAGE[0]
    ]
    tables = {
        "counter_days": east + days(2023, counter="West"),
        "counter_factors": [{"counter": "East", "raising": 2}],
    }
    found = daily_counts(case(tables))
    day = found.dates.tolist().index(OUTAGE[0])
    assert (found.salmon[0], found.salmon[day - 1], found.salmon[day]) == (9, 7, 1)
    assert found.operating[[0, day]] == pytest.approx([1, 1 / 7.83], abs=1e-3)
    assert found.msw_share[[0, day]].tolist() == [1, 0]
    assert daily_counts(case({})) is None


def test_a_seasonal_trap(case):
    summer = months(2023, [10] * 12)[5:9]
    assert counts(case({"counter_months": summer}, counted_months=[6, 7, 8, 9]))["1SW"] == 40


def test_a_daily_file_shows_its_own_season_but_a_late_start_is_still_downtime(case):
    def summer(year, first_day=1):
        first, last = date(year, 6, first_day), date(year, 7, 20)
        return [row for row in days(year, lambda day: 10) if first <= row["date"] <= last]

    rows = [*summer(2020), *summer(2021), *summer(2022), *summer(2023, first_day=6)]
    river = case({"counter_days": rows})
    assert [counts(river, year)["1SW"] for year in (2020, 2023)] == [500, 500]
    assert "only part of each year" in caveats(river)["assumed"]
    assert "50 fish estimated for 5 days" in caveats(river)["filled"]
    assert not counts(case({"counter_days": rows}, missing_days="downtime"))
    assert not counts(case({"counter_days": summer(2022) + summer(2023)}))


def test_events_are_counted_and_a_long_silence_is_downtime(case):
    log = [{"date": row["date"], "direction": "up"} for row in days(2023)]
    log += [{"date": date(2023, 8, 1), "direction": way} for way in ("down", "other")]
    assert counts(case({"counter_events": log})) == {"MSW": 151, "1SW": 213}
    broken = {"counter_events": [e for e in log if not 60 <= e["date"].timetuple().tm_yday < 100]}
    assert counts(case(broken))["MSW"] == 151
    assert counts(case(broken, longest_silence_days=40))["MSW"] == 111


def test_counters_add_up_and_a_missing_or_misspelt_one_is_named(case):
    rows = months(2022, [1] * 12, counter="East") + months(2022, [2] * 12, counter="West")
    factors = [{"counter": "West", "raising": 2}, {"counter": "Est", "raising": 9}]
    rows += months(2023, [1] * 12, counter="East")
    river = case({"counter_months": rows, "counter_factors": factors})
    assert sum(counts(river, 2022).values()) == 12 + 48
    assert '"West"' in caveats(river)["incomplete"]
    assert '"Est"' in dict(river.history().caveats)["unused"]


def test_a_loaded_count_wins_and_the_advice_year_is_unseen(case):
    rows = [row for year in (2023, 2024, 2025) for row in months(year, [1] * 12)]
    river = case({"counter_months": rows, "counts": [{"year": 2023, "count": 99}]})
    assert [counts(river, year) for year in (2023, 2025)] == [{"all": 99}, {}]
    assert sum(counts(river, 2024).values()) == 12


@pytest.mark.parametrize(("above", "surplus"), [(True, 200), (False, 230)])
def test_rod_kill_above_the_counter_reaches_the_advice(above, surplus):
    data = {
        "rivers": [{"river": "A", "rods_above_counter": above}],
        "conservation_limits": [{"river": "A", "cl": 1000}],
        "counter_months": months(2024, [100] * 12, river="A"),
        "rod_logbooks": [{"river": "A", "date": date(2024, 7, 1), "released": False}] * 30,
    }
    assert assess(data, procedure="ireland-2012", year=2025).advice[0].surplus == surplus
