"""Writing the bulletin of an in-season update."""

from pathlib import Path

from bradan.in_season import bulletin
from bradan.in_season.update import InSeason
from bradan.project.documents import write_document
from bradan.project.workspace import Workspace
from bradan.reports.wording import slug


def write_bulletin(workspace: Workspace, season: InSeason, format: str, code: str | None) -> Path:
    """Write ``reports/in-season-DATE``, with the river and the language if they were chosen."""
    river = f"-{slug(season.river)}" if season.river else ""
    return write_document(
        workspace,
        f"in-season-{season.as_of}{river}",
        format,
        code,
        title=bulletin.TITLE,
        subtitle=bulletin.subtitle(season),
        sections=bulletin.sections(season),
        statuses=season.statuses,
        simulated=season.simulated,
    )
