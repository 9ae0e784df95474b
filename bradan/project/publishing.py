"""Writing reports into ``reports/``, and keeping those of a final run in ``published/``.

Making a run final changes both those files and the database. The files are swapped first, and the
mark in the database then decides: the swap is kept if the run is final, and undone if it is not.

A season's reports always agree, because writing one of them also writes again any other that came
from another run or another wording.
"""

import hashlib
import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bradan.core.results.run import Run
from bradan.project.folder import ProjectFolder
from bradan.project.reporting import document_of, sources_of
from bradan.project.staleness import staleness
from bradan.reports import BRIEF_FORMATS, FORMATS
from bradan.reports.editions import Edition, Editions, Sources, as_copy, read_copy, reused_text
from bradan.reports.folder import JOURNAL, Origin, ReportFolder
from bradan.reports.scope import Scope
from bradan.reports.wording import slug
from bradan.storage.runs import RunSummary
from bradan.system.errors import BradanError, suggestion
from bradan.system.files import Swap, explained
from bradan.words.catalogues import tag
from bradan.words.english import listing

LOCK = ".reports.lock"


@contextmanager
def sole_writer(project: ProjectFolder) -> Iterator[None]:
    """A block in which no other process or thread writes reports. It waits for any that does."""
    from filelock import FileLock  # It is slow to import, and most commands do not need it.

    with ExitStack() as held:
        with explained(project.folder / "reports"):
            held.enter_context(FileLock(project.folder / LOCK))
        _end_swap(project)
        try:
            yield
        finally:
            _end_swap(project)
        for tables in (project.folder / "reports").glob("*-tables"):
            with suppress(OSError):  # Only a folder whose tables have all been taken away goes.
                tables.rmdir()


def recover(project: ProjectFolder) -> None:
    """Keep or undo the swap of a command that was killed, if there is one."""
    if (project.folder / JOURNAL).exists():
        with sole_writer(project):
            pass


def once_final(run: Run | RunSummary) -> str:
    """The label of a swap that is to be kept only if this run is made final."""
    return f"finalise run {run.id}"


def _end_swap(project: ProjectFolder) -> None:
    if not (project.folder / JOURNAL).exists():
        return
    swap = Swap.left_in(project.folder / JOURNAL)
    runs = project.runs() if swap.label else []
    if any(run.final and swap.label == once_final(run) for run in runs):
        swap.keep()
    else:
        swap.undo()


class Request(NamedTuple):
    """The part of a run to report on, the language if not the project's, and whether in brief."""

    district: str | None = None
    river: str | None = None
    language: str | None = None
    brief: bool = False

    @property
    def kind(self) -> str:
        """The word that the names of its files begin with."""
        return "brief" if self.brief else "advice"

    @property
    def formats(self) -> Sequence[str]:
        """The formats that it can be written in."""
        return BRIEF_FORMATS if self.brief else FORMATS


_WHOLE = (Request(), Request(brief=True))


class Name(NamedTuple):
    """The name of a report's files.

    Attributes:
        topic: Tells reports apart even where their names would be spelt alike.
        is_aside: It has left the plain name to a final run or a later one.
    """

    stem: str
    topic: str
    is_aside: bool


def name_of(
    run: Run,
    scope: Scope | None,
    request: Request,
    procedure: str,
    official: Sequence[RunSummary],
    folder: ReportFolder,
) -> Name:
    """``advice-YEAR`` or ``brief-YEAR``, with suffixes for all but the whole, standing advice.

    ``procedure`` is the project's own, and ``official`` are its runs that are not what-ifs.
    """
    parts, language = [f"{request.kind}-{run.year}"], request.language
    if run.procedure != procedure:
        parts.append(slug(run.procedure))
    if run.scenario is not None:
        parts += ["what-if", slug(run.scenario)]
    if scope:
        parts.append(slug(scope.name))
        alike = sorted({each.river for each in run.advice if slug(each.river) == parts[-1]})
        if scope.name in alike[1:]:
            parts.append(str(alike.index(scope.name) + 1))
    standing = standing_of(run, procedure, official)
    parts += [each for each in (standing, language and tag(language)) if each]
    settings = run.scenario and {key: run.config[key] for key in run.config if key != "report"}
    about = [run.scenario, settings, scope and scope.name, standing, language and tag(language)]
    topic = hashlib.sha256(json.dumps(about, sort_keys=True, default=str).encode()).hexdigest()[:16]
    return Name(folder.unused("-".join(parts), topic), topic, bool(standing))


def standing_of(run: Run, procedure: str, official: Sequence[RunSummary]) -> str:
    """What marks the names of a run's reports: nothing, ``draft`` or ``run-N``.

    The plain name goes to the season's newest final run, or else to its newest draft. ``draft``
    marks the newest draft after a final run, and ``run-N`` any run that has been superseded.
    """
    if run.scenario is not None:
        return ""
    season = [each for each in official if each.year == run.year]
    own = [each for each in season if each.procedure == run.procedure]
    if any(each.id > run.id and (each.final or not run.final) for each in own):
        return f"run-{run.id}"
    # The plain name may have gone to another procedure, before the project changed to this one.
    rivals = season if run.procedure == procedure else own
    return "draft" if not run.final and any(each.final for each in rivals) else ""


