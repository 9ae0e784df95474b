"""Opening the database file, with DuckDB's failures put in plain words.

A writer locks out every other process, readers too, so each connection lasts for one short job.
Within a process DuckDB cannot open one file for reading and for writing, so threads take turns.
This module imports little, because ``bradan sql`` needs nothing else.
"""

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from itertools import count
from pathlib import Path

import duckdb

from bradan.core.errors import BradanError
from bradan.core.turns import turn
from bradan.storage.attaching import Connection as Connection
from bradan.storage.attaching import attached, opened_apart
from bradan.storage.failures import explanation as _explanation
from bradan.storage.failures import is_in_use, is_stray_log
from bradan.storage.repair import read_index, repair

FILE_NAME = "bradan.duckdb"

FORMAT = 3
"""The layout that this release writes. Raise it only together with a step in `migrations`."""

PATIENCE_SECONDS = 1.0
"""How long to wait for a file in use. A virus scanner or another command soon lets go of it."""

_REPAIRED = (
    "{path} was being written when a command was stopped, and a checksum in its index has been "
    'repaired. Every table can be read. To check its values, "bradan replay" your final runs.'
)

_is_claimed = False


@contextmanager
def connect(path: Path, *, write: bool = False, apart: bool = False) -> Iterator[Connection]:
    """A connection to a file of any format. Closing it rolls back what was not committed.

    A job that changes DuckDB's settings, attaches another file or may be long is kept ``apart``.
    """
    if "?" in str(path.absolute()).removeprefix("\\\\?\\"):  # Windows starts long paths so
        raise BradanError(f'DuckDB cannot use a path with "?" in it. Rename {path.absolute()}.')
    with alone_with(path), explained(path), _hiding_pandas(), ExitStack() as opened:
        opening = attached if _is_claimed and not apart else opened_apart
        connection = _patiently(path, lambda: opened.enter_context(_checked(opening, path, write)))
        try:
            connection.execute("SET enable_progress_bar = false")
            yield connection
        except BaseException:
            connection.interrupt()  # or closing would wait for a query that Ctrl-C has left
            raise


def claim_process() -> None:
    """Take two short cuts that are safe only where Bradan is the whole program, as in a command.

    DuckDB is kept from importing pandas, which takes 0.3 s, whenever it is given a parameter. And
    files are `attached`, which would drop the lock of any other reader in this process.
    """
    global _is_claimed
    _is_claimed = True


@contextmanager
def _hiding_pandas() -> Iterator[None]:
    if not _is_claimed or "pandas" in sys.modules:
        yield
        return
    sys.modules["pandas"] = None  # type: ignore[assignment]  # Python's mark for "not installed"
    try:
        yield
    finally:
        del sys.modules["pandas"]


def alone_with(path: Path) -> AbstractContextManager[None]:
    """A block in which no other thread uses a database."""
    return turn(os.path.normcase(os.path.realpath(path)))


@contextmanager
def _checked(
    opening: Callable[[Path, bool], AbstractContextManager[Connection]], path: Path, write: bool
) -> Iterator[Connection]:
    was_interrupted = log_of(path).exists()
    with opening(path, write) as connection:
        if was_interrupted:
            read_index(connection)
        yield connection


def _patiently(path: Path, open_it: Callable[[], Connection]) -> Connection:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return open_it()
        except (duckdb.Error, UnicodeDecodeError) as error:
            if is_stray_log(error) and log_of(path).exists():
                set_log_aside(path)
            elif repair(path, log_of(path), error):
                warnings.warn(_REPAIRED.format(path=path), stacklevel=2)
            elif is_in_use(error) and time.monotonic() < deadline:
                time.sleep(0.1)
            else:
                raise


def log_of(path: Path) -> Path:
    """The write-ahead log, which holds a database's newest changes until it is closed."""
    return path.with_name(f"{path.name}.wal")


def set_log_aside(path: Path) -> None:
    """Rename a log that another database left behind, as when a backup has been restored."""
    log = log_of(path)
    names = (f"{log.name}-orphaned{f'-{number}' * (number > 1)}" for number in count(1))
    aside = next(each for each in map(log.with_name, names) if not each.exists())
    finding = f"{log} was left by an earlier database, and does not belong to {path.name}."
    try:
        log.rename(aside)
    except OSError as error:
        raise BradanError(
            f"{finding} It could not be renamed: {error.strerror}. Move it to another folder."
        ) from None
    warnings.warn(f"{finding} It is not used, and has been kept as {aside.name}.", stacklevel=2)


def format_of(path: Path) -> int:
    """The format of a database, found without touching it. One that is too new is refused."""
    with connect(path) as connection:
        try:
            [(found, made_by)] = connection.execute("FROM store.format").fetchall()
        except (duckdb.CatalogException, ValueError):
            raise BradanError(
                f"{path} is not a Bradan database, and was left as it is. Move it out of the way."
            ) from None
    if found > FORMAT:
        raise BradanError(
            f"{path} is in format {found}, from Bradan {made_by}, and this release reads formats "
            f"up to {FORMAT}. The file was left as it is. Upgrade Bradan to open it."
        )
    return int(found)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn trouble with the file into a message. Anything else is a bug, and passes through."""
    try:
        yield
    except Exception as error:
        cause = getattr(error, "orig", None) or error  # SQLAlchemy wraps the driver's error
        if isinstance(cause, duckdb.InterruptException) or str(cause) == "Query interrupted":
            raise KeyboardInterrupt from None
        if message := _explanation(path, cause):
            raise BradanError(message) from error
        raise
