"""A write replaces the database whole, and loses nobody else's work."""

import os
import shutil
import stat
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from bradan import BradanError, Project
from bradan.storage import connection
from bradan.storage.database import Database

not_on_windows = pytest.mark.skipif(os.name == "nt", reason="Windows does this otherwise")

CRASH = """
import duckdb, os, sys
held = duckdb.connect(sys.argv[1])
held.execute("CREATE TABLE mine AS SELECT 1 AS n; INSERT INTO mine VALUES (2)")
os._exit(0)
"""

COUNTER = """
import pathlib, sys
from bradan.storage.database import Database
print(flush=True), input()
for _ in range(5):
    with Database(pathlib.Path(sys.argv[1])).writing() as sql:
        sql.execute("UPDATE tally SET n = n + 1")
"""

READER = """
import duckdb, sys
held = duckdb.connect(sys.argv[1], read_only=True)
print(flush=True), input()
print(*held.execute("SELECT count(*) FROM advice").fetchone())
"""

WRITER = """
import pathlib, sys
from bradan.storage.database import Database
with Database(pathlib.Path(sys.argv[1])).writing() as sql:
    sql.execute("DELETE FROM store.advice")
    print(flush=True), input()
"""


@pytest.fixture
def path(dundalk):
    return dundalk.folder / "bradan.duckdb"


@contextmanager
def started(script, path):
    """Another process, which has reached its first ``input``."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as process:
        process.stdout.readline()
        yield process


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_two_commands_at_once_lose_no_write(dundalk, path):
    with Database(path).writing() as sql:
        sql.execute("CREATE TABLE tally AS SELECT 0 AS n")
    with started(COUNTER, path) as first, started(COUNTER, path) as second:
        for process in (first, second):
            process.stdin.write(b"\n")
            process.stdin.flush()
    assert dundalk.sql("FROM tally").rows == [(10,)]


def test_a_writer_holds_up_other_writers_but_no_reader(dundalk, path, monkeypatch):
    monkeypatch.setattr(connection, "QUEUE_SECONDS", 0)
    with started(WRITER, path) as writer:
        assert len(dundalk.get_run().advice) == 5
        with pytest.raises(BradanError, match="is in use"):
            dundalk.assess()
        with pytest.raises(duckdb.IOException):  # Its changes would be lost with the old file.
            duckdb.connect(path)
        writer.kill()
    assert dundalk.assess().id == 2
    assert dundalk.sql("SELECT count(*) FROM advice").rows == [(10,)]
    assert not list(dundalk.folder.glob("*draft*"))


@not_on_windows
def test_a_reader_keeps_the_state_that_it_opened(dundalk, path):
    with started(READER, path) as reader:
        assert dundalk.assess().id == 2
        assert reader.communicate(b"\n")[0].strip() == b"5"


@pytest.mark.parametrize("lets_go", [False, True])
def test_a_file_that_windows_will_not_replace_is_waited_for(dundalk, monkeypatch, lets_go):
    refusal, replace = PermissionError(13, "Accès refusé"), Path.replace
    refusal.winerror = 5

    def refuse(*_):
        if lets_go:
            monkeypatch.setattr(Path, "replace", replace)
        raise refusal

    before = files_in(dundalk.folder)
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 60 if lets_go else 0)
    monkeypatch.setattr(Path, "replace", refuse)
    if lets_go:
        assert dundalk.assess().id == 2
    else:
        with pytest.raises(BradanError, match="is in use by another program"):
            dundalk.assess()
        assert files_in(dundalk.folder) == before


def test_a_log_is_read_with_its_database_and_taken_in_by_the_next_write(cli, dundalk, path):
    subprocess.run([sys.executable, "-c", CRASH, path], check=True)
    (dundalk.folder / ".bradan.duckdb.lock").unlink(missing_ok=True)
    before = files_in(dundalk.folder)
    assert connection.log_of(path).resolve() in map(Path.resolve, before)
    assert dundalk.sql("FROM mine").rows == [(1,), (2,)]
    for command in (["runs"], ["explain", "Fane"], ["replay", 1], ["load", "--check"]):
        cli("-C", dundalk.folder, *command)
    archive = dundalk.backup(dundalk.folder.with_name("all.zip"))
    assert files_in(dundalk.folder) == before
    dundalk.assess()
    assert not connection.log_of(path).exists()
    for project in (dundalk, Project.restore(archive, dundalk.folder.with_name("restored"))):
        assert project.sql("FROM mine").rows == [(1,), (2,)]


@pytest.mark.parametrize("file_is", ["older", "newer"])
def test_the_log_of_another_state_is_never_applied(dundalk, path, tmp_path, file_is):
    older = shutil.copy(path, tmp_path / "older")
    dundalk.assess()
    subprocess.run([sys.executable, "-c", CRASH, path], check=True)
    log = connection.log_of(path).read_bytes()
    if file_is == "older":
        shutil.copy(older, path)
    else:
        dundalk.assess()
        connection.log_of(path).write_bytes(log)
    before = files_in(dundalk.folder)
    for job in (dundalk.runs, dundalk.assess):
        with pytest.raises(BradanError, match="Move the log"):
            job()
    assert files_in(dundalk.folder) == before


@not_on_windows
def test_a_link_and_the_permissions_are_kept(dundalk, path, tmp_path):
    real = path.rename(tmp_path / "kept elsewhere.duckdb")
    real.chmod(0o640)
    path.symlink_to(real)
    dundalk.assess()
    assert (path.is_symlink(), stat.S_IMODE(real.stat().st_mode)) == (True, 0o640)
    assert len(dundalk.runs()) == 2


@not_on_windows
def test_a_link_to_a_drive_that_is_not_there_starts_no_new_database(dundalk, path, tmp_path):
    path.unlink()
    path.symlink_to(tmp_path / "drive/bradan.duckdb")
    for job in (dundalk.load, dundalk.backup):
        with pytest.raises(BradanError, match="drive is connected"):
            job()
    assert not (tmp_path / "drive").exists()


def test_a_write_cannot_go_unseen_within_a_block_of_readings(path):
    database = Database(path)
    with database.held(), pytest.raises(RuntimeError, match="within a block"), database.writing():
        pass
