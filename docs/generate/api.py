"""The pages of hooks and of the Python API.

Signatures are read from the source, so that they are the same under every version of Python.
"""

import ast
import copy
import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import Annotated, cast, get_origin, get_type_hints

import bradan
import bradan.testing
from bradan.core.methods.kinds import Method
from bradan.core.registry import hooks
from bradan.core.registry.registry import METHOD_HOOKS
from bradan.project.folder import ProjectFolder
from bradan.testing.conformance import CHECKS, checks_for
from bradan.testing.scaffolding import KINDS
from docs.generate.markdown import attributes, code, prose, table

_HOOKS_INTRODUCTION = f"""\
A plugin is a module with functions of these names, each marked `@bradan.hookimpl`. They take no
arguments and return lists. This is API version {hooks.API_VERSION}. The
[tutorial](../plugins.md) builds a plugin, and the [Python API](python.md) has the types."""


_AS_VIEWS = {bradan.Advice: "advice", bradan.Place: "run_places"}
"""The rows whose fields are the columns of a view, and are described there."""


_OF_FOLDER = ("config", "plugin_faults", "load", "engine", "records", "runs", "get_run")
"""What `Project` inherits for users. The rest of its base class serves Bradan's own commands."""


def page() -> Iterator[str]:
    """Every public name."""
    yield "# Python API"
    yield (
        "These are the names that the manual shows and that plugins need. They are kept from\n"
        "release to release, as are the few calculations that the methods pages import from\n"
        "`bradan.plugins`. Anything else may change. [Bradan in a notebook](../python.md) shows\n"
        "them in use."
    )
    for package in (bradan, bradan.testing):
        yield f"## {package.__name__}"
        yield ", ".join(f"[`{name}`](#{_anchor(package, name)})" for name in package.__all__)
        for name in package.__all__:
            yield f"### {package.__name__}.{name}"
            yield from described(package, name)
    yield "## What a project returns"
    for cls in sorted(_results(), key=lambda cls: cls.__name__):
        yield f"### {cls.__name__}"
        yield from _class(cls, inherited=False)


def hooks_page() -> Iterator[str]:
    """Every hook with the class that it asks for, and the checks that methods must pass."""
    yield from ("# Hooks", _HOOKS_INTRODUCTION)
    kinds = {kind.hook: kind.module for kind in KINDS.values()}
    for hook in hooks.HOOKS:
        yield f"## {hook}"
        yield from _definition(hooks, hook)
        yield f"`bradan plugins new NAME --kind {kinds[hook]}` writes one."
        if base := METHOD_HOOKS.get(hook):
            yield from _class(base, inherited=False)
    yield "## Every method"
    yield from _class(Method, inherited=False)
    yield "## Conformance checks"
    yield "`bradan plugins check` and `bradan.testing.check` apply these."
    rows = []
    for name, check in CHECKS.items():
        served = [base.kind for base in METHOD_HOOKS.values() if name in checks_for(base)]
        scope = "every method" if len(served) == len(METHOD_HOOKS) else ", ".join(served)
        rows.append([name, scope, prose(check.__doc__)])
    yield table(["Check", "Applies to", "What must hold"], rows)


def described(package: ModuleType, name: str) -> Iterator[str]:
    """The signature and the documentation of a public name."""
    value, home = getattr(package, name), _home(package, name)
    if inspect.isclass(value) and value.__module__ == home.__name__:
        yield from _class(value, inherited=True)
    else:
        yield from _definition(home, name)


def _results() -> set[type]:
    """The classes that only `Project`'s methods make, which therefore need no public name."""
    found = set()
    for base in bradan.Project.__mro__[:-1]:
        for name, method in vars(base).items():
            is_shown = base is bradan.Project or name in _OF_FOLDER
            if inspect.isfunction(method) and is_shown and not name.startswith("_"):
                annotation = str(method.__annotations__["return"])
                for word in set(re.findall(r"\b[A-Z]\w+", annotation)) - {"None", *bradan.__all__}:
                    found.add(getattr(_home(_module(base), word), word))
    return {cls for cls in found if cls.__module__.startswith("bradan.")}


def _anchor(package: ModuleType, name: str) -> str:
    return f"{package.__name__}{name}".replace(".", "").lower()


def _home(package: ModuleType, name: str) -> ModuleType:
    """The module that a name is imported from, even if only for type checkers."""
    for node in ast.walk(_tree(package)):
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            return import_module("." * node.level + (node.module or ""), package.__package__)
    return package


@cache
def _tree(module: ModuleType) -> ast.Module:
    """A module's source, or its stub where that lists the names that it imports lazily."""
    source = Path(inspect.getfile(module))
    stub = source.with_suffix(".pyi")
    return ast.parse((stub if stub.exists() else source).read_text(encoding="utf-8"))


def _members(body: list[ast.stmt]) -> Iterator[tuple[str, ast.stmt, str]]:
    """Each definition or assignment, with its docstring."""
    for node, after in pairwise([*body, ast.Pass()]):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node, ast.get_docstring(node) or ""
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            yield ast.unparse(target), node, ast.get_docstring(ast.Module([after], [])) or ""


