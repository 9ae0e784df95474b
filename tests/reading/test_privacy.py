"""What is passed on names no file or folder, and unread values are stored nowhere."""

import zipfile

import duckdb
import pytest

from bradan import Message, Project

COUNTS = "river,year,count,Remarks\n" + "".join(
    f"Aldwater,{year},900,broken says ANGLERFOUR\n" for year in range(2020, 2025)
)
NETS = "river,year,gear,fish\nAldwater,2020,draft,20\nAldwater,2021,draft,\n"
LOGBOOK = "rod_logbooks/ANGLERONE LIC0000.csv"
RAGGED = "Rows of rod_logbooks have more or fewer cells than its header, and may be misread."


@pytest.fixture
def project(data, tmp_path_factory):
    home = tmp_path_factory.mktemp("zzuser")
    (home / "nets.csv").write_text(NETS)
    (data.path.parent / "bradan.toml").write_text(
        f"""procedure = "ireland-2012"
        year = 2025
        draws = 4096
        files = [
            {{ file = "rod_logbooks.csv", drop = {{ Angler = ["ANGLERTWO"] }} }},
            {{ file = '{home / "nets.csv"}', table = "net_catch" }},
            {{ file = '{home / "absent.csv"}', table = "net_catch" }},
        ]"""
    )
    data.write("rivers.csv", "river\nAldwater\n").write("counts.csv", COUNTS)
    data.write("conservation_limits.csv", "river,cl\nAldwater,1000\n")
    data.write(
        "rod_logbooks.csv",
        "river,date,released,Angler\nAldwater,2023-06-20,killed,ANGLERTWO\n"
        "Aldwater,2023-06-22,killed,ANGLERTHREE\n",
    )
    data.write(
        LOGBOOK,
        "river,date,released,fish\nAldwater,2024-06-20,killed,1\nAldwater,2024-07-01,killed",
    )
    project = Project(data.path.parent)
    project.load()
    return project


def contents(file):
    if not zipfile.is_zipfile(file):
        return file.read_bytes()
    with zipfile.ZipFile(file) as archive:
        return b"".join(map(archive.read, archive.namelist()))


def everything_stored(project):
    tables = project.sql("SELECT schema_name, table_name FROM duckdb_tables()").rows
    with duckdb.connect(project.folder / "bradan.duckdb", read_only=True) as sql:
        return repr([sql.execute(f"FROM {schema}.{name}").fetchall() for schema, name in tables])


def test_reports_editions_and_exports_name_tables_and_years(data, project, cli):
    project.assess()
    data.write(LOGBOOK, (data.path / LOGBOOK).read_text() + "\nAldwater,2024-07-02,killed,3")
    data.write("counts.csv", COUNTS.replace("2024,900", "2024,1900"))
    project.load()
    (advice,) = project.assess().advice
    warnings = [caveat.text for caveat in advice.caveats]
    assert f"{RAGGED} This concerns 2024." in [each.question for each in project.questions()]
    assert "Figures are missing from net_catch. This concerns 2021." in warnings

    for kind in ("html", "xlsx", "csv"):
        project.report(kind)
    draft = contents(project.folder / "reports/advice-2025.html")
    assert b"What changed since run 1" in draft
    assert b"ANGLER" not in draft
    project.finalise(strict=False)
    project.export()
    for folder in ("reports", "published", "exports"):
        passed_on = b"".join(map(contents, (project.folder / folder).rglob("*.[a-z]*")))
        assert b"Aldwater" in passed_on
        for private in (b"ANGLER", b"zzuser", b"nets.csv", b"data/counts"):
            assert private not in passed_on, (folder, private)

    explained = cli("-C", project.folder, "explain", "Aldwater").stdout
    assert f"data/{LOGBOOK}" in explained.partition("Where the warnings arose")[2]


def test_no_unread_value_and_no_outside_folder_is_stored(project):
    run = project.assess()
    project.assess({"draws": 64})
    project.hindcast(min_years=3)
    stored = everything_stored(project)
    assert ".../nets.csv" in stored
    for private in ("ANGLERTWO", "ANGLERTHREE", "ANGLERFOUR", "zzuser"):
        assert private not in stored
    assert project.replay(run).agrees


def test_outside_files_of_one_name_are_told_apart(data, tmp_path):
    for year in ("2020", "2021"):
        (tmp_path / year).mkdir()
        (tmp_path / year / "counts.csv").write_text(f"river,year,count\nMoy,{year},5\n")
    rows = data.read({"file": "../20*/counts.csv"})["counts"]
    assert [row.source_file for row in rows] == [".../counts.csv", ".../counts.csv (2)"]


def test_a_warning_that_was_stored_with_its_files_name_is_read_back_with_its_tables(project):
    run = project.assess()
    old = Message(RAGGED.replace("rod_logbooks", "{file}"), file=f"data/{LOGBOOK}")
    with duckdb.connect(project.folder / "bradan.duckdb") as sql:
        sql.execute("UPDATE store.advice SET caveats = [{kind: 'doubtful', text: ?}]", [str(old)])
        sql.execute(
            "INSERT INTO store.messages BY NAME "
            "SELECT ? AS run_id, 'advice.caveats' AS field, ? AS text, ? AS message",
            [run.id, str(old), old.to_json()],
        )
    assert [caveat.text for caveat in project.get_run().advice[0].caveats] == [RAGGED]
