"""What the models share: which years to use, the log scale, and warnings about the record."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from bradan import Array, CannotEstimate, Case, Caveat, Draws, Estimate, History, Message

_FEW_YEARS = 5
_BOUNDED_YEARS = 5
_LEAST = "least_returns"
"""The series in which data sources give the known part of an incomplete year's returns."""


def recorded(case: Case, name: str) -> dict[int, Draws]:
    """A stock's series, oldest first, with the lower bounds of its recent incomplete years.

    Older gaps are passed over. But if the latest year has data and no estimate, the stock cannot
    be assessed: forecasting from the years before would ignore the newest evidence.
    """
    history = with_lower_bounds(case, _BOUNDED_YEARS) if name == "returns" else case.history()
    history.latest(1, name)
    return past(history.get(name), case.year)


def with_lower_bounds(case: Case, window: int) -> History:
    """The stock's history, in which an incomplete year has the least that its returns can be.

    The year may have been a bad one, so leaving it out could open a river. Only the latest
    ``window`` years with data are treated so.
    """
    history = case.history()
    if not (history.gaps and history.series.get(_LEAST)):
        return history
    latest = sorted({*history.years, *history.gaps})[-window:]
    bounds = {
        year: Estimate(Draws(least.values, least.unit or "fish"))
        for year, least in history.get(_LEAST).items()
        if year in history.gaps and year in latest
    }
    gaps = {year: why for year, why in history.gaps.items() if year not in bounds}
    return replace(history, years={**history.years, **bounds}, gaps=gaps)


def not_too_old(series: Mapping[int, Draws], year: int, most_years: int) -> dict[int, Draws]:
    """The part of a series that is at most so many years older than a season.

    A series with no such part is given whole. Rules do not open a river on it.
    """
    recent = {when: draws for when, draws in series.items() if year - when <= most_years}
    return recent or dict(series)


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
    logs: Array = np.log1p(np.maximum(draws.values, 0))
    return logs - math.log1p(max(draws.median, 0))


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


def incompleteness(case: Case, years: Collection[int]) -> tuple[Caveat, ...]:
    """A warning if some of a forecast's years are only lower bounds."""
    if not (bounded := [year for year in years if year in case.history().gaps]):
        return ()
    text = Message(
        "Only part of the record for {years:years} is known, so the forecast takes the least that "
        "the returns can have been. Supply what is missing, and the advice may improve.",
        years=bounded,
    )
    return (Caveat("incomplete", text),)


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
