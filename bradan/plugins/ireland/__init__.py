"""Irish river advice (Standing Scientific Committee on Salmon 2012; White et al. 2016)."""

from collections.abc import Iterable

from bradan import (
    DataSource,
    DecisionRule,
    InputTable,
    Procedure,
    ReportSection,
    hookimpl,
)
from bradan.plugins.ireland.fry import FryIndex
from bradan.plugins.ireland.procedures import FRY_SURVEYS, Ireland, Ireland2012, Ireland2016
from bradan.plugins.ireland.rule import IrishRule
from bradan.plugins.ireland.sections import SECTIONS
from bradan.plugins.ireland.small_rivers import SmallRiver

BRADAN_API = 1


@hookimpl
def register_procedures() -> Iterable[type[Procedure]]:
    """The Irish procedure with a calibrated forecast, and the two that were published."""
    return [Ireland, Ireland2012, Ireland2016]


@hookimpl
def register_data_sources() -> Iterable[type[DataSource]]:
    """The assumption for small rivers, and the fry index."""
    return [SmallRiver, FryIndex]


@hookimpl
def register_decision_rules() -> Iterable[type[DecisionRule]]:
    """Open, catch-and-release or closed."""
    return [IrishRule]


@hookimpl
def register_report_sections() -> Iterable[type[ReportSection]]:
    """The tables that only an Irish report has."""
    return SECTIONS


@hookimpl
def register_input_tables() -> Iterable[InputTable]:
    """Fry surveys."""
    return [FRY_SURVEYS]
