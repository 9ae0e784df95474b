import datetime
import json
from dataclasses import replace
from functools import cache
from random import Random

import numpy as np
import pytest
from scipy import stats

from bradan import BradanError, Draws, Engine, InSeasonModel, Project, Stock
from bradan.in_season.hindcast import hindcast_by_date
from bradan.in_season.update import in_season
from bradan.plugins.forecasts.run_timing import whole_run
from bradan.project.creating import example_folder
from tests.simulators.in_season import daily_run, simulate

JULY = datetime.date(2024, 7, 1)


@cache
def days(first=2014, this_year=1000):
    """Ash's simulated counts, with a row for every day to the end of 2024."""
    random, counts = Random(3), {}
    for year in range(first, 2025):
        fish = this_year if year == 2024 else 1000 * random.lognormvariate(0, 0.3)
        counts |= daily_run(random, year, fish, 180)
    return [{"river": "Ash", "date": day, "up": up} for day, up in counts.items()]


def project(rows=None, *, above=True, cl=600, tables=None, plugins=(), **settings):
    engine = Engine({"procedure": "ireland-2012", "draws": 1024, **settings}, plugins=plugins)
    data = {
        "rivers": [{"river": "Ash", "rods_above_counter": above}, {"river": "Uncounted"}],
        "conservation_limits": [{"river": "Ash", "cl": cl}],
        "counter_days": days() if rows is None else rows,
    }
    return engine, engine.records(data | (tables or {}))


def update(rows=None, day=JULY, **choices):
    (found,) = in_season(*project(rows, **choices), day).updates
    return found


def kill(fish, day=datetime.date(2024, 6, 1)):
    return {"rod_logbooks": [{"river": "Ash", "date": day, "released": False, "fish": fish}]}


def warnings_of(found):
    return " ".join(caveat.text for caveat in found.caveats)


def width(found):
    return np.log(found.run_high / found.run_low)


def test_the_posterior_is_the_prior_times_the_likelihood_of_the_count():
    totals = np.full(6, 1e5)
    seen = totals * [0.3, 0.35, 0.4, 0.42, 0.5, 0.55]
    log_prior = stats.t(5, np.log(1e5), 0.3)
    prior = np.exp(log_prior.ppf((np.arange(4096) + 0.5) / 4096))
    logits, counted = np.log(seen / (totals - seen)), 70_000
    timing = stats.t(5, logits.mean(), logits.std(ddof=1) * np.sqrt(7 / 6))
    runs = np.linspace(counted + 1, 3e6, 300_000)
    rest = runs - counted
    of_logs = 0.98 * log_prior.pdf(np.log(runs)) + 0.02 * (runs < 1e5) / np.log(1e5)
    density = of_logs / runs * timing.pdf(np.log(counted / rest)) * runs / rest
    exact = np.interp([0.05, 0.25, 0.5, 0.95], np.cumsum(density) / density.sum(), runs)
    drawn = whole_run(counted, seen, totals, prior)
    assert np.quantile(drawn, [0.05, 0.25, 0.5, 0.95]) == pytest.approx(exact, rel=2e-3)
    assert np.all(np.diff(drawn) >= 0)  # A good year for the coast is still a good year here.


def test_the_75_percent_level_holds_on_simulated_runs():
    generator, held = np.random.default_rng(1), []
    prior = 1000 * generator.lognormal(0, 0.4, 256)
    for _ in range(600):
        totals = np.round(1000 * generator.lognormal(0, 0.4, 11))
        seen = generator.binomial(totals.astype(int), 1 / (1 + generator.lognormal(0.8, 0.5, 11)))
        held.append(totals[0] >= np.quantile(whole_run(seen[0], seen[1:], totals[1:], prior), 0.25))
    assert np.mean(held) == pytest.approx(0.75, abs=0.04)


def test_nothing_dated_after_the_day_is_seen():
    known = [row for row in days() if row["date"] <= JULY]
    later = [row | {"up": 5000} for row in days() if row["date"] > JULY]
    tomorrow = JULY + datetime.timedelta(1)
    future = kill(400, tomorrow) | {
        "counts": [{"river": "Ash", "year": year, "count": 1} for year in (2024, 2025)],
        "rod_catch": [{"river": "Ash", "year": 2025, "killed": 300}],
        "counter_months": [{"river": "Ash", "year": 2024, "month": 7, "up": 9000}],
        "counter_downtime": [{"river": "Ash", "first_day": tomorrow, "last_day": tomorrow}],
        "counter_factors": [{"river": "Ash", "first_day": tomorrow, "raising": 3}],
        "counter_events": [{"river": "Ash", "date": tomorrow, "direction": "up", "counter": "B"}],
    }
    assert update(known + later, tables=future) == update(known)
    assert update(known + later, tomorrow).counted == update(known).counted + 5000


