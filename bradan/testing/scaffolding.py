"""Writes a new plugin package that installs, works and passes its tests as it stands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from bradan.core.registry.hooks import API_VERSION
from bradan.core.registry.registry import Registry
from bradan.system.errors import BradanError, suggestion

_TEMPLATES = Path(__file__).parents[1] / "templates" / "plugin"


class Kind(NamedTuple):
    """A hook, and the module of a new package that implements it."""

    hook: str
    module: str
    is_method: bool = True


KINDS: Mapping[str, Kind] = {
    "input-table": Kind("register_input_tables", "table", is_method=False),
    "data-source": Kind("register_data_sources", "source"),
    "limit-method": Kind("register_limit_methods", "limit"),
    "forecast-model": Kind("register_forecast_models", "forecast"),
    "in-season-model": Kind("register_in_season_models", "in_season"),
    "decision-rule": Kind("register_decision_rules", "rule"),
    "procedure": Kind("register_procedures", "procedure"),
    "population-model": Kind("register_population_models", "population"),
    "file-mapping": Kind("register_file_mappings", "mapping", is_method=False),
    "report-section": Kind("register_report_sections", "section"),
    "template-folder": Kind("register_template_folders", "template", is_method=False),
    "catalogue": Kind("register_catalogues", "catalogue", is_method=False),
    "example": Kind("register_examples", "example", is_method=False),
}


def scaffold(name: str, folder: str | Path, kinds: Iterable[str] = ("rule",)) -> list[Path]:
    """Write the package ``bradan-NAME`` into a folder, and list its files. Nothing is overwritten.

    A kind may be shortened to one of its words, such as ``rule`` or ``table``. A data source
    comes with an input table to read, and a file mapping with a procedure to serve.
    """
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    name = _short(name)
    wanted = {_kind(word).module for word in kinds}
    if "source" in wanted:
        wanted.add("table")
    if "mapping" in wanted:
        wanted.add("procedure")
    chosen = [kind for kind in KINDS.values() if kind.module in wanted]
    methods = [kind.module for kind in chosen if kind.is_method]
    names = {}
    for module in methods:
        is_main = len(methods) == 1 or module == "procedure"
        names[module] = name if is_main else f"{name}-{module.replace('_', '-')}"
    stem = name.replace("-", "_")
    _refuse_taken([name, stem, *names.values()])
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    context = {
        "name": name,
        "package": f"bradan_{stem}",
        "table": f"{stem}_redds",
        "kinds": chosen,
        "has": wanted,
        "names": names,
        "api": API_VERSION,
    }
    texts = {
        Path(folder, target): environment.get_template(f"{template}.jinja").render(context)
        for template, target in _files(name, f"bradan_{stem}", chosen)
    }
    clashes = [str(path) for path in texts if path.exists()]
    if clashes:
        raise BradanError(f"{clashes[0]} is already there. Choose another folder.")
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return list(texts)


def _files(name: str, package: str, kinds: Iterable[Kind]) -> Iterator[tuple[str, str]]:
    """Each template, and where it goes."""
    yield from ((file, file) for file in ("pyproject.toml", "README.md"))
    yield "package/__init__.py", f"{package}/__init__.py"
    for module in (kind.module for kind in kinds):
        yield f"package/{module}.py", f"{package}/{module}.py"
        if module == "template":
            yield "report.html", f"{package}/templates/report.html"
        elif module == "catalogue":
            yield "fr.po", f"{package}/languages/fr.po"
        elif module == "example":
            for path in sorted(_TEMPLATES.glob("example/**/*.jinja")):
                file = path.relative_to(_TEMPLATES / "example").with_suffix("").as_posix()
                yield f"example/{file}", f"{package}/examples/{name}/{file}"
    yield "tests.py", f"tests/test_{package}.py"


def _short(name: str) -> str:
    """The plugin's name in lower case, without any prefix ``bradan-``."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([_-][A-Za-z0-9]+)*", name):
        raise BradanError(
            f'"{name}" cannot name a plugin. Start with a letter, and use only letters a to z, '
            "digits and hyphens, as in river-grades."
        )
    return re.sub(r"^bradan[_-](?=[a-z])", "", name.lower())


def _kind(word: str) -> Kind:
    plain = word.lower().replace("_", "-").removeprefix("register-").removesuffix("s")
    for name, kind in KINDS.items():
        if plain in (name, kind.module.replace("_", "-")):
            return kind
    raise BradanError(f'There is no kind of plugin "{word}". {suggestion(word, KINDS)}')


def _refuse_taken(names: Iterable[str]) -> None:
    """Refuse a built-in name. An installed plugin's is allowed, so that it can be rewritten."""
    registry = Registry.discover()
    owners = {name: registry.owner(method) for name, method in registry.methods.items()}
    for name in names:
        if owners.get(name, name) in registry.built_in:
            raise BradanError(f'The name "{name}" is taken by a part of Bradan. Choose another.')
