"""The rows under a header: its records, and the totals, labels and notes among them."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import compress, islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bradan.core.records.tables import Column, InputTable
from bradan.reader import limits
from bradan.reader import vocabulary as known
from bradan.reader.cells import (
    MERGED,
    Cell,
    Line,
    Lines,
    header_key,
    is_blank,
    is_empty,
    is_error,
    is_figure,
    is_note,
    rough_number,
    shown,
    text_of,
    words,
)
from bradan.reader.dates import is_date, lacks_year
from bradan.reader.files import Grid, Job
from bradan.reader.headers import Header
from bradan.reader.layouts import Layout, labels_of
from bradan.reader.log import Log, RefusalError, rows_listing
from bradan.reader.places import Places
from bradan.words.english import listing

Numbers: TypeAlias = NDArray[np.float64]

_CHUNK = 500
"""Rows are turned into columns a few at a time, before the garbage collector takes an interest."""


@dataclass
class Body:
    """A sheet's records as it has them, and what lies among them.

    Attributes:
        rows: The number of each record's row.
        columns: The records' cells, by position.
        totals: The rows of totals.
        labels: The rows that have only words, by number.
        notes: The rows that start with ``#``, by number.
        ragged: The records that ran past the header, or stopped short of a column of fish.
        hashed: The rows that a ``#`` made notes of, though they may be records.
    """

    rows: list[int] = field(default_factory=list)
    columns: dict[int, list[Cell]] = field(default_factory=dict)
    totals: list[Line] = field(default_factory=list)
    labels: list[tuple[int, str]] = field(default_factory=list)
    notes: list[tuple[int, str]] = field(default_factory=list)
    ragged: set[int] = field(default_factory=set)
    hashed: list[int] = field(default_factory=list)

    def numbers(self, position: int) -> Numbers:
        """A column's numbers, with NaN for any other cell."""
        return np.array(list(map(rough_number, self.columns[position])), dtype=float)

    def only(self, rows: Collection[int]) -> "Body":
        """The same, with only the records in some of its rows."""
        if len(rows) == len(self.rows):
            return self
        wanted = [row in rows for row in self.rows]
        columns = {at: list(compress(cells, wanted)) for at, cells in self.columns.items()}
        return replace(self, rows=list(compress(self.rows, wanted)), columns=columns)


def amounts_of(table: InputTable) -> list[str]:
    """The columns that count fish, and so must be summed together."""
    value = table.value or "fish"
    bounds = {name for group in table.ordered if value in group for name in group}
    is_counted = any(c.name == value and c.kind == "integer" for c in table.columns)
    return [
        column.name
        for column in table.columns
        if column.name in (value, *bounds)
        or (
            is_counted and table.value and column.kind == "integer" and column.name not in table.key
        )
    ]


def parts_of(table: InputTable) -> list[str]:
    """The columns of free text, such as ``gear``, that divide the figure of a place and a time."""
    return [
        column.name
        for column in table.columns
        if table.value and table.time and column.name in table.key and column.name != table.place
        if column.kind == "text" and not column.choices and not column.references
    ]


def _worded_columns(table: InputTable) -> list[str]:
    """In a table of rulings, such as ``decisions``, the text that each one must have.

    A row that has it is a ruling and no total, even if it is for ``All rivers``.
    """
    return [
        column.name
        for column in table.columns
        if table.strict and not (table.time or table.lists_places) and column.name != table.place
        if column.kind == "text" and column.required and not column.choices
    ]


def fish_positions(table: InputTable, layout: Layout) -> list[int]:
    """Where a sheet has the figures that its totals would add up."""
    bounds = {name for group in table.ordered for name in group} - {table.value}
    names = set(amounts_of(table)) - bounds
    return sorted(at for at, name in layout.read.items() if name in names)


