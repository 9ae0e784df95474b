"""What the models share: the log scale, and warnings about the record."""

import math
from collections.abc import Mapping

import numpy as np

from bradan import Array, CannotEstimate, Case, Caveat, Draws, Message

_FEW_YEARS = 5


def recorded(case: Case, name: str) -> dict[int, Draws]:
    """A stock's series, oldest first.

    Older gaps are passed over. But if the latest year has data and no estimate, the stock cannot
    be assessed: forecasting from the years before would ignore the newest evidence.
    """
    history = case.history()
    history.latest(1, name)
    return past(history.get(name), case.year)


def past(series: Mapping[int, Draws], year: int) -> dict[int, Draws]:
    """A series before a year. Some, such as lagged eggs, are known ahead of it."""
    if earlier := {when: draws for when, draws in series.items() if when < year}:
        return earlier
    raise CannotEstimate(Message("its series has no year before {year}", year=year))


def log_medians(series: Mapping[int, Draws]) -> dict[int, float]:
    """log(1 + x) of each year's median. The one fish lets a year with none count."""
    return {year: math.log1p(max(draws.median, 0)) for year, draws in series.items()}


def log_error(draws: Draws) -> Array:
    """How far each draw of an estimate lies from its median, on the log scale."""
    return _log(draws.values) - _log(draws.median)


def from_logs(logs: Array, unit: str) -> Draws:
    """Back from log(1 + x) to abundance, which cannot be negative."""
    return Draws(np.maximum(np.expm1(logs), 0), unit)


def staleness(case: Case, series: Mapping[int, Draws]) -> tuple[Caveat, ...]:
    """A warning if the record stops before last year."""
    if (latest := max(series)) == case.year - 1:
        return ()
    text = Message(
        "The forecast for {year} rests on data that end in {latest}.", year=case.year, latest=latest
    )
    return (Caveat("stale", text),)


def shortness(series: Mapping[int, Draws]) -> tuple[Caveat, ...]:
    """A warning if the record is too short to show how much the stock varies."""
    if len(series) >= _FEW_YEARS:
        return ()
    text = Message.plural(
        "The forecast rests on one year of data, so its spread owes little to this stock.",
        "The forecast rests on {count} years of data, so its spread owes little to this stock.",
        count=len(series),
    )
    return (Caveat("short", text),)


def _log(values: Array | float) -> Array:
    return np.log1p(np.maximum(values, 0))
