"""The tables of the present format, each declared once.

There are no sequences and no foreign keys. With a sequence, a kill at the wrong moment can leave
a DuckDB file that will not open, and foreign keys block the steps of a migration. Numbers are
given out, and references checked, inside each transaction.

SQLModel takes 0.4 s to import, so this module is imported only to make tables. Their rows are
written and read by `bulk`, which takes the names and types of the columns from the database.
"""

import datetime
from collections.abc import Mapping
from typing import Any

from duckdb_sqlalchemy import Dialect
from sqlalchemy import JSON, BigInteger, Column, DateTime, LargeBinary, MetaData, Table
from sqlalchemy.schema import CreateTable
from sqlalchemy.types import UserDefinedType
from sqlmodel import Field, SQLModel

from bradan.storage.connection import Connection
from bradan.storage.plain_tables import plain_tables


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


class LastLoad(Stored, table=True):
    """The digest of the files that were last loaded and the report on them, in its only row."""

    __tablename__ = "last_load"

    digest: str = Field(primary_key=True)
    report: str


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


def create_store(sql: Connection) -> None:
    """Make the schemas of a new database, and every table in ``store``."""
    sql.execute("CREATE SCHEMA store; CREATE SCHEMA revisions")
    for table in Stored.metadata.sorted_tables:
        _create(sql, table)
    for name, types in plain_tables().items():
        create_table(sql, "store", name, types)


def create_table(sql: Connection, schema: str, name: str, types: Mapping[str, str]) -> None:
    """Make a table that has no key, from the SQL type of each column."""
    columns = [Column(column, _DuckDBType(kind), quote=True) for column, kind in types.items()]
    _create(sql, Table(name, MetaData(schema=schema), *columns, quote=True))


def _create(sql: Connection, table: Table) -> None:
    sql.execute(str(CreateTable(table).compile(dialect=Dialect())))


class _DuckDBType(UserDefinedType[Any]):
    """A column's type as DuckDB writes it, such as ``VARCHAR[]``."""

    cache_ok = True

    def __init__(self, name: str) -> None:
        self.name = name

    def get_col_spec(self, **_: Any) -> str:
        return self.name
