"""The advice as one CSV file, and every table in a folder beside it."""

import csv
import io
from collections.abc import Iterable, Sequence

from bradan.core.model.content import Cell, Table
from bradan.reports.cells import rows_of
from bradan.reports.document import Document
from bradan.reports.wording import Names
from bradan.reports.writers import tables
from bradan.system.progress import Progress

_ENCODING = "utf-8-sig"
"""Without the byte order mark, Excel reads accents wrongly."""
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")  # noqa: RUF001


def render(document: Document, name: str, progress: Progress) -> dict[str, bytes]:
    """The files by their paths. The first table is also the main file."""
    folder, names = f"{name.removesuffix('.csv')}-tables", Names("contents")
    every = [table for table, _ in tables.every_table(document, for_programs=True)]
    notice = "; ".join(document.marks)
    named = {f"{names.new(table.title)}.csv": table for table in every}
    index = [[file, table.number, table.title, table.note] for file, table in named.items()]
    files = {
        file: _table(table, notice) for file, table in progress([*named.items()], "Writing tables")
    }
    files["contents.csv"] = encoded([["file", "number", "title", "note"], *index])
    main = next(iter(files.values()))
    return {name: main} | {f"{folder}/{file}": content for file, content in files.items()}


def _table(table: Table, notice: str) -> bytes:
    """The notice is a column, not a title row, so that it survives sorting and reads as data."""
    heading, mark = (["notice"], [notice]) if notice else ([], [])
    rows = ([*(entry.value for entry in row), *mark] for row in rows_of(table))
    return encoded([[*table.columns, *heading], *rows])


def encoded(rows: Iterable[Sequence[Cell]]) -> bytes:
    """Rows as a CSV file that Excel opens, and in which it runs nothing."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode(_ENCODING)


def _inert(cell: Cell) -> Cell:
    """Text that a spreadsheet would run as a formula gets an apostrophe first."""
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell[:1] == "\t"):
        return f"'{cell}"
    return cell
