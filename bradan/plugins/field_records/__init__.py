"""Raw counter records, logbooks and electrofishing sheets, as sources for any procedure."""

from collections.abc import Iterable

from bradan import DataSource, InputTable, ReportSection, hookimpl
from bradan.plugins.field_records.ages import SeaAges
from bradan.plugins.field_records.counters import CounterRecords, daily_counts
from bradan.plugins.field_records.daily import DailyCounts
from bradan.plugins.field_records.electrofishing import Electrofishing, carle_strub
from bradan.plugins.field_records.logbooks import Logbooks, catch_so_far, sea_ages
from bradan.plugins.field_records.section import FieldRecordsSection
from bradan.plugins.field_records.tables import TABLES

__all__ = ["DailyCounts", "SeaAges", "carle_strub", "catch_so_far", "daily_counts", "sea_ages"]

BRADAN_API = 1


@hookimpl
def register_data_sources() -> Iterable[type[DataSource]]:
    """Sources that derive annual counts, catches and fry surveys."""
    return [CounterRecords, Logbooks, Electrofishing]


@hookimpl
def register_input_tables() -> Iterable[InputTable]:
    """The tables of raw records."""
    return TABLES


@hookimpl
def register_report_sections() -> Iterable[type[ReportSection]]:
    """The working, on each river's sheet."""
    return [FieldRecordsSection]
