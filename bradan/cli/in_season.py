"""``bradan in-season``."""

import datetime
from typing import Any

import click

from bradan.cli.common import (
    document_options,
    format_option,
    kinds_to_write,
    open_project,
    set_option,
)
from bradan.cli.printing import note, plain_warnings, say, show, show_rows
from bradan.cli.summaries import warn_of_plugins


@click.command("in-season")
@click.option(
    "--as-of",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="DATE",
    help="The last day whose records count, such as 2024-06-15. Its year is the season.",
)
@click.option("--river", metavar="NAME", help="Update this river alone.")
@document_options("bulletin")
@click.option(
    "--hindcast",
    is_flag=True,
    help="Replay past seasons instead, to show from which day an update is worth acting on.",
)
@set_option
@format_option
def in_season(
    as_of: datetime.datetime | None,
    river: str | None,
    kinds: tuple[str, ...],
    language: str | None,
    hindcast: bool,
    changes: dict[str, Any],
    output_format: str,
) -> None:
    """Update each counted river's forecast from its daily counts so far.

    It gives the expected run, the chance of meeting the limit, the surplus left after the catch
    so far, and the status that the project's rule would now give. It writes a bulletin into
    reports/, and never replaces the official advice. New counts in data/ are loaded first.
    """
    from bradan.in_season.bulletin import summary
    from bradan.in_season.hindcast import by_date_section

    if not (as_of or hindcast):
        raise click.UsageError("Give the day, such as --as-of 2024-06-15.")
    project, is_table = open_project(), output_format == "table"
    warn_of_plugins(project)
    if project.config.simulated:
        note("The data are simulated.")
    if hindcast or not as_of:
        changes |= {"year": as_of.year} if as_of else {}
        scores = project.hindcast_by_date(river=river, changes=changes)
        show(by_date_section(scores)) if is_table else show_rows(scores.table(), output_format)
        return
    season = project.in_season(as_of.date(), river=river, changes=changes)
    show(summary(season)) if is_table else show_rows(season.table(), output_format)
    for kind in kinds_to_write(kinds, language, output_format):
        with plain_warnings():
            path = project.bulletin(season, kind, language=language)
        (say if is_table else note)(str(path))
