"""The sharing of the sea catch, and what follows from it, on cases that can be worked by hand."""

import shutil

import pytest
from matplotlib.figure import Figure

from benchmarks import norway as benchmark
from bradan import InputError, Project
from bradan.plugins.norway.returns_sections import NationalReturns, RegionalReturns
from bradan.testing import assess
from tests.norway import simulate_example
from tests.norway.test_method import GOOD, NONE, POOR, SETTINGS, records, year

REGION = "Ytre_Vest"
near = pytest.approx


def catch(fish, kg_each=4, fate="killed"):
    """The six figures of a catch of medium salmon."""
    nothing = {f"{fate}{unit}_{size}": 0 for unit in ("", "_kg") for size in ("small", "large")}
    return nothing | {f"{fate}_medium": fish, f"{fate}_kg_medium": fish * kg_each}


def coast(rivers, sea=100, target=100, parents=None, others=(), **tables):
    """One region, whose one municipality lands fish of 4 kg in each of the rivers' years."""
    data = records(rivers, parents, target)
    years = sorted({row["year"] for row in data["vrl_years"]})
    listed = [{"river_id": name, "parent": (parents or {}).get(name)} for name in rivers]
    data["vrl_rivers"] = [{"region": REGION, "part": "Vest", **row} for row in (*listed, *others)]
    for table, row in {
        "vrl_sea_catch": {"municipality": "1", "county": 1, **catch(sea)},
        "vrl_waters_key": {"municipality": "1", "waters": REGION, "share": 1},
        "vrl_home_key": {"waters": REGION, "home": REGION, "share": 1},
    }.items():
        data[table] = [{"year": each, **row} for each in years]
    for table, rows in tables.items():
        data[table] = [{"year": 2024, **row} for row in rows]
    return assess(data, **SETTINGS)


def returns(run, river="A", when=2024):
    (row,) = [r for r in run.detail("vrl_returns") if (r["river_id"], r["year"]) == (river, when)]
    return row


def nation(run):
    return [row for row in run.detail("vrl_totals") if row["level"] == "country"][-1]


def unplaced(run):
    return {(row["cause"], row["place"]): row["kg"] for row in run.detail("vrl_unplaced")}


# A GOOD year has 400 kg killed and 1,200 kg left, so with 400 kg at sea 1,000 kg of females return.
@pytest.mark.parametrize(
    ("target", "surplus", "river_rate", "overexploitation", "status_class"),
    [
        (500, 500, 300 / 800, 0, "D"),
        (596, 404, 204 / 800, 0, "C"),
        (750, 250, 50 / 800, 150 / 750, "B"),
        (2000, 0, 0, 400 / 2000, "A"),
    ],
)
def test_surplus_overexploitation_and_class(
    target, surplus, river_rate, overexploitation, status_class
):
    row = returns(coast({"A": [GOOD]}, target=target))
    assert (row["pfa_kg"], row["pfa_n"]) == near((2000, 500), rel=0.002)
    assert row["surplus_kg"] == near(surplus, abs=2)
    rates = [row[name] for name in ("max_rate", "max_river_rate", "overexploitation")]
    assert rates == near([surplus / 1000, river_rate, overexploitation], abs=0.002)
    assert row["exploitation"] == near(0.4, abs=0.002)
    assert row["status_class"] == status_class


def test_main_rivers_share_the_whole_catch_and_a_sub_stock_is_not_summed_twice():
    run = coast({"A": [GOOD], "Branch": [GOOD], "B": [POOR]}, parents={"Branch": "A"})
    a, branch, b = (returns(run, name) for name in ("A", "Branch", "B"))
    assert a["sea_catch_kg"] + b["sea_catch_kg"] == near(400, rel=1e-12)
    assert b["sea_catch_kg"] == near(400 * 41 / 1642, rel=0.005)
    assert branch["sea_catch_kg"] == near(a["sea_catch_kg"], rel=0.002)
    assert (nation(run)["rivers"], nation(run)["pfa_kg"]) == (2, near(a["pfa_kg"] + b["pfa_kg"]))


def test_farmed_escapees_leave_both_catches_and_the_main_stem_joins_the_rivers():
    farmed = year(farmed_percent=20, main_stem_medium=25, main_stem_kg_medium=100)
    run = coast({"A": [farmed], "B": [GOOD]})
    assert returns(run)["river_catch_kg"] == near(500 * 0.8)
    assert nation(run)["sea_catch_kg"] == near(400 * 0.9)


