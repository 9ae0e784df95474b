"""Writes the catalogue that a translator fills in, and keeps it in step with the English."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog
from babel.messages.pofile import write_po

from bradan.core.files import replacing
from bradan.locale import catalogues
from bradan.locale.extraction import Source

_ADVICE = """\
# Put each translation between the quotes of its msgstr. An empty one stays in English.
# Copy each {placeholder} exactly, wherever your sentence needs it."""
_KEPT_HEADERS = ("Language", "Plural-Forms", "MIME-Version", "Content-Type")


class Tally(NamedTuple):
    """A catalogue, how many texts it has, and how many of them are yet to be translated."""

    path: Path
    texts: int
    empty: int


def update(path: Path, sources: Iterable[Source], *, prune: bool = False) -> Tally:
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
    return Tally(path, len(texts), empty)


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
