"""The sheets of xlsx, ods and xls workbooks."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple
from zipfile import ZipFile

from bradan.storage.reading.cells.text import Cell, as_cell
from bradan.storage.reading.files import inspection
from bradan.storage.reading.findings import RefusalError

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Tab(NamedTuple):
    """A sheet of a workbook, whose cells are read when asked for."""

    name: str
    hidden: bool
    cells: Callable[[], list[list[Cell]]]


def is_workbook(data: bytes) -> bool:
    """Go by the content: programs often write text to a file named ``.xls``."""
    return data.startswith((_ZIP, _OLE))


def tabs(data: bytes) -> list[Tab]:
    """The sheets of a workbook."""
    with _refusing_damage():
        return _zipped_tabs(data) if data.startswith(_ZIP) else _xls_tabs(data)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (RefusalError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # Damaged bytes raise almost anything, and a Rust panic is not even an Exception.
        raise RefusalError(
            "it cannot be opened as a workbook, so it is damaged or has a password. Open it in "
            "a spreadsheet program and save it again as xlsx or CSV."
        ) from error


def _zipped_tabs(data: bytes) -> list[Tab]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = ZipFile(io.BytesIO(data))
    inspection.check_archive(archive)
    # Calamine reads all the sheets of an ods file on opening it, and those of xlsx one by one.
    ods = inspection.ods_errors(archive) if "content.xml" in archive.namelist() else None
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    @_refusing_damage()
    def cells(name: str) -> list[list[Cell]]:
        errors = inspection.xlsx_errors(archive, name) if ods is None else ods[name]
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = [list(map(as_cell, row)) for row in values]
        for (row, column), text in errors.items():
            rows += [[] for _ in range(row - len(rows))]
            rows[row - 1] += [""] * (column - len(rows[row - 1]))
            rows[row - 1][column - 1] = text
        return _squared(rows)

    return [
        Tab(sheet.name, sheet.visible != SheetVisibleEnum.Visible, partial(cells, sheet.name))
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _xls_tabs(data: bytes) -> list[Tab]:
    """Read with xlrd, which tells an error cell from an empty one."""
    import olefile
    import xlrd

    # xlrd can open the container itself, but loops for ever on some damaged ones.
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    book = xlrd.open_workbook(file_contents=stream, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return as_cell(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return as_cell(moment if cell.value >= 1 else moment.time())
        return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    @_refusing_damage()
    def cells(sheet: Any) -> list[list[Cell]]:
        return _squared([list(map(value, row)) for row in sheet.get_rows()])

    return [Tab(tab.name, bool(tab.visibility), partial(cells, tab)) for tab in book.sheets()]


def _squared(rows: list[list[Cell]]) -> list[list[Cell]]:
    width = max(map(len, rows), default=0)
    for row in rows:
        row += [""] * (width - len(row))
    return rows
