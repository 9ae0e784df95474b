"""Analysts' SQL, which can read the database and do nothing else."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from bradan.core.results.frames import Rows
from bradan.storage import connection as driver
from bradan.storage.connection import quoted
from bradan.storage.failures import explained
from bradan.system.errors import BradanError

# Read-only alone is not enough: COPY TO can still overwrite any file, the database included.
_SANDBOX = """
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET lock_configuration = true
"""

_READ_ONLY = (
    "SQL here can only read the project's database. To change data, edit the files in data/ and "
    'run "bradan load". To write files, use "bradan export" or redirect the output.'
)


def query(path: Path, statement: str, parameters: Sequence[Any] = ()) -> Rows:
    """The result of a query, with ``?`` standing for each parameter."""
    with _sandbox(path) as connection:
        try:
            with explained(path):
                statements = connection.extract_statements(statement)
                if not statements:
                    raise BradanError('The query is empty. Try: "SELECT * FROM latest_advice".')
                result = connection.execute(statement, parameters)
                columns = tuple(column[0] for column in result.description or ())
                return Rows(columns, result.fetchall())
        except duckdb.Error as error:
            is_refused = isinstance(error, duckdb.PermissionException) or "read-only" in str(error)
            raise BradanError(f"{error}\n{_READ_ONLY}" if is_refused else str(error)) from None


def catalogue(path: Path) -> Rows:
    """Each view, its number of rows, what it holds, and its columns."""
    with _sandbox(path) as connection:
        views = connection.execute(
            """SELECT view_name, any_value(v.comment), list(column_name ORDER BY column_index)
            FROM duckdb_views() v JOIN duckdb_columns() c ON c.table_oid = v.view_oid
            WHERE NOT v.internal AND v.schema_name = 'main'
            GROUP BY view_name ORDER BY view_name"""
        ).fetchall()
        counts = (f"(SELECT count(*) FROM main.{quoted(view[0])})" for view in views)
        [sizes] = connection.execute(f"SELECT {', '.join(counts)}").fetchall()
    rows = [(name, size, *rest) for (name, *rest), size in zip(views, sizes, strict=True)]
    return Rows(("name", "rows", "holds", "columns"), rows)


@contextmanager
def _sandbox(path: Path) -> Iterator[driver.Connection]:
    if not path.exists() or driver.format_of(path) < driver.FORMAT:
        from bradan.storage.database import Database  # slow to import, and seldom needed

        Database(path).require()
    with driver.connect(path) as connection:
        connection.execute(_SANDBOX)
        yield connection
