"""The tables of the present format.

There are no sequences and no foreign keys. With a sequence, a kill at the wrong moment can leave
a DuckDB file that will not open, and foreign keys block the steps of a migration. Numbers are
given out, and references checked, inside each transaction.
"""

import datetime
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

from sqlalchemy import JSON, BigInteger, DateTime, LargeBinary, MetaData
from sqlmodel import Field, SQLModel

from bradan.core.domain.estimates import Caveat
from bradan.core.results.evaluation import MEASURES, QUANTILES
from bradan.core.results.rows import ROW_CLASSES, DetailRow, Place


class Stored(SQLModel):
    """A table in the ``store`` schema, which is Bradan's own. Analysts use the views."""

    metadata = MetaData(schema="store")


def key() -> Any:
    """A number that is part of the primary key."""
    return Field(primary_key=True, sa_column_kwargs={"autoincrement": False})


def now() -> datetime.datetime:
    """The time in UTC, as it is stored."""
    return datetime.datetime.now(datetime.UTC).replace(microsecond=0, tzinfo=None)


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


MESSAGES = {"run_id": "INTEGER", "field": "VARCHAR", "text": "VARCHAR", "message": "VARCHAR"}
"""The columns of ``store.messages``: the key and arguments behind each English text of a run."""

FIT_PARAMETERS = {
    "fit_id": "INTEGER",
    "river": "VARCHAR",
    "parameter": "VARCHAR",
    **dict.fromkeys(("p10", "p50", "p90", "r_hat", "ess"), "DOUBLE"),
}
"""The columns of ``store.fit_parameters``, which spares R's DuckDB from parsing JSON."""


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


_ARM = {"evaluation_id": "INTEGER", "strategy": "VARCHAR", "scenario": "VARCHAR"}
_STOCK = {"river": "VARCHAR", "component": "VARCHAR"}
_MEASURED = {name + ending: "DOUBLE" for name in MEASURES for ending in ("", "_se")}

EVALUATION_TABLES = {
    "evaluation_results": _ARM | _MEASURED,
    "evaluation_rivers": _ARM | _STOCK | _MEASURED,
    "evaluation_spawners": {
        **_ARM,
        **_STOCK,
        "year": "INTEGER",
        **dict.fromkeys(("mean", *QUANTILES), "DOUBLE"),
    },
    "evaluation_stocks": {
        "evaluation_id": "INTEGER",
        **_STOCK,
        "cl": "DOUBLE",
        "spawners": "DOUBLE",
        "source": "VARCHAR",
        "has_curve": "BOOLEAN",
        "filled_years": "INTEGER[]",
        "left_out": "VARCHAR",
    },
}
"""The columns of each table of an evaluation's rows."""

RESULTS: dict[str, Any] = {**ROW_CLASSES, "details": DetailRow, "places": Place}
"""The row class of each table of results, by its name in `Run` and in the ``store`` schema."""

CAVEATS = 'STRUCT(kind VARCHAR, "text" VARCHAR)[]'

_SQL_TYPES: dict[Any, str] = {
    str: "VARCHAR",
    bool: "BOOLEAN",
    int: "BIGINT",
    float: "DOUBLE",
    tuple[int, ...]: "BIGINT[]",
    tuple[str, ...]: "VARCHAR[]",
    tuple[Caveat, ...]: CAVEATS,
    dict[str, Any]: "JSON",
    dict[str, float | None]: "MAP(VARCHAR, DOUBLE)",
}


class ResultColumn(NamedTuple):
    """A column of a table of results."""

    name: str
    type: str
    doc: str


def result_columns(table: str) -> list[ResultColumn]:
    """The columns that follow from a row class, without ``run_id``."""
    columns = []
    for name, hint in get_type_hints(RESULTS[table], include_extras=True).items():
        kind, doc = get_args(hint) if get_origin(hint) is Annotated else (hint, "")
        columns.append(
            ResultColumn(name, _SQL_TYPES.get(kind) or _SQL_TYPES[get_args(kind)[0]], doc)
        )
    return columns


def plain_tables() -> dict[str, dict[str, str]]:
    """The SQL types of the columns of each table that is filled in bulk, by its name."""
    results = {
        name: {"run_id": "INTEGER"} | {column.name: column.type for column in result_columns(name)}
        for name in RESULTS
    }
    return results | EVALUATION_TABLES | {"messages": MESSAGES, "fit_parameters": FIT_PARAMETERS}
