"""The markup of the sheets of an ods workbook."""

from collections.abc import Mapping
from zipfile import ZipFile

from bradan.reader.cells.text import UNCALCULATED, is_error
from bradan.reader.files.markup import Effect, Markup, SheetWalk, as_typed
from bradan.reader.limits import Allowance

_CELLS = ("table:table-cell", "table:covered-table-cell")


def markup_of(archive: ZipFile, allowance: Allowance) -> dict[str, Markup]:
    """Look over every sheet."""
    walk = _Sheets(allowance)
    for name in ("styles.xml", "content.xml"):
        if name in archive.namelist():
            with archive.open(name) as stream:
                walk.through(stream)
    return walk.sheets


class _Sheets(SheetWalk):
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
        self._has_paragraph = self._is_comment = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in _CELLS:
            self.column += self._columns
            self._columns = int(attributes.get("table:number-columns-repeated", 1))
            self._cell, self._runs, self._length, self._has_paragraph = attributes, [], 0, False
        elif tag == "office:annotation":
            self._is_comment = True
        elif tag.startswith("text:"):
            self._start_text(tag, attributes)
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:text-properties":
            self._styles[self._style], self._style = _effect(attributes), ""
        else:
            self._arrange(tag, attributes)

    def _start_text(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag == "text:s":
            self._length += int(attributes.get("text:c", 1))
        elif tag == "text:p" and not self._is_comment:
            style = self._cell.get("table:style-name")
            self._effects, self._has_paragraph = [self._styles.get(style) if style else None], True
        elif tag == "text:span" and self._effects:
            style = attributes.get("text:style-name", "")
            self._effects.append(self._styles.get(style) or self._effects[-1])

    def _arrange(self, tag: str, attributes: Mapping[str, str]) -> None:
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table:table":
            self.markup = self.sheets.setdefault(attributes.get("table:name", ""), Markup())
            self._allowance.next_sheet()
            self.row, self._rows, self._next_column, self.height, self.width = 0, 1, 1, 0, 0
        elif tag == "table:table-column":
            first = self._next_column
            self._next_column += int(attributes.get("table:number-columns-repeated", 1))
            self.markup.hidden_columns += [range(first, self._next_column)] * is_hidden
        elif tag == "table:table-row":
            self.row, self.column, self._columns = self.row + self._rows, 0, 1
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
            self.markup.hidden_rows += [range(self.row, self.row + self._rows)] * is_hidden

    def text(self, text: str) -> None:
        if self._effects:
            self._runs.append((text, self._effects[-1]))
            self._length += len(text)

    def end(self, tag: str) -> None:
        if tag in ("text:p", "text:span") and self._effects:
            self._effects.pop()
        elif tag == "office:annotation":
            self._is_comment = False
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
        return as_typed(self._runs)


def _effect(properties: Mapping[str, str]) -> Effect:
    if properties.get("style:text-line-through-style", "none") != "none":
        return "struck"
    height = properties.get("style:text-position", "0").split()[0]
    return None if height in ("0", "0%") else "raised"
