"""Turning raw cells into the values that their columns declare."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from enum import Enum
from typing import Any, Final

from bradan.core.records.intake import Columns
from bradan.core.records.tables import Column
from bradan.reader import limits, units
from bradan.reader.cells import (
    MERGED,
    NO_VALUE,
    SCALED,
    STRUCK,
    UNCALCULATED,
    UNKNOWN,
    Cell,
    choices,
    header_key,
    is_error,
    plain,
    shown,
    spellings,
    text_of,
    words,
)
from bradan.reader.dates import Dates
from bradan.reader.files import Grid, Job
from bradan.reader.frames import Frame
from bradan.reader.headers import Header
from bradan.reader.log import Log, RefusalError, UnsettledError, setting
from bradan.reader.marks import MARKS
from bradan.reader.numbers import Numbers
from bradan.reader.places import Places
from bradan.reader.vocabulary import OTHER_SPECIES, SALMON
from bradan.system.errors import suggestion


class _Refusal(Enum):
    REFUSED = 0


REFUSED: Final = _Refusal.REFUSED
"""Takes the place of a faulty value, so that the checks which follow can pass over it."""

_NUMERIC = ("integer", "number", "year")
_YEARS = range(1800, 2201)
_LARGEST = {"integer": 2**31 - 1, "number": 1e15, "year": 1e15}


class Converter:
    """Converts one source. Each distinct cell is read once, however often it occurs."""

    def __init__(
        self,
        job: Job,
        grid: Grid,
        header: Header,
        frame: Frame,
        places: Mapping[str, Places],
        log: Log,
    ) -> None:
        self._places = places
        self._job, self._layout, self._frame, self._log = job, header.layout, frame, log
        self._header_row = header.row
        self._is_from_1904 = grid.markup.is_from_1904
        self._distinct = {name: dict.fromkeys(cells) for name, cells in frame.cells.items()}
        figures = (
            (column, cell)
            for column in job.table.columns
            if column.kind in _NUMERIC and column.name not in job.mapping.constants
            for cell in self._distinct.get(column.name, ())
        )
        self._numbers = Numbers(figures, job.mapping.decimal, header.delimiter)

    def columns(self) -> Columns:
        """Every declared column, with `REFUSED` for each value that a fault was recorded for."""
        columns = {column.name: self._column(column) for column in self._job.table.columns}
        if example := self._numbers.inferred:
            fix = setting("decimal", "that is wrong")
            self._log.note(self._job.sheet.name, f"read {example}. {fix}")
        parts = {name: cells for name, cells in self._frame.cells.items() if name[:1] == "#"}
        rows = self._frame.rows
        origins: Columns = {
            "source_file": [self._job.sheet.name] * len(rows),
            "source_row": list(rows),
        }
        return {**columns, **parts, **origins, MARKS: [()] * len(rows)}

    def _column(self, column: Column) -> list[Any]:
        if column.name not in self._frame.cells:
            return [column.default] * len(self._frame.rows)
        distinct, spelt, factor = (
            self._distinct[column.name],
            self._spellings(column),
            self._factor(column),
        )
        cells = distinct if column.kind == "date" else ()
        dates = Dates(cells, self._job.mapping.dates, is_from_1904=self._is_from_1904)
        values: dict[Cell, Any] = {}
        refusals: dict[Cell, RefusalError] = {}
        for cell in distinct:
            try:
                values[cell] = self._value(cell, column, spelt, factor, dates)
            except RefusalError as refusal:
                values[cell], refusals[cell] = REFUSED, refusal.with_traceback(None)
        if refusals:
            self._report(column.name, refusals)
        if dates.may_be_swapped:
            text = (
                "the dates up to the 12th are spreadsheet dates, and later ones are text. A "
                "spreadsheet set to another country does that, and swaps day and month in the "
                "former. Correct them, or answer:"
            )
            source = self._job.sheet.name
            self._log.ask(source, ("swapped", source), text, "the dates are right")
        for example in dates.inferred.values():
            self._log.note(self._job.sheet.name, f"read {example}.")
        return list(map(values.__getitem__, self._frame.cells[column.name]))

    def _spellings(self, column: Column) -> dict[str, str]:
        """Under the header "Killed", a yes is a no to ``released``."""
        spelt, at = spellings(column), self._layout.shared.get(column.name)
        if column.kind != "boolean" or at is None or column.name in self._job.mapping.values:
            return spelt
        plain_words = spellings(replace(column, choices={}))
        headed = (word for word in words(self._layout.headers[at]) if word not in plain_words)
        if {spelt.get(word) for word in headed} - {None} != {"false"}:
            return spelt
        return spelt | {word: str(said == "false").lower() for word, said in plain_words.items()}

    def _factor(self, column: Column) -> float | None:
        if unit := self._job.mapping.units.get(column.name):
            return units.factor(unit, column)
        factor = self._layout.factors.get(column.name, 1.0)
        if factor == units.PERCENT and column.maximum == 1 and self._look_like_shares():
            # A spreadsheet shows 15% and holds 0.15. Divided again, the run would be 100 times
            # too large.
            fix = setting(f'units.{column.name} = "%" or "proportion"')
            message = f"the header says %, yet no value is above 1. Correct one or the other. {fix}"
            self._log.fault(self._job.sheet.name, message, self._header_row, column.name)
            return 1.0
        return factor

    def _look_like_shares(self) -> bool:
        """Judge all the % columns together, for a lowest rate may well be 1%."""
        shares = (column.name for column in self._job.table.columns if column.maximum == 1)
        names = [name for name in shares if self._layout.factors.get(name) == units.PERCENT]
        bare = [plain(cell).replace(",", ".") for name in names for cell in self._distinct[name]]
        figures = [float(text) for text in bare if re.fullmatch(r"[0-9]*\.?[0-9]+", text)]
        return 0 < max(figures, default=0) <= 1

    def _value(
        self, cell: Cell, column: Column, spelt: dict[str, str], factor: float | None, dates: Dates
    ) -> Any:
        if cell in NO_VALUE:
            return _default(cell, column)
        _check_legible(cell, column)
        if column.kind == "date":
            date = dates.read(cell)
            _check_year(date.year, cell)
            return date
        choice = spelt.get(_choice_key(cell)) if spelt else None
        if column.kind in _NUMERIC:
            self._check_not_species(cell, column)
            value = self._numbers.read(choice or cell, column, factor)
            # A count of 1.234 is more likely a thousand and more than a fraction.
            is_whole = not column.fractional or (value % 1 > 0 and self._numbers.is_in_doubt(cell))
            return _checked(value, cell, column, is_whole=is_whole)
        if not spelt and (places := self._places.get(column.references or "")):
            return places.resolve(cell, column.name, or_estuary=column.or_estuary)
        if not spelt:
            return text_of(cell)
        if choice is None:
            name, said = column.name, shown(cell)
            fix = setting(f"values.{name} = {{ {said} = ... }} or drop.{name} = [{said}]")
            if column.name == "released" and "fish" in self._layout.found and plain(cell).isdigit():
                fix = setting('includes.fish = "released"', "it counts some of the row's fish")
            nearest = suggestion(text_of(cell), choices(column))
            raise RefusalError(f"{said} is not allowed. {nearest} {fix}")
        return choice == "true" if column.kind == "boolean" else choice

    def _check_not_species(self, cell: Cell, column: Column) -> None:
        """A column headed "Fish" may give their number or their species."""
        if column.name != "fish" or "species" not in self._job.table.names:
            return
        at = self._layout.shared.get(column.name)
        if at is not None and (SALMON | OTHER_SPECIES).intersection(words(cell)[-1:]):
            fix = setting(f"columns.species = {shown(self._layout.headers[at])}")
            raise UnsettledError(f'{shown(cell)} is no number. Head the column "species". {fix}')

    def _report(self, name: str, refusals: dict[Cell, RefusalError]) -> None:
        source, across = self._job.sheet.name, self._layout.across
        if name in self._job.mapping.constants:
            for refusal in refusals.values():
                self._log.fault(source, str(refusal), column=f"constants.{name}")
            return
        is_under = name in self._layout.under
        heads = [self._frame.cells[each] for each in across] if is_under else []
        unsettled_is_reported = False
        for index, cell in enumerate(self._frame.cells[name]):
            if (found := refusals.get(cell)) is None:
                continue
            if isinstance(found, UnsettledError) and self._job.mapping.bad_rows == "refuse":
                if unsettled_is_reported:
                    continue
                unsettled_is_reported = True
            where = f"{name} for {' '.join(text_of(h[index]) for h in heads)}" if heads else name
            if sum(cells[index] == STRUCK for cells in self._frame.cells.values()) > 1:
                where = ""  # one message for the whole row
            self._log.fault(source, str(found), self._frame.rows[index], where)


def _choice_key(cell: Cell) -> str:
    """Keep the sign and point of a figure, for neither -1 nor 0.1 is the choice "1"."""
    text = plain(cell).removesuffix(".0")
    return header_key(text) if any(map(str.isalpha, text)) else text


def _default(cell: Cell, column: Column) -> Any:
    if not column.required:
        return column.default
    if column.kind in ("integer", "number"):
        raise RefusalError(
            "it has no value, though the row has others. Write the figure, or remove the row."
        )
    if cell != "":
        said = "NA" if cell == UNKNOWN else "-"
        fix = setting(f'values.{column.name} = {{ "{said}" = ... }}', "it always means one thing")
        raise RefusalError(f'"{said}" is no value, and the row needs one. Fill it in. {fix}')
    fix = setting(f'fill_down = ["{column.name}"]', "it repeats the cell above")
    raise RefusalError(f"it is blank. Fill it in. {fix}")


def _check_legible(cell: Cell, column: Column) -> None:
    if not isinstance(cell, str) or cell.replace(".", "").isdecimal():
        return
    if cell == STRUCK:
        raise RefusalError("it is struck through. Delete the row, or remove the line.")
    if cell == SCALED:
        raise RefusalError("its format shows it in thousands. Give it a plain number's format.")
    if cell == MERGED:
        fix = setting(f'fill_down = ["{column.name}"]', "it holds for each")
        raise RefusalError(
            f"a merged cell gives one figure to several records. Give each its own. {fix}"
        )
    if (column.kind != "text" or column.choices) and _has_mark(cell):
        raise RefusalError(f"{shown(cell)} has a footnote mark in it. Write the value alone.")
    if cell == UNCALCULATED:
        raise RefusalError(
            "the formula here was saved without its result. Open the workbook, press Ctrl+Shift+F9 "
            "in LibreOffice or Ctrl+Alt+F9 in Excel, and save it."
        )
    if is_error(cell):
        fix = setting(f"missing = [{shown(cell)}]", "it means that there is no value")
        raise RefusalError(f"{shown(cell)} is a spreadsheet error. Mend the formula. {fix}")
    text = text_of(cell)
    if len(text) > limits.TEXT_LENGTH:
        raise RefusalError(f"{shown(cell)} is over {limits.TEXT_LENGTH:,} characters. Shorten it.")
    if not text.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") for c in text):
        raise RefusalError(f"{shown(cell)} has a control character in it. Type it again.")


def _has_mark(text: str) -> bool:
    """Whether text has a raised, lowered or circled character, other than in "m²"."""
    forms = (unicodedata.decomposition(letter) for letter in text.replace("m²", ""))
    marks = ("<super>", "<sub>", "<circle>")
    return not text.isascii() and any(form.startswith(marks) for form in forms)


def _check_year(year: float, cell: Cell) -> None:
    if year not in _YEARS:
        raise RefusalError(
            f"{shown(cell)} is outside the years {_YEARS[0]} to {_YEARS[-1]}. "
            "Write the year in four digits."
        )


def _checked(value: float, cell: Cell, column: Column, *, is_whole: bool) -> float:
    """A number that keeps its column's rules."""
    if not abs(value) <= _LARGEST[column.kind]:
        raise RefusalError(f"{shown(cell)} is too large to be true. Correct it.")
    if column.kind != "number":
        # A formula's result can miss a whole number by a rounding error.
        if abs(value - round(value)) <= 1e-9:
            value = round(value)
        elif is_whole:
            fix = "Correct it or round it."
            if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", plain(cell)) and isinstance(cell, str):
                fix += " " + setting('decimal = ","', "the point separates thousands")
            raise RefusalError(f"{shown(cell)} is not a whole number. {fix}")
    if column.kind == "year":
        _check_year(value, cell)
    if column.positive and value <= 0:
        raise RefusalError(f"{shown(cell)} must be above zero. Correct it, or leave it blank.")
    if column.minimum is not None and value < column.minimum:
        rule = "negative" if column.minimum == 0 else f"below {column.minimum:g}"
        raise RefusalError(f"{shown(cell)} cannot be {rule}. Correct it.")
    if column.maximum is not None and value > column.maximum:
        fix = "Correct it."
        if column.maximum == 1 and value <= 100:
            fix = "If it is a percentage, put % in the header. "
            fix += setting(f'units.{column.name} = "%"')
        span = f"above {column.maximum:g}" if column.maximum != 1 else "outside 0 to 1"
        raise RefusalError(f"{shown(cell)} cannot be {span}. {fix}")
    return value + 0  # which turns -0.0 into 0.0
