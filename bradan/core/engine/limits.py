"""Conservation limits, listed stock by stock."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from bradan.core.domain.estimates import Caveat
from bradan.core.domain.stocks import Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.errors import CannotEstimate
from bradan.core.results.run import Run
from bradan.core.results.values import plain

WORKING = "limit_working"
"""The table of working in which a limit method shows how it reached its limit, in one row.

A method that gives a single figure may put the spread behind it in ``cl_p10`` and ``cl_p90``.
"""


class StockLimit(NamedTuple):
    """One stock's conservation limit, or the ``reason`` that it has none.

    Attributes:
        cl_low: Its 10th percentile, where it is uncertain; ``cl_high`` is its 90th.
        working: The row that its method gave as the table of working ``limit_working``.
    """

    river: str
    component: str
    method: str
    cl: float | None = None
    cl_low: float | None = None
    cl_high: float | None = None
    reason: str | None = None
    caveats: tuple[Caveat, ...] = ()
    working: Mapping[str, Any] = {}


def stock_limit(assessment: Assessment, stock: Stock) -> StockLimit:
    """A stock's limit as the assessment works it out."""
    row = StockLimit(stock.place, stock.component, assessment.plan.parts(stock).limit.name)
    try:
        limit = assessment.limit(stock)
    except CannotEstimate as outcome:
        return row._replace(reason=outcome.seen_from(str(stock)))
    working = plain(dict(next(iter(limit.details.get(WORKING, ())), {})))
    p10, p90 = _spread(working, *limit.draws.quantiles(0.1, 0.9))
    return row._replace(
        cl=float(limit.value), cl_low=p10, cl_high=p90, caveats=limit.caveats, working=working
    )


def limits_used(run: Run) -> list[StockLimit]:
    """The limits in a finished run."""
    workings = {(row["river"], row["component"]): row for row in run.detail(WORKING)}
    found = []
    for advice in run.advice:
        working = workings.get((advice.river, advice.component), {})
        reason = advice.reason if advice.cl is None else None
        place = advice.river, advice.component, advice.limit_method
        found.append(StockLimit(*place, advice.cl, *_spread(working), reason, working=working))
    return found


def _spread(
    working: Mapping[str, Any], p10: float | None = None, p90: float | None = None
) -> tuple[float | None, float | None]:
    p10, p90 = working.get("cl_p10", p10), working.get("cl_p90", p90)
    return (None, None) if p10 == p90 else (p10, p90)
