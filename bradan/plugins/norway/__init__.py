"""Norway's assessment: spawning targets and returns to the coast (Forseth et al. 2013).

`tables` reads the files, `series` prepares a river's records, `biomass` estimates its spawning
females, and `attainment` sets them against the target. Given a sea catch, `river_runs` estimates
what entered each river, `sea_catch` shares the catch by those runs, and `returns` adds the two.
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
from bradan.plugins.norway.attainment import SpawningTarget, TargetAttainment
from bradan.plugins.norway.biomass import FemaleBiomass
from bradan.plugins.norway.procedure import NorwayVRL
from bradan.plugins.norway.returns_sections import (
    NationalReturns,
    RegionalReturns,
    RiverReturns,
    UnplacedCatch,
)
from bradan.plugins.norway.sections import FaultyRows, NotTheClassification, Regions
from bradan.plugins.norway.tables import TABLES, file_mappings

BRADAN_API = 1


@hookimpl
def register_procedures() -> Iterable[type[Procedure]]:
    """The national assessment."""
    return [NorwayVRL]


@hookimpl
def register_input_tables() -> Iterable[InputTable]:
    """The rivers with their years and targets, the sea catch, and the keys that share it."""
    return TABLES


@hookimpl
def register_file_mappings() -> Mapping[str, Iterable[FileMapping]]:
    """VRL's own files, as they are published."""
    return {NorwayVRL.name: list(file_mappings())}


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
    """The sections on spawning targets, and those on the returns to the coast."""
    return [
        NotTheClassification,
        Regions,
        FaultyRows,
        NationalReturns,
        RegionalReturns,
        UnplacedCatch,
        RiverReturns,
    ]
