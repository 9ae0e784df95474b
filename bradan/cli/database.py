"""The commands for the project's database: ``sql``, ``export``, ``backup`` and ``restore``."""

from pathlib import Path
from typing import Literal

import click

from bradan.cli.common import format_option, open_project, project_folder
from bradan.cli.printing import note, say, show_rows
from bradan.core.results.frames import Rows
from bradan.words.english import counted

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


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["csv", "parquet"]),
    default="csv",
    show_default=True,
    help="The kind of file.",
)
@click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where to write. By default, the project's exports/ folder.",
)
def export(
    names: tuple[str, ...], file_format: Literal["csv", "parquet"], folder: Path | None
) -> None:
    """Write tables and views to files. With no name, all that have rows.

    It never replaces a file that it did not write, or one that has been edited since.
    """
    for path in open_project().export(*names, format=file_format, folder=folder):
        say(str(path))


@click.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path | None) -> None:
    """Copy the whole project to a new .zip file, by default in backups/.

    It holds the database, the settings, data/, published/ and all your other files. Keep it on
    another disk. "bradan restore" brings it back.
    """
    say(str(open_project().backup(file)))


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def restore(file: Path, folder: Path) -> None:
    """Bring a project back from a backup, into a new or empty folder.

    Nothing is ever overwritten. A .duckdb file, which is the database alone, goes into any
    folder that has no database.
    """
    from bradan.project import backups

    folder = project_folder() / folder
    backups.restore(file, folder)
    say(f"Restored {file} to {folder}.")
