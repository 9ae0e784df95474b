"""``bradan init``."""

from pathlib import Path

import click

from bradan.cli.common import project_folder
from bradan.cli.printing import say


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--example", metavar="NAME", help='Start from an example; see "bradan demo --list".')
@click.option("--procedure", metavar="NAME", help='The procedure to follow; "ireland" by default.')
def init(folder: Path, example: str | None, procedure: str | None) -> None:
    """Make a project, with commented settings and empty tables to fill."""
    from bradan.project.project import Project

    made = Project.create(project_folder() / folder, example, procedure=procedure).folder
    first = "Run" if example else f"Fill in the tables in {made / 'data'}, then run"
    say(f'Made a project in {made}. {first}: bradan -C "{made}" run')
