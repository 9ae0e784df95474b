"""Every table of a report and of its run, as the workbook and the CSV files hold them."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from bradan.core.model.content import Block, Section, Table
from bradan.core.model.estimates import Caveat
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.reports import cells
from bradan.reports.cells import WrittenCell, WrittenHeading
from bradan.reports.document import Document, walk
from bradan.reports.wording import printable
from bradan.words.language import Language
from bradan.words.messages import Message

_EXACT = Message("From the stored run, unrounded.")
_TITLES = {
    "history": "river_history",
    "series": "series",
    "options": "catch_options",
    "fisheries": "fisheries",
    "quotas": "quotas",
}


def every_table(document: Document, *, for_programs: bool = False) -> list[tuple[Table, bool]]:
    """Each table, and whether it is one that the pages print. The advice comes first.

    ``for_programs`` names the tables and their columns alike in every language.
    """
    printed = [(table, True) for table in _printed(document, for_programs)]
    stored = [(table, False) for table in _stored(document, document.run)] if document.run else []
    return [*stored[:1], *printed, *stored[1:]]


def _printed(document: Document, for_programs: bool) -> Iterator[Table]:
    """The tables as they are printed. Those on the places' sheets are joined by title."""
    for part in document.parts:
        if part is not document.sheets:
            for block in walk([part]):
                if isinstance(block, Table) and block.title:
                    yield _in_english(block) if for_programs else block
    say = str if for_programs else document.language.text
    place, section = say(Message("Place")), say(Message("Section"))
    joined: dict[str, list[dict[str, WrittenCell]]] = {}
    for sheet in document.places:
        for within, shown in _by_section(sheet.blocks, ""):
            table = _in_english(shown) if for_programs else shown
            where = {place: cells.written(sheet.title, ""), section: cells.written(within, "")}
            rows = (
                where | dict(zip(table.columns, row, strict=True)) for row in cells.rows_of(table)
            )
            joined.setdefault(table.title, []).extend(rows)
    for title, own in joined.items():
        if title and own:
            yield _joined(say(Message("{table}, by place", table=title)), own)


def _in_english(table: Table) -> Table:
    """A table under the title and headings that CSV files give it."""
    headings = [heading.name for heading in cells.headings_of(table)]
    return replace(table, title=table.name, columns=_headings(headings, cells.rows_of(table)))


def _stored(document: Document, run: Run) -> Iterator[Table]:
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


def _by_section(blocks: Sequence[Block], within: str) -> Iterator[tuple[str, Table]]:
    """Each table, after the title of the section that it is in."""
    for block in blocks:
        if isinstance(block, Section):
            yield from _by_section(block.blocks, block.title)
        elif isinstance(block, Table):
            yield within, block


def _joined(title: str, rows: Sequence[Mapping[str, WrittenCell]]) -> Table:
    headings = [
        h for h in _union(rows) if any(row.get(h, cells.BLANK).value is not None for row in rows)
    ]
    entries = [[row.get(heading, cells.BLANK) for heading in headings] for row in rows]
    return Table(title, _headings(headings, entries), entries)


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
) -> Table:
    entries = [[_entry(value, language) for value in row] for row in rows]
    headings = _headings(list(map(printable, columns)), entries)
    return Table(printable(name), headings, entries, note=language.text(_EXACT))


def _entry(value: Any, language: Language) -> WrittenCell:
    """A stored value in one cell. A number has no text, and so no fixed format."""
    if isinstance(value, Caveat):
        value = f"{language.text(value.kind)}: {language.text(value.text)}"
    elif isinstance(value, tuple | list):
        value = "; ".join(str(_entry(each, language).value) for each in value)
    elif isinstance(value, dict):
        value = json.dumps(value, ensure_ascii=False)
    if isinstance(value, str):
        return cells.written(value, "", language)
    return WrittenCell("", cells.plain(value))


def _headings(names: Sequence[str], rows: Sequence[Sequence[WrittenCell]]) -> list[WrittenHeading]:
    return [
        WrittenHeading(name, name, numeric=any(cells.is_number(row[index].value) for row in rows))
        for index, name in enumerate(names)
    ]