def _definition(module: ModuleType, name: str) -> Iterator[str]:
    node, doc = next((node, doc) for n, node, doc in _members(_tree(module).body) if n == name)
    if isinstance(node, ast.FunctionDef):
        yield code(_signature(node))
    if isinstance(column := getattr(module, name), bradan.Column):
        doc = f"The column {code(column.name)}, for a table of your own. {column.doc}"
    yield prose(doc)


def _class(cls: type, *, inherited: bool) -> Iterator[str]:
    """A class with its own members, and those of any bases that are not public themselves."""
    public = [getattr(bradan, name) for name in bradan.__all__]
    ours = [base for base in cls.__mro__[1:] if base.__module__.startswith("bradan.")]
    parents = [base for base in ours if base in public][:1]
    hidden = [base for base in ours if not any(issubclass(p, base) for p in parents)]
    text, fields = attributes(cls.__doc__)
    yield prose(text)
    yield f"It has all that {code(parents[0].__name__)} has." if parents else ""
    if view := _AS_VIEWS.get(cls):
        yield f"Its fields are the columns of the view [{view}](views.md#{view})."
    bullets: dict[str, str] = {}
    for each in [cls, *hidden] if inherited else [cls]:
        definitions = {name: node for name, node, _ in _members(_tree(_module(each)).body)}
        for name, node, doc in _members(cast("ast.ClassDef", definitions[each.__name__]).body):
            if _is_public(cls, name) and _is_needed(each, name, node):
                bullets.setdefault(name, _bullet(cls, name, node, doc or fields.get(name, "")))
    yield "\n".join(bullets.values())


def _is_public(cls: type, name: str) -> bool:
    if name == "__init__":  # Only Bradan makes a study, a case or a stream.
        return not issubclass(cls, bradan.Study | bradan.Stream)
    is_plumbing = issubclass(cls, Method) and name in ("kind", "model_config")
    return not (is_plumbing or name.startswith("_"))


def _is_needed(cls: type, name: str, node: ast.stmt) -> bool:
    """What plugins are given or extend is shown whole. Other functions are shown if in use."""
    if cls is ProjectFolder:
        return name in _OF_FOLDER
    is_whole = cls in (bradan.Project, bradan.Study, bradan.Case) or issubclass(cls, Method)
    if not isinstance(node, ast.FunctionDef):
        return cls not in _AS_VIEWS
    is_public = cls.__name__ in bradan.__all__
    return is_whole or name == "__init__" or name in _names_in_use(with_plugins=is_public)


@cache
def _names_in_use(*, with_plugins: bool) -> set[str]:
    """The attributes that the manual's own pages show, and perhaps those that plugins use."""
    root = Path(bradan.__file__).parents[1]
    files = [page for page in root.glob("docs/**/*.md") if page.parent.name != "reference"]
    if with_plugins:
        files += [
            *root.glob("bradan/plugins/**/*.py"),
            *root.glob("bradan/templates/plugin/**/*.*"),
        ]
    text = "\n".join(file.read_text(encoding="utf-8") for file in files)
    return set(re.findall(r"(?<=[\w)\]]\.)\w+|(?<=`)\w+(?=\()", text))


def _module(cls: type) -> ModuleType:
    return import_module(cls.__module__)


def _bullet(cls: type, name: str, node: ast.stmt, doc: str) -> str:
    label = ast.unparse(node)
    if isinstance(node, ast.FunctionDef):
        label = _signature(node).replace("__init__", cls.__name__)
    elif isinstance(node, ast.AnnAssign) and _is_required(cls, name):
        label = f"{name}: {ast.unparse(node.annotation)}"
    elif issubclass(cls, tuple):  # A row of results keeps each field's meaning in its type.
        hint = get_type_hints(cls, include_extras=True)[name]
        label, doc = (name, hint.__metadata__[0]) if get_origin(hint) is Annotated else (label, doc)
    text = textwrap.indent(prose(doc), "  ").lstrip()
    return f"- {code(label)}{f': {text}' if text else ''}"


def _is_required(cls: type, name: str) -> bool:
    """Whether a field of a dataclass has no default, whatever its declaration assigns to it."""
    declared = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    return any(
        f.name == name and f.default is f.default_factory is dataclasses.MISSING for f in declared
    )


def _signature(node: ast.FunctionDef) -> str:
    returns = ast.unparse(node.returns) if node.returns else "None"
    if any("property" in ast.unparse(decorator) for decorator in node.decorator_list):
        return f"{node.name}: {returns}"
    bare = copy.deepcopy(node.args)  # Editors show the types, which would crowd the page.
    for argument in ast.walk(bare):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    arguments = ast.unparse(bare)
    for first in ("self", "cls"):
        arguments = "" if arguments == first else arguments.removeprefix(f"{first}, ")
    return f"{node.name}({arguments})" + (f" -> {returns}" if returns != "None" else "")
