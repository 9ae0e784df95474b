"""``bradan backup``."""

from pathlib import Path

import click

from bradan.cli.common import open_project
from bradan.cli.printing import say


@click.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path | None) -> None:
    """Copy the whole project to a new .zip file, by default in backups/.

    It holds the database, the settings, data/, published/ and all your other files. Keep it on
    another disk. "bradan restore" brings it back.
    """
    say(str(open_project().backup(file)))
