"""Writing reports, and drawing their charts. Matplotlib is imported only when it is needed."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from bradan.core.domain.stocks import Stock
from bradan.core.errors import BradanError, suggestion
from bradan.core.results.run import Run
from bradan.project.assessing import official_runs
from bradan.project.hindcasting import hindcast_sections
from bradan.project.review import changes_since
from bradan.project.staleness import staleness
from bradan.project.workspace import Workspace
from bradan.reports import FORMATS
from bradan.reports.scope import Scope
from bradan.reports.wording import slug
from bradan.storage.query import query

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from bradan.reports.document import Document


def report(
    workspace: Workspace, run: Run, format: str, district: str | None, river: str | None
) -> Path:
    """Write a report into ``reports/``, and warn if the run no longer matches the data."""
    from bradan.reports.writers import write

    if format not in FORMATS:
        raise BradanError(f'There is no format "{format}". {suggestion(format, FORMATS)}')
    scope = Scope.of(run, district, river)
    document = document_of(workspace, run, scope)
    for warning in document.warnings:
        warnings.warn(warning, stacklevel=3)
    path = workspace.folder / "reports" / f"{_report_name(workspace, run, scope)}.{format}"
    templates = [*workspace.registry.template_folders, workspace.folder / "templates"]
    write(document, path, templates, workspace.progress)
    return path


def chart(workspace: Workspace, run: Run, name: str, axes: Axes | None) -> Figure:
    """One chart of a run's report, on a Matplotlib figure."""
    from bradan.reports.drawing import figure_of

    document = document_of(workspace, run)
    charts = {placed.name: placed.chart for placed in document.charts}
    if name not in charts:
        raise BradanError(f'There is no chart "{name}". {suggestion(name, charts)}')
    return figure_of(charts[name], name, document.stamp, axes, document.language)


def document_of(workspace: Workspace, run: Run, scope: Scope | None = None) -> Document:
    """A run's report, before it is given a format."""
    from bradan.reports.composing import Materials, compose

    look, earlier = workspace.config.report, _earlier_advice(workspace, run)
    shown = run.only(scope.places) if scope else run
    # With no earlier season the comparison is with a draft, which the public never saw.
    is_compared = "changes" not in look.omit and bool(earlier or not run.final)
    materials = Materials(
        registry=workspace.registry,
        look=look,
        folder=workspace.folder,
        scope=scope,
        earlier=earlier,
        changes=changes_since(workspace, shown) if is_compared else None,
        review=hindcast_sections(workspace, shown),
        warnings=staleness(workspace, run),
    )
    return compose(run, materials)


def _earlier_advice(workspace: Workspace, run: Run) -> dict[int, dict[Stock, str]]:
    """The statuses in each earlier season's final run, or else its newest official one.

    Another procedure's run serves where it is all there is, if it has the same statuses. A place
    that has been renamed is listed under its name in this run.
    """
    official = [each for each in official_runs(workspace) if each.year < run.year]
    official.sort(key=lambda each: (each.procedure == run.procedure, each.final, each.id))
    best = {(each.year, each.procedure): each.id for each in official}
    if not best:
        return {}
    statement = (
        "SELECT run_id, river, river_id, component, kind, status FROM advice WHERE run_id IN ?"
    )
    statuses: dict[int, dict[Stock, str]] = {number: {} for number in best.values()}
    for number, name, river_id, component, kind, status in query(
        workspace.database.path, statement, [list(statuses)]
    ):
        place = run.place(name, river_id)
        statuses[number][Stock(place.name if place else name, component, kind=kind)] = status
    known = {status.name for status in run.statuses}
    return {
        each.year: statuses[each.id]
        for each in official
        if each.id in statuses and known.issuperset(statuses[each.id].values())
    }


def _report_name(workspace: Workspace, run: Run, scope: Scope | None) -> str:
    """``advice-YEAR``, with a suffix for all but the project's whole official advice."""
    parts = [f"advice-{run.year}"]
    if run.procedure != workspace.config.procedure:
        parts.append(slug(run.procedure))
    if run.scenario is not None:
        parts += ["what-if", slug(run.scenario)]
    if scope:
        parts.append(slug(scope.name))
        # Two places whose names differ only in accents or signs must not share a file.
        alike = sorted({each.river for each in run.advice if slug(each.river) == parts[-1]})
        if scope.name in alike[1:]:
            parts.append(str(alike.index(scope.name) + 1))
    return "-".join(parts)
