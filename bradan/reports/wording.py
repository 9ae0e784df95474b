"""The cleaning that all text goes through, and names that are safe in addresses and files."""

import re

from bradan.words.messages import Message
from bradan.words.names import folded

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with a space for each control character, which XML formats cannot hold."""
    return _UNPRINTABLE.sub(" ", str(text))


def capital(text: str) -> str:
    """The text with a capital first letter, and the rest as it was."""
    return text[:1].upper() + text[1:]


def status_heading(label: str, name: str) -> Message:
    """A status as a column's heading, from its translated label and its name in English."""
    return Message("{text}", text=capital(label), english=capital(name))


def in_english(words: str) -> str:
    """A title or a heading as plain English text, by which programs and labels know it."""
    if isinstance(words, Message):
        return str(words.arguments.get("english", str.__str__(words)))
    return words


def clipped(text: str, most: int = 30) -> str:
    """Text cut short where a chart has no room for all of it."""
    return printable(text if len(text) <= most else f"{text[: most - 1]}…")


def slug(text: str) -> str:
    """A name that is safe in an address and on any file system."""
    return "-".join(re.findall(r"[^\W_]+", folded(text)))[:60].strip("-") or "x"


class Names:
    """Hands out slugs, numbering any that would repeat."""

    def __init__(self, *taken: str) -> None:
        self._taken = set(taken)

    def new(self, text: str) -> str:
        """A slug of the text that has not been given before."""
        name = stem = slug(text)
        repeat = 1
        while name in self._taken:
            repeat += 1
            name = f"{stem}-{repeat}"
        self._taken.add(name)
        return name
