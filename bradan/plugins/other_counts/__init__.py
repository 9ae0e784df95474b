"""Other ways to count a river: mark-recapture, redds, spawner counts, smolts and estuary nets."""

from collections.abc import Iterable

from bradan import DataSource, InputTable, ReportSection, hookimpl
from bradan.plugins.other_counts.adults import MarkRecapture, Redds, SpawnerCounts, surveyed_years
from bradan.plugins.other_counts.estimators import chapman
from bradan.plugins.other_counts.estuary_catch import EstuaryCatch, estuary_catch_so_far
from bradan.plugins.other_counts.section import OtherCountsSection
from bradan.plugins.other_counts.smolts import Smolts
from bradan.plugins.other_counts.tables import TABLES

__all__ = ["chapman", "estuary_catch_so_far", "surveyed_years"]

BRADAN_API = 1


@hookimpl
def register_data_sources() -> Iterable[type[DataSource]]:
    """Three surveys of adults, the smolt run, and the catch of a shared estuary."""
    return [MarkRecapture, SpawnerCounts, Redds, Smolts, EstuaryCatch]


@hookimpl
def register_input_tables() -> Iterable[InputTable]:
    """The tables of surveys."""
    return TABLES


@hookimpl
def register_report_sections() -> Iterable[type[ReportSection]]:
    """The working and the charts, on each river's sheet."""
    return [OtherCountsSection]
