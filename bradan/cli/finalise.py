"""``bradan finalise``."""

import sys
from collections.abc import Sequence

import click

from bradan.cli.common import open_project
from bradan.cli.printing import plain_warnings, say, warn


@click.command()
@click.argument("number", metavar="[RUN]", type=int, required=False)
@click.option("--strict", is_flag=True, help="Refuse a run that fails a check.")
@click.option("--yes", is_flag=True, help="Only warn of a failed check, even on a terminal.")
def finalise(number: int | None, strict: bool, yes: bool) -> None:
    """Mark a run as final, for good. By default, the latest advice.

    It checks that the run still matches the data and the settings, and has at least 4,000 draws.
    If not, it asks on a terminal and warns in a script, and the report says so. The season's
    reports are then written again without the DRAFT mark, and kept in published/.
    """
    from bradan.project import finalising
    from bradan.project.project import workspace_of

    project = open_project()
    can_ask = sys.stdin.isatty() and sys.stderr.isatty() and not yes
    review = finalising.refuse if strict else _ask if can_ask else finalising.warn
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
