"""Bringing an older database up to this release's format.

To change the format, raise ``connection.FORMAT`` and add ``format-N.sql`` beside this file, with
the statements that lead to it from the format before. Views are then made afresh.
"""

from importlib.metadata import version
from pathlib import Path

import duckdb

from bradan.storage.backup import back_up
from bradan.storage.connection import connect, format_of
from bradan.storage.declarations import create_views
from bradan.system.errors import BradanError
from bradan.system.interrupts import stop_if_interrupted


def statements(target: int) -> str:
    """The SQL that leads to a format from the one before."""
    return Path(__file__).with_name(f"format-{target}.sql").read_text(encoding="utf-8")


def migrate(path: Path, target: int) -> None:
    """Back the database up, and then take every step in one transaction."""
    start = format_of(path)
    backup = back_up(path, label=f"format-{start}")
    with connect(path, write=True) as connection:
        connection.begin()
        try:
            for step in range(start + 1, target + 1):
                connection.execute(statements(step))
            create_views(connection)
        except (duckdb.ProgrammingError, duckdb.DataError, duckdb.IntegrityError) as error:
            raise BradanError(
                f"{path} could not be brought from format {start} to {target}, and was left as "
                f"it is. There is also a copy in {backup}. Please report this: {error}"
            ) from error
        connection.execute("DELETE FROM store.format")
        connection.execute("INSERT INTO store.format VALUES (?, ?)", [target, version("bradan")])
        stop_if_interrupted()
        connection.commit()
        connection.execute("CHECKPOINT")
