"""Writing reports into ``reports/``, and keeping those of a final run in ``published/``."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bradan.core.errors import BradanError, suggestion
from bradan.core.results.run import Run
from bradan.locale.catalogues import tag
from bradan.project.assessing import get_run, official_runs
from bradan.project.report_names import name_of
from bradan.project.reporting import document_of, sources_of
from bradan.project.staleness import staleness
from bradan.project.workspace import Workspace
from bradan.reports import FORMATS
from bradan.reports.editions import Edition, Editions, Sources, as_copy, read_copy, reused_text
from bradan.reports.folder import Origin, ReportFolder
from bradan.reports.scope import Scope
from bradan.review.wording import some


class Request(NamedTuple):
    """The part of a run to report on, and the language if it is not the project's."""

    district: str | None = None
    river: str | None = None
    language: str | None = None


def report(
    workspace: Workspace, run: Run, formats: Sequence[str], request: Request, *, revise: bool
) -> list[Path]:
    """Write a report in some formats, all or none, and warn if its run is out of date.

    A final run is written in its published wording. That is today's until the first report has
    been asked for in a language, or a later run has been made. ``revise`` makes it today's again.
    """
    if unknown := [each for each in formats if each not in FORMATS]:
        raise BradanError(f'There is no format "{unknown[0]}". {suggestion(unknown[0], FORMATS)}')
    writing = Writing(workspace, run)
    if writing.editions:
        is_newest = all(each.id <= run.id for each in writing.official)
        is_open = is_newest and writing.code(request) not in writing.editions.in_use
        writing.keep_wording(None if revise or is_open else writing.code(request))
    paths = writing.add(request, formats)
    writing.save(settled=request)
    return paths


class Writing:
    """Gathers some reports of one run, and what must be kept with them, to be saved together."""

    def __init__(self, workspace: Workspace, run: Run) -> None:
        self.official = official_runs(workspace)
        # A program may still hold the run as it was before it was made final.
        if not run.final and any(each.final for each in self.official if each.id == run.id):
            run = get_run(workspace, run.id)
        self._workspace, self._run = workspace, run
        self.folder = ReportFolder(workspace.folder / "reports")
        self.editions = Editions(workspace.folder, run) if run.final else None
        self._sources = sources_of(workspace)
        self._edition: Edition | None = None
        self._is_published = False
        self._kept: dict[Path, bytes] = {}
        self._warnings: list[str] = []

    def code(self, request: Request) -> str:
        """The language that a request is for."""
        return tag(request.language or self._sources.look.language)

    def keep_wording(self, published_in: str | None) -> None:
        """Choose the edition of a final run: that of a language, or else one in today's wording."""
        assert self.editions
        today, newest = self._sources.files(), self.editions.newest
        if published_in and (edition := self.editions.of(published_in)):
            if changed := edition.differences(today):
                self._warnings.append(
                    f"Run {self._run.id} is final, so its report keeps the published wording, "
                    f"without the later changes to {some(changed)}. To publish those, add --revise."
                )
            self._edition, self._is_published = edition, True
        elif newest and not newest.differences(today):
            self._edition = newest
        else:
            if published_in:
                self._warnings.append(
                    f"No wording was kept when run {self._run.id} was made final, so its report "
                    "has today's text and templates. Read them before you publish it."
                )
            self._begin_edition()

    def add(self, request: Request, formats: Sequence[str]) -> list[Path]:
        """Write a report in some formats, and give the paths that it will have."""
        run, procedure = self._run, self._workspace.config.procedure
        scope = Scope.of(run, request.district, request.river)
        stem, topic, is_aside = name_of(
            run, scope, request.language, procedure, self.official, self.folder
        )
        sources = self._edition.sources if self._edition and self._is_published else self._sources
        code = tag(request.language or sources.look.language)

        def copy(format: str) -> Path | None:
            part = scope.name if scope else None
            return self._edition.copy(code, part, format) if self._edition else None

        old = {each: read_copy(path, stem) for each in formats if (path := copy(each))}
        wanted = [each for each in formats if not (self._is_published and old[each])]
        new = self._rendered(sources, scope, request, stem, wanted)
        if any(old.get(each) and old[each] != files for each, files in new.items()):
            self._begin_edition()  # a kept file is never replaced
        for format, files in {**old, **new}.items():
            origin = Origin(topic=topic, is_aside=is_aside, run=run.id, request=request._asdict())
            if path := copy(format):
                origin = replace(origin, copy=path.relative_to(self._workspace.folder).as_posix())
                self._kept |= {} if path.exists() else as_copy(path, stem, files)
            self.folder.add(f"{stem}.{format}", files, origin)
        return [self.folder.path / f"{stem}.{format}" for format in formats]

    def save(self, settled: Request | None = None) -> None:
        """Write all that has been gathered. The wording of the settled request is then fixed."""
        if self.editions and self._edition and settled:
            self._kept |= self.editions.using(self.code(settled), self._edition)
        # Whoever has just made a run final has been told that it is out of date.
        told = () if settled else staleness(self._workspace, self._run)
        for warning in dict.fromkeys(each for each in self._warnings if each not in told):
            warnings.warn(warning, stacklevel=4)
        self.folder.save(self._kept)

    def _begin_edition(self) -> None:
        assert self.editions
        self._edition = self.editions.next
        self._kept |= self._edition.with_sources(self._sources.files())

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

        workspace = self._workspace
        if not formats:
            self._warnings += staleness(workspace, self._run)
            return {}
        document = document_of(workspace, self._run, scope, request.language, sources)
        files = {
            format: render(document, f"{stem}.{format}", sources.templates, workspace.progress)
            for format in formats
        }
        self._warnings += filter(None, [*document.warnings, document.language.shortfall()])
        if not self._run.final and (reused := reused_text(workspace.folder, self._run.year)):
            self._warnings.append(
                f"The report repeats an earlier season's published words, from {some(reused)}. "
                "Check that they still hold."
            )
        return files
