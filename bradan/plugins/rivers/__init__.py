"""What any river procedure needs: returns and eggs from annual records, and supplied limits."""

from collections.abc import Iterable

from bradan import DataSource, LimitMethod, ReportSection, hookimpl
from bradan.plugins.rivers.catches import CatchRecords
from bradan.plugins.rivers.classes import AgeOrSizeProcedure
from bradan.plugins.rivers.eggs import egg_series, eggs_laid, own_mix
from bradan.plugins.rivers.limits import (
    UPPER_REFERENCE,
    SuppliedLimit,
    upper_for_forecast,
    upper_reference,
)
from bradan.plugins.rivers.measured import Counts, SuppliedReturns, SuppliedSpawners
from bradan.plugins.rivers.rod_catch import RodCatch, rod_spawners
from bradan.plugins.rivers.sections import EggDeposition

__all__ = [
    "UPPER_REFERENCE",
    "AgeOrSizeProcedure",
    "SuppliedLimit",
    "egg_series",
    "eggs_laid",
    "own_mix",
    "rod_spawners",
    "upper_for_forecast",
    "upper_reference",
]

BRADAN_API = 1


@hookimpl
def register_data_sources() -> Iterable[type[DataSource]]:
    """The sources that read annual records."""
    return [SuppliedSpawners, SuppliedReturns, Counts, RodCatch, CatchRecords]


@hookimpl
def register_limit_methods() -> Iterable[type[LimitMethod]]:
    """Supplied limits."""
    return [SuppliedLimit]


@hookimpl
def register_report_sections() -> Iterable[type[ReportSection]]:
    """Each river's eggs."""
    return [EggDeposition]
