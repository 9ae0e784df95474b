"""The one reader for every input table.

Each sheet passes through four stages, a folder each:

1. `files` pairs it with a table and gives its rows, from text or from a workbook;
2. `headers` finds its header, and where the table's columns lie under it;
3. `rows` sets aside notes and totals, and converts the rest with the help of `cells`;
4. `checks` looks over the whole table, from all its files.

`one_sheet` and `all_sheets` run the stages, and `findings` gathers what they have to say.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

from bradan.core.progress import Progress, quietly
from bradan.core.records.tables import InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.storage.intake import Intake
from bradan.storage.reading.all_sheets import Reader, Stored
from bradan.storage.reading.checks.rules import rows_of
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
) -> Intake:
    """Read a project's data folder. ``stored`` gives the rows that a table holds already.

    Raises:
        InputError: With every fault found, each by file, row and column.
    """
    findings = Findings()
    jobs = list(Discovery(folder, tables, findings).jobs(mappings))
    return Reader(tables, stored, findings).read(jobs, progress)


def read_file(path: Path, table: InputTable) -> Intake:
    """Read a lone file of any name as one table. Names of places are taken as written."""
    findings, file = Findings(lone=True), File(path, str(path))
    try:
        sheets = [sheet for sheet in file.sheets() if not (sheet.tab and sheet.tab.hidden)]
    except RefusalError as refusal:
        findings.fault(file.name, str(refusal))
        sheets = []
    jobs = [Job(sheet, table, tentative=bool(sheet.tab)) for sheet in sheets]
    return Reader({}, lambda _: (), findings).read(jobs, quietly)
