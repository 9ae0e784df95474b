"""``bradan translate``."""

from pathlib import Path

import click

from bradan.cli.common import open_project, project_folder
from bradan.cli.printing import say


@click.command()
@click.argument("language")
@click.option("--names", is_flag=True, help="List the names of places and fisheries too.")
@click.option("--plugin", metavar="NAME", help="List this plugin's own texts, for it to ship.")
@click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the catalogue goes. By default, the project's languages/.",
)
def translate(language: str, names: bool, plugin: str | None, folder: Path | None) -> None:
    """Write a catalogue of what is yet to be translated into a language.

    LANGUAGE is a code such as ga, is or fr-CA. Fill in the file with a text editor or Poedit, and
    "bradan report --language" then uses it. Translations that it has already are kept.
    """
    from bradan.project import translating
    from bradan.project.project import workspace_of

    if plugin:
        tally = translating.plugin_catalogue(project_folder(), plugin, language, folder)
    else:
        workspace = workspace_of(open_project())
        tally = translating.project_catalogue(workspace, language, folder, names=names)
    say(f"{tally.path}: {tally.empty:,} of {tally.texts:,} texts are yet to be translated.")
