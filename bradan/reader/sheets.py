"""Reading one sheet into one table."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from bradan.core.records.intake import Columns, remove
from bradan.reader import figures
from bradan.reader.cells import Cell, is_empty
from bradan.reader.conversion import Converter
from bradan.reader.files import Grid, Job
from bradan.reader.frames import OTHER_ORIGIN, UNLISTED, Frame, filter_positions, frame_of
from bradan.reader.headers import Header, find_header
from bradan.reader.layouts import YEAR, HeaderMatcher, Layout
from bradan.reader.log import Log, RefusalError, rows_listing, setting
from bradan.reader.marks import MARKS
from bradan.reader.meaning import Reading, ask_about
from bradan.reader.places import Places
from bradan.reader.rows import amounts_of, body_of, lines_under
from bradan.reader.sums import added_up
from bradan.reader.totals import question_column_totals, question_row_totals
from bradan.reader.unknowns import question_dashes, unusable
from bradan.words.english import listing
from bradan.words.messages import Message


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
        has_unread: It has a column that its mapping neither read nor ignored.
        is_in_question: It has an open question, whose answer may mend its duplicates.
    """

    job: Job
    columns: Columns
    supplied: set[str]
    gaps: Columns | None = None
    has_unread: bool = False
    is_in_question: bool = False


def read_sheet(
    job: Job, siblings: Sequence[Job], places: Mapping[str, Places], log: Log
) -> SheetRecords | None:
    """Read a sheet, and read it again for as long as answers add to its mapping.

    Args:
        siblings: The other jobs for this sheet. The columns that they use are not asked about.

    Returns:
        Its values by column, or None if faults in its header were recorded.

    Raises:
        RefusalError: It cannot be read at all.
    """
    while not job.mapping.skip:
        draft = log.draft()
        records = _SheetReader(job, siblings, places, draft).read()
        mapping = job.mapping
        for settings in draft.settings:
            mapping = mapping.amended(settings)
        if mapping == job.mapping:
            log.keep(draft)
            return records
        job = replace(job, mapping=mapping)
    log.note(job.sheet.name, "not read, as its answer asks.")
    return _no_records(job)


def _no_records(job: Job) -> SheetRecords:
    names = (*job.table.names, "source_file", "source_row", MARKS)
    return SheetRecords(job, {name: [] for name in names}, set())