def body_of(
    job: Job, grid: Grid, header: Header, filters: Iterable[int], places: Places | None, log: Log
) -> Body:
    """Gather the rows under a header."""
    layout, body = header.layout, Body()
    positions = {*layout.read, *filters, *layout.unused}
    body.columns = {
        at: [] for at in range(len(layout.headers)) if job.mapping.add_up or at in positions
    }
    hidden = grid.markup.hidden_rows if job.mapping.hidden_rows == "skip" else []
    selector = _RowSelector(job, layout, places, body, log)
    records = selector.records(lines_under(job, grid, header), hidden)
    # A million rows hold few different values, so equal cells are made to share one object.
    seen: dict[Cell, Cell] = {}
    while chunk := list(islice(records, _CHUNK)):
        numbers, cells = zip(*chunk, strict=True)
        body.rows += numbers
        limits.check_extent(len(body.rows), len(body.columns))
        for at, values in enumerate(zip(*cells, strict=True)):
            if at in body.columns:
                body.columns[at] += map(seen.setdefault, values, values)
    if subtotals := _unlabelled_totals(job, layout, body, places):
        log.note(job.sheet.name, f"skipped {rows_listing(subtotals)} as sums of the rows above.")
    return body.only(set(body.rows) - subtotals) if subtotals else body


def _unlabelled_totals(job: Job, layout: Layout, body: Body, places: Places | None) -> set[int]:
    """The rows that are no records, as "Week 28" is no date, and are sums of the rows above."""
    table, parts = job.table, fish_positions(job.table, layout)

    def is_odd(name: str, cell: Cell) -> bool:
        if is_empty(cell) or name in job.mapping.values:
            return is_empty(cell) and name not in job.mapping.fill_down
        if name == table.place:
            return places is not None and cell not in places
        has_letter = isinstance(cell, str) and any(map(str.isalpha, cell))
        return has_letter and not is_date(cell) and not lacks_year(cell)

    fewest: dict[int, int] = {}  # rows in the block, since one row may equal another by chance
    for name in {table.place, table.time} & layout.shared.keys() if parts and table.time else ():
        cells = body.columns[layout.shared[name]]
        odd = {cell for cell in set(cells) if is_odd(name, cell)}
        for line in (line for line, cell in enumerate(cells if odd else ()) if cell in odd):
            fewest[line] = 1 if name == table.time and not is_empty(cells[line]) else 2
    found, start = set[int](), 0
    figures = np.nan_to_num([body.numbers(at) for at in parts]) if fewest else np.zeros(0)
    for line in sorted(fewest):
        above = max((row for row, _ in body.totals if row < body.rows[line]), default=0)
        start = max(start, bisect(body.rows, above))
        is_block = line - start >= fewest[line] and (fewest[line] == 1 or figures[:, line].any())
        sums = [figures[:, start:line].sum(axis=1)] if is_block else []
        if found:
            sums.append(figures[:, :line].sum(axis=1))
        if any(np.allclose(each, figures[:, line]) for each in sums):
            found.add(body.rows[line])
            figures[:, line], start = 0, line + 1
    return found


def lines_under(job: Job, grid: Grid, header: Header) -> Lines:
    """The rows below the header."""
    lines = grid.lines(header.delimiter)
    if header.delimiter == "," and len(header.layout.headers) == 1:
        lines = _one_column(grid.as_written())
    elif grid.markup.merged:
        lines = _unmerged(job, grid, header)
    return ((number, cells) for number, cells in lines if number > header.row)


def hidden_among(spans: Iterable[range], last: int) -> set[int]:
    """The numbers up to the last that lie in any of some spans."""
    hidden: set[int] = set()
    reached = 0
    for span in sorted(spans, key=lambda span: span.start):
        hidden.update(range(max(span.start, reached), min(span.stop, last + 1)))
        reached = max(reached, span.stop)
    return hidden


def split_names(job: Job, grid: Grid, header: Header) -> set[int]:
    """The rows of a list of places that seem to be cut in two, as ``Suir, Clodiagh`` would be.

    They have a space after the name's comma, where the header and most other rows have none.
    """
    after = header.layout.shared.get(job.table.place, len(header.layout.headers)) + 1
    if header.delimiter != "," or not job.table.lists_places or after >= len(header.layout.headers):
        return set()
    try:
        cells = {number: str(row[after]) for number, row in grid.as_written() if row[after:]}
    except RefusalError:
        return set()
    filled = {n: cell for n, cell in cells.items() if n >= header.row and not is_empty(cell)}
    spaced = {n for n, cell in filled.items() if cell[0] == " " and not is_figure(cell)}
    return spaced if header.row not in spaced and len(spaced) * 2 <= len(filled) else set()


