"""What the file reader hands to the database."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bradan.core.records.tables import InputTable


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
    columns: dict[str, list[Any]]
    sources: list[Source]


@dataclass(frozen=True)
class Intake:
    """Everything read from a data folder.

    ``notes`` say what was skipped or interpreted; ``warnings`` point at implausible values.
    """

    batches: list[Batch]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
