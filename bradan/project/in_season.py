"""Writing the bulletin of an in-season update."""

import warnings
from pathlib import Path

from bradan.core.errors import BradanError, suggestion
from bradan.project.workspace import Workspace
from bradan.reports import FORMATS
from bradan.reports.wording import slug
from bradan.review import bulletin
from bradan.review.in_season import InSeason


def write_bulletin(workspace: Workspace, season: InSeason, format: str, code: str | None) -> Path:
    """Write ``reports/in-season-DATE``, with the river and the language if they were chosen."""
    from bradan.reports.composing import Materials, compose_sections, language_of
    from bradan.reports.writers import write

    if format not in FORMATS:
        raise BradanError(f'There is no format "{format}". {suggestion(format, FORMATS)}')
    look, registry, folder = workspace.config.report, workspace.registry, workspace.folder
    language = language_of(code, look, registry, folder)
    document = compose_sections(
        bulletin.TITLE,
        bulletin.subtitle(season),
        bulletin.sections(season),
        Materials(registry=registry, look=look, folder=folder, language=language),
        statuses=season.statuses,
        simulated=season.simulated,
    )
    parts = [
        "in-season",
        str(season.as_of),
        season.river and slug(season.river),
        code and language.code,
    ]
    path = folder / "reports" / f"{'-'.join(filter(None, parts))}.{format}"
    write(document, path, [*registry.template_folders, folder / "templates"], workspace.progress)
    if shortfall := language.shortfall():
        warnings.warn(shortfall, stacklevel=3)
    return path
