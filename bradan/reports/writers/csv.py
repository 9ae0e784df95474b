"""The advice as one CSV file, and every table in a folder beside it."""

import csv
import io
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from bradan.core.domain.content import Cell
from bradan.core.files import replacing
from bradan.reports.document import Document, Grid
from bradan.reports.wording import Names
from bradan.reports.writers import tables

_ENCODING = "utf-8-sig"
"""Without the byte order mark, Excel reads accents wrongly."""
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")  # noqa: RUF001


def write(document: Document, path: Path) -> None:
    """Write the files, and remove those of an earlier report's tables that this one lacks."""
    folder, names, run = path.with_name(f"{path.stem}-tables"), Names("contents"), document.run
    advice = tables.advice_table(run)
    grids = [advice, *tables.report_tables(document), *tables.result_tables(run)]
    named = {f"{names.new(grid.title)}.csv": grid for grid in grids}
    notice = "; ".join(document.marks)
    files = {folder / name: _table(grid, notice) for name, grid in named.items()}
    index = [[name, grid.number, grid.title, grid.note] for name, grid in named.items()]
    files[folder / "contents.csv"] = _encoded([["file", "number", "title", "note"], *index])
    stale = _listed(folder / "contents.csv") - named.keys()
    # No file takes its name until all are written, so a failure leaves the last set whole.
    with ExitStack() as pending:
        for target, content in ({path: _table(advice, notice)} | files).items():
            pending.enter_context(replacing(target)).write_bytes(content)
    for old in folder.glob("*.csv"):
        if old.name in stale:
            with suppress(OSError):
                old.unlink()


def _listed(contents: Path) -> set[str]:
    with suppress(OSError, ValueError, csv.Error), contents.open(encoding=_ENCODING) as file:
        return {row[0] for row in csv.reader(file) if row}
    return set()


def _table(grid: Grid, notice: str) -> bytes:
    """The notice is a column, not a title row, so that it survives sorting and reads as data."""
    heading, mark = (["notice"], [notice]) if notice else ([], [])
    rows = ([*(entry.value for entry in row), *mark] for row in grid.rows)
    return _encoded([[*grid.columns, *heading], *rows])


def _encoded(rows: Iterable[Sequence[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode(_ENCODING)


def _inert(cell: Cell) -> Cell:
    """Text that a spreadsheet would run as a formula gets an apostrophe first."""
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell[:1] == "\t"):
        return f"'{cell}"
    return cell
