"""One writer for each format. Each is imported only when it is asked for."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from bradan.reports.document import Document
from bradan.reports.folder import Origin, ReportFolder
from bradan.system.progress import Progress, quietly


def render(
    document: Document, name: str, templates: Sequence[Path] = (), progress: Progress = quietly
) -> dict[str, bytes]:
    """The files of the report with this name, by their paths. Only CSV has more than one."""
    writer = import_module(f"{__name__}{Path(name).suffix}")
    if name.endswith(".csv"):
        return dict(writer.render(document, name, progress))
    return {name: writer.render(document, templates, progress)}


def write(
    document: Document, path: Path, templates: Sequence[Path] = (), progress: Progress = quietly
) -> None:
    """Write the document, whole or not at all, in the format that the path's suffix names."""
    folder = ReportFolder(path.parent)
    folder.add(path.name, render(document, path.name, templates, progress), Origin())
    folder.save()
