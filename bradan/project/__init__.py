"""Joins storage, the core and reports, for the command line and for notebooks."""

import os
from pathlib import Path
from typing import Self

from bradan.core.progress import Progress, quietly
from bradan.core.results.run import Run
from bradan.project import creating
from bradan.project.limits import Limits
from bradan.project.loading import Loading
from bradan.project.reporting import Reporting


class Project(Loading, Limits, Reporting):
    """A folder with ``bradan.toml``, ``data/`` and the database ``bradan.duckdb``.

    It keeps no connection open, so it never locks other programs out. ``progress`` may be
    ``rich.progress.track`` or ``tqdm``. ``plugins`` are modules, method classes or input tables to
    use besides the installed ones, such as a rule written in a notebook.
    """

    @classmethod
    def create(
        cls,
        folder: str | os.PathLike[str],
        example: str | None = None,
        *,
        progress: Progress = quietly,
    ) -> Self:
        """Make a project from an example, or with commented settings and empty tables."""
        creating.create(Path(folder), example)
        return cls(folder, progress=progress)

    def run(self) -> Run:
        """Load the data, assess it, and write the HTML report."""
        self.load()
        run = self.assess()
        self.report(run=run)
        return run
