"""Closed-loop evaluations of a project, and their reports."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from bradan.core.results.evaluation import Evaluation
from bradan.project.assessing import newest_inputs
from bradan.project.documents import write_document
from bradan.project.workspace import Workspace
from bradan.storage.evaluations import save_evaluation
from bradan.system.errors import BradanError


def evaluate(workspace: Workspace, changes: Mapping[str, Any], cores: int | None) -> Evaluation:
    """Simulate futures that start from the newest load, and store the results."""
    from bradan.evaluation import simulation

    engine, revision, records = newest_inputs(workspace, changes)
    evaluation = simulation.evaluate(engine, records, cores=cores, progress=workspace.progress)
    evaluation = replace(evaluation, revision=revision.number)
    try:
        return save_evaluation(workspace.database, evaluation)
    except BradanError as error:  # a program that has opened the database must not cost the work
        warnings.warn(
            f"The evaluation is not stored, and so has the number 0. {error}", stacklevel=3
        )
        return evaluation


def write_report(
    workspace: Workspace, evaluation: Evaluation, format: str, code: str | None
) -> Path:
    """Write ``reports/evaluation-NUMBER``."""
    from bradan.evaluation import report

    return write_document(
        workspace,
        f"evaluation-{evaluation.id}",
        format,
        code,
        title=report.TITLE,
        subtitle=report.subtitle(evaluation),
        sections=report.sections(evaluation),
        simulated=True,
    )
