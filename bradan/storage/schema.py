"""The keyed tables of the present format, and sessions in which to use them.

There are no sequences and no foreign keys. With a sequence, a kill at the wrong moment can leave
a DuckDB file that will not open, and foreign keys block the steps of a migration. Numbers are
given out, and references checked, inside each transaction.

SQLModel takes 0.4 s to import, so the few statements that loading, assessing and reporting need are
plain SQL. ``python -m bradan.storage.schema`` writes those that make these tables to
``schema.sql``.
"""

import datetime
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from duckdb_sqlalchemy import ConnectionWrapper
from sqlalchemy import JSON, BigInteger, DateTime, LargeBinary, MetaData, NullPool
from sqlalchemy.schema import CreateTable
from sqlmodel import Field, Session, SQLModel, create_engine

from bradan.storage.connection import Connection
from bradan.storage.database import KEYED_TABLES

_lent = threading.local()
_ENGINE = create_engine(
    "duckdb://", creator=lambda: vars(_lent).pop("connection"), poolclass=NullPool
)
"""It takes the connection that its thread has just lent, and remembers the SQL that it makes."""


class _Borrowed(ConnectionWrapper):
    """A connection whose owner begins and ends the transaction, and closes it."""

    def _leave_to_owner(self) -> None:
        pass

    begin = commit = rollback = close = _leave_to_owner


@contextmanager
def session_on(sql: Connection) -> Iterator[Session]:
    """A session within a connection's transaction. What it adds is written as the block ends."""
    _lent.connection = _Borrowed(sql)
    with _ENGINE.connect() as bound, Session(bound) as session:
        yield session
        session.flush()
        session.expunge_all()


class Stored(SQLModel):
    """A table in the ``store`` schema, which is Bradan's own. Analysts use the views."""

    metadata = MetaData(schema="store")


def key() -> Any:
    """A number that is part of the primary key."""
    return Field(primary_key=True, sa_column_kwargs={"autoincrement": False})


class Format(Stored, table=True):
    """The format of the file, in its only row."""

    version: int = key()
    made_by: str


class Declaration(Stored, table=True):
    """An input table's declaration, kept so that its rows outlive the plugin that made it."""

    __tablename__ = "declarations"

    name: str = Field(primary_key=True)
    declared: dict[str, Any] = Field(sa_type=JSON)


class Load(Stored, table=True):
    """A load that found something new. ``inputs`` has a hash of each table that has rows."""

    __tablename__ = "loads"

    load_id: int = key()
    loaded: datetime.datetime = Field(sa_type=DateTime)
    added: int = Field(sa_type=BigInteger)
    changed: int = Field(sa_type=BigInteger)
    removed: int = Field(sa_type=BigInteger)
    inputs: dict[str, str] = Field(sa_type=JSON)


class LoadedFile(Stored, table=True):
    """A file or sheet as one load read it."""

    __tablename__ = "loaded_files"

    load_id: int = key()
    table_name: str = Field(primary_key=True)
    source_file: str = Field(primary_key=True)
    sha256: str
    row_count: int = Field(sa_type=BigInteger)


class RunHeader(Stored, table=True):
    """All of a run but its rows of results."""

    __tablename__ = "runs"

    run_id: int = key()
    created: datetime.datetime = Field(sa_type=DateTime)
    procedure: str
    title: str
    year: int
    scenario: str | None
    final: bool
    simulated: bool
    seed: int = Field(sa_type=BigInteger)
    draws: int
    revision: int
    config: dict[str, Any] = Field(sa_type=JSON)
    inputs: dict[str, str] = Field(sa_type=JSON)
    fits: dict[str, int] = Field(sa_type=JSON)
    packages: dict[str, str] = Field(sa_type=JSON)
    statuses: list[dict[str, Any]] = Field(sa_type=JSON)
    gives: dict[str, Any] = Field(sa_type=JSON)
    looks_back: bool
    doubts: list[str] = Field(sa_type=JSON)


class StoredFit(Stored, table=True):
    """A posterior, with its draws as a NumPy ``.npz`` archive."""

    __tablename__ = "fits"

    fit_id: int = key()
    name: str
    created: datetime.datetime = Field(sa_type=DateTime)
    revision: int
    about: dict[str, Any] = Field(sa_type=JSON)
    parameters: list[dict[str, Any]] = Field(sa_type=JSON)
    arrays: bytes = Field(sa_type=LargeBinary)


class StoredHindcast(Stored, table=True):
    """A hindcast's scores and calibration curves."""

    __tablename__ = "hindcasts"

    hindcast_id: int = key()
    created: datetime.datetime = Field(sa_type=DateTime)
    procedure: str
    year: int
    revision: int
    config: dict[str, Any] = Field(sa_type=JSON)
    calibration: dict[str, Any] = Field(sa_type=JSON)


class StoredEvaluation(Stored, table=True):
    """All of an evaluation but its rows. ``messages`` has the key behind each English text."""

    __tablename__ = "evaluations"

    evaluation_id: int = key()
    created: datetime.datetime = Field(sa_type=DateTime)
    procedure: str
    first_year: int
    years: int
    replicates: int
    seed: int = Field(sa_type=BigInteger)
    draws: int
    revision: int
    config: dict[str, Any] = Field(sa_type=JSON)
    fits: dict[str, Any] = Field(sa_type=JSON)
    messages: dict[str, str] = Field(sa_type=JSON)


def statements() -> str:
    """The SQL that makes these tables."""
    made = (CreateTable(table).compile(_ENGINE) for table in Stored.metadata.sorted_tables)
    text = "".join(f"\n{str(each).strip()};\n" for each in made).replace(" \n", "\n").expandtabs(4)
    return f"-- Made from schema.py by: python -m bradan.storage.schema\n{text}"


if __name__ == "__main__":
    KEYED_TABLES.write_text(statements(), encoding="utf-8", newline="\n")
