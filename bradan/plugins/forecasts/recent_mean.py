"""The official Irish forecast."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from bradan import Case, Caveat, Draws, Forecast, ForecastModel
from bradan.plugins.literature import SSCS_2012


class RecentMean(ForecastModel):
    """The mean, draw by draw, of returns in the latest years with data.

    It carries the error of those estimates but no year-to-year variation, so the risk that it
    states is too hopeful.
    """

    name = "recent-mean"
    citation = SSCS_2012

    window: int = Field(default=5, ge=1)
    """The number of years in the mean."""
    stale_after: int = Field(default=1, ge=1)
    """Warn if the newest year is more than this many years before the advice year."""
    stale_window: int = Field(default=10, ge=1)
    """Warn if the oldest year is more than this many years before the advice year."""

    def forecast(self, case: Case) -> Forecast:
        returns = case.history().latest(self.window)
        total = sum(draws.values for draws in returns.values())
        years = tuple(returns)
        mean = Draws(total / len(years), returns[years[-1]].unit)
        return Forecast(mean, years, caveats=tuple(self._caveats(years, case.year)))

    def _caveats(self, years: Sequence[int], advice_year: int) -> Iterator[Caveat]:
        if len(years) < self.window:
            count = f"{len(years)} year{'s' * (len(years) > 1)}"
            yield Caveat("short", f"The forecast rests on {count} of data, not {self.window}.")
        if advice_year - years[-1] > self.stale_after:
            yield Caveat("stale", f"The newest data behind the forecast are from {years[-1]}.")
        elif advice_year - years[0] > max(self.stale_window, self.window):
            yield Caveat("stale", f"The forecast reaches back to {years[0]} for its data.")
