"""Cells as they come from a file, and how their words are compared."""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

Cell: TypeAlias = str | float | datetime.date
"""Text files give only text. Workbooks also give numbers and dates, which need no parsing."""

Line: TypeAlias = tuple[int, Sequence[Cell]]
"""A row's number, as a spreadsheet shows it, and its cells."""
Lines: TypeAlias = Iterator[Line]

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its result."""

_ERROR = re.compile(r"#(N/A|N/B|NV|NAME\?|NOM\?|[A-Z_]+(/0)?!)|Err:\d{3}")
_BLANKS = frozenset(["", "na", "n/a", "n.a.", "nan", "null", "nd", "n.d.", "-", "--", ".", ".."])
_PLAIN = str.maketrans(
    dict.fromkeys("\u2018\u2019\u02bc", "'")
    | dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u201c\u201d", '"')
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u00ad\u200e\u200f\u2060"))


def as_cell(value: object) -> Cell:
    """A value from a workbook or from ``bradan.toml`` as a cell."""
    if isinstance(value, str | float):
        return value
    if isinstance(value, datetime.date):
        return value.date() if isinstance(value, datetime.datetime) else value
    # As text, so that TRUE and 1 stay apart where cells are the keys of a dictionary.
    return str(value)


def text_of(cell: Cell) -> str:
    """A cell as it would be typed, in one Unicode form and with single spaces."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).split())


def plain(cell: Cell) -> str:
    """The text in lower case, with ordinary digits, dashes and quotes."""
    return unicodedata.normalize("NFKC", text_of(cell)).casefold().translate(_PLAIN)


def name_key(cell: Cell) -> str:
    """What is left of a name when case, spacing and Unicode form are set aside."""
    return plain(cell).replace(" ", "")


@lru_cache(maxsize=4096)
def words(cell: Cell) -> tuple[str, ...]:
    """The words of a header or label, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", plain(cell))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W_]+|%", bare))


def header_key(cell: Cell) -> str:
    """What ``Wetted area (m²)`` and ``wetted_area_m2`` have in common."""
    return "".join(words(cell))


def is_empty(cell: Cell) -> bool:
    """Whether nothing is written in a cell."""
    return isinstance(cell, str) and not cell.strip()


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty or says that there is no value."""
    return isinstance(cell, str) and plain(cell) in _BLANKS


def is_error(cell: Cell) -> bool:
    """Whether a cell is a spreadsheet's error, such as ``#DIV/0!``."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell.strip()))


def shown(cell: Cell) -> str:
    """A cell in quotes for a message: short, and safe to print."""
    text = text_of(cell)
    short = text if len(text) <= 60 else f"{text[:57]}..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short) + '"'
