"""The checks that apply to every kind of method. Each yields the faults that it finds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from bradan import Advice, BradanError, Draws, Estimate, Forecast, Limit, PluginError, Run, Stock
from bradan.testing.fingerprints import difference, fingerprint, values_in
from bradan.testing.printing import unprintable
from bradan.testing.trial import BARE, FISHLESS, THINNED, UNOBSERVED, WHOLE, SourceResult, Trial


def runs(trials: Sequence[Trial]) -> Iterator[str]:
    """It gives a result or "cannot be estimated" for each stock, even one with no fish. A
    section's charts can be drawn, and its formats applied."""
    for trial, variant, stock, found in _each(trials, WHOLE, FISHLESS):
        if isinstance(found, PluginError):
            yield f"{trial.where(stock, variant)}: {found}"
        elif variant == WHOLE and isinstance(found, list):  # a report section's results
            yield from (f"{trial.where(stock)}: {fault}" for fault in unprintable(found))


def same_seed(trials: Sequence[Trial]) -> Iterator[str]:
    """The same seed gives the same result, whichever stock is asked for first."""
    for trial in trials:
        again = trial.attempt(trial.fresh(), reversed(trial.stocks))
        for stock, found in trial.outcomes().items():
            if (path := difference(fingerprint(found), fingerprint(again[stock]))) is not None:
                yield (
                    f"{trial.where(stock)}: a second run gave another {path or 'result'}. Draw "
                    "only from case.stream or case.shared(name), and keep nothing between calls."
                )


def inputs_unchanged(trials: Sequence[Trial]) -> Iterator[str]:
    """It leaves the histories, limits, forecasts, fits and settings that it is given unchanged."""
    for trial in trials:
        for change in trial.watched.changes():
            yield f"{trial.where(None)}: it changed {change}. Work on a copy."
        for stock, found in trial.outcomes().items():
            if isinstance(found, PluginError) and "read-only" in str(found.__cause__):
                yield f"{trial.where(stock)}: it wrote into draws that it was given. Use a copy."


def finite(trials: Sequence[Trial]) -> Iterator[str]:
    """Every draw and figure is a finite number."""
    for trial, variant, stock, found in _each(trials, WHOLE, FISHLESS):
        yield from (f"{trial.where(stock, variant)}: {fault}" for fault in _not_finite(found))


def too_little_data(trials: Sequence[Trial]) -> Iterator[str]:
    """With two years of data, one or none, it gives no crash, no NaN and no zero."""
    for trial, variant, stock, found in _each(trials, *THINNED):
        faults = [*_not_finite(found), *_unfounded(trial, variant, stock, found)]
        # A procedure may refuse its tables with a message. Any other method has one stock to
        # answer for, and must not stop the advice on the rest.
        if isinstance(found, PluginError if stock is None else BradanError):
            faults.append(f"{str(found).rstrip('.')}. Raise CannotEstimate instead.")
        yield from (f"{trial.where(stock, variant)}: {fault}" for fault in faults)


def _each(
    trials: Iterable[Trial], *variants: str
) -> Iterator[tuple[Trial, str, Stock | None, Any]]:
    for trial in trials:
        for variant in variants:
            for stock, found in trial.outcomes(variant).items():
                yield trial, variant, stock, found


def _not_finite(found: object) -> Iterator[str]:
    if isinstance(found, PluginError) and "not finite" in str(found.__cause__):
        yield str(found)
    for path, value in values_in(found):
        is_bad = isinstance(value, Draws) and not np.isfinite(value.values).all()
        # In tables of working, NaN is stored as null.
        is_bad |= isinstance(value, float) and not math.isfinite(value) and "details" not in path
        if is_bad:
            yield f"its {path} is not finite. Raise CannotEstimate instead."
            return


def _unfounded(trial: Trial, variant: str, stock: Stock | None, found: object) -> Iterator[str]:
    """Zeros and harvests that stand where the data are missing."""
    is_empty = variant in (UNOBSERVED, BARE)
    if isinstance(found, Limit) and not found.value > 0:
        yield "it gave a limit of zero, which any river meets. Raise CannotEstimate instead."
    elif stock and isinstance(found, Forecast) and _is_zero(found.abundance):
        past = values_in(trial.fresh(variant).history(stock))
        if is_empty or not any(isinstance(each, Draws) and _is_zero(each) for _, each in past):
            yield "it forecast zero fish for want of data. Raise CannotEstimate instead."
    elif isinstance(found, SourceResult):
        whole = trial.outcomes()[stock]
        known = whole.history.years if isinstance(whole, SourceResult) else {}
        for year, estimate in found.history.years.items():
            had_fish = year in known and not _is_empty(known[year])
            if _is_empty(estimate) and (is_empty or had_fish):
                yield f"it gave zero returns for {year}. Leave out a year that has no data."
                return
    elif isinstance(found, Advice | Run) and variant == BARE:
        rows = found.advice if isinstance(found, Run) else [found]
        yield from (f"it allowed harvest on {row.stock}." for row in rows if row.harvest)


def _is_empty(estimate: Estimate) -> bool:
    return all(map(_is_zero, filter(None, (estimate.returns, estimate.spawners))))


def _is_zero(draws: Draws) -> bool:
    return not draws.values.any()
