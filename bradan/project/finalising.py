"""Making a run final, together with its reports: all of it is done, or none."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bradan.core.records.questions import OPEN_QUESTIONS
from bradan.core.results.run import Run
from bradan.project.folder import ProjectFolder
from bradan.project.publishing import Writing, is_final, once_final, sole_writer
from bradan.project.staleness import outdated, revised, staleness, unloaded
from bradan.storage.runs import mark_final
from bradan.system.errors import BradanError
from bradan.system.interrupts import uninterrupted
from bradan.words.messages import Message

LEAST_DRAWS = 4000


def finalise(
    project: ProjectFolder, run: Run, review: Callable[[Sequence[str]], None]
) -> tuple[Run, list[Path]]:
    """Mark a run as final, keep its wording, and write the season's reports again from it.

    ``review`` is given what speaks against that, if anything does, and may raise to stop it.
    """
    if run.scenario is not None:
        raise BradanError(
            f'Run {run.id} is the what-if "{run.scenario}", which cannot be final advice. '
            "Put its settings in bradan.toml, assess again, and finalise that run."
        )
    doubts = {} if is_final(project, run) else dict(_doubts(project, run))
    if doubts:
        review(list(doubts))  # It may wait for an answer, so no lock is held yet.
    with sole_writer(project):
        was_final, noted = is_final(project, run), tuple(dict.fromkeys(doubts.values()))
        run = project.get_run(run.id) if was_final else replace(run, final=True, doubts=noted)
        writing = Writing(project, run, revise=not was_final)
        paths = writing.add_outdated(is_finalising=True)
        reviewed = staleness(project, run)
        for warning in dict.fromkeys(each for each in writing.warnings if each not in reviewed):
            warnings.warn(warning, stacklevel=3)
        with uninterrupted():
            swap = writing.swap(once_final(run))
            mark_final(project.database, run.id, noted)
            swap.keep()
    return run, paths


def warn(doubts: Sequence[str]) -> None:
    """Go on in spite of the doubts."""
    for doubt in doubts:
        warnings.warn(f"{doubt} Its report will say so.", stacklevel=4)


def refuse(doubts: Sequence[str]) -> None:
    """Stop because of the doubts."""
    fix = (
        'It has not been made final. Mend that, run "bradan run", and finalise the new run. '
        "To make it final as it is, add --yes, or in Python strict=False."
    )
    raise BradanError("\n".join([*doubts, fix]))


def _doubts(project: ProjectFolder, run: Run) -> Iterator[tuple[str, Message]]:
    """Each doubt, as the author is told it and as the report's readers are."""
    data = Message("The results no longer matched the data, which had been changed since.")
    for what in (*revised(project, run), *unloaded(project)):
        yield f"Run {run.id} no longer matches {what}.", data
    for what in outdated(project, run):
        yield (
            f"Run {run.id} no longer matches {what}.",
            Message("The results no longer matched the settings or methods in use."),
        )
    for asked in run.detail(OPEN_QUESTIONS):
        yield (
            f"Question {asked['id']} is open, and changes the advice on {asked['river']}. "
            f'{asked["question"]} Answer it with "bradan questions".',
            Message(
                "A question about the records of {river} was still open. {question}",
                river=asked["river"],
                question=asked["question"],
            ),
        )
    if (draws := run.config["draws"]) < LEAST_DRAWS:
        yield (
            f"Run {run.id} used {draws:,} draws, and final advice needs at least {LEAST_DRAWS:,}: "
            "raise draws in bradan.toml.",
            Message(
                "The results rest on only {draws:,} random draws, where {least:,} are asked for, "
                "so they are less precise than they should be.",
                draws=draws,
                least=LEAST_DRAWS,
            ),
        )
