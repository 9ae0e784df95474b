"""Reading all the sheets of all the tables, places first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from bradan.core.records.intake import Batch, Columns, Intake, Source
from bradan.core.records.questions import QUESTIONS, Question
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import InputTable
from bradan.reader import plausibility, repeats, rules
from bradan.reader.files import Job
from bradan.reader.log import Log, RefusalError
from bradan.reader.marks import MARKS, questions_in
from bradan.reader.places import Places, check_names, has_ids, tell_apart
from bradan.reader.sheets import OtherSheetError, SheetRecords, read_sheet
from bradan.reader.sums import drop_subtotals
from bradan.reader.unknowns import note_gaps
from bradan.system.progress import Progress


class Reader:
    """One reading of a set of sheets.

    Args:
        tables: Those whose places may be referred to.
    """

    def __init__(self, tables: Mapping[str, InputTable], log: Log) -> None:
        self._tables, self._log = tables, log
        self._jobs: dict[str, list[Job]] = defaultdict(list)
        self._batches: dict[str, Batch] = {}
        self._sheets: dict[str, list[SheetRecords]] = defaultdict(list)
        self._places: dict[str, Places] = {}
        self._unread: set[str] = set()
        self._unreadable: set[str] = set()

    def read(self, jobs: Sequence[Job], progress: Progress) -> Intake:
        """Read and check everything, or raise `InputError` with every fault and open question."""
        log, batches = self._log, self._batches
        for job in jobs:
            self._jobs[job.sheet.name].append(job)
        ordered = sorted(jobs, key=lambda job: (self._depth(job.table), job.table.name))
        self._unread = {job.table.name for job in jobs}
        waiting: list[list[Job]] = []
        for name, its_jobs in groupby(progress(ordered, "Reading"), lambda job: job.table.name):
            waiting.append(self._read_table(its_jobs))
            self._unread.remove(name)
            # Tables that refer to each other are checked once both have been read.
            for done in [w for w in waiting if self._unread.isdisjoint(self._referred(w[0].table))]:
                self._check_table(done)
                waiting.remove(done)
        log.raise_faults()
        questions = [question.as_row() for question in self._questions()]
        log.raise_faults()
        self._learn_places(
            name
            for name, batch in batches.items()
            if batch.table.lists_places and name in self._tables
        )
        notes = list(log.assumptions(batches))
        asked = [tuple(row[name] for name in _fields(QUESTIONS)) for row in questions]
        return Intake(
            list(batches.values()),
            log.notes(),
            log.warnings(),
            [_as_batch(READING_NOTES, notes), _as_batch(QUESTIONS, asked)],
            {name: places.name_of for name, places in self._places.items()},
        )

    def _questions(self) -> Iterator[Question]:
        """The questions about records, which take the place of their marks."""
        log, batches = self._log, self._batches
        plausibility.settle_rods_above(batches)
        for name, batch in batches.items():
            log.table = name
            plausibility.question_figures(batch, log)
            yield from questions_in(batch.table, batch.columns, log)
            if found := [sheet.gaps for sheet in self._sheets[name] if sheet.gaps]:
                names = (*_fields(batch.table), MARKS)
                gaps: Columns = {key: [cell for own in found for cell in own[key]] for key in names}
                note_gaps(batch, gaps, log)
                yield from questions_in(batch.table, gaps, log)
            del batch.columns[MARKS]
        yield from plausibility.questions_of_rates(batches)
        yield from plausibility.questions_of_limits(batches)

    def _depth(self, table: InputTable, within: tuple[str, ...] = ()) -> int:
        """How long a chain of references leads from a table."""
        within = (*within, table.name)
        referred = [self._tables[name] for name in self._referred(table) if name not in within]
        return max((1 + self._depth(other, within) for other in referred), default=0)

    def _referred(self, table: InputTable) -> list[str]:
        return [
            c.references for c in table.columns if c.references and c.references in self._tables
        ]

    def _read_table(self, jobs: Iterable[Job]) -> list[Job]:
        done, passed_over = [], []
        for job in jobs:
            done.append(job)
            table, self._log.table = job.table, job.table.name
            self._learn_places(name for name in self._referred(table) if name not in self._unread)
            siblings = [other for other in self._jobs[job.sheet.name] if other is not job]
            sheet = None
            try:
                sheet = read_sheet(job, siblings, self._places, self._log)
            except OtherSheetError as reason:
                passed_over.append((job, reason))
                continue
            except RefusalError as refusal:
                self._log.fault(job.sheet.name, str(refusal), refusal.row)
            self._add(job, sheet)
        self._account_for(passed_over)
        return done

    def _add(self, job: Job, sheet: SheetRecords | None) -> None:
        table, name = job.table, job.sheet.name
        if sheet is None and (job.mapping.bad_rows == "refuse" or table.lists_places):
            self._unreadable.add(table.name)
            return
        names = (*_fields(table), MARKS)
        batch = self._batches.setdefault(table.name, Batch(table, {n: [] for n in names}, []))
        rows = len(sheet.columns["source_row"]) if sheet else 0
        if batch.sources and batch.sources[-1].name == name:  # under a second mapping
            rows += batch.sources.pop().rows
        batch.sources.append(Source(name, job.sheet.file.sha256, rows))
        if sheet:
            for column, values in sheet.columns.items():
                batch.columns[column] += values
            # Its values are now in the batch, and a million rows should not be held twice.
            self._sheets[table.name].append(replace(sheet, columns={}))

    def _account_for(self, passed_over: list[tuple[Job, OtherSheetError]]) -> None:
        """A cover page is noted. A workbook that has nothing else is at fault."""
        for job, reason in passed_over:
            batch = self._batches.get(job.table.name)
            read = [source.name for source in batch.sources] if batch else []
            if any(name.startswith(f"{job.sheet.file.name} [") for name in read):
                if reason.is_near:
                    text = f"{reason} Correct its header, or answer:"
                    self._log.ask(job.sheet.name, job.sheet.name, text, "the sheet is not read")
                else:
                    self._log.note(job.sheet.name, f"not read, because {reason}")
            elif job.table.name not in self._unreadable:
                self._log.fault(job.sheet.name, str(reason))

    def _check_table(self, jobs: list[Job]) -> None:
        table, log = jobs[0].table, self._log
        log.table = table.name
        if (batch := self._batches.get(table.name)) is None:
            return
        sheets = self._sheets[table.name]
        rules.unify_spellings(batch)
        if has_ids(table):
            tell_apart(batch, log)
        self._learn_places(self._referred(table))
        rules.resolve_places(batch, self._places, log)
        drop_subtotals(batch, log)
        if table.key:
            repeats.question_relabelled(batch, sheets)
        else:
            repeats.question_repeats(batch, sheets, log)
            repeats.question_pasted(batch, sheets)
        if table.place in table.names and (has_ids(table) or "aliases" in table.names):
            check_names(batch, log)
        rules.check(batch, sheets, log)
        if table.name not in self._unreadable:
            rules.drop_bad_rows(batch, jobs, log)
        self._places.pop(table.name, None)  # some of its rows may have gone

    def _learn_places(self, names: Iterable[str]) -> None:
        """Gather the places of some tables.

        Those of a table that could not be read stay unknown, so that its one fault is not
        buried under a fault for every row that names them.
        """
        for name in names:
            if name in self._places or name in self._unreadable:
                continue
            batch = self._batches.get(name)
            rows = batch.rows() if batch else ()
            label = batch.sources[0].name if batch and len(batch.sources) == 1 else None
            label = label.removeprefix("data/") if label else f"the table {name}"
            self._places[name] = Places(label, self._tables[name], rows)


def _fields(table: InputTable) -> tuple[str, ...]:
    return *table.names, "source_file", "source_row"


def _as_batch(table: InputTable, rows: Sequence[Sequence[object]]) -> Batch:
    columns = {name: [row[at] for row in rows] for at, name in enumerate(_fields(table))}
    return Batch(table, columns, [])
