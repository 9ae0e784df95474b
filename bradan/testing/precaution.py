"""The checks that a decision rule errs on the side of the fish."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from bradan.core.domain.stocks import Stock
from bradan.core.errors import BradanError, CannotEstimate, PluginError
from bradan.core.results.rows import Advice
from bradan.testing.probes import Scaled, WithoutAbundance, WithoutLimits
from bradan.testing.trial import Trial

_LADDER = (*(step / 20 for step in range(41)), 2.25, 2.5, 3, 3.5, 4, 5, 7, 10, 30, 100)
"""Abundance as multiples of the target, closest where rules have their thresholds."""

_STOCKS = 3


def fewer_fish(trials: Sequence[Trial]) -> Iterator[str]:
    """As a stock falls from a hundred times its limit to nothing, its harvest never rises, and
    ends at none."""
    for trial in trials:
        for stock in list(filter(None, trial.results))[:_STOCKS]:
            yield from (f"{trial.where(stock)}: {fault}" for fault in _climb(trial, stock))


def unassessed(trials: Sequence[Trial]) -> Iterator[str]:
    """A stock with no estimate of its numbers, or with no limit, is allowed no harvest."""
    for trial in trials:
        judged_by_limit = [stock for stock in trial.results if stock and _uses_limit(trial, stock)]
        for lacking, outcomes in (
            ("no abundance", trial.attempt(WithoutAbundance(trial.watched))),
            ("no limit", trial.attempt(WithoutLimits(trial.watched), judged_by_limit)),
        ):
            for stock, found in outcomes.items():
                if isinstance(found, PluginError):
                    yield f"{trial.where(stock, lacking)}: {found}"
                elif isinstance(found, Advice) and found.harvest:
                    yield (
                        f'{trial.where(stock, lacking)}: it gave "{found.status}", which allows '
                        "harvest. Let CannotEstimate pass."
                    )


def _climb(trial: Trial, stock: Stock) -> Iterator[str]:
    objective = trial.watched.objective(stock)
    abundance, target = objective.abundance.median, objective.target.median
    to_target = target / abundance if abundance > 0 else 1.0
    rungs = []
    for multiple in _LADDER:
        found = trial.attempt(Scaled(trial.watched, multiple * to_target), [stock])[stock]
        if isinstance(found, PluginError):
            yield f"at {multiple:g} times its limit, {found}"
            return
        if isinstance(found, Advice):
            rungs.append((multiple, found))
    for (fewer, low), (more, high) in pairwise(rungs):
        if _harvest(low) > _harvest(high):
            yield (
                f"it gave {_in_words(low)} at {fewer:g} times the limit, but {_in_words(high)} "
                f"at {more:g} times."
            )
            return
    if rungs and rungs[0][0] == 0 and rungs[0][1].harvest:
        yield f'it gave "{rungs[0][1].status}", which allows harvest, to a stock with no fish.'


def _harvest(advice: Advice) -> tuple[bool, int]:
    return advice.harvest, max(advice.surplus or 0, 0) if advice.harvest else 0


def _in_words(advice: Advice) -> str:
    catch = f"a surplus of {advice.surplus:,}" if advice.harvest else "no harvest"
    return f'"{advice.status}" ({catch})'


def _uses_limit(trial: Trial, stock: Stock) -> bool:
    """A rebuilding objective, for one, needs no limit."""
    try:
        target, limit = trial.watched.objective(stock).target, trial.watched.limit(stock).draws
    except (CannotEstimate, BradanError):
        return False
    return np.array_equal(target.values, limit.values)
