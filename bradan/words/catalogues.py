"""Finding and reading gettext catalogues: one ``.po`` file for each language, in any folder."""

from __future__ import annotations

import gettext
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING, NamedTuple

from bradan.system.errors import InputError

if TYPE_CHECKING:
    from babel.messages import Catalog

BUILT_IN = Path(__file__).parent
PROJECT_FOLDER = "languages"
"""Where a project keeps its own catalogues."""
NAME = "name"
"""The context of an entry that translates a user's own text, such as the name of a country."""

_SOUND_LINE = re.compile(r'|#.*|(msg(ctxt|id|id_plural|str|str\[\d+\])\s+)?".*"')
_compiled = lru_cache(gettext.c2py)


class Translation(NamedTuple):
    """A message in one language: its forms, and gettext's rule that picks one for a count."""

    forms: tuple[str, ...]
    rule: str = "n != 1"

    def form(self, count: float) -> str:
        """The form for a count. A fraction reads as the plural of two does."""
        index = _compiled(self.rule)(abs(int(count)) if count == int(count) else 2)
        return self.forms[min(index, len(self.forms) - 1)]


class Catalogue(NamedTuple):
    """Finished translations by their English, of messages and of names, and any alphabet."""

    translations: Mapping[str, Translation]
    names: Mapping[str, str] = {}
    alphabet: str = ""

    def __or__(self, other: Catalogue) -> Catalogue:
        return Catalogue(
            {**self.translations, **other.translations},
            {**self.names, **other.names},
            other.alphabet or self.alphabet,
        )


def files(folders: Iterable[Path]) -> dict[str, list[Path]]:
    """The catalogues of each language, Bradan's own first."""
    found: dict[str, list[Path]] = {}
    for folder in (BUILT_IN, *folders):
        for path in sorted(folder.glob("[!._]*.po")):
            found.setdefault(tag(path.stem), []).append(path)
    return found


def tag(code: str) -> str:
    """A language's code in its usual spelling: ``fr-CA`` for ``fr_ca``."""
    language, *regions = code.strip().replace("_", "-").split("-")
    return "-".join([language.lower(), *map(str.upper, regions)])


def read(path: Path) -> Catalogue:
    """Read a catalogue. Entries that are empty or marked fuzzy are left out.

    Raises:
        InputError: The file is malformed, or a translation's placeholders are not the English's.
    """
    return _parse(path, path.read_bytes())


@lru_cache(maxsize=16)
def _parse(path: Path, content: bytes) -> Catalogue:
    read = entries(path, content)
    translations, names, faults = {}, {}, []
    for entry in read:
        english, forms = as_forms(entry.id), as_forms(entry.string or "")
        if not entry.id or not all(forms) or entry.fuzzy:
            continue
        if entry.context == NAME:
            names[english[0]] = forms[0]
        else:
            translations[english[0]] = Translation(forms, read.plural_expr)
            faults += [f"{path}, line {entry.lineno}: {each}" for each in errors(english, forms)]
    if faults:
        raise InputError(faults)
    return Catalogue(translations, names, alphabet_in(content))


def entries(path: Path, content: bytes) -> Catalog:
    """Every entry in a file's content, finished or not."""
    from babel.messages.pofile import PoFileError, read_po  # Babel is slow to import

    try:
        text = io.StringIO(content.decode("utf-8-sig"), newline=None)
    except UnicodeDecodeError:
        raise InputError([f"{path}: the file is not in UTF-8. Save it again as UTF-8."]) from None
    # Babel would cut the ends off a text that has no quotes, and say nothing.
    if faults := [
        f"{path}, line {number}: {line.strip()} is not sound. Put the text in double quotes."
        for number, line in enumerate(text.getvalue().split("\n"), 1)
        if not _SOUND_LINE.fullmatch(line.strip())
    ]:
        raise InputError(faults)
    try:
        read = read_po(text, ignore_obsolete=True, abort_invalid=True)
        _compiled(read.plural_expr)
    except (PoFileError, ValueError) as error:
        raise InputError([f"{path}: this is not a sound catalogue: {error}."]) from None
    return read


def alphabet_in(content: bytes) -> str:
    """The order of letters that a file's header gives as ``X-Alphabet``, which Babel drops."""
    line = re.search(r'^"X-Alphabet:([^"\\]*)', content.decode("utf-8-sig"), re.MULTILINE)
    return line[1].strip() if line else ""


def as_forms(text: str | Sequence[str]) -> tuple[str, ...]:
    """An entry's one text, or its singular and plurals."""
    return (text,) if isinstance(text, str) else tuple(text)


def errors(english: Sequence[str], forms: Sequence[str]) -> Iterator[str]:
    """What is wrong with a translation's placeholders. A plural form may leave out its count."""
    try:
        each_form = [placeholders(form) for form in english]
        allowed, needed = set.union(*each_form), set.intersection(*each_form)
        if len(english) > 1:
            needed = {name for name in needed if name.strip("{}").partition(":")[0] != "count"}
        for form in forms:
            own = placeholders(form)
            if own - allowed or needed - own:
                yield (
                    f'"{form}" has the placeholders {" ".join(sorted(own)) or "(none)"}, but the '
                    f"English has {' '.join(sorted(allowed)) or 'none'}. Copy them exactly."
                )
    except ValueError:
        yield f'"{forms[0]}" has a brace without its partner. For a plain brace, write two.'


def placeholders(template: str) -> set[str]:
    """The placeholders in a template, as they are written: ``{share:.0%}``."""
    return {
        f"{{{name}{f':{spec}' if spec else ''}}}"
        for _, name, spec, _ in Formatter().parse(template)
        if name is not None
    }
