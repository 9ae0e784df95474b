"""The mean of recent years, which is the official Irish forecast."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from bradan import Case, Caveat, Draws, Forecast, ForecastModel, Message
from bradan.plugins.literature import SSCS_2012


class RecentMean(ForecastModel):
    """The mean, draw by draw, of returns in the latest years with data.

        forecast = (returns(1) + ... + returns(n)) / n        in fish, with n at most ``window``

    This is the forecast of SSCS (2012). It carries the error of those estimates but no
    year-to-year variation, so the risk that it states is too hopeful.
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
            text = Message.plural(
                "The forecast rests on {count} year of data, not {window}.",
                "The forecast rests on {count} years of data, not {window}.",
                count=len(years),
                window=self.window,
            )
            yield Caveat("short", text)
        if advice_year - years[-1] > self.stale_after:
            text = Message("The newest data behind the forecast are from {year}.", year=years[-1])
            yield Caveat("stale", text)
        elif advice_year - years[0] > max(self.stale_window, self.window):
            text = Message("The forecast reaches back to {year} for its data.", year=years[0])
            yield Caveat("stale", text)
