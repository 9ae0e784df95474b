"""``bradan run``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from bradan.cli.assess import assess_project, assessment_options
from bradan.cli.common import open_project
from bradan.cli.printing import note, plain_warnings, say
from bradan.cli.summaries import show_load, warn_of_plugins

if TYPE_CHECKING:
    from bradan.project.project import Project


def run_project(project: Project, **options: Any) -> None:
    """Load, assess and report, saying what each step found."""
    from bradan.reports import drawing_ahead

    with drawing_ahead.helper(options.get("cores")):
        warn_of_plugins(project)
        show_load(project.load(), note)
        note("")
        advised = assess_project(project, **options)
        with plain_warnings():
            path = project.report(run=advised)
    say(f"Report: {path}")


@click.command()
@assessment_options
def run(**options: Any) -> None:
    """Load data/, assess, print the advice and write the report."""
    run_project(open_project(), **options)
