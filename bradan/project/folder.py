"""A project's folder: its settings, plugins, files and database, as they are now."""

from __future__ import annotations

import codecs
import os
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bradan.core.engine.caution import OpenQuestion
from bradan.core.engine.engine import Engine
from bradan.core.engine.plan import tables_for
from bradan.core.methods.kinds import Procedure
from bradan.core.records.questions import Edit
from bradan.core.records.records import Records
from bradan.core.records.tables import InputTable
from bradan.core.registry.registry import Registry
from bradan.core.results.run import Run
from bradan.core.settings.config import FILE_NAME, Config
from bradan.storage import connection
from bradan.storage.backup import back_up
from bradan.storage.database import Database
from bradan.storage.fits import StoredFits
from bradan.storage.inputs import Revision, newest_revision, records_at
from bradan.storage.loading import LoadReport, repeated, store
from bradan.storage.runs import RunSummary, list_runs, read_run
from bradan.system.errors import BradanError, InputError
from bradan.system.locks import turn
from bradan.system.progress import Progress, busy, quietly

if TYPE_CHECKING:
    from bradan.reader import DataFolder


class ProjectFolder:
    """The part of `Project` that reads the folder. The project's jobs are functions on it.

    It stays warm: the plugins, the records, their questions and the run that was last asked for
    are kept, and are read again only when the folder has changed.

    Attributes:
        on_load: Is told of each load that is made because the files have changed.
        fresh_runs: The runs that were made here, and so by the very code that is now loaded.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] = ".",
        *,
        plugins: Iterable[object] = (),
        progress: Progress = quietly,
    ) -> None:
        self.folder, self.progress, self._plugins = Path(folder), progress, tuple(plugins)
        self.database = Database(self.folder / connection.FILE_NAME)
        self.fresh_runs: set[int] = set()
        self.on_load: Callable[[LoadReport], None] = _pass_on_warnings
        self._kept_revision: tuple[object, Revision] | None = None
        self._kept_records: tuple[Revision, Records] | None = None
        self._kept_questions: tuple[object, list[OpenQuestion]] | None = None
        self._kept_run: tuple[RunSummary | None, Run] | None = None
        if not (self.folder / FILE_NAME).is_file():
            raise BradanError(
                f"{self.folder.resolve()} is not a project: it has no {FILE_NAME}. Name "
                'one with "bradan -C DIR", make one with "bradan init DIR", or try "bradan demo".'
            )

    # Settings and plugins

    @property
    def config(self) -> Config:
        """The settings, as ``bradan.toml`` has them now."""
        config = Config.parse(self.settings_text())
        if config.what_if:
            fault = "official advice rests on the files. Use --with or --without for a what-if."
            raise InputError([f"{FILE_NAME}, what_if: {fault}"])
        return config

    def settings_text(self) -> str:
        """The text of ``bradan.toml``. Windows programs may have saved it as UTF-16."""
        content = (self.folder / FILE_NAME).read_bytes()
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            return content.decode("utf-16" if is_utf16 else "utf-8-sig")
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            fault = f"{FILE_NAME}, line {line}: this is not UTF-8 text. Save it as UTF-8."
            raise InputError([fault]) from None

    @cached_property
    def registry(self) -> Registry:
        """The installed plugins and the project's own, whose code runs on first use."""
        with turn("importing plugins"):
            return Registry.discover(self.folder / "plugins", plugins=self._plugins)

    @property
    def plugin_faults(self) -> list[str]:
        """Each plugin that could not be loaded, with the cause."""
        return list(map(str, self.registry.faults))

    @property
    def tables(self) -> Mapping[str, InputTable]:
        """The input tables, as the project's procedure reads them."""
        procedure = self.registry.methods.get(self.config.procedure)
        if procedure and issubclass(procedure, Procedure):
            return tables_for(procedure, self.registry)
        return self.registry.tables

    def engine(self, changes: Mapping[str, Any] | None = None) -> Engine:
        """An engine with the project's settings, plugins and newest fits."""
        return self.engine_for(self.config.changed(changes or {}))

    def engine_for(
        self, config: Config, procedure: str | None = None, fits: Mapping[str, int] | None = None
    ) -> Engine:
        """An engine with the project's plugins, but other settings, and by default newest fits."""
        engine = Engine(config, plugins=self.registry, fits=StoredFits(self.database, fits))
        return engine.changed(procedure=procedure) if procedure else engine

    # Files and records

    def data_folder(self, answers: Mapping[str, str] | None = None) -> DataFolder:
        """The project's files as they are now, to be read with its own answers or with others."""
        from bradan.reader import DataFolder  # Reading files takes many modules.

        config = self.config
        offered = self.registry.file_mappings.get(config.procedure, ())
        answers = config.answers if answers is None else answers
        return DataFolder(self.folder / "data", self.tables, config.files, offered, answers)

    def load(self, *, check: bool = False, prune: bool = False) -> LoadReport:
        """Read ``data/`` and store what is new as a revision. Any fault leaves all as it was.

        Args:
            check: Only say what would change.
            prune: Has no effect, since every load withdraws the rows of files that have gone.

        Raises:
            InputError: With every fault in the files.
        """
        with job():
            files = self.data_folder()
            if not check:
                return repeated(self.database, files.digest()) or self._store(files, self.database)
            with tempfile.TemporaryDirectory() as scratch:
                trial = Database(Path(scratch) / self.database.path.name)
                if self.database.exists():
                    back_up(self.database.require(), trial.path)
                return self._store(files, trial)

    def revision(self) -> Revision:
        """The load of today's files, which is made now if they have changed since the last.

        Raises:
            BradanError: The files have faults, or no rows.
        """
        files = self.data_folder()
        digest, state = files.digest(), self._database_state()
        if self._kept_revision and self._kept_revision[0] == (digest, state):
            return self._kept_revision[1]
        if not repeated(self.database, digest):
            self.on_load(self._store(files, self.database))
        revision = newest_revision(self.database)
        if not revision.inputs:
            raise BradanError(f"No data are loaded. Fill in the tables in {self.folder / 'data'}.")
        if state:
            self._kept_revision = (digest, state), revision
        return revision

    def _database_state(self) -> tuple[int, ...]:
        """Differs after every write, since each puts a new file in the database's place."""
        if not self.database.exists():
            return ()
        status = self.database.path.stat()
        return status.st_ino, status.st_mtime_ns, status.st_size

    def records(self) -> Records:
        """The records of today's files, to give to an engine."""
        return self.records_at(self.revision())

    def records_at(self, revision: Revision) -> Records:
        """The records as they stood after a load."""
        kept = self._kept_records
        if kept is None or kept[0] != revision:
            records = records_at(self.database, revision, self.registry.tables)
            kept = self._kept_records = revision, records
        return kept[1]

    def record_questions(self) -> list[OpenQuestion]:
        """The open questions about today's records, each with the reading that advice follows."""
        records = self.records()
        state = records, self.settings_text(), self._database_state()
        kept = self._kept_questions
        if kept is None or kept[0] != state:
            kept = self._kept_questions = state, self.engine().questions(records)
        return list(kept[1])

    def _store(self, files: DataFolder, database: Database) -> LoadReport:
        digest = files.digest()  # Reading adds to the findings that it covers.
        intake = files.read(self.progress)
        self._kept_records = None  # A row may have moved, though no value has changed.
        with busy(self.progress, "Storing the records"):
            faults = self.plugin_faults
            return store(database, intake, self.tables, digest=digest, broken_plugins=faults)

    # Stored runs

    def runs(self) -> list[RunSummary]:
        """Every stored run, oldest first, without its results."""
        return list_runs(self.database)

    def official_runs(self, procedure: str | None = None) -> list[RunSummary]:
        """The runs that are not what-ifs, oldest first, of one procedure or of all."""
        official = [run for run in self.runs() if run.scenario is None]
        return [run for run in official if procedure in (None, run.procedure)]

    def get_run(self, run: Run | int | None = None) -> Run:
        """A stored run, with all its results."""
        if isinstance(run, Run):
            return run
        with busy(self.progress, "Reading the run"), self.database.held():
            number = self._newest_official() if run is None else run
            summary = next((each for each in self.runs() if each.id == number), None)
            kept = self._kept_run
            if kept is None or kept[0] != summary:
                kept = self._kept_run = summary, _as_assessed(read_run(self.database, number))
        return kept[1]

    def _newest_official(self) -> int:
        """The newest official run, of the project's own procedure if it has any."""
        official, own = self.official_runs(), self.config.procedure
        if not official:
            raise BradanError('There is no advice yet. Run "bradan run" or "bradan assess".')
        return max(official, key=lambda each: (each.procedure == own, each.id)).id


def job() -> AbstractContextManager[None]:
    """One long job at a time in a process, since plugins and Matplotlib keep global state."""
    return turn("a project's job")


def _as_assessed(run: Run) -> Run:
    """A stored what-if has the project's records, and its changes to them among its settings."""
    edits = [Edit(*edit) for edit in run.config.get("what_if", ())]
    return replace(run, records=run.records.edited(edits)) if edits else run


def _pass_on_warnings(report: LoadReport) -> None:
    for text in report.warnings:
        warnings.warn(text, stacklevel=2)
