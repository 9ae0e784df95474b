"""From files in VRL's layout to the views and the report."""

import shutil

import numpy as np
import pytest

from benchmarks.norway import scripts_results
from bradan import Project
from bradan.plugins.norway.tables import HEADERS
from tests.norway import simulate_example, step_by_step

# Whole regions, for their mean weights. They hold counts, releases, sub-stocks and a faulty row.
REGIONS = (1, 3)


def files(folder):
    return {path.name: path.read_bytes() for path in (folder / "data").rglob("*.csv")}


def with_settings(folder, draws):
    text = f'procedure = "norway-vrl"\nyear = 2024\ndraws = {draws}\n'
    (folder / "bradan.toml").write_text(text, encoding="utf-8")
    return Project(folder)


def test_the_example_is_what_the_simulation_writes(tmp_path):
    simulate_example.write(tmp_path)
    assert files(tmp_path) == files(simulate_example.FOLDER)


def spoil(path, year, **cells):
    """Change cells of a year's row. With no cells, repeat the row."""
    lines = path.read_text(encoding="utf-8").splitlines()
    (index,) = [i for i, line in enumerate(lines) if f";{year};" in line[:20]]
    row = dict(zip(HEADERS.values(), lines[index].split(";"), strict=True)) | cells
    lines[index] = ";".join(row.values())
    lines += [] if cells else [lines[index].replace("0.35", "0.3")]
    path.write_text("\n".join(lines), encoding="utf-8")


def test_a_bad_row_of_any_kind_costs_one_year_and_is_named_in_the_report(tmp_path):
    simulate_example.write(tmp_path)
    path = tmp_path / "data" / "vassdrag" / "901.Z_simulated.csv"
    spoil(path, 2014, Laks_ant_u3kg="mange")
    spoil(path, 2015, Laks_vekt_o7kg="-5")
    spoil(path, 2016, PrHuMellom="70")
    spoil(path, 2017, Simulering="NA")
    spoil(path, 2018, Probs_stor_max="NA;1;2")
    spoil(path, 2019)
    spoil(path, 2020, Aar="20x0")
    spoil(path, 2021, Vdrnr="901.X")
    project = with_settings(tmp_path, 256)
    project.run()

    known = project.sql("SELECT river_id, year FROM river_history WHERE spawners IS NOT NULL")
    lost = {(n, year) for _, n, *_ in simulate_example.RIVERS for year in simulate_example.YEARS}
    lost -= {(row["river_id"], row["year"]) for row in known.to_dicts()}
    assert {each for each in lost if each[0] != "906.Z"} == {
        ("904.Z", 2023),
        *(("901.Z", year) for year in range(2014, 2022)),
    }
    page = (tmp_path / "reports" / "advice-2024.html").read_text(encoding="utf-8")
    for named in (
        "no estimate for 2023, as its record is faulty",
        "river in 2020 and 2021",
        "was left out, because",
    ):
        assert named in page
    assert "The status is not VRL" in page
    assert "data/vassdrag" not in page


@pytest.fixture(scope="module")
def agency(field_data):
    return field_data / "norway"


@pytest.fixture(scope="module")
def two_regions(agency, tmp_path_factory):
    """The agency's files for two regions, with those of their rivers that are not assessed."""
    folder = tmp_path_factory.mktemp("norway")
    (folder / "data" / "vassdrag").mkdir(parents=True)
    header, *lines = (agency / "data" / "elveliste.csv").read_text("utf-8").splitlines()
    kept = [line for line in lines if int(line.split(";")[2] or 0) in REGIONS]
    (folder / "data" / "elveliste.csv").write_text("\n".join([header, *kept]), "utf-8")
    for stem in filter(None, (line.split(";")[4] for line in kept)):
        shutil.copy(agency / "data" / "vassdrag" / f"{stem}.csv", folder / "data" / "vassdrag")
    project = with_settings(folder, 8192)
    project.load()
    return project.assess()


def test_it_agrees_with_the_agencys_scripts(agency, two_regions):
    scripts = scripts_results(agency)
    pairs = [(row, scripts.get((row.river_id, row.year))) for row in two_regions.history]
    plain = [(ours, theirs) for ours, theirs in pairs if theirs and not theirs["quirk"]]
    assert len(plain) > 200
    for ours, theirs in plain:
        assert ours.spawners == pytest.approx(
            float(theirs["median"]), abs=0.1 * float(theirs["sd"])
        )
        assert 100 * ours.p_meet_cl == pytest.approx(float(theirs["p_target"]), abs=3)


def test_it_agrees_with_a_second_calculation(agency, two_regions):
    rows = [row for row in two_regions.history if row.spawners and row.year >= 2021]
    assert len(rows) > 50
    for row in rows:
        kg = step_by_step.biomass(agency / "data", row.river_id, row.year)
        assert row.spawners == pytest.approx(np.median(kg), abs=0.1 * kg.std())


def test_the_triangle_out_of_order_in_bjerkreimselva_costs_it_2024(two_regions):
    last = [row for row in two_regions.history if row.river_id == "027.Z"][-1]
    assert (last.year, last.spawners, last.p_meet_cl) == (2024, None, None)
    assert "ExpMellomMed" in last.note
    assert two_regions.advice_for(last.river).years == (2021, 2022, 2023)
