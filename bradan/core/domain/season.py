"""What an in-season model can say besides a stock's abundance."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bradan.core.domain.stocks import Forecast
from bradan.core.uncertainty.draws import Array, Draws


@dataclass(frozen=True, kw_only=True)
class SeasonForecast(Forecast):
    """A forecast made during the season. ``abundance`` is still the whole season's, before fishing.

    Attributes:
        run: The season's whole count, with the fish that the counter misses while it is down.
        caught: The catch so far, or None if there is no record of it. Bradan takes it off the
            abundance that the rule judges.
        unrecorded: The catch so far that is assumed for fisheries with no record yet. Bradan
            takes it off too.
        usual_share: The share of the run that has usually passed by this day.
        cumulative: For the chart, by year, the count to the end of each day from 1 January.
    """

    run: Draws
    caught: float | None = None
    unrecorded: float = 0
    usual_share: float | None = None
    cumulative: Mapping[int, Array] = field(default_factory=dict)
