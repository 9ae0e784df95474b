"""The check that a method's quantities are in the units that they claim and that others expect."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from bradan import Advice, BradanError, CannotEstimate, Forecast, History, Limit, Run, Stock
from bradan.testing.altered import HALF, in_half_units
from bradan.testing.trial import SourceResult, Trial


def units(trials: Sequence[Trial]) -> Iterator[str]:
    """Each quantity names its unit, abundance and limit share one, and a forecast keeps its
    history's."""
    pairs = []
    for trial in trials:
        for stock, found in trial.results.items():
            yield from (f"{trial.where(stock)}: {f}" for f in _faults(trial, stock, found))
            if stock and (pair := _pair(trial, stock, found)):
                pairs.append(pair)
    # A method in kilograms is rightly at odds with a sample in fish, but something must suit it.
    if pairs and all(abundance != limit for abundance, limit in pairs):
        yield (
            f"Abundance is in {pairs[0][0]!r} but the limit is in {pairs[0][1]!r}, so no stock can "
            "be assessed. Convert one, or supply a sample whose methods share the unit."
        )


def _faults(trial: Trial, stock: Stock | None, found: object) -> Iterator[str]:
    named = _units_of(found)
    if "" in named:
        yield 'its draws have no unit. Give one, as in Draws(values, "fish").'
    elif len(named) > 1:
        yield f"it mixes {' and '.join(sorted(named))}."
    if isinstance(found, Run):
        yield from _procedure(trial, found)
    elif isinstance(found, SourceResult):
        yield from _derived(trial, found)
    elif stock and isinstance(found, Forecast):
        yield from _forecast(trial, stock, found)
    elif stock and isinstance(found, Advice) and found.surplus is not None:
        abundance = trial.watched.objective(stock).abundance
        if found.harvest and found.surplus > (most := abundance.values.max()):
            yield (
                f"it advised a catch of {found.surplus:,} from at most {most:,.0f} "
                f"{abundance.unit}. Give the surplus in the stock's unit."
            )


def _units_of(found: object) -> set[str]:
    match found:
        case Limit():
            return {found.draws.unit}
        case Forecast():
            return {draws.unit for draws in (found.abundance, *found.outlook.values())}
        case SourceResult(history) | (History() as history):
            years = history.years.values()
            given = [history.assumed, *(e.returns for e in years), *(e.spawners for e in years)]
            return {draws.unit for draws in given if draws is not None}
    return set()


def _pair(trial: Trial, stock: Stock, found: object) -> tuple[str, str] | None:
    """The units of a stock's abundance and of its limit, one of which is the method's doing."""
    own = next(iter(_units_of(found)), None)
    if isinstance(found, Limit):
        abundance, limit = _abundance_unit(trial, stock), own
        if abundance and trial.watched.history(stock).assumed is not None:
            return None  # An assumed share of the limit agrees with it in any unit.
    else:
        abundance, limit = own, own and _unit(trial.watched.limit, stock)
    return (abundance, limit) if abundance and limit else None


def _abundance_unit(trial: Trial, stock: Stock) -> str | None:
    has_model = trial.watched.plan.parts(stock).forecast is not None
    return _unit(trial.watched.forecast if has_model else trial.watched.history, stock)


def _unit(step: Callable[[Stock], object], stock: Stock) -> str | None:
    try:
        return min(_units_of(step(stock)), default=None)
    except (CannotEstimate, BradanError):
        return None


def _forecast(trial: Trial, stock: Stock, found: Forecast) -> Iterator[str]:
    other = trial.attempt(in_half_units(trial.watched), [stock])[stock]
    if isinstance(other, Forecast) and not other.abundance.unit.startswith(HALF):
        rests_on_history = not np.array_equal(other.abundance.values, found.abundance.values)
        if rests_on_history:
            yield (
                f'given a history in another unit, it still forecast "{other.abundance.unit}". '
                "Take the unit from the history."
            )


def _derived(trial: Trial, found: SourceResult) -> Iterator[str]:
    for name, rows in found.derived.items():
        for column in trial.setup.records.declared(name).columns:
            low = -np.inf if column.minimum is None else column.minimum
            high = np.inf if column.maximum is None else column.maximum
            values = (getattr(row, column.name) for row in rows)
            for value in (v for v in values if isinstance(v, int | float)):
                if value < low or value > high:
                    yield f"it derived {value:g} for {name}.{column.name}, which is out of range."


def _procedure(trial: Trial, run: Run) -> Iterator[str]:
    for stock in (advice.stock for advice in run.advice if not advice.assessed):
        abundance, limit = _abundance_unit(trial, stock), _unit(trial.watched.limit, stock)
        if abundance and limit and abundance != limit:
            yield f"{stock} has its abundance in {abundance} but its limit in {limit}."
