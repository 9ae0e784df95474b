"""A checkpoint that is stopped in the middle of a block loses nothing, and damage is not hidden."""

import duckdb
import pytest

from bradan import BradanError, Project
from bradan.storage import connection

HEADERS, BLOCK, PAGE = 12_288, 262_144, 4096


def interrupt_checkpoint(path):
    """Leave a change in the log, and the file as it is just before its new header is written.

    Gives the bytes from before, and where the blocks start that were rewritten in place.
    """
    old = path.read_bytes()
    with duckdb.connect(path) as sql:
        index = sql.execute("SELECT block_id FROM pragma_metadata_info()").fetchall()
        sql.execute("PRAGMA disable_checkpoint_on_shutdown; UPDATE store.runs SET final = true")
        with pytest.raises(duckdb.FatalException):
            sql.execute("SET debug_checkpoint_abort = 'before_truncate'; CHECKPOINT")
    new = old[:HEADERS] + path.read_bytes()[HEADERS:]
    path.write_bytes(new)
    starts = [HEADERS + number * BLOCK for (number,) in index]
    rewritten = [at for at in starts if old[at : at + BLOCK] != new[at : at + BLOCK]]
    assert rewritten
    return old, rewritten


def overwrite(path, at, content):
    with path.open("r+b") as file:
        file.seek(at)
        file.write(content)


def tear(path, old, start):
    overwrite(path, start + PAGE, old[start + PAGE : start + BLOCK])


def contents(project):
    tables = project.sql("SELECT schema_name || '.' || table_name FROM duckdb_tables()").rows
    with connection.connect(project.folder / "bradan.duckdb") as sql:
        return {name: sql.execute(f"FROM {name}").fetchall() for (name,) in tables}


@pytest.mark.parametrize("is_command", [False, True])
def test_torn_blocks_are_repaired_and_every_row_is_kept(dundalk, monkeypatch, is_command):
    monkeypatch.setattr(connection, "_is_claimed", is_command)
    path = dundalk.folder / "bradan.duckdb"
    old, rewritten = interrupt_checkpoint(path)
    expected = contents(dundalk)
    for start in rewritten:
        tear(path, old, start)
    project = Project(dundalk.folder)
    with pytest.warns(UserWarning, match="has been repaired"):
        assert contents(project) == expected
    assert project.get_run(1).final
    assert project.assess().advice == project.get_run(1).advice
    assert list(dundalk.folder.glob("bradan.duckdb*")) == [path]


def test_a_block_that_opening_does_not_read_is_repaired_before_it_is_needed(dundalk):
    path = dundalk.folder / "bradan.duckdb"
    cells = ", ".join(f"'wide' AS c{number}" for number in range(8000))
    with duckdb.connect(path) as sql:  # so many columns that their index has blocks of its own
        sql.execute(f"CREATE TABLE wide AS SELECT {cells}; CHECKPOINT")
        index = sql.execute("SELECT block_id FROM pragma_metadata_info()").fetchall()
    interrupt_checkpoint(path)
    sound, unread = path.read_bytes(), 0
    for start in (HEADERS + number * BLOCK for (number,) in index):
        overwrite(path, start, bytes(8))
        try:
            duckdb.connect(path, read_only=True).close()
            unread += 1
        except duckdb.IOException:
            overwrite(path, start, sound[start : start + 8])
    assert unread
    with pytest.warns(UserWarning, match="has been repaired"):
        assert dundalk.sql("SELECT c4000 FROM wide").rows == [("wide",)]


@pytest.mark.parametrize("harm", ["rows", "index", "no log"])
def test_true_damage_is_refused_and_left_as_it_is(dundalk, harm):
    path = dundalk.folder / "bradan.duckdb"
    with duckdb.connect(path, read_only=True) as sql:
        query = "SELECT max(block_id) FROM pragma_storage_info('store.history')"
        [(of_rows,)] = sql.execute(query).fetchall()
    old, rewritten = interrupt_checkpoint(path)
    tear(path, old, rewritten[0])
    if harm == "no log":
        connection.log_of(path).unlink()
    elif harm == "rows":
        overwrite(path, HEADERS + (of_rows + 1) * BLOCK - 4, b"harm")
    else:
        overwrite(path, rewritten[0] + 8, bytes(BLOCK - 8))
    before = path.read_bytes()
    with pytest.raises(BradanError, match="is damaged"):
        Project(dundalk.folder).runs()
    assert path.read_bytes() == before


def test_one_wrong_bit_is_refused_if_no_checkpoint_was_under_way(dundalk):
    path = dundalk.folder / "bradan.duckdb"
    with duckdb.connect(path) as sql:
        [(block,)] = sql.execute("SELECT min(block_id) FROM pragma_metadata_info()").fetchall()
        sql.execute("PRAGMA disable_checkpoint_on_shutdown; UPDATE store.runs SET final = true")
    at = HEADERS + (block + 1) * BLOCK - 1
    overwrite(path, at, bytes([path.read_bytes()[at] ^ 1]))
    before = path.read_bytes()
    with pytest.raises(BradanError, match="is damaged"):
        Project(dundalk.folder).runs()
    assert path.read_bytes() == before
