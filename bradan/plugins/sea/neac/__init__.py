"""The North-East Atlantic (NEAC) assessment and its catch options for the Faroes."""

from bradan import (
    DataSource,
    ForecastModel,
    InputTable,
    LimitMethod,
    Procedure,
    ReportSection,
    hookimpl,
)
from bradan.plugins.sea.neac.forecast import ProductivityWalk
from bradan.plugins.sea.neac.limits import NationalLimit
from bradan.plugins.sea.neac.procedure import Neac
from bradan.plugins.sea.neac.reconstruction import RunReconstruction
from bradan.plugins.sea.neac.sections import SECTIONS
from bradan.plugins.sea.neac.tables import TABLES

BRADAN_API = 1

__all__ = ["Neac"]


@hookimpl
def register_procedures() -> list[type[Procedure]]:
    """The NEAC procedure."""
    return [Neac]


@hookimpl
def register_input_tables() -> list[InputTable]:
    """Regions, catches, limits and indicators."""
    return list(TABLES)


@hookimpl
def register_data_sources() -> list[type[DataSource]]:
    """The run reconstruction."""
    return [RunReconstruction]


@hookimpl
def register_limit_methods() -> list[type[LimitMethod]]:
    """National limits and their reserves."""
    return [NationalLimit]


@hookimpl
def register_forecast_models() -> list[type[ForecastModel]]:
    """The multi-year forecast."""
    return [ProductivityWalk]


@hookimpl
def register_report_sections() -> list[type[ReportSection]]:
    """Catch options by country, and the framework of indicators."""
    return list(SECTIONS)
