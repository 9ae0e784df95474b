"""Canadian egg rates and the precautionary approach (Chaput 2015)."""

from collections.abc import Iterable

from bradan import (
    DataSource,
    DecisionRule,
    InputTable,
    LimitMethod,
    Procedure,
    ReportSection,
    hookimpl,
)
from bradan.plugins.canada.limits import (
    RETURN_RATES,
    RIVER_HABITAT,
    SPAWNING_HISTORIES,
    FixedEggRate,
    SpawningHistories,
    SpawningHistory,
    cafsac,
    egg_equivalent_kg,
    eggs_per_adult,
    eggs_per_smolt,
)
from bradan.plugins.canada.rule import CanadaPA, PrecautionaryRule
from bradan.plugins.canada.sections import ZoneDiagram, ZoneTable

__all__ = ["SpawningHistory", "cafsac", "egg_equivalent_kg", "eggs_per_adult", "eggs_per_smolt"]

BRADAN_API = 1


@hookimpl
def register_procedures() -> Iterable[type[Procedure]]:
    """The precautionary approach."""
    return [CanadaPA]


@hookimpl
def register_data_sources() -> Iterable[type[DataSource]]:
    """Eggs per smolt."""
    return [SpawningHistories]


@hookimpl
def register_limit_methods() -> Iterable[type[LimitMethod]]:
    """Fixed egg rates."""
    return [FixedEggRate]


@hookimpl
def register_decision_rules() -> Iterable[type[DecisionRule]]:
    """Critical, cautious or healthy."""
    return [PrecautionaryRule]


@hookimpl
def register_input_tables() -> Iterable[InputTable]:
    """Habitat, and the lives of adults."""
    return [RIVER_HABITAT, SPAWNING_HISTORIES, RETURN_RATES]


@hookimpl
def register_report_sections() -> Iterable[type[ReportSection]]:
    """The table of zones, and each stock's diagram."""
    return [ZoneTable, ZoneDiagram]
