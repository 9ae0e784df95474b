"""Writes out a table's cells, once for all formats."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

from bradan.core.domain.content import Cell
from bradan.reports.document import Entry
from bradan.reports.wording import printable

BLANK = Entry("–", None)
YEAR = ".0f"

_NAMES_A_YEAR = re.compile(r"\b(year|season|cohort)\b", re.IGNORECASE)


def plain(cell: Any) -> Cell:
    """A cell as a Python value. NumPy's scalars are welcome, and NaN is blank."""
    value = cell.item() if hasattr(cell, "item") else cell
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number, and not a yes or no."""
    return isinstance(cell, Real) and not isinstance(cell, bool)


def usual_format(heading: str, cells: Sequence[Cell]) -> str:
    """A format for a column that was given none: whole numbers, or about three figures."""
    sizes = [abs(cell) for cell in cells if isinstance(cell, int | float)]
    if all(size == round(size) for size in sizes):
        return YEAR if _NAMES_A_YEAR.search(heading) and max(sizes, default=0) < 3000 else ",.0f"
    typical = sorted(size for size in sizes if size)[sum(map(bool, sizes)) // 2]
    return f",.{min(max(2 - math.floor(math.log10(typical)), 0), 8)}f"


def entry(cell: Cell, specification: str) -> Entry:
    """A cell as it is shown."""
    if cell is None or cell == "":
        return BLANK
    if isinstance(cell, bool):
        cell = "yes" if cell else "no"
    if isinstance(cell, str):
        return Entry(printable(cell), printable(cell))
    text = format(cell, specification)
    shown = _read(text)
    return Entry(text.removeprefix("-") if shown == 0 else text, shown)


def _read(text: str) -> Cell:
    digits = text.replace(",", "").replace("%", "e-2")
    try:
        return int(digits) if digits.lstrip("+-").isdigit() else float(digits)
    except ValueError:
        return text
