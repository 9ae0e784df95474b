"""Validation must notice when any built-in method stops working, or gives another result."""

from dataclasses import replace

import pytest

from bradan import (
    DataSource,
    DecisionRule,
    ForecastModel,
    InSeasonModel,
    LimitMethod,
    PopulationModel,
    Procedure,
    StatusRule,
)
from bradan.core.registry.registry import Registry
from bradan.validation import groups

FACTOR = 1.25


def larger_history(method, history):
    def larger(value):
        return None if value is None else value * FACTOR

    years = {
        year: each._replace(returns=larger(each.returns), spawners=larger(each.spawners))
        for year, each in history.years.items()
    }
    series = {
        name: {year: larger(value) for year, value in values.items()}
        for name, values in history.series.items()
    }
    return replace(history, years=years, series=series, assumed=larger(history.assumed))


def larger_rows(method, rows):
    def larger(name, value):
        return value * FACTOR if isinstance(value, int | float) and name != "year" else value

    return [{name: larger(name, value) for name, value in row.items()} for row in rows]


def larger_limit(method, limit):
    references = {name: draws * FACTOR for name, draws in limit.references.items()}
    point = limit.value * FACTOR
    return replace(limit, draws=limit.draws * FACTOR, point=point, references=references)


def larger_forecast(method, forecast):
    return replace(forecast, abundance=forecast.abundance * FACTOR)


def next_status(method, decision):
    names = [status.name for status in method.statuses]
    return replace(decision, status=names[(names.index(decision.status) + 1) % len(names)])


def one_stock_fewer(method, stocks):
    return list(stocks)[1:]


# For each kind of method: the steps that the engine calls, and how to falsify their results.
STEPS = {
    Procedure: {"stocks": one_stock_fewer},
    DataSource: {"history": larger_history, "derive": larger_rows},
    LimitMethod: {"limit": larger_limit},
    ForecastModel: {"forecast": larger_forecast},
    InSeasonModel: {"update": larger_forecast},
    PopulationModel: {"returns": lambda method, fish: fish * FACTOR},
    DecisionRule: {"decide": next_status},
    StatusRule: {"judge": next_status},
}
METHODS = {
    name: method
    for name, method in Registry.discover(built_in_only=True).methods.items()
    if issubclass(method, tuple(STEPS))
}
NAMED = [
    pytest.param(name, group, id=f"{name}-{group.name}")
    for group in groups()
    for name in group.methods
]


def steps_of(method):
    (steps,) = (steps for kind, steps in STEPS.items() if issubclass(method, kind))
    # A rule that judges has its decision passed on, and it must be falsified only once.
    names = ["judge"] if hasattr(method, "judge") else steps
    return {name: steps[name] for name in names if hasattr(method, name)}


def test_every_built_in_method_has_a_check():
    assert {name for group in groups() for name in group.methods} == set(METHODS)


@pytest.mark.parametrize(("name", "group"), NAMED)
def test_a_method_that_raises_fails_validation(monkeypatch, name, group):
    def broken(*_):
        raise RuntimeError("broken on purpose")

    for step in steps_of(METHODS[name]):
        monkeypatch.setattr(METHODS[name], step, broken)
    assert any(c.verdict == "FAILS" and "broken on purpose" in str(c.computed) for c in group)


@pytest.mark.parametrize(("name", "group"), NAMED)
def test_a_changed_result_fails_validation(monkeypatch, name, group):
    method = METHODS[name]

    def falsified(step, falsify):
        return lambda self, *arguments: falsify(self, step(self, *arguments))

    for step, falsify in steps_of(method).items():
        monkeypatch.setattr(method, step, falsified(getattr(method, step), falsify))
    failure = next((check for check in group if check.verdict == "FAILS"), None)
    assert failure
    # Only a missing stock may stop the checks. Any other change must show in a figure.
    assert issubclass(method, Procedure) or failure.quantity != group.name, failure.computed
