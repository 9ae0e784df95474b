"""The surveys in exact cases and on real records: their order, their gaps and their refusals."""

import csv

import numpy as np
import pytest

from bradan import InputError, Project, Stock
from bradan.plugins.other_counts import chapman
from bradan.project.creating import example_folder
from bradan.testing import assess, study
from tests.simulators.other_counts import simulate

YEARS = range(2020, 2025)
MARKS = {"stage": "adult", "marked": 99, "examined": 49, "recaptured": 9}  # 499 fish
SURVEYS = {
    "mark-recapture": ("mark_recapture", MARKS),
    "spawner-counts": ("spawner_counts", {"count": 300, "detection": 0.6}),
    "redds": ("redd_counts", {"redds": 200, "spawners_per_redd": 2.5}),
}
RATES = [{"min": 0.1, "likely": 0.1, "max": 0.1}]


def data(**tables):
    given = {"rivers": [{}], "conservation_limits": [{"cl": 200}], **tables}
    return {name: [{"river": "A", **row} for row in rows] for name, rows in given.items()}


def yearly(row, years=YEARS):
    return [{"year": year, **row} for year in years]


def history(settings=None, component="all", **tables):
    whole = study(data(**tables), procedure="ireland", year=2025, settings=settings or {})
    return whole.of(Stock("A", component)).history()


def advice(**tables):
    return assess(data(**tables), procedure="ireland", year=2025, draws=1024).advice[0]


@pytest.mark.parametrize("source", SURVEYS)
def test_a_survey_reopens_a_small_river(source):
    table, row = SURVEYS[source]
    rods = {"rod_catch": yearly({"killed": 0, "released": 2}), "exploitation_rates": RATES}
    assert advice(**rods).basis == "small-river"
    found = advice(**rods, **{table: yearly(row)})
    assert (found.status, found.basis) == ("open", source)


def test_an_old_survey_or_smolts_alone_leave_a_river_small():
    rods = yearly({"killed": 2})
    assert advice(rod_catch=rods, mark_recapture=yearly(MARKS, [2012])).basis == "small-river"
    assert advice(mark_recapture=yearly(MARKS | {"stage": "smolt"})).basis == "small-river"


def test_the_order_of_sources():
    tables = {"counts": yearly({"count": 400}, [2020]), "exploitation_rates": RATES}
    for last, (table, row) in enumerate(SURVEYS.values(), start=2021):
        tables[table] = yearly(row, range(2020, last + 1))
    years = history(**tables, rod_catch=yearly({"killed": 30})).years
    assert [years[year].source for year in YEARS] == ["counts", *SURVEYS, "rod-catch"]


@pytest.mark.parametrize(
    ("table", "row", "reason"),
    [
        ("mark_recapture", MARKS | {"recaptured": 6}, "too few recaptures (6, where it takes 7)"),
        ("mark_recapture", MARKS | {"recaptured": 0}, "too few recaptures (0,"),
        ("redd_counts", {"redds": 200}, "has no spawners_per_redd"),
    ],
)
def test_too_little_is_a_reason_unless_an_ample_rod_catch_stands_in(table, row, reason):
    survey = {table: yearly(row), "exploitation_rates": RATES}
    for rods in ([], yearly({"killed": 9})):
        found = advice(**survey, rod_catch=rods)
        assert (found.assessed, found.harvest, found.forecast) == (False, False, None)
        assert reason in found.reason
    found = advice(**survey, rod_catch=yearly({"killed": 50}))
    assert found.basis == "rod-catch"
    assert any(reason in caveat.text for caveat in found.caveats)


def test_a_ratio_is_not_learnt_from_the_rod_catch_or_from_two_years():
    found = history(
        redd_counts=yearly({"redds": 100}),
        counts=yearly({"count": 300}, [2020, 2021]),
        rod_catch=yearly({"killed": 50}, [2022, 2023]),
        exploitation_rates=RATES,
    )
    assert "(2, where it takes 3)" in found.gaps[2024]


def test_the_error_of_a_ratio_does_not_fade_with_more_years():
    row = {"redds": 100, "spawners_per_redd_min": 1, "spawners_per_redd_max": 3}
    whole = study(data(redd_counts=yearly(row)), procedure="ireland-2012", year=2025)
    assert whole.of(Stock("A")).forecast().abundance.quantile(0.25) == pytest.approx(150, abs=1)


def test_a_marked_run_is_skewed_and_never_under_the_fish_handled():
    row = {"stage": "adult", "marked": 10, "examined": 10, "recaptured": 7}
    run = history(mark_recapture=yearly(row)).get()[2024]
    assert run.values.min() >= 13
    assert run.values.mean() > run.median == pytest.approx(chapman(10, 10, 7)[0])


@pytest.mark.parametrize(("after", "spawners"), [(False, 399), (True, 499)])
def test_the_rod_kill_is_taken_from_fish_marked_before_it(after, spawners):
    found = history(
        {"marked_after_rods": after},
        mark_recapture=yearly(MARKS),
        rod_catch=yearly({"killed": 100}),
        net_catch=yearly({"gear": "draft", "fish": 10}),
    ).years[2024]
    assert (found.spawners.median, found.returns.median) == (spawners, spawners + 110)


def test_a_kill_above_the_run_is_a_reason():
    found = history(mark_recapture=yearly(MARKS), rod_catch=yearly({"killed": 600}))
    assert "estimated at only 499" in found.gaps[2024]


def test_hatchery_fish_are_left_out():
    found = history(spawner_counts=yearly({"count": 100, "hatchery_share": 0.25}))
    assert found.get()[2024].median == 75


