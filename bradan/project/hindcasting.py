"""Hindcasts of a project, and the stored scores that its reports show."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import TypeAdapter

from bradan.core.model.content import Section
from bradan.core.results.run import Run
from bradan.hindcast.forecasts import hindcast
from bradan.hindcast.report import hindcast_section
from bradan.hindcast.scores import Calibration, Hindcast
from bradan.project.review import is_partial
from bradan.project.workspace import Workspace
from bradan.review.revisions import setting_changes
from bradan.storage.hindcasts import newest_hindcast, save_hindcast
from bradan.words.messages import Message


def hindcast_project(
    workspace: Workspace, models: Sequence[str], min_years: int, changes: Mapping[str, Any]
) -> Hindcast:
    """Score forecast models on the newest load, and store the scores unless settings changed."""
    config, revision = workspace.changed(changes), workspace.revision()
    engine, records = workspace.engine(config), workspace.records(revision)
    result = hindcast(engine, records, models, min_years, workspace.progress)
    if not changes:
        scores = TypeAdapter(Calibration).dump_python(result.calibration, mode="json")
        save_hindcast(workspace.database, config.as_written(), revision.number, scores)
    return result


def hindcast_sections(workspace: Workspace, run: Run) -> list[Section]:
    """The newest hindcast that could have been known when the run was made."""
    stored = newest_hindcast(workspace.database, run.procedure, run.year, run.revision)
    if stored is None:
        return []
    notes = []
    if is_partial(workspace, run):
        notes.append(Message("They are the whole project's stocks, not only those of this report."))
    if (stored.year, stored.revision) != (run.year, run.revision):
        text = Message(
            "They date from data revision {revision}, for {year}.",
            revision=stored.revision,
            year=stored.year,
        )
        notes.append(text)
    if changes := setting_changes(stored.config, run.config):
        names = [".".join(step for step in each.path if step != "settings") for each in changes]
        notes.append(Message("These settings have changed since: {names}.", names=names))
    calibration = TypeAdapter(Calibration).validate_python(stored.calibration)
    return [hindcast_section(calibration, notes)]
