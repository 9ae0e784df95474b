"""An assessment whose stocks are given other histories, limits or forecasts than their own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NoReturn, TypeVar

from bradan import CannotEstimate, Draws, Forecast, History, Limit, Row, Stock
from bradan.core.engine.assessment import Assessment

T = TypeVar("T")

HALF = "half-"
"""What `in_half_units` puts before the name of a unit."""


class Twin(Assessment):
    """Has the plan, the records and the day of another assessment, and none of its results."""

    def __init__(self, original: Assessment) -> None:
        super().__init__(original.plan, original.all_records, original.year, original.fits)
        self._original, self.day = original, original.day

    def this_season(self, table: str, place: str) -> tuple[Row, ...]:
        return self._original.this_season(table, place)


class Altered(Twin):
    """Passes each step of another assessment through the function given for it, if any."""

    def __init__(self, original: Assessment, **changes: Callable[[Any], Any]) -> None:
        super().__init__(original)
        self._changes = changes

    def history(self, stock: Stock) -> History:
        return self._changed(self._original.history, stock)

    def limit(self, stock: Stock) -> Limit:
        return self._changed(self._original.limit, stock)

    def forecast(self, stock: Stock) -> Forecast:
        return self._changed(self._original.forecast, stock)

    def _changed(self, step: Callable[[Stock], T], stock: Stock) -> T:
        change: Callable[[T], T] = self._changes.get(step.__name__, lambda found: found)
        return self.once((Altered, step.__name__, stock), lambda: change(step(stock)))


def scaled(original: Assessment, factor: float) -> Altered:
    """The same stocks with so many times the fish, in the past and in the forecast."""

    def forecast(found: Forecast) -> Forecast:
        outlook = {year: draws * factor for year, draws in found.outlook.items()}
        return replace(found, abundance=found.abundance * factor, outlook=outlook)

    return Altered(original, history=lambda found: _converted(found, factor), forecast=forecast)


def in_half_units(original: Assessment) -> Altered:
    """The same histories in a unit half the size."""
    return Altered(original, history=lambda found: _converted(found, 2.0, HALF))


def without_limits(original: Assessment) -> Altered:
    """The same stocks, none of which has a limit."""
    return Altered(original, limit=_unknown)


def without_abundance(original: Assessment) -> Altered:
    """The same stocks with no estimate of their numbers. Indices, such as of fry, remain."""

    def indices(found: History) -> History:
        series = {
            name: {year: value for year, value in values.items() if not _has_unit(value)}
            for name, values in found.series.items()
        }
        return History(series=series)

    return Altered(original, history=indices, forecast=_unknown)


def _unknown(_: object) -> NoReturn:
    raise CannotEstimate("it has no such estimate")


def _has_unit(value: object) -> bool:
    return isinstance(value, Draws) and bool(value.unit)


def _converted(history: History, factor: float, prefix: str = "") -> History:
    def convert(value: Any) -> Any:
        if not _has_unit(value):
            return value
        return value.monotone(lambda each: each * factor, unit=prefix + value.unit)

    return replace(
        history,
        years={
            year: found._replace(returns=convert(found.returns), spawners=convert(found.spawners))
            for year, found in history.years.items()
        },
        series={
            name: {year: convert(value) for year, value in values.items()}
            for name, values in history.series.items()
        },
        assumed=convert(history.assumed),
    )
