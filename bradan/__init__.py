"""Atlantic salmon stock assessment and catch advice.

The names here are the public API. Each is imported on first use, which keeps the command line
quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bradan.core.domain.content import Chart, Paragraph, Section, Table
    from bradan.core.domain.risk import Fishery, Objective, Risk
    from bradan.core.domain.stocks import (
        Caveat,
        Decision,
        Details,
        Estimate,
        Fit,
        Forecast,
        History,
        Limit,
        Status,
        Stock,
    )
    from bradan.core.errors import BradanError, CannotEstimate, InputError, PluginError
    from bradan.core.methods.case import Case, Study
    from bradan.core.methods.kinds import (
        DataSource,
        DecisionRule,
        ForecastModel,
        LimitMethod,
        Procedure,
        ReportSection,
        RiverProcedure,
    )
    from bradan.core.progress import Progress
    from bradan.core.records.records import in_force
    from bradan.core.records.tables import COMPONENT, RIVER, YEAR, Column, InputTable, Row
    from bradan.core.registry.hookspecs import hookimpl
    from bradan.core.results.frames import Rows
    from bradan.core.results.run import Advice, Run
    from bradan.core.uncertainty.draws import Array, Draws
    from bradan.core.uncertainty.rounding import round_down
    from bradan.core.uncertainty.sampling import Stream
    from bradan.core.uncertainty.small_numbers import MixedStocks
    from bradan.core.words.messages import Message
    from bradan.core.words.names import folded
    from bradan.project import Project

__all__ = [
    "COMPONENT",
    "RIVER",
    "YEAR",
    "Advice",
    "Array",
    "BradanError",
    "CannotEstimate",
    "Case",
    "Caveat",
    "Chart",
    "Column",
    "DataSource",
    "Decision",
    "DecisionRule",
    "Details",
    "Draws",
    "Estimate",
    "Fishery",
    "Fit",
    "Forecast",
    "ForecastModel",
    "History",
    "InputError",
    "InputTable",
    "Limit",
    "LimitMethod",
    "Message",
    "MixedStocks",
    "Objective",
    "Paragraph",
    "PluginError",
    "Procedure",
    "Progress",
    "Project",
    "ReportSection",
    "Risk",
    "RiverProcedure",
    "Row",
    "Rows",
    "Run",
    "Section",
    "Status",
    "Stock",
    "Stream",
    "Study",
    "Table",
    "folded",
    "hookimpl",
    "in_force",
    "round_down",
]

_HOMES = {
    "core.methods.case": "Case Study",
    "core.domain.content": "Chart Paragraph Section Table",
    "core.domain.stocks": (
        "Caveat Decision Details Estimate Fit Forecast History Limit Status Stock"
    ),
    "core.uncertainty.draws": "Array Draws",
    "core.errors": "BradanError CannotEstimate InputError PluginError",
    "core.results.frames": "Rows",
    "core.registry.hookspecs": "hookimpl",
    "core.methods.kinds": (
        "DataSource DecisionRule ForecastModel LimitMethod Procedure ReportSection RiverProcedure"
    ),
    "core.progress": "Progress",
    "core.records.records": "in_force",
    "core.results.run": "Advice Run",
    "core.domain.risk": "Fishery Objective Risk",
    "core.uncertainty.sampling": "Stream",
    "core.uncertainty.small_numbers": "MixedStocks",
    "core.records.tables": "COMPONENT RIVER YEAR Column InputTable Row",
    "core.uncertainty.rounding": "round_down",
    "core.words.messages": "Message",
    "core.words.names": "folded",
    "project": "Project",
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # so that type checkers still report a misspelt name

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"bradan.{home}"), name)
        raise AttributeError(f"module 'bradan' has no attribute {name!r}")
