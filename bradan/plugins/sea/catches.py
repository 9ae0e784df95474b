"""Natural mortality at sea, and the catches taken there."""

from collections.abc import Mapping
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from bradan import Array, CannotEstimate, Caveat, Draws, Message, Row, Stream, Study, in_force

Range: TypeAlias = tuple[float, float]

NIL: Range = (0.0, 0.0)

_KG_PER_TONNE = 1000

_Monthly: TypeAlias = Annotated[float, Field(ge=0, le=0.5)]

Tonnages: TypeAlias = Annotated[
    tuple[Annotated[float, Field(ge=0)], ...],
    Field(min_length=1),
    AfterValidator(lambda options: tuple(sorted({0.0, *options}))),
]
"""A setting for catch options. No catch is always one of them."""


def _as_pair(value: object) -> object:
    return (value, value) if isinstance(value, int | float) else value


def _rising(pair: Range) -> Range:
    if pair[0] > pair[1]:
        raise ValueError(f"{list(pair)} is reversed. Put the smaller value first")
    return pair


Mortality: TypeAlias = Annotated[
    tuple[_Monthly, _Monthly], BeforeValidator(_as_pair), AfterValidator(_rising)
]
"""A setting for the monthly rate M: one number, or the two ends of a range."""


def natural_mortality(study: Study, rates: Range) -> Array:
    """Draws of the monthly rate M, uniform on ``rates``. All stocks and years share each draw."""
    return study.shared("natural mortality").uniform(*rates).values


def raising_factor(mortality: Array, months: float | Array) -> Array:
    """exp(M t): the fish that were alive t months earlier, for each fish that is alive now."""
    return np.exp(mortality * months)


def draw_range(stream: Stream, row: Row, name: str, blank: Range = NIL) -> Array:
    """Uniform draws between a row's ``NAME_min`` and ``NAME_max``, or else on ``blank``."""
    ends = getattr(row, f"{name}_min"), getattr(row, f"{name}_max")
    return stream.uniform(*(blank if None in ends else ends)).values


def recorded_catch(study: Study, table: str, name: str, year: int) -> Draws | None:
    """Draws of a year's catch in fish, from the range ``name`` of a table.

    The result is None if the catch was nil or the table is empty. If the table lacks only that
    year, this raises `CannotEstimate`.
    """
    rows = study.once(("by year", table), lambda: {row.year: row for row in study.table(table)})
    if rows and year not in rows:
        raise CannotEstimate(
            Message(
                "the {table} table has no row for {year}; give zeros for a year without fishing",
                table=table,
                year=year,
            )
        )
    if not rows or not getattr(rows[year], f"{name}_max"):
        return None
    key = f"{table}/{name}/{year}"
    return study.once(key, lambda: Draws(draw_range(study.shared(key), rows[year], name)))


def catches_left_out(study: Study, table: str, catches: Mapping[str, str]) -> tuple[Caveat, ...]:
    """A warning that names the catches which are blank in every row of a table.

    ``catches`` gives the words for each catch, by the name of its range.
    """
    rows = study.table(table)
    blank = [
        label
        for name, label in catches.items()
        if all(getattr(row, f"{name}_max") is None for row in rows)
    ]
    if not blank:
        return ()
    text = Message(
        "No catch was supplied for {catches:or}, so past abundance at sea counts none.",
        catches=blank,
    )
    return (Caveat("assumed", text),)


def catch_characteristics(study: Study, table: str, *names: str, blank: Range = NIL) -> list[Array]:
    """Draws of each named range, such as a mean weight, from the table's row that is in force."""
    rows, stream = in_force(study.table(table)), study.shared(table)
    if not rows:
        raise CannotEstimate(
            Message("the {table} table has no row to turn tonnes into fish by", table=table)
        )
    return [draw_range(stream, rows[0], name, blank) for name in names]


def fish_per_tonne(share: Array, mean_weight_kg: Array) -> Array:
    """Fish of one kind in a tonne of catch, from their share by number and the mean weight."""
    return _KG_PER_TONNE * share / mean_weight_kg
