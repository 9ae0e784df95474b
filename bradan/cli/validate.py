"""``bradan validate``."""

import click

from bradan.cli.common import format_option, progress
from bradan.cli.printing import say, show, show_rows
from bradan.core.results.frames import Rows


@click.command()
@format_option
def validate(output_format: str) -> None:
    """Recompute the published figures and exact cases that check each built-in method.

    Known mismatches are shown as such. If one of them moves, or any other figure disagrees, the
    command exits with an error.
    """
    from bradan.validation import all_checks
    from bradan.validation.check import FAILS, as_record, tables, tally

    checks = all_checks(progress)
    if output_format == "table":
        for table in tables(checks):
            show(table)
        say(tally(checks))
    else:
        show_rows(Rows.of(map(as_record, checks)), output_format)
    if any(check.verdict == FAILS for check in checks):
        raise click.ClickException("Some figures are not reproduced. Do not use this installation.")
