"""Telling records from the notes, totals and repeated headers among them."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache

from bradan.reader.cells.places import Places
from bradan.reader.cells.text import (
    Cell,
    Lines,
    header_key,
    is_empty,
    is_note,
    shown,
    text_of,
)
from bradan.reader.cells.totals import (
    is_average,
    is_everything,
    is_summary,
    mentions_summary,
)
from bradan.reader.cells.vocabulary import MONTHS
from bradan.reader.files.discovery import Job
from bradan.reader.findings import Findings, rows_listing, setting
from bradan.reader.headers.layout import Layout
from bradan.reader.rows.subtotals import parts_of
from bradan.words.english import listing

_REMARK = re.compile(
    r"(sources?|notes?|nb|n\.b\.|key|date|version|contact|signed)\s*:|\*|©|[⁰¹²³⁴-⁹†]"
    r"|(last )?(updated|revised|printed|exported|downloaded|modified|amended|generated)\b"
    r"|(compiled|prepared|checked|supplied|created|correct) (by|on|for|as|at)\b|as (of|at)\b"
    r"|page \d|end of\b",
    re.IGNORECASE,
)
_MONTH = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in MONTHS)
_DATED = re.compile(
    r"\b(\d\d?[-/.]\d\d?[-/.](19|20)\d\d|\d\d?/\d\d?/\d\d|(19|20)\d\d-\d\d-\d\d"
    rf"|({_MONTH}|sept)\.?( \d\d?,)? (19|20)\d\d)\b",
    re.IGNORECASE,
)
_HASHED_NAME = re.compile(r"#[^#\s]+")
_RULE = re.compile(r"[-=_+:|` ]{3,}")


class RowSelector:
    """Passes on a sheet's records, each as wide as its header, and accounts for all other rows."""

    def __init__(self, job: Job, layout: Layout, places: Places | None, findings: Findings) -> None:
        self._job, self._layout, self._places, self._findings = job, layout, places, findings
        self._width = len(layout.headers)
        self._skipped: dict[str, list[int]] = defaultdict(list)
        self._summaries: list[str] = []
        self._short: dict[int, int] = {}
        self._long: list[int] = []
        self._hashed: list[int] = []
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

    @property
    def ragged(self) -> set[int]:
        """The records that ran past the header, or stopped short of a column that is read."""
        last = max(self._layout.read, default=0)
        return {*(number for number, width in self._short.items() if width <= last), *self._long}

    @property
    def has_hashed(self) -> bool:
        """Whether a ``#`` made a note of what may be a record."""
        return bool(self._hashed)

    def records(self, lines: Lines) -> Lines:
        """The rows that hold data."""
        width, skip = self._width, set(self._job.mapping.skip_rows)
        first = next(at for at, cell in enumerate(self._layout.headers) if not is_empty(cell))
        watched = [(at, self._is_plain_label(at)) for at in self._labels or [first]]
        some_fit = False
        for number, cells in lines:
            if number in skip:
                self._skipped["as skip_rows asks"].append(number)
                continue
            if len(cells) == width and not str(cells[0]).startswith("#"):
                for at, is_plain in watched:
                    if not is_plain(cells[at]):
                        break
                else:
                    some_fit = True
                    yield number, cells
                    continue
            if self._is_record(number, cells):
                yield number, [*cells[:width], *[""] * (width - len(cells))]
        if not some_fit:
            self._long.clear()  # a delimiter ends every row, which is a habit and no slip
        self._report()

    def _is_plain_label(self, position: int) -> Callable[[Cell], bool]:
        """A quick test that spares nearly every row a closer look."""
        header = header_key(self._layout.headers[position])

        @lru_cache(maxsize=65_536)
        def is_plain(cell: Cell) -> bool:
            if not isinstance(cell, str):
                return position != self._place or isinstance(cell, float)
            text = cell.strip()
            odd = not text[:1].isalnum() or _REMARK.match(text) or mentions_summary(text)
            if position == self._place:
                odd = odd or is_everything(text) or _DATED.search(text) or len(text.split()) > 3
            return not odd and header_key(text) != header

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
            self._findings.fault(
                self._job.sheet.name,
                f"it has {len(cells)} cells, and the header has {self._width}. Put quotes around "
                "any value that has the delimiter in it.",
                number,
                cause="too many cells",
            )
            return self._job.mapping.bad_rows == "skip"  # to be left out under its river's name
        if len(cells) < self._width and not all(map(is_empty, self._layout.headers[len(cells) :])):
            self._short[number] = len(cells)
        elif len(cells) > self._width and not is_empty(cells[self._width - 1]):
            self._long.append(number)
        return True

    def _why_skipped(self, number: int, cells: Sequence[Cell], filled: list[Cell]) -> str | None:
        is_remark = self._is_remark(cells, filled)
        if (is_remark or is_note(cells)) and not self._names_a_place(number, cells):
            return "as notes"
        if all(_RULE.fullmatch(text_of(cell)) for cell in filled):
            return "as ruled lines"
        if list(map(header_key, cells[: self._width])) == list(
            map(header_key, self._layout.headers)
        ):
            return "as repeats of the header"
        own = [cells[at] for at in self._labels if at < len(cells)]
        name = cells[self._place] if self._place is not None and cells[self._place :] else ""
        if is_everything(name) and not (self._places and name in self._places):
            self._summaries.append(shown(name))
            return "as totals or averages"
        if not any(map(is_empty, own)):
            labels = (at for at in self._labels if at < len(cells))
            own = [cells[at] for at in labels if at not in self._parts or is_average(cells[at])]
        # A label in some other column counts only if the row would be no record anyway.
        for label in [*own, filled[0]] if any(map(is_empty, own)) or not own else own:
            if self._is_summary(label):
                if label in own or is_summary(label):  # any other may name an angler
                    self._summaries.append(shown(label))
                return "as totals or averages"
        return None

    def _names_a_place(self, number: int, cells: Sequence[Cell]) -> bool:
        """Whether a row that looks like a note is that of a place with an odd name."""
        if self._place is None or self._place >= len(cells):
            return False
        name = cells[self._place]
        if not is_note([name]) and is_note(cells):
            is_full = len(cells) == self._width and (not self._places or name in self._places)
            if is_full and not is_empty(name) and not self._job.mapping.hashed_rows:
                self._hashed.append(number)
            return is_full and self._job.mapping.hashed_rows == "records"
        if self._places:
            return name in self._places
        if len(cells) != self._width or not _HASHED_NAME.fullmatch(text_of(name)):
            return False
        if self._needs_several and sum(not is_empty(cell) for cell in cells) == 1:
            return False
        message = f"{shown(name)} is read as a name. To make it a note, put a space after the #."
        self._findings.warn(self._job.sheet.name, message, number)
        return True

    def _is_remark(self, cells: Sequence[Cell], filled: list[Cell]) -> bool:
        """Whether a row is a footer, such as "Updated 3 March 2024", and no record."""
        text = text_of(filled[0])
        is_alone = len(filled) == 1
        if self._job.table.lists_places:
            is_sentence = len(text.split()) > (3 if text.endswith(".") else 8)
            is_own = self._place is not None and filled[0] in cells[self._place : self._place + 1]
            is_marked = _REMARK.match(text) and (is_alone or text[0].isalpha())
            is_footer = is_marked or _DATED.search(text) or (is_alone and is_sentence)
            return bool(is_footer) and (is_own or is_alone)
        if is_alone:
            return bool(_REMARK.match(text)) or (self._needs_several and len(text.split()) > 3)
        return len(filled) == 2 < self._width and text[0].isalpha() and bool(_REMARK.match(text))

    def _is_summary(self, label: Cell) -> bool:
        if self._places is None:
            return is_summary(label)
        return mentions_summary(label) and label not in self._places

    def _report(self) -> None:
        source = self._job.sheet.name
        for why, numbers in self._skipped.items():
            labels = (
                f" ({listing(self._summaries, 3)})" if "totals" in why and self._summaries else ""
            )
            self._findings.note(source, f"skipped {rows_listing(numbers)} {why}{labels}.")
        if self._short:
            self._findings.warn(
                source,
                f"there are fewer cells than headers in {rows_listing(self._short)}. The last "
                "columns were read as blank; check that no value has slipped to the left.",
            )
        if self._long:
            self._findings.warn(
                source,
                f"there are more cells than headers in {rows_listing(self._long)}. Check that no "
                "delimiter has split a value, as in 1,234 without quotes.",
            )
        if self._hashed:
            fix = setting('hashed_rows = "records" or "notes"')
            self._findings.warn(
                source,
                f"a # made a note of {rows_listing(self._hashed)}, which would otherwise be data. "
                f"Remove the # from any that is. {fix}",
            )
