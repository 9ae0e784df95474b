"""The one reader for every input table.

A source passes through these modules in turn:

- `discovery` pairs each file or sheet with a table;
- `sheets` gives its rows, from text (`decoding`, `delimited`) or a workbook (`workbooks`);
- `heading` finds the header, which `surveyor` and `wide` turn into a `layout`;
- `rows` sets aside notes and totals, and `frames` turns the rest into long columns;
- `values` converts the cells, with `numbers`, `dates` and `units`;
- `checks` and `plausibility` look over the whole table, which `batches` has put together.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

from bradan.core.progress import Progress, quietly
from bradan.core.records.tables import InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.storage.intake import Intake
from bradan.storage.reading.batches import Reader, Stored
from bradan.storage.reading.checks import rows_of
from bradan.storage.reading.discovery import Discovery, Job
from bradan.storage.reading.findings import Findings, RefusalError
from bradan.storage.reading.sheets import File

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
