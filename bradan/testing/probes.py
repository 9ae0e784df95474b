"""Assessments that watch what a method does to its inputs, or that alter what it is given."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from bradan.core.domain.stocks import Fit, Forecast, History, Limit, Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.errors import CannotEstimate
from bradan.core.records.records import Records
from bradan.core.results.run import Run
from bradan.core.uncertainty.draws import Draws

T = TypeVar("T")


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Every plain value, array and `Draws` inside a result, each with the way to it."""
    parts: Any
    if value is None or isinstance(value, str | int | float):
        yield path, value
        return
    if is_dataclass(value):
        parts = ((field.name, getattr(value, field.name)) for field in fields(value))
    elif isinstance(value, BaseModel):
        parts = iter(value)
    elif isinstance(value, Mapping):
        parts = value.items()
    elif isinstance(value, tuple | list):
        parts = zip(getattr(value, "_fields", range(len(value))), value, strict=True)
    else:
        if not callable(value) and not isinstance(value, Records):
            yield path, value
        return
    for key, part in parts:
        yield from leaves(part, f"{path} {key}".strip())


def fingerprint(value: object) -> dict[str, Hashable]:
    """What a result holds at this moment, in a form that later changes to it cannot reach."""
    if isinstance(value, Run):  # Plain values alone, and too many to visit one by one.
        return {f.name: repr(getattr(value, f.name)) for f in fields(value) if f.compare}
    return {path: _frozen(leaf) for path, leaf in leaves(value)}


def difference(first: Mapping[str, Hashable], second: Mapping[str, Hashable]) -> str | None:
    """The way to the first part in which two fingerprints differ."""
    return next((path for path in {**first, **second} if first.get(path) != second.get(path)), None)


def _frozen(leaf: object) -> Hashable:
    if isinstance(leaf, Draws):
        return leaf.unit, _frozen(leaf.values)
    if isinstance(leaf, np.ndarray):
        return hashlib.blake2b(leaf.tobytes()).digest()
    return repr(leaf)


class Watched(Assessment):
    """Notes each thing as it is first handed to a method, to see later whether it was changed."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._seen: dict[int, tuple[str, object, dict[str, Hashable]]] = {}

    def watch(self, label: str, value: T) -> T:
        """Hand something over, having noted what it holds."""
        if id(value) not in self._seen:
            self._seen[id(value)] = label, value, fingerprint(value)
        return value

    def changes(self) -> Iterator[str]:
        """What has changed since it was handed over."""
        for label, value, before in self._seen.values():
            if (path := difference(before, fingerprint(value))) is not None:
                yield f"{label} ({path})"

    def history(self, stock: Stock) -> History:
        return self.watch(f"the history of {stock}", super().history(stock))

    def limit(self, stock: Stock) -> Limit:
        return self.watch(f"the limit of {stock}", super().limit(stock))

    def forecast(self, stock: Stock) -> Forecast:
        return self.watch(f"the forecast of {stock}", super().forecast(stock))

    def fit(self, name: str) -> Fit | None:
        return self.watch(f'the fit "{name}"', super().fit(name))


class Altered(Assessment):
    """Another assessment's histories, limits and forecasts, for subclasses to alter."""

    def __init__(self, original: Assessment) -> None:
        super().__init__(original.plan, original.records, original.as_of)
        self.original = original

    def history(self, stock: Stock) -> History:
        return self.original.history(stock)

    def limit(self, stock: Stock) -> Limit:
        return self.original.limit(stock)

    def forecast(self, stock: Stock) -> Forecast:
        return self.original.forecast(stock)

    def fit(self, name: str) -> Fit | None:
        return self.original.fit(name)


class Scaled(Altered):
    """The same stocks with so many times the fish, in the past and in the forecast."""

    def __init__(self, original: Assessment, factor: float) -> None:
        super().__init__(original)
        self._factor = factor

    def history(self, stock: Stock) -> History:
        return self.once(
            ("scaled", stock), lambda: _converted(self.original.history(stock), self._factor)
        )

    def forecast(self, stock: Stock) -> Forecast:
        found = super().forecast(stock)
        outlook = {year: draws * self._factor for year, draws in found.outlook.items()}
        return replace(found, abundance=found.abundance * self._factor, outlook=outlook)


class Relabelled(Altered):
    """The same histories in a unit half the size, to be forecast afresh."""

    PREFIX = "half-"

    def history(self, stock: Stock) -> History:
        return _converted(super().history(stock), 2.0, self.PREFIX)

    forecast = Assessment.forecast


class WithoutLimits(Altered):
    """The same stocks, none of which has a limit."""

    def limit(self, stock: Stock) -> Limit:
        raise CannotEstimate("it has no conservation limit")


class WithoutAbundance(Altered):
    """The same stocks with no estimate of their numbers. Indices, such as of fry, remain."""

    def history(self, stock: Stock) -> History:
        series = super().history(stock).series
        return History(
            series={
                name: {year: v for year, v in values.items() if not _is_quantity(v)}
                for name, values in series.items()
            }
        )

    def forecast(self, stock: Stock) -> Forecast:
        raise CannotEstimate("it has no record of returns before the advice year")


def _is_quantity(value: object) -> bool:
    return isinstance(value, Draws) and bool(value.unit)


def _converted(history: History, factor: float, prefix: str = "") -> History:
    def convert(value: Any) -> Any:
        if not _is_quantity(value):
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
