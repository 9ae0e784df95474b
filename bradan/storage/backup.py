"""A whole copy of the database in one file.

DuckDB makes the copy. Copying the file itself would miss rows that are still in its write-ahead
log, and opening it from Python would drop the lock.
"""

import datetime
from itertools import count
from pathlib import Path

from bradan.core.errors import BradanError
from bradan.core.files import replacing
from bradan.storage.connection import alone_with, connect, explained
from bradan.storage.quoting import literal, quoted


def back_up(path: Path, target: Path | None = None, label: str = "") -> Path:
    """Copy a database, by default into ``backups/`` beside it. No file is overwritten."""
    with alone_with(path):
        target = target or _unused(path, label)
        if target.exists():
            raise BradanError(
                f"{target} already exists, and a backup never overwrites. Name another."
            )
        with replacing(target) as draft:
            scratch = draft.with_name("copy.duckdb")  # DuckDB names a database after its file
            with connect(scratch, write=True, apart=True) as connection, explained(path):
                connection.execute(f"ATTACH {literal(path.absolute())} AS original (READ_ONLY)")
                connection.execute(f"COPY FROM DATABASE original TO {quoted(scratch.stem)}")
                connection.execute("CHECKPOINT")
            scratch.replace(draft)
    return target


def _unused(path: Path, label: str) -> Path:
    stem = "-".join(filter(None, [path.stem, label, f"{datetime.datetime.now():%Y%m%d-%H%M%S}"]))
    names = (f"{stem}{f'-{number}' * (number > 1)}{path.suffix}" for number in count(1))
    return next(t for t in (path.parent / "backups" / name for name in names) if not t.exists())
