"""Long tables of results, held as arrays until someone reads their rows.

A nation's history has 100,000 rows. A command only stores them, and would spend a tenth of its
time on making them, passing them between cores and taking them apart again.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from types import NoneType
from typing import Any, get_type_hints

import numpy as np

from bradan.core.records.columns import Coded, Vector, objects, rows_from


@dataclass(slots=True)
class Packed:
    """Rows of one class, as a column for each field. In a column of floats, NaN is None."""

    row: Any
    columns: Sequence[Vector]

    @classmethod
    def of(cls, row: Any, parts: Sequence[Sequence[Sequence[Any]]]) -> Packed:
        """From parts of the table, each of which is the values of every field, or else empty."""
        columns: list[Vector] = []
        for position, kind in enumerate(_number_types(row)):
            values: list[Any] = []
            for part in filter(None, parts):
                values += part[position]
            columns.append(np.array(values, dtype=kind) if kind else _coded(values))
        return cls(row, columns)

    @classmethod
    def joined(cls, row: Any, tables: Sequence[Packed]) -> Any:
        """One table after another, to give to a field that is `unpacked_on_demand`."""
        by_field = zip(*(table.columns for table in tables or [cls.of(row, [])]), strict=True)
        return cls(row, list(map(_joined, by_field)))

    def rows(self) -> list[Any]:
        """The rows, of plain values."""
        return rows_from(self.row, zip(*map(_plain, self.columns), strict=True))

    def __len__(self) -> int:
        return len(self.columns[0])


class _Unpacking:
    """An attribute that may be given `Packed` rows, and is always read as a list."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, holder: object, owner: type) -> Any:
        if holder is None:
            raise AttributeError(self._name)  # so a dataclass gives the field no default
        if isinstance(held := vars(holder)[self._name], Packed):
            held = vars(holder)[self._name] = held.rows()
        return held

    def __set__(self, holder: object, rows: object) -> None:
        vars(holder)[self._name] = rows


def unpacked_on_demand() -> Any:
    """Declares a field of a dataclass whose rows may be packed."""
    return _Unpacking()


def as_held(holder: object, name: str) -> Any:
    """A field of a dataclass, still packed if it is."""
    return vars(holder)[name]


@cache
def _number_types(row: Any) -> list[type | None]:
    numbers: dict[Any, type] = {int: np.int64, float: np.float64, float | None: np.float64}
    return [numbers.get(hint) for hint in get_type_hints(row).values()]


def _coded(values: list[Any]) -> Coded:
    """A message equals its English text, so a column that has both is coded a row at a time."""
    if len(set(map(type, values)) - {NoneType}) > 1:
        return Coded(objects(values), np.arange(len(values)))
    return Coded.of(values)


def _joined(parts: Sequence[Any]) -> Vector:
    if not isinstance(parts[0], Coded):
        return np.concatenate(parts)
    starts = accumulate((len(part.values) for part in parts), initial=0)
    codes = [part.codes + np.int32(start) for part, start in zip(parts, starts, strict=False)]
    return Coded(np.concatenate([part.values for part in parts]), np.concatenate(codes))


def _plain(column: Vector) -> list[Any]:
    if not isinstance(column, Coded) and (unknown := np.isnan(column)).any():
        column = column.astype(object)
        column[unknown] = None
    values: list[Any] = column.tolist()
    return values
