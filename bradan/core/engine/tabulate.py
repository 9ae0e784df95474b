"""Reduces a stock's draws to the rows that are stored."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bradan.core.domain.stocks import Caveat, Details, Stock
from bradan.core.engine.advising import Verdict
from bradan.core.errors import PluginError
from bradan.core.results.rows import INTERVAL, DetailRow, HistoryRow, SeriesRow
from bradan.core.results.values import plain
from bradan.core.uncertainty.draws import Draws
from bradan.core.words.messages import Message

_RECORDED = ("killed", "released", "nets", "count")
_CHANCE = "p_meet_cl"
_SUMMARY = (0.5, *INTERVAL)
_UNKNOWN: Any = (None, None, None)


def history(verdict: Verdict) -> Iterator[HistoryRow]:
    """A row for every year with a catch, a count or an estimate."""
    past, advice = verdict.history, verdict.advice
    recorded = [past.series.get(name, {}) for name in _RECORDED]
    chances = verdict.decision.series.get(_CHANCE, {})
    reasons = {**past.left_out, **past.gaps}
    river, component, river_id, cl = advice.river, advice.component, advice.river_id, advice.cl
    years = sorted({*past.years, *reasons}.union(*recorded))
    columns = (_column(values, years) for values in (*recorded, chances))
    for year, *known, chance in zip(years, *columns, strict=True):
        returns = spawners = _UNKNOWN
        attainment = source = unit = None
        if year in past.years:
            run, escaped, caveats, source = past.years[year]
            if run:
                returns, unit = run.quantiles(*_SUMMARY), run.unit
            if escaped:
                spawners, unit = escaped.quantiles(*_SUMMARY), escaped.unit
            median, note = (
                (spawners if escaped else returns)[0],
                _note(caveats) if caveats else None,
            )
            if math.isnan(median + (returns[0] or 0)):
                raise PluginError(
                    f'The data source "{source}" gave {advice.stock} an estimate for {year} that '
                    "is not a number. It should leave that year out, or list it in gaps."
                )
            if cl and unit == advice.unit:
                attainment = median / cl
        else:
            note = reasons.get(year)
        figures = (*known, *returns, *spawners, cl, attainment)
        yield HistoryRow._make(
            (river, component, int(year), *figures, source, note, river_id, chance, unit)
        )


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
    return [
        None if value is None else value.median if isinstance(value, Draws) else float(value)
        for value in map(values.get, years)
    ]
