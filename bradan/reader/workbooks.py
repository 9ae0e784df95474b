"""The sheets of xlsx, ods and xls workbooks: their cells, and how those are shown.

Calamine gives an error or an uncalculated formula as an empty cell, and 30 with a raised 2 as
302. It also fills a sheet's whole rectangle. So each sheet is looked over before it is read.
"""

import io
import posixpath
import re
import struct
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache, partial
from itertools import pairwise
from typing import IO, Any, Literal, NamedTuple, TypeAlias, TypeVar
from xml.parsers import expat
from zipfile import ZipFile

from bradan.reader.cells import SCALED, STRUCK, UNCALCULATED, Cell, as_cell, is_error, text_of
from bradan.reader.limits import Allowance
from bradan.reader.log import RefusalError

Effect: TypeAlias = Literal["raised", "struck", None]
"""How a font changes the meaning of its text. Lowered text counts as raised."""

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass
class Markup:
    """What a sheet shows besides its values, and without which those values would mislead.

    Rows and columns count from 1.

    Attributes:
        replaced: The text that stands for a cell's value, by row and column.
        comments: The comment on a cell, likewise.
        merged: The rows and the columns of each merged range.
        zero_formulas: The cells, by row and column, whose formulas give 0.
        is_from_1904: Day numbers count from 1904, as in old workbooks from a Mac.
    """

    replaced: dict[tuple[int, int], str] = field(default_factory=dict)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    zero_formulas: set[tuple[int, int]] = field(default_factory=set)
    is_from_1904: bool = False

    def add_comment(self, row: int, column: int, text: str) -> None:
        """Add to a cell's comment, but not the line with which Excel names its author."""
        text = re.sub(r"^[^:\n]{1,40}:\s*(\n|$)", "", text)
        self.comments[row, column] = f"{self.comments.get((row, column), '')} {text}"[:1000]


def as_shown(value: float, number_format: str) -> str | None:
    """A number with the per cent sign or the unit that its format adds, or None if it adds none."""
    section = re.sub(r"\[.*?]|[_*].", "", number_format.partition(";")[0])
    bare = re.sub(r'".*?"|\\.', "", section)
    unit = "".join(map("".join, re.findall(r'"(.*?)"|\\(.)', section))).strip()
    if re.search(r"[0#],+(?![0#,])", bare):
        return SCALED
    if "%" in bare:
        value, unit = value * 100, "%"
    elif not (re.search("[0#]", bare) and re.search(r"[^\W\d]|%", unit)) or re.search("[dy]", bare):
        return None
    # A fourth decimal shows that the point does not separate thousands.
    figure = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.12g}")
    return f"{figure} {unit}"


def as_typed(runs: Iterable[tuple[str, Effect]]) -> str | None:
    """A cell's formatted runs as plain text of the same meaning, or None if none has an effect."""
    parts, is_changed = [], False
    for text, effect in runs:
        if effect == "struck" and text.strip():
            return STRUCK
        if effect and text.strip() not in ("", "st", "nd", "rd", "th"):
            raised = text.translate(_RAISED)
            text, is_changed = raised if raised != text else f"^{text}", True
        parts.append(text)
    return "".join(parts) if is_changed else None


class Walk:
    """Follows the elements of an XML file without keeping them."""

    def through(self, stream: IO[bytes]) -> None:
        """Read the file."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self.start
        parser.CharacterDataHandler = self.text
        parser.EndElementHandler = self.end
        parser.ParseFile(stream)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        """An element opens."""

    def text(self, text: str) -> None:
        """There is text."""

    def end(self, tag: str) -> None:
        """An element closes."""


class SheetWalk(Walk):
    """Follows a sheet's cells, and refuses it as soon as they outgrow the allowance."""

    def __init__(self, allowance: Allowance) -> None:
        self.markup, self._allowance = Markup(), allowance
        self.row = self.column = self.height = self.width = 0
        allowance.next_sheet()

    def reach(self, row: int, column: int) -> None:
        """Count a filled cell towards the sheet's extent."""
        if row > self.height or column > self.width:
            self.height, self.width = max(row, self.height), max(column, self.width)
            self._allowance.check_extent(self.height, self.width)

    def count_text(self, length: int, times: int = 1) -> None:
        """Count a cell's text towards the workbook's."""
        self._allowance.count_text(length, self.row, times)