class _SheetReader:
    def __init__(
        self, job: Job, siblings: Sequence[Job], places: Mapping[str, Places], log: Log
    ) -> None:
        self._job, self._siblings, self._log, self._all_places = job, siblings, log, places
        named = next((c.references for c in job.table.columns if c.name == job.table.place), None)
        self._places = places.get(named or "")
        self._source = job.sheet.name

    def read(self) -> SheetRecords | None:
        job, log = self._job, self._log
        grid = job.sheet.open(job.mapping)
        matcher = HeaderMatcher(job.table, job.mapping, self._all_places)
        header = self._header(grid, matcher)
        layout = header.layout
        if self._is_unlisted(grid, header):
            log.note(self._source, UNLISTED)
            return _no_records(job)
        self._check_key_is_given(header)
        if faults := list(matcher.faults(layout)):
            if len(layout.lacking) > 1 and job.is_named_by_tab:
                fix = setting('table = "..."', "it holds another")
                faults.insert(0, f"the sheet's name makes it the table {job.table.name}. {fix}")
            for fault in faults:
                log.fault(self._source, fault, header.row)
            return None
        self._note_form(grid, header)
        filters = filter_positions(job, layout).values()
        body = body_of(job, grid, header, filters, self._places, log)
        frame = frame_of(job, layout, body, self._places, log)
        columns = Converter(job, grid, header, frame, self._all_places, log).columns()
        gaps = None
        if frame.gaps and (job.table.value or job.table.is_annual or job.mapping.add_up):
            # A blank row may hold anything else, so its faults go unsaid.
            gaps = Converter(job, grid, header, frame.gaps, self._all_places, Log()).columns()
            question_dashes(job, frame.gaps, gaps, columns)
        used = {*filters, *frame.used, *self._used_by_siblings(grid)}
        unread = [at for at in layout.unused if at not in used]
        read = body.only({*frame.rows, *(frame.gaps.rows if frame.gaps else ())})
        ask_about(Reading(job, grid, header, read, frame, columns, self._places, log), unread)
        figures.take_out_parts(job, layout, columns, log)
        if not (layout.includes or job.mapping.includes or job.mapping.running_totals):
            question_column_totals(job, layout, body, frame, columns)
        if layout.totalled:
            (position,) = layout.strips["all",].values()
            question_row_totals(job, layout, read, frame, columns, position)
        columns = self._own_figures(layout, frame, columns, gaps)
        return SheetRecords(
            job,
            {name: values for name, values in columns.items() if name[0] != "#"},
            layout.found | job.mapping.constants.keys(),
            gaps,
            has_unread=not all(is_empty(layout.headers[at]) for at in unread),
            is_in_question=bool(log.questions),
        )

    def _own_figures(
        self, layout: Layout, frame: Frame, columns: Columns, gaps: Columns | None
    ) -> Columns:
        """The records with each one's own fish, and without those that cannot be used."""
        job, log = self._job, self._log
        unknown = unusable(job, frame, columns, log)
        if origins := frame.cells.get(OTHER_ORIGIN):
            columns, unknown = self._wild(columns, unknown, origins)
        figures.take_differences(job, columns)
        if frame.has_parts_of_days and not job.mapping.add_up:
            job = replace(job, mapping=job.mapping.amended({"add_up": [job.table.value]}))
        if job.mapping.add_up:
            count = len(columns["source_row"])
            columns = {name: own + (gaps[name] if gaps else []) for name, own in columns.items()}
            unknown.update(range(count, len(columns["source_row"])))
            columns = added_up(job, columns, unknown, log)
        else:
            remove(columns, unknown)
        return figures.spread_over_days(job, layout, columns, log)

    def _wild(
        self, columns: Columns, unknown: set[int], origins: Sequence[Cell]
    ) -> tuple[Columns, set[int]]:
        """Leave out the fish that are not wild, in a table that has no column for their origin.

        Their records are kept in ``reading_notes`` instead. ``origins`` is empty for wild fish.
        """
        table, is_other = self._job.table, list(map(bool, origins))
        others = [index for index, other in enumerate(is_other) if other]
        counted = [
            c.name for c in table.columns if c.name in amounts_of(table) and c.kind == "integer"
        ]
        kept_too = [name for name in ("component", *amounts_of(table)) if name in columns]
        places = columns.get(table.place, [None] * len(is_other))
        fish: dict[object, float] = defaultdict(float)
        for index in others:
            own = (columns[name][index] for name in counted or amounts_of(table)[:1])
            fish[places[index]] += sum(each for each in own if isinstance(each, int | float))
        for place, total in fish.items():
            text = Message(
                "{table} also gives {fish:,.0f} hatchery, ranched or farmed fish, which are not "
                "part of the wild run.",
                table=table.name,
                fish=total,
            )
            records = {
                index: {"origin": origins[index]}
                | {name: columns[name][index] for name in kept_too}
                for index in others
                if places[index] == place
            }
            self._log.assume("assumed", text, table, columns, records, known=records)
        rows = rows_listing(columns["source_row"][index] for index in others)
        self._log.note(self._source, f"left out {rows}, whose fish are not wild.")
        remove(columns, others)
        kept = (index for index, other in enumerate(is_other) if not other)
        return columns, {new for new, old in enumerate(kept) if old in unknown}

    def _used_by_siblings(self, grid: Grid) -> set[int]:
        used = set()
        for job in self._siblings:
            with suppress(RefusalError):  # which that job will report
                matcher = HeaderMatcher(job.table, job.mapping, self._all_places)
                if header := find_header(grid, matcher, job.mapping):
                    layout = header.layout
                    used |= set(range(len(layout.headers))).difference(layout.unused)
                    used |= set(filter_positions(job, layout).values())
        return used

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

    def _check_key_is_given(self, header: Header) -> None:
        """A sheet for each river, or for each year, needs only a line that says so."""
        sheet, is_place = self._job.sheet, self._places and self._job.sheet.title in self._places
        key = self._job.table.place if is_place else "year"
        if header.layout.lacking == [key] and (is_place or YEAR.fullmatch(sheet.title)):
            name = "{sheet}" if sheet.tab else "{file}"
            fix = setting(f'constants.{key} = "{name}"')
            raise RefusalError(f"only its name gives the {key}. Add a column. {fix}", header.row)

    def _is_unlisted(self, grid: Grid, header: Header) -> bool:
        """Whether ``only_listed`` passes over the whole sheet, whatever its other columns are."""
        at, places = header.layout.shared.get(self._job.table.place), self._places
        if not (self._job.mapping.only_listed and places and header.layout.lacking) or at is None:
            return False
        rows = lines_under(self._job, grid, header)
        return not any(cells[at] in places for _, cells in rows if cells[at:])

    def _note_form(self, grid: Grid, header: Header) -> None:
        mapping, layout = self._job.mapping, header.layout
        note = partial(self._log.note, self._source)
        if grid.encoding == "cp1252" and not mapping.encoding:
            note(f"read as Windows text (cp1252). {setting('encoding', 'accents look wrong')}")
        if header.titles:
            note(f"skipped {rows_listing(row for row, _ in header.titles)} above the header.")
        if header.first_row < header.row and not mapping.header_rows:
            rows = rows_listing(range(header.first_row, header.row + 1))
            note(f"read {rows} as one header. {setting('header_row', 'that is wrong')}")
        if layout.across and not mapping.across:
            under, across = listing(sorted(layout.under)), listing(layout.across).lstrip("#")
            note(f"read as a wide table of {under}, by {across} across the top.")
