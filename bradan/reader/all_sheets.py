"""Reading all the sheets of all the tables, places first."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from bradan.core.records.intake import Batch, Intake, Source
from bradan.core.records.tables import InputTable
from bradan.reader.cells.places import Places, has_ids
from bradan.reader.checks import identities, plausibility, repeats, rules, set_aside
from bradan.reader.doubts import Doubts
from bradan.reader.files.discovery import Job
from bradan.reader.findings import Findings, RefusalError, setting
from bradan.reader.headers.matching import HeaderMatcher
from bradan.reader.one_sheet import OtherSheetError, SheetReader, SheetRecords
from bradan.system.progress import Progress


class Reader:
    """One reading of a set of sheets.

    Args:
        tables: Those whose places may be referred to.
    """

    def __init__(self, tables: Mapping[str, InputTable], findings: Findings) -> None:
        self._tables, self._findings = tables, findings
        self._doubts = Doubts()
        self._batches: dict[str, Batch] = {}
        self._sheets: dict[str, list[SheetRecords]] = defaultdict(list)
        self._places: dict[str, Places] = {}
        self._unread: set[str] = set()
        self._unreadable: set[str] = set()

    def read(self, jobs: Sequence[Job], progress: Progress, notes: InputTable | None) -> Intake:
        """Read and check everything, or raise `InputError` with every fault.

        The doubts that arise become rows of the table ``notes``.
        """
        findings, doubts, batches = self._findings, self._doubts, self._batches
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
        sheets = [sheet for its in self._sheets.values() for sheet in its]
        set_aside.report_unread(sheets, findings, doubts)
        findings.raise_faults()
        for name, batch in batches.items():
            plausibility.warn(batch, findings, doubts)
            set_aside.doubt_gaps(batch, self._sheets[name], doubts)
        plausibility.warn_of_limits(batches, findings, doubts)
        self._learn_places(
            name
            for name, batch in batches.items()
            if batch.table.lists_places and name in self._tables
        )
        return Intake(
            list(batches.values()),
            findings.notes(),
            findings.warnings(),
            doubts.as_batch(notes, batches.values()) if notes else None,
            {name: places.name_of for name, places in self._places.items()},
        )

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
        matchers: dict[int, HeaderMatcher] = {}
        for job in jobs:
            done.append(job)
            table, self._findings.table = job.table, job.table.name
            self._learn_places(name for name in self._referred(table) if name not in self._unread)
            if id(job.mapping) not in matchers:
                matchers[id(job.mapping)] = HeaderMatcher(table, job.mapping, self._places)
            reader, sheet = SheetReader(job, self._places, self._findings, self._doubts), None
            try:
                sheet = reader.read(matchers[id(job.mapping)])
            except OtherSheetError as reason:
                passed_over.append((job, reason))
                continue
            except RefusalError as refusal:
                self._findings.fault(job.sheet.name, str(refusal), refusal.row)
            self._add(job, sheet)
        self._account_for(passed_over)
        return done

    def _add(self, job: Job, sheet: SheetRecords | None) -> None:
        table, name = job.table, job.sheet.name
        if sheet is None and (job.mapping.bad_rows == "refuse" or table.lists_places):
            self._unreadable.add(table.name)
            return
        names = (*table.names, "source_file", "source_row")
        batch = self._batches.setdefault(table.name, Batch(table, {n: [] for n in names}, []))
        rows = len(sheet.columns["source_row"]) if sheet else 0
        if batch.sources and batch.sources[-1].name == name:  # under a second mapping
            rows += batch.sources.pop().rows
        batch.sources.append(Source(name, job.sheet.file.sha256, rows))
        if sheet:
            for column, values in sheet.columns.items():
                batch.columns[column] += values
            # Its values are now in the batch, and a million rows should not be held twice.
            is_doubted = any(each.likeness for each in sheet.unread.values())
            self._sheets[table.name].append(sheet if is_doubted else replace(sheet, columns={}))

    def _account_for(self, passed_over: list[tuple[Job, OtherSheetError]]) -> None:
        """A cover page is noted. A workbook that has nothing else is at fault."""
        for job, reason in passed_over:
            batch = self._batches.get(job.table.name)
            read = [source.name for source in batch.sources] if batch else []
            if any(name.startswith(f"{job.sheet.file.name} [") for name in read):
                if reason.is_near:
                    fix = setting(f'sheet = "{job.sheet.title}" and skip = true', "that is right")
                    self._findings.warn(job.sheet.name, f"not read, because {reason} {fix}")
                else:
                    self._findings.note(job.sheet.name, f"not read, because {reason}")
            elif job.table.name not in self._unreadable:
                self._findings.fault(job.sheet.name, str(reason))

    def _check_table(self, jobs: list[Job]) -> None:
        table, findings, doubts = jobs[0].table, self._findings, self._doubts
        findings.table = table.name
        if (batch := self._batches.get(table.name)) is None:
            return
        sheets = self._sheets[table.name]
        rules.unify_spellings(batch)
        if has_ids(table):
            identities.tell_apart(batch, findings)
        self._learn_places(self._referred(table))
        rules.resolve_places(batch, self._places, findings)
        set_aside.drop_subtotals(batch, findings, doubts)
        if table.key:
            repeats.doubt_relabelled(batch, sheets, findings, doubts)
        else:
            repeats.drop_repeats(batch, sheets, findings, doubts)
            repeats.doubt_pasted(batch, sheets, findings, doubts)
        if table.place in table.names and (has_ids(table) or "aliases" in table.names):
            identities.check(batch, findings)
        rules.check(batch, sheets, findings)
        if table.name not in self._unreadable:
            set_aside.drop_bad_rows(batch, jobs, findings, doubts)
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
