"""A made-up translation into Cyrillic letters, in which any English that is left stands out."""

import re
from html.parser import HTMLParser
from string import ascii_lowercase, ascii_uppercase

from babel.messages.pofile import write_po

from bradan.words import catalogues

CODE = "ru"
_LETTERS = {ord(letter): 0x430 + i for i, letter in enumerate(ascii_lowercase)}
_LETTERS |= {ord(letter): 0x410 + i for i, letter in enumerate(ascii_uppercase)}


def disguised(template):
    pieces = re.split(r"(\{[^{}]*\})", template)
    return "".join(each if each.startswith("{") else each.translate(_LETTERS) for each in pieces)


def fill(path):
    """Fill in a catalogue, as a translator would."""
    entries = catalogues.entries(path, path.read_bytes())
    for entry in (each for each in entries if each.id):
        forms = [disguised(form) for form in catalogues.as_forms(entry.id)]
        entry.string = (forms[0], *forms[1:] * (entries.num_plurals - 1)) if forms[1:] else forms[0]
    with path.open("wb") as file:
        write_po(file, entries)


class Prose(HTMLParser):
    """All that a page shows or reads aloud, but for code and citations."""

    _SKIPPED = ("code", "cite", "style", "script")
    _READ = ("alt", "aria-label", "placeholder", "title", "data-none")

    def __init__(self, path):
        super().__init__()
        self.texts, self._depth = [], 0
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self._depth += tag in self._SKIPPED
        self.texts += [value for name, value in attrs if name in self._READ]

    def handle_endtag(self, tag):
        self._depth -= tag in self._SKIPPED

    def handle_data(self, data):
        self.texts += [] if self._depth else [data]


def english_in(texts, run):
    """The texts that hold words in Latin letters which are not part of a name."""
    names = [name for place in run.places for name in place if isinstance(name, str)]
    names += [name for place in run.places for name in place.former_names]
    names += [row.fishery for row in run.fisheries]
    names += ["maritimes newfoundland beverton-holt"]  # as the Canadian example's data spell them
    names += [row["indicator"] for row in run.detail("indicators")]
    names += [row.data["gear"] for row in run.details if row.data.get("gear")]
    allowed = {word for name in names for word in _words(name)}
    return sorted({text.strip() for text in texts if set(_words(text)) - allowed})


def _words(text):
    """The words, without the names of files and columns, such as n_star or ExpMellomMin."""
    text = re.sub(r"\S*(?:_|[a-z][A-Z])\S*", "", text)
    return re.findall(r"[A-Za-z]{2,}(?![A-Za-z]*…)", text)
