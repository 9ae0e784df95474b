"""Tables of results for notebooks. Neither pandas nor Polars is needed until it is asked for."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from bradan.system.errors import BradanError, suggestion

_SHOWN = 20


@dataclass(frozen=True, repr=False)
class Rows:
    """A table of plain values, in which None means that there is no value.

    Iterating gives a tuple for each row.
    """

    columns: tuple[str, ...]
    rows: Sequence[tuple[Any, ...]]

    @classmethod
    def of(cls, records: Iterable[Mapping[str, Any]]) -> Rows:
        """A table from dictionaries, with every column that any of them has."""
        given = list(records)
        columns = tuple(dict.fromkeys(name for record in given for name in record))
        return cls(columns, [tuple(map(record.get, columns)) for record in given])

    def column(self, name: str) -> list[Any]:
        """The values of one column."""
        if name not in self.columns:
            raise BradanError(f'There is no column "{name}". {suggestion(name, self.columns)}')
        position = self.columns.index(name)
        return [row[position] for row in self.rows]

    def to_dicts(self) -> list[dict[str, Any]]:
        """A dictionary for each row."""
        names = self._distinct()
        return [dict(zip(names, row, strict=True)) for row in self.rows]

    def to_pandas(self) -> Any:
        """A pandas DataFrame. Whole numbers stay whole where some are missing."""
        pandas = _library("pandas")
        return pandas.DataFrame(
            {
                name: pandas.Series(values, dtype=_nullable(values))
                for name, values in self._by_column().items()
            }
        )

    def to_polars(self) -> Any:
        """A Polars DataFrame."""
        polars = _library("polars")
        return polars.DataFrame(
            [polars.Series(name, each, strict=False) for name, each in self._by_column().items()]
        )

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: int) -> tuple[Any, ...]:
        return self.rows[position]

    def __repr__(self) -> str:
        return f"<{len(self):,} rows of {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Iterable[object]) -> str:
            texts = ("" if cell is None else html.escape(str(cell)) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

        body = "".join(line("td", row) for row in self.rows[:_SHOWN])
        caption = f"<caption>{min(len(self), _SHOWN)} of {len(self):,} rows</caption>"
        return f"<table>{caption}{line('th', self.columns)}{body}</table>"

    def _distinct(self) -> list[str]:
        """The names with repeats numbered, since a join may give two columns one name."""
        names: list[str] = []
        for column in self.columns:
            name, count = column, 1
            while name in names:
                count += 1
                name = f"{column}_{count}"
            names.append(name)
        return names

    def _by_column(self) -> dict[str, list[Any]]:
        return {
            name: [_frame_cell(row[position]) for row in self.rows]
            for position, name in enumerate(self._distinct())
        }


def _frame_cell(value: Any) -> Any:
    """A value for a frame, in which a tuple is a list and a named tuple is a dictionary."""
    if not isinstance(value, tuple):
        return value
    return value._asdict() if hasattr(value, "_asdict") else list(map(_frame_cell, value))


def _nullable(values: list[Any]) -> str | None:
    kinds = set(map(type, values))
    if kinds == {int, type(None)}:
        return "Int64"
    return "boolean" if kinds == {bool, type(None)} else None


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise BradanError(f"This needs {name}. Install it with: pip install {name}") from None