@pytest.mark.parametrize(("run", "status"), [(300, "closed"), (3000, "open")])
def test_the_count_overrules_the_pre_season_forecast(run, status):
    found = update(days(this_year=run), datetime.date(2024, 8, 1))
    assert found.counted < found.run_q25 < found.run_median == pytest.approx(run, rel=0.15)
    assert (found.preseason_status, found.status) == ("open", status)
    assert found.status_changes == (status != "open")


@pytest.mark.parametrize("run", [0, 10, 50, 200])
def test_a_collapse_is_not_taken_for_a_late_run_even_on_five_seasons(run):
    found = update(days(first=2019, this_year=run))
    assert (found.preseason_status, found.status) == ("open", "closed")


def test_at_the_end_of_the_year_the_run_is_the_count():
    found = update(day=datetime.date(2024, 12, 31))
    assert found.counted == 1000
    assert (found.run_median, found.surplus) == (pytest.approx(1000, abs=0.5), 400)


@pytest.mark.parametrize("forecast", ["recent-mean", "predictive"])
def test_before_the_run_the_answer_is_the_pre_season_one(forecast):
    engine, records = project(forecast=forecast)
    before, found = engine.advise(records, 2024)[0], update(day="2024-03-01", forecast=forecast)
    real = project(forecast="predictive")[0].advise(records, 2024)[0]
    assert (found.surplus, found.p_meet_cl) == (before.surplus, real.p_meet_cl)
    assert (found.run_median, found.updated) == (pytest.approx(real.forecast), False)
    assert "has not usually started" in warnings_of(found)


def test_too_few_seasons_keep_the_pre_season_forecast_and_say_why():
    found = update(days(first=2021))
    assert (found.updated, found.surplus) == (False, found.preseason_surplus)
    assert "3 whole seasons of daily counts, and run timing needs 5" in warnings_of(found)


def test_a_counter_in_its_first_season_is_listed_and_stays_closed():
    found = update(days(first=2024))
    assert found.run_q25 == found.counted > 0
    assert (found.updated, found.surplus, found.status) == (
        False,
        found.preseason_surplus,
        "closed",
    )


@pytest.mark.parametrize("written", ["no row", "operating 0", "downtime table", "file ends"])
def test_downtime_is_not_a_lack_of_fish(written):
    first, last = (
        datetime.date(2024, 6, 12),
        JULY if written == "file ends" else datetime.date(2024, 6, 28),
    )
    down = [row for row in days() if first <= row["date"] <= last]
    rows = [row for row in days() if row["date"] <= JULY and not first <= row["date"] <= last]
    zeros, tables = [row | {"up": 0} for row in down], {}
    if written == "operating 0":
        rows += [row | {"operating": 0} for row in zeros]
    elif written == "downtime table":
        rows += zeros
        tables = {"counter_downtime": [{"river": "Ash", "first_day": first, "last_day": last}]}
    found, whole = update(rows, tables=tables), update()
    assert found.counted == whole.counted - sum(row["up"] for row in down)
    assert found.run_median == pytest.approx(whole.run_median, rel=0.1)
    assert width(found) > width(whole)
    assert "no record for days" in warnings_of(found)


def test_a_counter_that_has_not_run_this_season_closes_nothing():
    found = update([row for row in days() if row["date"].year < 2024])
    assert (found.counted, found.updated, found.status_changes) == (0, False, False)
    assert "too little record" in warnings_of(found)


def test_a_past_season_that_was_mostly_missed_teaches_no_timing():
    rows = [row for row in days() if (row["date"].year, row["date"].month) != (2020, 6)]
    engine, records = project(rows)
    working = engine.study(records, JULY).of(Stock("Ash")).forecast().details["run_timing"]
    assert [row["year"] for row in working] == [y for y in range(2014, 2024) if y != 2020]


@pytest.mark.parametrize("day", [JULY, datetime.date(2024, 12, 1)])
def test_a_file_of_only_the_days_with_fish_gives_the_same_answer(day):
    sparse, full = update([row for row in days() if row["up"]], day), update(day=day)
    # Only the days before the very first fish differ: the sparse file says nothing of them.
    assert sparse[2:6] == pytest.approx(full[2:6], rel=1e-3)


