"""Writes out a table's cells and headings, once for all formats.

A typeset `Table` has a `WrittenHeading` for each column and a `WrittenCell` for each cell. Both
are the text that the reader sees, with what a writer needs to know about it.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Self, cast

from bradan.core.model.content import Cell, Table
from bradan.reports.badges import Badge
from bradan.reports.wording import printable
from bradan.words.language import Language
from bradan.words.messages import Message


class WrittenHeading(str):
    """A column's heading as the reader sees it.

    Attributes:
        name: The heading in English, as CSV files give it.
        numeric: Whether the column is set to the right.
    """

    name: str
    numeric: bool

    def __new__(cls, text: str, name: str, *, numeric: bool) -> Self:
        """Make the heading."""
        heading = super().__new__(cls, text)
        heading.name, heading.numeric = name, numeric
        return heading


class WrittenCell(str):
    """A cell as the reader sees it. Take a number from ``value``, and never from this text.

    Attributes:
        value: The text again, or else the number, rounded as it is shown.
        specification: The number's format, such as ``",.0f"`` or ``".0%"``.
        badge: How it looks, if it is a status.
        link: The anchor of the sheet that it leads to.
        markup: ``code`` or ``citation``, if its column holds those.
    """

    __slots__ = ("badge", "link", "markup", "specification", "value")

    value: Cell
    specification: str
    badge: Badge | None
    link: str | None
    markup: str | None

    def __new__(
        cls,
        text: str,
        value: Cell,
        specification: str = "",
        *,
        badge: Badge | None = None,
        link: str | None = None,
        markup: str | None = None,
    ) -> Self:
        """Make the cell."""
        cell = super().__new__(cls, text)
        cell.value, cell.specification = value, specification
        cell.badge, cell.link, cell.markup = badge, link, markup
        return cell


BLANK = WrittenCell("–", None)
YEAR = ".0f"

_KEPT = (str, int)
_ENGLISH = Language()
_YES, _NO = Message("yes"), Message("no")


def headings_of(table: Table) -> Sequence[WrittenHeading]:
    """The headings of a typeset table."""
    return cast("Sequence[WrittenHeading]", table.columns)


def rows_of(table: Table) -> Sequence[Sequence[WrittenCell]]:
    """The rows of a typeset table."""
    return cast("Sequence[Sequence[WrittenCell]]", table.rows)


def on_page(table: Table) -> Table:
    """A typeset table, turned if it is to be set sideways. Spreadsheets keep it upright."""
    if not table.sideways:
        return table
    headings = [WrittenCell(heading, heading) for heading in table.columns]
    first, *rows = zip(headings, *rows_of(table), strict=True)
    columns = [WrittenHeading(cell, cell, numeric=index > 0) for index, cell in enumerate(first)]
    return replace(table, columns=columns, rows=rows)


def plain(cell: Any) -> Cell:
    """A cell as a Python value. NumPy's scalars are welcome, and NaN is blank."""
    value = cell.item() if hasattr(cell, "item") else cell
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, _KEPT) else str(value)


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number, and not a yes or no."""
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def usual_format(cells: Sequence[Cell]) -> str:
    """A format for a column that was given none: years, whole numbers, or about three figures."""
    sizes = [abs(cell) for cell in cells if isinstance(cell, int | float)]
    if all(size == round(size) for size in sizes):
        return YEAR if sizes and all(1850 <= size <= 2150 for size in sizes) else ",.0f"
    typical = sorted(size for size in sizes if size)[sum(map(bool, sizes)) // 2]
    return f",.{min(max(2 - math.floor(math.log10(typical)), 0), 8)}f"


def written(cell: Cell, specification: str, language: Language = _ENGLISH) -> WrittenCell:
    """A cell as it is shown. A `Message` is translated, and plain text is left as it is."""
    if cell is None or cell == "":
        return BLANK
    if isinstance(cell, bool):
        cell = _YES if cell else _NO
    if isinstance(cell, str):
        text = printable(language.text(cell) if isinstance(cell, Message) else language.name(cell))
        return WrittenCell(text, text)
    shown = rounded(cell, specification)
    # Without its sign, a small loss that rounds to nothing does not read "-0".
    text = language.number(cell if shown else abs(cell), specification)
    return WrittenCell(text, shown, specification)


def rounded(value: float, specification: str) -> float:
    """A number, rounded as a format specification would show it."""
    digits, kind = _precision(specification)
    if digits is None or not value:
        return value or 0
    if kind == "%":
        return round(round(100 * value, digits) / 100, digits + 2) or 0
    if kind != "f":
        digits -= math.floor(math.log10(abs(value))) + (kind != "e")
    return round(value, digits) or 0 if digits else round(value)


@cache
def _precision(specification: str) -> tuple[int | None, str]:
    """The digits that a specification asks for, and its type."""
    kind = specification[-1:].lower() if specification[-1:] in (*"eEfFgG%",) else ""
    if digits := re.search(r"\.(\d+)", specification):
        return int(digits[1]), kind
    return (6 if kind else None), kind
