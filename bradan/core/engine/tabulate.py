"""Reduces a stock's draws to the rows that are stored."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from bradan.core.draws.draws import Draws
from bradan.core.engine.advice import Verdict
from bradan.core.model.estimates import Caveat, Estimate, YearGroup, groups_in
from bradan.core.model.stocks import Details, History, Stock
from bradan.core.results.rows import INTERVAL, Advice, DetailRow, SeriesRow, plain
from bradan.system.errors import PluginError
from bradan.words.messages import Message

_RECORDED = ("killed", "released", "nets", "count")
_CHANCE = "p_meet_cl"
_SUMMARY = (0.5, *INTERVAL)
_UNKNOWN: Any = (None, None, None)

_Estimated: TypeAlias = Sequence[Any]
"""A year's returns and spawners with their intervals, then attainment, source, note and unit."""


def history(verdict: Verdict) -> list[Sequence[Any]]:
    """The columns of `HistoryRow`, for every year with a catch, a count or an estimate."""
    past, advice = verdict.history, verdict.advice
    reasons = {**past.left_out, **past.gaps}
    recorded = [past.series.get(name, {}) for name in _RECORDED]
    ruled = verdict.decision.series
    if not (years := sorted({*past.years, *reasons, *ruled.get("eggs", ())}.union(*recorded))):
        return []
    *figures, attainment, source, note, unit = _estimates(advice, past, years, reasons)
    known = [_column(values, years) for values in recorded]
    chances = _column(verdict.decision.series.get(_CHANCE, {}), years)
    river, component, cl, river_id = (
        [value] * len(years)
        for value in (advice.river, advice.component, advice.cl, advice.river_id)
    )
    cl, attainment = (
        [
            usual if own is None else own
            for own, usual in zip(_column(ruled.get(name, {}), years), column, strict=True)
        ]
        for name, column in (("cl", cl), ("attainment", attainment))
    )
    rest = cl, attainment, source, note, river_id, chances, unit
    return [river, component, years, *known, *figures, *rest]


def _estimates(
    advice: Advice, past: History, years: list[int], reasons: Mapping[int, str]
) -> Iterable[Sequence[Any]]:
    """The columns of `_Estimated`."""
    by_year: dict[int, _Estimated] = {}
    for group in groups_in(past.years):
        # If this fails, the loop below redoes each year, and names the plugin at fault.
        with suppress(Exception), np.errstate(all="raise"):
            its_years, columns = list(group.spawners), _of_group(advice, group)
            if its_years == years and len(group.years) == len(years):  # as is usual
                return columns
            rows = zip(its_years, zip(*columns, strict=True), strict=True)
            by_year |= {year: row for year, row in rows if year in group.years}
    for year in years:
        if year not in past.years:
            by_year[year] = (*_UNKNOWN, *_UNKNOWN, None, None, reasons.get(year), None)
        elif year not in by_year:
            by_year[year] = _of_year(advice, year, past.years[year])
    return zip(*map(by_year.__getitem__, years), strict=True)


def _of_group(advice: Advice, group: YearGroup) -> list[list[Any]]:
    returns, spawners = group.returns.quantiles(*_SUMMARY), group.spawners.quantiles(*_SUMMARY)
    if not math.isfinite((returns + spawners).sum()):
        raise FloatingPointError  # as NumPy would, had the arithmetic been its own
    unit, count = group.spawners.unit, len(group.spawners)
    is_comparable = advice.cl and unit == advice.unit
    attainment = (spawners[0] / advice.cl).tolist() if is_comparable else [None] * count
    notes = [_note(caveats) if caveats else None for caveats in map(group.caveats, group.spawners)]
    figures = (*returns.tolist(), *spawners.tolist(), attainment)
    return [*figures, [group.source] * count, notes, [unit] * count]


def _of_year(advice: Advice, year: int, estimate: Estimate) -> _Estimated:
    run, escaped, caveats, source = estimate
    returns = run.quantiles(*_SUMMARY) if run else _UNKNOWN
    spawners = escaped.quantiles(*_SUMMARY) if escaped else _UNKNOWN
    median, unit = (spawners[0], escaped.unit) if escaped else (returns[0], run and run.unit)
    if math.isnan(median + (returns[0] or 0)):
        raise PluginError(
            f'The data source "{source}" gave {advice.stock} an estimate for {year} that '
            "is not a number. It should leave that year out, or list it in gaps."
        )
    attainment = median / advice.cl if advice.cl and unit == advice.unit else None
    return (*returns, *spawners, attainment, source, _note(caveats) if caveats else None, unit)


def series(verdict: Verdict, year: int) -> Iterator[SeriesRow]:
    """The forecast, further reference points, and the series that `history` leaves out."""
    ruled = {name: each for name, each in verdict.decision.series.items() if name != _CHANCE}
    quantities: list[tuple[str, int | None, Draws | float]] = [
        (name, int(when), values[when])
        for name, values in {**verdict.history.series, **ruled}.items()
        if name not in _RECORDED
        for when in sorted(values)
    ]
    if forecast := verdict.forecast:
        ahead = {**forecast.outlook, year: forecast.abundance}
        quantities += [("forecast", int(when), ahead[when]) for when in sorted(ahead)]
    if limit := verdict.limit:
        quantities += [(name, None, value) for name, value in limit.references.items()]
    for name, when, value in quantities:
        draws = value if isinstance(value, Draws) else Draws.exact(value, "")
        summary = draws.quantiles(0.5, *INTERVAL, 0.25, 0.75)
        place = (verdict.advice.river, verdict.advice.component)
        yield SeriesRow._make((*place, name, when, *summary, draws.unit or None))


def details(tables: Details, stock: Stock | None) -> Iterator[DetailRow]:
    """Tables of working, in the plain values that they will have when read back."""
    place, component = (stock.place, stock.component) if stock else (None, None)
    for name, rows in tables.items():
        for row in plain([dict(row) for row in rows]):
            yield DetailRow(name, place, component, row)


def _note(caveats: Sequence[Caveat]) -> str:
    texts = list(dict.fromkeys([caveat.text for caveat in caveats]))
    return Message.sentences(texts) if len(texts) > 1 else texts[0]


def _column(values: Mapping[int, Draws | float], years: list[int]) -> list[float | None]:
    if not values:
        return [None] * len(years)
    with suppress(TypeError):  # a plain number in every year, as is usual
        return list(map(float, map(values.get, years)))  # type: ignore[arg-type]
    return [
        None if value is None else value.median if isinstance(value, Draws) else float(value)
        for value in map(values.get, years)
    ]
