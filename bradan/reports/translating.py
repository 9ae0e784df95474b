"""Finding every text that can reach a report, and writing the catalogue for translators."""

import ast
import io
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog
from babel.messages.pofile import write_po

from bradan.core.methods.kinds import DataSource, Method, ReportSection
from bradan.core.registry.registry import Registry
from bradan.system.files import replacing
from bradan.words import catalogues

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
_IN_TEMPLATE = re.compile(r"""\b(?:_|label)\(\s*(?:"([^"]+)"|'([^']+)')\s*[,)]""")


class SourceText(NamedTuple):
    """An English text, with where it is from and a hint for its translator."""

    english: str
    plural: str | None = None
    where: str = ""
    hint: str = ""
    context: str | None = None


def built_in() -> list[SourceText]:
    """The texts of Bradan and its own plugins."""
    registry = Registry.discover(built_in_only=True)
    paths = (
        path
        for path in sorted(_PACKAGE.rglob("*"))
        if path.relative_to(_PACKAGE).parts[0] not in _TERMINAL_ONLY
        and not path.is_relative_to(_SCAFFOLDS)
    )
    units = [
        SourceText(unit, unit, hint="A unit: for one, and for many.") for unit in ("fish", "eggs")
    ]
    units += [SourceText(unit, hint="A unit.") for unit in ("kg", "t")]
    aims = [SourceText("conservation limit", hint=_HINTS["Objective"])]
    texts = [*from_files(paths, _PACKAGE), *from_methods(registry.methods.values())]
    return unique([*units, *aims, *texts])


def of_plugin(methods: Iterable[type[Method]]) -> list[SourceText]:
    """The texts of some methods, and of the package or the lone file that each is in."""
    methods = list(methods)
    found: list[SourceText] = []
    for name in dict.fromkeys(method.__module__.partition(".")[0] for method in methods):
        if name != "bradan" and (file := getattr(sys.modules.get(name), "__file__", None)):
            path = Path(file)
            paths = sorted(path.parent.rglob("*")) if path.stem == "__init__" else [path]
            found += from_files(paths, path.parent)
    return unique([*found, *from_methods(methods)])


def from_files(paths: Iterable[Path], root: Path) -> Iterator[SourceText]:
    """The messages in Python files, and the texts that templates give to ``_`` or ``label``."""
    for path in paths:
        where = path.relative_to(root).as_posix()
        if path.suffix == ".py":
            yield from (each._replace(where=where) for each in _in_python(path.read_bytes()))
        elif path.suffix in (".html", ".typ", ".js", ".css"):
            for quoted in _IN_TEMPLATE.findall(path.read_text(encoding="utf-8-sig")):
                yield SourceText("".join(quoted), where=where)


def from_methods(methods: Iterable[type[Method]]) -> Iterator[SourceText]:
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
                yield SourceText(key, getattr(text, "plural_key", None), hint=hint)


def unique(sources: Iterable[SourceText]) -> list[SourceText]:
    """Each text once, with all that is known of it. A lone placeholder needs no translation."""
    merged: dict[tuple[str | None, str], SourceText] = {}
    for new in sources:
        old = merged.setdefault((new.context, new.english), new)
        merged[new.context, new.english] = old._replace(
            plural=old.plural or new.plural, where=old.where or new.where, hint=old.hint or new.hint
        )
    return [source for source in merged.values() if source.context or _has_text(source.english)]


def _has_text(template: str) -> bool:
    return any(literal for literal, *_ in Formatter().parse(template))


def _in_python(code: bytes) -> Iterator[SourceText]:
    calls = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        name = _called(call.func)
        given: dict[int | str | None, ast.expr] = dict(enumerate(call.args))
        given |= {keyword.arg: keyword.value for keyword in call.keywords}
        if name == "Message.plural":
            yield from map(SourceText, _literals(given.get(0)), _literals(given.get(1)))
        elif name.endswith(("language.text", "document.label")):
            yield from map(SourceText, _literals(given.get(0)))
        for argument in _TEXT_ARGUMENTS.get(name, ()):
            texts = _literals(given.get(argument))
            yield from (SourceText(text, hint=_HINTS.get(name, "")) for text in texts)


