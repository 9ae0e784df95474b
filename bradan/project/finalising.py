"""Making a run final, together with its reports: all of it is done, or none."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bradan.core.results.run import Run
from bradan.project.assessing import get_run
from bradan.project.publishing import Writing, is_final
from bradan.project.report_lock import once_final, sole_writer
from bradan.project.staleness import outdated, revised, staleness, unloaded
from bradan.project.workspace import Workspace
from bradan.storage.runs import mark_final
from bradan.system.errors import BradanError
from bradan.system.interrupts import uninterrupted
from bradan.words.messages import Message

LEAST_DRAWS = 4000


def finalise(
    workspace: Workspace, run: Run, review: Callable[[Sequence[str]], None]
) -> tuple[Run, list[Path]]:
    """Mark a run as final, keep its wording, and write the season's reports again from it.

    ``review`` is given what speaks against that, if anything does, and may raise to stop it.
    """
    if run.scenario is not None:
        raise BradanError(
            f'Run {run.id} is the what-if "{run.scenario}", which cannot be final advice. '
            "Put its settings in bradan.toml, assess again, and finalise that run."
        )
    doubts = {} if is_final(workspace, run) else dict(_doubts(workspace, run))
    if doubts:
        review(list(doubts))  # It may wait for an answer, so no lock is held yet.
    with sole_writer(workspace):
        was_final = is_final(workspace, run)
        if was_final:
            run = get_run(workspace, run.id)
        else:
            run = replace(run, final=True, doubts=tuple(dict.fromkeys(doubts.values())))
        writing = Writing(workspace, run, revise=not was_final)
        paths = writing.add_outdated(is_finalising=True)
        reviewed = staleness(workspace, run)
        for warning in dict.fromkeys(each for each in writing.warnings if each not in reviewed):
            warnings.warn(warning, stacklevel=3)
        with uninterrupted():
            swap = writing.swap(once_final(run))
            mark_final(workspace.database, run.id, run.doubts)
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


def _doubts(workspace: Workspace, run: Run) -> Iterator[tuple[str, Message]]:
    """Each doubt, as the author is told it and as the report's readers are."""
    data = Message("The results no longer matched the data, which had been changed since.")
    for what in (*revised(workspace, run), *unloaded(workspace)):
        yield f"Run {run.id} no longer matches {what}.", data
    for what in outdated(workspace, run):
        yield (
            f"Run {run.id} no longer matches {what}.",
            Message("The results no longer matched the settings or methods in use."),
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
