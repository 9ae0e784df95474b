"""A what-if on the records changes one run, and never the project."""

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
