"""Which methods, with which settings, apply to each stock."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from pydantic import ValidationError

from bradan.core.methods.kinds import (
    DataSource,
    ForecastModel,
    InSeasonModel,
    LimitMethod,
    Method,
    Procedure,
    ReportSection,
    Rule,
)
from bradan.core.model.stocks import Stock
from bradan.core.records.tables import Column, InputTable
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import FILE_NAME, Choices, Config, describe
from bradan.system.errors import InputError, PluginError, suggestion

M = TypeVar("M", bound=Method)

SEASON_MODEL = "predictive"
"""The forecast model that gives the season's chances where the chosen one cannot."""

PAST_RULE, FORECAST_RULE = "past-thresholds", "forecast-thresholds"
"""The rules that apply ``[[statuses]]``, as their setting ``classes``: looking back, and ahead."""


@dataclass(frozen=True)
class Parts:
    """The configured methods for one stock."""

    procedure: Procedure
    sources: tuple[DataSource, ...]
    limit: LimitMethod
    forecast: ForecastModel | None
    rule: Rule

    @cached_property
    def deriving(self) -> dict[str, tuple[DataSource, ...]]:
        """The sources that derive rows, by the name of the table."""
        tables = {table for source in self.sources for table in source.derives}
        return {t: tuple(each for each in self.sources if t in each.derives) for t in tables}

    def __iter__(self) -> Iterator[Method]:
        return filter(None, (self.procedure, *self.sources, self.limit, self.forecast, self.rule))


