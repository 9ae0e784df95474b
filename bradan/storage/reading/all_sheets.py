"""Reading all the sources of all the tables, places first."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import groupby

from bradan.core.progress import Progress
from bradan.core.records.tables import InputTable, Row
from bradan.storage.intake import Batch, Intake, Source
from bradan.storage.reading.cells.places import Places
from bradan.storage.reading.checks import plausibility, rules
from bradan.storage.reading.files.discovery import Job
from bradan.storage.reading.findings import Findings, RefusalError
from bradan.storage.reading.one_sheet import OtherSheetError, read_sheet

Stored = Callable[[str], Sequence[Row]]


class Reader:
    """One reading of a set of sheets. ``tables`` holds those whose places may be referred to."""

    def __init__(
        self, tables: Mapping[str, InputTable], stored: Stored, findings: Findings
    ) -> None:
        self._tables, self._stored, self._findings = tables, stored, findings
        self._batches: dict[str, Batch] = {}
        self._places: dict[str, Places] = {}
        self._unreadable: set[str] = set()

    def read(self, jobs: Sequence[Job], progress: Progress) -> Intake:
        """Read and check everything, or raise `InputError` with every fault."""
        ordered = sorted(jobs, key=lambda job: (self._depth(job.table), job.table.name))
        for _, its_jobs in groupby(progress(ordered, "Reading"), lambda job: job.table.name):
            passed_over: list[tuple[Job, str]] = []
            for job in its_jobs:
                self._learn_places(job.table, own=False)
                try:
                    self._add(job)
                except OtherSheetError as reason:
                    passed_over.append((job, str(reason)))
            self._account_for(passed_over)
            if batch := self._batches.get(job.table.name):
                rules.unify_spellings(batch)
        for batch in self._batches.values():
            self._learn_places(batch.table, own=True)
            rules.resolve_places(batch, self._places, self._findings)
            rules.check(batch, self._findings)
        self._findings.raise_faults()
        for batch in self._batches.values():
            plausibility.warn(batch, partial(self._elsewhere, batch.table.name), self._findings)
        return Intake(list(self._batches.values()), self._findings.notes, self._findings.warnings)

    def _depth(self, table: InputTable, within: tuple[str, ...] = ()) -> int:
        """How long a chain of references leads from a table."""
        within = (*within, table.name)
        referred = [self._tables[name] for name in self._referred(table) if name not in within]
        return max((1 + self._depth(other, within) for other in referred), default=0)

    def _referred(self, table: InputTable) -> list[str]:
        return [
            c.references for c in table.columns if c.references and c.references in self._tables
        ]

    def _add(self, job: Job) -> None:
        name = job.sheet.name
        try:
            columns = read_sheet(job, self._places, self._findings)
        except OtherSheetError:
            raise
        except RefusalError as refusal:
            self._findings.fault(name, str(refusal), refusal.row)
            columns = None
        if columns is None:
            self._unreadable.add(job.table.name)
            return
        batch = self._batches.setdefault(job.table.name, Batch(job.table, {}, []))
        rows = len(columns["source_row"])
        if batch.sources and batch.sources[-1].name == name:  # under a second mapping
            rows += batch.sources.pop().rows
        batch.sources.append(Source(name, job.sheet.file.sha256, rows))
        for column, values in columns.items():
            batch.columns.setdefault(column, []).extend(values)

    def _account_for(self, passed_over: list[tuple[Job, str]]) -> None:
        """A cover page is noted. A workbook that has nothing else is at fault."""
        for job, reason in passed_over:
            batch = self._batches.get(job.table.name)
            read = [source.name for source in batch.sources] if batch else []
            if any(name.startswith(f"{job.sheet.file.name} [") for name in read):
                self._findings.note(job.sheet.name, f"not read, because {reason}")
            elif job.table.name not in self._unreadable:
                self._findings.fault(job.sheet.name, reason)

    def _learn_places(self, table: InputTable, *, own: bool) -> None:
        """Gather the places that a table refers to.

        Those of a table that could not be read stay unknown, so that its one fault is not
        buried under a fault for every row that names them.
        """
        for name in self._referred(table):
            if name in self._places or name in self._unreadable or (name == table.name and not own):
                continue
            batch, column = self._batches.get(name), self._tables[name].place
            rows = [*(rules.rows_of(batch) if batch else ()), *self._elsewhere(name)]
            named = ((getattr(row, column), getattr(row, "aliases", None)) for row in rows)
            label = batch.sources[0].name if batch and len(batch.sources) == 1 else None
            self._places[name] = Places(
                label.removeprefix("data/") if label else f"the table {name}",
                ((n, a if isinstance(a, str) else None) for n, a in named if isinstance(n, str)),
            )

    def _elsewhere(self, table: str) -> list[Row]:
        """The stored rows that this reading will not replace."""
        batch = self._batches.get(table)
        at_hand = {source.name for source in batch.sources} if batch else set()
        return [row for row in self._stored(table) if row.source_file not in at_hand]
