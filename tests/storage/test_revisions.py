import duckdb
import pytest

from bradan import BradanError, InputError, Project

LOG = """
import bradan
from bradan import RIVER, Column, InputTable

@bradan.hookimpl
def register_input_tables():
    return [InputTable("sightings", "Fish seen.", [RIVER, Column("fish", {!r}, "Seen."){}])]
"""


def rewrite(project, name, old, new):
    file = project.folder / "data" / name
    file.write_text(file.read_text().replace(old, new))


def changes(report):
    moved = (t for t in report.tables if t.added or t.changed or t.removed)
    return {t.table: (t.added, t.changed, t.removed) for t in moved}


def with_sightings(project, kind="integer", more=""):
    (project.folder / "plugins").mkdir(exist_ok=True)
    (project.folder / "plugins/log.py").write_text(LOG.format(kind, more))
    return Project(project.folder)


def test_loading_again_does_nothing(dundalk):
    report = dundalk.load()
    assert (report.revision, report.has_changes) == (1, False)
    assert dundalk.sql("SELECT count(*) FROM revisions.rod_catch")[0] == (25,)


def test_a_revision_is_reported_and_traced_and_old_runs_keep_their_data(dundalk):
    rewrite(dundalk, "rod_catch.csv", "Fane,2004,126", "Fane,2004,26")
    rewrite(dundalk, "rod_catch.csv", "Flurry,2003,0,0\n", "")
    report = dundalk.load()
    assert changes(report) == {"rod_catch": (0, 1, 1)}
    said = {line for table in report.tables for line in table.revised}
    assert said == {"Fane 2004: killed 126 to 26", "Flurry 2003: removed"}
    trace = "SELECT killed, source_file, source_row, load_id, retired_by FROM revisions.rod_catch"
    assert dundalk.sql(f"{trace} WHERE river = 'Fane' AND year = 2004 ORDER BY 4").rows == [
        (126, "data/rod_catch.csv", 13, 1, 2),
        (26, "data/rod_catch.csv", 12, 2, None),
    ]
    old, new = dundalk.get_run(1), dundalk.assess()
    assert [run.records.rows("rod_catch", "Fane")[1].killed for run in (old, new)] == [126, 26]
    assert {name for name in new.inputs if new.inputs[name] != old.inputs[name]} == {"rod_catch"}


def test_a_value_that_comes_back_restores_the_hash(dundalk):
    for old, new in (("Dee,2003,118", "Dee,2003,119"), ("Dee,2003,119", "Dee,2003,118")):
        rewrite(dundalk, "counts.csv", old, new)
        assert changes(dundalk.load()) == {"counts": (0, 1, 0)}
    assert dundalk.assess().inputs == dundalk.get_run(1).inputs


def test_an_absent_file_stops_counting_and_old_runs_keep_its_rows(dundalk):
    (dundalk.folder / "data/counts.csv").unlink()
    assert changes(dundalk.load(check=True)) == {"counts": (0, 0, 5)}
    report = dundalk.load()
    assert changes(report) == {"counts": (0, 0, 5)}
    assert "data/counts.csv is no longer read, so this load withdraws 5 rows" in report.warnings[0]
    assert not dundalk.load(prune=True).warnings
    assert len(dundalk.get_run(1).records.table("counts")) == 5
    assert dundalk.replay(1).agrees


def test_a_new_file_takes_the_place_of_an_absent_one(dundalk):
    (dundalk.folder / "data/counts.csv").unlink()
    (dundalk.folder / "data/counts.tsv").write_text("river\tyear\tcount\nDee\t2007\t400\n")
    assert changes(dundalk.load()) == {"counts": (0, 1, 4)}
    assert dundalk.sql("SELECT count(*), max(count) FROM counts")[0] == (1, 400)


def test_a_file_that_is_only_renamed_changes_nothing(dundalk):
    (dundalk.folder / "data/counts.csv").rename(dundalk.folder / "data/counts_checked.csv")
    report = dundalk.load()
    assert (report.has_changes, report.warnings) == (False, ())
    assert dundalk.sql("SELECT DISTINCT source_file FROM counts")[0] == ("data/counts_checked.csv",)


