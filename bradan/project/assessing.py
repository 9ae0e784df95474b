"""Making runs and fits from the loaded data, and finding runs again."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from bradan.core.engine.engine import Engine, assessment_of, plan_of
from bradan.core.methods.kinds import LimitMethod
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import Fit
from bradan.core.records.records import Records
from bradan.core.results.run import Run, amended
from bradan.project.workspace import Workspace
from bradan.storage.fits import save_fit
from bradan.storage.inputs import Revision
from bradan.storage.runs import RunSummary, list_runs, read_run, save_run
from bradan.system.errors import BradanError
from bradan.system.progress import busy

DEFAULT_FIT = "hierarchical-ricker"
"""What derives limits for a project whose own limit method has nothing to fit."""


def assess(
    workspace: Workspace,
    changes: Mapping[str, Any],
    label: str | None,
    procedure: str | None,
    cores: int | None = 1,
) -> Run:
    """Put today's files to the engine, and store the run."""
    engine, revision, records = newest_inputs(workspace, changes, procedure)
    run = engine.assess(records, progress=workspace.progress, cores=cores)
    described = (f"{key}={_as_typed(value)}" for key, value in changes.items())
    scenario = label or ", ".join(described) or None
    run = amended(run, scenario=scenario, revision=revision.number, inputs=revision.inputs)
    with busy(workspace.progress, "Storing the run"):
        run = save_run(workspace.database, run)
    workspace.fresh_runs.add(run.id)
    return run


def newest_inputs(
    workspace: Workspace, changes: Mapping[str, Any], procedure: str | None = None
) -> tuple[Engine, Revision, Records]:
    """An engine with some settings changed, and the load and records of today's files."""
    engine = workspace.engine(workspace.changed(changes), procedure=procedure)
    revision = workspace.revision()
    return engine, revision, workspace.records(revision)


def fit_limits(workspace: Workspace, changes: Mapping[str, Any], method: str | None) -> Fit:
    """Fit a limit method's model to today's files, and store it."""
    engine, revision = workspace.engine(), workspace.revision()
    if not (method := method or changes.get("limit")):
        own = plan_of(engine).parts().limit
        method = DEFAULT_FIT if type(own).fit is LimitMethod.fit else own.name
    assessment = assessment_of(engine.changed(changes, limit=method), workspace.records(revision))
    chosen = assessment.plan.parts().limit
    try:
        fit = assessment.call(chosen, None, lambda study: chosen.fit(study, workspace.progress))
    except CannotEstimate as outcome:
        raise BradanError(f'"{method}" cannot be fitted: {outcome.reason}.') from None
    return save_fit(workspace.database, fit, revision.number)


def get_run(workspace: Workspace, run: Run | int | None) -> Run:
    """A stored run. By default the newest official one, of the project's own procedure if any."""
    if isinstance(run, Run):
        return run
    with busy(workspace.progress, "Reading the run"), workspace.database.held():
        if run is None:
            if not (official := official_runs(workspace)):
                raise BradanError('There is no advice yet. Run "bradan run" or "bradan assess".')
            own = workspace.config.procedure
            run = max(official, key=lambda each: (each.procedure == own, each.id)).id
        return read_run(workspace.database, run)


def official_runs(workspace: Workspace, procedure: str | None = None) -> list[RunSummary]:
    """The runs that are not what-ifs, oldest first, of one procedure or of all."""
    runs = list_runs(workspace.database)
    return [run for run in runs if run.scenario is None and procedure in (None, run.procedure)]


def edited_files(workspace: Workspace, revision: Revision) -> Iterator[str]:
    """The files that a load read, and that now hold something else."""
    statement = "SELECT source_file, sha256 FROM loaded_files WHERE load_id = ? ORDER BY ALL"
    loaded = workspace.database.rows(statement, [revision.number])
    files = {re.sub(r" \[[^[]*\]$", "", source): digest for source, digest in loaded}
    for name, digest in files.items():
        file = workspace.folder / name
        if file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() != digest:
            yield name


def _as_typed(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)
