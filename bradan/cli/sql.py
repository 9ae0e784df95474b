"""``bradan sql``."""

import click

from bradan.cli.common import format_option, project_folder
from bradan.cli.printing import note, say, show_rows
from bradan.core.results.frames import Rows
from bradan.core.words.english import counted

_SHOWN = 2_000


@click.command()
@click.argument("statement", metavar="[QUERY]", required=False)
@format_option
def sql(statement: str | None, output_format: str) -> None:
    """Run read-only SQL. With no query, list the tables and views."""
    # Straight to the database: a query needs no settings and no plugins, and should be quick.
    from bradan.storage.connection import FILE_NAME
    from bradan.storage.query import catalogue, query

    path = project_folder() / FILE_NAME
    if statement is None and output_format == "table":
        _describe(catalogue(path))
        return
    rows = catalogue(path) if statement is None else query(path, statement)
    if output_format == "table" and len(rows) > _SHOWN:
        show_rows(Rows(rows.columns, rows.rows[:_SHOWN]), output_format)
        note(f"The first {_SHOWN:,} of {len(rows):,} rows. For all, add --format csv or json.")
    else:
        show_rows(rows, output_format)


def _describe(views: Rows) -> None:
    for name, size, holds, columns in views:
        if size:
            say(f"{name} ({counted(size, 'row')}): {holds}\n    {', '.join(columns)}\n")
    say(f"Empty: {', '.join(name for name, size, *_ in views if not size)}.")
