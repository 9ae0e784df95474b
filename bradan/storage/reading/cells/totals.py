"""Recognising the labels of totals and averages."""

import re

from bradan.storage.reading.cells.text import Cell, words

_SUMMARY = re.compile(
    r"(?:sub|grand)?totals?|totale?|totalt|totaux|sum|summa|summe|gesamt|iomlan|yhteensa"
    r"|means?|averages?|avg|median|moyenne"
)
_WHOLES = {("all", "rivers"), ("all", "years"), ("overall",)}
_FILLER = re.compile(
    r"\d+(?:yrs?|y)?|yrs?|years?|grand|sub|all|rivers?|national|district|overall|annual|of|for"
    r"|five|ten|last|previous|long|term|catch|fish"
)


def mentions_summary(cell: Cell) -> bool:
    """Whether a label has a word such as "total" in it, as ``Dundalk total`` has."""
    if not isinstance(cell, str):
        return False
    return words(cell) in _WHOLES or any(map(_SUMMARY.fullmatch, words(cell)))


def is_summary(cell: Cell) -> bool:
    """Whether a label can be nothing but a total or an average, as ``10yr avg`` is."""
    return mentions_summary(cell) and all(
        _SUMMARY.fullmatch(word) or _FILLER.fullmatch(word) for word in words(cell)
    )
