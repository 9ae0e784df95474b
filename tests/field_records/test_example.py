from collections import Counter

import duckdb
import pytest

from bradan import InputError, Project
from tests.simulators import field_records


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    folder = tmp_path_factory.mktemp("remade")
    return folder, field_records.write(folder)


@pytest.fixture(scope="module")
def project(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "project"
    cli("demo", "field-records-simulated", "--dir", folder)
    return Project(folder)


def test_the_generator_remakes_the_files(truth):
    def files(folder):
        return {p.relative_to(folder): p.read_text(encoding="utf-8") for p in folder.rglob("*.csv")}

    assert files(truth[0]) == files(field_records.FOLDER)


@pytest.mark.parametrize(
    ("river", "error"), [("Kilbrennock", 0), ("Glennavar", 0.02), ("Owenbrisk", 0.06)]
)
def test_counts_recover_the_simulated_runs(project, truth, river, error):
    runs = Counter(date.year for date, _ in truth[1].fish[river])
    query = f"SELECT year, sum(count) FROM river_history WHERE river = '{river}' GROUP BY year"
    assert dict(project.sql(query)) == pytest.approx(dict(runs), rel=error)


def test_the_calibration_recovers_the_simulated_slope(project):
    (line,) = project.get_run().detail("fry_calibration")
    assert abs(line["slope"] - 2) < 2 * line["standard_error"]


def test_the_report_shows_the_working(project):
    page = (project.folder / "reports" / "advice-2025.html").read_text(encoding="utf-8")
    for text in ("From the counter to the count", "Sea ages from logbook weights", "provisional"):
        assert text in page


def test_no_angler_is_stored(project):
    with duckdb.connect(project.folder / "bradan.duckdb", read_only=True) as sql:
        tables = sql.sql("SELECT schema_name, table_name FROM duckdb_tables()").fetchall()
        texts = (f'SELECT t::VARCHAR FROM "{schema}"."{name}" t' for schema, name in tables)
        stored = str([sql.sql(query).fetchall() for query in texts])
    assert "rod_logbooks/north.csv" in stored
    assert "Simulated angler" not in stored
    assert "SIM0" not in stored


def test_the_tables_own_rules(cli, tmp_path):
    cli("init", tmp_path / "p", "--example", "field-records-simulated")
    files = {
        "removal_passes": "river,site,date,stage,pass,fish,area_m2\n"
        "Tullyvane,A,2020-08-01,fry,1,9,100\nTullyvane,A,2020-08-01,fry,3,2,120\n",
        "logbook_raising": "river,district,year,factor\nTullyvane,South,2020,1.2\n",
    }
    for name, text in files.items():
        (tmp_path / "p" / "data" / f"{name}.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        Project(tmp_path / "p").load()
    both, lost, area = caught.value.faults
    assert "names a river and a district" in both
    assert "row 3, pass_number: pass 2 is missing" in lost
    assert "row 3, area_m2: 120 is not the first pass's 100" in area
