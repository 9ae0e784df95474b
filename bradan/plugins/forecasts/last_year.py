"""The baseline that any other model should beat."""

from bradan import Case, Forecast, ForecastModel
from bradan.plugins.forecasts.series import incompleteness, recorded, staleness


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