def report(
    project: ProjectFolder, run: Run, formats: Sequence[str], request: Request, *, revise: bool
) -> list[Path]:
    """Write a report in some formats, all or none, and warn if its run is out of date.

    A final run is written in its published wording, or with ``revise`` in today's.
    """
    if unknown := [each for each in formats if each not in FORMATS]:
        raise BradanError(f'There is no format "{unknown[0]}". {suggestion(unknown[0], FORMATS)}')
    if unfit := [each for each in formats if each not in request.formats]:
        raise BradanError(
            f'The brief is one page, so it has no format "{unfit[0]}". '
            f"Choose {', '.join(BRIEF_FORMATS)}, or leave out --brief."
        )
    with sole_writer(project):
        # The run may have been made final since it was read.
        if not run.final and is_final(project, run):
            run = project.get_run(run.id)
        writing = Writing(project, run, revise=revise)
        paths = writing.add(request, formats)
        writing.add_outdated()
        for warning in dict.fromkeys([*staleness(project, run), *writing.warnings]):
            warnings.warn(warning, stacklevel=3)
        writing.swap().keep()
    return paths


def is_final(project: ProjectFolder, run: Run) -> bool:
    """Whether the database has a run as final."""
    return any(each.final for each in project.runs() if each.id == run.id)


