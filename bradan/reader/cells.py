"""Cells as they come from a file, and how their words are compared."""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

from bradan.core.records.tables import Column
from bradan.words.names import folded

Cell: TypeAlias = str | float | datetime.date
"""Text files give only text. Workbooks also give numbers and dates, which need no parsing."""

Line: TypeAlias = tuple[int, Sequence[Cell]]
"""A row's number, as a spreadsheet shows it, and its cells."""
Lines: TypeAlias = Iterator[Line]

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its result."""
STRUCK = "#STRUCK!"
"""Stands for a cell that is struck through."""
SCALED = "#SCALED!"
"""Stands for a number whose format shows it in thousands."""
MERGED = "#MERGED!"
"""Stands for a figure that a merged cell would give to more than one record."""
UNKNOWN, DASH = "\0NA", "\0-"
"""Stand for the ways of writing "not known", and for a dash, which may also mean "none"."""
NO_VALUE = frozenset(["", UNKNOWN, DASH])

_ERROR = re.compile(r"#(N/A|N/B|NV|NAME\?|NOM\?|[A-Z_]+(/0)?!)|Err:\d{3}")
_BLANKS = frozenset(["", "na", "n/a", "n.a.", "nan", "null", "nd", "n.d.", "-", "--", ".", ".."])
_FIGURE = re.compile(r"[+-]?[.,]?\d[\d ,./:-]*%?")
_FOOTNOTE = re.compile(r"(?<![mM])[⁰¹²³⁴-⁹⁽⁾]+|\^[a-z]\b")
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
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    if isinstance(value, datetime.date):
        return value
    # As text, so that TRUE and 1 stay apart where cells are the keys of a dictionary.
    return str(value)


def text_of(cell: Cell) -> str:
    """A cell as it would be typed, in one Unicode form and with single spaces."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, str) and cell.isascii():
        return " ".join(cell.split())
    return " ".join(unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).split())


def plain(cell: Cell) -> str:
    """The text in lower case, with ordinary digits, dashes and quotes."""
    if (text := text_of(cell)).isascii():
        return text.lower()
    return unicodedata.normalize("NFKC", text).casefold().translate(_PLAIN)


def name_key(cell: Cell) -> str:
    """What is left of a name without case, spacing and Unicode form. Åna and Ana stay apart."""
    return plain(cell).replace(" ", "")


@lru_cache(maxsize=4096)
def words(cell: Cell) -> tuple[str, ...]:
    """The words of a header or label, without accents, punctuation or footnote marks."""
    text = plain(_FOOTNOTE.sub("", text_of(cell)))
    return tuple(re.findall(r"[^\W_]+|%", text if text.isascii() else folded(text)))


def header_key(cell: Cell) -> str:
    """What ``Wetted area (m²)`` and ``wetted_area_m2`` have in common."""
    return "".join(words(cell))


def is_empty(cell: Cell) -> bool:
    """Whether nothing is written in a cell."""
    return isinstance(cell, str) and not cell.strip()


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty or says that there is no value."""
    return isinstance(cell, str) and not cell[:1].isdigit() and plain(cell) in _BLANKS


def is_figure(cell: Cell) -> bool:
    """Whether a cell is a number or a date, by its look."""
    return not isinstance(cell, str) or bool(_FIGURE.fullmatch(cell.strip()))


@lru_cache(maxsize=65_536)
def rough_number(cell: Cell) -> float | None:
    """The number in a cell that is only compared with others, and never stored."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) else None
    text = plain(cell).removesuffix("%").strip()
    if re.fullmatch(r"-?[1-9]\d{0,2}([ ,.']\d{3})+", text, re.ASCII):
        return float(re.sub("[ ,.']", "", text))
    is_number = re.fullmatch(r"[+-]?\d*[.,]?\d+", text, re.ASCII)
    return float(text.replace(",", ".")) if is_number else None


def is_error(cell: Cell) -> bool:
    """Whether a cell is a spreadsheet's error, such as ``#DIV/0!``."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell.strip()))


def is_note(cells: Sequence[Cell]) -> bool:
    """Whether a row starts with ``#``. An error cell or a lone ``#`` header does not count."""
    filled = (cell for cell in cells if not is_empty(cell))
    if not isinstance(first := next(filled, ""), str) or is_error(first):
        return False
    return first.lstrip().startswith("#") and (first.strip() != "#" or next(filled, None) is None)


def shown(cell: Cell) -> str:
    """A cell in quotes for a message: short, and safe to print."""
    text = text_of(cell)
    short = text if len(text) <= 60 else f"{text[:57]}..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short) + '"'


_COMPONENTS = {
    "all": ("total", "both", "combined", "all ages", "1SW+MSW", "unsplit"),
    "1SW": ("1", "grilse", "one sea winter", "1 sea winter"),
    "MSW": (
        *("2", "3", "2SW", "3SW", "4SW", "multi sea winter", "two sea winter"),
        *("spring", "springer", "springers", "spring salmon", "spring fish"),
    ),
}
_BOOLEANS = {"true": ("yes", "y", "t", "1", "x"), "false": ("no", "n", "f", "0")}


def choices(column: Column) -> list[str]:
    """The only values that a column allows, if it has such a list."""
    return list(dict.fromkeys(spellings(column).values()))


def spellings(column: Column) -> dict[str, str]:
    """What each spelling stands for, by its `header_key`."""
    built_in = {"component": _COMPONENTS, "boolean": _BOOLEANS}.get(column.kind, {})
    if column.kind == "component" and not column.choices.keys() <= built_in.keys():
        built_in = {key: built_in[key] for key in built_in if key in ("all", *column.choices)}
    listed = [*built_in.items(), *column.choices.items()]
    return {header_key(word): choice for choice, others in listed for word in (choice, *others)}
