"""The ``bradan`` command. Each module here is one thin command that imports its work late."""

import atexit
import gc
import io
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from bradan.cli.common import blaming_options
from bradan.core.errors import BradanError, suggestion

_COMMANDS = {
    "Start": ("demo", "init"),
    "Advise": ("run", "load", "assess", "report", "translate", "finalise", "in-season"),
    "Question": ("explain", "runs", "diff", "replay", "hindcast", "sql", "export"),
    "Calculate": ("limits", "refpoints", "mixed-stock"),
    "Maintain": ("plugins", "validate", "backup"),
}


class _Commands(click.Group):
    """Finds each command when it is asked for, and shows a user's mistake without a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _COMMANDS.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (known := self.list_commands(ctx)):
            if ctx.resilient_parsing:  # the shell is completing a word
                return None
            ctx.fail(f'There is no command "{cmd_name}". {suggestion(cmd_name, known)}')
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(import_module(f"{__name__}.{name}"), name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, names in _COMMANDS.items():
            commands = filter(None, (self.get_command(ctx, name) for name in names))
            with formatter.section(heading):
                formatter.write_dl([(f"{c.name:<11}", c.get_short_help_str(80)) for c in commands])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BradanError as error:
            if ctx.params["traceback"]:
                raise
            raise click.ClickException(blaming_options(str(error))) from None
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has had enough
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}.") from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "-C",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default=Path(),
    metavar="DIR",
    help="The project's folder. By default, the current one.",
)
@click.option("--traceback", is_flag=True, help="Show where an error arose, to debug a plugin.")
@click.version_option(package_name="bradan", prog_name="bradan")
@click.pass_context
def main(ctx: click.Context, folder: Path, traceback: bool) -> None:
    """Atlantic salmon stock assessment and catch advice."""
    ctx.obj = folder
    # A command is short, and Python would spend a tenth of it searching the libraries for garbage.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # an old console cannot show every river's name
            stream.reconfigure(errors="replace")
