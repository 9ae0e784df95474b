"""Two simple forecasts: last year's returns, and the published Irish mean of recent years."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from bradan import Case, Caveat, Draws, Forecast, ForecastModel, Message
from bradan.plugins.forecasts.series import (
    incompleteness,
    not_too_old,
    recorded,
    staleness,
    with_lower_bounds,
)
from bradan.plugins.literature import SSCS_2012


class LastYear(ForecastModel):
    """Next year will be as the latest year with data.

    It carries the uncertainty of that year's estimate and none for change, so it is a yardstick
    for hindcasts and no basis for advice. In the unit of the series:

        forecast(t) = value(latest year before t)
    """

    name = "last-year"
    version = "2"

    series: str = "returns"
    """The series of the stock's history to forecast."""

    def predicts(self, case: Case) -> str:
        return self.series

    def forecast(self, case: Case) -> Forecast:
        series = recorded(case, self.series)
        year = max(series)
        caveats = (*staleness(case, series), *incompleteness(case, [year]))
        return Forecast(series[year], (year,), caveats=caveats)


class RecentMean(ForecastModel):
    """The mean, draw by draw, of returns in the latest years with data.

        forecast = (returns(1) + ... + returns(n)) / n        in fish, with n at most ``window``

    This is the forecast of SSCS (2012). Its spread is the error of that mean. It does not allow
    for good and bad years, so it gives no chance for the coming season.
    """

    name = "recent-mean"
    version = "2"
    citation = SSCS_2012

    window: int = Field(default=5, ge=1)
    """The number of years in the mean."""
    stale_after: int = Field(default=1, ge=1)
    """Warn if the newest year is more than this many years before the advice year."""
    stale_window: int = Field(default=10, ge=1)
    """Warn if the oldest year is more than this many years before the advice year."""
    max_record_age: int = Field(default=10, ge=1)
    """Years older than this are left out of the mean, if there are newer ones."""

    def forecast(self, case: Case) -> Forecast:
        latest = with_lower_bounds(case, self.window).latest(self.window)
        returns = not_too_old(latest, case.year, self.max_record_age)
        total = sum(draws.values for draws in returns.values())
        years = tuple(returns)
        caveats = [*self._caveats(years, case.year), *incompleteness(case, years)]
        if old := sorted(latest.keys() - returns.keys()):
            text = Message("The records for {years:years} are too old to be used.", years=old)
            caveats.append(Caveat("stale", text))
        return Forecast(
            Draws(total / len(years), returns[years[-1]].unit),
            years,
            meaning=_meaning(years),
            caveats=tuple(caveats),
        )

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


def _meaning(years: Sequence[int]) -> Message:
    if len(years) == 5:
        return Message(
            "Its forecast is the five-year mean of its returns in {years:years}.", years=years
        )
    if len(years) == 1:
        return Message("Its forecast is its returns in {years:years}.", years=years)
    return Message("Its forecast is the mean of its returns in {years:years}.", years=years)
