"""Opening the database file, with DuckDB's failures put in plain words.

A writer locks out every other process, readers too, so each connection lasts for one short job.
This module imports little, because ``bradan sql`` needs nothing else.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import duckdb

from bradan.core.errors import BradanError

Connection: TypeAlias = duckdb.DuckDBPyConnection

FILE_NAME = "bradan.duckdb"

FORMAT = 2
"""The layout that this release writes. Raise it only together with a step in `migrations`."""

_SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "storage_compatibility_version": "v1.4.0",  # so that analysts' older clients open the file
}


@contextmanager
def connect(path: Path, *, write: bool = False) -> Iterator[Connection]:
    """A connection to a file of any format. Closing it rolls back what was not committed."""
    if "?" in str(path.absolute()).removeprefix("\\\\?\\"):  # Windows starts long paths so
        raise BradanError(f'DuckDB cannot use a path with "?" in it. Rename {path.absolute()}.')
    with explained(path):
        connection = duckdb.connect(path.absolute(), read_only=not write, config={**_SETTINGS})
        try:
            connection.execute("SET enable_progress_bar = false")
            yield connection
        finally:
            connection.close()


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


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """Text as an SQL string, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn trouble with the file into a message. Anything else is a bug, and passes through."""
    try:
        yield
    except Exception as error:
        cause = getattr(error, "orig", None) or error  # SQLAlchemy wraps the driver's error
        if isinstance(cause, duckdb.InterruptException) or str(cause) == "Query interrupted":
            raise KeyboardInterrupt from None
        if isinstance(cause, duckdb.Error) and (message := _explanation(path, cause)):
            raise BradanError(message) from error
        raise


def _explanation(path: Path, error: duckdb.Error) -> str | None:
    said = str(error).splitlines()[0]

    def mentions(pattern: str) -> bool:
        return bool(re.search(pattern, said.replace(str(path.absolute()), ""), re.IGNORECASE))

    if mentions("set lock|another process|already open|different configuration|handle conflict"):
        process = re.search(r"PID (\d+)", said)
        return (
            f"{path} is in use by another program{f' (process {process[1]})' if process else ''}. "
            "Nothing was changed. Wait for it to finish, or close it, and try again."
        )
    if mentions("no space|not enough space|quota|too large"):
        return f"There is no room on the disk for {path}. It holds what it did. Free some space."
    if mentions("permission denied|read-only file|access is denied|not permitted"):
        return (
            f"You have no permission to change or read {path}. It holds what it did. "
            "Work on a copy of the project, or have its permissions changed."
        )
    if mentions("newer version|version number"):
        return f"{path} was written by a newer DuckDB, and was left as it is. Upgrade Bradan."
    if isinstance(error, duckdb.IOException | duckdb.SerializationException) or mentions(
        "corrupt|checksum|sqlite"
    ):
        return (
            f"{path} is damaged, or is not a database, and was left as it is. Restore a backup, "
            f"or move it away and load the data again. DuckDB said: {said}"
        )
    return None
