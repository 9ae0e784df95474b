"""Reduces a stock's draws to the rows that are stored."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bradan.core.draws.draws import Draws
from bradan.core.engine.advice import Verdict
from bradan.core.model.estimates import Caveat, Estimate
from bradan.core.model.stocks import Details, Stock
from bradan.core.results.rows import INTERVAL, Advice, DetailRow, HistoryRow, SeriesRow, plain
from bradan.system.errors import PluginError
from bradan.words.messages import Message

_RECORDED = ("killed", "released", "nets", "count")
_CHANCE = "p_meet_cl"
_RULED = (_CHANCE, "cl", "attainment")
_SUMMARY = (0.5, *INTERVAL)
_UNKNOWN: Any = (None, None, None)
_NO_ESTIMATE = Estimate(None)


def history(verdict: Verdict) -> Iterator[HistoryRow]:
    """A row for every year with a catch, a count, an estimate, or a reason for having none.

    Where the rule gives a year's own limit or attainment, the row has that.
    """
    past, advice = verdict.history, verdict.advice
    reasons = {**past.left_out, **past.gaps}
    killed, released, nets, count = (_medians(past.series.get(name, {})) for name in _RECORDED)
    ruled = verdict.decision.series
    chances, limits, attainments = (_medians(ruled.get(name, {})) for name in _RULED)
    years = {*past.years, *reasons, *killed, *released, *nets, *count, *ruled.get("eggs", ())}
    for year in sorted(years):
        estimate = past.years.get(year, _NO_ESTIMATE)
        returns = estimate.returns.quantiles(*_SUMMARY) if estimate.returns else _UNKNOWN
        spawners = estimate.spawners.quantiles(*_SUMMARY) if estimate.spawners else _UNKNOWN
        attainment, unit, note = None, None, reasons.get(year)
        if judged := estimate.spawners or estimate.returns:
            median = spawners[0] if estimate.spawners else returns[0]
            if math.isnan(median + (returns[0] or 0)):
                raise _not_a_number(advice, year, estimate.source)
            unit, note = judged.unit, _note(estimate.caveats)
            if advice.cl and unit == advice.unit:
                attainment = median / advice.cl
        yield HistoryRow(
            river=advice.river,
            component=advice.component,
            year=int(year),
            killed=killed.get(year),
            released=released.get(year),
            nets=nets.get(year),
            count=count.get(year),
            returns=returns[0],
            returns_low=returns[1],
            returns_high=returns[2],
            spawners=spawners[0],
            spawners_low=spawners[1],
            spawners_high=spawners[2],
            cl=limits.get(year, advice.cl),
            attainment=attainments.get(year, attainment),
            source=estimate.source or None,
            note=note,
            river_id=advice.river_id,
            p_meet_cl=chances.get(year),
            unit=unit,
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


def _note(caveats: Sequence[Caveat]) -> str | None:
    """The warnings on an estimate as one text, or None if there are none."""
    if not caveats:
        return None
    texts = list(dict.fromkeys(caveat.text for caveat in caveats))
    return Message.sentences(texts) if len(texts) > 1 else texts[0]


def _medians(values: Mapping[int, Draws | float | None]) -> dict[int, float]:
    """One number for each year of a series in which it is known."""
    medians = {
        year: each.median if isinstance(each, Draws) else float(each)
        for year, each in values.items()
        if each is not None
    }
    return {year: median for year, median in medians.items() if not math.isnan(median)}


def _not_a_number(advice: Advice, year: int, source: str) -> PluginError:
    return PluginError(
        f'The data source "{source}" gave {advice.stock} an estimate for {year} that '
        "is not a number. It should leave that year out, or list it in gaps."
    )
