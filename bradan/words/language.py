"""One language, as a report uses it: its words, numbers, dates, lists and order of names."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache, reduce
from operator import or_
from pathlib import Path
from string import ascii_lowercase
from typing import Any, Literal

from bradan.system.errors import BradanError
from bradan.words import catalogues
from bradan.words.catalogues import Catalogue
from bradan.words.english import counted, listing
from bradan.words.messages import ENGLISH, Message, Wording
from bradan.words.names import folded

_DANO_NORWEGIAN = " ".join([*ascii_lowercase, "æ/ä", "ø/ö", "å/aa"])
_SWEDISH = " ".join([*ascii_lowercase, "å", "ä/æ", "ö/ø"])

ALPHABETS = {
    "da": _DANO_NORWEGIAN,
    "fi": _SWEDISH,
    "fo": "a á b c d ð e f g h i í j k l m n o ó p q r s t u ú v w x y ý z æ/ä ø/ö å",
    "is": "a á b c d ð e é f g h i í j k l m n o ó p q r s t u ú v w x y ý z þ æ/ä ö/ø å",
    "nb": _DANO_NORWEGIAN,
    "nn": _DANO_NORWEGIAN,
    "sv": _SWEDISH,
}
"""Letters in order, with ``/`` between spellings that count as the same letter."""

_LIGATURES = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ð": "d", "đ": "d", "ŋ": "n", "ł": "l"})
_PRIVATE_USE = 0xE000


def sort_key(alphabet: str) -> Callable[[str], str]:
    """A key that sorts names by an alphabet, without regard to case or to other accents."""
    ranks = {
        spelling: chr(_PRIVATE_USE + rank)
        for rank, letter in enumerate(alphabet.casefold().split() or ascii_lowercase)
        for spelling in letter.split("/")
    }
    pairs = [spelling for spelling in ranks if len(spelling) > 1]
    singles = {ord(spelling): rank for spelling, rank in ranks.items() if len(spelling) == 1}

    @cache
    def key(name: str) -> str:
        text = name.casefold()
        for pair in pairs:
            text = text.replace(pair, ranks[pair])
        return folded(text.translate(singles)).translate(_LIGATURES).translate(singles)

    return key


_CLOSEST = {"no": "nb"}
_PLACEHOLDER = re.compile(r"\{[^{}]*\}")
_WORD = re.compile(r"[^\W\d_]")
_QUANTITY = re.compile(r"\{(\w+)[^{}]*\} \{unit\}")
_MOST_NAMED = 5

_fixed = lru_cache(maxsize=1024)(Message.unit)


def translatable(text: str) -> Message:
    """Text as a message. Plain text, as a plugin or an older run gives it, is its own key."""
    return text if isinstance(text, Message) else _fixed(text)


def verbatim(text: str) -> Message:
    """A name, or other text of the user's own, where plain text would be taken for English."""
    return Message("{text}", text=text)


class Language(Wording):
    """English, unless it is given a catalogue. Make one for each report, with `named`.

    Attributes:
        code: Such as ``en``, ``nb`` or ``fr-CA``.
        untranslated: The English of each message that was asked for and has no translation, with
            its plural if it has one.
    """

    def __init__(self, code: str = "en", catalogue: Catalogue | None = None) -> None:
        self.code = code
        self.untranslated: dict[str, str | None] = {}
        self.is_english = _base(code) == "en"
        self._catalogue = catalogue
        self._translations, self._names, alphabet = catalogue or Catalogue({})
        self._order = sort_key(alphabet or ALPHABETS.get(_base(code), ""))
        # Beside English sentences, only English numbers and dates are safe to read.
        self._formats = _formats(code) if catalogue and not self.is_english else ENGLISH

    @classmethod
    def named(cls, code: str, folders: Iterable[Path] = (), *, required: bool = True) -> Language:
        """The language of a code, from Bradan's catalogues and then those in ``folders``.

        A later catalogue overrides an earlier, and ``fr-CA.po`` overrides ``fr.po``.

        Raises:
            BradanError: There is no catalogue for it, and one is ``required``.
        """
        code, known = catalogues.tag(code), catalogues.files(folders)
        paths = [
            path for name in dict.fromkeys([_base(code), code]) for path in known.get(name, ())
        ]
        if not paths:
            if required and _base(code) != "en":
                raise BradanError(
                    f'There is no language "{code}". Choose from: '
                    f"{', '.join(sorted({'en', *known}))}. To add one, run "
                    '"bradan translate CODE" and fill in the catalogue that it writes.'
                )
            return cls(code)
        return cls(code, reduce(or_, map(catalogues.read, paths)))

    def text(self, text: str) -> str:
        """A message, or a fixed English text, in this language. English where it has no other."""
        if not text or (self.is_english and not self._translations):
            return str(text)
        return self.render(translatable(text))

    def name(self, text: str) -> str:
        """A name or other text of the user's own: as it is, unless a catalogue lists it."""
        return self._names.get(text, text)

    def sort_key(self, name: str) -> str:
        """A key for `sorted` that puts names in the language's order."""
        return self._order(self.name(name))

    def __contains__(self, key: str) -> bool:
        return key in self._translations

    def shortfall(self) -> str | None:
        """What has stayed in English so far and how to mend that, for the report's author."""
        if not self.untranslated:
            return None
        keys = (key if len(key) < 60 else f"{key[:57]}..." for key in self.untranslated)
        named = listing((f'"{key}"' for key in keys), _MOST_NAMED)
        return (
            f"{counted(len(self.untranslated), 'text')} stayed in English, for want of a "
            f'translation into "{self.code}": {named}. Run "bradan translate {self.code}" '
            f"to list them in {catalogues.PROJECT_FOLDER}/{self.code}.po, and fill them in."
        )

    def template(self, key: str, plural_key: str | None, count: float) -> str:
        if translation := self._translations.get(key):
            return translation.form(count) if plural_key else translation.forms[-1]
        if not self.is_english and _WORD.search(_PLACEHOLDER.sub("", key)):
            self.untranslated[key] = plural_key
        return super().template(key, plural_key, count)

    def number(self, value: float, spec: str) -> str:
        return self._formats.number(value, spec)

    def date(self, day: datetime.date, *, with_year: bool = True) -> str:
        return self._formats.date(day, with_year=with_year)

    def listed(self, items: Sequence[str], link: Literal["and", "or"] = "and") -> str:
        return self._formats.listed(items, link)

    def _filled(self, key: str, plural_key: str | None, arguments: Mapping[str, Any]) -> str:
        """A unit agrees with the number before it, where the catalogue gives it a plural."""
        if isinstance(unit := arguments.get("unit"), Message) and not unit.arguments:
            counts = [arguments[name] for name in _QUANTITY.findall(key)]
            if counts and all(isinstance(count, int | float) for count in counts):
                agreeing = Message.plural(unit.key, unit.key, count=max(counts))
                arguments = {**arguments, "unit": agreeing}
        return super()._filled(key, plural_key, arguments)

    def _argument(self, value: Any, spec: str) -> str:
        is_name = isinstance(value, str) and not isinstance(value, Message)
        return self.name(value) if is_name else super()._argument(value, spec)


def _base(code: str) -> str:
    language = code.partition("-")[0]
    return _CLOSEST.get(language, language)


def _formats(code: str) -> Wording:
    from bradan.words.formats import LocaleFormats  # Babel is slow to import

    return LocaleFormats.of(code, _base(code)) or ENGLISH
