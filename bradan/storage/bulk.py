"""Writing rows to the database's tables, and reading the rows of its own tables back."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic_core import to_json

from bradan.storage.connection import Connection, literal, quoted

_CHUNK = 65_536
"""The most rows that are sent at once, which bounds the memory that they take."""


def insert(sql: Connection, table: str, columns: Mapping[str, Sequence[Any]]) -> None:
    """Append rows, given as columns of plain values. A number that is not finite becomes null.

    Each column is sent as one JSON text, because a million rows would take minutes one by one.
    """
    size = max(map(len, columns.values()), default=0)
    if not size:
        return
    types = types_of(sql, table)
    texts, values = [], []
    for number, name in enumerate(columns, 1):
        shape = literal(json.dumps([types[name]]))
        texts.append(f"${number} AS text_{number}")
        values.append(f"unnest(from_json_strict(text_{number}, {shape})) AS {quoted(name)}")
    # A subquery keeps DuckDB's planner from parsing the texts, which it does slowly.
    query = f"SELECT {', '.join(values)} FROM (SELECT {', '.join(texts)})"
    for start in range(0, size, _CHUNK):
        chunk = [_json(column[start : start + _CHUNK]) for column in columns.values()]
        sql.execute(f"INSERT INTO {table} BY NAME {query}", chunk)


def insert_row(sql: Connection, table: str, row: Mapping[str, Any]) -> None:
    """Append one row of plain values. A list or a dictionary is stored as JSON."""
    names = ", ".join(f"? AS {quoted(name)}" for name in row)
    values = [json.dumps(each) if isinstance(each, list | dict) else each for each in row.values()]
    sql.execute(f"INSERT INTO {table} BY NAME SELECT {names}", values)


def read_row(sql: Connection, query: str, parameters: Sequence[Any] = ()) -> dict[str, Any]:
    """A query's first row by column name, with JSON decoded. It is empty if there is no row."""
    row = sql.execute(query, parameters).fetchone() or ()
    return {
        name: json.loads(value) if str(kind) == "JSON" else value
        for (name, kind, *_), value in zip(sql.description, row, strict=False)
    }


def types_of(sql: Connection, table: str) -> dict[str, str]:
    """The SQL type of each column of a table in the database."""
    return {name: kind for name, kind, *_ in sql.execute(f"DESCRIBE {table}").fetchall()}


def _json(values: Sequence[Any]) -> str:
    return to_json(values, inf_nan_mode="null", fallback=lambda scalar: scalar.item()).decode()