class Writing:
    """Gathers some reports of one run, and what must be kept with them, to be swapped in together.

    With ``revise``, a final run gets a new edition in today's wording.

    Attributes:
        warnings: What the author should be told of the reports.
    """

    def __init__(self, project: ProjectFolder, run: Run, *, revise: bool) -> None:
        self.warnings: list[str] = []
        self._project, self._run, self._procedure = project, run, project.config.procedure
        self._runs = {each.id: each for each in project.runs()}
        self._official = [each for each in self._runs.values() if each.scenario is None]
        self._standing = standing_of(run, self._procedure, self._official)
        self._folder = ReportFolder(project.folder / "reports")
        self._is_new_here = all(each.run != run.id for each in self._folder.reports.values())
        self._today = sources_of(project)
        self._wording = self._today.files()
        self._hash = hashlib.sha256(repr(self._wording).encode()).hexdigest()
        self._editions = Editions(project.folder, run)
        self._new_edition: Edition | None = None
        self._published: dict[Path, bytes | None] = {}
        if run.final and (revise or self._editions.await_first):
            self._new_edition, self._published = self._editions.begin(self._wording)

    def add(self, request: Request, formats: Sequence[str]) -> list[Path]:
        """Write a report in some formats, and give the paths that it will have."""
        scope, edition = self._scope(request), self._edition(request)
        stem, topic, is_aside = self._name(request)
        sources = self._sources(edition)
        code, part = tag(request.language or sources.look.language), scope and scope.name
        copies = {each: edition.copy(request.kind, code, part, each) for each in formats if edition}
        old = {each: read_copy(path, stem) for each, path in copies.items() if path.is_file()}
        wanted = [each for each in formats if each not in old]
        new = self._rendered(sources, scope, request, stem, wanted) if wanted else {}
        origin = Origin(topic=topic, is_aside=is_aside, run=self._run.id, request=request._asdict())
        for format, files in {**old, **new}.items():
            if edition and format in new:
                self._published |= as_copy(copies[format], stem, files)
            if edition:
                copy = copies[format].relative_to(self._project.folder).as_posix()
                self._folder.add(f"{stem}.{format}", files, replace(origin, copy=copy))
            else:
                self._folder.add(f"{stem}.{format}", files, replace(origin, wording=self._hash))
        return [self._folder.path / f"{stem}.{format}" for format in formats]

    def add_outdated(self, *, is_finalising: bool = False) -> list[Path]:
        """Write again the reports that would disagree with this run's, and give their paths.

        One that cannot be written is taken away. When finalising, that is so only if its place is
        gone, and any other fault is raised.
        """
        formats: dict[Request, dict[str, None]] = {}
        for name, request in dict(self._outdated(is_finalising)).items():
            self._folder.remove(name)
            formats.setdefault(request, {})[Path(name).suffix[1:]] = None
        paths = []
        for request, own in formats.items():
            try:
                paths += self.add(request, list(own))
            except BradanError as error:
                if is_finalising and self._covers(request):
                    raise
                kind = request.kind if request.brief else None
                about = [request.district, request.river, request.language, kind]
                asked = ", ".join([*filter(None, about), *own])
                self.warnings.append(
                    f"An earlier report ({asked}) has been taken out of reports/, as it cannot be "
                    f"written from run {self._run.id}. {error}"
                )
        patterns = [f"{request.kind}-{self._run.year}*" for request in _WHOLE]
        unlisted = [name for pattern in patterns for name in self._folder.unlisted(pattern)]
        if (is_finalising or self._is_new_here) and unlisted and self._is_standing:
            self.warnings.append(
                f"Bradan has no record of writing {', '.join(unlisted)} in {self._folder.path}, "
                f"which may be a DRAFT or disagree with run {self._run.id}. Move it elsewhere."
            )
        return list(dict.fromkeys(paths))

    def swap(self, label: str = "") -> Swap:
        """Put all that has been gathered in place, in a swap that is not yet ended."""
        if self._new_edition and self._today.files() != self._wording:
            raise BradanError(
                "The text or templates were edited while the reports were being written, so "
                "nothing has been published. Give the command again."
            )
        return self._folder.swap(self._published, label)

    @property
    def _is_standing(self) -> bool:
        return self._run.scenario is None and not self._standing

    def _outdated(self, is_finalising: bool) -> Iterator[tuple[str, Request]]:
        """The reports whose place this run takes, unless they are already as it would have them."""
        for name, origin in self._folder.reports.items():
            is_there = any((self._folder.path / file).exists() for file in origin.hashes)
            is_other = is_there and not self._is_current(origin)
            if is_other and self._takes_place_of(name, origin, is_finalising):
                yield name, Request(**origin.request)
        if self._is_standing and (is_finalising or self._is_new_here):
            for request in _WHOLE:
                stem = self._name(request).stem
                for name in self._folder.unlisted(f"{stem}.*"):
                    if name.removeprefix(f"{stem}.") in request.formats:
                        yield name, request

    def _takes_place_of(self, name: str, origin: Origin, is_finalising: bool) -> bool:
        """Whether a report has the name that this run's would have, or stands for the same."""
        run, other, request = self._run, self._runs.get(origin.run or 0), Request(**origin.request)
        if origin.run and self._covers(request) and self._name(request).stem == Path(name).stem:
            return True
        # The rest have another name, as when their river has been renamed.
        if not other or other.year != run.year or (other.scenario, run.scenario) != (None, None):
            return False
        is_plain = not name.startswith(f"{request.kind}-{run.year}-{slug(other.procedure)}")
        if other.procedure != run.procedure and not (is_plain and run.procedure == self._procedure):
            return False
        if is_finalising and not origin.copy and other.id <= run.id:  # a draft that led up to it
            return self._is_standing or other.id == run.id
        if self._standing == "draft":
            return origin.is_aside and f"-run-{other.id}" not in name
        return self._is_standing and not origin.is_aside

    def _is_current(self, origin: Origin) -> bool:
        """Whether a report came from this run, in the wording that is in force."""
        edition = self._edition(Request(**origin.request))
        if edition is None:
            return (origin.run, origin.wording) == (self._run.id, self._hash)
        return (self._project.folder / (origin.copy or "")).parent == edition.path

    def _scope(self, request: Request) -> Scope | None:
        return Scope.of(self._run, request.district, request.river)

    def _covers(self, request: Request) -> bool:
        try:
            self._scope(request)
        except BradanError:
            return False
        return True

    def _name(self, request: Request) -> Name:
        scope = self._scope(request)
        return name_of(self._run, scope, request, self._procedure, self._official, self._folder)

    def _edition(self, request: Request) -> Edition | None:
        """The edition that a report belongs to. A draft has none."""
        if not self._run.final:
            return None
        language = tag(request.language or self._today.look.language)
        return self._new_edition or self._editions.of(language)

    def _sources(self, edition: Edition | None) -> Sources:
        """The text, templates and look of an edition, with a warning if today's differ."""
        if edition is None or edition is self._new_edition:
            return self._today
        if changed := edition.differences(self._wording):
            self.warnings.append(
                f"Run {self._run.id} is final, so its report keeps the published wording, "
                f"without the later changes to {listing(changed, 3)}. "
                "To publish those, add --revise."
            )
        return edition.sources

    def _rendered(
        self,
        sources: Sources,
        scope: Scope | None,
        request: Request,
        stem: str,
        formats: Sequence[str],
    ) -> Mapping[str, dict[str, bytes]]:
        """The files of each format, from one document, so that they cannot disagree."""
        from bradan.reports.writers import render

        project = self._project
        document = document_of(
            project, self._run, scope, request.language, sources, brief=request.brief
        )
        files = {
            format: render(document, f"{stem}.{format}", sources.templates, project.progress)
            for format in formats
        }
        self.warnings += filter(None, [*document.warnings, document.language.shortfall()])
        if not self._run.final and (reused := reused_text(project.folder, self._run.year)):
            self.warnings.append(
                "The report repeats an earlier season's published words, from "
                f"{listing(reused, 3)}. Check that they still hold."
            )
        return files