_CELLS = ("table:table-cell", "table:covered-table-cell")


def _ods_markup(archive: ZipFile, allowance: Allowance) -> dict[str, Markup]:
    """Look over every sheet."""
    walk = _OdsSheets(allowance)
    for name in ("styles.xml", "content.xml"):
        if name in archive.namelist():
            with archive.open(name) as stream:
                walk.through(stream)
    return walk.sheets


class _OdsSheets(SheetWalk):
    def __init__(self, allowance: Allowance) -> None:
        super().__init__(allowance)
        self.sheets: dict[str, Markup] = {}
        self._styles: dict[str, Effect] = {}
        self._style = ""
        self._rows = self._columns = self._next_column = 1
        self._cell: Mapping[str, str] = {}
        self._runs: list[tuple[str, Effect]] = []
        self._effects: list[Effect] = []
        """Those of the paragraph and the spans that are open."""
        self._length = 0
        self._has_paragraph = self._has_drawing = self._is_from_1904 = self._is_comment = False
        self._aside = ""
        """The comment or drawing that is open. Its text is not the cell's."""
        self._column_styles: list[tuple[range, str]] = []
        self._row_style: str | None = None

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if self._aside:
            self._length += int(attributes.get("text:c", 1))
            self._is_comment = self._aside == "office:annotation" and tag.startswith("text:")
        elif tag in _CELLS:
            self.column += self._columns
            self._has_drawing = False
            self._columns = int(attributes.get("table:number-columns-repeated", 1))
            self._cell, self._runs, self._length, self._has_paragraph = attributes, [], 0, False
        elif tag == "office:annotation" or tag.startswith("draw:"):
            self._aside = tag
            self._has_drawing |= tag != "office:annotation"
        elif tag == "table:null-date":
            self._is_from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif tag.startswith("text:"):
            self._start_text(tag, attributes)
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:text-properties":
            self._styles[self._style], self._style = _ods_effect(attributes), ""
        else:
            self._arrange(tag, attributes)

    def _start_text(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag == "text:s":
            self._length += int(attributes.get("text:c", 1))
            self._runs.append((" ", None))
        elif tag == "text:p":
            of_column = next(
                (name for span, name in self._column_styles if self.column in span), ""
            )
            style = self._cell.get("table:style-name") or self._row_style or of_column
            self._effects = [self._styles.get(style) if style else None]
            self._runs += [("\n", None)] if self._has_paragraph else []
            self._has_paragraph = True
        elif tag == "text:span" and self._effects:
            style = attributes.get("text:style-name", "")
            self._effects.append(self._styles.get(style) or self._effects[-1])

    def _arrange(self, tag: str, attributes: Mapping[str, str]) -> None:
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table:table":
            self.markup = self.sheets.setdefault(attributes.get("table:name", ""), Markup())
            self.markup.is_from_1904, self._column_styles = self._is_from_1904, []
            self._allowance.next_sheet()
            self.row, self._rows, self._next_column, self.height, self.width = 0, 1, 1, 0, 0
        elif tag == "table:table-column":
            first = self._next_column
            self._next_column += int(attributes.get("table:number-columns-repeated", 1))
            span = range(first, self._next_column)
            if self._styles.get(style := attributes.get("table:default-cell-style-name", "")):
                self._column_styles.append((span, style))
            if is_hidden:
                self.markup.hidden_columns.append(span)
        elif tag == "table:table-row":
            self.row, self.column, self._columns = self.row + self._rows, 0, 1
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
            self._row_style = attributes.get("table:default-cell-style-name")
            if is_hidden:
                self.markup.hidden_rows.append(range(self.row, self.row + self._rows))

    def text(self, text: str) -> None:
        if self._effects:
            self._runs.append((text, self._effects[-1]))
        if self._aside and self._is_comment:
            self.markup.add_comment(self.row, self.column, text)
        if self._effects or self._aside:
            self._length += len(text)

    def end(self, tag: str) -> None:
        if tag == self._aside:
            self._aside = ""
        elif tag in ("text:p", "text:span") and self._effects:
            self._effects.pop()
        elif tag in _CELLS:
            self._end_cell()

    def _end_cell(self) -> None:
        cell, row, column = self._cell, self.row, self.column
        down = int(cell.get("table:number-rows-spanned", 1))
        along = int(cell.get("table:number-columns-spanned", 1))
        if down * along > 1:
            self.markup.merged.append((range(row, row + down), range(column, column + along)))
        has_value = any(name.startswith("office:") for name in cell)
        if not (has_value or self._length or "table:formula" in cell):
            return
        self.reach(row + self._rows - 1, column + self._columns - 1)
        length = self._length + len(cell.get("office:string-value", ""))
        self.count_text(length + len(cell.get("table:formula", "")), self._rows * self._columns)
        if (text := self._replacement(has_value=has_value)) is not None:
            for each in range(row, row + self._rows):
                columns = range(column, column + self._columns)
                self.markup.replaced |= {(each, at): text for at in columns}

    def _replacement(self, *, has_value: bool) -> str | None:
        """What stands for the cell that has just ended, if its stored value cannot."""
        cell = self._cell
        if any(name.endswith(":value-type") and kind == "error" for name, kind in cell.items()):
            return next((text for text, _ in self._runs if is_error(text)), "#ERROR!")
        # A spreadsheet program writes what a formula shows, if only as an empty paragraph.
        is_placeholder = not has_value or cell.get("office:value") in ("0", "0.0")
        if "table:formula" in cell and not self._has_paragraph and is_placeholder:
            return UNCALCULATED
        if "table:formula" in cell and is_placeholder:
            self.markup.zero_formulas.add((self.row, self.column))
        if typed := as_typed(self._runs):
            return typed
        if (kind := cell.get("office:value-type")) == "percentage":
            return as_shown(float(cell["office:value"]), "0%")
        if self._has_drawing and kind == "string":
            return "".join(text for text, _ in self._runs)
        return None


def _ods_effect(properties: Mapping[str, str]) -> Effect:
    if properties.get("style:text-line-through-style", "none") != "none":
        return "struck"
    height = properties.get("style:text-position", "0").split()[0]
    return None if height in ("0", "0%") else "raised"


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
        markup = Markup(
            merged=[
                (range(top + 1, bottom + 1), range(left + 1, right + 1))
                for top, bottom, left, right in sheet.merged_cells
            ],
            hidden_rows=_hidden(sheet.rowinfo_map),
            hidden_columns=_hidden(sheet.colinfo_map),
            is_from_1904=bool(self._book.datemode),
        )
        for (row, column), note in sheet.cell_note_map.items():
            markup.add_comment(row + 1, column + 1, note.text)
        return rows, markup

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
        style = self._book.xf_list[cell.xf_index]
        font, shape = style.font_index, self._book.format_map.get(style.format_key)
        if isinstance(plain, float) and shape and shape.format_str:
            plain = as_shown(plain, shape.format_str) or plain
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


_REFERENCE = re.compile(r"([A-Za-z]+)(\d+)")
_TRUE = ("1", "true")
AnyWalk = TypeVar("AnyWalk", bound=Walk)


class Xlsx:
    """The parts that a workbook's sheets share."""

    def __init__(self, archive: ZipFile, allowance: Allowance) -> None:
        self._archive, self.allowance = archive, allowance
        self._names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        package = self._links("").values()
        main = next((part for kind, part in package if kind == "officeDocument"), "xl/workbook.xml")
        self._parts = self._links(main)
        self._book = self._walked(main, _Elements("sheet", "calcPr", "workbookPr")).found
        shared = dict(self._parts.values())
        strings = shared.get("sharedStrings", "xl/sharedStrings.xml")
        self.strings = self._walked(strings, _Strings())
        self.styles = self._walked(shared.get("styles", "xl/styles.xml"), _Styles())

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the name of each part that one part links to."""
        folder, name = posixpath.split(part)
        links = self._walked(
            posixpath.join(folder, "_rels", f"{name}.rels"), _Elements("Relationship")
        )
        return {
            link["Id"]: (
                posixpath.basename(link.get("Type", "")),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for link in links.found["Relationship"]
        }

    @cached_property
    def is_uncalculated(self) -> bool:
        """Whether it asks to be calculated on opening, as those that a script wrote do."""
        return any(each.get("fullCalcOnLoad") in _TRUE for each in self._book["calcPr"])

    def markup(self, sheet: str) -> Markup:
        """Look over one sheet."""
        entry = next(entry for entry in self._book["sheet"] if entry["name"] == sheet)
        link = next(value for name, value in entry.items() if name.endswith(":id"))
        if (name := self._parts[link][1]).lower() not in self._names:
            raise KeyError(name)
        markup = self._walked(name, _XlsxSheet(self)).markup
        for kind, part in self._links(name).values():
            if kind == "comments":
                for each in self._walked(part, _Elements("comment")).found["comment"]:
                    markup.add_comment(*_position(each["ref"]), each.get("", ""))
        markup.is_from_1904 = any(
            each.get("date1904") in _TRUE for each in self._book["workbookPr"]
        )
        return markup

    def _walked(self, name: str, walk: AnyWalk) -> AnyWalk:
        if name.lower() in self._names:
            with self._archive.open(self._names[name.lower()]) as stream:
                walk.through(stream)
        return walk


class _Elements(Walk):
    """Keeps the attributes of the elements with some names, and at "" the text that follows."""

    def __init__(self, *tags: str) -> None:
        self._tags = tags
        self._last: dict[str, str] = {}
        self.found: dict[str, list[Mapping[str, str]]] = defaultdict(list)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if (tag := _local(tag)) in self._tags:
            self._last = dict(attributes)
            self.found[tag].append(self._last)

    def text(self, text: str) -> None:
        self._last[""] = (self._last.get("", "") + text)[:1000]


class _Styles(Walk):
    """Finds the cell styles whose font has an effect, and their number formats."""

    def __init__(self) -> None:
        self.formats: dict[str, str] = {}
        self._codes = {"9": "0%", "10": "0.00%"}
        self.effects: dict[str, Effect] = {}
        self._fonts: list[Effect] = []
        self._part, self._count = "", 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if (tag := _local(tag)) in ("fonts", "cellXfs"):
            self._part = tag
        elif tag == "numFmt":
            self._codes.setdefault(attributes["numFmtId"], attributes.get("formatCode", ""))
        elif self._part == "fonts" and tag == "font":
            self._fonts.append(None)
        elif self._part == "fonts" and (effect := _xlsx_effect(tag, attributes)):
            self._fonts[-1] = effect
        elif self._part == "cellXfs" and tag == "xf":
            font = int(attributes.get("fontId", 0))
            if font < len(self._fonts) and self._fonts[font]:
                self.effects[str(self._count)] = self._fonts[font]
            if as_shown(0, code := self._codes.get(attributes.get("numFmtId", ""), "")):
                self.formats[str(self._count)] = code
            self._count += 1

    def end(self, tag: str) -> None:
        if _local(tag) == self._part:
            self._part = ""


class _Strings(Walk):
    """Measures each string, and spells out those whose formatting has a meaning."""

    def __init__(self) -> None:
        self.lengths = array("q")
        self.typed: dict[int, str] = {}
        self.runs: list[tuple[str, Effect]] = []
        self._effect: Effect = None
        self._is_text = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        tag = _local(tag)
        self._is_text = tag == "t"
        self._effect = _xlsx_effect(tag, attributes) or self._effect

    def text(self, text: str) -> None:
        if self._is_text:
            self.runs.append((text, self._effect))

    def end(self, tag: str) -> None:
        self._is_text = False
        if (tag := _local(tag)) == "r":
            self._effect = None
        elif tag == "si":
            if (typed := as_typed(self.runs)) is not None:
                self.typed[len(self.lengths)] = typed
            self.lengths.append(sum(len(text) for text, _ in self.runs))
            self.runs.clear()


class _XlsxSheet(SheetWalk):
    def __init__(self, book: Xlsx) -> None:
        super().__init__(book.allowance)
        self._book, self._inline = book, _Strings()
        self._cell: Mapping[str, str] = {}
        self._within, self._value, self._has_formula = "", "", False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if self._within == "is":
            self._inline.start(tag, attributes)
        elif (tag := _local(tag)) == "c":
            self._cell, self._value, self._has_formula = attributes, "", False
            self.column += 1
            if reference := attributes.get("r"):
                self.row, self.column = _position(reference)
        elif tag in ("v", "is", "f"):
            self.reach(self.row, self.column)
            self._within = tag
            self._has_formula |= tag == "f"
        else:
            self._arrange(tag, attributes)

    def _arrange(self, tag: str, attributes: Mapping[str, str]) -> None:
        is_hidden = attributes.get("hidden") in _TRUE
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            if is_hidden or attributes.get("ht") == "0":
                self.markup.hidden_rows.append(range(self.row, self.row + 1))
        elif tag == "col" and is_hidden:
            first, last = int(attributes["min"]), int(attributes["max"])
            self.markup.hidden_columns.append(range(first, last + 1))
        elif tag == "mergeCell" and ":" in attributes["ref"]:
            (top, left), (bottom, right) = map(_position, attributes["ref"].split(":"))
            self.markup.merged.append((range(top, bottom + 1), range(left, right + 1)))

    def text(self, text: str) -> None:
        if self._within == "v":
            self._value += text
        elif self._within == "is":
            self._inline.text(text)

    def end(self, tag: str) -> None:
        if (tag := _local(tag)) == self._within:
            self._within = ""
        elif self._within == "is":
            self._inline.end(tag)
        elif tag == "c" and (text := self._replacement()) is not None:
            self.markup.replaced[self.row, self.column] = text

    def _replacement(self) -> str | None:
        """What stands for the cell that has just ended, if its stored value cannot."""
        kind, value, typed = self._cell.get("t"), self._value.strip(), None
        if kind == "e":
            return value if is_error(value) else "#ERROR!"
        if self._has_formula:
            # A script writes 0, or nothing, where a spreadsheet program would write the result.
            is_placeholder = self._book.is_uncalculated and value in ("", "0")
            if is_placeholder or not (value or kind == "str" or self._inline.runs):
                return UNCALCULATED
            if value == "0":
                self.markup.zero_formulas.add((self.row, self.column))
        if kind == "s" and value:
            self.count_text(self._book.strings.lengths[int(value)])
            typed = self._book.strings.typed.get(int(value))
        elif self._inline.runs:
            value, typed = self._inline.runs[0][0], as_typed(self._inline.runs)
            self._inline.runs.clear()
        style = self._cell.get("s", "")
        if value and (effect := self._book.styles.effects.get(style)) == "struck":
            return STRUCK
        if value and effect and kind != "s":
            return typed or as_typed([(value, effect)])
        if value and kind in (None, "n") and style in self._book.styles.formats:
            return as_shown(float(value), self._book.styles.formats[style])
        return typed


def _xlsx_effect(tag: str, attributes: Mapping[str, str]) -> Effect:
    if tag == "vertAlign" and attributes.get("val") != "baseline":
        return "raised"
    return "struck" if tag == "strike" and attributes.get("val", "1") in _TRUE else None


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _position(reference: str) -> tuple[int, int]:
    """The row and column of a reference such as ``AB12``."""
    if not (found := _REFERENCE.fullmatch(reference)):
        raise ValueError(reference)
    column = 0
    for letter in found[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2]), column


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
        markup_of = _ods_markup(archive, allowance).__getitem__
    else:
        markup_of = cache(Xlsx(archive, allowance).markup)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    @_refusing_damage()
    def contents(name: str) -> Contents:
        markup = markup_of(name)
        sheet = book.get_sheet_by_name(name, load_merged_cells=False)
        values = sheet.to_python(skip_empty_area=False)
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
