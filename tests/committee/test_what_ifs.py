"""A what-if on the records changes one run, and never the project."""

import re

import pytest

from bradan import BradanError, Project

FILES = {
    "bradan.toml": 'procedure = "ireland-2012"\nyear = 2025\ndraws = 256\nsimulated = true\n',
    "data/rivers.csv": "river,aliases\nAshbeck,Ash\n",
    "data/conservation_limits.csv": "river,cl\nAshbeck,1100\n",
    "data/exploitation_rates.csv": "river,min,likely,max,from_year\nAshbeck,0.15,0.15,0.15,2010\n",
    "data/rod_catch.csv": "river,year,killed,released\n"
    + "".join(f"Ashbeck,{year},{fish},0\n" for year, fish in enumerate([450, 150, 300], 2022)),
}
RATE = {"exploitation_rates": [{"river": "ash", "min": 0.3, "likely": 0.3, "max": 0.3}]}


@pytest.fixture
def project(tmp_path):
    (tmp_path / "data").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    project = Project(tmp_path)
    assert project.assess().advice[0].surplus == 900
    return project


def test_a_file_replaces_the_rate_for_one_run(cli, project):
    trial = project.folder / "exploitation_rates 30.csv"
    trial.write_text("River;Min;Likely;Max\nAshbeck;30%;30%;30%\n")
    shown = cli("-C", project.folder, "assess", "--with", trial).stdout
    assert "1 stock changed status" in shown
    what_if = project.get_run(2)
    assert (what_if.scenario, what_if.advice[0].surplus) == ("with other exploitation_rates", -100)
    trial.unlink()
    assert project.replay(2).agrees
    assert [row.likely for row in what_if.records.table("exploitation_rates")] == [0.3]
    assert project.report(run=2).name.startswith("advice-2025-what-if")
    assert project.sql("SELECT likely FROM exploitation_rates").rows == [(0.15,)]
    assert project.assess().advice[0].surplus == 900


def test_records_are_left_out_together_with_a_change_of_setting(project):
    run = project.assess({"probability": 0.5}, without=["rod_catch:Ash:2023"])
    assert run.scenario == "probability=0.5, without rod_catch:Ash:2023"
    assert (run.advice[0].years, run.advice[0].surplus) == ((2022, 2024), 1400)


def test_one_river_is_tried_without_storing_anything(project):
    [advice] = project.what_if("ashbeck", adding=RATE)
    assert (advice.status, advice.surplus) == ("catch-and-release", -100)
    assert len(project.runs()) == 1


def test_a_label_alone_is_compared_with_the_run_that_it_departs_from(cli, project):
    rates = project.folder / "data/exploitation_rates.csv"
    rates.write_text(rates.read_text().replace("0.15", "0.3"))
    assert (
        "1 stock changed status" in cli("-C", project.folder, "assess", "--label", "rate 30").stdout
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"without": ["rod_catch:Ashbeck:1999"]}, "no such record"),
        ({"without": ["rod_cach:Ashbeck:2023"]}, 'Did you mean "rod_catch"'),
        ({"without": ["rod_catch:Ashbek:2023"]}, 'Did you mean "Ashbeck"'),
        ({"adding": {"counts": [{"river": "Ashbeck", "year": 2024, "count": -5}]}}, "^counts, row"),
        (
            {
                "adding": {
                    "conservation_limits": [{"river": r, "cl": 5} for r in ("Ash", "Ashbeck")]
                }
            },
            "two rows for Ashbeck",
        ),
        ({"adding": "nowhere/counts.csv"}, "There is no file"),
    ],
)
def test_a_what_if_that_could_change_nothing_is_refused(project, change, message):
    with pytest.raises(BradanError, match=message):
        project.assess(**change)


def test_official_advice_cannot_be_given_a_what_ifs_changes(project):
    with (project.folder / "bradan.toml").open("a") as file:
        file.write('what_if = [["rod_catch", {year = 2023}]]\n')
    with pytest.raises(BradanError, match="official advice rests on the files"):
        project.assess()


def write(project, name, text):
    (project.folder / "data" / f"{name}.csv").write_text(text)


