"""Assessments of records held in memory, with no project or database."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from bradan.core.domain.stocks import Fit
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.plan import Plan
from bradan.core.engine.runs import complete
from bradan.core.methods.case import Asker, Study
from bradan.core.records.records import Records
from bradan.core.registry.registry import Registry
from bradan.core.results.run import Run
from bradan.core.settings.config import Config

Data: TypeAlias = Mapping[str, Iterable[Mapping[str, Any]]]


def assess(
    data: Data, *, plugins: Iterable[object] = (), fits: Iterable[Fit] = (), **settings: Any
) -> Run:
    """Run a procedure on rows given as dictionaries by table name. The rows are not checked.

    ``settings`` are the keys of ``bradan.toml``. ``plugins`` are modules, method classes or input
    tables to use besides the installed ones.
    """
    return complete(assessment_of(data, plugins, fits, settings))


def study(
    data: Data, *, plugins: Iterable[object] = (), fits: Iterable[Fit] = (), **settings: Any
) -> Study:
    """As `assess`, but work nothing out until asked: ``study(...).of(stock).forecast()``."""
    return Study(assessment_of(data, plugins, fits, settings), Asker("test"))


def assessment_of(
    data: Data, plugins: Iterable[object], fits: Iterable[Fit], settings: Mapping[str, Any]
) -> Assessment:
    """An assessment with the installed plugins and these."""
    registry = Registry.discover()
    for plugin in plugins:
        registry.include(plugin)
    records = Records.of(registry.tables, data)
    return Assessment(Plan(Config.of(settings), registry), records, fits={f.name: f for f in fits})
