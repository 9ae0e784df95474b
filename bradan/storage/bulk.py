"""Inserting many rows at once. Row by row, a million would take minutes."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic_core import to_json

from bradan.storage.connection import Connection, literal, quoted

_CHUNK = 16_384


def insert(
    connection: Connection,
    table: str,
    columns: Mapping[str, Sequence[Any]],
    types: Mapping[str, str],
) -> None:
    """Append columns of plain values. Each travels as one JSON array, which keeps nulls."""
    shapes = (literal(to_json([types[name]]).decode()) for name in columns)
    values = ", ".join(f"unnest(from_json_strict(?, {shape}))" for shape in shapes)
    statement = f"INSERT INTO {table} ({', '.join(map(quoted, columns))}) SELECT {values}"
    for start in range(0, max(map(len, columns.values()), default=0), _CHUNK):
        chunks = (column[start : start + _CHUNK] for column in columns.values())
        connection.execute(statement, [_json(chunk) for chunk in chunks])


def definition(types: Mapping[str, str]) -> str:
    """The column list of a CREATE TABLE statement."""
    return ", ".join(f"{quoted(name)} {kind}" for name, kind in types.items())


def _json(values: Sequence[Any]) -> str:
    return to_json(values, inf_nan_mode="null", fallback=lambda scalar: scalar.item()).decode()