def test_a_file_of_days_with_fish_that_stops_early_is_doubted():
    rows = [row for row in days() if row["up"] and row["date"] < datetime.date(2024, 6, 15)]
    assert "No fish were counted on the latest days" in warnings_of(update(rows))
    assert not update().caveats


def test_a_counter_that_runs_only_in_the_season_needs_no_setting():
    seasonal = update([row for row in days() if 5 <= row["date"].month <= 9])
    assert seasonal[2:6] == pytest.approx(update()[2:6], rel=0.01)


def test_a_leap_day_does_not_make_the_eve_of_a_counting_season_into_downtime():
    from_mid_june = [row for row in days() if (row["date"].month, row["date"].day) >= (6, 16)]
    assert not update(from_mid_june).caveats


def test_a_log_of_fish_gives_the_answer_of_its_daily_totals():
    log = [
        {"river": "Ash", "date": row["date"], "direction": "up", "fish": row["up"]}
        for row in days()
        if row["up"]
    ]
    found = update([], tables={"counter_events": log})
    assert found[2:6] == pytest.approx(update()[2:6], rel=0.01)


def test_negative_days_are_subtracted():
    def changed(fish):
        return [r | {"up": fish} if r["date"] == datetime.date(2024, 6, 20) else r for r in days()]

    back, none = update(changed(-30)), update(changed(0))
    assert back.counted == none.counted - 30
    assert back.run_median < none.run_median


@pytest.mark.parametrize("cl", [600, 100], ids=["set by the forecast", "set by the rule's cap"])
def test_fish_killed_above_the_counter_come_off_the_surplus(cl):
    none, some = update(cl=cl), update(cl=cl, tables=kill(50))
    assert (some.caught, some.surplus, some.run_median) == (50, none.surplus - 50, none.run_median)


def test_a_catch_that_uses_up_the_surplus_ends_the_harvest():
    none = update()
    spent = update(tables=kill(none.surplus + 20))
    assert (none.status, spent.status) == ("open", "catch-and-release")
    assert spent.p_meet_cl < 0.75 < none.p_meet_cl


def test_fish_killed_below_the_counter_are_already_missing_from_its_count():
    assert update(above=False, tables=kill(50)).surplus == update(above=False).surplus


def test_a_usual_catch_that_is_not_recorded_yet_is_not_taken_for_none():
    found = update(tables={"rod_catch": [{"river": "Ash", "year": 2023, "killed": 80}]})
    assert found.caught is None
    usual = round(80 * found.usual_share)
    assert f"{usual} fish, is taken off" in warnings_of(found)
    nil = [{"river": "Ash", "year": year, "killed": n} for year, n in ((2023, 80), (2024, 0))]
    assert found.surplus == update(tables={"rod_catch": nil}).surplus - usual


def annual(rods=None, nets=None):
    key = {"river": "Ash", "year": 2024}
    return {
        "rod_catch": [] if rods is None else [key | {"killed": rods}],
        "net_catch": [] if nets is None else [key | {"gear": "draft", "fish": nets}],
    }


@pytest.mark.parametrize("above", [True, False])
def test_the_catch_counts_in_whichever_table_it_is_and_never_twice(above):
    logged = update(tables=kill(450), above=above)
    for tables in (annual(450), annual(450) | kill(450), annual(100) | kill(450)):
        assert update(tables=tables, above=above) == logged
    assert update(tables=annual(450, nets=30) | kill(100), above=above).caught == 480


def test_this_seasons_kill_counts_although_its_releases_are_unknown():
    note = {"river": "Ash", "year": 2024, "input_table": "rod_catch", "kind": "incomplete"}
    note |= {"text": "Left out.", "known": '[{"component": "all", "killed": 450}]'}
    assert update(tables={"reading_notes": [note]}).caught == 450


def test_a_replayed_season_does_not_see_its_whole_catch():
    rows = days(first=2018)
    plain, caught = (project(rows, above=False, tables=t, year=2025) for t in ({}, annual(0, 300)))
    first, with_catch = (hindcast_by_date(*each).scores[-1] for each in (plain, caught))
    assert first.error < 0.01 < with_catch.error