def _called(function: ast.expr) -> str:
    """A dotted name such as ``Message.plural``, without any ``bradan.`` before it."""
    if isinstance(function, ast.Attribute):
        return f"{_called(function.value)}.{function.attr}".removeprefix("bradan.")
    return function.id if isinstance(function, ast.Name) else ""


def _literals(node: ast.expr | None) -> list[str]:
    if isinstance(node, ast.IfExp):
        return [*_literals(node.body), *_literals(node.orelse)]
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


_ADVICE = """\
# Put each translation between the quotes of its msgstr. An empty one stays in English.
# Copy each {placeholder} exactly, wherever your sentence needs it."""
_KEPT_HEADERS = ("Language", "Plural-Forms", "MIME-Version", "Content-Type")


class CatalogueCount(NamedTuple):
    """A catalogue, how many texts it has, and how many of them are yet to be translated."""

    path: Path
    texts: int
    empty: int


def update(path: Path, sources: Iterable[SourceText], *, prune: bool = False) -> CatalogueCount:
    """Make the catalogue list these texts, in this order, with the translations that it has.

    A translation of any other text stays at the end, unless ``prune`` drops it.
    """
    text = path.read_bytes() if path.exists() else b""
    old = catalogues.entries(path, text) if text else _blank(path.stem)
    new = Catalog(header_comment=old.header_comment, fuzzy=False)
    new.mime_headers = old.mime_headers
    for source in sources:
        known = old.get(source.english, source.context)
        forms = catalogues.as_forms(known.string or "") if known else ()
        size = new.num_plurals if source.plural else 1
        new.add(
            (source.english, source.plural) if source.plural else source.english,
            (*forms, *[""] * size)[:size] if source.plural else next(iter(forms), ""),
            locations=[(source.where, 0)] if source.where else (),
            flags=["fuzzy"] if known and known.fuzzy else (),
            auto_comments=[source.hint] if source.hint else (),
            user_comments=known.user_comments if known else (),
            context=source.context,
        )
    for entry in () if prune else old:
        is_translated = entry.id and any(catalogues.as_forms(entry.string or ""))
        if is_translated and not new.get(entry.id, entry.context):
            new[entry.id] = entry
    texts = [entry for entry in new if entry.id]
    for entry in texts:
        # Babel takes "{share:.0%} of" for printf's syntax, and editors would then refuse it.
        entry.flags &= {"fuzzy"}
    with replacing(path) as draft:
        draft.write_bytes(_written(new, catalogues.alphabet_in(text)))
    empty = sum(each.fuzzy or not all(catalogues.as_forms(each.string or "")) for each in texts)
    return CatalogueCount(path, len(texts), empty)


def update_built_in() -> None:
    """Bring Bradan's own catalogues into step with its source."""
    sources = built_in()
    for (path,) in catalogues.files(()).values():
        tally = update(path, sources, prune=True)
        print(f"{path.name}: {tally.texts:,} texts, {tally.empty:,} to translate")


def _blank(code: str) -> Catalog:
    try:
        locale: Locale | str = Locale.parse(catalogues.tag(code), sep="-")
    except (UnknownLocaleError, ValueError):
        locale = code
    return Catalog(locale, header_comment=_ADVICE)


def _written(catalogue: Catalog, alphabet: str) -> bytes:
    """The file, with a header that holds no dates or placeholder names."""
    headers = {name: value for name, value in catalogue.mime_headers if name in _KEPT_HEADERS}
    headers.setdefault("Plural-Forms", catalogue.plural_forms)
    headers |= {"X-Alphabet": alphabet} if alphabet else {}
    lines = [catalogue.header_comment.rstrip(), 'msgid ""', 'msgstr ""']
    lines += [f'"{name}: {value}\\n"' for name, value in headers.items()]
    body = io.BytesIO()
    write_po(body, catalogue, width=0, omit_header=True, include_lineno=False)
    return "\n".join([*lines, "", ""]).lstrip().encode() + body.getvalue().rstrip() + b"\n"


if __name__ == "__main__":
    update_built_in()
