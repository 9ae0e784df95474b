"""Small pieces of English for the terminal and for errors, which are never translated."""

from collections.abc import Iterable

from bradan.words.messages import ENGLISH

_PLURALS = {"country": "countries", "complex": "complexes", "estuary": "estuaries"}


def counted(count: int, noun: str) -> str:
    """A number of things: ``1 river``, ``2 rivers``."""
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, f'{noun}s')}"


def listing(items: Iterable[object], most: int = 8) -> str:
    """Some items in a sentence, each once: ``3, 4 and 9``, or ``3, 4 and 70 more``."""
    words = list(map(str, dict.fromkeys(items)))
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return ENGLISH.listed(words)
