"""A year that is known only in part is a gap, and its known part is a lower bound."""

import datetime

import pytest

from bradan import Project

RATE = "river,min,likely,max\nA,0.2,0.2,0.2\n"


def least(folder, toml="", **tables):
    (folder / "data").mkdir()
    (folder / "bradan.toml").write_text(f'procedure = "ireland-2012"\nyear = 2025\n{toml}')
    tables |= {"rivers": "river\nA\n", "conservation_limits": "river,cl\nA,1000\n"}
    for name, text in tables.items():
        (folder / "data" / f"{name}.csv").write_text(text)
    project = Project(folder)
    project.load()
    run = project.assess()
    assert not run.advice[0].harvest
    return {row.year: row.median for row in run.series if row.name == "least_returns"}


def test_a_kill_without_its_releases_is_raised_as_a_lower_bound(tmp_path):
    catch = "river,year,killed,released\nA,2021,60,190\nA,2022,60,190\nA,2023,2,NA\nA,2024,4,NA\n"
    found = least(tmp_path, rod_catch=catch, exploitation_rates=RATE)
    assert found == pytest.approx({2023: 10, 2024: 20})


@pytest.mark.parametrize(("table", "column"), [("counts", "count"), ("returns", "returns")])
def test_one_sea_age_of_two_is_a_lower_bound(tmp_path, table, column):
    rows = f"river,year,component,{column}\nA,2023,1SW,900\nA,2023,MSW,300\nA,2024,1SW,80\n"
    assert least(tmp_path, **{table: rows}) == {2024: 80}


def test_a_counter_that_stopped_early_saw_at_least_what_it_counted(tmp_path):
    days = [datetime.date(2023, 1, 1) + datetime.timedelta(n) for n in range(365 + 60)]
    rows = "".join(f"A,{day},{3 if day.year == 2023 else 2}\n" for day in days)
    assert least(tmp_path, counter_days=f"river,date,up\n{rows}") == {2024: 120}


def test_a_season_marked_unreliable_gives_no_bound(tmp_path):
    counts = "river,year,component,count\nA,2023,1SW,500\nA,2023,MSW,300\nA,2024,1SW,80\n"
    assert least(tmp_path, counts=counts, seasons="river,year,state\nA,2024,unreliable\n") == {}