def test_stored_rivers_do_not_stand_in_for_an_absent_list(dundalk):
    (dundalk.folder / "data/rivers.csv").unlink()
    with pytest.raises(InputError, match="is not in the table rivers"):
        dundalk.load()
    assert len(dundalk.sql("FROM rivers")) == 5


def test_bad_input_and_a_check_leave_the_file_as_it_was(dundalk):
    database = dundalk.folder / "bradan.duckdb"
    before = database.read_bytes()
    rewrite(dundalk, "counts.csv", "118", "119")
    assert changes(dundalk.load(check=True)) == {"counts": (0, 1, 0)}
    rewrite(dundalk, "rod_catch.csv", "Fane,2004,126", "Fain,2004,-1")
    with pytest.raises(InputError) as refusal:
        dundalk.load()
    assert len(refusal.value.faults) == 2
    assert database.read_bytes() == before


def test_a_check_makes_no_database(tmp_path):
    assert Project.create(tmp_path, "dundalk-2008").load(check=True).has_changes
    assert not list(tmp_path.glob("*.duckdb*"))


def test_equal_rows_without_a_key_are_counted(dundalk):
    project, file = with_sightings(dundalk), dundalk.folder / "data/sightings.csv"
    for copies, expected in ((3, (3, 0, 0)), (5, (2, 0, 0)), (1, (0, 0, 4))):
        file.write_text("river,fish\n" + "Fane,1\n" * copies)
        assert changes(project.load()) == {"sightings": expected}


def test_a_column_called_place_is_not_taken_for_the_river(dundalk):
    (dundalk.folder / "data/sightings.csv").write_text("river,fish,place\nFane,1,The weir\n")
    project = with_sightings(dundalk, more=', Column("place", "text", "Where.")')
    assert changes(project.load()) == {"sightings": (1, 0, 0)}


def test_a_plugin_may_add_a_column_but_not_retype_one(dundalk):
    (dundalk.folder / "data/sightings.csv").write_text("river,fish\nFane,1\n")
    with_sightings(dundalk).load()
    wider = with_sightings(dundalk, more=', Column("n", "integer", "", required=False, default=2)')
    assert not wider.load().has_changes
    assert wider.sql("SELECT fish, n FROM sightings").rows == [(1, 2)]
    with pytest.raises(BradanError, match="stored as BIGINT"):
        with_sightings(dundalk, "text").load()


def test_a_broken_plugin_withdraws_nothing_but_a_removed_one_does(dundalk):
    (dundalk.folder / "data/sightings.csv").write_text("river,fish\nFane,1\n")
    with_sightings(dundalk).load()
    broken = with_sightings(dundalk, more=", oops")
    for job in (broken.load, broken.assess):
        with pytest.raises(BradanError, match=r"(?s)a broken plugin may be the cause.*oops"):
            job()
    assert len(dundalk.sql("FROM sightings")) == 1
    (dundalk.folder / "plugins/log.py").unlink()
    assert "withdraws 1 row from sightings" in Project(dundalk.folder).load().warnings[0]


def test_a_table_that_had_used_up_its_loads_in_the_first_release_takes_more(dundalk):
    """That release's record numbers leapt by 2^55 at each load, and overflowed at the 257th."""
    leap = 256 * 36_028_797_018_960_000
    with duckdb.connect(dundalk.folder / "bradan.duckdb") as sql:
        sql.execute(f"UPDATE revisions.rod_catch SET record_id = record_id + {leap}")
    rewrite(dundalk, "rod_catch.csv", "Fane,2004,126", "Fane,2004,26")
    assert changes(dundalk.load()) == {"rod_catch": (0, 1, 0)}
    numbers = dundalk.sql("SELECT record_id FROM revisions.rod_catch ORDER BY 1").column(
        "record_id"
    )
    assert numbers == list(range(leap + 1, leap + 27))
