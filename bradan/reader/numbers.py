"""Numbers as people write them, with either decimal mark and with separated thousands."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

from bradan.core.records.tables import Column
from bradan.reader import units
from bradan.reader.cells import Cell, plain, shown, text_of, words
from bradan.reader.log import RefusalError, UnsettledError, setting

_OTHER = {".": ",", ",": "."}
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d{1,3})?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_PLAIN = re.compile(r"[0-9]+(?:\.[0-9]{1,2}|\.[0-9]{4,})?|0\.[0-9]+")
"""Nearly every number is of this form, which has only one reading."""
_EXACT = "\0"
"""Starts a figure that was worked out here, and so has only one reading."""
_WITH_UNIT = re.compile(r"(.*\d) ?(%|[a-z]+2?)")
_POUNDS_AND_OUNCES = re.compile(r"(\d{1,3}) ?lbs?\.? ?(\d{1,2}(?:\.\d+)?) ?ozs?\.?", re.ASCII)
_FRACTION = re.compile(
    r"(?:(?<![\d.,/])(\d+) ?|^)([¼-¾⅐-⅞])|(?<![\d.,/])(\d+) ([1-7])/([248])(?!\d)"
)


class Numbers:
    """Reads the numbers of one source.

    ``1,234`` has two readings. The mapping settles it, or else the source's other numbers do,
    or else the column does by allowing only one. Failing all three it is refused.
    """

    def __init__(
        self, cells: Iterable[tuple[Column, Cell]], decimal: str | None, delimiter: str
    ) -> None:
        self._declared, self._delimiter = decimal, delimiter
        self.inferred: str | None = None
        """An example of a number that had two readings, and the one that was taken."""
        self._cells = cells

    @cached_property
    def _evidence(self) -> tuple[str | None, bool]:
        """The decimal mark, if just one is shown, and whether the signs of it are weak."""
        written = [
            (column, _split(cell)[0]) for column, cell in self._cells if isinstance(cell, str)
        ]
        marks = {self._declared} if self._declared else set(_plain_evidence(t for _, t in written))
        if is_weak := not marks:
            marks = set(self._weak_evidence(written))
        return marks.pop() if len(marks) == 1 else None, is_weak

    def is_in_doubt(self, cell: Cell) -> bool:
        """Whether a cell has two readings, and neither the mapping nor another cell settles it."""
        readings = _readings(_split(cell)[0]) if isinstance(cell, str) else {}
        return len(set(readings.values())) > 1 and self._evidence[1]

    def read(self, cell: Cell, column: Column, factor: float | None) -> float:
        """A cell's value in the column's unit. ``factor`` converts a number that states none."""
        if isinstance(cell, float):
            value, unit = cell, ""
        elif isinstance(cell, str) and self._declared != "," and _PLAIN.fullmatch(cell):
            value, unit = float(cell), ""
        elif "\n" in str(cell).strip():
            raise RefusalError(f"{shown(cell)} has two lines. Write one figure alone.")
        else:
            text, unit = _split(str(cell))
            value = self._value(text, cell, column)
        if unit and (factor := units.factor(unit, column)) is None:
            if unit == "%":
                raise RefusalError(
                    f"{shown(cell)} is a percentage. Write the number that it means."
                )
            raise RefusalError(f"{shown(cell)} is not a number. Write the figure alone.")
        if factor is None:
            fix = setting(f'units.{column.name} = "{column.unit}"')
            raise UnsettledError(
                f"nothing says what unit the values are in. Put it in the header. {fix}"
            )
        # Rounded, so that 15% is the very number that 0.15 is.
        return value if factor == 1 else float(f"{value * factor:.12g}")

    def _value(self, text: str, cell: Cell, column: Column) -> float:
        readings = _readings(text)
        if self._declared and readings and self._declared not in readings:
            raise RefusalError(
                f'{shown(cell)} does not fit decimal = "{self._declared}". Correct one of them.'
            )
        if not readings:
            raise RefusalError(_not_a_number(cell, column))
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        mark, is_weak = self._evidence
        if mark is None:
            low, high = sorted(readings.values())
            fix = setting('decimal = "." or decimal = ","')
            raise RefusalError(
                f"{shown(cell)} is ambiguous: it is {low:g} if the mark is a decimal one, and "
                f"{high:g} if it separates thousands. Write it so that it has one reading. {fix}"
            )
        is_doubtful = is_weak and column.maximum is None
        if not self._declared and ("," in text or mark == "," or is_doubtful):
            self.inferred = f"{shown(cell)} as {readings[mark]:g}"
        return readings[mark]

    def _weak_evidence(self, written: list[tuple[Column, str]]) -> Iterator[str]:
        """The decimal marks that the delimiter and the columns' rules point to."""
        for column, text in written:
            readings = _readings(text)
            if len(set(readings.values())) < 2:
                continue
            as_decimal = "." if "." in text else ","
            is_whole = column.kind != "number"
            # Nobody writes one fish as 1.000, whatever the delimiter.
            may_be_thousands = is_whole and as_decimal == "." and readings["."].is_integer()
            if self._delimiter == "," and (as_decimal == "." or is_whole) and not may_be_thousands:
                yield "."
            elif column.maximum is not None and abs(readings[_OTHER[as_decimal]]) > column.maximum:
                yield as_decimal
            elif is_whole and not readings[as_decimal].is_integer():
                # A count of 1.234 is a mistake, unless semicolons show a continental file.
                yield "," if as_decimal == "." and self._delimiter == ";" else "."


