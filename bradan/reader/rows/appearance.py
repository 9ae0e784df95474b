"""Reading rows as they look: a merged cell fills its range, and a comma may be part of a name."""

from collections import defaultdict
from collections.abc import Iterable

from bradan.core.records.tables import Column
from bradan.reader.cells.text import MERGED, Cell, Lines, is_blank, is_empty, is_figure
from bradan.reader.files.discovery import Job
from bradan.reader.files.sheets import Grid
from bradan.reader.findings import RefusalError
from bradan.reader.headers.search import Header


def lines_under(job: Job, grid: Grid, header: Header) -> Lines:
    """The rows below the header."""
    lines = grid.lines(header.delimiter)
    if header.delimiter == "," and len(header.layout.headers) == 1:
        lines = _one_column(grid.as_written())
    elif grid.markup.merged:
        lines = _unmerged(job, grid, header)
    return ((number, cells) for number, cells in lines if number > header.row)


def hidden_among(spans: Iterable[range], last: int) -> set[int]:
    """The numbers up to the last that lie in any of some spans."""
    hidden: set[int] = set()
    reached = 0
    for span in sorted(spans, key=lambda span: span.start):
        hidden.update(range(max(span.start, reached), min(span.stop, last + 1)))
        reached = max(reached, span.stop)
    return hidden


def split_names(job: Job, grid: Grid, header: Header) -> set[int]:
    """The rows of a list of places that seem to be cut in two, as ``Suir, Clodiagh`` would be.

    They have a space after the name's comma, where the header and most other rows have none.
    """
    after = header.layout.shared.get(job.table.place, len(header.layout.headers)) + 1
    if header.delimiter != "," or not job.table.lists_places or after >= len(header.layout.headers):
        return set()
    try:
        cells = {number: str(row[after]) for number, row in grid.as_written() if row[after:]}
    except RefusalError:
        return set()
    filled = {n: cell for n, cell in cells.items() if n >= header.row and not is_empty(cell)}
    spaced = {n for n, cell in filled.items() if cell[0] == " " and not is_figure(cell)}
    return spaced if header.row not in spaced and len(spaced) * 2 <= len(filled) else set()


def _one_column(lines: Lines) -> Lines:
    """In a list with one column, a comma and a space are punctuation."""
    for number, cells in lines:
        parts = [str(cell) for cell in cells]
        is_prose = len(parts) > 1 and all(part[:1] == " " and part.strip() for part in parts[1:])
        yield number, [",".join(parts)] if is_prose else cells


def _unmerged(job: Job, grid: Grid, header: Header) -> Lines:
    rows = dict(grid.lines(header.delimiter))
    width = len(header.layout.headers)
    columns = dict(zip(job.table.names, job.table.columns, strict=True))
    counted = {at for at, name in header.layout.read.items() if _is_amount(columns[name], job)}
    filled: dict[int, dict[int, Cell]] = defaultdict(dict)
    room = len(rows) * width
    for down, along in grid.markup.merged:
        top, left = down.start, along.start - 1
        if top <= header.row or top not in rows or left >= len(rows[top]):
            continue
        value, across = rows[top][left], range(left, min(along.stop - 1, width))
        if not is_figure(value) and not is_blank(value):
            across = across[:1]  # a remark or a label, which belongs to its first column
        for number in range(top, min(down.stop, len(rows) + 1)):
            if (room := room - len(across)) < 0:
                raise RefusalError("its merged cells overlap. Unmerge them.", top)
            for at in across:
                is_shared = at in counted and not is_blank(value) and (number, at) != (top, left)
                filled[number][at] = MERGED if is_shared else value
    for number, cells in rows.items():
        if number in filled and not all(map(is_empty, cells)):
            yield number, [filled[number].get(at, cell) for at, cell in enumerate(cells)]
        else:
            yield number, cells


def _is_amount(column: Column, job: Job) -> bool:
    """Whether a column's figures would be counted twice if they were repeated."""
    if column.name in (*job.table.key, *job.mapping.fill_down):
        return False
    is_measured = column.kind == "number" and column.maximum is None
    is_total = column.name == job.table.value or job.table.lists_places
    return column.kind == "integer" or (is_measured and is_total)
