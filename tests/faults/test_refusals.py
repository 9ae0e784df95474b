"""A file that cannot be used gets a plain message, and is not touched."""

import shutil
import struct
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import duckdb
import pytest

from bradan import BradanError
from bradan.storage import connection
from bradan.storage.failures import explained

COMMANDS = [["load"], ["assess"], ["report"], ["backup"], ["sql", "FROM advice"]]

HEADERS, BLOCK = 12_288, 262_144  # in bytes

HOLDER = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); input()"

# Root may write anywhere. So do the job once, which imports all it needs, and then give up root.
UNPRIVILEGED = """
import os, sys
from bradan.cli import main
rehearsal, project = sys.argv[1:]
query = ["sql", "SELECT count(*) AS stocks FROM advice"]
for command in (query, ["load"]):
    main(["-C", rehearsal, *command], standalone_mode=False)
if hasattr(os, "geteuid") and os.geteuid() == 0:
    os.setuid(65534)
main(["-C", project, *query], standalone_mode=False)
main(["-C", project, "load"])
"""


def execute(path, statement):
    with duckdb.connect(path) as connection:
        connection.execute(statement)


def overwrite_the_blocks(path):
    content = bytearray(path.read_bytes())
    content[20_000::5_000] = b"?" * len(content[20_000::5_000])
    path.write_bytes(content)


def claim_a_newer_duckdb(path):
    """Raise the version in the header, and give the header the checksum that it then needs."""
    content, checksum = bytearray(path.read_bytes()), 5381
    content[12] = 200
    for (word,) in struct.iter_unpack("<Q", content[8:4096]):
        checksum ^= word * 0xBF58476D1CE4E5B9 % 2**64
    path.write_bytes(struct.pack("<Q", checksum) + content[8:])


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda path: path.write_bytes(b""), "is damaged"),
        (lambda path: path.write_bytes(b"river,year\n" * 9_000), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:100_000]), "is damaged"),
        (overwrite_the_blocks, "is damaged"),
        (claim_a_newer_duckdb, "a newer DuckDB"),
        (lambda path: execute(path, "DROP TABLE store.format"), "not a Bradan database"),
        (lambda path: execute(path, "UPDATE store.format SET version = 99"), "is in format 99"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(cli, dundalk, harm, message):
    path = dundalk.folder / "bradan.duckdb"
    harm(path)
    before = path.read_bytes()
    for command in COMMANDS:
        assert message in cli("-C", dundalk.folder, *command, ok=False).stderr
    assert path.read_bytes() == before
    assert list(dundalk.folder.glob("bradan.duckdb*")) == [path]
    assert not list(dundalk.folder.glob("backups/*"))


def test_a_wrong_bit_in_the_index_is_not_blessed_even_beside_an_unfinished_checkpoint(cli, dundalk):
    path = dundalk.folder / "bradan.duckdb"
    headers = path.read_bytes()[:HEADERS]
    with duckdb.connect(path) as sql:
        index = sql.execute("SELECT block_id FROM pragma_metadata_info()").fetchall()
        sql.execute("PRAGMA disable_checkpoint_on_shutdown; UPDATE store.runs SET final = true")
        with pytest.raises(duckdb.FatalException):
            sql.execute("SET debug_checkpoint_abort = 'before_truncate'; CHECKPOINT")
    content = bytearray(headers + path.read_bytes()[HEADERS:])
    for (block,) in index:
        content[HEADERS + (block + 1) * BLOCK - 1] ^= 1
    path.write_bytes(content)
    log = connection.log_of(path).read_bytes()
    for command in [["run"], *COMMANDS]:
        assert "is damaged" in cli("-C", dundalk.folder, *command, ok=False).stderr
    assert (path.read_bytes(), connection.log_of(path).read_bytes()) == (content, log)


def test_damage_deep_in_a_table_is_not_backed_up_or_exported(cli, dundalk):
    path = dundalk.folder / "bradan.duckdb"
    with duckdb.connect(path, read_only=True) as sql:
        query = "SELECT max(block_id) FROM pragma_storage_info('store.history')"
        [(block,)] = sql.execute(query).fetchall()
    with path.open("r+b") as file:
        file.seek(HEADERS + (block + 1) * BLOCK - 4)
        file.write(b"harm")
    for command in ("backup", "export"):
        assert f"{path} is damaged" in cli("-C", dundalk.folder, command, ok=False).stderr


def test_a_second_process_is_told_of_the_lock(cli, dundalk, monkeypatch):
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 0)
    command = [sys.executable, "-c", HOLDER, dundalk.folder / "bradan.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        messages = [cli("-C", dundalk.folder, *each, ok=False).stderr for each in COMMANDS]
        holder.communicate(b"\n")
    assert all("is in use by another program" in message for message in messages)
    assert dundalk.assess().id == 2


def test_a_lock_that_is_soon_let_go_is_waited_for(dundalk, monkeypatch):
    command = [sys.executable, "-c", HOLDER, dundalk.folder / "bradan.duckdb"]
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 60)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        monkeypatch.setattr(connection.time, "sleep", lambda _: holder.communicate(b"\n"))
        assert len(dundalk.runs()) == 1
        assert holder.returncode == 0


