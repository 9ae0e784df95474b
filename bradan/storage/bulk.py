"""Inserting many rows at once. Row by row, a million would take minutes."""

from collections.abc import Mapping, Sequence
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from bradan.storage.attaching import LONG, use_every_core
from bradan.storage.connection import Connection, literal, quoted

_CHUNK = 131_072
_MANY = 1000
"""From this many rows, it is quicker to send a column as an array than as text."""
_NUMERIC = ("DOUBLE", "BIGINT", "INTEGER", "BOOLEAN")


def insert(
    connection: Connection,
    table: str,
    columns: Mapping[str, Sequence[Any]],
    types: Mapping[str, str],
) -> None:
    """Append columns of plain values. A number that is not finite becomes null."""
    size = max(map(len, columns.values()), default=0)
    if size >= LONG:
        use_every_core(connection)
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
        self._unnested: list[str] = []
        self._texts: dict[str, str] = {}
        self._arrays: dict[str, NDArray[Any]] = {}

    def add(self, name: str, kind: str, values: Sequence[Any]) -> None:
        """Send a constant once, numbers as an array, text as codes, and anything else as JSON."""
        key = selected = f"c{len(self._selected)}"
        parsed = f"from_json_strict(${key}, {literal(_json([kind]))})"
        is_long = self._size >= _MANY and (
            kind in _NUMERIC or (kind == "VARCHAR" and _is_text(values))
        )
        if is_long and values[0] == values[-1] and values.count(values[0]) == self._size:
            self._texts[key], selected = _json(values[:1]), f"{parsed}[1]"
        elif is_long and (numbers := _numbers(kind, values)) is not None:
            self._arrays[key] = numbers
        elif is_long and kind == "VARCHAR":
            codes = {text: code for code, text in enumerate(dict.fromkeys(values), 1)}
            self._arrays[key] = np.fromiter(map(codes.__getitem__, values), np.int32, self._size)
            self._texts[key], selected = _json(list(codes)), f"{parsed}[{key}]"
        else:
            self._texts[key] = _json(values)
            self._unnested.append(f"unnest({parsed}) AS {key}")
        self._selected.append(f"{selected} AS {quoted(name)}")

    def insert(self, connection: Connection, table: str) -> None:
        sources = [f"(SELECT {', '.join(self._unnested)})"] if self._unnested else []
        if self._arrays:
            connection.register("_arrays", self._arrays)
            sources.append("_arrays")
        source = " POSITIONAL JOIN ".join(sources) or f"range({self._size})"
        query = f"SELECT {', '.join(self._selected)} FROM {source}"
        connection.execute(f"INSERT INTO {table} BY NAME {query}", self._texts)
        if self._arrays:
            connection.unregister("_arrays")


def definition(types: Mapping[str, str]) -> str:
    """The column list of a CREATE TABLE statement."""
    return ", ".join(f"{quoted(name)} {kind}" for name, kind in types.items())


def _json(values: Sequence[Any]) -> str:
    return to_json(values, inf_nan_mode="null", fallback=lambda scalar: scalar.item()).decode()


def _is_text(values: Sequence[Any]) -> bool:
    return all(issubclass(kind, str | NoneType) for kind in set(map(type, values)))


def _numbers(kind: str, values: Sequence[Any]) -> NDArray[Any] | None:
    """A column of numbers as an array, in which DuckDB reads NaN as null."""
    if kind == "DOUBLE":
        fractions = np.array(values, dtype=np.float64)
        fractions[np.isinf(fractions)] = np.nan
        return fractions
    if kind in ("BIGINT", "INTEGER") and (counts := np.array(values)).dtype == np.int64:
        return counts
    return None
