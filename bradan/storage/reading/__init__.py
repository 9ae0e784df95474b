"""The one reader for every input table.

Each sheet passes through four stages, a folder each:

1. `files` pairs it with a table and gives its rows, from text or from a workbook;
2. `headers` finds its header, and where the table's columns lie under it;
3. `rows` sets aside notes and totals, and converts the rest with the help of `cells`;
4. `checks` looks over the whole table, from all its files.

`one_sheet` and `all_sheets` run the stages, `findings` gathers what they have to say to the
user, and `doubts` what must also reach the advice.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from bradan.core.progress import Progress, quietly
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import InputTable, Row
from bradan.core.settings.mapping import FileMapping
from bradan.storage.intake import Batch, Intake
from bradan.storage.reading.all_sheets import Reader, Stored
from bradan.storage.reading.files.discovery import Discovery, Job
from bradan.storage.reading.files.sheets import File
from bradan.storage.reading.findings import Findings, RefusalError

__all__ = ["read_data", "read_file", "rows_of"]


def read_data(
    folder: Path,
    tables: Mapping[str, InputTable],
    mappings: Sequence[FileMapping] = (),
    stored: Stored = lambda _: (),
    progress: Progress = quietly,
    *,
    offered: Sequence[FileMapping] = (),
    prune: bool = False,
) -> Intake:
    """Read a project's data folder.

    Args:
        mappings: The project's own. Those that a plugin has ``offered`` serve for other files.
        stored: Gives the rows that a table holds already.
        prune: The stored rows of absent files are about to be withdrawn.

    Raises:
        InputError: With every fault found, each by file, row and column.
    """
    findings = Findings()
    # A plugin's own table of that name displaces ours.
    notes = tables.get(f"bradan_{READING_NOTES.name}") or tables.get(READING_NOTES.name)
    supplied = {name: table for name, table in tables.items() if table is not notes}
    jobs = list(Discovery(folder, supplied, findings).jobs(mappings, offered))
    return Reader(supplied, stored, findings, prune=prune).read(jobs, progress, notes)


def read_file(path: Path, table: InputTable) -> Intake:
    """Read a lone file of any name as one table. Names of places are taken as written."""
    findings, file = Findings(lone=True), File(path, str(path))
    try:
        sheets = [sheet for sheet in file.sheets() if not (sheet.tab and sheet.tab.hidden)]
    except RefusalError as refusal:
        findings.fault(file.name, str(refusal))
        sheets = []
    jobs = [Job(sheet, table, tentative=bool(sheet.tab)) for sheet in sheets]
    return Reader({}, lambda _: (), findings).read(jobs, quietly, None)


def rows_of(batch: Batch) -> Iterator[Row]:
    """A batch's records as its table's rows."""
    return batch.rows()
