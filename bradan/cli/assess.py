"""``bradan assess``."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

import click

from bradan.cli.common import open_project, project_folder, set_option
from bradan.cli.printing import plain_warnings, say, show, warn
from bradan.cli.summaries import show_run, warn_of_plugins

if TYPE_CHECKING:
    from bradan.core.results.run import Run
    from bradan.project.project import Project

_LARGE_BYTES = 2_000_000
"""About the size of 40 years of catches from 1,000 rivers."""


def assessment_options(command: Callable[..., None]) -> Callable[..., None]:
    """The options of `Project.assess`."""
    label = click.option("--label", help="Run a what-if under this name.")
    procedure = click.option(
        "--procedure",
        metavar="NAME",
        help="Give advice under another procedure than the project's.",
    )
    cores = click.option(
        "--cores", type=click.IntRange(min=1), help="The cores to use. By default, all if it helps."
    )
    return set_option(label(procedure(cores(command))))


def assess_project(project: Project, **options: Any) -> Run:
    """Assess, and print the advice."""
    with plain_warnings():
        run = project.assess(**options)
    show_run(run)
    if run.scenario:
        say()
        show(project.side_by_side(run))
    elif finals := [
        earlier.id
        for earlier in project.runs()
        if earlier.final and (earlier.procedure, earlier.year) == (run.procedure, run.year)
    ]:
        warn(f"Run {max(finals)} is the final advice for {run.year}. This run is a new draft.")
    return run


@click.command()
@assessment_options
def assess(**options: Any) -> None:
    """Advise on every stock from the files in data/, and store the run.

    Files that have changed are loaded first. With --set or --label the run is a what-if, which
    never becomes the latest advice. It is shown beside the official advice.
    """
    with _cores_made_ready(options["cores"]):
        project = open_project()
        warn_of_plugins(project)
        assess_project(project, **options)


def _cores_made_ready(cores: int | None) -> AbstractContextManager[None]:
    """The number of stocks is not known until much is imported, so go by the size of the data."""
    with suppress(OSError):
        files = (project_folder() / "data").iterdir()
        if sum(file.stat().st_size for file in files) > _LARGE_BYTES:
            from bradan.core.workers import starting_early

            return starting_early(cores)
    return nullcontext()
