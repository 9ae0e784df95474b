"""Every table of a report and of its run, as the workbook and the CSV files hold them."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from bradan.core.model.estimates import Caveat
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.reports import cells
from bradan.reports.document import Block, Document, Entry, Grid, Part, walk
from bradan.reports.wording import printable
from bradan.words.language import Language
from bradan.words.messages import Message

_EXACT = Message("From the stored run, unrounded.")
_TITLES = {
    "history": "river_history",
    "series": "series",
    "options": "catch_options",
    "fisheries": "fisheries",
}


def every_table(document: Document, *, for_programs: bool = False) -> list[tuple[Grid, bool]]:
    """Each table, and whether it is one that the pages print. The advice comes first.

    ``for_programs`` names the tables and their columns alike in every language.
    """
    printed = [(grid, True) for grid in _printed(document, for_programs)]
    stored = [(grid, False) for grid in _stored(document, document.run)] if document.run else []
    return [*stored[:1], *printed, *stored[1:]]


def _printed(document: Document, for_programs: bool) -> Iterator[Grid]:
    """The tables as they are printed. Those on the places' sheets are joined by title."""

    def grids(blocks: Sequence[Block]) -> Iterator[tuple[str, Grid]]:
        for within, grid in _grids(blocks, ""):
            yield within, grid.for_programs if for_programs else grid

    for part in document.parts:
        if part is not document.sheets:
            titled = (block for block in walk([part]) if isinstance(block, Grid) and block.title)
            yield from (grid for _, grid in grids(list(titled)))
    say = str if for_programs else document.language.text
    place, section = say(Message("Place")), say(Message("Section"))
    joined: dict[str, list[dict[str, Entry]]] = {}
    for sheet in document.places:
        for within, grid in grids(sheet.blocks):
            where = {place: cells.entry(sheet.title, ""), section: cells.entry(within, "")}
            rows = (where | dict(zip(grid.columns, row, strict=True)) for row in grid.rows)
            joined.setdefault(grid.title, []).extend(rows)
    for title, own in joined.items():
        if title and own:
            yield _joined(say(Message("{table}, by place", table=title)), own)


def _stored(document: Document, run: Run) -> Iterator[Grid]:
    """The advice, the run's other results and its methods' working, under the views' headings."""
    language = document.language
    advice = [
        (run.id, run.year, *each._replace(status=_status(document, each.status)))
        for each in run.advice
    ]
    yield _exact("advice", ["run_id", "year", *Advice._fields], advice, language)
    for name, title in _TITLES.items():
        table = run.table(name)
        if table.rows:
            yield _exact(title, table.columns, table.rows, language)
    for name in dict.fromkeys(row.name for row in run.details):
        working = run.detail(name)
        keys = _union(working)
        yield _exact(name, keys, ([row.get(key) for key in keys] for row in working), language)


def _status(document: Document, name: str) -> str:
    """The stored status, but in a translation, whose reader should meet no English."""
    return str(name) if document.language.is_english else document.badges[name].label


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
    return Grid(title, headings, _numeric(entries, len(headings)), entries)


def _union(rows: Iterable[Mapping[str, object]]) -> list[str]:
    """Every key, each placed after the one that it follows in its own row."""
    keys: list[str] = []
    for own in dict.fromkeys(tuple(row) for row in rows):
        for index, key in enumerate(own):
            if key not in keys:
                keys.insert(keys.index(own[index - 1]) + 1 if index else 0, key)
    return keys


def _exact(
    name: str, columns: Sequence[str], rows: Iterable[Sequence[Any]], language: Language
) -> Grid:
    entries = [[_entry(value, language) for value in row] for row in rows]
    headings, numeric = list(map(printable, columns)), _numeric(entries, len(columns))
    return Grid(printable(name), headings, numeric, entries, language.text(_EXACT))


def _entry(value: Any, language: Language) -> Entry:
    """A stored value in one cell. A number has no text, and so no fixed format."""
    if isinstance(value, Caveat):
        value = f"{language.text(value.kind)}: {language.text(value.text)}"
    elif isinstance(value, tuple | list):
        value = "; ".join(str(_entry(each, language).value) for each in value)
    elif isinstance(value, dict):
        value = json.dumps(value, ensure_ascii=False)
    if isinstance(value, str):
        return cells.entry(value, "", language)
    return Entry("", cells.plain(value))


def _numeric(rows: Sequence[Sequence[Entry]], width: int) -> list[bool]:
    return [any(cells.is_number(row[index].value) for row in rows) for index in range(width)]
