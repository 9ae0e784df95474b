"""A project's database: made whole on first use, and changed one transaction at a time."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from duckdb_sqlalchemy import ConnectionWrapper
from sqlalchemy import NullPool
from sqlmodel import Session, create_engine, func, select

from bradan.core.errors import BradanError
from bradan.core.files import replacing
from bradan.core.interrupts import stop_if_interrupted
from bradan.storage import connection as driver
from bradan.storage.bulk import definition
from bradan.storage.declarations import create_views
from bradan.storage.migrations import migrate
from bradan.storage.schema import Format, Stored, plain_tables

_opened = threading.local()
_ENGINE = create_engine(
    "duckdb://", creator=lambda: vars(_opened).pop("connection"), poolclass=NullPool
)
"""It takes the connection that its thread has just opened, and remembers the SQL that it makes."""


class Transaction(NamedTuple):
    """One transaction, seen through SQLModel and through the driver's own connection."""

    session: Session
    sql: driver.Connection

    def next_number(self, column: Any) -> int:
        """One more than the greatest number in a column."""
        return int(self.session.exec(select(func.max(column))).one() or 0) + 1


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
        with driver.alone_with(self.path):
            if not self._is_checked and driver.format_of(self.path) < driver.FORMAT:
                migrate(self.path, driver.FORMAT)
            self._is_checked = True
        return self.path

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        """A transaction that cannot write."""
        with _transaction(self.require(), write=False) as transaction:
            yield transaction

    def rows(self, statement: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
        """The result of one of Bradan's own queries."""
        with driver.connect(self.require()) as sql:
            return sql.execute(statement, parameters).fetchall()

    @contextmanager
    def held(self) -> Iterator[None]:
        """A short block of several readings, for which the file is opened only once."""
        with ExitStack() as opened:
            if self.exists():
                opened.enter_context(driver.connect(self.path))
                if not self._is_checked and driver.format_of(self.path) < driver.FORMAT:
                    opened.close()  # A migration needs the file to itself.
                    opened.enter_context(driver.connect(self.require()))
                self._is_checked = True
            yield

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """A transaction that commits if the block succeeds.

        Never catch a database error inside it: DuckDB would then commit nothing, silently.
        """
        with driver.alone_with(self.path):
            if not self.exists():
                _create(self.path)
            self._is_checked = False
            with _transaction(self.require(), write=True) as transaction:
                yield transaction


@contextmanager
def _transaction(path: Path, *, write: bool) -> Iterator[Transaction]:
    with driver.connect(path, write=write) as connection:
        _opened.connection = ConnectionWrapper(connection)
        with _ENGINE.connect() as bound, Session(bound, expire_on_commit=False) as session:
            with bound.begin():
                yield Transaction(session, connection)
                session.flush()
                stop_if_interrupted()
            session.expunge_all()


def _create(path: Path) -> None:
    """Build the file aside and move it into place, so that it is there whole or not at all."""
    with replacing(path) as draft:
        with _transaction(draft, write=True) as (session, sql):
            sql.execute("CREATE SCHEMA store; CREATE SCHEMA revisions")
            Stored.metadata.create_all(session.connection(), checkfirst=False)
            for name, types in plain_tables().items():
                sql.execute(f"CREATE TABLE store.{name} ({definition(types)})")
            create_views(sql)
            session.add(Format(version=driver.FORMAT, made_by=version("bradan")))
        if driver.log_of(draft).exists():  # closing could not fold the log into the file
            raise OSError("the disk is full")
        if path.exists():
            raise BradanError(f"Another program has just made {path}. Try again.")
        if driver.log_of(path).exists():
            driver.set_log_aside(path)
