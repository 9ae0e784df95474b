"""The sheets of xlsx, ods and xls workbooks."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias
from zipfile import ZipFile

from bradan.reader.cells.text import Cell, as_cell
from bradan.reader.files import ods
from bradan.reader.files.markup import Markup
from bradan.reader.files.xls import Xls
from bradan.reader.files.xlsx import Xlsx
from bradan.reader.findings import RefusalError
from bradan.reader.limits import Allowance

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Contents: TypeAlias = tuple[list[list[Cell]], Markup]


class Tab(NamedTuple):
    """A sheet of a workbook, whose cells and markup are read when asked for."""

    name: str
    hidden: bool
    contents: Callable[[], Contents]


def is_workbook(data: bytes) -> bool:
    """Go by the content: programs often write text to a file named ``.xls``."""
    return data.startswith((_ZIP, _OLE))


def tabs(data: bytes) -> list[Tab]:
    """The sheets of a workbook."""
    with _refusing_damage():
        return (_zipped_tabs if data.startswith(_ZIP) else _xls_tabs)(data, Allowance(len(data)))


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


def _zipped_tabs(data: bytes, allowance: Allowance) -> list[Tab]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = ZipFile(io.BytesIO(data))
    _check_archive(archive, allowance)
    # Calamine reads all the sheets of an ods file on opening it, and those of xlsx one by one.
    markup_of: Callable[[str], Markup]
    if "content.xml" in archive.namelist():
        markup_of = ods.markup_of(archive, allowance).__getitem__
    else:
        markup_of = cache(Xlsx(archive, allowance).markup)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    @_refusing_damage()
    def contents(name: str) -> Contents:
        markup = markup_of(name)
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = [list(map(as_cell, row)) for row in values]
        for (row, column), text in markup.replaced.items():
            rows += [[] for _ in range(row - len(rows))]
            rows[row - 1] += [""] * (column - len(rows[row - 1]))
            rows[row - 1][column - 1] = text
        return _squared(rows), markup

    return [
        Tab(sheet.name, sheet.visible != SheetVisibleEnum.Visible, partial(contents, sheet.name))
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _check_archive(archive: ZipFile, allowance: Allowance) -> None:
    """Refuse an archive that unpacks to too much, or to more than it declares."""
    members = archive.infolist()
    allowance.check_unpacked(sum(member.file_size for member in members))
    for member in members:
        # Python stops at the declared size and then fails the checksum. Calamine would read on.
        with archive.open(member) as stream:
            while stream.read(1 << 20):
                pass


def _xls_tabs(data: bytes, allowance: Allowance) -> list[Tab]:
    book = Xls(data, allowance)

    @cache
    @_refusing_damage()
    def contents(sheet: Any) -> Contents:
        rows, markup = book.read(sheet)
        return _squared(rows), markup

    return [Tab(tab.name, bool(tab.visibility), partial(contents, tab)) for tab in book.sheets]


def _squared(rows: list[list[Cell]]) -> list[list[Cell]]:
    width = max(map(len, rows), default=0)
    for row in rows:
        row += [""] * (width - len(row))
    return rows
