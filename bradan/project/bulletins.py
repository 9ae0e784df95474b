"""Writing the documents that are not reports of a run: bulletins and evaluations."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from bradan.core.model.content import Section
from bradan.core.model.statuses import Status
from bradan.core.results.evaluation import Evaluation
from bradan.in_season import bulletin
from bradan.in_season.update import InSeason
from bradan.project.folder import ProjectFolder
from bradan.project.publishing import sole_writer
from bradan.reports import FORMATS
from bradan.reports.wording import slug
from bradan.system.errors import BradanError, suggestion
from bradan.words.language import Language


def language_for(project: ProjectFolder, code: str | None) -> Language:
    """The language of this code, or else the project's."""
    from bradan.reports.layout import language_of

    return language_of(code, project.config.report, project.registry, project.folder)


def write_document(
    project: ProjectFolder,
    stem: str,
    format: str,
    code: str | None,
    *,
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    statuses: Sequence[Status] = (),
    simulated: bool,
) -> Path:
    """Write some sections in the project's look. A language that was asked for ends the name."""
    from bradan.reports.layout import Materials, compose_sections
    from bradan.reports.writers import write

    if format not in FORMATS:
        raise BradanError(f'There is no format "{format}". {suggestion(format, FORMATS)}')
    look, registry, folder = project.config.report, project.registry, project.folder
    language = language_for(project, code)
    materials = Materials(registry=registry, look=look, folder=folder, language=language)
    document = compose_sections(
        title, subtitle, sections, materials, statuses=statuses, simulated=simulated
    )
    path = folder / "reports" / f"{stem}{f'-{language.code}' if code else ''}.{format}"
    templates = [*registry.template_folders, folder / "templates"]
    with sole_writer(project):
        write(document, path, templates, project.progress)
    if shortfall := language.shortfall():
        warnings.warn(shortfall, stacklevel=4)
    return path


def write_evaluation(
    project: ProjectFolder, evaluation: Evaluation, format: str, code: str | None
) -> Path:
    """Write ``reports/evaluation-NUMBER``."""
    from bradan.evaluation import report

    return write_document(
        project,
        f"evaluation-{evaluation.id}",
        format,
        code,
        title=report.TITLE,
        subtitle=report.subtitle(evaluation),
        sections=report.sections(evaluation),
        simulated=True,
    )


def write_bulletin(project: ProjectFolder, season: InSeason, format: str, code: str | None) -> Path:
    """Write ``reports/in-season-DATE``, with the river and the language if they were chosen."""
    river = f"-{slug(season.river)}" if season.river else ""
    return write_document(
        project,
        f"in-season-{season.as_of}{river}",
        format,
        code,
        title=bulletin.TITLE,
        subtitle=bulletin.subtitle(season),
        sections=bulletin.sections(season),
        statuses=season.statuses,
        simulated=season.simulated,
    )
