"""Joining the labels of a header that takes more than one row."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from bradan.reader.cells.text import Cell, header_key, is_empty, text_of, words
from bradan.reader.cells.vocabulary import KINDS_OF_FISH, SALMON
from bradan.reader.headers.layout import Stacked, labels_of
from bradan.reader.headers.matching import HeaderMatcher

_TELLING = KINDS_OF_FISH | {"sea", "brown", "eggs", "c", "r"}
_LONGEST_LABEL = 4


def names_fish(cells: Sequence[Cell]) -> bool:
    """Whether a row has a label that changes the meaning of a header, as "Sea trout" does."""
    filled = [at for at, cell in enumerate(cells) if not is_empty(cell)]
    is_title = filled == [0]
    return any(_kind_of_fish(cells[at], is_title=is_title) for at in filled)


def joinings(
    upper: Sequence[Cell], lower: Sequence[Cell], matcher: HeaderMatcher
) -> Iterator[list[Cell]]:
    """Two rows as one: with only the upper labels that tell of fish or units, then with all.

    An upper label runs on to the right until the next, as one in a merged cell does.
    """
    is_title = all(map(is_empty, upper[1:]))
    for keeps_all in (False, True):
        joined: list[Cell] = []
        running: Cell = ""
        for top, bottom in zip_longest(upper, lower, fillvalue=""):
            running = running if is_empty(top) else top
            if is_empty(bottom) or header_key(top) == header_key(bottom):
                joined.append(top)
            elif is_empty(running) or matcher.names_key(bottom) or matcher.names_key(running):
                joined.append(bottom)
            else:
                kind = text_of(running) if keeps_all else _kind_of_fish(running, is_title=is_title)
                unit = matcher.unit_for(bottom, running)
                header = Stacked(f"{kind} {text_of(bottom)} {unit * (not keeps_all)}".strip())
                header.labels = (*labels_of(running), *labels_of(bottom))
                joined.append(header)
        yield joined


def _kind_of_fish(label: Cell, *, is_title: bool) -> str:
    """A label without its idle words, if it says which fish lie under it."""
    parts = words(label)
    telling = [word for word in parts if word in _TELLING]
    if not (KINDS_OF_FISH.intersection(parts) or parts in (("c", "r"), ("eggs",))):
        return ""
    if len(telling) == len(parts):
        return text_of(label)
    is_prose = is_title or len(parts) > _LONGEST_LABEL
    return "" if is_prose else " ".join(telling) if SALMON.issuperset(telling) else text_of(label)
