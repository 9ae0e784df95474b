"""Repairing a file that DuckDB was stopped in the middle of writing.

As it folds its log into the file, DuckDB rewrites a few blocks of its own index in place. It
changes only their unused parts, so a block that is left half written still has all that it had, and
is wrong only in its checksum. That cannot be proved from the block, and the index holds some values
too. So a checksum is corrected only when the log shows that DuckDB was stopped at just that step.
"""

import os
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import duckdb

from bradan.storage.attaching import Connection, opened_apart
from bradan.storage.quoting import literal, quoted

_MISMATCH = re.compile(
    r"Corrupt database file: computed checksum (\d+) does not match stored checksum (\d+) "
    r"in block at location (\d+)"
)
_HEADERS, _BLOCK, _CHECKSUM = 3 * 4096, 256 * 1024, 8
"""Sizes in bytes. A file is its headers and then its blocks, which start with their checksums."""
_CHECKPOINT, _TAIL = bytes.fromhex("64006365006400"), 64
"""How the entry starts that DuckDB adds to its log before it rewrites the index, and the bytes from
the log's end within which it then lies."""
_MOST_TORN = 16
"""A kill tears one block. A power cut may tear each that was on its way to the disk."""


class _Mismatch(NamedTuple):
    computed: int
    stored: int
    location: int


def read_index(connection: Connection) -> None:
    """Read all of the index now, so that a torn block does not show in the middle of a job."""
    for table in _tables(connection):
        connection.execute(f"SELECT count(*) FROM pragma_storage_info({literal(table)})").fetchall()


def repair(path: Path, log: Path, error: Exception) -> bool:
    """Correct the checksums of torn blocks, if that is the trouble. The file must be closed.

    The repair is tried on a copy first.
    """
    try:
        if not (_mismatch(error) and _CHECKPOINT in log.read_bytes()[-_TAIL:]):
            return False
        with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            shutil.copyfile(log, Path(scratch, log.name))
            torn = _torn_blocks(shutil.copyfile(path, Path(scratch, path.name)))
        for block in torn:
            _correct(path, block)
    except OSError:
        return False
    return bool(torn)


def _torn_blocks(copy: Path) -> list[_Mismatch]:
    """The blocks that fail, if all are of the index, and if with them mended all rows read."""
    failed: list[_Mismatch] = []
    while len(failed) <= _MOST_TORN:
        try:
            with opened_apart(copy, write=False) as connection:
                for table in _tables(connection):
                    connection.execute(f"SELECT max(hash(*COLUMNS(*))) FROM {table}").fetchall()
                index = connection.execute("SELECT block_id FROM pragma_metadata_info()").fetchall()
        except (duckdb.Error, UnicodeDecodeError) as error:
            if not (block := _mismatch(error)):
                break
            _correct(copy, block)
            failed.append(block)
        else:
            locations = {_HEADERS + number * _BLOCK for (number,) in index}
            return failed if all(block.location in locations for block in failed) else []
    return []


def _mismatch(error: Exception) -> _Mismatch | None:
    found = _MISMATCH.search(str(error))
    return _Mismatch(*map(int, found.groups())) if found else None


def _correct(path: Path, block: _Mismatch) -> None:
    """Write the right checksum, unless another command has just done so."""
    with path.open("r+b") as file:
        file.seek(block.location)
        if int.from_bytes(file.read(_CHECKSUM), "little") == block.stored:
            file.seek(block.location)
            file.write(block.computed.to_bytes(_CHECKSUM, "little"))
            file.flush()
            os.fsync(file.fileno())


def _tables(connection: Connection) -> list[str]:
    query = "SELECT schema_name, table_name FROM duckdb_tables()"
    return [".".join(map(quoted, names)) for names in connection.execute(query).fetchall()]
