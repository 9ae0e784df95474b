"""``bradan finalise``."""

import sys
from collections.abc import Sequence

import click

from bradan.cli.common import open_project
from bradan.cli.printing import plain_warnings, say, warn


@click.command()
@click.argument("number", metavar="[RUN]", type=int, required=False)
@click.option("--strict", is_flag=True, help="Refuse a run that fails a check, without asking.")
@click.option("--yes", is_flag=True, help="Make the run final even if it fails a check.")
def finalise(number: int | None, strict: bool, yes: bool) -> None:
    """Mark a run as final, for good. By default, the latest advice.

    It checks that the run still matches the files and the settings, and has at least 4,000 draws.
    If not, it asks on a terminal and refuses in a script. The season's reports are then written
    again without the DRAFT mark, and kept in published/. All of this is done, or none of it.
    """
    from bradan.project import finalising
    from bradan.project.project import workspace_of

    project = open_project()
    review = finalising.refuse
    if yes and not strict:
        review = finalising.warn
    elif sys.stdin.isatty() and sys.stderr.isatty() and not strict:
        review = _ask
    with plain_warnings():
        run, paths = finalising.finalise(workspace_of(project), project.get_run(number), review)
    say(f"Run {run.id} is the final advice for {run.year}.")
    for path in paths:
        say(f"Report: {path}")
    if not paths:
        say(f"To write its report without the DRAFT mark: bradan report --run {run.id}")


def _ask(doubts: Sequence[str]) -> None:
    for doubt in doubts:
        warn(doubt)
    click.confirm("Make it final all the same? Its report will say so.", abort=True, err=True)
