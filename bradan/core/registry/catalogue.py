"""Methods and their settings in words, for the command line and the reference pages."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from bradan.core.methods.kinds import Method, Procedure, Rule
from bradan.core.registry.registry import METHOD_HOOKS, Registry
from bradan.core.settings.docstrings import describe_fields


class Setting(NamedTuple):
    """One setting. ``default`` is None where it has none."""

    name: str
    default: Any
    required: bool
    doc: str

    @property
    def shown(self) -> str:
        """The default as it would be typed in ``bradan.toml``."""
        if self.default is None:
            return "(required)" if self.required else "(not set)"
        return as_toml(self.default)


class MethodEntry(NamedTuple):
    """One method. ``declares`` holds a rule's statuses, or the choices that a procedure makes."""

    kind: str
    name: str
    plugin: str
    version: str
    summary: str
    citation: str
    declares: Mapping[str, Any]
    settings: list[Setting]


def entries(registry: Registry) -> Iterator[MethodEntry]:
    """Every method, kind by kind."""
    for kind in METHOD_HOOKS.values():
        methods: list[type[Method]] = registry.of_kind(kind)
        for method in methods:
            yield MethodEntry(
                kind=method.kind,
                name=method.name,
                plugin=registry.owner(method),
                version=str(method.version),
                summary=method.summary(),
                citation=method.citation,
                declares=_declared(method),
                settings=settings_of(method),
            )


def settings_of(model: type[BaseModel]) -> list[Setting]:
    """The fields of a method or of a table of ``bradan.toml``."""
    describe_fields(model)
    return [
        Setting(
            name=field.alias or name,
            default=None
            if field.is_required()
            else to_jsonable_python(field.get_default(call_default_factory=True), fallback=str),
            required=field.is_required(),
            doc=" ".join((field.description or "").split()),
        )
        for name, field in model.model_fields.items()
    ]


def as_toml(value: Any) -> str:
    """A plain value on one line of TOML."""
    if isinstance(value, Mapping):
        keys = {key: key if str(key).isidentifier() else as_toml(str(key)) for key in value}
        pairs = ", ".join(f"{keys[key]} = {as_toml(each)}" for key, each in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str)


def _declared(method: type[Method]) -> dict[str, Any]:
    if issubclass(method, Rule):
        return {"statuses": [status.name for status in method.statuses]}
    if issubclass(method, Procedure):
        parts = ("sources", "limit", "forecast", "rule", "defaults")
        return {part: getattr(method, part) for part in parts if getattr(method, part)}
    return {}
