"""Finding a sheet's header among its titles and notes, and the delimiter that shows it."""

from dataclasses import dataclass
from itertools import islice

from bradan.core.settings.mapping import FileMapping
from bradan.storage.reading import limits
from bradan.storage.reading.cells.text import Line, is_empty
from bradan.storage.reading.files.sheets import Grid
from bradan.storage.reading.findings import RefusalError
from bradan.storage.reading.headers.layout import Layout
from bradan.storage.reading.headers.matching import HeaderMatcher
from bradan.storage.reading.rows.selection import is_note

_ROWS_SEARCHED = 30


@dataclass(frozen=True)
class Header:
    """A sheet's header: its row, what it says, and the title rows above it."""

    row: int
    layout: Layout
    delimiter: str
    titles: list[Line]


def find_header(grid: Grid, matcher: HeaderMatcher, mapping: FileMapping) -> Header | None:
    """The row that names the most of the table's columns, or None if the sheet is empty."""
    candidates: list[Header] = []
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
                candidates.append(Header(number, matcher.lay(cells), delimiter, above.copy()))
                above.append((number, cells))
        except RefusalError as refusal:
            refusals.append(refusal)
    best = max(candidates, key=lambda header: header.layout.rank, default=None)
    if refusals and not (best and best.layout.found):
        raise refusals[0]
    return best
