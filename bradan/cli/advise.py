"""The commands that take a season from its files to final advice."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bradan.cli.common import open_project, project_folder, set_option
from bradan.cli.printing import note, plain_warnings, say, show, warn
from bradan.cli.summaries import show_load, show_run, warn_of_plugins
from bradan.reports import FORMATS

if TYPE_CHECKING:
    from bradan.core.results.run import Run
    from bradan.project.project import Project


@click.command()
@click.option("--check", is_flag=True, help="Check the files and say what would change, only.")
@click.option(
    "--prune",
    is_flag=True,
    expose_value=False,
    help="Has no effect: every load withdraws the rows of files that have gone.",
)
def load(check: bool) -> None:
    """Read data/ into the database, keeping what it revises or withdraws."""
    project = open_project()
    warn_of_plugins(project)
    report = project.load(check=check)
    show_load(replace(report, notes=(*report.repeated_notes, *report.notes)) if check else report)
    if check:
        say("The files are valid. Nothing was written.")
    elif report.has_changes:
        say(f"Stored as load {report.revision}.")
    else:
        say("Nothing changed." if report.tables else "There are no rows to load yet.")


def assessment_options(command: Callable[..., None]) -> Callable[..., None]:
    """The options of `Project.assess`."""
    label = click.option("--label", help="Run a what-if under this name.")
    procedure = click.option(
        "--procedure",
        metavar="NAME",
        help="Give advice under another procedure than the project's.",
    )
    cores = click.option(
        "--cores", type=click.IntRange(min=1), help="The cores to use. By default, all if it helps."
    )
    adding = click.option(
        "--with",
        "adding",
        multiple=True,
        metavar="FILE",
        help="Try a file's rows in place of the project's with the same key, or besides them. "
        "Name the file after its table. Repeatable.",
    )
    without = click.option(
        "--without",
        multiple=True,
        metavar="TABLE:RIVER:YEAR",
        help="Try leaving some records out, such as counts:Moy:2023. Repeatable.",
    )
    return set_option(adding(without(label(procedure(cores(command))))))


def assess_project(project: Project, **options: Any) -> Run:
    """Assess, and print the advice."""
    with plain_warnings():
        run = project.assess(**options)
    show_run(run)
    if run.scenario:
        say()
        show(project.side_by_side(run))
    elif finals := [
        earlier.id
        for earlier in project.runs()
        if earlier.final and (earlier.procedure, earlier.year) == (run.procedure, run.year)
    ]:
        warn(f"Run {max(finals)} is the final advice for {run.year}. This run is a new draft.")
    return run


@click.command()
@assessment_options
def assess(**options: Any) -> None:
    """Advise on every stock from the files in data/, and store the run.

    Files that have changed are loaded first. With --set, --with, --without or --label the run is
    a what-if, which never becomes the latest advice. It is shown beside the official advice.
    """
    project = open_project()
    warn_of_plugins(project)
    assess_project(project, **options)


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
@click.option("--brief", is_flag=True, help="Write the one-page brief, as html, pdf or docx.")
@click.option(
    "--revise",
    is_flag=True,
    help="For a final run, publish today's text and templates. The earlier wording is kept.",
)
def report(formats: tuple[str, ...], run: int | None, revise: bool, **request: Any) -> None:
    """Write the report of a stored run into reports/."""
    from bradan.project import publishing

    project = open_project()
    with plain_warnings():
        paths = publishing.report(
            project,
            project.get_run(run),
            list(dict.fromkeys(formats)),
            publishing.Request(**request),
            revise=revise,
        )
    for path in paths:
        say(str(path))


def run_project(project: Project, **options: Any) -> None:
    """Load, assess and report, saying what each step found."""

    warn_of_plugins(project)
    show_load(project.load(), note)
    note("")
    advised = assess_project(project, **options)
    with plain_warnings():
        path = project.report(run=advised)
    say(f"Report: {path}")


@click.command()
@assessment_options
def run(**options: Any) -> None:
    """Load data/, assess, print the advice and write the report."""
    run_project(open_project(), **options)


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

    if plugin:
        tally = translating.plugin_catalogue(project_folder(), plugin, language, folder)
    else:
        project = open_project()
        tally = translating.project_catalogue(project, language, folder, names=names)
    say(f"{tally.path}: {tally.empty:,} of {tally.texts:,} texts are yet to be translated.")


@click.command()
@click.argument("number", metavar="[RUN]", type=int, required=False)
@click.option("--strict", is_flag=True, help="Refuse a run that fails a check, without asking.")
@click.option("--yes", is_flag=True, help="Make the run final even if it fails a check.")
def finalise(number: int | None, strict: bool, yes: bool) -> None:
    """Mark a run as final, for good. By default, the latest advice.

    It checks that the run still matches the files and the settings, has at least 4,000 draws, and
    rests on no open question. If not, it asks on a terminal and refuses in a script. The season's
    reports are then written again without the DRAFT mark, and kept in published/. All of this is
    done, or none of it.
    """
    from bradan.project import finalising

    project = open_project()
    review = finalising.refuse
    if yes and not strict:
        review = finalising.warn
    elif sys.stdin.isatty() and sys.stderr.isatty() and not strict:
        review = _ask
    with plain_warnings():
        run, paths = finalising.finalise(project, project.get_run(number), review)
    say(f"Run {run.id} is the final advice for {run.year}.")
    for path in paths:
        say(f"Report: {path}")
    if not paths:
        say(f"To write its report without the DRAFT mark: bradan report --run {run.id}")


def _ask(doubts: Sequence[str]) -> None:
    for doubt in doubts:
        warn(doubt)
    click.confirm("Make it final all the same? Its report will say so.", abort=True, err=True)
