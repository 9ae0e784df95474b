"""``bradan backup``."""

from pathlib import Path

import click

from bradan.cli.common import open_project
from bradan.cli.printing import note, say


@click.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path | None) -> None:
    """Copy the database to a new file, by default in backups/.

    It holds no other file, so copy data/, text/, published/ and bradan.toml yourself. To restore
    it, put the copy in the place of bradan.duckdb.
    """
    say(str(open_project().backup(file)))
    note("This is the database alone. Copy data/, text/, published/ and bradan.toml as well.")
