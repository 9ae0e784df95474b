"""North American abundance, shifts in productivity, and catch options for West Greenland."""

from bradan import (
    DataSource,
    ForecastModel,
    InputTable,
    LimitMethod,
    Procedure,
    ReportSection,
    hookimpl,
)
from bradan.plugins.sea.north_america.forecasts import PhaseShift, SuppliedForecast
from bradan.plugins.sea.north_america.procedure import WestGreenland
from bradan.plugins.sea.north_america.reconstruction import (
    AmericanReconstruction,
    SpawnerRequirement,
)
from bradan.plugins.sea.north_america.sections import SECTIONS
from bradan.plugins.sea.north_america.tables import TABLES

BRADAN_API = 1


@hookimpl
def register_procedures() -> list[type[Procedure]]:
    """The West Greenland procedure."""
    return [WestGreenland]


@hookimpl
def register_input_tables() -> list[InputTable]:
    """Regions, returns, catches and the make-up of the Greenland catch."""
    return list(TABLES)


@hookimpl
def register_data_sources() -> list[type[DataSource]]:
    """The run reconstruction."""
    return [AmericanReconstruction]


@hookimpl
def register_limit_methods() -> list[type[LimitMethod]]:
    """The regions' spawner requirements."""
    return [SpawnerRequirement]


@hookimpl
def register_forecast_models() -> list[type[ForecastModel]]:
    """The phase-shift model, and a supplied figure."""
    return [PhaseShift, SuppliedForecast]


@hookimpl
def register_report_sections() -> list[type[ReportSection]]:
    """Phases, the forecast's distribution and the regions' objectives."""
    return list(SECTIONS)
