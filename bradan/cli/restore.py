"""``bradan restore``."""

from pathlib import Path

import click

from bradan.cli.common import project_folder
from bradan.cli.printing import say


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
