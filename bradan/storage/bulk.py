"""Inserting many rows at once. Row by row, a million would take minutes."""

import json
from collections.abc import Mapping, Sequence
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from bradan.core.records.columns import Coded, Vector
from bradan.storage.connection import Connection
from bradan.storage.quoting import literal, quoted

LONG = 10_000
"""The rows from which a table takes longer to read than the file takes to open."""

_CHUNK = 131_072
_MANY = 1000
"""From this many rows, it is quicker to send a column as an array than as text."""
_NUMERIC = ("DOUBLE", "BIGINT", "INTEGER", "BOOLEAN")


def insert(
    connection: Connection,
    table: str,
    columns: Mapping[str, Sequence[Any] | Vector],
    types: Mapping[str, str],
) -> None:
    """Append columns of plain values. A number that is not finite becomes null."""
    size = max(map(len, columns.values()), default=0)
    for start in range(0, size, _CHUNK):
        chunk = _Chunk(min(size - start, _CHUNK))
        for name, column in columns.items():
            chunk.add(
                name, types[name], column if size <= _CHUNK else column[start : start + _CHUNK]
            )
        chunk.insert(connection, table)


class _Chunk:
    """Some rows on their way to DuckDB, with each column in the form that it reads fastest."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._selected: list[str] = []
        self._unnested: dict[str, str] = {}
        self._texts: dict[str, str] = {}
        self._arrays: dict[str, NDArray[Any]] = {}

    def add(self, name: str, kind: str, values: Sequence[Any] | Vector) -> None:
        """Send a constant once, numbers as an array, text as codes, and anything else as JSON."""
        key = selected = f"c{len(self._selected)}"
        shape = literal(_json([kind]))
        if self._size < _MANY:
            values = values if isinstance(values, Sequence) else values.tolist()
        elif isinstance(values, Sequence):
            values = _compact(kind, values)
        if isinstance(values, Coded):
            self._texts[key] = _json(distinct := values.values.tolist())
            if distinct.count(distinct[0]) == len(distinct):
                selected = f"from_json_strict(${key}, {shape})[1]"
            else:
                self._arrays[key] = values.codes
                selected = f"from_json_strict(${key}, {shape})[{key} + 1]"
        elif isinstance(values, np.ndarray):  # DuckDB reads NaN as null
            infinite = np.isinf(values)
            self._arrays[key] = np.where(infinite, np.nan, values) if infinite.any() else values
        else:
            self._texts[key] = _json(values)
            self._unnested[key] = f"unnest(from_json_strict({key}, {shape})) AS {key}"
        self._selected.append(f"{selected} AS {quoted(name)}")

    def insert(self, connection: Connection, table: str) -> None:
        sources = []
        if self._unnested:
            # A subquery keeps DuckDB's planner from parsing the texts, which it does slowly.
            texts = ", ".join(f"${key} AS {key}" for key in self._unnested)
            sources.append(f"(SELECT {', '.join(self._unnested.values())} FROM (SELECT {texts}))")
        if self._arrays:
            connection.register("_arrays", self._arrays)
            sources.append("_arrays")
        source = " POSITIONAL JOIN ".join(sources) or f"range({self._size})"
        query = f"SELECT {', '.join(self._selected)} FROM {source}"
        connection.execute(f"INSERT INTO {table} BY NAME {query}", self._texts)
        if self._arrays:
            connection.unregister("_arrays")


def insert_row(connection: Connection, table: str, row: Mapping[str, Any]) -> None:
    """Append one row of plain values. A list or a dictionary is stored as JSON."""
    names = ", ".join(f"? AS {quoted(name)}" for name in row)
    values = [json.dumps(each) if isinstance(each, list | dict) else each for each in row.values()]
    connection.execute(f"INSERT INTO {table} BY NAME SELECT {names}", values)


def definition(types: Mapping[str, str]) -> str:
    """The column list of a CREATE TABLE statement."""
    return ", ".join(f"{quoted(name)} {kind}" for name, kind in types.items())


def _json(values: Sequence[Any]) -> str:
    return to_json(values, inf_nan_mode="null", fallback=lambda scalar: scalar.item()).decode()


def _compact(kind: str, values: Sequence[Any]) -> Sequence[Any] | Vector:
    """A long column as codes or as an array, if it can be."""
    if kind == "VARCHAR":
        is_text = all(issubclass(each, str | NoneType) for each in set(map(type, values)))
        return Coded.of(values) if is_text else values
    if kind in _NUMERIC and values[0] == values[-1] and values.count(values[0]) == len(values):
        return Coded.constant(values[0], len(values))
    if kind == "DOUBLE":
        return np.array(values, dtype=np.float64)
    if kind in ("BIGINT", "INTEGER") and (counts := np.array(values)).dtype == np.int64:
        return counts
    return values
