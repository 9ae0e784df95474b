"""How an input table is declared. Its reading, checks, storage and docs follow from this."""

from __future__ import annotations

import keyword
import re
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

Row: TypeAlias = Any
"""A named tuple: the table's columns, then ``source_file``, ``source_row`` and ``caveats``."""

Kind: TypeAlias = Literal["text", "integer", "number", "boolean", "year", "date", "component"]

_RESERVED = ("source_file", "source_row", "caveats", "load_id", "retired_by", "record_id")


@dataclass(frozen=True)
class Column:
    """One column of an input table.

    Attributes:
        required: The column must be there. An optional one takes ``default`` where it is blank.
        minimum: The least value allowed; ``maximum`` is the greatest.
        positive: The value must be above zero.
        fractional: An integer column that also takes fractions, as a corrected count has.
            Whole values still come as ``int``.
        usual: The least and greatest values that load without a question.
        choices: The only values allowed, each with the other spellings that mean it. On a
            number or a boolean it adds spellings, such as the names of months. On a component
            it takes the place of ``1SW`` and ``MSW``, unless it names only those.
        synonyms: Other headers that mean this column.
        unit: The unit that values are stored in, such as ``kg``. Files may use another, if
            the header or a mapping says which.
        references: A table whose places this column names, such as ``rivers``.
        or_estuary: It may name the estuary of some rivers instead of a river.
    """

    name: str
    kind: Kind
    doc: str
    _: KW_ONLY
    required: bool = True
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    usual: tuple[float, float] | None = None
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    synonyms: Sequence[str] = ()
    unit: str | None = None
    references: str | None = None
    fractional: bool = False
    or_estuary: bool = False

    def __post_init__(self) -> None:
        _check_name("column", self.name)
        if self.name in _RESERVED or keyword.iskeyword(self.name):
            raise ValueError(f'The column name "{self.name}" is reserved. Choose another.')


@dataclass(frozen=True)
class InputTable:
    """A table that users supply.

    Attributes:
        key: The columns that identify a row. Without a key, equal rows may repeat.
        place: The column that names a stock's place, for `Case.rows`. It defaults to ``river``.
        observed: The year or date column of an observation. Methods never see rows from the
            advice year or later. It defaults to a column named ``year`` or ``date``; pass
            ``""`` for values that are rightly known ahead. Rows whose ``from_year`` is after the
            advice year are hidden too.
        ordered: Groups of columns that must not fall from left to right, such as a range.
        value: The column that the cells of a wide table fill, and that is watched for
            implausible jumps.
        check: A rule over all the rows. It yields ``(row, column, message)`` for each fault.
        strict: Leave out a record whose optional count is ``NA``. Otherwise it takes its default,
            with a warning.
    """

    name: str
    doc: str
    columns: Sequence[Column]
    _: KW_ONLY
    key: Sequence[str] = ()
    place: str = "river"
    observed: str | None = None
    ordered: Sequence[Sequence[str]] = ()
    value: str | None = None
    check: Callable[[Sequence[Row]], Iterable[tuple[Row, str, str]]] | None = None
    strict: bool = False

    def __post_init__(self) -> None:
        _check_name("table", self.name)
        named = [*self.key, *(name for group in self.ordered for name in group)]
        for name in filter(None, [*named, self.observed, self.value]):
            if name not in self.names:
                raise ValueError(f'The table "{self.name}" refers to a column "{name}" it lacks.')

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the columns, in order."""
        return tuple(column.name for column in self.columns)

    @cached_property
    def time(self) -> str | None:
        """The column that dates an observation, if there is one."""
        if self.observed is None:
            return next((name for name in ("year", "date") if name in self.names), None)
        return self.observed or None

    @cached_property
    def lists_places(self) -> bool:
        """Whether it declares places, a row for each, as ``rivers`` does."""
        own = [column for column in self.columns if column.name == self.place]
        return bool(own) and not own[0].references and tuple(self.key) == (self.place,)

    @cached_property
    def is_annual(self) -> bool:
        """Whether each record is a whole year's observation."""
        return self.time == "year" and "year" in self.key and "month" not in self.key

    @cached_property
    def row(self) -> Any:
        """The class of this table's rows. Optional columns may be left out when making one."""
        fields = [*self.names, "source_file", "source_row", "caveats"]
        defaults = [*(column.default for column in self.columns), None, None, ()]
        return namedtuple("Row", fields, defaults=defaults)

    def origin_of(self, row: Row) -> str:
        """Where a row came from, for a message: its file and row, or else the table's name."""
        return f"{row.source_file}, row {row.source_row}" if row.source_file else self.name


def _check_name(what: str, name: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise ValueError(
            f'The {what} name "{name}" must start with a letter and hold only lower-case '
            "letters, digits and underscores."
        )


RIVER = Column(
    "river",
    "text",
    "The river, by its name, alias, former name or id in `rivers`.",
    references="rivers",
    synonyms=("river name", "catchment", "stock", "river system", "rivière", "elv", "vassdrag"),
)
YEAR = Column(
    "year",
    "year",
    "The calendar year.",
    synonyms=("season", "yr", "year of return", "return year", "année", "år"),
)
COMPONENT = Column(
    "component",
    "component",
    "The sea age: `all`, `1SW` or `MSW`.",
    required=False,
    default="all",
    synonyms=("sea age", "age", "age group", "age class", "sea age class", "stock component"),
)
ORIGIN = Column(
    "origin",
    "text",
    "Fish of any origin but `wild` are stored, and are not part of the wild run.",
    required=False,
    default="wild",
    choices={
        "wild": ("W", "natural", "unclipped", "sauvage", "vill", "villaks"),
        "hatchery": ("H", "reared", "stocked", "clipped", "fin-clipped", "élevage", "kultivert"),
        "ranched": ("ranch", "sea ranched"),
        "farmed": ("farm", "escapee", "farm escapee", "oppdrett", "oppdrettslaks"),
    },
    synonyms=("origine", "opphav", "fish origin", "wild or hatchery", "wild/hatchery"),
)