def _not_a_number(cell: Cell, column: Column) -> str:
    if column.kind == "year":
        return f"{shown(cell)} is not one year. Write the calendar year of the run, a row for each."
    fix = "Write the figure alone, or NA if there is none."
    if {"closed", "shut"}.intersection(words(cell)):
        fix = "Leave it blank, and mark the year as closed in the table seasons."
    elif plain(cell) in ("nil", "none", "zero"):
        fix = f"Write 0. {setting(f'values.{column.name} = {{ {shown(cell)} = 0 }}')}"
    elif starred := re.fullmatch(r"([1-9][0-9]*|0) ?\*+", plain(cell)):
        fix += f" {setting(f'values.{column.name} = {{ {shown(cell)} = {starred[1]} }}')}"
    return f"{shown(cell)} is not a number. {fix}"


def _plain_evidence(texts: Iterable[str]) -> Iterator[str]:
    """The decimal marks of the numbers that can be read in only one way."""
    for text in texts:
        if not text.isdigit() and len(readings := _readings(text)) == 1:
            yield from readings


@lru_cache(maxsize=65_536)
def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    if text.startswith(_EXACT):
        return dict.fromkeys(_FORMS, float(text.removeprefix(_EXACT)))
    return {
        mark: float(re.sub(f"[{_OTHER[mark]} ']", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


@lru_cache(maxsize=65_536)
def _split(cell: str) -> tuple[str, str]:
    """The figure and the unit of a cell such as ``3,2 kg``, ``7½`` or ``7 lb 4 oz``."""
    spelt, fractions = _FRACTION.subn(_as_decimal, text_of(cell))
    text = plain(spelt).replace(_EXACT, "?")
    if (both := _POUNDS_AND_OUNCES.fullmatch(text)) and float(both[2]) <= 16:
        return f"{_EXACT}{int(both[1]) * 16 + float(both[2])}", "oz"
    found = _WITH_UNIT.fullmatch(text)
    figure, unit = (found[1], found[2]) if found else (text, "")
    is_exact = fractions and re.fullmatch(r"[0-9]+\.[0-9]{6}", figure)
    return _EXACT + figure if is_exact else figure, unit


def _as_decimal(found: re.Match[str]) -> str:
    whole, sign, mixed, above, below = found.groups()
    part = unicodedata.numeric(sign) if sign else int(above) / int(below)
    return f"{int(whole or mixed or 0) + part:.6f}"
