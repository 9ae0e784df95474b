"""``bradan diff``."""

import click

from bradan.cli.common import format_option, open_project
from bradan.cli.printing import show, show_rows


@click.command()
@click.argument("before", metavar="[A]", type=int, required=False)
@click.argument("after", metavar="[B]", type=int, required=False)
@format_option
def diff(before: int | None, after: int | None, output_format: str) -> None:
    """Show which stocks and fisheries changed from run A to run B, and why.

    B is by default the newest official run, and A the one before it. The causes are a new name,
    revised data, a new year, a new limit, a setting and a method version. Each is tested by
    assessing again with the differences applied one kind at a time.
    """
    from bradan.review.changes import diff_section

    result = open_project().diff(before, after)
    if output_format == "table":
        show(diff_section(result))
    else:
        show_rows(result.table(), output_format)
