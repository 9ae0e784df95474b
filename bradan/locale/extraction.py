"""Finds every text that can reach a report, in source code, templates and methods."""

import ast
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from bradan.core.methods.kinds import DataSource, Method, ReportSection
from bradan.core.registry.registry import Registry

_PACKAGE = Path(__file__).parent.parent
_TERMINAL_ONLY = ("cli", "testing", "validation")
_SCAFFOLDS = _PACKAGE / "templates" / "plugin"

_TEXT_ARGUMENTS: dict[str, tuple[int | str, ...]] = {
    "Message": (0,),
    "Message.unit": (0,),
    "Caveat": (0, "kind"),
    "Status": (0, "name", "meaning"),
    "Objective": ("name",),
    "Fishery": ("unit",),
    "Draws": (1, "unit"),
    "Draws.exact": (1, "unit"),
}
"""For each call, the positions and names of the arguments that a report may show."""
_HINTS = {
    "Caveat": "A kind of warning, in a word.",
    "Status": "A status, or its meaning.",
    "Objective": "What a stock should achieve.",
    **dict.fromkeys(("Message.unit", "Fishery", "Draws", "Draws.exact"), "A unit."),
}
_IN_TEMPLATE = re.compile(r"""\b(?:_|label)\(\s*(?:"([^"]+)"|'([^']+)')\s*\)""")


class Source(NamedTuple):
    """An English text, with where it is from and a hint for its translator."""

    english: str
    plural: str | None = None
    where: str = ""
    hint: str = ""
    context: str | None = None


def built_in() -> list[Source]:
    """The texts of Bradan and its own plugins."""
    registry = Registry.discover(built_in_only=True)
    paths = (
        path
        for path in sorted(_PACKAGE.rglob("*"))
        if path.relative_to(_PACKAGE).parts[0] not in _TERMINAL_ONLY
        and not path.is_relative_to(_SCAFFOLDS)
    )
    units = [Source(unit, unit, hint="A unit: for one, and for many.") for unit in ("fish", "eggs")]
    units += [Source(unit, hint="A unit.") for unit in ("kg", "t")]
    aims = [Source("conservation limit", hint=_HINTS["Objective"])]
    texts = [*from_files(paths, _PACKAGE), *from_methods(registry.methods.values())]
    return unique([*units, *aims, *texts])


def of_plugin(methods: Iterable[type[Method]]) -> list[Source]:
    """The texts of some methods, and of the package or the lone file that each is in."""
    methods = list(methods)
    found: list[Source] = []
    for name in dict.fromkeys(method.__module__.partition(".")[0] for method in methods):
        if name != "bradan" and (file := getattr(sys.modules.get(name), "__file__", None)):
            path = Path(file)
            paths = sorted(path.parent.rglob("*")) if path.stem == "__init__" else [path]
            found += from_files(paths, path.parent)
    return unique([*found, *from_methods(methods)])


def from_files(paths: Iterable[Path], root: Path) -> Iterator[Source]:
    """The messages in Python files, and the texts that templates give to ``_`` or ``label``."""
    for path in paths:
        where = path.relative_to(root).as_posix()
        if path.suffix == ".py":
            yield from (each._replace(where=where) for each in _in_python(path.read_bytes()))
        elif path.suffix in (".html", ".typ", ".js", ".css"):
            for quoted in _IN_TEMPLATE.findall(path.read_text(encoding="utf-8-sig")):
                yield Source("".join(quoted), where=where)


def from_methods(methods: Iterable[type[Method]]) -> Iterator[Source]:
    """What a report says of each method: its summary, kind, title, statuses and source's name."""
    for method in methods:
        if issubclass(method, ReportSection):
            continue
        texts = [
            (method.kind, "A kind of method."),
            (method.summary().replace("`", ""), f"What the {method.kind} {method.name} does."),
            (getattr(method, "title", ""), "The title of a report."),
        ]
        if issubclass(method, DataSource):
            texts.append((method.name, "The source of an estimate, in a word or two."))
        for status in getattr(method, "statuses", ()):
            texts += [(status.name, "A status."), (status.meaning, f'What "{status.name}" means.')]
        for text, hint in texts:
            if text:
                key = getattr(text, "key", None) or text.replace("{", "{{").replace("}", "}}")
                yield Source(key, getattr(text, "plural_key", None), hint=hint)


def unique(sources: Iterable[Source]) -> list[Source]:
    """Each text once, with all that is known of it. A lone placeholder needs no translation."""
    merged: dict[tuple[str | None, str], Source] = {}
    for new in sources:
        old = merged.setdefault((new.context, new.english), new)
        merged[new.context, new.english] = old._replace(
            plural=old.plural or new.plural, where=old.where or new.where, hint=old.hint or new.hint
        )
    return [source for source in merged.values() if source.context or _has_text(source.english)]


def _has_text(template: str) -> bool:
    return any(literal for literal, *_ in Formatter().parse(template))


def _in_python(code: bytes) -> Iterator[Source]:
    calls = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        name = _called(call.func)
        given: dict[int | str | None, ast.expr] = dict(enumerate(call.args))
        given |= {keyword.arg: keyword.value for keyword in call.keywords}
        if name == "Message.plural":
            yield from map(Source, _literals(given.get(0)), _literals(given.get(1)))
        elif name.endswith(("language.text", "document.label")):
            yield from map(Source, _literals(given.get(0)))
        for argument in _TEXT_ARGUMENTS.get(name, ()):
            texts = _literals(given.get(argument))
            yield from (Source(text, hint=_HINTS.get(name, "")) for text in texts)


def _called(function: ast.expr) -> str:
    """A dotted name such as ``Message.plural``, without any ``bradan.`` before it."""
    if isinstance(function, ast.Attribute):
        return f"{_called(function.value)}.{function.attr}".removeprefix("bradan.")
    return function.id if isinstance(function, ast.Name) else ""


def _literals(node: ast.expr | None) -> list[str]:
    if isinstance(node, ast.IfExp):
        return [*_literals(node.body), *_literals(node.orelse)]
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []
