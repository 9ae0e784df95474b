"""The sheets of an xls workbook, read with xlrd, which tells an error cell from an empty one."""

import io
import struct
from itertools import pairwise
from typing import Any

from bradan.reader.cells.text import UNCALCULATED, Cell, as_cell, text_of
from bradan.reader.files.markup import Effect, Markup, as_typed
from bradan.reader.limits import Allowance

_FORMULA, _EMPTY_RESULT = 0x0006, b"\x03\x00\x00\x00\x00\x00\xff\xff"


class Xls:
    """An opened workbook."""

    def __init__(self, data: bytes, allowance: Allowance) -> None:
        import olefile
        import xlrd

        # xlrd can open the container itself, but loops for ever on some damaged ones.
        with olefile.OleFileIO(io.BytesIO(data)) as container:
            name = "Workbook" if container.exists("Workbook") else "Book"
            stream = container.openstream(name).read()
        self._allowance, self._is_uncalculated = allowance, _is_uncalculated(stream)
        self._book = xlrd.open_workbook(
            file_contents=stream,
            logfile=io.StringIO(),
            ragged_rows=True,
            formatting_info=True,
            on_demand=True,
        )
        self.sheets = []
        for sheet in self._book:  # one at a time, so that no more follow one that is too large
            allowance.next_sheet()
            allowance.check_extent(sheet.nrows, sheet.ncols)
            self.sheets.append(sheet)

    def read(self, sheet: Any) -> tuple[list[list[Cell]], Markup]:
        """The cells and the markup of one of its sheets."""
        runs = sheet.rich_text_runlist_map
        rows = [
            [
                self._value(cell, row + 1, runs.get((row, column), ()))
                for column, cell in enumerate(cells)
            ]
            for row, cells in enumerate(sheet.get_rows())
        ]
        return rows, Markup(
            merged=[
                (range(top + 1, bottom + 1), range(left + 1, right + 1))
                for top, bottom, left, right in sheet.merged_cells
            ],
            hidden_rows=_hidden(sheet.rowinfo_map),
            hidden_columns=_hidden(sheet.colinfo_map),
        )

    def _value(self, cell: Any, row: int, runs: list[tuple[int, int]]) -> Cell:
        import xlrd

        value = cell.value
        if cell.ctype == xlrd.XL_CELL_TEXT:
            self._allowance.count_text(len(value), row)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return as_cell(xlrd.error_text_from_code[value])
        if cell.ctype == xlrd.XL_CELL_TEXT and not value and self._is_uncalculated:
            return UNCALCULATED
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(value, self._book.datemode)
            value = moment if value >= 1 else moment.time()
        plain = as_cell(bool(value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else value)
        font = self._book.xf_list[cell.xf_index].font_index
        if not runs and not self._effect(font):
            return plain
        text = plain if isinstance(plain, str) else text_of(plain)
        spans = pairwise([(0, font), *runs, (len(text), font)])
        return as_typed((text[a:b], self._effect(own)) for (a, own), (b, _) in spans) or plain

    def _effect(self, index: int) -> Effect:
        font = self._book.font_list[index]
        return "struck" if font.struck_out else "raised" if font.escapement else None


def _hidden(lines: dict[int, Any]) -> list[range]:
    return [range(at + 1, at + 2) for at, line in lines.items() if line.hidden]


def _is_uncalculated(stream: bytes) -> bool:
    """Whether it has formulas, and the result of each is the empty text that a script leaves."""
    results, at = set(), 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _FORMULA:
            results.add(stream[at + 10 : at + 18])
        at += 4 + length
    return results == {_EMPTY_RESULT}
