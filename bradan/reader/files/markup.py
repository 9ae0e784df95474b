"""What a sheet shows besides its values, and without which those values would mislead.

Calamine gives an error or an uncalculated formula as an empty cell, and 30 with a raised 2 as
302. It also fills a sheet's whole rectangle. So each sheet is looked over before it is read.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import IO, Literal, TypeAlias
from xml.parsers import expat

from bradan.reader.cells.text import STRUCK
from bradan.reader.limits import Allowance

Effect: TypeAlias = Literal["raised", "struck", None]
"""How a font changes the meaning of its text. Lowered text counts as raised."""

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass
class Markup:
    """Rows and columns count from 1.

    Attributes:
        replaced: The text that stands for a cell's value, by row and column.
        merged: The rows and the columns of each merged range.
    """

    replaced: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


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
