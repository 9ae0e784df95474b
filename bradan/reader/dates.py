"""Dates: ISO, day first, month first, with the month's name, or as a spreadsheet's day number."""

import datetime
import re
from collections.abc import Collection
from contextlib import suppress

from bradan.reader.cells import Cell, plain, shown, text_of
from bradan.reader.log import RefusalError, UnsettledError, setting
from bradan.reader.vocabulary import MONTHS

_TIME = r"(?:[t ,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-][\d:]{2,5})?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}|\d\d){_TIME}", re.ASCII)
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})"
_NAMED = [
    re.compile(
        rf"{first}[-/. ]*{second}(?:[-/., ]+|(?<=[a-z]))(?P<year>\d{{4}}|\d\d){_TIME}", re.ASCII
    )
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[,.]? |[^\W\d]+[,.]? (?=\d+[-/.]\d+[-/.]\d))"
)
"""In English before any date, and in any language before one that is all figures."""
_ANY_MONTH = f"(?:{'|'.join(name[:3] for name in MONTHS)})[a-z]*"
_YEARLESS = re.compile(rf"\d\d?[-/.]\d\d?\.?|{_DAY}[-/. ]*{_ANY_MONTH}|{_ANY_MONTH}[-/. ]*\d\d?")
_SERIAL = re.compile(r"[1-6]\d{4}(?:[.,]\d+)?", re.ASCII)
_EPOCHS = {False: datetime.date(1899, 12, 30), True: datetime.date(1904, 1, 1)}


def lacks_year(cell: Cell) -> bool:
    """Whether a cell is only a day, as ``14``, ``183`` and ``1-Jul`` are."""
    text = _bare(cell)
    return bool(_YEARLESS.fullmatch(text)) or (text.isdecimal() and len(text) < 4)


def from_parts(day: Cell, year: Cell, month: Cell | None = None) -> Cell:
    """One cell for a date that is spread over several. A bare day with no month is of the year."""
    if not lacks_year(day):
        return day
    text, year = _bare(day).rstrip("."), text_of(year)
    if not text.isdecimal():
        return f"{text} {year}" if re.search("[a-z]", text) else f"{text}/{year}"
    if month is not None:
        name = plain(month)
        return f"{year}-{name}-{text}" if name.isdecimal() else f"{text} {name} {year}"
    with suppress(ValueError):
        date = datetime.datetime.strptime(f"{year} {text}", "%Y %j").date()
        if str(date.year) == year:
            return date
    return f"day {text} of {year}"


def from_week(week: Cell, year: Cell) -> Cell:
    """The last day that a numbered ISO week has in its year."""
    with suppress(ValueError):
        sunday = datetime.date.fromisocalendar(int(text_of(year)), int(text_of(week)), 7)
        return min(sunday, datetime.date(int(text_of(year)), 12, 31))
    return week


def is_date(cell: Cell) -> bool:
    """Whether a cell can be read as a date, in either order."""
    for order in ("day-first", "month-first"):
        with suppress(RefusalError):
            Dates((), order).read(cell)
            return True
    return False


def has_time(cell: Cell) -> bool:
    """Whether a cell has a time of day in it."""
    return isinstance(cell, datetime.datetime) or bool(re.search(r"\d:\d\d", str(cell)))


def _bare(cell: Cell) -> str:
    return _WEEKDAY.sub("", plain(cell))


class Dates:
    """Reads one column of dates. A time of day is dropped, and the day stays as written.

    ``03/04/2011`` has two readings. The mapping settles it, or else the column's other dates
    do, if some have a day past the 12th and all those agree.
    """

    def __init__(
        self, cells: Collection[Cell], order: str | None, *, is_from_1904: bool = False
    ) -> None:
        self._epoch = _EPOCHS[is_from_1904]
        self.inferred: dict[str, str] = {}
        """An example of each kind of date that took some interpreting."""
        self._declared = order
        orders = {order} if order else {_evident_order(_bare(cell)) for cell in cells} - {None}
        self._order = orders.pop() if len(orders) == 1 else None
        real = [cell for cell in cells if isinstance(cell, datetime.date)]
        self.may_be_swapped = (
            bool(real)
            and all(date.day <= 12 for date in real)
            and any(_evident_order(_bare(cell)) for cell in cells)
        )

    def read(self, cell: Cell) -> datetime.date:
        """The date in a cell."""
        if isinstance(cell, datetime.date):
            return cell.date() if isinstance(cell, datetime.datetime) else cell
        try:
            return self._parse(_bare(cell))
        except ValueError:
            order = f" in {self._declared} order" if self._declared else ""
            fix = "Write it as in 2011-04-23."
            if lacks_year(cell):
                parts = 'columns.date = ["YEAR", "MONTH", "DAY"], ["YEAR", "DAY"] or constants.year'
                fix += f" {setting(parts)}"
            elif re.match(r"[^\W\d]", text_of(cell)):
                fix = "If the row is a total of others, remove it. If not, write its day in full."
            raise RefusalError(f"{shown(cell)} is not a date{order}. {fix}") from None

    def _parse(self, text: str) -> datetime.date:
        if found := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
            return datetime.date(*map(int, found.groups()))
        if found := _YEAR_LAST.fullmatch(text):
            return self._year_last(text, int(found[1]), int(found[2]), self._year(found[3]))
        if found := _NAMED[0].fullmatch(text) or _NAMED[1].fullmatch(text):
            month = [name.startswith(found["month"]) for name in MONTHS].index(True) + 1
            return datetime.date(self._year(found["year"]), month, int(found["day"]))
        if _SERIAL.fullmatch(text):
            date = self._epoch + datetime.timedelta(days=int(text[:5]))
            self.inferred["serial"] = f"{text} as the spreadsheet day number of {date}"
            return date
        raise ValueError(text)

    def _year_last(self, text: str, first: int, second: int, year: int) -> datetime.date:
        if self._order is None and first != second:
            datetime.date(year, min(first, second), max(first, second))  # or it is no date at all
            raise UnsettledError(
                f"{shown(text)} is ambiguous: the column does not show whether the day or the "
                "month comes first. Write it as in 2011-04-23. "
                + setting('dates = "day-first" or dates = "month-first"')
            )
        day, month = (second, first) if self._order == "month-first" else (first, second)
        date = datetime.date(year, month, day)
        if not self._declared and day != month and day <= 12:
            self.inferred["order"] = (
                f"{text} as {date}, {self._order} like the column's other dates"
            )
        return date

    def _year(self, digits: str) -> int:
        if len(digits) == 4:
            return int(digits)
        year = datetime.datetime.strptime(digits, "%y").year
        self.inferred["century"] = f"the year {digits} as {year}"
        return year


def _evident_order(text: str) -> str | None:
    if found := _YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[2])
        if min(first, second) <= 12 < max(first, second) <= 31:
            return "day-first" if first > second else "month-first"
    return None
