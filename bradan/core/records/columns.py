"""Long tables held as columns, which are far quicker than rows to read and to send to a core."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, repeat
from typing import Any, TypeVar

from bradan.core.records.tables import Row

T = TypeVar("T", bound=tuple[Any, ...])


def rows_from(kind: type[T], values: Iterable[Iterable[Any]]) -> list[T]:
    """Named tuples from their values, with no call of Python code for each of a million."""
    return list(map(tuple.__new__, repeat(kind), values))


def columns_of(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Rows of one length as columns. Unlike ``zip(*rows)``, it visits each row only once."""
    cells, width = list(chain.from_iterable(rows)), len(rows[0]) if rows else 0
    return [cells[position::width] for position in range(width)]


@dataclass(slots=True)
class Columns:
    """A list of values for each field of a row class. Iterating makes the rows."""

    row: Any
    values: list[list[Any]]

    def __iter__(self) -> Iterator[Row]:
        return iter(rows_from(self.row, zip(*self.values, strict=True)))

    def __len__(self) -> int:
        return len(self.values[0])

    def grouped(self, field: str) -> dict[Any, Iterable[Row]]:
        """The rows with each value of one column. They are not made until they are iterated."""
        spans: dict[Any, list[slice]] = {}
        stop = 0
        for value, run in groupby(self.column(field)):
            start, stop = stop, stop + len(list(run))
            spans.setdefault(value, []).append(slice(start, stop))
        return {value: _Part(self, own) for value, own in spans.items()}

    def column(self, field: str) -> list[Any]:
        """The values of one field."""
        position: int = self.row._fields.index(field)
        return self.values[position]


@dataclass(slots=True)
class _Part:
    whole: Columns
    spans: list[slice]

    def __iter__(self) -> Iterator[Row]:
        for span in self.spans:
            yield from Columns(self.whole.row, [each[span] for each in self.whole.values])
