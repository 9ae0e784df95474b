"""Making a run's report into a document, and drawing its charts.

Matplotlib is imported only when it is needed.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from bradan.core.model.stocks import Stock
from bradan.core.results.run import Run
from bradan.project.assessing import official_runs
from bradan.project.hindcasting import hindcast_sections
from bradan.project.review import changes_since
from bradan.project.staleness import staleness
from bradan.project.workspace import Workspace
from bradan.reports.editions import Sources
from bradan.reports.scope import Scope
from bradan.system.errors import BradanError, suggestion
from bradan.words.catalogues import PROJECT_FOLDER

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from bradan.reports.document import Document


def sources_of(workspace: Workspace) -> Sources:
    """The text, templates and look that the project has today."""
    return Sources(workspace.folder, workspace.config.report, workspace.registry.template_folders)


def chart(workspace: Workspace, run: Run, name: str, axes: Axes | None) -> Figure:
    """One chart of a run's report, on a Matplotlib figure."""
    from bradan.reports.drawing import figure_of

    document = document_of(workspace, run)
    charts = {placed.name: placed.chart for placed in document.charts}
    if name not in charts:
        raise BradanError(f'There is no chart "{name}". {suggestion(name, charts)}')
    return figure_of(charts[name], name, document.stamp, axes, document.language)


def document_of(
    workspace: Workspace,
    run: Run,
    scope: Scope | None = None,
    language: str | None = None,
    sources: Sources | None = None,
) -> Document:
    """A run's report, before it is given a format. By default it is in today's wording."""
    from bradan.reports.composing import Materials, compose, language_of

    folder, look, _ = sources or sources_of(workspace)
    shown, registry = run.only(scope.places) if scope else run, workspace.registry
    with workspace.database.held():
        earlier = _earlier_advice(workspace, run)
        review, warnings = hindcast_sections(workspace, shown), staleness(workspace, run)
    # An old run can be put into a language that the project has gained since.
    is_kept = (folder / PROJECT_FOLDER / f"{language or look.language}.po").is_file()
    catalogues = folder if is_kept else workspace.folder
    # With no earlier season the comparison is with a draft, which the public never saw.
    is_compared = "changes" not in look.omit and bool(earlier or not run.final)
    materials = Materials(
        registry=registry,
        look=look,
        language=language_of(language, look, registry, catalogues),
        folder=folder,
        scope=scope,
        earlier=earlier,
        changes=changes_since(workspace, shown) if is_compared else None,
        progress=workspace.progress,
        review=review,
        warnings=warnings,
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
    for number, name, river_id, component, kind, status in workspace.database.rows(
        statement, [list(statuses)]
    ):
        place = run.place(name, river_id)
        statuses[number][Stock(place.name if place else name, component, kind=kind)] = status
    known = {status.name for status in run.statuses}
    return {
        each.year: statuses[each.id]
        for each in official
        if each.id in statuses and known.issuperset(statuses[each.id].values())
    }