def test_the_spread_of_a_mean_is_never_given_as_the_seasons_chance():
    early = datetime.date(2024, 2, 1)
    mean, real = (update(day=early, cl=850, forecast=m) for m in ("recent-mean", "predictive"))
    assert not mean.updated
    assert 0.05 < mean.p_meet_cl == real.p_meet_cl < 0.95
    assert (mean.run_low, mean.run_q25, mean.run_high) == (
        real.run_low,
        real.run_q25,
        real.run_high,
    )


def test_a_collapse_is_seen_from_few_seasons_but_a_good_run_is_not():
    autumn = datetime.date(2024, 9, 1)
    poor, good = (update(days(2021, fish), autumn) for fish in (100, 3000))
    assert (poor.updated, poor.preseason_status, poor.status) == (True, "open", "closed")
    assert not good.updated


def test_a_split_river_is_updated_by_sea_age():
    grilse, salmon = in_season(*project(settings={"split": True}), JULY).updates
    assert grilse.counted + salmon.counted == update().counted
    assert salmon.run_median == pytest.approx(salmon.counted, abs=1)
    assert grilse.run_median > 1.5 * grilse.counted


class Doubling(InSeasonModel):
    """Twice the count so far."""

    name = "doubling"

    def update(self, case, forecast):
        so_far = sum(row.up for row in case.this_season("counter_days"))
        return replace(forecast, abundance=Draws.exact(2 * so_far))


def test_a_plugin_can_supply_the_model():
    found = update(plugins=[Doubling], in_season="doubling")
    assert (found.run_median, found.surplus) == (2 * update().counted, found.run_median - 600)


def test_a_replayed_day_is_the_update_that_would_have_been_given():
    def summed_error(year):
        scores = hindcast_by_date(*project(days(first=2018), year=year)).scores
        return sum(each.n * each.error for each in scores if each.day == "07-01")

    outcome = sum(row["up"] for row in days(first=2018) if row["date"].year == 2024)
    error = abs(np.log1p(update(days(first=2018)).run_median) - np.log1p(outcome))
    assert summed_error(2025) - summed_error(2024) == pytest.approx(error)


def test_the_hindcast_by_date_finds_that_updates_improve_through_the_season():
    scores = hindcast_by_date(*project(year=2025, draws=256)).scores
    by_day = {each.day: each for each in scores}
    # Six seasons have five before them, and an earlier one fell plainly short of its forecast.
    assert {each.n for each in scores} == {7}
    assert by_day["06-01"].error > by_day["08-01"].error > by_day["12-15"].error
    assert [by_day[day].worth_acting for day in ("05-15", "09-01")] == [False, True]
    assert "03-01" not in by_day


@pytest.mark.parametrize(
    ("rows", "day", "river", "message"),
    [
        ([], JULY, None, "no daily counts up to 2024-07-01"),
        (None, "1 July", None, "Write it as 2024-06-15"),
        (None, JULY, "Asch", 'Did you mean "Ash"'),
    ],
)
def test_mistakes_are_named(rows, day, river, message):
    with pytest.raises(BradanError, match=message):
        in_season(*project(rows), day, river)


def test_the_example_is_what_its_simulation_makes(tmp_path):
    simulate().write(tmp_path)
    shipped = example_folder("in-season-simulated") / "data"
    assert all(
        file.read_bytes() == (shipped / file.name).read_bytes() for file in tmp_path.iterdir()
    )


def test_the_command_writes_a_bulletin_and_stores_nothing(cli, tmp_path):
    example = Project.create(tmp_path, "in-season-simulated")
    example.load()
    options = ("--as-of", JULY, "--set", "year=1990", "--set", "draws=512", "--format", "json")
    rows = json.loads(cli("-C", tmp_path, "in-season", *options, "--bulletin", "html").stdout)
    fixed = ["river", "component", "counted", "run_q25", "run_median", "p_meet_cl", "surplus"]
    assert list(rows[0])[:7] == fixed
    truth = simulate().truth
    for row in (row for row in rows if row["updated"]):
        assert row["run_low"] < truth["count", row["river"], 2024] < row["run_high"]
    assert [row["river"] for row in rows if not row["updated"]] == ["Dunlow"]
    bulletin = (tmp_path / "reports" / "in-season-2024-07-01.html").read_text(encoding="utf-8")
    for text in ("Ardvoy would change from open to closed", "does not replace the official advice"):
        assert text in bulletin
    assert "Ardvoy: fish counted through the season" in bulletin
    assert example.runs() == []
