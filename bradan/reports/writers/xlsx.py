"""An Excel workbook: a summary with links, then a sheet for every table."""

import io
import re
import textwrap
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from bradan.core.model.content import Paragraph, Section, Table
from bradan.reports import cells
from bradan.reports.cells import WrittenCell
from bradan.reports.document import Document, walk
from bradan.reports.wording import printable
from bradan.reports.writers import tables
from bradan.system.progress import Progress
from bradan.words.messages import Message

_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_LONGEST_NAME = 31
_GREY, _ALERT = "#59646e", "#a8322d"
_WIDE = 110
"""The width of the summary's column, in characters."""
_TALLEST_ROW = 409
"""Excel's limit, in points."""
_MOST_LINES = 25


def render(document: Document, _templates: Sequence[Path], progress: Progress) -> bytes:
    """The ``.xlsx`` file."""
    file, every = io.BytesIO(), tables.every_table(document)
    cover, *names = _sheet_names([document.summary.title, *(table.title for table, _ in every)])
    with xlsxwriter.Workbook(file, _OPTIONS) as book:
        author = printable(document.look.publisher or "")
        book.set_properties(
            {"title": document.title, "author": author, "created": document.created}
        )
        writer = _Writer(book, document)
        writer.cover(cover, dict(zip(names, (table for table, _ in every), strict=True)))
        for name, (table, is_printed) in progress(
            [*zip(names, every, strict=True)], "Writing tables"
        ):
            writer.table(name, table, is_printed=is_printed)
    return file.getvalue()


class _Writer:
    def __init__(self, book: Any, document: Document) -> None:
        self._book, self._document = book, document
        self._style = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        self._marks = " · ".join(document.marks)

    def cover(self, name: str, every: dict[str, Table]) -> None:
        document, sheet = self._document, self._sheet(name)
        accent = document.look.colour
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, _WIDE)
        heading = {"font_size": 13, "font_color": accent, "bottom": 1, "valign": "bottom"}
        lines: list[tuple[str, dict[str, Any]]] = [
            (document.title, {"font_size": 20, "font_color": accent}),
            (document.subtitle, {"font_size": 13, "font_color": _GREY}),
            (self._marks, {"bold": True, "font_color": _ALERT}),
        ]
        for block in walk([document.summary]):
            if isinstance(block, Section):
                lines.append((block.title, heading))
            elif isinstance(block, Paragraph):
                lines += [(piece, {}) for piece in _pieces(block.text)]
        lines.append((document.label(Message("Contents")), heading))
        for row, (text, style) in enumerate(lines):
            size = style.get("font_size", 11)
            depth = 2 if style is heading else 1 + len(text) * size // (11 * _WIDE)
            sheet.set_row(row, min(1.4 * size * depth, _TALLEST_ROW))
            sheet.write_string(row, 0, text, self._style(text_wrap=True, **style))
        for row, (target, table) in enumerate(every.items(), len(lines)):
            sheet.write_url(row, 0, f"internal:'{target}'!A1", string=_heading(table))

    def table(self, name: str, table: Table, *, is_printed: bool) -> None:
        """A printed table has its title above it. A stored one starts with its header, for code."""
        sheet, accent = self._sheet(name), self._document.look.colour
        columns, rows = list(cells.headings_of(table)), cells.rows_of(table)
        top = 3 if is_printed else 0
        if is_printed:
            sheet.write_string(0, 0, _heading(table), self._style(font_size=13, font_color=accent))
            sheet.write_string(1, 0, table.note, self._style(font_color=_GREY))
            sheet.write_string(2, 0, self._marks, self._style(bold=True, font_color=_ALERT))
        elif self._marks:
            columns.append(cells.WrittenHeading("notice", "notice", numeric=False))
            rows = [[*row, WrittenCell(self._marks, self._marks)] for row in rows]
        for index, heading in enumerate(columns):
            side = "right" if heading.numeric else "left"
            style = self._style(bold=True, font_color="white", bg_color=accent, align=side)
            sheet.write_string(top, index, heading, style)
            longest = max((len(row[index]) for row in rows[:500]), default=0)
            sheet.set_column(index, index, min(max(len(heading) + 3, longest + 2, 10), 70))
        for number, row in enumerate(rows, top + 1):
            for index, entry in enumerate(row):
                self._cell(sheet, number, index, entry)
        sheet.set_row(top, 30)  # so that the filters' buttons sit below the headings
        sheet.freeze_panes(top + 1, 0)
        sheet.autofilter(top, 0, top + len(rows), len(columns) - 1)
        sheet.repeat_rows(top)

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9 if self._document.look.paper == "a4" else 1)
        sheet.fit_to_pages(1, 0)
        sheet.set_header(f"&R{self._marks[:120].replace('&', '&&')}")
        return sheet

    def _cell(self, sheet: Any, row: int, column: int, entry: WrittenCell) -> None:
        if isinstance(entry.value, str):
            tone = {"font_color": entry.badge.colour, "bold": True} if entry.badge else {}
            sheet.write_string(row, column, entry.value, self._style(**tone))
        elif cells.is_number(entry.value):
            style = self._style(num_format=_like(entry.specification))
            sheet.write_number(row, column, entry.value, style)
        elif entry.value is not None:
            sheet.write_boolean(row, column, entry.value)


def _pieces(text: str) -> list[str]:
    """A paragraph, cut between words into pieces that each fit the tallest row."""
    return textwrap.wrap(
        text, _MOST_LINES * _WIDE, replace_whitespace=False, break_on_hyphens=False
    )


def _heading(table: Table) -> str:
    return f"{table.number}. {table.title}" if table.number else table.title


@cache
def _like(specification: str) -> str:
    """The Excel format that shows a number as a Python format specification does."""
    shape = re.fullmatch(r"(\+?)(,?)(?:\.(\d+)([f%])|d)", specification)
    if not shape:
        return "General"
    sign, comma, decimals, kind = shape.groups("")
    fraction = f".{'0' * int(decimals)}" if decimals.strip("0") else ""
    digits = f"{'#,##0' if comma else '0'}{fraction}{'%' if kind == '%' else ''}"
    return f"+{digits};-{digits}" if sign else digits


def _sheet_names(titles: Sequence[str]) -> Iterator[str]:
    """Names that Excel allows: short, unlike one another, and without its reserved signs."""
    taken = {"history"}
    for title in titles:
        stem = " ".join(re.sub(r"[\[\]:*?/\\'!#]", " ", title).split()) or "Table"
        name, repeat = stem[:_LONGEST_NAME].strip(), 1
        while name.casefold() in taken:
            repeat += 1
            name = f"{stem[: _LONGEST_NAME - 5].strip()} ({repeat})"
        taken.add(name.casefold())
        yield name
