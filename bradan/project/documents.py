"""Writing a document that is not a run's report, such as a bulletin, into ``reports/``."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from bradan.core.model.content import Section
from bradan.core.model.statuses import Status
from bradan.project.report_lock import sole_writer
from bradan.project.workspace import Workspace
from bradan.reports import FORMATS
from bradan.system.errors import BradanError, suggestion
from bradan.words.language import Language


def language_for(workspace: Workspace, code: str | None) -> Language:
    """The language of this code, or else the project's."""
    from bradan.reports.composing import language_of

    return language_of(code, workspace.config.report, workspace.registry, workspace.folder)


def write_document(
    workspace: Workspace,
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
    from bradan.reports.composing import Materials, compose_sections
    from bradan.reports.writers import write

    if format not in FORMATS:
        raise BradanError(f'There is no format "{format}". {suggestion(format, FORMATS)}')
    look, registry, folder = workspace.config.report, workspace.registry, workspace.folder
    language = language_for(workspace, code)
    materials = Materials(registry=registry, look=look, folder=folder, language=language)
    document = compose_sections(
        title, subtitle, sections, materials, statuses=statuses, simulated=simulated
    )
    path = folder / "reports" / f"{stem}{f'-{language.code}' if code else ''}.{format}"
    templates = [*registry.template_folders, folder / "templates"]
    with sole_writer(workspace):
        write(document, path, templates, workspace.progress)
    if shortfall := language.shortfall():
        warnings.warn(shortfall, stacklevel=4)
    return path
