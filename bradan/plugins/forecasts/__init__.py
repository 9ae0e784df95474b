"""Forecast models for any procedure: before the season, and during it."""

from bradan import ForecastModel, InSeasonModel, hookimpl
from bradan.plugins.forecasts.predictive import Predictive
from bradan.plugins.forecasts.recent_years import LastYear, RecentMean
from bradan.plugins.forecasts.run_timing import RunTiming
from bradan.plugins.forecasts.sibling import Sibling

__all__ = ["LastYear", "Predictive", "RecentMean", "Sibling"]

BRADAN_API = 1


@hookimpl
def register_forecast_models() -> list[type[ForecastModel]]:
    """The models, in the order in which a hindcast lists them."""
    return [LastYear, Predictive, Sibling, RecentMean]


@hookimpl
def register_in_season_models() -> list[type[InSeasonModel]]:
    """The update from daily counts."""
    return [RunTiming]
