"""Conservation limits that were set elsewhere."""

from functools import reduce
from operator import add

from bradan import CannotEstimate, Case, Draws, Limit, LimitMethod, Row, in_force


class SuppliedLimit(LimitMethod):
    """The limit in force in the `conservation_limits` table. A whole river sums split limits."""

    name = "supplied-limit"

    uncertain_limit: bool = True
    """Draw the limit from the triangle of `cl_low`, `cl` and `cl_high`, where they are given."""

    def limit(self, case: Case) -> Limit:
        def drawn(row: Row) -> Draws:
            if not self.uncertain_limit:
                return Draws.exact(row.cl)
            low, high = row.cl_low or row.cl, row.cl_high or row.cl
            return case.stream.triangular(low, row.cl, high, "fish")

        rows = _rows_for(case)
        return Limit(reduce(add, map(drawn, rows)), sum(row.cl for row in rows))


def _rows_for(case: Case) -> list[Row]:
    rows, component = case.rows("conservation_limits"), case.stock.component
    if not rows:
        raise CannotEstimate("it has no conservation limit")
    # A whole river's limit replaces the sea-age limits that came before it.
    since = max((row.from_year or 0 for row in rows if row.component == "all"), default=0)
    current = [row for row in rows if (row.from_year or 0) >= since]
    is_summed = component == "all" and all(row.component != "all" for row in in_force(rows))
    chosen = []
    for wanted in ("1SW", "MSW") if is_summed else (component,):
        found = in_force(row for row in current if row.component == wanted)
        if not found:
            raise CannotEstimate(f"it has no {wanted} conservation limit in force")
        chosen += found
    return chosen
