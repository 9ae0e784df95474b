"""Conservation limits that were set elsewhere."""

from functools import reduce
from operator import add

from bradan import CannotEstimate, Case, Caveat, Draws, Limit, LimitMethod, Message, Row, in_force

_FEMALE_SHARES = {"1SW": 0.60, "MSW": 0.85}
"""Ireland's (White et al. 2016), where ``spawner_biology`` gives none."""


class SuppliedLimit(LimitMethod):
    """Takes the conservation limit that was set elsewhere. A whole river sums split limits.

    The limit in force in ``conservation_limits`` is exact, or triangular(cl_low, cl, cl_high).
    One in eggs or kg is divided by the row's ``eggs_per_fish`` or ``kg_per_fish``. Failing that,
    ``spawner_biology`` gives the eggs of a spawner (White et al. 2016, equation 2):

        eggs per fish = sum over the sea ages of share x female share x fecundity
    """

    name = "supplied-limit"

    uncertain_limit: bool = True
    """Draw the limit from the triangle of `cl_low`, `cl` and `cl_high`, where they are given."""

    def limit(self, case: Case) -> Limit:
        parts, point, caveats = [], 0.0, []
        for row in _rows_for(case):
            per_fish = 1.0
            if row.unit != "fish":
                per_fish, conversion = _per_fish(case, row)
                caveats.append(Caveat("converted", conversion))
            low, cl, high = (
                value / per_fish for value in (row.cl_low or row.cl, row.cl, row.cl_high or row.cl)
            )
            is_drawn = self.uncertain_limit
            parts.append(
                case.stream.triangular(low, cl, high, "fish") if is_drawn else Draws.exact(cl)
            )
            point += cl
        return Limit(reduce(add, parts), point, caveats=tuple(caveats))


def _rows_for(case: Case) -> list[Row]:
    rows, component = case.rows("conservation_limits"), case.stock.component
    if not rows:
        raise CannotEstimate(Message("it has no conservation limit"))
    # A whole river's limit replaces the sea-age limits that came before it.
    since = max((row.from_year or 0 for row in rows if row.component == "all"), default=0)
    current = [row for row in rows if (row.from_year or 0) >= since]
    is_summed = component == "all" and all(row.component != "all" for row in in_force(rows))
    chosen = []
    for wanted in ("1SW", "MSW") if is_summed else (component,):
        found = in_force(row for row in current if row.component == wanted)
        if not found:
            raise CannotEstimate(Message("it has no {age} conservation limit in force", age=wanted))
        chosen += found
    return chosen


def _per_fish(case: Case, row: Row) -> tuple[float, Message]:
    """The eggs or kg that one spawner brings to the limit, and a sentence that says so."""
    if row.unit == "kg":
        if not (per_fish := row.kg_per_fish):
            raise CannotEstimate(
                Message(
                    "its limit is in kg, and turning that into fish needs kg_per_fish in "
                    "conservation_limits"
                )
            )
        text = Message(
            "The limit of {limit:,.0f} kg is turned into fish at {each:g} kg a spawner.",
            limit=row.cl,
            each=per_fish,
        )
        return per_fish, text
    per_fish, assumed = (
        (row.eggs_per_fish, False) if row.eggs_per_fish else _eggs_per_fish(case, row.component)
    )
    text = Message(
        "The limit of {limit:,.0f} eggs is turned into fish at {each:,.0f} eggs a spawner.",
        limit=row.cl,
        each=per_fish,
    )
    females = Message("The share of females is not given, so Ireland's is used.")
    return per_fish, Message.sentences([text, females]) if assumed else text


def _eggs_per_fish(case: Case, component: str) -> tuple[float, bool]:
    """From ``spawner_biology``, and whether a female share had to be assumed."""
    eggs, assumed = 0.0, False
    for row in in_force(case.rows("spawner_biology")):
        msw = {"all": row.share_msw, "1SW": 0, "MSW": 1}.get(component)
        ages = (
            ()
            if msw is None
            else (
                ("1SW", 1 - msw, row.female_1sw, row.fecundity_1sw),
                ("MSW", msw, row.female_msw, row.fecundity_msw),
            )
        )
        present = [age for age in ages if age[1]]
        if all(fecundity for *_, fecundity in present):
            for age, share, female, fecundity in present:
                eggs += share * (_FEMALE_SHARES[age] if female is None else female) * fecundity
                assumed |= female is None
    if not eggs:
        raise CannotEstimate(
            Message(
                "its limit is in eggs, and turning that into fish needs eggs_per_fish in "
                "conservation_limits, or share_msw, fecundity_1sw and fecundity_msw in "
                "spawner_biology"
            )
        )
    return eggs, assumed
