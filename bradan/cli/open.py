"""The command that opens the workbench."""

import click

from bradan.cli.common import project_folder
from bradan.cli.printing import note, say


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port to listen on. By default, any that is free.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def open(port: int, no_browser: bool) -> None:
    """Open the project in a browser, or start one there."""
    import webbrowser

    from bradan.workbench.server import Server

    server = Server(project_folder(), port)
    say(server.address)
    note("The workbench is open at that address. To stop it, close this window or press Ctrl-C.")
    if not no_browser:
        webbrowser.open(server.address)
    server.run()
