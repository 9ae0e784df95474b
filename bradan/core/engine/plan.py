"""Which methods, with which settings, apply to each stock."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import ValidationError

from bradan.core.domain.stocks import Stock
from bradan.core.errors import InputError, PluginError, suggestion
from bradan.core.methods.kinds import (
    DataSource,
    DecisionRule,
    ForecastModel,
    LimitMethod,
    Method,
    Procedure,
    ReportSection,
)
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import FILE_NAME, Choices, Config, describe

M = TypeVar("M", bound=Method)


@dataclass(frozen=True)
class Parts:
    """The configured methods for one stock."""

    procedure: Procedure
    sources: tuple[DataSource, ...]
    limit: LimitMethod
    forecast: ForecastModel
    rule: DecisionRule

    def __iter__(self) -> Iterator[Method]:
        return iter((self.procedure, *self.sources, self.limit, self.forecast, self.rule))


class Plan:
    """A procedure with a project's departures from it.

    Later layers win: the method's defaults, the procedure's, the project's, the place's, the
    stock's. The project's choices of method and its bare settings were written for its own
    procedure, so under any other only the settings in a method's own table apply.
    """

    def __init__(self, config: Config, registry: Registry, procedure: str | None = None) -> None:
        self._config, self._registry = config, registry
        self._is_own = procedure in (None, config.procedure)
        self._procedure = self._find("procedure", procedure or config.procedure, Procedure)
        self._parts: dict[tuple[str, ...], Parts] = {}
        self._imposed: dict[str, str] = {}
        faults = dict.fromkeys(self._faults())
        if faults:
            raise InputError(faults)

    def parts(self, stock: Stock | None = None) -> Parts:
        """The methods for a stock, or for the project as a whole."""
        return self._parts_for(self._names(stock))

    def configured(self, method: type[M], stock: Stock | None = None) -> M:
        """Any method with the settings that apply to a stock, whether or not it is in use."""
        for part in self.parts(stock):
            if type(part) is method:
                return part
        return self._build(method, self._names(stock))

    def forecasting_by(self, model: str) -> Plan:
        """The same plan with one forecast model for every stock."""
        plan = copy.copy(self)
        plan._parts, plan._imposed = {}, {"forecast": model}
        return plan

    def check_places(self, stocks: Iterable[Stock]) -> None:
        """Refuse choices made for a place that is not assessed, which would do nothing."""
        known = {name for stock in stocks for name in (stock.place, str(stock))}
        unknown = [name for name in self._config.rivers if name not in known]
        if unknown and self._is_own:
            raise InputError(
                f'{FILE_NAME}, rivers.{name}: "{name}" is not assessed. {suggestion(name, known)}'
                for name in unknown
            )

    def _names(self, stock: Stock | None) -> tuple[str, ...]:
        if stock is None or not self._config.rivers:
            return ()
        labels = dict.fromkeys((stock.place, str(stock)))
        return tuple(name for name in labels if name in self._config.rivers)

    def _layers(self, names: tuple[str, ...]) -> list[tuple[str, Choices]]:
        return [("", self._config), *((f"rivers.{n}.", self._config.rivers[n]) for n in names)]

    def _parts_for(self, names: tuple[str, ...]) -> Parts:
        if names not in self._parts:
            procedure, *sources, limit, forecast, rule = (
                self._build(self._find(*choice), names) for choice in self._chosen(names)
            )
            self._parts[names] = Parts(procedure, tuple(sources), limit, forecast, rule)
        return self._parts[names]

    def _chosen(self, names: tuple[str, ...]) -> Iterator[tuple[str, str, Any]]:
        """Where each part was chosen, its name and its kind, in the order of `Parts`."""
        yield "", self._procedure.name, Procedure
        where, sources = self._choice("sources", names)
        yield from ((where, name, DataSource) for name in sources)
        yield *self._choice("limit", names), LimitMethod
        yield *self._choice("forecast", names), ForecastModel
        yield *self._choice("rule", names), DecisionRule

    def _choice(self, part: str, names: tuple[str, ...]) -> tuple[str, Any]:
        if part in self._imposed:
            return part, self._imposed[part]
        for prefix, layer in reversed(self._layers(names) if self._is_own else []):
            if (chosen := getattr(layer, part)) is not None:
                return prefix + part, chosen
        return "", getattr(self._procedure, part)

    def _find(self, where: str, name: str, kind: Any) -> Any:
        place = f"{FILE_NAME}, {where}" if where else f'The procedure "{self._procedure.name}"'
        if where and name in self._registry.contested:
            fault = self._registry.contested[name]
            raise InputError([f'{place}: two plugins offer "{name}". {fault}'])
        try:
            return self._registry.method(name, kind)
        except PluginError as error:
            raise InputError([f"{place}: {error}"]) from None

    def _build(self, method: type[M], names: tuple[str, ...]) -> M:
        defaults = self._procedure.defaults
        values = _known_to(method, defaults.get("*", {})) | dict(defaults.get(method.name, {}))
        origins: dict[str, str] = {}
        for prefix, layer in self._layers(names):
            bare = layer.settings if self._is_own else {}
            own = layer.settings.get(method.name)
            for where, given in (
                ("settings", _known_to(method, bare)),
                (f"settings.{method.name}", own if isinstance(own, dict) else {}),
            ):
                values |= given
                origins |= dict.fromkeys(given, prefix + where)
        try:
            return method.model_validate(values)
        except ValidationError as error:
            keys = [fault["loc"][0] if fault["loc"] else "" for fault in error.errors()]
            fallback = f"settings.{method.name}"
            messages = (
                list(describe(error, method, origins.get(str(key), fallback)))[index]
                for index, key in enumerate(keys)
            )
            raise InputError(messages) from None

    def _faults(self) -> Iterator[str]:
        layers = [(), *((name,) for name in self._config.rivers)]
        in_use: set[type[Method]] = set(self._registry.of_kind(ReportSection))
        for names in layers:
            for where, name, kind in self._chosen(names):
                try:
                    in_use.add(type(self._build(self._find(where, name, kind), names)))
                except InputError as error:
                    yield from error.faults
                    in_use.update(self._registry.methods.values())
        for names in layers:
            yield from self._unused_settings(names, in_use)

    def _unused_settings(self, names: tuple[str, ...], in_use: set[type[Method]]) -> Iterator[str]:
        prefix, layer = self._layers(names)[-1]
        known = {key for method in in_use for key in method.model_fields}
        for key, value in layer.settings.items():
            if key in self._registry.methods and isinstance(value, dict):
                try:
                    self._build(self._registry.methods[key], names)
                except InputError as error:
                    yield from error.faults
            elif key not in known and self._is_own:
                choices = [*known, *self._registry.methods] if isinstance(value, dict) else known
                yield (
                    f'{FILE_NAME}, {prefix}settings.{key}: no method in use has a setting "{key}". '
                    f"{suggestion(key, choices)}"
                )


def _known_to(method: type[Method], settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key in method.model_fields}
