"""Opening a file in a running instance of DuckDB, which takes a fifth of the usual time.

A command opens its database a dozen times, and most of each opening would go on starting DuckDB.
The file is locked only while it is attached, just as if it had been opened and closed.
"""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TypeAlias

import duckdb

from bradan.storage.quoting import literal

Connection: TypeAlias = duckdb.DuckDBPyConnection

LONG = 10_000
"""The rows from which a table takes longer to read than the file takes to open."""

_SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "storage_compatibility_version": "v1.4.0",  # so that analysts' older clients open the file
}

_idle: dict[int, list[Connection]] = {}
"""Instances with no file attached, by process, so that a fork never uses its parent's."""

_in_use: dict[tuple[Path, bool], Connection] = {}
"""The instance that has each file attached, for reading or for writing."""


def opened_apart(path: Path, write: bool) -> Connection:
    """A connection with an instance of its own, which ends with it."""
    return duckdb.connect(path.absolute(), read_only=not write, config={**_SETTINGS})


@contextmanager
def attached(path: Path, write: bool) -> Iterator[Connection]:
    """A connection to a file that no other thread is using. Blocks may be nested."""
    key = path.absolute(), write
    holding = nullcontext(_in_use[key]) if key in _in_use else _holding(*key)
    with holding as host, host.cursor() as cursor:
        yield cursor.execute("USE bradan")


def use_every_core(connection: Connection) -> None:
    """For a job on long tables. Small statements are quicker on the one thread that is usual."""
    connection.execute("RESET threads")


def leave_unmerged(connection: Connection) -> None:
    """For a job that adds long tables, which gain little from being rewritten with earlier ones."""
    connection.execute("SET max_vacuum_tasks = 0")


@contextmanager
def _holding(path: Path, write: bool) -> Iterator[Connection]:
    """An instance with a file attached. One that has met any trouble is not used again."""
    idle = _idle.setdefault(os.getpid(), [])
    try:
        host = idle.pop()
    except IndexError:
        spill = Path(tempfile.gettempdir(), f"bradan-{uuid.uuid4()}")  # made only if it is needed
        host = duckdb.connect(config={**_SETTINGS, "temp_directory": str(spill), "threads": 1})
    is_sound = False
    try:
        host.execute(f"ATTACH {literal(path)} AS bradan (READ_ONLY {not write})")
        _in_use[path, write] = host
        yield host
        with suppress(duckdb.Error):  # If the checkpoint fails, the log stays, and nothing is lost.
            host.execute("DETACH bradan; SET threads = 1; RESET max_vacuum_tasks")
            is_sound = True
    finally:
        _in_use.pop((path, write), None)
        if is_sound:
            idle.append(host)
        else:
            host.close()
