"""Making a run final: the checks before, and the reports after."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bradan.core.errors import BradanError
from bradan.core.results.run import Run
from bradan.core.words.messages import Message
from bradan.project.assessing import edited_files, official_runs
from bradan.project.publishing import Request, Writing
from bradan.project.staleness import outdated, revised
from bradan.project.workspace import Workspace
from bradan.reports import FORMATS
from bradan.reports.scope import Scope
from bradan.reports.wording import slug
from bradan.storage.inputs import newest_revision
from bradan.storage.runs import mark_final

LEAST_DRAWS = 4000


def finalise(
    workspace: Workspace, run: Run, review: Callable[[Sequence[str]], None]
) -> tuple[Run, list[Path]]:
    """Mark a run as final, keep its wording, and write the season's reports again from it.

    ``review`` is given what speaks against that, if anything does, and may raise to stop it.
    """
    with workspace.database.held():
        if any(each.final for each in official_runs(workspace) if each.id == run.id):
            return replace(run, final=True), []
        doubts = dict(_doubts(workspace, run)) if run.scenario is None else {}
    if doubts:
        review(list(doubts))
    sentences = tuple(dict.fromkeys(doubts.values()))
    mark_final(workspace.database, run.id, sentences)
    run = replace(run, final=True, doubts=sentences)
    return run, _write_again(workspace, run)


def warn(doubts: Sequence[str]) -> None:
    """Go on in spite of the doubts."""
    for doubt in doubts:
        warnings.warn(f"{doubt} Its report will say so.", stacklevel=4)


def refuse(doubts: Sequence[str]) -> None:
    """Stop because of the doubts."""
    fix = 'It has not been made final. Mend that, run "bradan run", and finalise the new run.'
    raise BradanError("\n".join([*doubts, fix]))


def _doubts(workspace: Workspace, run: Run) -> Iterator[tuple[str, Message]]:
    """Each doubt, as the author is told it and as the report's readers are."""
    data = Message("The results no longer matched the data, which had been changed since.")
    for what in revised(workspace, run):
        yield f"Run {run.id} no longer matches {what}.", data
    if edited := ", ".join(edited_files(workspace, newest_revision(workspace.database))):
        yield f"Run {run.id} lacks the changes to {edited}, which have not been loaded.", data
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


def _write_again(workspace: Workspace, run: Run) -> list[Path]:
    """Replace the reports that the run supersedes, and name any that have to be left."""
    writing = Writing(workspace, run)
    folder, paths = writing.folder, []
    stale = dict(_superseded(writing, run))
    left = {name: request for name, request in stale.items() if folder.is_edited(name)}
    left |= {name: request for name, request in stale.items() if not _covers(run, request)}
    formats: dict[Request, dict[str, None]] = {}
    for name in (name for name in stale if name not in left):
        folder.remove(name)
        formats.setdefault(stale[name], {})[Path(name).suffix[1:]] = None
    try:
        writing.keep_wording(None)
        for request, own in formats.items():
            paths += writing.add(request, list(own))
        writing.save()
        cause = "It was edited, written by an earlier version, or is on a place that is gone."
    except BradanError as error:
        # The run is final whatever happens to its reports.
        paths, left, cause = [], stale, str(error)
    for name, request in left.items():
        options = [f'--{key} "{value}"' for key, value in request._asdict().items() if value]
        command = [f"bradan report --run {run.id} --format {Path(name).suffix[1:]}", *options]
        warnings.warn(
            f"{folder.path / name} is not the final report, and may still say DRAFT. {cause} "
            f"To write it again, keeping any edits in reports/kept/: {' '.join(command)}",
            stacklevel=4,
        )
    return paths


def _covers(run: Run, request: Request) -> bool:
    try:
        Scope.of(run, request.district, request.river)
    except BradanError:
        return False
    return True


def _superseded(writing: Writing, run: Run) -> Iterator[tuple[str, Request]]:
    """The season's reports of this run and earlier ones, and of later drafts in its place."""
    folder = writing.folder
    season = [r for r in writing.official if (r.year, r.procedure) == (run.year, run.procedure)]
    is_standing = not any(each.final and each.id > run.id for each in season)
    replaced = {each.id for each in season} if is_standing else {run.id}
    for name, origin in folder.reports.items():
        # A later draft that already has a name of its own, or an earlier final run's, may stay.
        is_aside = origin.is_aside and (origin.copy or (origin.run or 0) > run.id)
        if origin.run in replaced and not is_aside and (folder.path / name).exists():
            yield name, Request(**origin.request)
    unlisted = {path.name for path in folder.path.glob("advice-*")} - folder.reports.keys()
    if is_standing and unlisted:
        for stem, request in _possible_names(run).items():
            names = (f"{stem}.{format}" for format in FORMATS)
            yield from ((name, request) for name in names if name in unlisted)


def _possible_names(run: Run) -> dict[str, Request]:
    """What each of the run's reports would be called, for those that the folder does not list."""
    parts = {"": Request()}
    for advice in run.advice:
        parts[f"-{slug(advice.river)}"] = Request(river=advice.river)
        for suffix in ("", "-district") if advice.district else ():
            parts.setdefault(f"-{slug(advice.district or '')}{suffix}", Request(advice.district))
    stems = (f"advice-{run.year}", f"advice-{run.year}-{slug(run.procedure)}")
    return {stem + part: request for stem in stems for part, request in parts.items()}
