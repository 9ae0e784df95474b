import duckdb
import pytest

from bradan import BradanError


def test_a_run_comes_back_whole(dundalk):
    run = dundalk.assess({"seed": 2**62, "rivers.Fane.window": 3}, label="'; DROP --")
    assert dundalk.get_run(run.id) == run


def test_latest_advice_is_each_procedures_newest_official_run(dundalk):
    dundalk.assess()
    dundalk.assess(procedure="ireland-2016")
    assert dundalk.assess({"catch_and_release": 0.1}).scenario == "catch_and_release=0.1"
    latest = dundalk.sql("SELECT DISTINCT procedure, run_id FROM latest_advice ORDER BY 1")
    assert latest.rows == [("ireland-2012", 2), ("ireland-2016", 3)]
    assert dundalk.get_run().id == 2


def test_river_history_has_every_year_on_record_once(dundalk):
    with (dundalk.folder / "data/counts.csv").open("a") as file:
        file.write("Dee,1970,900\nDee,2008,400\n")
    dundalk.load()
    dundalk.assess()
    rows = dundalk.sql(
        "SELECT year, count, run_id FROM river_history WHERE river = 'Dee' ORDER BY 1"
    )
    assert rows.column("year") == [1970, *range(2003, 2009)]
    assert (rows[0], rows[-1]) == ((1970, 900, 2), (2008, 400, None))


def test_only_official_advice_can_be_final(dundalk):
    what_if = dundalk.assess(label="trial")
    with pytest.raises(BradanError, match="cannot be final"):
        dundalk.finalise(what_if)
    assert dundalk.finalise().final
    assert [(run.id, run.final) for run in dundalk.runs()] == [(1, True), (2, False)]
    with pytest.raises(BradanError, match=r"no run 9. The runs are numbered 1 to 2"):
        dundalk.get_run(9)


def test_the_stock_client_reads_documented_views_under_any_file_name(dundalk, tmp_path):
    copy = (dundalk.folder / "bradan.duckdb").rename(tmp_path / "copy of 2008.db")
    with duckdb.connect(copy, read_only=True) as client:
        assert client.sql("SELECT surplus FROM latest_advice WHERE harvest").fetchall() == [(196,)]
        assert client.sql("SELECT count(*) FROM river_history").fetchall() == [(25,)]
        mine = "WHERE schema_name = 'main' AND NOT internal AND coalesce(comment, '') = ''"
        assert client.sql(f"FROM duckdb_views() {mine}").fetchall() == []
        assert client.sql(f"FROM duckdb_columns() {mine}").fetchall() == []


def test_no_view_has_a_with_clause_which_older_clients_cannot_read(dundalk):
    stored = dundalk.sql("SELECT sql FROM duckdb_views() WHERE NOT internal").column("sql")
    assert any("river_history" in text for text in stored)
    assert [text for text in stored if "WITH " in text] == []
