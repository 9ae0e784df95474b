"""The project and the options that commands share."""

from __future__ import annotations

import re
import sys
import tomllib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from bradan.reports import FORMATS

if TYPE_CHECKING:
    from bradan.project.project import Project

T = TypeVar("T")

_SET = "bradan.set"


def project_folder() -> Path:
    """The folder that ``-C`` names."""
    folder: Path = click.get_current_context().obj
    return folder


def open_project(folder: Path | None = None) -> Project:
    """The project that ``-C`` names, showing its progress."""
    from bradan.cli.printing import note
    from bradan.cli.summaries import show_load
    from bradan.project.project import Project
    from bradan.storage.connection import claim_process

    claim_process()
    project = Project(folder or project_folder(), progress=progress)
    project.on_load = lambda report: show_load(report, note)
    return project


def progress(steps: Sequence[T], description: str, /) -> Iterable[T]:
    """A progress bar on standard error, if someone is there to see it."""
    return _with_bar(steps, description) if sys.stderr.isatty() else steps


def _with_bar(steps: Sequence[T], description: str) -> Iterator[T]:
    """The clock runs even while one step is long. A lone step's bar only pulses."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=len(steps) if len(steps) > 1 else None)
        for step in steps:
            yield step
            bar.advance(task)


def setting_value(text: str) -> Any:
    """A value as TOML would read it, or else the text itself."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):  # not TOML, or too many digits to read
        return text


def _settings(ctx: click.Context, _option: click.Parameter, pairs: Sequence[str]) -> dict[str, Any]:
    changes = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise click.BadParameter(f'"{pair}" is not KEY=VALUE, such as catch_and_release=0.5.')
        changes[key] = setting_value(text)
    ctx.meta[_SET] = [*ctx.meta.get(_SET, ()), *changes]
    return changes


def blaming_options(message: str) -> str:
    """Put a fault in a setting down to ``--set`` where that, and not the file, gave it."""
    for key in click.get_current_context().meta.get(_SET, ()):
        place = rf"^bradan\.toml, ([^:]*\.)?{re.escape(key.rpartition('.')[2])}(?=:)"
        message = re.sub(place, f"--set {key}".replace("\\", "\\\\"), message, flags=re.MULTILINE)
    return message


def document_options(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The options that choose the files and the language of a document, such as a bulletin."""
    kinds = click.option(
        f"--{name}",
        "kinds",
        type=click.Choice([*FORMATS, "none"], case_sensitive=False),
        multiple=True,
        help=f"The kind of file for the {name}. Repeatable. By default html, or none with "
        "--format csv or json.",
    )
    language = click.option(
        "--language", metavar="CODE", help=f"The {name}'s language, such as fr or nb."
    )
    return lambda command: kinds(language(command))


def kinds_to_write(kinds: Sequence[str], language: str | None, output_format: str) -> list[str]:
    """The kinds of file that `document_options` ask for."""
    usual = ["html"] if output_format == "table" or language else []
    return [kind for kind in dict.fromkeys(kinds or usual) if kind != "none"]


set_option = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_settings,
    help="Change a setting for this command alone, such as catch_and_release=0.5. Repeatable.",
)

format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="How to print the result.",
)
