"""Opening the database file, which is never changed in place.

A write goes to a copy, and the copy then takes the file's name in one step. So a kill, a power cut
or a full disk leaves the old file or the new one, and a reader never sees half of a change.
This module imports little, because ``bradan sql`` needs nothing else.
"""

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import duckdb

from bradan.storage.failures import explained, is_in_use
from bradan.system.errors import BradanError
from bradan.system.interrupts import stop_if_interrupted
from bradan.system.locks import turn


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """Text as an SQL string, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


Connection: TypeAlias = duckdb.DuckDBPyConnection
T = TypeVar("T")

FILE_NAME = "bradan.duckdb"

FORMAT = 3
"""The layout that this release writes. Raise it only together with a step in `migrations`."""

PATIENCE_SECONDS = 3.0
"""How long to wait for another program, such as a virus scanner, to let go of the file."""

QUEUE_SECONDS = 120.0
"""How long to wait for another Bradan command to finish writing."""

_SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "storage_compatibility_version": "v1.4.0",  # so that analysts' older clients open the file
    "temp_directory": "",  # or a reader could write beside the file
}

_readers: dict[Path, Connection] = {}
"""The files that this process is reading, so that nested blocks open each only once."""

_is_claimed = False


def connect(path: Path, *, write: bool = False) -> AbstractContextManager[Connection]:
    """A connection to a file of any format, which is read-only unless ``write`` is set.

    What a writer has committed is kept only if its whole block succeeds. It makes the file if
    there is none.
    """
    return _writing(path) if write else _reading(path)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """A block in which no other Bradan command or thread writes a database. Blocks may nest."""
    from filelock import FileLock  # Readers need not import it.

    file = _real(path)
    with turn(file), ExitStack() as held:
        with explained(path):
            file.parent.stat()  # A link may lead to a drive that is not connected.
            lock = FileLock(_beside(file, "lock"), mode=0o666, is_singleton=True)
            held.enter_context(lock.acquire(timeout=QUEUE_SECONDS))
        yield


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


def log_of(path: Path) -> Path:
    """DuckDB's log of changes that are not yet in a file.

    Bradan leaves none, but an analyst's program or an earlier release may have, if it was killed.
    """
    return Path(f"{_real(path)}.wal")


@contextmanager
def copied(path: Path, copy: Path) -> Iterator[None]:
    """Copy a database and any log, and keep other programs from writing it until the block ends.

    The copy has the original's permissions, as far as this user may give them.
    """
    with _reading(path), ExitStack() as held:
        if log_of(path).exists():
            shutil.copyfile(log_of(path), log_of(copy))
        # Closing any handle on a file drops DuckDB's lock on it, so this one stays open to the end.
        original = held.enter_context(path.open("rb"))
        with copy.open("xb") as duplicate:
            status = path.stat()
            if sys.platform != "win32":
                with suppress(OSError):
                    os.chown(copy, -1, status.st_gid)
                    os.chown(copy, status.st_uid, -1)
            with suppress(OSError):  # Some drives have no permissions.
                shutil.copystat(path, copy)
                copy.chmod(status.st_mode | 0o200)
            shutil.copyfileobj(original, duplicate, 2**20)
        yield


@contextmanager
def drafting(draft: Path) -> Iterator[Connection]:
    """A connection that writes a file in place, then takes in its log and syncs it to the disk."""
    with _opened(draft, read_only=False) as connection:
        yield connection
        connection.execute("CHECKPOINT")  # Closing does this too, but hides a failure.
    with draft.open("r+b") as file:
        os.fsync(file.fileno())


def claim_process() -> None:
    """Keep DuckDB from importing pandas, which takes 0.3 s, whenever it is given a parameter.

    That is safe only where Bradan is the whole program, as in a command.
    """
    global _is_claimed
    _is_claimed = True


@contextmanager
def _reading(path: Path) -> Iterator[Connection]:
    file = _real(path)
    with turn(file), explained(path, (duckdb.Error, UnicodeDecodeError)), ExitStack() as opened:
        if file not in _readers:
            _readers[file] = opened.enter_context(_opened(file, read_only=True))
            opened.callback(_readers.pop, file)
        with _in_use(_readers[file].cursor()) as connection:
            yield connection


@contextmanager
def _writing(path: Path) -> Iterator[Connection]:
    file = _real(path)
    draft = _beside(file, "draft")
    with locked(path), explained(path), ExitStack() as original:
        if file in _readers:
            raise RuntimeError(f"{path} cannot be written within a block that reads or writes it.")
        _discard(draft)  # A command that was killed may have left one.
        try:
            if file.exists():
                if not os.access(file, os.W_OK):  # Renaming would replace a read-only file.
                    raise PermissionError("Permission denied")
                original.enter_context(copied(path, draft))
            elif log_of(file).exists():
                raise BradanError(
                    f"{log_of(file)} was left by an earlier database, and may hold its newest "
                    "changes. Move it to where that database now is, or to another folder."
                )
            with drafting(draft) as connection:
                yield connection
            if sys.platform == "win32":  # It replaces no file that is open, even in this process.
                original.close()
            stop_if_interrupted()
            _patiently(lambda: draft.replace(file))
            log_of(file).unlink(missing_ok=True)
            _sync_folder(file.parent)
        finally:
            _discard(draft)


@contextmanager
def _opened(file: Path, *, read_only: bool) -> Iterator[Connection]:
    with _hiding_pandas():
        connection = _patiently(lambda: duckdb.connect(_real(file), read_only, {**_SETTINGS}))
        with _in_use(connection):
            yield connection


@contextmanager
def _in_use(connection: Connection) -> Iterator[Connection]:
    """Close a connection afterwards, which rolls back what was not committed."""
    with connection:
        try:
            yield connection.execute("SET enable_progress_bar = false")
        except BaseException:
            connection.interrupt()  # or closing would wait for a query that Ctrl-C has left
            raise


@contextmanager
def _hiding_pandas() -> Iterator[None]:
    """After `claim_process`, make pandas look uninstalled for a block."""
    if not _is_claimed or "pandas" in sys.modules:
        yield
        return
    sys.modules["pandas"] = None  # type: ignore[assignment]  # Python's mark for "not installed"
    try:
        yield
    finally:
        del sys.modules["pandas"]


def _patiently(attempt: Callable[[], T]) -> T:
    """Try again for a while if another program has the file open."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return attempt()
        except Exception as error:
            if not is_in_use(error) or time.monotonic() >= deadline:
                raise
        time.sleep(0.1)


def _real(path: Path) -> Path:
    """The file itself, where a path is a link to it."""
    file = Path(os.path.realpath(path))
    if "?" in str(file).removeprefix("\\\\?\\"):  # Windows starts long paths so
        raise BradanError(f'DuckDB cannot use a path with "?" in it. Rename {file}.')
    return file


def _beside(file: Path, purpose: str) -> Path:
    return file.with_name(f".{file.name}.{purpose}")


def _discard(draft: Path) -> None:
    log_of(draft).unlink(missing_ok=True)
    draft.unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    """Make a new name outlast a power cut. Windows and some network drives cannot be asked to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