def test_small_fish_are_split_by_sea_age_only_where_the_share_is_known():
    landed = [{"municipality": "1", "county": 1, **catch(0), "killed_small": 50}]
    ages = [{"part": "Vest", "share_1sw": 0.8}, {"part": "Sør", "share_1sw": 0.1}]
    row = returns(coast({"A": [GOOD]}, vrl_sea_catch=landed, vrl_sea_ages=ages))
    assert [row[f"pfa_{age}sw_n"] for age in (1, 2, 3)] == near([40, 410, 0], rel=0.002)
    assert returns(coast({"A": [GOOD]}, vrl_sea_catch=landed))["pfa_1sw_n"] is None


@pytest.mark.parametrize("lacking", [NONE, year(female_share_medium=None)])
def test_a_year_with_no_estimate_is_filled_from_the_four_nearest_and_has_no_class(lacking):
    run = coast({"A": [GOOD, POOR, GOOD, GOOD, GOOD, lacking]})
    row = returns(run)
    assert row["spawners_female_kg"] == near((15 + 3 * 600) / 4, rel=0.005)
    assert (row["filled"], row["status_class"]) == (True, None)
    assert returns(run, when=2023)["status_class"] == "D"


def test_a_catch_that_was_not_reported_takes_the_mean_of_the_other_years():
    row = returns(coast({"A": [GOOD, POOR, year(catch_unknown=True)]}))
    assert (row["river_catch_kg"], row["status_class"]) == (near(205), None)


def test_a_river_with_no_estimate_at_all_is_unknown_and_counted_as_such():
    run = coast({"A": [NONE], "B": [GOOD]})
    assert (returns(run)["pfa_kg"], returns(run)["surplus_kg"]) == (None, None)
    assert (nation(run)["rivers_unknown"], nation(run)["sea_catch_kg"]) == (1, near(400))


@pytest.mark.parametrize(
    ("changes", "spawners_kg"),
    [
        ({"catch_rate": 0.25}, 300),
        ({"run": 60}, (60 - 20) * 5),
        ({"spawners": 30}, 150),
        ({"attainment": 0.5}, 1000 * 0.5 / 0.4),
        ({"spawners": 30, **catch(0)}, 30 * 3),  # The size and weight are the region's.
        ({"catch_rate": 0.25, **catch(0)}, None),
        ({}, None),
    ],
)
def test_each_rough_measure_of_a_type_2_river(changes, spawners_kg):
    rough = {"river_id": "B", "female_share": 0.4, **catch(20, 5), **changes}
    run = coast(
        {"A": [GOOD]},
        others=[{"river_id": "B", "river_type": 2, "target": 1000}],
        vrl_rough_years=[rough, rough],  # A repeated row counts once.
        vrl_river_catch=[{"river_id": "A", **catch(10, 3)}],
    )
    row = returns(run, "B")
    assert row["spawners_kg"] == near(spawners_kg)
    assert row["status_class"] == ("A" if spawners_kg else None)


def test_rows_that_disagree_leave_the_year_unknown():
    rows = [{"river_id": "B", "spawners": fish, **catch(20)} for fish in (30, 40)]
    run = coast({"A": [GOOD]}, others=[{"river_id": "B", "river_type": 2}], vrl_rough_years=rows)
    assert returns(run, "B")["pfa_kg"] is None


def test_a_river_with_too_few_fish_to_weigh_keeps_its_share_without_an_official_catch():
    few = year(killed_medium=2, killed_kg_medium=10, killed_total=2)
    assert returns(coast({"A": [few]}))["spawners_n"] == near(30 / 4, rel=0.005)


def test_a_type_3_river_leaves_as_many_as_were_caught():
    others = [{"river_id": name, "river_type": 3} for name in "BC"]
    run = coast({"A": [GOOD]}, others=others, vrl_river_catch=[{"river_id": "B", **catch(5)}])
    assert (returns(run, "B")["spawners_n"], returns(run, "B")["surplus_kg"]) == (5, None)
    assert returns(run, "C")["pfa_kg"] is None


def test_every_kilogram_is_placed_or_reported():
    run = coast(
        {"A": [GOOD]},
        vrl_sea_catch=[
            {"municipality": "1", "county": 1, **catch(100)},
            {"municipality": "2", "county": 1},
            {"municipality": "3", "county": 1},
            {"municipality": "4", "county": 3},
        ],
        vrl_suppressed_catch=[{"county": 1, **catch(50)}, {"county": 2, **catch(1)}],
        vrl_waters_key=[
            {"municipality": "1", "waters": REGION, "share": 0.75},
            {"municipality": "1", "waters": "Keyless", "share": 0.25},
            {"municipality": "2", "waters": REGION, "share": 1},
        ],
        vrl_home_key=[
            {"waters": REGION, "home": home, "share": share}
            for home, share in {REGION: 0.5, "Utlandet": 0.25, "Riverless": 0.2}.items()
        ],
    )
    assert returns(run)["sea_catch_kg"] == near(200)
    assert unplaced(run) == {
        ("no municipality", "2"): 4,
        ("suppressed", "3"): None,
        ("no waters", "3"): 100,
        ("no home", "Keyless"): 100,
        ("no home", REGION): near(20),
        ("no river", "Riverless"): near(80),
    }


