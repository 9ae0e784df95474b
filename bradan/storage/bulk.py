"""Inserting many rows at once. Row by row, a million would take minutes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from bradan.storage.connection import Connection, literal, quoted

_CHUNK = 32_768
_MANY = 1000
"""From this many rows, it is quicker to send a column of fractions as an array than as text."""


def insert(
    connection: Connection,
    table: str,
    columns: Mapping[str, Sequence[Any]],
    types: Mapping[str, str],
) -> None:
    """Append columns of plain values. A number that is not finite becomes null."""
    for start in range(0, max(map(len, columns.values()), default=0), _CHUNK):
        chunks = {name: column[start : start + _CHUNK] for name, column in columns.items()}
        arrays = {
            name: _array(chunks.pop(name))
            for name in list(chunks)
            if types[name] == "DOUBLE" and len(chunks[name]) >= _MANY and len(chunks) > 1
        }
        unpacked = ", ".join(
            f"unnest(from_json_strict(?, {literal(_json([types[name]]))})) AS {quoted(name)}"
            for name in chunks
        )
        statement = f"INSERT INTO {table} BY NAME FROM (SELECT {unpacked})"
        texts = list(map(_json, chunks.values()))
        if arrays:
            connection.register("_arrays", arrays)
            connection.execute(f"{statement} POSITIONAL JOIN _arrays", texts)
            connection.unregister("_arrays")
        else:
            connection.execute(statement, texts)


def definition(types: Mapping[str, str]) -> str:
    """The column list of a CREATE TABLE statement."""
    return ", ".join(f"{quoted(name)} {kind}" for name, kind in types.items())


def _json(values: Sequence[Any]) -> str:
    return to_json(values, inf_nan_mode="null", fallback=lambda scalar: scalar.item()).decode()


def _array(values: Sequence[Any]) -> NDArray[np.float64]:
    """DuckDB reads an array's NaN as null."""
    array = np.array(values, dtype=np.float64)
    array[np.isinf(array)] = np.nan
    return array
