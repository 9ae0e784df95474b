"""Scottish-style river grades: an illustration, not the official assessment."""

from pathlib import Path

from bradan import hookimpl

from .procedure import register_procedures
from .rule import register_decision_rules
from .section import register_report_sections
from .source import register_data_sources
from .table import register_input_tables

__all__ = [
    "register_catalogues",
    "register_data_sources",
    "register_decision_rules",
    "register_examples",
    "register_input_tables",
    "register_procedures",
    "register_report_sections",
]

BRADAN_API = 1


@hookimpl
def register_examples() -> list[Path]:
    """A project for `bradan demo scottish-grades`, and for the conformance kit."""
    return [Path(__file__).parent / "scottish-grades"]


@hookimpl
def register_catalogues() -> list[Path]:
    """The plugin's own texts in French and Bokmål."""
    return [Path(__file__).parent / "locale"]