def test_seeing_no_fish_in_part_of_a_river_does_not_show_that_there_are_none():
    run = history(spawner_counts=yearly({"count": 0, "share_surveyed": 0.1})).get()[2024]
    assert 0 < run.median < 10 < run.quantile(0.975)


def test_sea_ages_are_summed_and_a_whole_rivers_survey_is_not_split():
    rows = [*yearly({"component": "1SW", "count": 80}), *yearly({"component": "MSW", "count": 20})]
    assert history(spawner_counts=rows).get()[2024].median == 100
    assert history(component="MSW", spawner_counts=rows).get()[2024].median == 20
    assert "not split" in history(component="MSW", mark_recapture=yearly(MARKS)).gaps[2024]


def test_an_unreliable_survey_is_left_out_and_no_rod_catch_stands_in():
    found = history(
        mark_recapture=yearly(MARKS),
        rod_catch=yearly({"killed": 50}),
        exploitation_rates=RATES,
        seasons=[{"year": 2024, "state": "unreliable", "source": "mark-recapture"}],
    )
    assert (max(found.years), list(found.left_out)) == (2023, [2024])
    assert [caveat.kind for caveat in found.caveats] == ["unreliable"]


def test_each_sea_age_is_set_against_the_smolts_that_it_left_with():
    found = history(
        smolt_counts=[{"year": 2022, "smolts": 1000}, {"year": 2023, "smolts": 4000}],
        counts=[
            *yearly({"component": "1SW", "count": 80}),
            *yearly({"component": "MSW", "count": 20}),
        ],
    )
    rates = {
        age: {year: rate.median for year, rate in found.get(f"return_rate_{age}").items()}
        for age in ("1sw", "msw")
    }
    assert rates == {"1sw": {2022: 8, 2023: 2}, "msw": {2022: 2}}


@pytest.mark.parametrize(
    ("table", "text", "fault"),
    [
        (
            "mark_recapture",
            "stage,marked,examined,recaptured\nAldermoy,2024,adult,50,8,9",
            "9 fish were recaptured, but only 8 were examined",
        ),
        (
            "spawner_counts",
            "count,detection_min\nDerrow,2024,50,0.5",
            "Give detection_min and detection_max",
        ),
        ("counts", "count\nKilvarra,2024,50", "It is an estuary"),
    ],
)
def test_impossible_rows_are_refused(tmp_path, table, text, fault):
    project = Project.create(tmp_path, "other-counts-simulated")
    (tmp_path / "data" / f"{table}.csv").write_text(f"river,year,{text}\n")
    with pytest.raises(InputError, match=fault):
        project.load()


def test_the_example_is_what_its_simulation_makes(tmp_path):
    simulate().write(tmp_path)
    shipped = example_folder("other-counts-simulated") / "data"
    for file in tmp_path.iterdir():
        assert file.read_bytes() == (shipped / file.name).read_bytes()


def test_the_example_shows_every_source(cli, tmp_path, monkeypatch):
    Project.create(tmp_path, "other-counts-simulated")
    monkeypatch.chdir(tmp_path)
    cli("assess")
    assert "learnt from 6 years" in cli("explain", "Birrane").output
    assert "Kilvarra  draft" in cli("explain", "Derrow").output
    query = "SELECT count(smolts), count(DISTINCT river_id) FROM river_history"
    assert cli("sql", query).output.split()[-2:] == ["12", "6"]
    cli("report", "--format", "html")
    page = "".join(file.read_text("utf-8") for file in (tmp_path / "reports").rglob("*.html"))
    for title in ("Mark-recapture of", "From redds", "From the fish seen", "Rate of return from"):
        assert title in page


def read(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_smolts_on_the_oir_agree_with_the_producers_model(field_data):
    real = read(field_data / "france" / "oir_smolts.csv")
    columns = {"year": "year", "marked": "Cm_MC", "examined": "C_MC", "recaptured": "Cm_R"}
    rows = [{"stage": "smolt"} | {k: int(row[v]) for k, v in columns.items()} for row in real]
    smolts = history(mark_recapture=rows).get("smolts")
    ratios = [smolts[int(row["year"])].median / float(row["smolts_median"]) for row in real]
    assert (len(ratios), round(min(ratios), 2), round(max(ratios), 2)) == (38, 0.92, 1.11)


def test_the_conne_from_its_daily_records(field_data):
    days = read(field_data / "conne-smolts" / "conne_1987_daily.csv")

    def total(start):
        return sum(int(day[name] or 0) for day in days for name in day if name.startswith(start))

    fish, _ = chapman(total("marked"), total("unmarked") + total("recaught"), total("recaught"))
    assert round(fish) == 73_385


def test_a_ratio_learnt_on_the_nivelle_is_as_wide_as_its_years(field_data):
    """Its spawners were estimated with these redds, so this is no independent check."""
    redds, counts = [{"year": 2025, "redds": 1}], []
    for row in read(field_data / "france" / "nivelle_redds.csv"):
        reaches = [value for name, value in row.items() if name.startswith("redds")]
        if "NA" not in reaches:
            fish = float(row["e_1SW_median"]) + float(row["e_MSW_median"])
            redds.append({"year": int(row["year"]), "redds": sum(map(int, reaches))})
            counts.append({"year": int(row["year"]), "count": fish})
    whole = study(data(redd_counts=redds, counts=counts), procedure="ireland", year=2026)
    learnt = whole.of(Stock("A")).history().get()[2025].quantiles(0.1, 0.9)
    yearly_ratios = [c["count"] / r["redds"] for c, r in zip(counts, redds[1:], strict=True)]
    assert learnt == pytest.approx(np.quantile(yearly_ratios, [0.1, 0.9]), rel=0.2)
