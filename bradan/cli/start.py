"""The commands that start a project: ``init`` and ``demo``."""

from pathlib import Path

import click

from bradan.cli.advise import run_project
from bradan.cli.common import open_project, project_folder
from bradan.cli.printing import note, say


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


@click.command()
@click.argument("example", default="dundalk-2008")
@click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where to make it. By default, a folder with the example's name.",
)
@click.option("--list", "only_list", is_flag=True, help="List the examples.")
def demo(example: str, folder: Path | None, only_list: bool) -> None:
    """Make an example project and run it."""
    from bradan.core.registry.registry import Registry
    from bradan.project import creating
    from bradan.project.project import Project

    if only_list:
        for name, title in creating.example_titles(Registry.discover()).items():
            say(f"{name:<26}{title}")
        return
    folder = folder or project_folder() / example
    if creating.is_copy_of(example, folder):
        note(f"{folder} already holds this example. Running it as it stands.")
    else:
        Project.create(folder, example)
        note(f"Made the example in {folder}. Its README.md gives its source and its gaps.")
    run_project(open_project(folder))
