"""The ``[[files]]`` entries of ``bradan.toml``, which say how to read an unusual file."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, field_validator

Value: TypeAlias = bool | int | float | str | datetime.date
_DATE_PARTS = Field(min_length=2, max_length=3)


class FileMapping(BaseModel):
    """How to read one file, or several that match a pattern."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    file: str = Field(min_length=1)
    """The file, relative to the project's `data/` folder. `*` and `?` match several. So does a
    column's name in braces, which takes that part of the name: `{river}_{year}.csv`."""
    table: str | None = None
    """The input table that it fills. By default its name, or its sheet's, says which."""
    sheet: str | None = None
    """The one sheet of a workbook that this entry is about."""
    skip: bool = False
    """Do not read it at all."""
    distinct: bool = False
    """Its records are its own, even where they match those of another file."""

    encoding: str | None = None
    """The text encoding, such as `cp1257`. UTF-8, UTF-16 and cp1252 are recognised."""
    delimiter: str | None = Field(default=None, pattern=r'^[^"\r\n]$')
    """The character between cells. Commas, semicolons, tabs and bars are recognised."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. The other mark then separates thousands."""
    dates: Literal["day-first", "month-first"] | None = None
    """How to read a date such as 03/04/2011."""
    missing: tuple[str, ...] = ()
    """Further ways of writing "no value", such as `-999` or `#N/A`."""

    header_row: PositiveInt | None = None
    """The number of the row that holds the headers, or of the first if there are several."""
    header_rows: int | None = Field(default=None, ge=1, le=3)
    """How many rows the header takes. Labels are joined downwards, as in `MSW released`."""
    skip_rows: tuple[PositiveInt, ...] = ()
    """The numbers of rows to leave out."""
    hashed_rows: Literal["notes", "records"] | None = None
    """What full rows that start with `#` are, where the first column has values like `#991`."""
    hidden_rows: Literal["skip", "records"] | None = None
    """Whether to skip a sheet's hidden rows, or to read them without a question."""
    columns: dict[str, str | PositiveInt | Annotated[tuple[str, ...], _DATE_PARTS]] = {}
    """For a column of the table, its header in the file, or its position counting from 1. A date
    may have a list of headers: year, month and day, or year and day."""
    ignore: tuple[str, ...] = ()
    """Headers of columns to leave out. `*` stands for all that nothing reads."""
    constants: dict[str, Value] = {}
    """Values of columns that the file lacks. `{file}`, `{sheet}` and `{row}` are filled in."""
    across: str | None = None
    """In a wide table, the column whose values run across the top, such as `river`."""
    first_year: int | None = Field(default=None, ge=1800, le=2200)
    """In a file with no year column, the year of the first row. Each row is one year later."""

    units: dict[str, str] = {}
    """For a column, the unit that the file uses: `kg`, `g`, `lb`, `oz` or `t`; `m2`, `100 m2`, `ha`
    or `km2`; `mm` or `cm`; `%` or `proportion`; `thousands` or `millions`."""
    values: dict[str, dict[str, Value]] = {}
    """For a column, what the file's own words stand for: `values.river = { BW = "Moy" }`."""
    fill_down: tuple[str, ...] = ()
    """Columns in which an empty cell repeats the one above."""
    keep: dict[str, tuple[Value, ...]] = {}
    """Read only the rows that have one of these values under this header or in this column."""
    drop: dict[str, tuple[Value, ...]] = {}
    """Leave out the rows that have one of these values under this header or in this column."""
    only_listed: bool = False
    """Pass over the rows, and whole files, of rivers that are not in `rivers`."""
    bad_rows: Literal["refuse", "skip"] = "refuse"
    """With `skip`, a faulty row is left out and named on its river's advice, and the rest load."""
    add_up: tuple[str, ...] = ()
    """Columns to sum over rows that agree in all else, such as the beats of one river."""
    includes: dict[str, str] = {}
    """For a column, another whose fish are among its own: `{ killed = "released" }`."""
    running_totals: tuple[str, ...] = ()
    """Columns that give the total so far, and not each day's or month's own fish."""
    period: Literal["day", "week-starting", "week-ending"] | None = None
    """What each date of a counter stands for. By default its header and spacing show that."""

    def amended(self, settings: Mapping[str, Any]) -> "FileMapping":
        """This mapping with further settings. Their tables and lists are joined to its own."""
        changes = dict(settings)
        for key, value in settings.items():
            if isinstance(own := getattr(self, key), dict):
                changes[key] = own | value
            elif isinstance(own, tuple):
                changes[key] = tuple(dict.fromkeys([*own, *value]))
        return self.model_copy(update=changes)

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is not a text encoding. Try "utf-8" or "cp1252"') from None
        return name
