"""Reduces a stock's draws to the rows that are stored."""

import json
import math
from collections.abc import Iterator
from typing import Any

from pydantic_core import to_json

from bradan.core.domain.stocks import Details, Stock
from bradan.core.engine.advising import INTERVAL, Verdict
from bradan.core.errors import PluginError
from bradan.core.results.run import DetailRow, HistoryRow, SeriesRow
from bradan.core.uncertainty.draws import Draws

_RECORDED = ("killed", "released", "nets", "count")
_UNKNOWN = (None, None, None)


def history(verdict: Verdict) -> Iterator[HistoryRow]:
    """A row for every year with a catch, a count or an estimate."""
    past, advice = verdict.history, verdict.advice
    recorded = [past.series.get(name, {}) for name in _RECORDED]
    for year in sorted({*past.years, *past.gaps}.union(*recorded)):
        returns: Any = _UNKNOWN
        spawners: Any = _UNKNOWN
        attainment, source, note = None, None, past.gaps.get(year)
        if estimate := past.years.get(year):
            texts = dict.fromkeys(caveat.text for caveat in estimate.caveats)
            source, note = estimate.source, " ".join(texts) or None
            judged = returns = estimate.returns.quantiles(0.5, *INTERVAL)
            if estimate.spawners is not None:
                judged = spawners = estimate.spawners.quantiles(0.5, *INTERVAL)
            if math.isnan(returns[0] + judged[0]):
                raise PluginError(
                    f'The data source "{source}" gave {advice.stock} an estimate for {year} that '
                    "is not a number. It should leave that year out, or list it in gaps."
                )
            if advice.cl and (estimate.spawners or estimate.returns).unit == advice.unit:
                attainment = judged[0] / advice.cl
        records = [_number(values.get(year)) for values in recorded]
        yield HistoryRow._make(
            (
                advice.river,
                advice.component,
                int(year),
                *records,
                *returns,
                *spawners,
                advice.cl,
                attainment,
                source,
                note,
            )
        )


def series(verdict: Verdict, year: int) -> Iterator[SeriesRow]:
    """The forecast, further reference points, and the series that `history` leaves out."""
    quantities: list[tuple[str, int | None, Draws | float]] = [
        (name, int(when), values[when])
        for name, values in verdict.history.series.items()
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


def plain(value: object) -> Any:
    """The same value in JSON's types. NumPy values become Python ones, and NaN becomes None."""
    return json.loads(to_json(value, inf_nan_mode="null", fallback=lambda array: array.tolist()))


def _number(value: Draws | float | None) -> float | None:
    if value is None:
        return None
    return value.median if isinstance(value, Draws) else float(value)
