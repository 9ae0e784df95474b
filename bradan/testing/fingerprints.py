"""Comparing results, and noticing when a method changes what it was given."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from bradan.core.domain.stocks import Fit, Forecast, History, Limit, Stock
from bradan.core.engine.assessment import Assessment
from bradan.core.records.records import Records
from bradan.core.results.run import Run
from bradan.core.uncertainty.draws import Draws
from bradan.testing.altered import Twin

T = TypeVar("T")


def values_in(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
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
        yield from values_in(part, f"{path} {key}".strip())


def fingerprint(value: object) -> dict[str, Hashable]:
    """What a result holds at this moment, in a form that later changes to it cannot reach."""
    if isinstance(value, Run):  # Plain values alone, and too many to visit one by one.
        return {f.name: repr(getattr(value, f.name)) for f in fields(value) if f.compare}
    return {path: _frozen(value) for path, value in values_in(value)}


def difference(first: Mapping[str, Hashable], second: Mapping[str, Hashable]) -> str | None:
    """The way to the first part in which two fingerprints differ."""
    return next((path for path in {**first, **second} if first.get(path) != second.get(path)), None)


def _frozen(value: object) -> Hashable:
    if isinstance(value, Draws):
        return value.unit, _frozen(value.values)
    if isinstance(value, np.ndarray):
        return hashlib.blake2b(value.tobytes()).digest()
    return repr(value)


class Watched(Twin):
    """Notes each thing as it is first handed to a method, to see later whether it was changed."""

    def __init__(self, like: Assessment) -> None:
        super().__init__(like)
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