def _one_column(lines: Lines) -> Lines:
    """In a list with one column, a comma and a space are punctuation."""
    for number, cells in lines:
        parts = [str(cell) for cell in cells]
        is_prose = len(parts) > 1 and all(part[:1] == " " and part.strip() for part in parts[1:])
        yield number, [",".join(parts)] if is_prose else cells


def _unmerged(job: Job, grid: Grid, header: Header) -> Lines:
    rows = dict(grid.lines(header.delimiter))
    width = len(header.layout.headers)
    columns = dict(zip(job.table.names, job.table.columns, strict=True))
    counted = {at for at, name in header.layout.read.items() if _is_amount(columns[name], job)}
    filled: dict[int, dict[int, Cell]] = defaultdict(dict)
    room = len(rows) * width
    for down, along in grid.markup.merged:
        top, left = down.start, along.start - 1
        if top <= header.row or top not in rows or left >= len(rows[top]):
            continue
        value, across = rows[top][left], range(left, min(along.stop - 1, width))
        if not is_figure(value) and not is_blank(value):
            across = across[:1]  # a remark or a label, which belongs to its first column
        for number in range(top, min(down.stop, len(rows) + 1)):
            if (room := room - len(across)) < 0:
                raise RefusalError("its merged cells overlap. Unmerge them.", top)
            for at in across:
                is_shared = at in counted and not is_blank(value) and (number, at) != (top, left)
                filled[number][at] = MERGED if is_shared else value
    for number, cells in rows.items():
        if number in filled and not all(map(is_empty, cells)):
            yield number, [filled[number].get(at, cell) for at, cell in enumerate(cells)]
        else:
            yield number, cells


def _is_amount(column: Column, job: Job) -> bool:
    """Whether a column's figures would be counted twice if they were repeated."""
    if column.name in (*job.table.key, *job.mapping.fill_down):
        return False
    is_measured = column.kind == "number" and column.maximum is None
    is_total = column.name == job.table.value or job.table.lists_places
    return column.kind == "integer" or (is_measured and is_total)


_REMARK = re.compile(
    r"(sources?|notes?|nb|n\.b\.|key|date|version|contact|signed)\s*:|\*|©|[⁰¹²³⁴-⁹†]"
    r"|(last )?(updated|revised|printed|exported|downloaded|modified|amended|generated)\b"
    r"|(compiled|prepared|checked|supplied|created|correct) (by|on|for|as|at)\b|as (of|at)\b"
    r"|page \d|end of\b",
    re.IGNORECASE,
)
_MONTH = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in known.MONTHS)
_DATED = re.compile(
    r"\b(\d\d?[-/.]\d\d?[-/.](19|20)\d\d|\d\d?/\d\d?/\d\d|(19|20)\d\d-\d\d-\d\d"
    rf"|({_MONTH}|sept)\.?( \d\d?,)? (19|20)\d\d)\b",
    re.IGNORECASE,
)
_HASHED_NAME = re.compile(r"#[^#\s]+")
_RULE = re.compile(r"[-=_+:|` ]{3,}")


