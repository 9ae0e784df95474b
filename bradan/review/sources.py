"""The input rows behind a stock's advice, each with its file and row."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import InputTable, Row
from bradan.core.results.run import Run
from bradan.review.revisions import year_of
from bradan.review.wording import shown, spans

MOST_ROWS = 160
"""A longer table, such as a logbook, is shown as the ranges of rows in each file."""

_MOST_COLUMNS = 9


def input_section(run: Run, stock: Stock) -> Section:
    """A table for each input table that has rows for the stock, or rows for every stock."""
    blocks: list[Paragraph | Table] = list(_tables(run, stock))
    if not blocks:
        blocks.append(Paragraph("It has no input rows of its own."))
    blocks += _doubted_rows(run, stock)
    parts = dict.fromkeys(a.river for a in run.advice if a.district == stock.place)
    if names := ", ".join(name for name in parts if name != stock.place):
        blocks.append(Paragraph(f"Its parts include {names}. Explain each to see its rows."))
    return Section("Input rows", blocks)


def common_inputs(run: Run) -> Iterator[Table]:
    """A table for each input table that has rows and belongs to no place."""
    return _tables(run, None)


def upright(table: Table) -> Table:
    """A single row that is too wide for a terminal, stood on end."""
    if len(table.rows) != 1 or len(table.columns) <= _MOST_COLUMNS:
        return table
    rows = list(zip(table.columns, map(shown, table.rows[0]), strict=True))
    return Table(table.title, ("Column", "Value"), rows)


def _tables(run: Run, stock: Stock | None) -> Iterator[Table]:
    """Rows of both sea ages are shown, since one may be forecast from the other."""
    for table in run.records.tables.values():
        is_placed = table.place in table.names
        if table.name.endswith(READING_NOTES.name) or (is_placed and stock is None):
            continue  # The notes have a table of their own.
        if is_placed and stock:
            rows = run.records.rows(table.name, stock.place)
        else:
            rows = run.records.table(table.name)
        if rows:
            title = table.name if is_placed else f"{table.name} (common to all stocks)"
            yield (_in_full if len(rows) <= MOST_ROWS else _by_file)(title, table, rows)


def _doubted_rows(run: Run, stock: Stock) -> Iterator[Table]:
    """The file and row behind each warning from reading, which itself names only the table."""
    cells: list[list[Cell]] = [
        [note.source_file, note.source_row, note.text]
        for name in run.records.tables
        if name.endswith(READING_NOTES.name) and "input_table" in run.records.tables[name].names
        for note in run.records.rows(name, stock.place)
    ]
    if cells:
        columns = ("File", "Row", "Warning")
        yield Table("Where the warnings arose", columns, cells, formats={"Row": "d"})


def _in_full(title: str, table: InputTable, rows: Sequence[Row]) -> Table:
    names = [
        column.name
        for column in table.columns
        if column.name != table.place
        and any(getattr(row, column.name) not in (None, "all", "fish") for row in rows)
    ]
    cells = [
        [*(_cell(getattr(row, name)) for name in names), row.source_file, row.source_row]
        for row in rows
    ]
    # Values appear as they were entered: no rounding, and no comma in a year.
    formats = {column.name: ".10g" for column in table.columns if column.kind in ("year", "number")}
    return upright(Table(title, [*names, "File", "Row"], cells, formats=formats | {"Row": "d"}))


def _by_file(title: str, table: InputTable, rows: Sequence[Row]) -> Table:
    files = defaultdict(list)
    for row in rows:
        files[row.source_file].append(row)
    cells: list[list[Cell]] = [
        [
            file,
            len(own),
            spans(row.source_row for row in own if row.source_row),
            spans(year for row in own if (year := year_of(table, row))),
        ]
        for file, own in files.items()
    ]
    note = f'Too many to list. See each with: bradan sql "SELECT * FROM {table.name}".'
    return Table(title, ("File", "Records", "Rows", "Years"), cells, note=note)


def _cell(value: object) -> Cell:
    return value if isinstance(value, str | int | float | None) else shown(value)
