"""The page of settings, from the pydantic models that check them."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from pydantic import BaseModel

from bradan.core.registry.catalogue import as_toml, entries, settings_of
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import Config, Evaluate, Look
from bradan.core.settings.mapping import FileMapping
from bradan.core.settings.statuses import StatedStatus
from docs.generate.markdown import Tables, code, prose, table

_HEADINGS = ("Setting", "Values", "Default", "Meaning")
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_TYPES = {"boolean": "true or false", "integer": "whole number", "string": "text"}

_INTRODUCTION = """\
A method's settings go under `[settings]` in `bradan.toml`, where each reaches every method in use
that has it, or under `[settings.METHOD]` for that method alone. `[rivers.NAME.settings]` does the
same for one place. Later ones win: the method's default, the procedure's, the project's, the
place's, the stock's. `bradan plugins` lists the methods of installed plugins too. The
[methods pages](../methods/README.md) give the equations."""


def page(registry: Registry) -> Iterator[str]:
    """The keys of ``bradan.toml``, and then every method."""
    yield from ("# Settings and methods", _INTRODUCTION, "## bradan.toml", _table(Config))
    yield from ("### [report]", _table(Look), "### [[files]]", _table(FileMapping))
    yield from ("### [[statuses]]", _table(StatedStatus))
    yield from ("### [evaluate]", _table(Evaluate))
    tables = Tables(*_HEADINGS)
    for kind, alike in groupby(entries(registry), lambda entry: entry.kind):
        yield f"## {kind.capitalize()}s"
        for entry in alike:
            method = registry.methods[entry.name]
            yield f"### {entry.name}"
            yield method.summary()
            facts = [f"Plugin {code(entry.plugin)}, version {entry.version}"]
            facts += [f"Source: {entry.citation}"] if entry.citation else []
            facts += [f"{k.capitalize()}: {code(as_toml(v))}" for k, v in entry.declares.items()]
            yield "\n".join(f"- {fact}" for fact in facts)
            yield tables.of(entry.name, _rows(method))


def _table(model: type[BaseModel]) -> str:
    return table(_HEADINGS, _rows(model))


def _rows(model: type[BaseModel]) -> list[list[str]]:
    schema = model.model_json_schema()
    rows = []
    for setting in settings_of(model):
        allowed = _allowed(schema["properties"][setting.name], schema.get("$defs", {}))
        is_plain = setting.default is not None and allowed != "table"
        default = code(setting.shown) if is_plain else "required" if setting.required else ""
        rows.append([code(setting.name), allowed, default, prose(setting.doc)])
    return rows


def _allowed(schema: Mapping[str, Any], definitions: Mapping[str, Any]) -> str:
    """A JSON schema in words."""
    if "$ref" in schema:
        return _allowed(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in schema:
        options = (_allowed(s, definitions) for s in schema["anyOf"] if s.get("type") != "null")
        return " or ".join(dict.fromkeys(options))
    if "enum" in schema or "const" in schema:
        return code(*schema.get("enum") or [schema["const"]])
    kind = schema.get("type", "any")
    if kind == "array":
        item = schema.get("items") or schema.get("prefixItems", [None])[0]
        return f"list ({_allowed(item, definitions)})" if item else "list"
    if kind == "object":
        values = schema.get("additionalProperties")
        return f"table ({_allowed(values, definitions)})" if isinstance(values, dict) else "table"
    bounds = [f"{sign} {schema[key]}" for key, sign in _BOUNDS.items() if key in schema]
    return f"{_TYPES.get(kind, kind)} {', '.join(bounds)}".strip()
