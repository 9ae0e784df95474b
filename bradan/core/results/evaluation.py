"""The results of a closed-loop evaluation. The database's tables are made from these."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bradan.core.results.frames import Rows
from bradan.core.settings.config import Config
from bradan.words.messages import Message

OWN = Message("current rule")
"""The name of the strategy that follows the project's settings."""
BASE = Message("base case")
"""The name of the scenario that ``[evaluate]`` itself describes."""

MEASURES = {
    "p_below_limit": "The share of years with spawners under the true limit.",
    "mean_catch": "The fish killed by rods and nets, for each river and year.",
    "share_open": "The share of years in which harvest was allowed.",
    "p_below_half": "The chance that spawners fall under half the limit in at least one year.",
    "catch_cv": "The standard deviation of a stock's catch from year to year, over its mean.",
    "status_changes": "The share of years whose status differs from the year before's.",
    "wrong_openings": "The share of years that were open although returns were under the limit.",
    "wrong_closures": "The share of years that were not open although there were fish to spare.",
    "p_recovery": "The chance that a stock which is or falls under its limit gets back to it.",
    "years_to_recover": "The years that this first recovery takes, where it happens.",
    "share_unassessed": "The share of years that could not be assessed, and so were closed.",
    "p_closed_unseen": "The chance of ending closed, with no record for the last five years.",
    "risk_change": "p_below_limit, less that of the project's own strategy in the same futures.",
    "catch_change": "mean_catch, less that of the project's own strategy in the same futures.",
}
"""Each measure of performance. Its Monte Carlo standard error is in the column ``NAME_se``."""

QUANTILES = {"p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}


class StartingPoint(NamedTuple):
    """How one stock entered an evaluation, or the reason that it is ``left_out``.

    Attributes:
        spawners: The mean of its latest five years that have an estimate.
        source: The data source that estimates its simulated years.
        has_curve: A fitted or supplied curve lies behind its limit.
        filled_years: The parent years that have no estimate, and so take ``spawners``.
    """

    river: str
    component: str
    cl: float | None = None
    spawners: float | None = None
    source: str | None = None
    has_curve: bool = False
    filled_years: Sequence[int] = ()
    left_out: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation:
    """How some strategies fared in simulated futures. It is never advice.

    Attributes:
        config: The project's settings, with the seed and all that was assumed.
        first_year: The first simulated season.
        results: A row for each scenario and strategy, the project's own first.
        by_river: The same for each stock.
        spawners: Their spread in each year, as a multiple of the true limit. A row with no river
            is of all the stocks' spawners over all their limits.
        revision: The newest load that it could see, and ``fits`` the fits that it used.
    """

    config: Config
    first_year: int
    stocks: Sequence[StartingPoint]
    results: Rows
    by_river: Rows
    spawners: Rows
    fits: Mapping[str, Any]
    revision: int = 0
    id: int = 0
    created: datetime.datetime | None = None

    def _repr_html_(self) -> str:
        return f"<p>Simulated futures, not advice.</p>{self.results._repr_html_()}"

    def __repr__(self) -> str:
        size = self.config.evaluate
        return f"<Evaluation {self.id}: {size.replicates:,} futures of {size.years} years>"
