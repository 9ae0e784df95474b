"""The hooks that a plugin may implement. Each returns what the plugin adds."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pluggy

from bradan.core.methods.kinds import (
    DataSource,
    DecisionRule,
    ForecastModel,
    InSeasonModel,
    LimitMethod,
    PopulationModel,
    Procedure,
    ReportSection,
    StatusRule,
)
from bradan.core.records.tables import InputTable
from bradan.core.settings.mapping import FileMapping

API_VERSION = 1
"""A plugin states the version that it was written for as ``BRADAN_API = 1``."""

hookspec = pluggy.HookspecMarker("bradan")
hookimpl = pluggy.HookimplMarker("bradan")
"""The decorator that marks a plugin's function as one of the hooks."""


@hookspec
def register_data_sources() -> Iterable[type[DataSource]]:
    """Return `DataSource` classes, which turn records into a stock's history."""


@hookspec
def register_limit_methods() -> Iterable[type[LimitMethod]]:
    """Return `LimitMethod` classes, which give a stock's conservation limit."""


@hookspec
def register_forecast_models() -> Iterable[type[ForecastModel]]:
    """Return `ForecastModel` classes, which give abundance in the advice year."""


@hookspec
def register_in_season_models() -> Iterable[type[InSeasonModel]]:
    """Return `InSeasonModel` classes, which update a forecast from the season so far."""


@hookspec
def register_decision_rules() -> Iterable[type[DecisionRule | StatusRule]]:
    """Return `DecisionRule` and `StatusRule` classes, which give each stock a status."""


@hookspec
def register_procedures() -> Iterable[type[Procedure]]:
    """Return `Procedure` classes, each a named choice of methods and settings."""


@hookspec
def register_population_models() -> Iterable[type[PopulationModel]]:
    """Return `PopulationModel` classes, which give a stock's returns in simulated futures."""


@hookspec
def register_input_tables() -> Iterable[InputTable]:
    """Return `InputTable` declarations, which are then read, checked, stored and queried."""


@hookspec
def register_file_mappings() -> Mapping[str, Iterable[FileMapping]]:
    """Return, by the name of a procedure, the `FileMapping` entries that read its agency's files.

    They apply to projects that follow that procedure. A project's own `[[files]]` come first.
    """


@hookspec
def register_report_sections() -> Iterable[type[ReportSection]]:
    """Return `ReportSection` classes, which add to the report in every format."""


@hookspec
def register_template_folders() -> Iterable[Path]:
    """Return folders of Jinja2 templates that override blocks of the report."""


@hookspec
def register_catalogues() -> Iterable[Path]:
    """Return folders of gettext catalogues, such as `fr.po`, that translate reports."""


@hookspec
def register_examples() -> Iterable[Path]:
    """Return project folders, each with `bradan.toml` and `data/`, that show the plugin at work.

    `bradan demo` knows them by the folder's name, and `bradan plugins check` tries the plugin's
    methods on them.
    """


HOOKS = tuple(name for name in dir() if name.startswith("register_"))
