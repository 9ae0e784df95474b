"""The tables of the present format that are filled in bulk, and have no keys."""

from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

from bradan.core.model.estimates import Caveat
from bradan.core.results.evaluation import MEASURES, QUANTILES
from bradan.core.results.rows import ROW_CLASSES, DetailRow, Place

MESSAGES = {"run_id": "INTEGER", "field": "VARCHAR", "text": "VARCHAR", "message": "VARCHAR"}
"""The columns of ``store.messages``: the key and arguments behind each English text of a run."""

FIT_PARAMETERS = {
    "fit_id": "INTEGER",
    "river": "VARCHAR",
    "parameter": "VARCHAR",
    **dict.fromkeys(("p10", "p50", "p90", "r_hat", "ess"), "DOUBLE"),
}
"""The columns of ``store.fit_parameters``, which spares R's DuckDB from parsing JSON."""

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