@pytest.mark.parametrize("read_only", [False, True])
def test_the_programs_own_connection_is_a_lock_too(dundalk, monkeypatch, read_only):
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 0)
    with duckdb.connect(dundalk.folder / "bradan.duckdb", read_only=read_only):
        for job in (dundalk.runs, dundalk.assess, dundalk.backup):
            with pytest.raises(BradanError, match="is in use"):
                job()


IN_FRENCH = "Le processus ne peut pas accéder au fichier.\r\n"


@pytest.mark.parametrize("code_page", [None, "cp1252"])
@pytest.mark.parametrize(
    ("cause", "message"),
    [
        (f"{IN_FRENCH}\nFile is already open in \nC:\\R\\rsession.exe (PID 82)", "rsession.exe, p"),
        (IN_FRENCH, "could not be opened.*Le processus"),
        ("Accès refusé.", "you may write there"),
        ("The specified network name is no longer available.", "drive is connected"),
        ("The cloud file provider is not running.", "could not be opened.*cloud file"),
        ("The media is write protected.", "no permission"),
        ("There is not enough space on the disk.", "no room"),
        ("Input/output error", "could not be opened"),
    ],
)
def test_a_sound_file_is_never_called_damaged(tmp_path, monkeypatch, cause, message, code_page):
    said = f'IO Error: Cannot open file "P:\\Quota\\Corrupt database file\\é.duckdb": {cause}'

    def refuse(*_, **__):
        raise duckdb.IOException(said.encode(code_page).decode() if code_page else said)

    monkeypatch.setattr(duckdb, "connect", refuse)
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 0)
    with pytest.raises(BradanError, match=message) as refusal:
        connection.format_of(tmp_path / "bradan.duckdb")
    assert not {"damaged,", "backup,"} & set(str(refusal.value).split())


@pytest.mark.parametrize(("location", "message"), [(99, "could not be"), (100, "is damaged")])
def test_a_failed_read_on_windows_is_damage_only_past_the_end(tmp_path, location, message):
    (path := tmp_path / "bradan.duckdb").write_bytes(bytes(100))
    said = f'Could not read file "{path}" (error in ReadFile(location: {location}, nr_bytes: 1)): ?'
    with pytest.raises(BradanError, match=message), explained(path):
        raise duckdb.IOException(f"IO Error: {said}")


@pytest.mark.parametrize("word", ["checksum", "corrupt", "quota", "sqlite", "already open"])
def test_a_word_in_a_query_is_not_taken_for_trouble_with_the_file(dundalk, word):
    with pytest.raises(BradanError, match=r"^Binder Error"):
        dundalk.sql(f'SELECT "{word}" FROM advice')
    with pytest.raises(BradanError, match=r"^Invalid Input Error"):
        dundalk.sql(f"SELECT error('{word}')")


def test_an_odd_path_is_no_trouble(cli, tmp_path):
    folder = tmp_path / "O'Brien's [corrupt] 100% #1; {quota} ~Čeavžžu"
    cli("demo", "--dir", folder)
    for command in (["backup"], ["export", "advice"], ["load", "--check"]):
        cli("-C", folder, *command)


def test_a_read_only_project_can_be_queried_but_not_changed(dundalk):
    with (dundalk.folder / "data/counts.csv").open("a") as file:
        file.write("Dee,2002,400\n")  # A load with nothing new writes nothing.
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        folder = shutil.copytree(dundalk.folder, Path(scratch) / "project")
        before = (folder / "bradan.duckdb").read_bytes()
        for path in (folder, *folder.rglob("*")):
            path.chmod(0o555)
        if sys.platform == "win32":
            with suppress(PermissionError), (folder / "bradan.toml").open("a"):
                pytest.skip("wine lets root write to a read-only file, and cannot give up root")
        command = [sys.executable, "-c", UNPRIVILEGED, dundalk.folder, folder]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.stdout.split()[-1] == "5", done.stderr
        assert "You have no permission" in done.stderr
        assert (folder / "bradan.duckdb").read_bytes() == before


def test_a_read_only_database_is_not_replaced(dundalk, monkeypatch):
    path = dundalk.folder / "bradan.duckdb"
    before = path.read_bytes()
    monkeypatch.setattr(connection.os, "access", lambda *_: False)  # Root may write anything.
    with pytest.raises(BradanError, match="no permission"):
        dundalk.assess()
    assert path.read_bytes() == before


def test_a_log_without_its_database_is_left_alone(dundalk):
    log = (dundalk.folder / "bradan.duckdb").rename(dundalk.folder / "bradan.duckdb.wal")
    with pytest.raises(BradanError, match="left by an earlier database"):
        dundalk.load()
    assert list(dundalk.folder.glob("bradan.duckdb*")) == [log]
