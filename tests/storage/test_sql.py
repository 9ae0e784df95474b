import csv
import json
from pathlib import Path

import duckdb
import pytest

from bradan import BradanError


def test_sql_cannot_write_or_touch_a_file(dundalk, monkeypatch):
    monkeypatch.chdir(dundalk.folder)

    def files():
        return {path: path.read_bytes() for path in dundalk.folder.rglob("*") if path.is_file()}

    before = files()
    for statement in (
        "DELETE FROM store.advice",
        "CREATE TABLE t AS SELECT 1",
        "COPY (SELECT 1) TO 'out.csv'",
        "COPY (SELECT 1) TO 'bradan.duckdb' (FORMAT csv, USE_TMP_FILE false)",
        "SELECT 1; COPY (SELECT 1) TO 'bradan.duckdb.wal'",
        "EXPORT DATABASE 'dump'",
        "ATTACH 'other.duckdb'",
        "SET disabled_filesystems = ''",
        "PRAGMA profiling_output = 'profile.json'",
        "FROM read_text('bradan.toml')",
    ):
        with pytest.raises(BradanError):
            dundalk.sql(statement)
    assert files() == before


def test_formats_and_mistakes(cli, dundalk):
    def sql(*arguments, ok=True):
        return cli("-C", dundalk.folder, "sql", *arguments, ok=ok)

    query = "SELECT '[b]Á,' AS a, 1.5 AS b, NULL AS c, 'nan'::DOUBLE AS d, DATE '2020-01-02' AS e"
    assert json.loads(sql(query, "--format", "json").stdout) == [
        {"a": "[b]Á,", "b": 1.5, "c": None, "d": None, "e": "2020-01-02"}
    ]
    assert sql(query, "--format", "csv").stdout == 'a,b,c,d,e\n"[b]Á,",1.5,,nan,2020-01-02\n'
    assert "[b]Á," in sql(query).stdout
    assert "latest_advice (5 rows): The advice" in sql().stdout
    assert "latest_advice" in sql("FROM latest_advise", ok=False).stderr
    assert "empty" in sql(" ", ok=False).stderr


def test_parameters_stay_text(dundalk):
    assert not dundalk.sql("FROM rivers WHERE river = ?", ["x' OR true --"]).rows


def test_exports_are_exact_in_parquet_and_safe_in_csv(dundalk):
    with (dundalk.folder / "data/rivers.csv").open("a") as file:
        file.write("=1+1,Dundalk,\n")
    dundalk.load()
    dundalk.assess()
    [parquet] = dundalk.export("latest_advice", format="parquet")
    rows = duckdb.read_parquet(str(parquet)).fetchall()
    assert rows == dundalk.sql("FROM latest_advice").rows
    [text] = dundalk.export("latest_advice")
    with text.open(encoding="utf-8-sig", newline="") as file:
        surpluses = {row["river"]: row["surplus"] for row in csv.DictReader(file)}
    assert (surpluses["'=1+1"], surpluses["Dee"]) == ("", "-2088")
    with pytest.raises(BradanError, match='Did you mean "advice"'):
        dundalk.export("advise")


def test_exported_csv_is_marked_for_excel_and_holds_no_formula(dundalk):
    formulas = ["=1", "+1", "-x", "@x", " =1", "\xa0=1", "\u200b=1", "\n=1", "\uff1d1", "\tx"]
    with duckdb.connect(dundalk.folder / "bradan.duckdb") as connection:
        connection.execute("CREATE TABLE texts AS SELECT unnest(?) AS t", [[*formulas, "Bradán-1"]])
        connection.execute("CREATE VIEW typed AS SELECT t, -1 AS n FROM texts")
    [file] = dundalk.export("typed")
    assert file.read_bytes().startswith(b"\xef\xbb\xbft,n")
    with file.open(encoding="utf-8-sig", newline="") as lines:
        _, *rows = csv.reader(lines)
    assert rows == [*([f"'{text}", "-1"] for text in formulas), ["Bradán-1", "-1"]]


def test_an_export_that_is_open_in_excel_leaves_them_all_as_they_were(dundalk, monkeypatch):
    def exported():
        return {path: path.read_bytes() for path in (dundalk.folder / "exports").iterdir()}

    def refuse_as_windows_does(path, target):
        if target.name == "runs.csv":
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    dundalk.export("advice", "runs")
    before, replace = exported(), Path.replace
    dundalk.assess()
    monkeypatch.setattr(Path, "replace", refuse_as_windows_does)
    with pytest.raises(BradanError, match=r"runs\.csv could not be written.*open in Excel"):
        dundalk.export("advice", "rivers", "runs")
    assert exported() == before


def test_a_view_that_has_lost_its_rows_leaves_no_stale_export(dundalk):
    [counts] = dundalk.export("counts")
    (dundalk.folder / "data/counts.csv").unlink()
    dundalk.load(prune=True)
    assert counts in dundalk.export()
    assert len(counts.read_bytes().splitlines()) == 1


def test_an_export_never_replaces_an_input(cli, dundalk):
    data = dundalk.folder / "data"
    before = {path: path.read_bytes() for path in data.iterdir()}
    said = cli("-C", dundalk.folder, "export", "advice", "counts", "--dir", data, ok=False).stderr
    assert "counts.csv is already there, and Bradan has no record of writing it" in said
    assert {path: path.read_bytes() for path in data.iterdir()} == before


def test_an_export_renews_its_own_files_until_one_is_edited(dundalk):
    advice, runs = dundalk.export("advice", "runs")
    dundalk.assess()
    dundalk.export("advice")
    dundalk.export("runs")
    assert len(advice.read_bytes().splitlines()) == 11
    runs.write_text("my own notes")
    dundalk.assess()
    with pytest.raises(BradanError, match=r"runs\.csv has been edited"):
        dundalk.export()
    assert (runs.read_text(), len(advice.read_bytes().splitlines())) == ("my own notes", 11)


@pytest.mark.parametrize("listed", ["", "[1]", "{}"])
def test_without_its_list_an_export_replaces_only_what_would_not_change(dundalk, listed):
    dundalk.export("advice", "rivers")
    (dundalk.folder / "exports/.bradan-outputs.json").write_text(listed)
    dundalk.assess()
    dundalk.export("rivers")
    with pytest.raises(BradanError, match="no record"):
        dundalk.export("advice")


def test_other_commands_that_are_given_a_file_leave_a_users_own(cli, dundalk):
    picture, counts = dundalk.folder / "map.png", dundalk.folder / "data/counts.csv"
    chart = ["mixed-stock", "wales", "--draws", 128, "--chart", picture]
    cli(*chart)
    cli(*chart, "--cv", 0.1)
    picture.write_bytes(b"a map")
    assert "has been edited" in cli(*chart, ok=False).stderr
    assert picture.read_bytes() == b"a map"
    fit = ["-C", dundalk.folder, "limits", "fit", "--export", counts]
    assert "no record of writing it" in cli(*fit, ok=False).stderr