@pytest.mark.parametrize("table", ["vrl_sea_catch", "vrl_waters_key", "vrl_home_key"])
def test_a_year_without_its_sea_catch_or_a_key_has_unknown_returns(table):
    row = {
        "vrl_sea_catch": {"municipality": "1", "county": 1, **catch(100)},
        "vrl_waters_key": {"municipality": "1", "waters": REGION, "share": 1},
        "vrl_home_key": {"waters": REGION, "home": REGION, "share": 1},
    }[table]
    run = coast({"A": [GOOD, GOOD], "B": [POOR, POOR]}, **{table: [{**row, "year": 2023}]})
    good, poor = returns(run), returns(run, "B")
    assert (good["pfa_kg"], good["overexploitation"], good["status_class"]) == (None, 0, "D")
    assert (poor["surplus_kg"], poor["overexploitation"], poor["status_class"]) == (None,) * 3
    assert nation(run)["pfa_kg"] is None


def example(folder):
    simulate_example.write(folder)
    text = 'procedure = "norway-vrl"\nyear = 2024\ndraws = 256\n'
    (folder / "bradan.toml").write_text(text, encoding="utf-8")
    return Project(folder)


def page_of(project):
    project.run()
    return (project.folder / "reports" / "advice-2024.html").read_text(encoding="utf-8")


def test_the_example_recovers_its_simulated_returns_in_the_view_and_leads_with_them(tmp_path):
    project = example(tmp_path)
    page = page_of(project)
    assert page.index("wild salmon returned to the coast") < page.index("The status is not VRL")
    assert "The key does not place all" in page
    assert "filled in" in page
    assert "quota" not in page.lower()

    rows = project.sql("FROM norway_returns").to_dicts()
    assert len(rows) == 10 * 12
    _, truth = simulate_example.simulate_coast(simulate_example.simulate()[0])
    found = dict.fromkeys(truth, 0)
    for row in rows:
        found[row["year"]] += 0 if row["sub_stock"] else row["pfa_n"]
    assert found == near(truth, rel=0.15)
    assert sum(found.values()) == near(sum(truth.values()), rel=0.04)


def test_without_the_sea_files_the_statuses_are_the_same_and_nothing_is_said_of_returns(tmp_path):
    project = example(tmp_path)
    project.load()
    with_sea = project.assess()
    for path in (tmp_path / "data").iterdir():
        if path.name.startswith("fordeling"):
            shutil.rmtree(path)
        elif path.name not in ("elveliste.csv", "vassdrag"):
            path.unlink()
    assert "to the coast" not in page_of(project)
    assert project.sql("FROM norway_returns").to_dicts() == []
    assert project.assess().advice == with_sea.advice


def test_a_key_that_shares_out_more_than_the_catch_stops_the_load(tmp_path):
    project = example(tmp_path)
    path = tmp_path / "data" / "fordeling_kommune" / "kommuner-2020.csv"
    path.write_text(path.read_text("utf-8").replace("0.6;0.4", "0.6;0.6"), "utf-8")
    with pytest.raises(InputError, match=r'kommuner-2020.csv, row 3.*"9102" add up to 1.2'):
        project.load()


def test_all_norway_agrees_with_the_agencys_scripts(field_data, tmp_path):
    agency = field_data / "norway"
    project = Project(benchmark.norwegian_project(agency, tmp_path))
    with (tmp_path / "bradan.toml").open("a", encoding="utf-8") as settings:
        settings.write("draws = 2048\n")
    project.load()
    run = project.engine().assess(project.records(), 2024)
    assert len(run.detail("vrl_returns")) == 727 * 32
    assert min(benchmark.sea_agreement(run, agency).values()) >= 98
    assert max(map(abs, benchmark.national_differences(run, agency))) <= 4
    assert benchmark.largest_sharing_error(run) < 1e-6

    *parts, panels, regions, _ = RegionalReturns().build(run).blocks
    assert (len(parts), len(regions.rows)) == (4, 50)
    panels.draw(axes := Figure().add_subplot())
    assert axes.texts[0].get_text() == "Tanafjorden"
    assert NationalReturns().build(run.only(["Orkla"])) is None
    _, regions, _ = RegionalReturns().build(run.only(["Orkla"])).blocks
    assert [row[0] for row in regions.rows] == ["Trondheimsfjorden"]
