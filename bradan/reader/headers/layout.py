"""What a row of headers says about the shape of a sheet, long or wide."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from bradan.reader.cells.text import Cell, header_key, is_empty, shown, text_of
from bradan.reader.findings import setting


class Stacked(str):
    """A header that was joined from the labels of several rows."""

    labels: tuple[Cell, ...] = ()


def labels_of(header: Cell) -> tuple[Cell, ...]:
    """All that a mapping may call a header: itself, or any label that it was joined from."""
    return (header, *header.labels) if isinstance(header, Stacked) else (header,)


@dataclass
class Layout:
    """Where a table's columns lie in a sheet. Positions count from 0.

    Attributes:
        shared: The position of each column that a row has once.
        across: In a wide table, the columns whose values head the others.
        strips: For each set of those values, the positions of the columns under it.
        stated: The values that a header states, as ``CL (eggs)`` states a unit.
        factors: What converts each column to its unit, or None where nothing says.
        ounces: For a weight in pounds, the position of its ounces.
        ids: For a column that names rivers, the position of their ids.
        totalled: The strip for ``all`` is a total, to be read only where a sea age is missing.
        unused: The positions that nothing reads.
        second: The position of each column's second header, if it has one.
        lacking: The required columns that are nowhere.
    """

    headers: Sequence[Cell]
    shared: dict[str, int] = field(default_factory=dict)
    across: tuple[str, ...] = ()
    strips: dict[tuple[Cell, ...], dict[str, int]] = field(default_factory=dict)
    stated: dict[str, str] = field(default_factory=dict)
    factors: dict[str, float | None] = field(default_factory=dict)
    ounces: dict[str, int] = field(default_factory=dict)
    ids: dict[str, int] = field(default_factory=dict)
    totalled: bool = False
    unused: list[int] = field(default_factory=list)
    second: dict[str, int] = field(default_factory=dict)
    lacking: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        """Whether it supplies all that the table needs."""
        return not self.lacking and bool(self.found)

    @property
    def rank(self) -> tuple[bool, int, int]:
        """Higher for a row that is more surely the header."""
        named = sum(not is_empty(self.headers[position]) for position in self.shared.values())
        return self.is_complete, named, len(self.strips)

    @property
    def under(self) -> set[str]:
        """The columns that the cells of a wide table fill."""
        return {name for strip in self.strips.values() for name in strip}

    @property
    def found(self) -> set[str]:
        """The columns that the sheet supplies."""
        return {*self.shared, *self.under, *self.across, *self.stated}

    @property
    def read(self) -> dict[int, str]:
        """The column that each position goes to."""
        groups = (self.shared, self.ounces, self.ids, *self.strips.values())
        return {at: name for group in groups for name, at in group.items()}

    def position(self, header: str) -> int | None:
        """Where a header is, by its exact text, or else by its words or one of its labels."""
        exact, by_words, by_label = self._index
        key = header_key(header)
        if text_of(header) in exact:
            return exact[text_of(header)]
        labelled = by_label.get(key, [])
        return by_words.get(key, labelled[0] if len(labelled) == 1 else None) if key else None

    @cached_property
    def _index(self) -> tuple[dict[str, int], dict[str, int], dict[str, list[int]]]:
        exact: dict[str, int] = {}
        by_words: dict[str, int] = {}
        by_label: dict[str, list[int]] = {}
        for position, cell in enumerate(self.headers):
            exact.setdefault(text_of(cell), position)
            by_words.setdefault(header_key(cell), position)
            for label in labels_of(cell)[1:]:
                by_label.setdefault(header_key(label), []).append(position)
        return exact, by_words, by_label

    def clash(self, first: int, second: int, name: str, settled_by: str) -> None:
        """Record that the headers in two positions mean the same column."""
        one, other = (f"column {at + 1} ({shown(self.headers[at])})" for at in (first, second))
        fix = setting(settled_by)
        self.faults.append(f"{one} and {other} both give {name}. Remove one. {fix}")
