"""Finding and reading gettext catalogues: one ``.po`` file for each language, in any folder."""

import gettext
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from bradan.core.errors import InputError

BUILT_IN = Path(__file__).parent
PROJECT_FOLDER = "languages"
"""Where a project keeps its own catalogues."""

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
    """One file's finished translations by their English, and the alphabet if its header has one."""

    translations: Mapping[str, Translation]
    alphabet: str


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
    from babel.messages.pofile import PoFileError, read_po

    try:
        text = content.decode("utf-8-sig")
        entries = read_po(io.StringIO(text), ignore_obsolete=True, abort_invalid=True)
        _compiled(rule := entries.plural_expr)
    except UnicodeDecodeError:
        raise InputError([f"{path}: the file is not in UTF-8. Save it again as UTF-8."]) from None
    except (PoFileError, ValueError) as error:
        fix = "Mend it, or open and save it in a catalogue editor such as Poedit."
        raise InputError([f"{path}: this is not a sound catalogue ({error}). {fix}"]) from None
    translations, faults = {}, []
    for entry in entries:
        english, forms = as_forms(entry.id), as_forms(entry.string or "")
        if entry.id and all(forms) and not entry.fuzzy:
            translations[english[0]] = Translation(forms, rule)
            faults += [f"{path}, line {entry.lineno}: {each}" for each in errors(english, forms)]
    if faults:
        raise InputError(faults)
    header = (line.strip().strip('"').removesuffix("\\n") for line in text.splitlines())
    alphabets = (line.partition(":")[2] for line in header if line.startswith("X-Alphabet:"))
    return Catalogue(translations, next(alphabets, ""))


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
