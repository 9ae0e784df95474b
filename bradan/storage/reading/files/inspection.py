"""A look inside an xlsx or ods workbook before calamine reads it.

Calamine gives error cells and uncalculated formulas as empty, which would turn a broken figure
into a missing one. It also fills the whole rectangle of a sheet, so the extent is checked first.
"""

import posixpath
import re
from collections.abc import Mapping
from typing import IO, TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from bradan.storage.reading import limits
from bradan.storage.reading.cells.text import UNCALCULATED, is_error

Errors: TypeAlias = dict[tuple[int, int], str]
"""The text of each error cell, by row and column counting from 1."""

_REFERENCE = re.compile(r"([A-Za-z]+)(\d+)")


def check_archive(archive: ZipFile) -> None:
    """Refuse an archive that unpacks to too much, or to more than it declares."""
    members = archive.infolist()
    limits.check_size(sum(member.file_size for member in members), "it unpacks to")
    for member in members:
        # Python stops at the declared size and then fails the checksum. Calamine would read on.
        with archive.open(member) as stream:
            while stream.read(1 << 20):
                pass


def xlsx_errors(archive: ZipFile, sheet: str) -> Errors:
    """The error cells of one sheet of an xlsx workbook."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    entry = next(entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    walk = _XlsxWalk()
    with archive.open(posixpath.join("xl", targets[link]).lstrip("/")) as stream:
        walk.through(stream)
    return walk.errors


def ods_errors(archive: ZipFile) -> dict[str, Errors]:
    """The error cells of every sheet of an ods workbook."""
    walk = _OdsWalk()
    with archive.open("content.xml") as stream:
        walk.through(stream)
    return walk.sheets


class _Walk:
    """Follows the cells of a sheet's XML without keeping them."""

    def __init__(self) -> None:
        self.errors: Errors = {}
        self.row = self.column = self.height = self.width = self.cells_before = 0

    def through(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self.start
        parser.CharacterDataHandler = self.text
        parser.ParseFile(stream)

    def reach(self, row: int, column: int) -> None:
        if row > self.height or column > self.width:
            self.height, self.width = max(row, self.height), max(column, self.width)
            limits.check_extent(self.height, self.width, self.cells_before)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        raise NotImplementedError

    def text(self, text: str) -> None:
        raise NotImplementedError


class _XlsxWalk(_Walk):
    kind = ""
    awaits_result = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.awaits_result = False
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "c":
            self.kind, self.column = attributes.get("t", ""), self.column + 1
            if reference := _REFERENCE.fullmatch(attributes.get("r", "")):
                self.row, self.column = int(reference[2]), _column_number(reference[1])
        elif tag in ("v", "is", "f"):
            self.reach(self.row, self.column)
            if tag == "f" and self.kind != "str":
                self.errors[self.row, self.column] = UNCALCULATED
            self.awaits_result = tag != "f"

    def text(self, text: str) -> None:
        if self.awaits_result and text.strip():
            if self.kind == "e":
                self.errors[self.row, self.column] = text if is_error(text) else "#ERROR!"
            else:
                self.errors.pop((self.row, self.column), None)


class _OdsWalk(_Walk):
    rows = columns = 1
    in_error = False

    def __init__(self) -> None:
        super().__init__()
        self.sheets: dict[str, Errors] = {}

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag == "table:table":
            self.errors = self.sheets.setdefault(attributes.get("table:name", ""), {})
            self.cells_before += self.height * self.width
            self.row, self.rows, self.height, self.width = 0, 1, 0, 0
        elif tag == "table:table-row":
            self.row, self.column, self.columns = self.row + self.rows, 0, 1
            self.rows = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += self.columns
            self.columns = int(attributes.get("table:number-columns-repeated", 1))
            self.cell(attributes)
        elif tag == "text:p" and not self.in_error:
            self.errors.pop((self.row, self.column), None)  # a result, if only of empty text

    def cell(self, attributes: Mapping[str, str]) -> None:
        has_value = any(name.startswith("office:") for name in attributes)
        self.in_error = any(
            k.endswith(":value-type") and v == "error" for k, v in attributes.items()
        )
        if has_value or self.in_error or "table:formula" in attributes:
            self.reach(self.row + self.rows - 1, self.column + self.columns - 1)
            if self.in_error or not has_value:
                self.mark("#ERROR!" if self.in_error else UNCALCULATED)

    def text(self, text: str) -> None:
        if self.in_error and is_error(text):
            self.mark(text)

    def mark(self, text: str) -> None:
        for row in range(self.row, self.row + self.rows):
            for column in range(self.column, self.column + self.columns):
                self.errors[row, column] = text


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number
