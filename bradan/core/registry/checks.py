"""What a plugin must get right before any of it is registered."""

from __future__ import annotations

import difflib
import inspect
import re
import traceback
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pluggy

from bradan.core.methods.kinds import DecisionRule, Method, Procedure, Rule, StatusRule
from bradan.core.model.statuses import Figure, fault_in
from bradan.core.records.tables import InputTable
from bradan.core.registry.hooks import API_VERSION, HOOKS
from bradan.core.settings.mapping import FileMapping
from bradan.system.errors import PluginError, suggestion

_DECLARATIONS = {
    Procedure.kind: ("sources", "limit", "rule"),
    DecisionRule.kind: ("statuses",),
}


def vet_plugin(plugin: object, manager: pluggy.PluginManager) -> None:
    """Refuse another API version, and any hook that would silently never be called."""
    target = getattr(plugin, "BRADAN_API", API_VERSION)
    if target != API_VERSION:
        raise PluginError(
            f"it targets API version {target!r}, and this Bradan offers version "
            f"{API_VERSION}. Install versions that match."
        )
    for name in dir(plugin):
        if marked := manager.parse_hookimpl_opts(plugin, name):
            if (hook := marked.get("specname") or name) not in HOOKS:
                raise PluginError(f'there is no hook "{hook}". {suggestion(hook, HOOKS)}')
        elif meant := _hook_like(name):
            rename = "" if name in HOOKS else f'Call it "{meant}". '
            raise PluginError(
                f"{name} is not marked as a hook. {rename}Put @bradan.hookimpl above it."
            )


@cache
def _hook_like(name: str) -> str | None:
    return next(iter(difflib.get_close_matches(name, HOOKS, n=1, cutoff=0.9)), None)


def vet_method(method: Any, kind: type[Method]) -> type[Method]:
    """Refuse anything but a complete class of the kind that its hook promises."""
    if not (isinstance(method, type) and issubclass(method, kind)):
        wanted = "DecisionRule or StatusRule" if kind is Rule else kind.__name__
        raise PluginError(f"{method!r} is not a {wanted} class. Return the class itself.")
    needed = ("name", *_DECLARATIONS.get(kind.kind, ()))
    for name in method.model_fields:
        if name in kind.__class_vars__:
            raise PluginError(
                f"{method.__name__}.{name} has a type annotation, which makes it a setting. "
                f"Write it as {name} = ... with no annotation or, if it is meant as a setting, "
                "rename it."
            )
    missing = [name for name in needed if not hasattr(method, name)]
    if missing or inspect.isabstract(method):
        lacking = ", ".join([*missing, *sorted(method.__abstractmethods__)])
        raise PluginError(f"the class {method.__name__} must define: {lacking}.")
    if not (isinstance(method.name, str) and re.fullmatch(r"\w[\w-]*", method.name)):
        raise PluginError(
            f"{method.name!r} cannot be a method's name. Use letters, digits and hyphens."
        )
    if issubclass(method, Rule):
        if fault := fault_in(method.statuses, method.name):
            raise PluginError(fault)
        _vet_gives(method)
    return method


def vet_table(table: object) -> InputTable:
    """Refuse anything but a table's declaration."""
    if not isinstance(table, InputTable):
        raise PluginError("register_input_tables must return InputTable objects.")
    return table


def vet_mappings(offered: object) -> dict[str, tuple[FileMapping, ...]]:
    """Refuse anything but lists of file mappings by the name of a procedure."""
    if isinstance(offered, Mapping):
        mappings = {name: tuple(entries) for name, entries in offered.items()}
        if all(isinstance(each, FileMapping) for entries in mappings.values() for each in entries):
            return mappings
    raise PluginError('register_file_mappings must return {"procedure": [FileMapping(...), ...]}.')


def vet_folder(folder: str | Path, holding: str = "") -> Path:
    """Refuse a folder that is not there, as when it was left out of the plugin's wheel."""
    if not Path(folder, holding).exists():
        raise PluginError(f"it offers the folder {folder}, but {holding or 'that'} is not there.")
    return Path(folder)


def cause_of(error: BaseException) -> str:
    """An exception on one line, with the last line of the plugin's own code that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not _is_framework(frame.filename)]
    text = f"{type(error).__name__}: {error}"
    if not own or isinstance(error, SyntaxError):
        return text
    first = Path(own[0].filename).parent
    last = [frame for frame in own if Path(frame.filename).is_relative_to(first)][-1]
    return f"{text} ({Path(last.filename).name}, line {last.lineno})"


def _is_framework(filename: str) -> bool:
    path, package = Path(filename), Path(__file__).parents[2]
    ours = path.is_relative_to(package) and not path.is_relative_to(package / "plugins")
    return ours or filename.startswith("<") or bool({"importlib", "pluggy"} & set(path.parts))


def _vet_gives(rule: type[Rule]) -> None:
    gives = rule.gives
    if gives.forecast != issubclass(rule, DecisionRule) or not (
        gives.forecast or issubclass(rule, StatusRule)
    ):
        raise PluginError(
            f'the rule "{rule.name}" must be a DecisionRule if it judges a forecast, and otherwise '
            "a StatusRule with gives = Gives(forecast=False, ...)."
        )
    for figure in gives.figures:
        if not isinstance(figure, Figure):
            raise PluginError(f'the figures of "{rule.name}" must be like Figure("name", "Label").')
        try:
            format(0.5, figure.format)
        except ValueError:
            raise PluginError(
                f'the figure "{figure.name}" has the format "{figure.format}", which does not suit '
                'a number with decimals. Use one such as ",.0f" or ".0%".'
            ) from None
