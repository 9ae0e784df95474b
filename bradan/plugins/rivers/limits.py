"""Conservation limits and upper references that were set elsewhere."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import add

from bradan import (
    CannotEstimate,
    Case,
    Caveat,
    Draws,
    Limit,
    LimitMethod,
    Message,
    Row,
    Stock,
    in_force,
)
from bradan.plugins.rivers.classes import classes_of
from bradan.plugins.rivers.eggs import Mix, expected_mix, held_in

UPPER_REFERENCE = "upper stock reference"
"""The name under which a limit method gives one among its references."""


class SuppliedLimit(LimitMethod):
    """Takes the conservation limit that was set elsewhere. A whole river sums split limits.

    The limit in force in ``conservation_limits`` is exact, or triangular(cl_low, cl, cl_high).
    One in kg is divided by the row's ``kg_per_fish``. One in eggs stays in eggs for a look back.
    For a forecast it becomes the fish that carry those eggs in the run's own mix, or in the
    river's usual mix if the records have no classes (White et al. 2016, equation 2):

        fish = eggs / sum over the classes of (share x female share x fecundity)
    """

    name = "supplied-limit"
    version = "2"

    uncertain_limit: bool = True
    """Draw the limit from the triangle of `cl_low`, `cl` and `cl_high`, where they are given."""

    def limit(self, case: Case) -> Limit:
        if not (rows := case.rows("conservation_limits")):
            raise CannotEstimate(Message("it has no conservation limit"))
        limit, earlier = self._from_rows(case, rows), {}
        starts = sorted({row.from_year or 0 for row in rows}) if case.looks_back else []
        for start in starts[1:]:
            with suppress(CannotEstimate):  # The next limit then serves for those years too.
                before = self._from_rows(case, [r for r in rows if (r.from_year or 0) < start])
                if before.draws.unit == limit.draws.unit:
                    earlier[start - 1] = before
        return replace(limit, earlier=earlier)

    def _from_rows(self, case: Case, rows: Sequence[Row]) -> Limit:
        chosen = _in_force(case, rows)
        is_in_eggs = all(row.unit == "eggs" for row in chosen)
        eggs = sum(row.cl for row in chosen) if is_in_eggs else None
        if eggs and case.looks_back:
            return Limit(reduce(add, (self._drawn(case, row, 1, "eggs") for row in chosen)), eggs)
        if eggs and len(chosen) == 1:
            mix = _mix(case)
            draws = self._drawn(case, chosen[0], mix.eggs_per_fish)
            return mix.applied_to(Limit(draws, eggs / mix.eggs_per_fish), case)
        parts, point = [], 0.0
        caveats: list[Caveat] = []
        for row in chosen:
            per_fish, conversion = _per_fish(case, row)
            parts.append(self._drawn(case, row, per_fish))
            point += row.cl / per_fish
            caveats += conversion
        return Limit(reduce(add, parts), point, caveats=tuple(caveats))

    def _drawn(self, case: Case, row: Row, per_fish: float, unit: str = "fish") -> Draws:
        if not self.uncertain_limit:
            return Draws.exact(row.cl / per_fish, unit)
        low, high = row.cl_low or row.cl, row.cl_high or row.cl
        return case.stream.triangular(low / per_fish, row.cl / per_fish, high / per_fish, unit)


def upper_reference(case: Case, year: int) -> Draws | None:
    """A stock's upper reference in a year, in its own unit: supplied, or else derived."""
    rows = [row for row in case.rows("upper_references") if row.component == case.stock.component]
    row = held_in(year, rows)
    if row and row.upper_reference is not None:
        return Draws.exact(row.upper_reference, row.unit)
    return case.limit().references.get(UPPER_REFERENCE)


def upper_for_forecast(case: Case) -> float | None:
    """A stock's upper reference in the unit of its forecast, if it has one.

    Where the limit is in eggs and the reference in fish, a run of small fish can need more than
    the reference just to meet the limit. The reference is then the limit.
    """
    if (upper := upper_reference(case, case.year)) is None:
        return None
    limit = case.limit()
    if upper.unit == limit.draws.unit:
        rows = case.rows("upper_references")
        is_supplied = any(row.upper_reference == upper.median for row in rows)
        is_own_mix = is_supplied and limit.eggs and (mix := expected_mix(case)) and mix.years
        return max(upper.median, limit.value) if is_own_mix else upper.median
    if (upper.unit, limit.draws.unit) != ("eggs", "fish"):
        raise CannotEstimate(
            Message(
                "its upper stock reference is in {unit}, but its forecast is in {other_unit}",
                unit=Message.unit(upper.unit),
                other_unit=Message.unit(limit.draws.unit),
            )
        )
    return upper.median / (limit.eggs / limit.value if limit.eggs else _mix(case).eggs_per_fish)


def _in_force(case: Case, rows: Sequence[Row]) -> list[Row]:
    """The stock's own row, or one for each class of a whole river whose limits are split."""
    component = case.stock.component
    # A whole river's limit replaces the sea-age limits that came before it.
    since = max((row.from_year or 0 for row in rows if row.component == "all"), default=0)
    current = [row for row in rows if (row.from_year or 0) >= since]
    is_summed = component == "all" and all(row.component != "all" for row in in_force(rows))
    chosen = []
    for wanted in classes_of(case) if is_summed else (component,):
        found = in_force(row for row in current if row.component == wanted)
        if not found:
            raise CannotEstimate(Message("it has no {age} conservation limit in force", age=wanted))
        chosen += found
    return chosen


def _per_fish(case: Case, row: Row) -> tuple[float, tuple[Caveat, ...]]:
    """The fish, eggs or kg that one spawner brings to a row's limit, and what says so."""
    if row.unit == "fish":
        return 1.0, ()
    if row.unit == "eggs":
        mix = _mix(case.of(Stock(case.stock.place, row.component)))
        return mix.eggs_per_fish, (mix.conversion(row.cl), *mix.caveats)
    if not row.kg_per_fish:
        raise CannotEstimate(
            Message(
                "its limit is in kg, and turning that into fish needs kg_per_fish in "
                "conservation_limits"
            )
        )
    text = Message(
        "The limit of {limit:,.0f} kg is turned into fish at {each:g} kg a spawner.",
        limit=row.cl,
        each=row.kg_per_fish,
    )
    return row.kg_per_fish, (Caveat("converted", text),)


def _mix(case: Case) -> Mix:
    if not (mix := expected_mix(case)) or not mix.eggs_per_fish:
        raise CannotEstimate(
            Message(
                "turning its eggs into fish needs records by sea age or size with their "
                "fecundities, or eggs_per_fish in conservation_limits, or share_msw and both "
                "fecundities in spawner_biology"
            )
        )
    return mix
