"""Writes out a table's cells, once for all formats. A number stays a number beside its text."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from bradan.core.model.content import Cell
from bradan.reports.document import Citation, Code, Entry
from bradan.reports.wording import printable
from bradan.words.language import Language
from bradan.words.messages import Message

BLANK = Entry("–", None)
YEAR = ".0f"

_KEPT = (str, int)
_ENGLISH = Language()
_YES, _NO = Message("yes"), Message("no")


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


def entry(cell: Cell, specification: str, language: Language = _ENGLISH) -> Entry:
    """A cell as it is shown. A `Message` is translated, and plain text is the user's own."""
    if cell is None or cell == "":
        return BLANK
    if isinstance(cell, bool):
        cell = _YES if cell else _NO
    if isinstance(cell, str):
        text = printable(language.text(cell) if isinstance(cell, Message) else language.name(cell))
        return Entry(text, text, code=isinstance(cell, Code), cite=isinstance(cell, Citation))
    shown = rounded(cell, specification)
    # Without its sign, a small loss that rounds to nothing does not read "-0".
    text = language.number(cell if shown else abs(cell), specification)
    return Entry(text, shown, None, None, specification)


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
