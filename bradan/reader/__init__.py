"""The one reader for every input table.

A sheet goes through these modules, in this order:

1. `files` pairs it with a table, and `text_files` or `workbooks` gives its cells;
2. `headers` finds its header, and `layouts` where the table's columns lie under it;
3. `rows` tells its records from its totals and labels, `frames` puts them in the table's shape,
   and `conversion` turns their cells into values;
4. `meaning` asks about all that was not used, and `totals` checks the sheet's own totals;
5. `unknowns`, `figures` and `sums` leave each record with its own fish;
6. `rules`, `repeats` and `plausibility` look over the whole table, from all its files.

`sheets` and `tables` run those steps. `log` gathers faults, notes and the questions about files,
which stop the load. `marks` carries the questions about records, which are stored.
"""

import datetime
import hashlib
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from bradan.core.records.intake import Intake
from bradan.core.records.questions import QUESTIONS
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.reader.files import Discovery, File, Job
from bradan.reader.log import Log, RefusalError
from bradan.reader.tables import Reader
from bradan.system.progress import Progress, quietly

__all__ = ["DataFolder", "read_file"]


class DataFolder:
    """A project's files, each paired with its table, and ready to be read.

    Args:
        mappings: The project's own. Those that a plugin has ``offered`` serve for other files.
        answers: The project's answers, by the id of their question. Those about files are applied.
    """

    def __init__(
        self,
        folder: Path,
        tables: Mapping[str, InputTable],
        mappings: Sequence[FileMapping] = (),
        offered: Sequence[FileMapping] = (),
        answers: Mapping[str, str] | None = None,
    ) -> None:
        own = (READING_NOTES.name, QUESTIONS.name)
        self._tables = {name: table for name, table in tables.items() if name not in own}
        self._log = Log(answers)
        self.jobs = list(Discovery(folder, self._tables, self._log).jobs(mappings, offered))

    def digest(self) -> str:
        """A hash of all that reading depends on: files, mappings, answers, tables and Bradan."""
        mappings = {id(job.mapping): job.mapping for job in self.jobs}
        written = {key: mapping.model_dump_json() for key, mapping in mappings.items()}
        parts = [
            version("bradan"),
            datetime.date.today().year,  # which decides what lies in the future
            self._log.so_far(),
            [(replace(table, check=None), _code(table.check)) for table in self._tables.values()],
            [
                (job.sheet.name, job.sheet.file.sha256, job.table.name, written[id(job.mapping)])
                for job in self.jobs
            ],
        ]
        return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()

    def read(self, progress: Progress = quietly) -> Intake:
        """Read and check every file, once. Nothing that was loaded before has any part in it.

        Raises:
            InputError: With every fault found, each by file, row and column.
            OpenQuestionsError: With those, if there are also questions about what files mean.
        """
        return Reader(self._tables, self._log).read(self.jobs, progress)


def _code(check: Callable[..., object] | None) -> bytes | str:
    """The file that defines a table's rule. Without one, text that differs in each process."""
    if isinstance(check, partial):
        check = check.func
    try:
        return hashlib.sha256(Path(inspect.getfile(check)).read_bytes()).digest() if check else ""
    except (TypeError, OSError):
        return repr(check)


def read_file(path: Path, table: InputTable) -> Intake:
    """Read a lone file of any name as one table. Names of places are taken as written."""
    log, file = Log(lone=True), File(path, str(path))
    try:
        sheets = [sheet for sheet in file.sheets() if not (sheet.tab and sheet.tab.hidden)]
    except RefusalError as refusal:
        log.fault(file.name, str(refusal))
        sheets = []
    mapping = FileMapping(file="*", table=table.name)
    jobs = [Job(sheet, table, mapping, tentative=bool(sheet.tab)) for sheet in sheets]
    return Reader({}, log).read(jobs, quietly)