class Plan:
    """A procedure with a project's departures from it.

    Later layers win: the method's defaults, the procedure's, the project's, the place's, the
    stock's. The project's choices of method and its bare settings were written for its own
    procedure, so under any other only the settings in a method's own table apply.
    """

    def __init__(
        self,
        config: Config,
        registry: Registry,
        procedure: str | None = None,
        imposed: Mapping[str, str] | None = None,
    ) -> None:
        self.config, self.registry = config, registry
        self._is_own = procedure in (None, config.procedure)
        self._procedure = self._find("procedure", procedure or config.procedure, Procedure)
        self._imposed, self._singled_out = dict(imposed or {}), config.rivers
        self._parts: dict[tuple[str, ...], Parts] = {}
        self._built: dict[tuple[type[Method], tuple[str, ...]], Any] = {}
        self._others: dict[str, Plan] = {}
        self.looks_back = self._procedure.looks_back
        if faults := dict.fromkeys(self._faults()):
            raise InputError(faults)

    def changed(
        self, changes: Mapping[str, Any], procedure: str | None = None, **imposed: str | None
    ) -> Plan:
        """A plan with other settings or another procedure, or with a part imposed on all stocks."""
        config = self.config.changed(changes)
        procedure = procedure or (None if self._is_own else self._procedure.name)
        parts = self._imposed | {part: name for part, name in imposed.items() if name}
        return Plan(config, self.registry, procedure, parts)

    def under(self, procedure: str) -> Plan:
        """The same project's plan for another procedure."""
        if procedure not in self._others:
            self._others[procedure] = Plan(self.config, self.registry, procedure)
        return self._others[procedure]

    def parts(self, stock: Stock | None = None) -> Parts:
        """The methods for a stock, or for the project as a whole."""
        return self._parts.get(names := self._names(stock)) or self._parts_for(names)

    def deriving(self, table: str, place: str) -> tuple[DataSource, ...]:
        """The sources that derive rows of a table for a place."""
        names = (place,) if place in self._singled_out else ()
        return self._parts_for(names).deriving.get(table, ())

    @cached_property
    def sources(self) -> frozenset[type[DataSource]]:
        """The data sources that any place has."""
        layers = [(), *((name,) for name in self._singled_out)]
        return frozenset(type(each) for names in layers for each in self._parts_for(names).sources)

    def in_season(self, stock: Stock | None = None) -> InSeasonModel:
        """The model that updates a stock's forecast during the season."""
        names = self._names(stock)
        where, name = self._choice("in_season", names)
        model: type[InSeasonModel] = self._find(where, name, InSeasonModel)
        return self._build(model, names)

    def season_model(self, stock: Stock, series: str) -> ForecastModel:
        """The model that gives a stock's chances where its own cannot, set to a series."""
        model: ForecastModel = self.configured(self._find("", SEASON_MODEL, ForecastModel), stock)
        return model.model_copy(update={"series": series})

    def configured(self, method: type[M], stock: Stock | None = None) -> M:
        """Any method with the settings that apply to a stock, whether or not it is in use."""
        return self._build(method, self._names(stock))

    @cached_property
    def tables(self) -> Mapping[str, InputTable]:
        """Every input table, with the procedure's own components if it has any."""
        return tables_for(self._procedure, self.registry)

    def __reduce__(self) -> tuple[Any, ...]:
        procedure = None if self._is_own else self._procedure.name
        return Plan, (self.config, self.registry, procedure, self._imposed)

    def check_places(self, stocks: Iterable[Stock]) -> None:
        """Refuse choices made for a place that is not assessed, which would do nothing."""
        known = {name for stock in stocks for name in (stock.place, str(stock))}
        unknown = [name for name in self.config.rivers if name not in known]
        if unknown and self._is_own:
            raise InputError(
                f'{FILE_NAME}, rivers.{name}: "{name}" is not assessed. {suggestion(name, known)}'
                for name in unknown
            )

    def _names(self, stock: Stock | None) -> tuple[str, ...]:
        if stock is None or not self._singled_out:
            return ()
        labels = dict.fromkeys((stock.place, str(stock)))
        return tuple(name for name in labels if name in self.config.rivers)

    def _layers(self, names: tuple[str, ...]) -> list[tuple[str, Choices]]:
        return [("", self.config), *((f"rivers.{n}.", self.config.rivers[n]) for n in names)]

    def _parts_for(self, names: tuple[str, ...]) -> Parts:
        if names not in self._parts:
            chosen: dict[Any, list[Any]] = {DataSource: [], ForecastModel: [None]}
            for where, name, kind in self._chosen(names):
                method = self._build(self._find(where, name, kind), names)
                chosen.setdefault(kind, []).append(method)
            procedure, limit, forecast, rule = (
                chosen[kind][-1] for kind in (Procedure, LimitMethod, ForecastModel, Rule)
            )
            self._parts[names] = Parts(procedure, tuple(chosen[DataSource]), limit, forecast, rule)
        return self._parts[names]

    def _chosen(self, names: tuple[str, ...]) -> Iterator[tuple[str, str, Any]]:
        """Where each part was chosen, its name and its kind."""
        yield "", self._procedure.name, Procedure
        where, sources = self._choice("sources", names)
        yield from ((where, name, DataSource) for name in sources)
        for part, kind in (("limit", LimitMethod), ("forecast", ForecastModel), ("rule", Rule)):
            where, name = self._choice(part, names)
            if name is not None:
                yield where, name, kind

    def _choice(self, part: str, names: tuple[str, ...]) -> tuple[str, Any]:
        if part in self._imposed:
            return part, self._imposed[part]
        for prefix, layer in reversed(self._layers(names) if self._is_own else []):
            if (chosen := getattr(layer, part)) is not None:
                return prefix + part, chosen
        if part == "rule" and self._is_own and self.config.statuses:
            return "statuses", PAST_RULE if self.looks_back else FORECAST_RULE
        return "", getattr(self._procedure, part)

    def _find(self, where: str, name: str, kind: Any) -> Any:
        place = f"{FILE_NAME}, {where}" if where else f'The procedure "{self._procedure.name}"'
        if where and name in self.registry.contested:
            fault = self.registry.contested[name]
            raise InputError([f'{place}: two plugins offer "{name}". {fault}'])
        try:
            return self.registry.method(name, kind)
        except PluginError as error:
            raise InputError([f"{place}: {error}"]) from None

    def _build(self, method: type[M], names: tuple[str, ...]) -> M:
        if (method, names) not in self._built:
            self._built[method, names] = self._validated(method, names)
        built: M = self._built[method, names]
        return built

    def _validated(self, method: type[M], names: tuple[str, ...]) -> M:
        defaults, fields = self._procedure.defaults, method.model_fields
        values = _among(fields, defaults.get("*", {})) | dict(defaults.get(method.name, {}))
        if method.name in (PAST_RULE, FORECAST_RULE) and self._is_own and self.config.statuses:
            values["classes"] = self.config.statuses
        origins: dict[str, str] = {}
        for prefix, layer in self._layers(names):
            bare = layer.settings if self._is_own else {}
            own = layer.settings.get(method.name)
            for where, given in (
                ("settings", _among(fields, bare)),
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
        layers = [(), *((name,) for name in self.config.rivers)]
        in_use: set[type[Method]] = {
            *self.registry.of_kind(ReportSection),
            *self.registry.of_kind(InSeasonModel),
        }
        for names in layers:
            for where, name, kind in self._chosen(names):
                try:
                    in_use.add(type(self._build(self._find(where, name, kind), names)))
                except InputError as error:
                    yield from error.faults
                    in_use.update(self.registry.methods.values())
        if self._imposed:  # the settings of the methods that were displaced are still sound
            in_use.update(self.registry.methods.values())
        for names in layers:
            yield from self._unused_settings(names, in_use)
            yield from self._missing_forecast(names)

    def _missing_forecast(self, names: tuple[str, ...]) -> Iterator[str]:
        _, rule = self._choice("rule", names)
        found = self.registry.methods.get(rule)
        needs_one = found and issubclass(found, Rule) and found.gives.forecast
        if needs_one and self._choice("forecast", names)[1] is None:
            yield (
                f'{FILE_NAME}, forecast: the rule "{rule}" judges a forecast, and the procedure '
                f'"{self._procedure.name}" names no forecast model. Choose one, such as '
                'forecast = "predictive".'
            )

    def _unused_settings(self, names: tuple[str, ...], in_use: set[type[Method]]) -> Iterator[str]:
        prefix, layer = self._layers(names)[-1]
        known = {key for method in in_use for key in method.model_fields}
        for key, value in layer.settings.items():
            if key in self.registry.methods and isinstance(value, dict):
                try:
                    self._build(self.registry.methods[key], names)
                except InputError as error:
                    yield from error.faults
            elif key not in known and self._is_own:
                choices = [*known, *self.registry.methods] if isinstance(value, dict) else known
                fix = suggestion(key, choices)
                if key in type(layer).model_fields and not isinstance(value, dict):
                    home = f"under [{prefix[:-1]}]" if prefix else "above the first [heading]"
                    fix = f"Move its line {home}."
                place = f"{FILE_NAME}, {prefix}settings.{key}"
                yield f'{place}: no method in use has a setting "{key}". {fix}'


def tables_for(procedure: type[Procedure], registry: Registry) -> Mapping[str, InputTable]:
    """The input tables as a procedure reads them: its own components replace the sea ages."""
    components = procedure.components
    if not components:
        return registry.tables

    def adapted(column: Column) -> Column:
        return replace(column, choices=components) if column.kind == "component" else column

    return {
        name: replace(table, columns=list(map(adapted, table.columns)))
        for name, table in registry.tables.items()
    }


def _among(keys: Container[str], settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key in keys}
