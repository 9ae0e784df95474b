"""Columns and checks that the international input tables have in common."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from bradan import Column, InputTable, Message, Row
from bradan.plugins.sea.catches import Range

Faults: TypeAlias = Iterator[tuple[Row, str, str]]
RowCheck: TypeAlias = Callable[[Sequence[Row]], Iterable[tuple[Row, str, str]]]

SHARE_TOLERANCE = 0.011
"""How far from one a set of rounded shares may sum. They are then scaled to sum to one."""

SMOLT_AGES = [
    Column(
        f"smolt_age_{age}",
        "number",
        f"The share of smolts that leave at age {age}.",
        required=False,
        default=0.0,
        minimum=0,
        maximum=1,
    )
    for age in range(1, 9)
]
FROM_YEAR = Column(
    "from_year", "year", "The first advice year that the row applies to.", required=False
)


def range_columns(name: str, doc: str, blank: Range | None = None, **rules: Any) -> list[Column]:
    """The ``NAME_min`` and ``NAME_max`` columns of a quantity that is known to lie in a range.

    With ``blank``, the columns are optional, and their help says that this range is used in their
    place. It is not made their default, which would hide a missing end or year from the checks.
    """
    rules = {"minimum": None if rules.get("positive") else 0, "required": not blank} | rules
    ends = [f" If the range is left out, {end:g}." for end in blank] if blank else ["", ""]
    return [
        Column(f"{name}_min", "number", f"{doc}: the least.{ends[0]}", **rules),
        Column(f"{name}_max", "number", f"{doc}: the most.{ends[1]}", **rules),
    ]


def table_of_ranges(
    name: str, doc: str, columns: Sequence[Column], *rules: RowCheck, **declared: Any
) -> InputTable:
    """A strict table that refuses reversed and half-given ranges, and rows that break ``rules``."""
    ranges = [(c.name, f"{c.name[:-4]}_max") for c in columns if c.name.endswith("_min")]

    def check(rows: Sequence[Row]) -> Faults:
        for row in rows:
            for ends in ranges:
                blank = [end for end in ends if getattr(row, end) is None]
                if len(blank) == 1:
                    yield row, blank[0], "a range needs both ends. Repeat the value if it is exact."
        for rule in rules:
            yield from rule(rows)

    ordered = [*ranges, *declared.pop("ordered", ())]
    return InputTable(name, doc, columns, ordered=ordered, check=check, strict=True, **declared)


def no_gaps(*series: str, ranges: Sequence[str] = ()) -> RowCheck:
    """A rule that the years run without a break in each series that these columns name.

    Each of ``ranges`` must be given in all of a series' years or in none.
    """

    def check(rows: Sequence[Row]) -> Faults:
        grouped: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            grouped[" ".join(getattr(row, column) for column in series)].append(row)
        for name, its_rows in grouped.items():
            for before, row in pairwise(sorted(its_rows, key=lambda row: row.year)):
                missing = range(before.year + 1, row.year)
                if missing:
                    gap = f"{name or 'the series'} jumps from {before.year} to {row.year}"
                    add = Message("{years:years}", years=missing)
                    yield row, "year", f"{gap}. A series may have no gaps: add {add}."
            for each in ranges:
                yield from _blank_years(its_rows, f"{each}_min", f"{each}_max")

    return check


def smolt_ages_sum_to_one(rows: Sequence[Row]) -> Faults:
    """A rule that each region's smolt-age shares sum to one."""
    for row in rows:
        found = sum(getattr(row, column.name) for column in SMOLT_AGES)
        if abs(found - 1) > SHARE_TOLERANCE:
            fault = f"the smolt-age shares of {row.region} sum to {found:.3g}, and must sum to 1."
            given = max(SMOLT_AGES, key=lambda column: getattr(row, column.name))
            yield row, given.name, f"{fault} Check smolt_age_1 to smolt_age_8."


def smolt_ages(region: Row) -> dict[int, float]:
    """A region's shares of smolts by age, without the ages that it lacks."""
    shares = [getattr(region, column.name) for column in SMOLT_AGES]
    return {age: share / sum(shares) for age, share in enumerate(shares, 1) if share}


def _blank_years(rows: Sequence[Row], low: str, high: str) -> Faults:
    blank = [row for row in rows if getattr(row, low) is None and getattr(row, high) is None]
    if 0 < len(blank) < len(rows):
        years = Message("{years:years}", years=[row.year for row in blank])
        gap = f"this range is blank in {years} but not in other years"
        yield blank[0], low, f"{gap}. A series may have no gaps: give a range, or 0 for none."
