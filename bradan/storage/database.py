"""A project's database, which is made on first use and changed one transaction at a time."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bradan.storage import connection
from bradan.storage.bulk import insert_row
from bradan.storage.declarations import create_views
from bradan.storage.migrations import migrate
from bradan.system.errors import BradanError


class Database:
    """The file ``bradan.duckdb``. It holds no connection between jobs."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._is_checked = False

    def exists(self) -> bool:
        """Whether the file has been made."""
        return self.path.exists()

    def require(self) -> Path:
        """The path of the file, which must exist, brought up to this release's format."""
        if not self.exists():
            raise BradanError(f'There is no database at {self.path} yet. Run "bradan load".')
        if not self._is_checked and self._is_old():
            with connection.locked(self.path):
                if self._is_old():  # Another command may have upgraded it meanwhile.
                    migrate(self.path, connection.FORMAT)
        self._is_checked = True
        return self.path

    def reading(self) -> AbstractContextManager[connection.Connection]:
        """A connection that cannot write."""
        return connection.connect(self.require())

    def rows(self, statement: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
        """The result of one of Bradan's own queries."""
        with self.reading() as sql:
            return sql.execute(statement, parameters).fetchall()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep the file open for a block, so that its queries see one state. It may not write."""
        with ExitStack() as opened:
            if self.exists():
                opened.enter_context(connection.connect(self.path))
                if not self._is_checked and self._is_old():
                    opened.close()  # A migration needs the file to itself.
                    opened.enter_context(connection.connect(self.require()))
                self._is_checked = True
            yield

    @contextmanager
    def writing(self) -> Iterator[connection.Connection]:
        """A transaction that is kept if the block succeeds. Other writers wait for it.

        Never catch a database error inside it: DuckDB would then commit nothing, silently.
        """
        with connection.locked(self.path):
            if not self.exists():
                _create(self.path)
            self._is_checked = False
            with _transaction(self.require()) as sql:
                yield sql

    def _is_old(self) -> bool:
        return connection.format_of(self.path) < connection.FORMAT


def now() -> datetime.datetime:
    """The time in UTC, as it is stored."""
    return datetime.datetime.now(datetime.UTC).replace(microsecond=0, tzinfo=None)


def newest_number(sql: connection.Connection, table: str, column: str) -> int:
    """The greatest number in a column of one of Bradan's own tables, or 0 if it has no rows."""
    [(greatest,)] = sql.execute(f"SELECT max({column}) FROM store.{table}").fetchall()
    return int(greatest or 0)


@contextmanager
def _transaction(path: Path) -> Iterator[connection.Connection]:
    with connection.connect(path, write=True) as sql:
        sql.begin()
        yield sql
        sql.commit()


def _create(path: Path) -> None:
    from bradan.storage.schema import create_store  # slow to import, and seldom needed

    with _transaction(path) as sql:
        create_store(sql)
        create_views(sql)
        made = {"version": connection.FORMAT, "made_by": version("bradan")}
        insert_row(sql, "store.format", made)
