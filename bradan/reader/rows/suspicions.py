"""What may have been misread in a sheet that loads. Each suspicion reaches the advice."""

import datetime
from collections.abc import Collection, Iterable

from bradan.core.records.intake import Columns
from bradan.reader.cells.text import shown, words
from bradan.reader.cells.units import MULTIPLES
from bradan.reader.doubts import Doubts
from bradan.reader.files.discovery import Job
from bradan.reader.files.sheets import Grid
from bradan.reader.findings import Findings, setting
from bradan.reader.headers.search import Header
from bradan.reader.rows.appearance import hidden_among, split_names
from bradan.reader.rows.frames import Frame
from bradan.reader.rows.selection import RowSelector
from bradan.reader.rows.subtotals import report_larger
from bradan.words.english import listing
from bradan.words.messages import Message

_NOT_SINGLE_FISH = (*MULTIPLES, "eggs", "kg", "tonnes")


class Suspicions:
    """Looks over the converted records of one sheet."""

    def __init__(
        self, job: Job, header: Header, columns: Columns, findings: Findings, doubts: Doubts
    ) -> None:
        self._job, self._header, self._columns = job, header, columns
        self._findings, self._doubts = findings, doubts
        self._file, self._table, self._rows = job.sheet.name, job.table.name, columns["source_row"]

    def of_titles(self) -> None:
        """A title may give a unit, such as thousands, that the header does not."""
        header, layout = self._header, self._header.layout
        if not header.titles or not self._is_read_as_fish():
            return
        headed = {word for cell in layout.headers for word in words(cell)}
        titled = ((row, word) for row, cells in header.titles for c in cells for word in words(c))
        for row, word in titled:
            if word in _NOT_SINGLE_FISH and word not in headed:
                fix = setting(f"header_row = {header.first_row}", "they are")
                message = (
                    f'the title says "{word}", but the figures are read as numbers of fish. Put '
                    f"their unit in the header. {fix}"
                )
                self._findings.warn(self._file, message, row)
                doubt = Message(
                    'The title of {table} says "{word}", but its figures were read as numbers of '
                    "fish.",
                    table=self._table,
                    word=word,
                )
                self._doubt(doubt)
                return

    def of_hidden(self, grid: Grid) -> None:
        """Rows are hidden to filter them for a moment, but also to put them out of use."""
        layout, markup = self._header.layout, grid.markup
        unseen = hidden_among(markup.hidden_columns, len(layout.headers))
        if headers := [shown(layout.headers[at]) for at in layout.read if at + 1 in unseen]:
            fix = setting("ignore = [...]", "it is not wanted")
            message = f"{listing(headers)} is hidden, and was read. Unhide it. {fix}"
            self._findings.warn(self._file, message, self._header.row)
            self._doubt(Message("A hidden column of {table} was used.", table=self._table))
        if markup.hidden_rows and not self._job.mapping.hidden_rows:
            hidden = self._indices(hidden_among(markup.hidden_rows, max(self._rows, default=0)))
            fix = setting('hidden_rows = "skip" or "records"')
            self._warn(f"the row is hidden, and was read. Unhide it or delete it. {fix}", hidden)
            self._doubt(Message("Hidden rows of {table} were used.", table=self._table), hidden)

    def of_split_names(self, grid: Grid) -> None:
        """Without quotes, ``Suir, Clodiagh`` is a river and a district."""
        place = self._job.table.place
        split = self._indices(split_names(self._job, grid, self._header))
        for index in split:
            message = (
                f"{shown(str(self._columns[place][index]))} ends at a comma with a space after it. "
                "If the name goes on, put it in quotes. If not, remove the space."
            )
            self._warn(message, [index], place)
        doubt = Message("Its name in {table} may have been cut at a comma.", table=self._table)
        self._doubt(doubt, split)

    def of_selection(self, selector: RowSelector) -> None:
        """The rows that the selector has warned of."""
        ragged = Message(
            "Rows of {table} have more or fewer cells than its header, and may be misread.",
            table=self._table,
        )
        self._doubt(ragged, self._indices(selector.ragged))
        if selector.has_hashed:
            doubt = Message("Rows of {table} that start with # were left out.", table=self._table)
            self._doubt(doubt)

    def of_totals(self, frame: Frame) -> None:
        """A total beside the sea ages may hold fish of neither."""
        larger = {self._rows[index]: index for index in self._indices(frame.understated)}
        table = self._job.table
        report_larger(table, self._columns, list(larger.values()), self._findings, self._doubts)

    def of_dates(self, *, may_be_swapped: bool) -> None:
        """A spreadsheet may swap day and month, and gives this year to a date that has none."""
        if may_be_swapped:
            self._doubt(Message("Day and month may be swapped in {table}.", table=self._table))
        table = self._job.table
        named = [word for word in words(self._job.sheet.title) if word.isdigit()]
        if not table.time or len(named) != 1 or len(named[0]) != 4 or not named[0].isascii():
            return
        dates, year = self._columns[table.time], int(named[0])
        years = {date: date.year for date in set(dates) if isinstance(date, datetime.date)}
        if year in years.values() and max(years.values()) > year:
            later = [index for index, date in enumerate(dates) if years.get(date, year) > year]
            message = f"the date is after {year}, which is in the name. Correct one or the other."
            self._warn(message, later, table.time)
            doubt = Message(
                "Records for {year} in {table} have dates in a later year.",
                table=self._table,
                year=year,
            )
            self._doubts.add("doubtful", doubt, table, self._columns, later, is_dated=False)

    def _is_read_as_fish(self) -> bool:
        """Whether nothing gives the table's figure a unit."""
        table, mapping, layout = self._job.table, self._job.mapping, self._header.layout
        value = next((column for column in table.columns if column.name == table.value), None)
        if value is None or value.unit or value.name in mapping.units:
            return False
        has_unit = "unit" in layout.found or "unit" in mapping.constants
        return layout.factors.get(value.name, 1) == 1 and not has_unit

    def _indices(self, rows: Collection[int]) -> list[int]:
        """The records that came from some rows of the sheet."""
        return [index for index, row in enumerate(self._rows if rows else ()) if row in rows]

    def _warn(self, message: str, indices: Iterable[int], column: str = "") -> None:
        for index in indices:
            self._findings.warn(self._file, message, self._rows[index], column)

    def _doubt(self, message: Message, indices: Iterable[int] | None = None) -> None:
        self._doubts.add("doubtful", message, self._job.table, self._columns, indices)
