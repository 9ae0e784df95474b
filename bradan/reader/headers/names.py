"""Recognising a table's columns by their headers."""

import re
from typing import NamedTuple

from bradan.core.records.tables import Column, InputTable
from bradan.reader.cells import units
from bradan.reader.cells.text import Cell, header_key, words

_NUMBER_OF = re.compile(
    r"^(?:number|no)(?:of)?(?:fish)?(?=killed|kept|retained|released|returned|counted)"
)


class Match(NamedTuple):
    """The column that a header means.

    ``factor`` converts to its unit, and is None if the header leaves that open. ``exact`` is
    true of the column's own name, which outranks a synonym.
    """

    column: str
    factor: float | None
    exact: bool


class ColumnNames:
    """Every header that means a column of one table: name or synonym, with or without a unit."""

    def __init__(self, table: InputTable) -> None:
        self._matches: dict[str, Match] = {}
        self._stems: dict[str, list[str]] = {}
        for column in table.columns:
            stems = self._stems[column.name] = _stems(column)
            unstated = None if units.has_rivals(column) else 1.0
            for stem in stems:
                self._matches.setdefault(stem, Match(column.name, unstated, exact=False))
            for stem in stems:
                for unit, factor in units.of(column).items():
                    self._matches[stem + unit] = Match(column.name, factor, exact=False)
            if column.unit == "kg":  # a logbook's "lb" needs no more, nor may its "oz" be lost
                for unit in ("kg", "kgs", "lb", "lbs", "pounds", "oz", "ozs", "ounces"):
                    match = Match(column.name, units.factor(unit, column), exact=False)
                    self._matches.setdefault(unit, match)
        for name in table.names:
            self._matches[header_key(name)] = Match(name, 1.0, exact=True)

    def match(self, header: Cell) -> Match | None:
        """The column that a header means, if any."""
        key = header_key(header)
        return self._matches.get(key) or self._matches.get(_NUMBER_OF.sub("", key) or key)

    def stems(self, column: str) -> list[str]:
        """The keys of a column's name and synonyms."""
        return self._stems[column]


def factor_in(header: Cell, column: Column) -> float | None:
    """The factor for a header that a mapping names, from any unit that it ends with."""
    stated = units.factor(words(header)[-1], column) if words(header) else None
    return stated or (None if units.has_rivals(column) else 1.0)


def _stems(column: Column) -> list[str]:
    """``weight_kg`` is also ``weight``, to which any unit of mass may be added."""
    unit = header_key(column.unit or "")
    keys = (header_key(name) for name in (column.name, *column.synonyms))
    return [key.removesuffix(unit) or key for key in keys]
