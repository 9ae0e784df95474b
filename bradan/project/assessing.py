"""The jobs that put a project's records to the engine, and store what comes of it."""

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter

from bradan.core.methods.kinds import LimitMethod
from bradan.core.model.estimates import CannotEstimate
from bradan.core.model.stocks import Fit
from bradan.core.results.evaluation import Evaluation
from bradan.core.results.run import Run
from bradan.hindcast import forecasts
from bradan.hindcast.scores import ForecastCalibration, Hindcast
from bradan.project.folder import ProjectFolder
from bradan.project.what_ifs import Additions, edits_for
from bradan.storage.evaluations import save_evaluation
from bradan.storage.fits import save_fit
from bradan.storage.hindcasts import save_hindcast
from bradan.storage.runs import save_run
from bradan.system.errors import BradanError
from bradan.system.progress import busy

DEFAULT_FIT = "hierarchical-ricker"
"""What derives limits for a project whose own limit method has nothing to fit."""


def what_if(
    project: ProjectFolder,
    changes: Mapping[str, Any] | None,
    adding: Additions,
    without: Iterable[str],
) -> tuple[dict[str, Any], list[str]]:
    """All the settings that a what-if changes, its edits to the records included, and its words."""
    settings = dict(changes or {})
    described = [
        f"{key}={value if isinstance(value, str) else json.dumps(value, default=str)}"
        for key, value in settings.items()
    ]
    if adding or without:
        settings["what_if"], words = edits_for(project, adding, without)
        described += words
    return settings, described


def assess(
    project: ProjectFolder,
    changes: Mapping[str, Any],
    described: Sequence[str],
    label: str | None,
    procedure: str | None,
    cores: int | None = 1,
) -> Run:
    """Put today's files to the engine, and store the run.

    It is a what-if if it has a ``label``, or words in which its ``changes`` are ``described``.
    """
    engine = project.engine_for(project.config.changed(changes), procedure)
    revision = project.revision()
    run = engine.assess(project.records_at(revision), progress=project.progress, cores=cores)
    scenario = label or ", ".join(described) or None
    run = replace(run, scenario=scenario, revision=revision.number, inputs=revision.inputs)
    with busy(project.progress, "Storing the run"):
        run = save_run(project.database, run)
    project.fresh_runs.add(run.id)
    return run


def fit_limits(project: ProjectFolder, changes: Mapping[str, Any], method: str | None) -> Fit:
    """Fit a limit method's model to today's files, and store it."""
    engine, revision = project.engine(), project.revision()
    if not (method := method or changes.get("limit")):
        own = engine.plan.parts().limit
        method = DEFAULT_FIT if type(own).fit is LimitMethod.fit else own.name
    assessment = engine.changed(changes, limit=method).assessment(project.records_at(revision))
    chosen = assessment.plan.parts().limit
    try:
        fit = assessment.call(chosen, None, lambda study: chosen.fit(study, project.progress))
    except CannotEstimate as outcome:
        raise BradanError(f'"{method}" cannot be fitted: {outcome.reason}.') from None
    return save_fit(project.database, fit, revision.number)


def evaluate(project: ProjectFolder, changes: Mapping[str, Any], cores: int | None) -> Evaluation:
    """Simulate futures that start from the newest load, and store the results."""
    from bradan.evaluation import simulation

    if "draws" not in project.config.model_fields_set:
        changes = {"draws": simulation.DRAWS, **changes}
    engine, revision = project.engine(changes), project.revision()
    records = project.records_at(revision)
    evaluation = simulation.evaluate(engine, records, cores=cores, progress=project.progress)
    evaluation = replace(evaluation, revision=revision.number)
    try:
        return save_evaluation(project.database, evaluation)
    except BradanError as error:  # a program that has opened the database must not cost the work
        warnings.warn(
            f"The evaluation is not stored, and so has the number 0. {error}", stacklevel=3
        )
        return evaluation


def hindcast(
    project: ProjectFolder, models: Sequence[str], min_years: int, changes: Mapping[str, Any]
) -> Hindcast:
    """Score forecast models on the newest load, and store the scores unless settings changed."""
    engine, revision = project.engine(changes), project.revision()
    records = project.records_at(revision)
    result = forecasts.hindcast(
        engine, records, models, min_years, project.progress, draws=changes.get("draws")
    )
    if not changes:
        scores = TypeAdapter(ForecastCalibration).dump_python(result.calibration, mode="json")
        save_hindcast(project.database, engine.config.as_written(), revision.number, scores)
    return result
