"""Finding a sheet's header among its titles and notes, and the delimiter that shows it."""

from dataclasses import dataclass
from itertools import islice

from bradan.core.settings.mapping import FileMapping
from bradan.storage.reading import limits
from bradan.storage.reading.findings import RefusalError
from bradan.storage.reading.layout import Layout
from bradan.storage.reading.rows import is_note
from bradan.storage.reading.sheets import Grid
from bradan.storage.reading.surveyor import Surveyor
from bradan.storage.reading.words import Line, is_empty

_ROWS_SEARCHED = 30


@dataclass(frozen=True)
class Heading:
    """A sheet's header: its row, what it says, and the title rows above it."""

    row: int
    layout: Layout
    delimiter: str
    titles: list[Line]


def find_heading(grid: Grid, surveyor: Surveyor, mapping: FileMapping) -> Heading | None:
    """The row that names the most of the table's columns, or None if the sheet is empty."""
    headings: list[Heading] = []
    refusals: list[RefusalError] = []
    for delimiter in grid.delimiters:
        filled = (
            (number, cells)
            for number, cells in grid.lines(delimiter)
            if number >= (mapping.header_row or 0)
            and number not in mapping.skip_rows
            and not all(map(is_empty, cells))
            and (number == mapping.header_row or not is_note(cells))
        )
        above: list[Line] = []
        try:
            for number, cells in islice(filled, 1 if mapping.header_row else _ROWS_SEARCHED):
                limits.check_extent(number, len(cells))
                headings.append(Heading(number, surveyor.lay(cells), delimiter, above.copy()))
                above.append((number, cells))
        except RefusalError as refusal:
            refusals.append(refusal)
    best = max(headings, key=lambda heading: heading.layout.rank, default=None)
    if refusals and not (best and best.layout.found):
        raise refusals[0]
    return best
