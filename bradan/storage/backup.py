"""A whole copy of the database in one file."""

import datetime
from itertools import count
from pathlib import Path

from bradan.storage.connection import connect, copied, drafting, format_of, quoted
from bradan.storage.failures import explained
from bradan.system.errors import BradanError
from bradan.system.files import replacing


def back_up(path: Path, target: Path | None = None, label: str = "") -> Path:
    """Copy a database that is sound to a new file, by default in ``backups/`` beside it."""
    target = target or unused_name(path.parent, path.suffix, label)
    require_new(target)
    with replacing(target) as scratch:
        draft = scratch.with_name("copy.duckdb")  # DuckDB names a database after its file.
        copy_database(path, draft, shown_as=target)
        draft.replace(scratch)
    return target


def copy_database(path: Path, copy: Path, *, shown_as: Path) -> None:
    """Check a database, and copy it. Trouble with writing is put down to ``shown_as``."""
    verify(path)
    with explained(shown_as):
        with copied(path, copy):
            pass
        with drafting(copy):
            pass  # Opening the copy takes in its log, if it has one.


def verify(path: Path) -> None:
    """Read every row of a database, so that DuckDB tests the checksum of each block."""
    with connect(path) as connection:
        format_of(path)
        tables = connection.execute("SELECT schema_name, table_name FROM duckdb_tables()")
        for schema, table in tables.fetchall():
            name = f"{quoted(schema)}.{quoted(table)}"
            connection.execute(f"SELECT max(hash(*COLUMNS(*))) FROM {name}").fetchall()


def require_new(target: Path) -> None:
    """Refuse a name that is taken."""
    if target.exists() or target.is_symlink():
        raise BradanError(f"{target} already exists, and a backup never overwrites. Name another.")


def unused_name(project: Path, suffix: str, label: str = "") -> Path:
    """A path in a project's ``backups/``, named for the time."""
    stem = "-".join(filter(None, ["bradan", label, f"{datetime.datetime.now():%Y%m%d-%H%M%S}"]))
    names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    paths = (project / "backups" / f"{name}{suffix}" for name in names)
    return next(path for path in paths if not path.exists())
