"""The checks that a rule errs on the side of the fish."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from bradan import Advice, BradanError, CannotEstimate, Draws, PluginError, StatusRule, Stock
from bradan.testing.altered import scaled, without_abundance, without_limits
from bradan.testing.trial import Trial

_MULTIPLES = (*(step / 20 for step in range(41)), 2.25, 2.5, 3, 3.5, 4, 5, 7, 10, 30, 100)
"""Abundance as multiples of the target, closest where rules have their thresholds."""

_STOCKS = 3


def fewer_fish(trials: Sequence[Trial]) -> Iterator[str]:
    """As a stock falls from a hundred times its limit to nothing, its harvest never rises, and
    ends at none. The status that a `StatusRule` gives it never improves, nor ends as the best."""
    for trial in trials:
        for stock in list(filter(None, trial.results))[:_STOCKS]:
            yield from (f"{trial.where(stock)}: {fault}" for fault in _reversals(trial, stock))


def unassessed(trials: Sequence[Trial]) -> Iterator[str]:
    """A stock with no estimate of its numbers, or with no limit, is allowed no harvest. Nor does a
    `StatusRule` give it the best status."""
    for trial in trials:
        judged_by_limit = [stock for stock in trial.results if stock and _uses_limit(trial, stock)]
        for lacking, outcomes in (
            ("no abundance", trial.attempt(without_abundance(trial.watched))),
            ("no limit", trial.attempt(without_limits(trial.watched), judged_by_limit)),
        ):
            for stock, found in outcomes.items():
                if isinstance(found, PluginError):
                    yield f"{trial.where(stock, lacking)}: {found}"
                elif isinstance(found, Advice) and (favour := _favour(trial, found)):
                    fault = f"it gave {favour}. Let CannotEstimate pass."
                    yield f"{trial.where(stock, lacking)}: {fault}"


def _reversals(trial: Trial, stock: Stock) -> Iterator[str]:
    abundance, target = _judged(trial, stock)
    to_target = (
        target.median / abundance.median if abundance and target and abundance.median else 1.0
    )
    steps = []
    for multiple in _MULTIPLES:
        found = trial.attempt(scaled(trial.watched, multiple * to_target), [stock])[stock]
        if isinstance(found, PluginError):
            yield f"at {multiple:g} times its limit, {found}"
            return
        if isinstance(found, Advice):
            steps.append((multiple, found))
    ranks = _ranks(trial)
    for (fewer, low), (more, high) in pairwise(steps):
        worsens = {low.status, high.status} <= ranks.keys() and ranks[low.status] < ranks[
            high.status
        ]
        if _harvest(low) > _harvest(high) or worsens:
            yield (
                f"it gave {_in_words(low)} at {fewer:g} times the limit, but {_in_words(high)} "
                f"at {more:g} times."
            )
            return
    if abundance and steps and steps[0][0] == 0 and (favour := _favour(trial, steps[0][1])):
        yield f"it gave {favour}, to a stock with no fish."


def _judged(trial: Trial, stock: Stock) -> tuple[Draws | None, Draws | None]:
    """The abundance that the rule judges, and the target for it."""
    assessment, abundance = trial.watched, None
    try:
        if not issubclass(trial.method, StatusRule):
            objective = assessment.objective(stock)
            return objective.abundance, objective.target
        for estimate in assessment.history(stock).years.values():
            abundance = estimate.spawners or estimate.returns
        return abundance, assessment.limit(stock).draws
    except (CannotEstimate, BradanError):
        return abundance, None


def _uses_limit(trial: Trial, stock: Stock) -> bool:
    """A rebuilding objective needs no limit, and nor may a rule that judges a trend."""
    if issubclass(trial.method, StatusRule):
        return trial.results[stock].p_meet_cl is not None
    try:
        target, limit = trial.watched.objective(stock).target, trial.watched.limit(stock).draws
    except (CannotEstimate, BradanError):
        return False
    return np.array_equal(target.values, limit.values)


def _ranks(trial: Trial) -> dict[str, int]:
    """A status rule's ranked statuses, with 0 for the best. Other rules have none here."""
    rule: Any = trial.method
    statuses = rule.statuses if issubclass(rule, StatusRule) else ()
    return {status.name: rank for rank, status in enumerate(statuses) if status.ranked}


def _favour(trial: Trial, advice: Advice) -> str | None:
    if advice.harvest:
        return f'"{advice.status}", which allows harvest'
    is_best = _ranks(trial).get(advice.status) == 0
    return f'"{advice.status}", which is its best status' if is_best else None


def _harvest(advice: Advice) -> tuple[bool, int]:
    return (True, max(advice.surplus or 0, 0)) if advice.harvest else (False, 0)


def _in_words(advice: Advice) -> str:
    if advice.surplus is None:
        return f'"{advice.status}"'
    catch = f"a surplus of {advice.surplus:,}" if advice.harvest else "no harvest"
    return f'"{advice.status}" ({catch})'
