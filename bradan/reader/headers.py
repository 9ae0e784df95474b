"""Finding a sheet's header among its titles and notes. It may take up to three rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from bradan.core.settings.mapping import FileMapping
from bradan.reader import limits
from bradan.reader.cells import (
    Cell,
    Line,
    header_key,
    is_blank,
    is_empty,
    is_figure,
    is_note,
    text_of,
    words,
)
from bradan.reader.files import Grid
from bradan.reader.layouts import YEAR, HeaderMatcher, Layout, Stacked, labels_of
from bradan.reader.log import RefusalError
from bradan.reader.vocabulary import KINDS_OF_FISH, SALMON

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


_ROWS_SEARCHED = 30
_MOST_ROWS = 3


@dataclass(frozen=True)
class Header:
    """A sheet's header: its first and last rows, what it says, and the title rows above it."""

    first_row: int
    row: int
    layout: Layout
    delimiter: str
    titles: list[Line]


def find_header(grid: Grid, matcher: HeaderMatcher, mapping: FileMapping) -> Header | None:
    """The rows that name the most of the table's columns, or None if the sheet is empty."""
    best: Header | None = None
    refusals: list[RefusalError] = []
    for delimiter in grid.delimiters:
        lines: list[Line] = []
        try:
            for line in islice(_filled(grid, delimiter, mapping), _ROWS_SEARCHED):
                lines.append(line)  # those before a refusal still count
        except RefusalError as refusal:
            refusals.append(refusal)
        header = _best_in(lines, delimiter, grid, matcher, mapping)
        is_sure = header and header.layout.is_complete and len(header.layout.found) > 1
        if header and (is_sure or delimiter != " " or mapping.delimiter):
            best = header if not best or header.layout.rank > best.layout.rank else best
        if is_sure:
            break
    if refusals and not (best and best.layout.found):
        raise refusals[0]
    return best


def _filled(grid: Grid, delimiter: str, mapping: FileMapping) -> Iterator[Line]:
    for number, cells in grid.lines(delimiter):
        is_left_out = number < (mapping.header_row or 0) or number in mapping.skip_rows
        if is_left_out or all(map(is_empty, cells)):
            continue
        if number == mapping.header_row or not is_note(cells):
            limits.check_extent(number, len(cells))
            yield number, cells


def _best_in(
    lines: list[Line], delimiter: str, grid: Grid, matcher: HeaderMatcher, mapping: FileMapping
) -> Header | None:
    if not lines:
        return None
    if _has_row_names(lines, is_quoted=grid.is_quoted):
        lines[0] = lines[0][0], ["", *lines[0][1]]
    is_placed = bool(mapping.header_row or (mapping.header_rows or 1) > 1)
    first = matcher.lay(lines[0][1])
    is_plain = first.is_complete and len(first.found) > 1 and not first.unused
    candidates = (
        Header(number, number, matcher.lay(cells), delimiter, lines[:index])
        for index, (number, cells) in enumerate(lines[: 1 if is_placed or is_plain else None])
        if not index or not _has_figures(cells) or matcher.names_any(cells)
    )
    header = max(candidates, key=lambda header: header.layout.rank)
    if is_placed or mapping.header_rows:
        for number, cells in lines[1 : mapping.header_rows or 1]:
            layout = _joined(header.layout.headers, cells, matcher)
            header = replace(header, row=number, layout=layout)
        return header
    rows, before = dict(lines), None
    while header is not before and header.row - header.first_row < _MOST_ROWS - 1:
        before = header
        header = (
            _with_row_below(header, rows, matcher)
            or _with_row_above(header, rows, matcher)
            or header
        )
    return header


def _has_row_names(lines: list[Line], *, is_quoted: bool) -> bool:
    """Whether this is what R's ``write.table`` writes, with no header over its row names."""
    (_, headers), *records = lines
    if not records or any(len(cells) != len(headers) + 1 for _, cells in records):
        return False
    names = [str(cells[0]) for _, cells in records]
    is_counted = names == [str(count + 1) for count in range(len(names))]
    is_named = len(set(names)) == len(names) and not any(is_empty(c[-1]) for _, c in records)
    return is_counted or (is_quoted and is_named)


def _with_row_above(
    header: Header, rows: dict[int, Sequence[Cell]], matcher: HeaderMatcher
) -> Header | None:
    """Take in the row above, if it makes more of the header readable, or tells of fish."""
    upper = rows.get(header.first_row - 1)
    if upper is None or _has_figures(upper):
        return None
    layout = _joined(upper, header.layout.headers, matcher)
    is_finer = _score(layout) == _score(header.layout) and layout.factors != header.layout.factors
    if _score(layout) > _score(header.layout) or is_finer or names_fish(upper):
        first = header.first_row - 1
        return replace(header, first_row=first, layout=layout, titles=header.titles[:-1])
    return None


def _with_row_below(
    header: Header, rows: dict[int, Sequence[Cell]], matcher: HeaderMatcher
) -> Header | None:
    """Take in the row below, if it has no river or year of its own, and its labels make sense."""
    lower, old = rows.get(header.row + 1), header.layout
    if lower is None or _has_figures(lower):
        return None
    lower = ["" if is_blank(cell) else cell for cell in lower]
    for at in (at for at in old.shared.values() if at < len(lower)):
        is_own = header_key(lower[at]) not in ("", header_key(old.headers[at]))
        if is_own and matcher.names_key(old.headers[at]):
            return None
    layout = _joined(old.headers, lower, matcher)
    is_better = _score(layout) > _score(old)
    is_label = is_empty(lower[0]) and list(layout.headers) != list(old.headers)
    is_as_good = _score(layout) == _score(old) and old.is_complete
    if is_better or (is_label and (is_as_good or names_fish(lower))):
        return replace(header, row=header.row + 1, layout=layout)
    return None


def _joined(upper: Sequence[Cell], lower: Sequence[Cell], matcher: HeaderMatcher) -> Layout:
    return max(map(matcher.lay, joinings(upper, lower, matcher)), key=_score)


def _score(layout: Layout) -> tuple[bool, bool, int]:
    return layout.is_complete, not layout.faults, len(layout.read)


def _has_figures(cells: Sequence[Cell]) -> bool:
    return any(is_figure(cell) and not YEAR.fullmatch(header_key(cell)) for cell in cells)
