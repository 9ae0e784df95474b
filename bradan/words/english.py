"""Small pieces of English for the terminal and for errors, which are never translated."""

from collections.abc import Iterable

from bradan.words.messages import ENGLISH

_PLURALS = {"country": "countries", "complex": "complexes", "estuary": "estuaries"}


def counted(count: int, noun: str) -> str:
    """A number of things: ``1 river``, ``2 rivers``."""
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, f'{noun}s')}"


def listing(items: Iterable[object], most: int = 8, *, clauses: bool = False) -> str:
    """Some items in a sentence, each once: ``3, 4 and 9``, or ``3, 4 and 70 more``.

    ``clauses`` may have commas of their own, so they are parted by semicolons.
    """
    words = list(map(str, dict.fromkeys(items)))
    if len(words) > most:
        rest = f"{len(words) - most:,} more"
        words[most:] = [f"and {rest}" if clauses else rest]
    return "; ".join(words) if clauses else ENGLISH.listed(words)
