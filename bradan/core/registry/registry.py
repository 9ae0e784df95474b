"""Finding plugins and what they offer. A faulty plugin is set aside whole, with its cause."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from importlib.metadata import Distribution, EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import pluggy

from bradan.core.methods.kinds import (
    DataSource,
    ForecastModel,
    InSeasonModel,
    LimitMethod,
    Method,
    PopulationModel,
    Procedure,
    ReportSection,
    Rule,
)
from bradan.core.records.standard_tables import STANDARD_TABLES
from bradan.core.records.tables import InputTable
from bradan.core.registry import hooks
from bradan.core.registry.checks import (
    cause_of,
    vet_folder,
    vet_mappings,
    vet_method,
    vet_plugin,
    vet_table,
)
from bradan.core.settings.mapping import FileMapping
from bradan.system.errors import PluginError, suggestion

M = TypeVar("M", bound=Method)
Offer: TypeAlias = type[Method] | InputTable | Path

METHOD_HOOKS: dict[str, type[Method]] = {
    "register_procedures": Procedure,
    "register_data_sources": DataSource,
    "register_limit_methods": LimitMethod,
    "register_forecast_models": ForecastModel,
    "register_in_season_models": InSeasonModel,
    "register_decision_rules": Rule,
    "register_population_models": PopulationModel,
    "register_report_sections": ReportSection,
}


class Fault(NamedTuple):
    """Why a plugin was set aside."""

    plugin: str
    cause: str

    def __str__(self) -> str:
        return f'The plugin "{self.plugin}" was not loaded: {self.cause}'


class Registry:
    """Every method and input table on offer. Method names are unique across kinds."""

    def __init__(self) -> None:
        self.methods: dict[str, type[Method]] = {}
        self.tables: dict[str, InputTable] = {table.name: table for table in STANDARD_TABLES}
        self.template_folders: list[Path] = []
        self.catalogue_folders: list[Path] = []
        self.file_mappings: dict[str, tuple[FileMapping, ...]] = {}
        self.examples: dict[str, Path] = {}
        self.versions: dict[str, str] = {}
        self.built_in: set[str] = set()
        self.faults: list[Fault] = []
        self.contested: dict[str, Fault] = {}
        self._owners: dict[str, str] = {_label(table): "bradan" for table in STANDARD_TABLES}
        self._plugin_of: dict[type[Method], str] = {}
        self._made_from: tuple[Path | None, bool, list[object]] = (None, False, [])
        self._manager = pluggy.PluginManager("bradan")
        self._manager.add_hookspecs(hooks)

    @classmethod
    def discover(
        cls,
        folder: Path | None = None,
        *,
        plugins: Iterable[object] = (),
        built_in_only: bool = False,
    ) -> Registry:
        """Load the built-in plugins, the other installed ones, a project's folder, then these."""
        registry = cls()
        registry._made_from = (folder, built_in_only, [])
        points = sorted(entry_points(group="bradan"), key=lambda p: (_is_foreign(p), p.name))
        for point in points:
            if not _is_foreign(point):
                registry.built_in.add(point.name)
            elif built_in_only:
                break
            registry.add(point.name, point.load, _version_of(point.dist) if point.dist else "")
        for name, path in _modules_in(folder):
            registry.add(name, partial(_import, path))
        for plugin in plugins:
            registry.include(plugin)
        return registry

    def add(self, name: str, load: Callable[[], object], version: str = "") -> None:
        """Register the plugin that ``load`` returns, or record why it cannot be."""
        try:
            self._register(name, load())
        except PluginError as error:
            self.faults.append(Fault(name, str(error)))
        except (Exception, SystemExit) as error:
            self.faults.append(Fault(name, cause_of(error)))
        else:
            self.versions[name] = version

    def include(self, plugin: object) -> str:
        """Register a plugin, or a lone method or table, unless it is there already. Give its name.

        Raises:
            PluginError: The plugin is faulty.
        """
        self._made_from[2].append(plugin)
        if hook := _hook_for(plugin):
            offer = cast("Offer", plugin)
            if offer in [*self.methods.values(), *self.tables.values()]:
                return self.owner(offer)
            plugin = ModuleType(getattr(offer, "name", ""))
            setattr(plugin, hook, hooks.hookimpl(lambda: [offer]))
        if (known := self._manager.get_name(plugin)) is not None and known in self.versions:
            return known
        name = known or str(getattr(plugin, "__name__", type(plugin).__name__))
        if known is None:
            name += f" {len(self.versions)}" if self._manager.has_plugin(name) else ""
            self.add(name, lambda: plugin)
        if name not in self.versions:
            raise PluginError(str({fault.plugin: fault for fault in self.faults}[name]))
        return name

    def method(self, name: str, kind: type[M] | Any = Method) -> type[M]:
        """The method of this name and kind."""
        found = self.methods.get(name)
        if found is not None and issubclass(found, kind):
            return cast("type[M]", found)
        known = [method.name for method in self.of_kind(kind)]
        message = f'There is no {getattr(kind, "kind", "method")} "{name}". '
        raise PluginError("\n".join([message + suggestion(name, known), *map(str, self.faults)]))

    def of_kind(self, kind: type[M] | Any) -> list[type[M]]:
        """Every method of one kind, in the order registered."""
        return [cast("type[M]", each) for each in self.methods.values() if issubclass(each, kind)]

    def plugin_called(self, name: str) -> str | None:
        """The plugin that answers to a package's name or a file's, if there is one.

        Raises:
            PluginError: That plugin was set aside.
        """
        if name in self.versions:
            return name
        for fault in self.faults:
            if _short(fault.plugin) == _short(name):
                raise PluginError(str(fault))
        return next((plugin for plugin in self.versions if _short(plugin) == _short(name)), None)

    def methods_of(self, name: str) -> list[type[Method]]:
        """The methods of the plugin of this name, or else the one method of this name."""
        if plugin := self.plugin_called(name):
            return [method for method in self.methods.values() if self.owner(method) == plugin]
        if name in self.methods:
            return [self.methods[name]]
        choices = suggestion(name, [*self.versions, *self.methods])
        message = f'There is no plugin or method "{name}". {choices}'
        raise PluginError("\n".join([message, *map(str, self.faults)]))

    def owner(self, offer: Offer) -> str:
        """The name of the plugin that supplies a method, a table or an example."""
        if isinstance(offer, type) and offer in self._plugin_of:
            return self._plugin_of[offer]
        return self._owners.get(_label(offer), "bradan")

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process finds the same plugins afresh. A module travels by its name."""
        folder, built_in_only, plugins = self._made_from
        named = [each.__name__ if isinstance(each, ModuleType) else each for each in plugins]
        return _found_again, (folder and folder.absolute(), built_in_only, named)

    def _register(self, name: str, plugin: object) -> None:
        if self._manager.has_plugin(name):
            raise PluginError("another plugin has the same name. Rename its entry point.")
        self._manager.register(plugin, name)
        vet_plugin(plugin, self._manager)
        offers = partial(self._call, plugin=plugin)
        methods = [vet_method(m, kind) for hook, kind in METHOD_HOOKS.items() for m in offers(hook)]
        tables = [vet_table(table) for table in offers("register_input_tables")]
        templates = [vet_folder(folder) for folder in offers("register_template_folders")]
        examples = [vet_folder(folder, "bradan.toml") for folder in offers("register_examples")]
        catalogues = [vet_folder(folder) for folder in offers("register_catalogues")]
        mappings = list(map(vet_mappings, self._results("register_file_mappings", plugin)))
        self._claim(name, [*methods, *tables, *examples])
        self._plugin_of.update(dict.fromkeys(methods, name))
        self.methods.update((method.name, method) for method in methods)
        self.tables.update((table.name, table) for table in tables)
        self.template_folders.extend(templates)
        self.catalogue_folders.extend(catalogues)
        for offered in mappings:
            for procedure, entries in offered.items():
                self.file_mappings[procedure] = (*entries, *self.file_mappings.get(procedure, ()))
        self.examples.update((folder.name, folder) for folder in examples)

    def _results(self, hook: str, plugin: object) -> list[Any]:
        if not any(
            each.plugin is plugin for each in getattr(self._manager.hook, hook).get_hookimpls()
        ):
            return []
        caller = self._manager.subset_hook_caller(hook, self._manager.get_plugins() - {plugin})
        results: list[Any] = caller()
        # pluggy drops a result of None, as from a forgotten `return`.
        return results + [None] * (len(caller.get_hookimpls()) - len(results))

    def _call(self, hook: str, plugin: object) -> Iterator[Any]:
        for offers in self._results(hook, plugin):
            if offers is None or isinstance(offers, Method | type | InputTable | Path | str):
                raise PluginError(f"{hook} must return a list, even of one item or none.")
            yield from offers

    def _claim(self, plugin: str, offers: list[Offer]) -> None:
        owners = dict(self._owners)
        for offer in offers:
            label = _label(offer)
            if label in owners:
                cause = f'{label} is already taken by "{owners[label]}". Rename it.'
                self.contested[offer.name] = Fault(plugin, cause)
                raise PluginError(cause)
            owners[label] = plugin
        self._owners = owners


def _found_again(folder: Path | None, built_in_only: bool, plugins: list[object]) -> Registry:
    found = [importlib.import_module(each) if isinstance(each, str) else each for each in plugins]
    return Registry.discover(folder, plugins=found, built_in_only=built_in_only)


@lru_cache(maxsize=1)
def _version_of(package: Distribution) -> str:
    """Reading it is slow, and one package offers all the built-in plugins."""
    return package.version


def _short(plugin: str) -> str:
    stem = plugin.removeprefix("plugins/").removesuffix(".py")
    return stem.replace("-", "_").removeprefix("bradan_")


def _is_foreign(point: EntryPoint) -> bool:
    return not point.module.startswith("bradan.")


def _hook_for(offer: object) -> str | None:
    if isinstance(offer, type):
        return next((hook for hook, kind in METHOD_HOOKS.items() if issubclass(offer, kind)), None)
    return "register_input_tables" if isinstance(offer, InputTable) else None


def _label(offer: Offer) -> str:
    what = (
        "method" if isinstance(offer, type) else "example" if isinstance(offer, Path) else "table"
    )
    return f'the {what} name "{offer.name}"'


def _modules_in(folder: Path | None) -> Iterator[tuple[str, Path]]:
    for path in sorted(folder.glob("[!_.]*")) if folder else ():
        if path.suffix == ".py":
            yield f"plugins/{path.name}", path
        elif (path / "__init__.py").is_file():
            yield f"plugins/{path.name}", path / "__init__.py"


def _import(path: Path) -> object:
    stem = path.parent.name if path.stem == "__init__" else path.stem
    name = f"bradan_project_plugin_{stem}"
    for stale in [module for module in sys.modules if module.partition(".")[0] == name]:
        del sys.modules[stale]
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None:
        raise PluginError(f"{path.name} is not a Python module.")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # From source, not cached bytecode, which can miss an edit made within the same second.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
