"""Recognising the labels of totals and averages."""

import re

from bradan.reader.cells.text import Cell, words

_TOTAL = re.compile(
    r"(?:sub|grand)?totals?|tot|totale?|totalt|totaux|sum|summa|summe|gesamt|iomlan|yhteensa"
)
_AVERAGE = re.compile(r"means?|averages?|avg|median|moyenne")
_WHOLES = {("all", "rivers"), ("all", "years"), ("overall",)}
_FILLER = re.compile(
    r"\d+(?:yrs?|y)?|yrs?|years?|grand|sub|all|rivers?|national|district|overall|annual|of|for"
    r"|five|ten|last|previous|long|term|catch|fish"
)
_EVERYTHING = frozenset(["all", "both", "combined", "overall", "whole", "tous", "alle", "samlet"])
_PARTS = re.compile(
    r"(?:gear|net|engine|method|type|site|station|beat|reach|counter|ladder|channel|trap|month"
    r"|year|season|river|district|area|catchment)(?:e?s)?|fisheries|the|of|together|\d+"
)


def mentions_summary(cell: Cell) -> bool:
    """Whether a label has a word such as "total" in it, as ``Dundalk total`` has."""
    parts = words(cell) if isinstance(cell, str) else ()
    return parts in _WHOLES or parts[:2] == ("of", "which") or any(map(_is_word, parts))


def is_summary(cell: Cell) -> bool:
    """Whether a label can be nothing but a total or an average, as ``10yr avg`` is."""
    return mentions_summary(cell) and all(
        _is_word(word) or _FILLER.fullmatch(word) for word in words(cell)
    )


def is_average(cell: Cell) -> bool:
    """Whether a label has a word such as "mean" in it."""
    return any(map(_AVERAGE.fullmatch, words(cell)))


def is_everything(cell: Cell) -> bool:
    """Whether a label stands for all the others of its column, as ``All gears`` does."""
    rest = [word for word in words(cell) if word not in _EVERYTHING]
    return len(rest) < len(words(cell)) and all(map(_PARTS.fullmatch, rest))


def is_total(cell: object) -> bool:
    """Whether the label of a gear, a site or the like may stand for several of them."""
    return isinstance(cell, str) and (mentions_summary(cell) or is_everything(cell))


def _is_word(word: str) -> bool:
    return bool(_TOTAL.fullmatch(word) or _AVERAGE.fullmatch(word))
