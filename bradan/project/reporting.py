"""Making a run's report into a document, and drawing its charts.

Matplotlib is imported only when it is needed.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from pydantic import TypeAdapter

from bradan.core.model.content import Section
from bradan.core.model.stocks import Stock
from bradan.core.results.run import Run
from bradan.hindcast.report import hindcast_section
from bradan.hindcast.scores import ForecastCalibration
from bradan.project.folder import ProjectFolder
from bradan.project.review import changes_since, is_partial
from bradan.project.staleness import staleness
from bradan.reports.content.subject import PastAdvice, PastSeasons
from bradan.reports.editions import Sources
from bradan.reports.scope import Scope
from bradan.review.inputs import setting_changes
from bradan.storage.hindcasts import newest_hindcast
from bradan.words.catalogues import PROJECT_FOLDER
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from bradan.reports.document import Document
    from bradan.reports.layout import Materials


def sources_of(project: ProjectFolder) -> Sources:
    """The text, templates and look that the project has today."""
    return Sources(project.folder, project.config.report, project.registry.template_folders)


def chart(project: ProjectFolder, run: Run, name: str, axes: Axes | None) -> Figure:
    """One chart of a run's report, on a Matplotlib figure."""
    from bradan.reports.drawing import figure_of
    from bradan.reports.layout import chart_named

    with project.database.held():
        earlier, review = _earlier_advice(project, run), hindcast_sections(project, run)
    materials = replace(_materials(project), earlier=earlier, review=review)
    found, stamp = chart_named(run, name, materials)
    return figure_of(found, name, stamp, axes, materials.language)


def _materials(project: ProjectFolder, language: str | None = None) -> Materials:
    """The project's plugins, look, text and language, as they are today."""
    from bradan.reports.layout import Materials, language_of

    look, registry, folder = project.config.report, project.registry, project.folder
    chosen = language_of(language, look, registry, folder)
    return Materials(registry=registry, look=look, language=chosen, folder=folder)


def document_of(
    project: ProjectFolder,
    run: Run,
    scope: Scope | None = None,
    language: str | None = None,
    sources: Sources | None = None,
    *,
    brief: bool = False,
) -> Document:
    """A run's report or brief, before it is given a format. By default it is in today's wording."""
    from bradan.reports.layout import Materials, compose, compose_brief, language_of

    folder, look, _ = sources or sources_of(project)
    shown, registry = run.only(scope.places) if scope else run, project.registry
    with project.database.held():
        earlier = _earlier_advice(project, run)
        review, warnings = hindcast_sections(project, shown), staleness(project, run)
    # An old run can be put into a language that the project has gained since.
    is_kept = (folder / PROJECT_FOLDER / f"{language or look.language}.po").is_file()
    catalogues = folder if is_kept else project.folder
    # With no earlier season the comparison is with a draft, which the public never saw.
    is_compared = "changes" not in look.omit and bool(earlier or not run.final)
    materials = Materials(
        registry=registry,
        look=look,
        language=language_of(language, look, registry, catalogues),
        folder=folder,
        scope=scope,
        earlier=earlier,
        changes=changes_since(project, shown) if is_compared else None,
        progress=project.progress,
        review=review,
        warnings=warnings,
    )
    return compose_brief(run, materials) if brief else compose(run, materials)


def _earlier_advice(project: ProjectFolder, run: Run) -> PastSeasons:
    """The advice in each earlier season's final run, or else its newest official one.

    Another procedure's run serves where it is all there is, if it has the same statuses. A place
    that has been renamed is listed under its name in this run.
    """
    official = [each for each in project.official_runs() if each.year < run.year]
    official.sort(key=lambda each: (each.procedure == run.procedure, each.final, each.id))
    best = {(each.year, each.procedure): each.id for each in official}
    if not best:
        return {}
    statement = (
        "SELECT run_id, river, river_id, component, kind, "
        f"{', '.join(PastAdvice._fields)} FROM advice WHERE run_id IN ?"
    )
    advice: dict[int, dict[Stock, PastAdvice]] = {number: {} for number in best.values()}
    for number, name, river_id, component, kind, *given in project.database.rows(
        statement, [list(advice)]
    ):
        place = run.place(name, river_id)
        stock = Stock(place.name if place else name, component, kind=kind)
        advice[number][stock] = PastAdvice(*given)
    known = {status.name for status in run.statuses}
    return {
        each.year: advice[each.id]
        for each in official
        if each.id in advice and all(given.status in known for given in advice[each.id].values())
    }


def hindcast_sections(project: ProjectFolder, run: Run) -> list[Section]:
    """The newest hindcast that could have been known when the run was made."""
    stored = newest_hindcast(project.database, run.procedure, run.year, run.revision)
    if stored is None:
        return []
    notes = []
    if is_partial(project, run):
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
    calibration = TypeAdapter(ForecastCalibration).validate_python(stored.calibration)
    return [hindcast_section(calibration, notes)]
