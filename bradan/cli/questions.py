"""The commands for questions about the files: ``questions`` and ``answer``."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

from bradan.cli.common import format_option, open_project
from bradan.cli.printing import note, say, show, show_rows
from bradan.core.model.content import Paragraph
from bradan.core.results.frames import Rows
from bradan.words.english import counted

if TYPE_CHECKING:
    from bradan.core.engine.caution import OpenQuestion
    from bradan.project.project import Project

_SKIP = "skip"


@click.command()
@format_option
def questions(output_format: str) -> None:
    """List the open questions about the files, and on a terminal ask each in turn.

    Those that change the advice come first. A question about what a file means stops the load.
    One about a record does not: until it is answered, the advice follows the more cautious reading.
    """
    from bradan.core.engine.caution import OpenQuestion

    project = open_project()
    asked = project.questions()
    if output_format != "table":
        rows = [tuple(each._replace(answers=list(each.answers))) for each in asked]  # type: ignore[arg-type]
        show_rows(Rows(OpenQuestion._fields, rows), output_format)
    elif not asked:
        say("There are no open questions.")
    elif sys.stdin.isatty() and sys.stdout.isatty():
        _ask_each(project, asked)
    else:
        for question in asked:
            _show(question)
        note('To settle one, run "bradan answer ID ANSWER".')


@click.command()
@click.argument("id")
@click.argument("given", metavar="ANSWER")
def answer(id: str, given: str) -> None:
    """Settle one of the questions that "bradan questions" lists.

    The answer as-read confirms what the file says. An answer is written into bradan.toml, and
    lapses if the figure that it is about changes.
    """
    open_project().answer(id, given)
    say(f'The answer to {id} is in bradan.toml. Run "bradan run" for fresh advice.')


def _ask_each(project: Project, asked: list[OpenQuestion]) -> None:
    """Answering the questions about files lets the load go on, which may bring more."""
    seen: set[str] = set()
    answered = 0
    while asked:
        for question in asked:
            _show(question)
            choices = click.Choice([*question.answers, _SKIP], case_sensitive=False)
            given = click.prompt("Your answer", type=choices, default=_SKIP)
            say()
            seen.add(question.id)
            if given != _SKIP:
                project.answer(question.id, given)
                answered += 1
        asked = [question for question in project.questions() if question.id not in seen]
    if answered:
        say(f'Wrote {counted(answered, "answer")} into bradan.toml. Now run "bradan run".')


def _show(question: OpenQuestion) -> None:
    effect = "changes the advice" if question.changes_advice else "changes nothing at present"
    effect = effect if question.river else "stops the load"
    say(f"{question.id}  {', '.join(filter(None, [question.river, question.source]))} ({effect})")
    show(Paragraph(" ".join(filter(None, [question.question, question.otherwise]))))
    for name, meaning in question.answers.items():
        followed = " (followed for now)" if name == question.reading else ""
        say(f"  {name}: {meaning}{followed}")
    say()
