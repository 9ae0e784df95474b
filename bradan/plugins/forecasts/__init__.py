"""Forecast models for any procedure: two simple ones, and two that carry yearly variation."""

from bradan import ForecastModel, hookimpl
from bradan.plugins.forecasts.last_year import LastYear
from bradan.plugins.forecasts.predictive import Predictive
from bradan.plugins.forecasts.recent_mean import RecentMean
from bradan.plugins.forecasts.sibling import Sibling

__all__ = ["LastYear", "Predictive", "RecentMean", "Sibling"]

BRADAN_API = 1


@hookimpl
def register_forecast_models() -> list[type[ForecastModel]]:
    """The models, in the order in which a hindcast lists them."""
    return [LastYear, Predictive, Sibling, RecentMean]
