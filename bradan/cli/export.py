"""``bradan export``."""

from pathlib import Path
from typing import Literal

import click

from bradan.cli.common import open_project
from bradan.cli.printing import say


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
