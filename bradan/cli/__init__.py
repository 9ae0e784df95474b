"""The ``bradan`` command. Each module here is one thin command that imports its work late."""

import atexit
import errno
import gc
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from bradan.cli import process
from bradan.cli.common import blaming_options
from bradan.cli.process import explaining_lack_of_memory
from bradan.system.errors import BradanError, suggestion
from bradan.system.interrupts import interruptible

_COMMANDS = {
    "Start": ("open", "demo", "init"),
    "Advise": ("run", "load", "assess", "report", "translate", "finalise", "in-season"),
    "Records": ("questions", "answer"),
    "Review": ("explain", "runs", "diff", "replay", "hindcast", "evaluate", "sql", "export"),
    "Calculate": ("limits", "refpoints", "mixed-stock"),
    "Maintain": ("plugins", "validate", "backup", "restore"),
}
_MODULES = {
    **dict.fromkeys(("demo", "init"), "start"),
    **dict.fromkeys(("run", "load", "assess", "report", "translate", "finalise"), "advise"),
    **dict.fromkeys(("explain", "runs", "diff", "replay"), "review"),
    **dict.fromkeys(("sql", "export", "backup", "restore"), "database"),
    "answer": "questions",
    "refpoints": "limits",
}
"""The module of each command that has none of its own name."""


class _Commands(click.Group):
    """Finds each command when it is asked for, and shows a user's mistake without a traceback."""

    def main(self, args: Sequence[str] | None = None, *more: Any, **options: Any) -> Any:
        if args is None:  # the process is the command's own, and not a program's that calls it
            args = process.arguments()
            process.enforce_ctrl_c()
        process.set_encodings()
        return super().main(args, *more, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _COMMANDS.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (known := self.list_commands(ctx)):
            if ctx.resilient_parsing:  # the shell is completing a word
                return None
            ctx.fail(f'There is no command "{cmd_name}". {suggestion(cmd_name, known)}')
        name = cmd_name.replace("-", "_")
        module = import_module(f"{__name__}.{_MODULES.get(cmd_name, name)}")
        command: click.Command = getattr(module, name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, names in _COMMANDS.items():
            commands = filter(None, (self.get_command(ctx, name) for name in names))
            with formatter.section(heading):
                formatter.write_dl([(f"{c.name:<11}", c.get_short_help_str(80)) for c in commands])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with interruptible(), explaining_lack_of_memory(), warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except BradanError as error:
            if ctx.params["traceback"]:
                raise
            raise click.ClickException(blaming_options(str(error))) from None
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has had enough
        except OSError as error:
            if sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename:
                raise BrokenPipeError(errno.EPIPE, error.strerror) from None  # as Windows words it
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}.") from None


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    from bradan.cli.printing import warn

    warn(str(message))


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
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
