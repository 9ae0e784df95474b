"""``bradan load``."""

from dataclasses import replace

import click

from bradan.cli.common import open_project
from bradan.cli.printing import say
from bradan.cli.summaries import show_load, warn_of_plugins


@click.command()
@click.option("--check", is_flag=True, help="Check the files and say what would change, only.")
@click.option("--prune", is_flag=True, hidden=True, expose_value=False)  # Every load prunes.
def load(check: bool) -> None:
    """Read data/ into the database, keeping what it revises or withdraws."""
    project = open_project()
    warn_of_plugins(project)
    report = project.load(check=check)
    show_load(replace(report, notes=(*report.repeated_notes, *report.notes)) if check else report)
    if check:
        say("The files are valid. Nothing was written.")
    elif report.has_changes:
        say(f"Stored as load {report.revision}.")
    else:
        say("Nothing changed." if report.tables else "There are no rows to load yet.")
