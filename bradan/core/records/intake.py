"""What the file reader hands to the database."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple, TypeAlias

from bradan.core.records.tables import InputTable, Row

Columns: TypeAlias = dict[str, list[Any]]


class Source(NamedTuple):
    """A file, or one sheet of it, that was read into a table, even if it had no rows."""

    name: str
    """As messages show it and as ``source_file`` holds it: ``data/all.xlsx [counts]``."""
    sha256: str
    rows: int


@dataclass(frozen=True)
class Batch:
    """The checked rows of one table, from all its sources.

    ``columns`` has a list of plain Python values for every declared column, with defaults
    filled in, and for ``source_file`` and ``source_row``.
    """

    table: InputTable
    columns: Columns
    sources: list[Source]

    def rows(self) -> Iterator[Row]:
        """The records as the table's rows."""
        names = (*self.table.names, "source_file", "source_row")
        return map(self.table.row, *(self.columns[name] for name in names))


def remove(columns: Columns, indices: Collection[int]) -> None:
    """Take some records out of columns of values."""
    if unwanted := set(indices):
        wanted = [index not in unwanted for index in range(len(columns["source_row"]))]
        for name, values in columns.items():
            columns[name] = list(compress(values, wanted))


@dataclass(frozen=True)
class Intake:
    """Everything read from a data folder.

    Attributes:
        notes: What was skipped or interpreted.
        warnings: What was left out, or cannot be used as it stands.
        about_records: The tables that reading itself fills: ``reading_notes`` and ``questions``.
        places: For each table of places, gives the present name of any name that it knows.
    """

    batches: list[Batch]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    about_records: list[Batch] = field(default_factory=list)
    places: Mapping[str, Callable[[str], str | None]] = field(default_factory=dict)
