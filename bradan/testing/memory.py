"""Shorthands for tests: an `Engine`, its records and one question, in a single call."""

from collections.abc import Iterable
from typing import Any

from bradan import Engine, Fit, Run, Study
from bradan.core.records.records import Data


def assess(
    data: Data, *, plugins: Iterable[object] = (), fits: Iterable[Fit] = (), **settings: Any
) -> Run:
    """Run a procedure on rows given as dictionaries by table name. The rows are not checked.

    ``settings`` are the keys of ``bradan.toml``. ``plugins`` are modules, method classes or input
    tables to use besides the installed ones.
    """
    engine = Engine(settings, plugins=plugins, fits=fits)
    return engine.assess(engine.records(data))


def study(
    data: Data, *, plugins: Iterable[object] = (), fits: Iterable[Fit] = (), **settings: Any
) -> Study:
    """As `assess`, but work nothing out until asked: ``study(...).of(stock).forecast()``."""
    engine = Engine(settings, plugins=plugins, fits=fits)
    return engine.study(engine.records(data))


def assessment_of(
    data: Data, plugins: Iterable[object], fits: Iterable[Fit], settings: dict[str, Any]
) -> Any:
    """The engine's work on these rows, for tests that look inside it."""
    engine = Engine(settings, plugins=plugins, fits=fits)
    return engine.assessment(engine.records(data))
