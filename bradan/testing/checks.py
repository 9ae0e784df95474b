"""The checks of the conformance kit.

Each public function takes the trials of one method, and yields a sentence for each fault that it
finds. Their docstrings are printed in the manual's list of checks.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from bradan import (
    Advice,
    BradanError,
    CannotEstimate,
    Chart,
    Draws,
    Estimate,
    Forecast,
    History,
    Limit,
    PluginError,
    Run,
    Section,
    StatusRule,
    Stock,
    Table,
)
from bradan.reports.cells import is_number, plain
from bradan.system.errors import suggestion
from bradan.testing.trial import (
    BARE,
    FISHLESS,
    HALF,
    THINNED,
    UNOBSERVED,
    WHOLE,
    MethodTrial,
    SourceResult,
    difference,
    fingerprint,
    in_half_units,
    scaled,
    values_in,
    without_abundance,
    without_limits,
)

_MULTIPLES = (*(step / 20 for step in range(41)), 2.25, 2.5, 3, 3.5, 4, 5, 7, 10, 30, 100)
"""Abundance as multiples of the target, closest where rules have their thresholds."""

_STOCKS_SCALED = 3
"""How many of a sample's stocks are taken through all those multiples."""


def runs(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """It gives a result or "cannot be estimated" for each stock, even one with no fish. A
    section's charts can be drawn, and its formats applied."""
    for trial, variant, stock, found in _outcomes(trials, WHOLE, FISHLESS):
        if isinstance(found, PluginError):
            yield f"{trial.where(stock, variant)}: {found}"
        elif variant == WHOLE and isinstance(found, list):  # a report section's results
            yield from (f"{trial.where(stock)}: {fault}" for fault in unprintable(found))


def same_seed(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """The same seed gives the same result, whichever stock is asked for first."""
    for trial in trials:
        again = trial.attempt(trial.fresh(), reversed(trial.stocks))
        for stock, found in trial.outcomes().items():
            path = difference(fingerprint(found), fingerprint(again[stock]))
            if path is not None:
                yield (
                    f"{trial.where(stock)}: a second run gave another {path or 'result'}. Draw "
                    "only from case.stream or case.shared(name), and keep nothing between calls."
                )


def inputs_unchanged(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """It leaves the histories, limits, forecasts, fits and settings that it is given unchanged."""
    for trial in trials:
        for change in trial.watched.changes():
            yield f"{trial.where(None)}: it changed {change}. Work on a copy."
        for stock, found in trial.outcomes().items():
            if isinstance(found, PluginError) and "read-only" in str(found.__cause__):
                yield f"{trial.where(stock)}: it wrote into draws that it was given. Use a copy."


def units(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """Each quantity names its unit, abundance and limit share one, and a forecast keeps its
    history's."""
    pairs = []
    for trial in trials:
        for stock, found in trial.results.items():
            for fault in _unit_faults(trial, stock, found):
                yield f"{trial.where(stock)}: {fault}"
            pair = _unit_pair(trial, stock, found) if stock else None
            if pair:
                pairs.append(pair)
    # A method in kilograms is rightly at odds with a sample in fish, but something must suit it.
    if pairs and all(abundance != limit for abundance, limit in pairs):
        yield (
            f"Abundance is in {pairs[0][0]!r} but the limit is in {pairs[0][1]!r}, so no stock can "
            "be assessed. Convert one, or supply a sample whose methods share the unit."
        )


def finite(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """Every draw and figure is a finite number."""
    for trial, variant, stock, found in _outcomes(trials, WHOLE, FISHLESS):
        yield from (f"{trial.where(stock, variant)}: {fault}" for fault in _not_finite(found))


def too_little_data(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """With two years of data, one or none, it gives no crash, no NaN and no zero."""
    for trial, variant, stock, found in _outcomes(trials, *THINNED):
        faults = [*_not_finite(found), *_unfounded_results(trial, variant, stock, found)]
        # A procedure may refuse its tables with a message. Any other method has one stock to
        # answer for, and must not stop the advice on the rest.
        if isinstance(found, PluginError if stock is None else BradanError):
            faults.append(f"{str(found).rstrip('.')}. Raise CannotEstimate instead.")
        yield from (f"{trial.where(stock, variant)}: {fault}" for fault in faults)


def fewer_fish(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """As a stock falls from a hundred times its limit to nothing, its harvest never rises, and
    ends at none. The status that a `StatusRule` gives it never improves, nor ends as the best."""
    for trial in trials:
        for stock in list(filter(None, trial.results))[:_STOCKS_SCALED]:
            yield from (f"{trial.where(stock)}: {fault}" for fault in _reversals(trial, stock))


def unassessed(trials: Sequence[MethodTrial]) -> Iterator[str]:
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
                elif isinstance(found, Advice) and _favour(trial, found):
                    fault = f"it gave {_favour(trial, found)}. Let CannotEstimate pass."
                    yield f"{trial.where(stock, lacking)}: {fault}"


def figures(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """Each figure that a rule declares is given for some stock."""
    advice: list[Advice] = [each for trial in trials for each in trial.results.values()]
    if not advice:
        return
    rule: Any = trials[0].method
    for figure in rule.gives.figures:
        # A figure may be one of the standard ones, under the rule's own label.
        given = (getattr(each, figure.name, each.figures.get(figure.name)) for each in advice)
        if all(value is None for value in given):
            yield f'It declares the figure "{figure.name}", but gave it for no stock.'


def looks_back(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """The advice of a procedure that looks back rests on the last year assessed."""
    used = []
    for trial in trials:
        run, year = trial.results.get(None), trial.setup.config.year
        if isinstance(run, Run) and any(row.year == year and row.source for row in run.history):
            try:
                without = trial.engine.advise(trial.setup.records.known_before(year))
            except BradanError:
                without = []
            used.append(without != list(run.advice))
    if used and not any(used):
        yield (
            "Its advice is the same without the records of the year assessed. When a procedure "
            "looks back, its rule's years should end with case.year."
        )


def file_mappings(trials: Sequence[MethodTrial]) -> Iterator[str]:
    """A procedure's file mappings name tables and columns that exist."""
    for trial in trials[:1]:
        tables = trial.setup.registry.tables
        for mapping in trial.setup.registry.file_mappings[trial.method.name]:
            where, table = f'The mapping of "{mapping.file}"', mapping.table
            if table and table not in tables:
                yield f'{where} fills "{table}", which is no table. {suggestion(table, tables)}'
            elif table:
                known = tables[table].names
                for name in [*mapping.columns, *mapping.constants]:
                    if name not in known:
                        hint = suggestion(name, known)
                        yield f'{where} fills "{name}", which {table} lacks. {hint}'


def unprintable(blocks: Iterable[object]) -> Iterator[str]:
    """The faults in some sections, or in the blocks of one."""
    from matplotlib.figure import Figure

    for block in blocks:
        if isinstance(block, Section):
            yield from unprintable(block.blocks)
        elif isinstance(block, Table):
            yield from (f'the table "{block.title}" {fault}' for fault in _table_faults(block))
        elif isinstance(block, Chart):
            try:
                block.draw(Figure().add_subplot())
            except Exception as error:
                yield f'the chart "{block.title}" failed: {type(error).__name__}: {error}'


def _table_faults(table: Table) -> Iterator[str]:
    if any(len(row) != len(table.columns) for row in table.rows):
        yield "has a row without one cell for each column."
        return
    for position, heading in enumerate(table.columns):
        form = table.formats.get(heading, "")
        for number in filter(is_number, (plain(row[position]) for row in table.rows)):
            try:
                format(number, form)
            except (TypeError, ValueError):
                yield f'fails under "{heading}": the format "{form}" cannot show {number!r}.'
    if table.status is not None and table.status not in table.columns:
        yield f'has no column "{table.status}" to hold its statuses.'


def _outcomes(
    trials: Iterable[MethodTrial], *variants: str
) -> Iterator[tuple[MethodTrial, str, Stock | None, Any]]:
    """Each trial's outcome for each stock, on each of these variants of its data."""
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


def _unfounded_results(
    trial: MethodTrial, variant: str, stock: Stock | None, found: object
) -> Iterator[str]:
    """Faults for a zero or a harvest that was given where the data are missing."""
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


def _reversals(trial: MethodTrial, stock: Stock) -> Iterator[str]:
    """Faults where a stock with fewer fish gets more harvest, or a better status."""
    abundance, target = _abundance_and_target(trial, stock)
    to_target = 1.0
    if abundance and target and abundance.median:
        to_target = target.median / abundance.median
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
    with_no_fish = dict(steps).get(0)
    if abundance and with_no_fish:
        favour = _favour(trial, with_no_fish)
        if favour:
            yield f"it gave {favour}, to a stock with no fish."


def _abundance_and_target(trial: MethodTrial, stock: Stock) -> tuple[Draws | None, Draws | None]:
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


def _uses_limit(trial: MethodTrial, stock: Stock) -> bool:
    """Whether the advice rests on the limit. A rebuilding objective or a trend does not."""
    if issubclass(trial.method, StatusRule):
        return trial.results[stock].p_meet_cl is not None
    try:
        target, limit = trial.watched.objective(stock).target, trial.watched.limit(stock).draws
    except (CannotEstimate, BradanError):
        return False
    return np.array_equal(target.values, limit.values)


def _ranks(trial: MethodTrial) -> dict[str, int]:
    """A status rule's ranked statuses, with 0 for the best. Other rules have none here."""
    rule: Any = trial.method
    statuses = rule.statuses if issubclass(rule, StatusRule) else ()
    return {status.name: rank for rank, status in enumerate(statuses) if status.ranked}


def _favour(trial: MethodTrial, advice: Advice) -> str | None:
    """Words for advice that allows harvest or has the best status. None for any other."""
    if advice.harvest:
        return f'"{advice.status}", which allows harvest'
    is_best = _ranks(trial).get(advice.status) == 0
    return f'"{advice.status}", which is its best status' if is_best else None


def _harvest(advice: Advice) -> tuple[bool, int]:
    """A key that sorts advice from no harvest to the largest catch."""
    return (True, max(advice.surplus or 0, 0)) if advice.harvest else (False, 0)


def _in_words(advice: Advice) -> str:
    if advice.surplus is None:
        return f'"{advice.status}"'
    catch = f"a surplus of {advice.surplus:,}" if advice.harvest else "no harvest"
    return f'"{advice.status}" ({catch})'


def _unit_faults(trial: MethodTrial, stock: Stock | None, found: object) -> Iterator[str]:
    """Faults in the units of one result."""
    named = _units_of(found)
    if "" in named:
        yield 'its draws have no unit. Give one, as in Draws(values, "fish").'
    elif len(named) > 1:
        yield f"it mixes {' and '.join(sorted(named))}."
    if isinstance(found, Run):
        yield from _mismatched_units(trial, found)
    elif isinstance(found, SourceResult):
        yield from _out_of_range(trial, found)
    elif stock and isinstance(found, Forecast):
        yield from _forecast_unit_faults(trial, stock, found)
    elif stock and isinstance(found, Advice) and found.surplus is not None:
        abundance = trial.watched.objective(stock).abundance
        most = abundance.values.max()
        if found.harvest and found.surplus > most:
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


def _unit_pair(trial: MethodTrial, stock: Stock, found: object) -> tuple[str, str] | None:
    """The units of a stock's abundance and of its limit, or None if either is unknown.

    The method under test gave one of the two, and the sample's own methods give the other.
    """
    own = next(iter(_units_of(found)), None)
    if isinstance(found, Limit):
        abundance, limit = _abundance_unit(trial, stock), own
        if abundance and trial.watched.history(stock).assumed is not None:
            return None  # An assumed share of the limit agrees with it in any unit.
    else:
        abundance, limit = own, own and _unit_of_step(trial.watched.limit, stock)
    return (abundance, limit) if abundance and limit else None


def _abundance_unit(trial: MethodTrial, stock: Stock) -> str | None:
    has_model = trial.watched.plan.parts(stock).forecast is not None
    return _unit_of_step(trial.watched.forecast if has_model else trial.watched.history, stock)


def _unit_of_step(step: Callable[[Stock], object], stock: Stock) -> str | None:
    try:
        return min(_units_of(step(stock)), default=None)
    except (CannotEstimate, BradanError):
        return None


def _forecast_unit_faults(trial: MethodTrial, stock: Stock, found: Forecast) -> Iterator[str]:
    """A fault if the forecast keeps its unit when its history is given in another."""
    other = trial.attempt(in_half_units(trial.watched), [stock])[stock]
    if isinstance(other, Forecast) and not other.abundance.unit.startswith(HALF):
        rests_on_history = not np.array_equal(other.abundance.values, found.abundance.values)
        if rests_on_history:
            yield (
                f'given a history in another unit, it still forecast "{other.abundance.unit}". '
                "Take the unit from the history."
            )


def _out_of_range(trial: MethodTrial, found: SourceResult) -> Iterator[str]:
    """Faults for the derived values that lie outside their column's declared range."""
    for name, rows in found.derived.items():
        for column in trial.setup.records.declared(name).columns:
            low = -np.inf if column.minimum is None else column.minimum
            high = np.inf if column.maximum is None else column.maximum
            values = (getattr(row, column.name) for row in rows)
            for value in (v for v in values if isinstance(v, int | float)):
                if value < low or value > high:
                    yield f"it derived {value:g} for {name}.{column.name}, which is out of range."


def _mismatched_units(trial: MethodTrial, run: Run) -> Iterator[str]:
    """Faults for the stocks that went unassessed because abundance and limit differ in unit."""
    for stock in (advice.stock for advice in run.advice if not advice.assessed):
        abundance, limit = _abundance_unit(trial, stock), _unit_of_step(trial.watched.limit, stock)
        if abundance and limit and abundance != limit:
            yield f"{stock} has its abundance in {abundance} but its limit in {limit}."