def test_a_catch_by_sea_age_replaces_the_whole_rivers_and_the_other_way_round(project):
    row = {"river": "Ashbeck", "year": 2022, "released": 0}
    by_age = [row | {"component": age, "killed": 75} for age in ("1SW", "MSW")]
    run = project.assess(adding={"rod_catch": by_age})
    assert run.advice[0].surplus == (150 + 150 + 300) * 20 // 9 - 1100
    added = [each for each in run.records.table("rod_catch") if each.year == 2022]
    assert [each.source_row for each in added] == [1, 2]
    write(project, "conservation_limits", "river,component,cl\nAshbeck,1SW,900\nAshbeck,MSW,200\n")
    [whole] = project.what_if(
        "Ashbeck", adding={"conservation_limits": [{"river": "Ash", "cl": 800}]}
    )
    assert whole.surplus == 1200


def test_a_river_keeps_what_its_new_row_does_not_give(project):
    write(project, "rivers", "river,district,impounded\nAshbeck,North,yes\n")
    for change, is_open in (({"latitude": 54}, False), ({"impounded": "no"}, True)):
        [advice] = project.what_if("Ashbeck", adding={"rivers": [{"river": "Ashbeck"} | change]})
        assert (advice.district, advice.harvest) == ("North", is_open)


def test_shares_for_all_rivers_are_no_total_and_are_replaced_as_a_set(project):
    rows = "All rivers,Rod,60%\nAll rivers,Net,40%\nAll rivers,Total,100%\n"
    write(project, "allocations", f"River,Gear,Share\n{rows}")
    assert {row.gear: row.fish for row in project.assess().quotas} == {"Rod": 540, "Net": 360}
    run = project.assess(adding={"allocations": [{"river": "all", "gear": "rod", "share": 1}]})
    assert [(row.gear, row.fish) for row in run.quotas] == [("rod", 900)]


DECIDED = "River,Year,Decision,Reason,Decided by\n{},2025,closed,Drought,Us\n"


def test_a_decision_on_all_rivers_is_not_passed_over_as_a_total(project):
    write(project, "decisions", DECIDED.format("All rivers"))
    with pytest.raises(BradanError, match='"All rivers" is not in rivers'):
        project.assess()


def test_a_decision_under_an_alias_can_be_left_out_or_replaced(project):
    write(project, "decisions", DECIDED.format("Ash"))
    assert project.what_if("Ashbeck", without=["decisions:Ashbeck:2025"])[0].surplus == 900
    assert project.decide("Ashbeck", surplus=5, reason="Rain", decided_by="Us")[0].surplus == 5


def test_a_decision_in_another_file_is_not_written_twice(project):
    write(project, "decisions_2025", DECIDED.format("Ash"))
    with pytest.raises(BradanError, match=r"decisions_2025.csv, row 2 has a decision on Ashbeck"):
        project.decide("Ashbeck", surplus=5, reason="Rain", decided_by="Us")
    assert project.assess().advice[0].status == "closed"


def test_a_misnamed_file_is_told_its_table(project):
    (trial := project.folder / "rates-30.csv").write_text("river,min,likely,max\n")
    with pytest.raises(BradanError, match='Did you mean "exploitation_rates"'):
        project.assess(adding=trial)


def test_a_days_count_is_not_doubted_for_the_one_that_it_replaces(tmp_path):
    project = Project.create(tmp_path, "in-season-simulated")
    (tmp_path / "bradan.toml").write_text(f"draws = 256\n{project.settings_text()}")
    day = {"counter_days": [{"river": "Ardvoy", "date": "2023-06-10", "up": 900}]}
    [expected] = project.what_if("Ardvoy", adding=day)
    counts = tmp_path / "data/counter_days.csv"
    counts.write_text(re.sub(r"(Ardvoy,2023-06-10),\d+", r"\1,9000", counts.read_text()))
    assert [question.changes_advice for question in project.questions()] == [True]
    [advice] = project.what_if("Ardvoy", adding=day)
    assert (advice.surplus, advice.caveats) == (expected.surplus, expected.caveats)


def test_a_marked_season_is_named_as_the_cause(project):
    write(project, "seasons", "river,year,state\nAshbeck,2025,closed\n")
    project.assess()
    [change] = project.diff().changes
    assert [cause.kind for cause in change.causes] == ["marked season"]


def test_a_decided_catch_on_a_river_with_no_records_is_in_the_total(cli, project):
    write(project, "rivers", "river\nAshbeck\nYew\n")
    write(project, "decisions", "river,year,status,quota,reason,decided_by\nYew,2025,open,30,So,Us")
    shown = cli("-C", project.folder, "assess", "--set", "probability=0.8").stdout
    assert re.search(r"harvest is allowed, fish +930 +930", shown)
