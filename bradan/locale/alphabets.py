"""The order of names. Most languages file an accented letter with its plain one, but not all."""

from collections.abc import Callable
from functools import cache
from string import ascii_lowercase

from bradan.core.words.names import folded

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
