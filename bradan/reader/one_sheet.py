"""Reading one sheet into one table."""

from collections.abc import Mapping
from dataclasses import dataclass

from bradan.core.records.intake import Columns, remove
from bradan.reader.cells.places import Places
from bradan.reader.cells.text import Lines, is_empty
from bradan.reader.doubts import Doubts
from bradan.reader.files import decoding
from bradan.reader.files.discovery import Job
from bradan.reader.files.sheets import Grid
from bradan.reader.findings import Findings, RefusalError, rows_listing, setting
from bradan.reader.headers.matching import HeaderMatcher
from bradan.reader.headers.remarks import remark_on
from bradan.reader.headers.search import Header, find_header
from bradan.reader.headers.unread import Unread, examine
from bradan.reader.rows.adding_up import added_up
from bradan.reader.rows.appearance import hidden_among, lines_under
from bradan.reader.rows.conversion import Converter
from bradan.reader.rows.frames import UNLISTED, Frame, filter_positions, frame_of
from bradan.reader.rows.selection import RowSelector
from bradan.reader.rows.suspicions import Suspicions
from bradan.reader.rows.unknowns import unusable
from bradan.words.english import listing


class OtherSheetError(RefusalError):
    """A tentative sheet has not the table in it. It ``is_near`` if it has one of its columns."""

    def __init__(self, message: str, *, is_near: bool) -> None:
        super().__init__(message)
        self.is_near = is_near


@dataclass(frozen=True)
class SheetRecords:
    """What one sheet gave to one table.

    Attributes:
        supplied: The columns that it has, or that its mapping gives.
        gaps: The records that have no figure, of which only the key is known.
        unread: The columns that its mapping neither read nor ignored, by position.
    """

    job: Job
    header_row: int
    columns: Columns
    supplied: set[str]
    gaps: Columns | None
    unread: dict[int, Unread]


class SheetReader:
    """Takes one sheet through the stages."""

    def __init__(
        self, job: Job, places: Mapping[str, Places], findings: Findings, doubts: Doubts
    ) -> None:
        self._job, self._findings, self._doubts, self._all_places = job, findings, doubts, places
        named = next((c.references for c in job.table.columns if c.name == job.table.place), None)
        self._places = places.get(named or "")
        self._source = job.sheet.name

    def read(self, matcher: HeaderMatcher) -> SheetRecords | None:
        """Its values by column, or None if faults in its header were recorded.

        Raises:
            RefusalError: It cannot be read at all.
        """
        job, findings = self._job, self._findings
        grid = job.sheet.open(job.mapping)
        header = self._header(grid, matcher)
        if self._is_unlisted(grid, header):
            findings.note(self._source, UNLISTED)
            empty: Columns = {name: [] for name in (*job.table.names, "source_file", "source_row")}
            return SheetRecords(job, header.row, empty, set(), None, {})
        self._check_place_is_given(header)
        if faults := list(matcher.faults(header.layout)):
            if len(header.layout.lacking) > 1 and job.is_named_by_tab:
                fix = setting('table = "..."', "it holds another")
                faults.insert(0, f"the sheet's name makes it the table {job.table.name}. {fix}")
            for fault in faults:
                findings.fault(self._source, fault, header.row)
            return None
        if grid.encoding == decoding.FALLBACK and not job.mapping.encoding:
            fix = setting("encoding", "accents look wrong")
            findings.note(self._source, f"read as Windows text (cp1252). {fix}")
        remark_on(job, header, findings)
        layout, lines = header.layout, lines_under(job, grid, header)
        if job.mapping.hidden_rows == "skip":
            lines = self._visible(lines, grid)
        selector = RowSelector(job, layout, self._places, findings)
        frame = frame_of(job, layout, selector.records(lines), self._places, findings)
        columns, gaps = self._converted(header, frame, grid, selector)
        filters = filter_positions(job, layout).values()
        unread = {
            at: examine(job.table, layout, at, sample)
            for at, sample in frame.samples.items()
            if at not in filters
            and not (is_empty(layout.headers[at]) and all(map(is_empty, sample)))
        }
        supplied = layout.found | job.mapping.constants.keys()
        return SheetRecords(job, header.row, columns, supplied, gaps, unread)

    def _header(self, grid: Grid, matcher: HeaderMatcher) -> Header:
        table = self._job.table
        header = find_header(grid, matcher, self._job.mapping)
        is_foreign = header is None or (header.layout.lacking and len(header.layout.found) < 2)
        if is_foreign and self._job.tentative:
            needed = listing(column.name for column in table.columns if column.required)
            raise OtherSheetError(
                f"it has no header with the columns of {table.name} ({needed}).",
                is_near=bool(header and header.layout.found),
            )
        if header is None:
            # Read as an empty table, a file cut short by a failed copy would retire its rows.
            raise RefusalError(
                f"it is empty. Give it the headers {listing(table.names)}, or remove it."
            )
        return header

    def _check_place_is_given(self, header: Header) -> None:
        place, sheet = self._job.table.place, self._job.sheet
        if header.layout.lacking == [place] and self._places and sheet.title in self._places:
            name = "{sheet}" if sheet.tab else "{file}"
            fix = setting(f'constants.{place} = "{name}"')
            raise RefusalError(f"only its name gives the {place}. Add a column. {fix}", header.row)

    def _is_unlisted(self, grid: Grid, header: Header) -> bool:
        """Whether ``only_listed`` passes over the whole sheet, whatever its other columns are."""
        at, places = header.layout.shared.get(self._job.table.place), self._places
        if not (self._job.mapping.only_listed and places and header.layout.lacking) or at is None:
            return False
        rows = lines_under(self._job, grid, header)
        return not any(cells[at] in places for _, cells in rows if cells[at:])

    def _visible(self, lines: Lines, grid: Grid) -> Lines:
        rows = list(lines)
        hidden = hidden_among(grid.markup.hidden_rows, rows[-1][0] if rows else 0)
        if skipped := [number for number, _ in rows if number in hidden]:
            self._findings.note(self._source, f"skipped {rows_listing(skipped)} as hidden.")
        return (line for line in rows if line[0] not in hidden)

    def _converted(
        self, header: Header, frame: Frame, grid: Grid, selector: RowSelector
    ) -> tuple[Columns, Columns | None]:
        job, findings, doubts = self._job, self._findings, self._doubts
        converter = Converter(job, header, frame, self._all_places, findings)
        columns = converter.columns()
        gaps = None
        if frame.gaps and (job.table.value or job.table.is_annual or job.mapping.add_up):
            # A blank row may hold anything else, so its faults go unsaid.
            gaps = Converter(job, header, frame.gaps, self._all_places, Findings()).columns()
        suspicions = Suspicions(job, header, columns, findings, doubts)
        suspicions.of_titles()
        suspicions.of_hidden(grid)
        suspicions.of_split_names(grid)
        suspicions.of_selection(selector)
        suspicions.of_totals(frame)
        suspicions.of_dates(may_be_swapped=converter.may_be_swapped)
        unknown = unusable(job, frame, columns, findings, doubts)
        if job.mapping.add_up:
            count = len(frame.rows)
            columns = {
                name: values + (gaps[name] if gaps else []) for name, values in columns.items()
            }
            unknown.update(range(count, len(columns["source_row"])))
            columns = added_up(job, columns, unknown, findings, doubts)
        else:
            remove(columns, unknown)
        return {name: columns[name] for name in columns if name[0] != "#"}, gaps
