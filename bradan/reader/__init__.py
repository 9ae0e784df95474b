"""The one reader for every input table.

Each sheet passes through four stages, a folder each:

1. `files` pairs it with a table and gives its rows, from text or from a workbook;
2. `headers` finds its header, and where the table's columns lie under it;
3. `rows` sets aside notes and totals, and converts the rest with the help of `cells`;
4. `checks` looks over the whole table, from all its files.

`one_sheet` and `all_sheets` run the stages, `findings` gathers what they have to say to the
user, and `doubts` what must also reach the advice.
"""

import datetime
import hashlib
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from bradan.core.records.intake import Intake
from bradan.core.records.questions import QUESTIONS
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.reader.all_sheets import Reader
from bradan.reader.files.discovery import Discovery, Job
from bradan.reader.files.sheets import File
from bradan.reader.findings import Findings, RefusalError
from bradan.system.progress import Progress, quietly

__all__ = ["DataFolder", "read_file"]


class DataFolder:
    """A project's files, each paired with its table, and ready to be read.

    Args:
        mappings: The project's own. Those that a plugin has ``offered`` serve for other files.
    """

    def __init__(
        self,
        folder: Path,
        tables: Mapping[str, InputTable],
        mappings: Sequence[FileMapping] = (),
        offered: Sequence[FileMapping] = (),
    ) -> None:
        # A plugin's own table of that name displaces ours.
        self._notes = tables.get(READING_NOTES.name)
        own = (READING_NOTES.name, QUESTIONS.name)
        self._tables = {name: table for name, table in tables.items() if name not in own}
        self._findings = Findings()
        self._jobs = list(Discovery(folder, self._tables, self._findings).jobs(mappings, offered))

    def digest(self) -> str:
        """A hash of all that reading depends on: the files, mappings and tables, and Bradan."""
        mappings = {id(job.mapping): job.mapping for job in self._jobs}
        written = {key: mapping.model_dump_json() for key, mapping in mappings.items()}
        parts = [
            version("bradan"),
            datetime.date.today().year,  # which decides what lies in the future
            self._findings.so_far(),
            [(replace(table, check=None), _code(table.check)) for table in self._tables.values()],
            [
                (job.sheet.name, job.sheet.file.sha256, job.table.name, written[id(job.mapping)])
                for job in self._jobs
            ],
        ]
        return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()

    def read(self, progress: Progress = quietly) -> Intake:
        """Read and check every file, once. Nothing that was loaded before has any part in it.

        Raises:
            InputError: With every fault found, each by file, row and column.
        """
        return Reader(self._tables, self._findings).read(self._jobs, progress, self._notes)


def _code(check: Callable[..., object] | None) -> bytes | str:
    """The file that defines a table's rule. Without one, text that differs in each process."""
    try:
        return hashlib.sha256(Path(inspect.getfile(check)).read_bytes()).digest() if check else ""
    except (TypeError, OSError):
        return repr(check)


def read_file(path: Path, table: InputTable) -> Intake:
    """Read a lone file of any name as one table. Names of places are taken as written."""
    findings, file = Findings(lone=True), File(path, str(path))
    try:
        sheets = [sheet for sheet in file.sheets() if not (sheet.tab and sheet.tab.hidden)]
    except RefusalError as refusal:
        findings.fault(file.name, str(refusal))
        sheets = []
    jobs = [Job(sheet, table, tentative=bool(sheet.tab)) for sheet in sheets]
    return Reader({}, findings).read(jobs, quietly, None)
