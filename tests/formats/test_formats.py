"""What was stored with a release opens, whole, in this one."""

import datetime
import json
import shutil
from pathlib import Path

import duckdb
import pytest

from bradan import RIVER, BradanError, Column, InputTable, Project
from bradan.storage import connection, migrations
from bradan.storage.database import Database
from bradan.storage.fits import StoredFits
from tests.formats.build import contents

FORMAT = connection.FORMAT


def unpacked(number, folder):
    shutil.unpack_archive(Path(__file__).with_name(f"format-{number}.zip"), folder)
    return Project(folder)


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_every_format_opens_whole_and_can_be_worked_on(tmp_path, number):
    project = unpacked(number, tmp_path)
    now = contents(project)
    for view, rows in json.loads((tmp_path / "views.json").read_text(encoding="utf-8")).items():
        kept = [{column: row[column] for column in rows[0]} for row in now[view]]
        assert sorted(kept, key=str) == sorted(rows, key=str), view
    first = project.get_run(1)
    assert (first.final, first.records.table("counts")[-1].count) == (True, 376)
    assert first.records.table("patrols")[0].date.isoformat() == "2007-06-30"
    fit = StoredFits(Database(tmp_path / "bradan.duckdb"))["invented"]
    assert fit.arrays["s_opt"].tolist() == [1, 2, 3]
    assert project.explain("Fane", 1).title == "Fane, 2008: open"
    assert not [each for each in project.replay(1).mismatches if each.table == "advice"]
    with pytest.warns(UserWarning, match="no longer matches"):
        report = project.report(run=1)
    assert "DRAFT" not in report.read_text(encoding="utf-8")
    assert project.run().id == 3
    if number > 1:
        assert project.get_evaluation(1).results.column("strategy")[0] == "current rule"


def test_a_run_of_the_first_release_replays_whole_with_its_estuary(tmp_path):
    replay = unpacked(1, tmp_path).replay(1)
    assert any(option.kind == "estuary" for option in replay.run.options)
    # That release showed no released fish where a file had no such column. They are now unknown.
    differences = {(each.column, each.stored, each.replayed) for each in replay.mismatches}
    assert differences <= {("released", 0, None)}


def with_patrols_called(name, file):
    """Alter an old database to be as it would, had its plugin's table taken another name."""
    with duckdb.connect(file) as sql:

        def rename(old, new):
            sql.execute(
                f"""DROP VIEW {old};
                ALTER TABLE revisions.{old} RENAME TO {new};
                CREATE OR REPLACE VIEW {new} AS FROM revisions.{new} WHERE retired_by IS NULL;
                UPDATE store.declarations SET name = '{new}' WHERE name = '{old}';
                UPDATE store.loaded_files SET table_name = '{new}' WHERE table_name = '{old}';
                UPDATE store.loads SET inputs = replace(inputs, '"{old}"', '"{new}"');
                UPDATE store.runs SET inputs = replace(inputs, '"{old}"', '"{new}"')"""
            )

        if sql.execute("FROM store.declarations WHERE name = ?", [name]).fetchall():
            rename(name, f"bradan_{name}")
        rename("patrols", name)


@pytest.mark.parametrize(
    ("number", "name"),
    [(1, "seasons"), (1, "evaluations"), (2, "seasons"), (2, "questions"), (2, "run_places")],
)
def test_a_plugins_table_with_a_built_in_name_opens_whole(tmp_path, number, name):
    def project_with(table):
        columns = [RIVER, Column("date", "date", "The day.")]
        return Project(tmp_path, plugins=[InputTable(table, "Invented patrols.", columns)])

    unpacked(number, tmp_path)
    with_patrols_called(name, tmp_path / "bradan.duckdb")
    file = (tmp_path / "data/patrols.csv").rename(tmp_path / f"data/{name}.csv")
    stored = json.loads((tmp_path / "views.json").read_text(encoding="utf-8"))["advice"]
    patrol = ("Fane", datetime.date(2007, 6, 30))

    def check_first_run(project):
        run = project.get_run(1)
        assert [row[:2] for row in run.records.table(f"plugin_{name}")] == [patrol]
        statuses = {(row["river"], row["status"]) for row in stored if row["run_id"] == 1}
        assert {(row.river, row.status) for row in run.advice} == statuses
        assert "date" not in project.sql(f"FROM {name}").columns  # It is the built-in one.

    clashing = project_with(name)
    check_first_run(clashing)
    assert clashing.sql(f"SELECT river, date FROM plugin_{name}").rows == [patrol]
    assert not clashing.sql("FROM duckdb_tables() WHERE table_name LIKE 'bradan%'").rows
    with pytest.raises(BradanError, match="Rename"):
        clashing.load()

    file.rename(tmp_path / "data/rounds.csv")
    renamed = project_with("rounds")
    renamed.load()
    assert renamed.sql("SELECT river, date FROM rounds").rows == [patrol]
    assert renamed.assess().id == 3
    check_first_run(renamed)


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_the_layout_cannot_change_without_a_new_format(tmp_path, dundalk, number):
    layout = """SELECT schema_name, table_name, column_name, data_type FROM duckdb_columns()
        WHERE NOT internal AND schema_name != 'revisions'
            AND table_name NOT IN (SELECT name FROM store.declarations) ORDER BY ALL"""
    assert unpacked(number, tmp_path / "frozen").sql(layout).rows == dundalk.sql(layout).rows


def later_release(monkeypatch, *steps):
    monkeypatch.setattr(connection, "FORMAT", FORMAT + len(steps))
    monkeypatch.setattr(migrations, "statements", lambda n: ";".join(steps[n - FORMAT - 1]))


def test_migrations_run_in_order_after_a_backup(dundalk, monkeypatch):
    run = dundalk.get_run()
    rebuild = [
        "CREATE TABLE store.new AS SELECT *, 1 AS step FROM store.advice",
        "DROP TABLE store.advice",
        "ALTER TABLE store.new RENAME TO advice",
    ]
    later_release(monkeypatch, rebuild, ["UPDATE store.advice SET step = step + 1"])
    upgraded = Project(dundalk.folder)
    assert upgraded.sql("SELECT DISTINCT step FROM store.advice").rows == [(2,)]
    assert upgraded.get_run() == run
    [backup] = (dundalk.folder / "backups").iterdir()
    formats = [connection.format_of(path) for path in (backup, dundalk.folder / "bradan.duckdb")]
    assert formats == [FORMAT, FORMAT + 2]


def test_a_failed_migration_changes_nothing(dundalk, monkeypatch):
    before = contents(dundalk)
    with monkeypatch.context() as patch:
        later_release(patch, ["DELETE FROM store.advice"], ["DROP TABLE store.nothing"])
        with pytest.raises(BradanError, match="could not be brought"):
            Project(dundalk.folder).runs()
    assert contents(Project(dundalk.folder)) == before
