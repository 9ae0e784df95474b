"""Attainment of spawning targets in Norwegian rivers (Forseth et al. 2013).

The flow is `series`, then `rates` and `weights`, `biomass`, `attainment` and the `rule`.
"""

from collections.abc import Iterable, Mapping

from bradan import (
    DataSource,
    FileMapping,
    InputTable,
    LimitMethod,
    Procedure,
    ReportSection,
    StatusRule,
    hookimpl,
)
from bradan.plugins.norway.procedure import NorwayVRL
from bradan.plugins.norway.rule import TargetAttainment
from bradan.plugins.norway.sections import FaultyRows, NotTheClassification, Regions
from bradan.plugins.norway.source import FemaleBiomass
from bradan.plugins.norway.tables import FILES, TARGETS, YEARS
from bradan.plugins.norway.target import SpawningTarget

BRADAN_API = 1


@hookimpl
def register_procedures() -> Iterable[type[Procedure]]:
    """The national assessment."""
    return [NorwayVRL]


@hookimpl
def register_input_tables() -> Iterable[InputTable]:
    """Each river's years, and its target."""
    return [YEARS, TARGETS]


@hookimpl
def register_file_mappings() -> Mapping[str, Iterable[FileMapping]]:
    """VRL's own files, as they are published."""
    return {NorwayVRL.name: FILES}


@hookimpl
def register_data_sources() -> Iterable[type[DataSource]]:
    """Female spawning biomass."""
    return [FemaleBiomass]


@hookimpl
def register_limit_methods() -> Iterable[type[LimitMethod]]:
    """The spawning target."""
    return [SpawningTarget]


@hookimpl
def register_decision_rules() -> Iterable[type[StatusRule]]:
    """The four-year mean chance of meeting the target."""
    return [TargetAttainment]


@hookimpl
def register_report_sections() -> Iterable[type[ReportSection]]:
    """What the status means, the regions, and the faulty rows."""
    return [NotTheClassification, Regions, FaultyRows]
