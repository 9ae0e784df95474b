"""Long tables held as arrays, which are far quicker than rows to read and to send to a core."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from bradan.core.records.tables import Row

T = TypeVar("T", bound=tuple[Any, ...])


def rows_from(kind: type[T], values: Iterable[Iterable[Any]]) -> list[T]:
    """Named tuples from their values, with no call of Python code for each of a million."""
    return list(map(tuple.__new__, repeat(kind), values))


def columns_of(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Rows of one length as columns. Unlike ``zip(*rows)``, it visits each row only once."""
    cells, width = list(chain.from_iterable(rows)), len(rows[0]) if rows else 0
    return [cells[position::width] for position in range(width)]


def objects(values: Iterable[Any]) -> NDArray[np.object_]:
    """An array of values just as they are, even if they are tuples."""
    return np.fromiter(values, dtype=object)


@dataclass(slots=True)
class Coded:
    """A column with few different values, held as those values and each row's place among them.

    In a `LongTable`, no value is listed twice.
    """

    values: NDArray[np.object_]
    codes: NDArray[np.integer[Any]]

    @classmethod
    def of(cls, column: Sequence[Any]) -> Coded:
        """From a value for each row. Values that are equal become one."""
        if column and column.count(column[0]) == len(column):
            return cls.constant(column[0], len(column))
        places = {value: place for place, value in enumerate(dict.fromkeys(column))}
        return cls(objects(places), np.fromiter(map(places.__getitem__, column), np.int32))

    @classmethod
    def constant(cls, value: Any, size: int) -> Coded:
        """The same value in every row."""
        return cls(objects([value]), np.zeros(size, np.int8))

    def tolist(self) -> list[Any]:
        """The value of each row, as an array gives them."""
        values: list[Any] = self.values.take(self.codes).tolist()
        return values

    def __getitem__(self, rows: slice | NDArray[Any]) -> Coded:
        return Coded(self.values, self.codes[rows])

    def __len__(self) -> int:
        return len(self.codes)


Vector: TypeAlias = NDArray[Any] | Coded
"""The values of one column."""


@dataclass(slots=True)
class LongTable:
    """A column for each field of a row class. Iterating makes the rows."""

    row: Any
    columns: Sequence[Vector]

    def __iter__(self) -> Iterator[Row]:
        values = [column.tolist() for column in self.columns]
        return iter(rows_from(self.row, zip(*values, strict=True)))

    def __len__(self) -> int:
        return len(self.columns[0])

    def only(self, rows: slice | NDArray[Any]) -> LongTable:
        """The rows in a span, at some positions, or where a mask is true."""
        return LongTable(self.row, [column[rows] for column in self.columns])

    def coded(self, field: str) -> Coded:
        """One column, with its different values."""
        if isinstance(column := self.columns[self.row._fields.index(field)], Coded):
            return column
        if column.dtype == object:
            return Coded.of(column.tolist())
        values, codes = np.unique(column, return_inverse=True)
        return Coded(values.astype(object), codes)

    def grouped(self, field: str) -> dict[Any, Iterable[Row]]:
        """The rows with each value of one column. They are not made until they are iterated."""
        column = self.coded(field)
        is_in_order = (column.codes[1:] >= column.codes[:-1]).all()
        table = self if is_in_order else self.only(column.codes.argsort(kind="stable"))
        stops = np.bincount(column.codes, minlength=len(column.values)).cumsum().tolist()
        spans = map(slice, [0, *stops], stops)
        return {value: _Part(table, span) for value, span in zip(column.values, spans, strict=True)}


@dataclass(slots=True)
class _Part:
    whole: LongTable
    span: slice

    def __iter__(self) -> Iterator[Row]:
        return iter(self.whole.only(self.span))
