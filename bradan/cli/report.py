"""``bradan report``."""

from contextlib import nullcontext

import click

from bradan.cli.common import open_project
from bradan.cli.printing import plain_warnings, say
from bradan.reports import FORMATS


@click.command()
@click.option(
    "--format",
    "formats",
    type=click.Choice(FORMATS, case_sensitive=False),
    multiple=True,
    default=["html"],
    show_default=True,
    help="The kind of file. Repeat it for several.",
)
@click.option("--run", type=int, help="A run's number. By default, the latest advice.")
@click.option("--district", metavar="NAME", help="Report on this district alone.")
@click.option("--river", metavar="NAME", help="Report on this river, or other place, alone.")
@click.option("--language", metavar="CODE", help="Such as fr or nb. By default, the project's.")
@click.option(
    "--revise",
    is_flag=True,
    help="For a final run, publish today's text and templates. The earlier wording is kept.",
)
def report(formats: tuple[str, ...], run: int | None, revise: bool, **request: str | None) -> None:
    """Write the report of a stored run into reports/."""
    from bradan.project import publishing
    from bradan.project.project import workspace_of
    from bradan.reports import drawing_ahead

    project = open_project()
    is_page = set(formats) == {"html"}  # Other formats have to import Matplotlib themselves.
    with drawing_ahead.helper() if is_page else nullcontext(), plain_warnings():
        paths = publishing.report(
            workspace_of(project),
            project.get_run(run),
            list(dict.fromkeys(formats)),
            publishing.Request(**request),
            revise=revise,
        )
    for path in paths:
        say(str(path))