class _RowSelector:
    """Passes on a sheet's records, each as wide as its header, and puts other rows in a body."""

    def __init__(
        self, job: Job, layout: Layout, places: Places | None, body: Body, log: Log
    ) -> None:
        self._job, self._layout, self._places = job, layout, places
        self._body, self._log = body, log
        self._width = len(layout.headers)
        self._skipped: dict[str, list[int]] = defaultdict(list)
        self._summaries: list[str] = []
        self._ragged: list[int] = []
        self._last_fish = max(fish_positions(job.table, layout), default=-1)
        self._headers = [
            [header_key(labels_of(cell)[which]) for cell in layout.headers] for which in (0, -1)
        ]
        table, shared = job.table, layout.shared
        self._place = shared.get(table.place)
        labels = [shared.get(name) for name in (table.place, table.time or "", *table.key)]
        self._labels = [at for at in dict.fromkeys(labels) if at is not None]
        if "component" in shared and shared["component"] in self._labels:
            self._labels.remove(shared["component"])  # where "total" is a value
        # "Total" as a gear may be all that is known of a year, so the whole table must decide.
        self._parts = [shared[name] for name in parts_of(table) if name in shared]
        required = [column.name for column in table.columns if column.required]
        self._needs_several = len(layout.found.intersection(required)) > 1
        self._worded = [shared[name] for name in _worded_columns(table) if name in shared]

    def records(self, lines: Lines, hidden: Sequence[range]) -> Lines:
        """The rows that hold data, other than those in some ``hidden`` spans."""
        width, skip = self._width, set(self._job.mapping.skip_rows)
        if hidden:
            rows = list(lines)
            unseen, lines = hidden_among(hidden, rows[-1][0] if rows else 0), iter(rows)
        else:
            unseen = set()
        first = next(at for at, cell in enumerate(self._layout.headers) if not is_empty(cell))
        watched = [(at, self._is_plain_label(at)) for at in self._labels or [first]]
        some_fit = False
        for number, cells in lines:
            if number in skip or number in unseen:
                self._skipped["as asked" if number in skip else "as hidden"].append(number)
                continue
            is_full = len(cells) == width and cells.count("") < max(width - 2, 1)
            if is_full and not str(cells[0]).startswith("#"):
                for at, is_plain in watched:
                    if not is_plain(cells[at]):
                        break
                else:
                    some_fit = True
                    yield number, cells
                    continue
            if self._is_record(number, cells):
                some_fit |= len(cells) == width
                yield number, [*cells[:width], *[""] * (width - len(cells))]
        if some_fit:  # what every row does is a habit, and no slip
            self._body.ragged.update(self._ragged)
        self._report()

    def _is_plain_label(self, position: int) -> Callable[[Cell], bool]:
        """A quick test that spares nearly every row a closer look."""
        headers = {each[position] for each in self._headers}

        @lru_cache(maxsize=65_536)
        def is_plain(cell: Cell) -> bool:
            if not isinstance(cell, str):
                return position != self._place or isinstance(cell, float)
            text = cell.strip()
            odd = not text[:1].isalnum() or _REMARK.match(text) or known.mentions_summary(text)
            if position == self._place:
                odd = (
                    odd or known.is_everything(text) or _DATED.search(text) or len(text.split()) > 3
                )
            return not odd and header_key(text) not in headers

        return is_plain

    def _is_record(self, number: int, cells: Sequence[Cell]) -> bool:
        filled = [cell for cell in cells if not is_empty(cell)]
        if not filled:
            # Where position gives the year, a row of empty cells is a year without data.
            return bool(self._job.mapping.first_year) and len(cells) >= self._width
        if why := self._why_skipped(number, cells, filled):
            self._skipped[why].append(number)
            return False
        if not all(map(is_empty, cells[self._width :])):
            self._log.fault(
                self._job.sheet.name,
                f"it has {len(cells)} cells, and the header has {self._width}. Put quotes around "
                "any value that has the delimiter in it.",
                number,
                cause="too many cells",
            )
            return self._job.mapping.bad_rows == "skip"  # to be left out under its river's name
        is_long = len(cells) > self._width and not is_empty(cells[self._width - 1])
        if is_long or len(cells) <= self._last_fish:
            self._ragged.append(number)
        return True

    def _why_skipped(self, number: int, cells: Sequence[Cell], filled: list[Cell]) -> str | None:
        if all(_RULE.fullmatch(text_of(cell)) for cell in filled):
            return "as ruled lines"
        if list(map(header_key, cells[: self._width])) in self._headers:
            return "as repeats of the header"
        is_remark = not is_note(cells) and self._is_remark(cells, filled)
        if (is_remark or is_note(cells)) and not self._names_a_place(number, cells):
            is_row = len(cells) == self._width and any(map(is_figure, cells))  # put out of use
            if is_remark or not (is_row or number in self._body.hashed[-1:]):
                said = self._body.labels if is_remark else self._body.notes
                said.append((number, " ".join(map(text_of, filled))))
            return "as notes"
        if not self._is_total(cells, filled):
            return None
        label = " ".join(cell for cell in filled if isinstance(cell, str))
        if not known.OTHER_FISH.isdisjoint(words(label)):
            self._body.labels.append((number, label))
        elif not known.is_average(label) and "of which" not in label.lower():
            self._body.totals.append((number, cells))
        return "as totals or averages"

    def _is_total(self, cells: Sequence[Cell], filled: list[Cell]) -> bool:
        said = [cells[at] for at in self._worded if at < len(cells)]
        if said and not any(is_empty(cell) or known.is_summary(cell) for cell in said):
            return False
        own = [cells[at] for at in self._labels if at < len(cells)]
        name = cells[self._place] if self._place is not None and cells[self._place :] else ""
        if known.is_everything(name) and not (self._places and name in self._places):
            self._summaries.append(shown(name))
            return True
        if not any(map(is_empty, own)):
            labels = (at for at in self._labels if at < len(cells))
            own = [
                cells[at] for at in labels if at not in self._parts or known.is_average(cells[at])
            ]
        # A label in some other column counts only if the row would be no record anyway.
        for label in [*own, filled[0]] if any(map(is_empty, own)) or not own else own:
            if self._is_summary(label):
                if label in own or known.is_summary(label):  # any other may name an angler
                    self._summaries.append(shown(label))
                return True
        return False

    def _names_a_place(self, number: int, cells: Sequence[Cell]) -> bool:
        """Whether a row that looks like a note is that of a place with an odd name."""
        if self._place is None or self._place >= len(cells):
            return False
        name = cells[self._place]
        if not is_note([name]) and is_note(cells):
            is_full = len(cells) == self._width and (not self._places or name in self._places)
            if is_full and not is_empty(name) and not self._job.mapping.hashed_rows:
                self._body.hashed.append(number)
            return is_full and self._job.mapping.hashed_rows == "records"
        if self._places:
            return name in self._places
        if len(cells) != self._width or not _HASHED_NAME.fullmatch(text_of(name)):
            return False
        if self._needs_several and sum(not is_empty(cell) for cell in cells) == 1:
            return False
        message = f"{shown(name)} is read as a name. To make it a note, put a space after the #."
        self._log.warn(self._job.sheet.name, message, number)
        return True

    def _is_remark(self, cells: Sequence[Cell], filled: list[Cell]) -> bool:
        """Whether a row is a label, or a footer such as "Updated 3 March 2024", and no record."""
        text = text_of(filled[0])
        is_alone = len(filled) == 1
        if self._job.table.lists_places:
            is_sentence = len(text.split()) > (3 if text.endswith(".") else 8)
            is_own = self._place is not None and filled[0] in cells[self._place : self._place + 1]
            is_marked = _REMARK.match(text) and (is_alone or text[0].isalpha())
            is_footer = is_marked or _DATED.search(text) or (is_alone and is_sentence)
            return bool(is_footer) and (is_own or is_alone)
        table = self._job.table
        is_value = (
            is_figure(cell) or is_blank(cell) or is_error(cell) or is_date(cell) or lacks_year(cell)
            for cell in filled
        )
        is_words = len(filled) < min(3, self._width) and not any(is_value)
        if is_words and (table.time or table.value):
            return True
        if is_alone:
            return bool(_REMARK.match(text)) or (self._needs_several and len(text.split()) > 3)
        return len(filled) == 2 < self._width and text[0].isalpha() and bool(_REMARK.match(text))

    def _is_summary(self, label: Cell) -> bool:
        if self._places is None:
            return known.is_summary(label)
        return known.mentions_summary(label) and label not in self._places

    def _report(self) -> None:
        source = self._job.sheet.name
        for why, numbers in self._skipped.items():
            labels = (
                f" ({listing(self._summaries, 3)})" if "totals" in why and self._summaries else ""
            )
            self._log.note(source, f"skipped {rows_listing(numbers)} {why}{labels}.")
