"""Every table of a report and of its run, as the workbook and the CSV files hold them."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from bradan.core.domain.stocks import Caveat
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.reports import cells
from bradan.reports.document import Block, Document, Entry, Grid, Part, walk
from bradan.reports.wording import printable

_EXACT = "From the stored run, unrounded."
_TITLES = {
    "history": "river_history",
    "series": "series",
    "options": "catch_options",
    "fisheries": "fisheries",
}


def advice_table(run: Run) -> Grid:
    """The advice, with the columns of the ``advice`` view."""
    rows = [(run.id, run.year, *advice) for advice in run.advice]
    return _exact("advice", ["run_id", "year", *Advice._fields], rows)


def report_tables(document: Document) -> Iterator[Grid]:
    """The tables as they are printed. Those on the places' sheets are joined by title."""
    for part in document.parts:
        if part is not document.sheets:
            yield from (block for block in walk([part]) if isinstance(block, Grid) and block.title)
    joined: dict[str, list[dict[str, Entry]]] = {}
    for sheet in document.places:
        for within, grid in _grids(sheet.blocks, ""):
            where = {"Place": _text(sheet.title), "Section": _text(within)}
            rows = (where | dict(zip(grid.columns, row, strict=True)) for row in grid.rows)
            joined.setdefault(grid.title, []).extend(rows)
    yield from (_joined(title, rows) for title, rows in joined.items() if title and rows)


def result_tables(run: Run) -> Iterator[Grid]:
    """The run's other results, and its methods' working."""
    for name, title in _TITLES.items():
        table = run.table(name)
        if table.rows:
            yield _exact(title, table.columns, table.rows)
    for name in dict.fromkeys(row.name for row in run.details):
        working = run.detail(name)
        keys = _union(working)
        yield _exact(name, keys, ([row.get(key) for key in keys] for row in working))


def _grids(blocks: Sequence[Block], within: str) -> Iterator[tuple[str, Grid]]:
    for block in blocks:
        if isinstance(block, Part):
            yield from _grids(block.blocks, block.title)
        elif isinstance(block, Grid):
            yield within, block


def _joined(title: str, rows: Sequence[Mapping[str, Entry]]) -> Grid:
    headings = [
        h for h in _union(rows) if any(row.get(h, cells.BLANK).value is not None for row in rows)
    ]
    entries = [[row.get(heading, cells.BLANK) for heading in headings] for row in rows]
    return Grid(f"{title}, by place", headings, _numeric(entries, len(headings)), entries)


def _union(rows: Iterable[Mapping[str, object]]) -> list[str]:
    """Every key, each placed after the one that it follows in its own row."""
    keys: list[str] = []
    for own in dict.fromkeys(tuple(row) for row in rows):
        for index, key in enumerate(own):
            if key not in keys:
                keys.insert(keys.index(own[index - 1]) + 1 if index else 0, key)
    return keys


def _exact(name: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Grid:
    entries = [[_entry(value) for value in row] for row in rows]
    headings = list(map(printable, columns))
    return Grid(printable(name), headings, _numeric(entries, len(columns)), entries, _EXACT)


def _entry(value: Any) -> Entry:
    """A stored value in one cell. A number has no text, and so no fixed format."""
    if isinstance(value, Caveat):
        return _text(f"{value.kind}: {value.text}")
    if isinstance(value, tuple | list):
        return _text("; ".join(str(_entry(each).value) for each in value))
    if isinstance(value, dict):
        return _text(json.dumps(value, ensure_ascii=False))
    return _text(value) if isinstance(value, str) else Entry("", cells.plain(value))


def _text(text: str) -> Entry:
    return cells.entry(text, "")


def _numeric(rows: Sequence[Sequence[Entry]], width: int) -> list[bool]:
    return [any(cells.is_number(row[index].value) for row in rows) for index in range(width)]
