"""The open project, and what the pages have read from it.

All that is kept here is made again when the files that it came from change, whoever changes them.
No file is held open between requests.
"""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from bradan.core.engine.caution import OpenQuestion
from bradan.core.engine.plan import Plan
from bradan.core.records.records import Records
from bradan.core.results.run import Run
from bradan.core.settings.config import FILE_NAME, Look
from bradan.project.inspecting import Inspection, inspect, questions_on_records
from bradan.project.project import Project
from bradan.project.staleness import outdated, revised
from bradan.reader.excerpts import Excerpt
from bradan.reports.committee import FOLDER as TEXT
from bradan.reports.layout import language_of
from bradan.storage.connection import FILE_NAME as DATABASE
from bradan.storage.inputs import newest_revision
from bradan.storage.runs import RunSummary
from bradan.system.errors import BradanError
from bradan.words.catalogues import PROJECT_FOLDER as LANGUAGES
from bradan.words.language import Language
from bradan.words.messages import Message
from bradan.workbench.jobs import Jobs

T = TypeVar("T")


class Notice(NamedTuple):
    """Something to tell the user once, on the next page."""

    text: str
    is_warning: bool = False


class Bench:
    """One user's work on one folder, which may have no project yet.

    Attributes:
        language_code: The language that the user has picked, in place of the project's.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.jobs = Jobs()
        self.language_code: str | None = None
        self._project: Project | None = None
        self._notices: list[Notice] = []
        self._kept: dict[str, tuple[Hashable, Any]] = {}
        self._elsewhere: Iterable[Path] = ()

    @property
    def has_project(self) -> bool:
        """Whether the folder is a project's."""
        return (self.folder / FILE_NAME).is_file()

    @property
    def project(self) -> Project:
        """The project, which stays warm."""
        if self._project is None or self._project.folder != self.folder:
            self._project = Project(self.folder, progress=self.jobs.progress)
            self._project.on_load = lambda report: None  # The page of records shows each load.
        return self._project

    # Telling the user

    def tell(self, text: str, *, is_warning: bool = False) -> None:
        """Leave a notice for the next page."""
        self._notices.append(Notice(text, is_warning))

    def take_notices(self) -> list[Notice]:
        """The notices that no page has shown yet."""
        notices, self._notices = self._notices, []
        return list(dict.fromkeys(notices))

    def look(self) -> Look:
        """The project's colour and language, or the usual ones if its settings have faults."""
        with suppress(BradanError, OSError):
            return self.kept("look", self._stamp(FILE_NAME), lambda: self.project.config.report)
        return Look()

    def language(self) -> Language:
        """The language of the pages, with the catalogues of the project and its plugins."""

        def make() -> Language:
            with suppress(BradanError):
                registry = self.project.registry
                return language_of(self.language_code, self.look(), registry, self.folder)
            return Language.named(self.language_code or "en", required=False)

        return self.kept("language", (self.language_code, self._stamp(FILE_NAME, LANGUAGES)), make)

    # Noticing changes

    def inputs_stamp(self) -> str:
        """Changes whenever the data or the settings do."""
        return self._stamp(FILE_NAME, "data", *self._elsewhere)

    def wording_stamp(self) -> str:
        """Changes whenever a report of the same run would be worded otherwise."""
        return f"{self._stamp(FILE_NAME, TEXT, LANGUAGES)} {self.language_code}"

    def database_stamp(self) -> str:
        """Changes whenever anything is stored."""
        return self._stamp(DATABASE)

    def _stamp(self, *names: str | Path) -> str:
        """A hash of the size and time of some files, and of all the files in some folders."""
        paths = (self.folder / name for name in names)
        return hashlib.sha256(repr(list(_states(paths))).encode()).hexdigest()[:16]

    def kept(self, name: str, key: Hashable, make: Callable[[], T]) -> T:
        """What ``make`` gives. It is not asked again until the key changes."""
        kept = self._kept.get(name)
        if kept is None or kept[0] != key:
            kept = self._kept[name] = key, make()
        value: T = kept[1]
        return value

    def forget(self) -> None:
        """Have everything read again."""
        self._kept = {}

    # What the pages show

    def inspection(self) -> Inspection:
        """The files as they are now."""
        found = self._from_files("inspection", Message("Reading the files"), inspect)
        self._elsewhere = found.elsewhere
        return found

    def questions(self) -> Sequence[tuple[OpenQuestion, Excerpt | None]]:
        """The open questions: about the files if those stop the load, or else about records."""
        found = self.inspection()
        is_waiting = self.jobs.is_busy_elsewhere and "questions" not in self._kept
        if found.is_stopped or not found.rows or is_waiting:
            return found.questions
        return self._from_files("questions", Message("Checking the records"), questions_on_records)

    def _from_files(self, name: str, title: str, read: Callable[[Project], T]) -> T:
        """The result of a job on today's files. Sooner than wait for another job, its last one."""

        def make() -> T:
            with self.jobs.running(title):
                return read(self.project)

        is_waiting = self.jobs.is_busy_elsewhere and name in self._kept
        return self.kept(name, self._kept[name][0] if is_waiting else self.inputs_stamp(), make)

    def plan(self) -> Plan:
        """The methods and their settings."""
        return self.kept("plan", self._stamp(FILE_NAME), lambda: self.project.engine().plan)

    def records(self) -> Records:
        """The records that were last loaded."""
        project = self.project

        def make() -> Records:
            return project.records_at(newest_revision(project.database))

        return self.kept("records", self.database_stamp(), make)

    def runs(self) -> list[RunSummary]:
        """Every stored run, oldest first."""
        return self.kept("runs", self.database_stamp(), self.project.runs)

    def advice(self) -> Run | None:
        """The newest official run, if there is one."""
        official = tuple(run for run in self.runs() if run.scenario is None)
        if not official:
            return None
        return self.kept("advice", (official, self._stamp(FILE_NAME)), self.project.get_run)

    def changes_since(self, run: Run) -> list[str]:
        """What a run no longer matches: the data, the settings or the methods."""
        self.inspection()
        key = run.id, self.database_stamp(), self._stamp(FILE_NAME)
        project = self.project
        return self.kept("changes", key, lambda: [*revised(project, run), *outdated(project, run)])


def _states(paths: Iterable[Path]) -> Iterator[tuple[str, int, int]]:
    """Hidden files, and the marks that Excel leaves beside an open one, do not count."""
    for path in paths:
        with suppress(OSError):  # It is not there, or has just gone.
            if path.is_dir():
                yield from _states(sorted(path.glob("[!.~]*")))
            else:
                status = path.stat()
                yield str(path), status.st_mtime_ns, status.st_size
