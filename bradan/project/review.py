"""Questioning stored advice: explaining, comparing and replaying it."""

from functools import partial

from bradan.core.engine.assessment import Assessment
from bradan.core.model.content import Section
from bradan.core.results.run import Run
from bradan.core.settings.config import Config
from bradan.project.folder import ProjectFolder
from bradan.project.staleness import no_longer, outdated, revised
from bradan.review.changes import changes_section, scenario_section
from bradan.review.diff import Diff, diff
from bradan.review.explain import explain
from bradan.review.inputs import Inputs, new_names
from bradan.review.replay import Replay, replay
from bradan.storage.inputs import Revision
from bradan.system.errors import BradanError


def explain_run(project: ProjectFolder, run: Run, name: str) -> Section:
    """The chain from a place's input rows to its advice. It may have been renamed since."""
    is_known = run.place(name) or any(name == each.fishery for each in run.fisheries)
    if not is_known and (
        later := [each.id for each in project.official_runs() if each.id > run.id]
    ):
        newest = project.get_run(later[-1])
        now, old_names = newest.place(name), new_names(newest, run)
        name = old_names.get(now.name, name) if now else name
    return explain(run, name, [no_longer(run, what) for what in revised(project, run)])


def diff_runs(project: ProjectFolder, before: Run | int | None, after: Run) -> Diff:
    """Two runs compared. By default ``before`` is the official run that came before ``after``."""
    if before is None:
        earlier = [run.id for run in project.official_runs(after.procedure) if run.id < after.id]
        if not earlier:
            raise BradanError(
                f"There is no official run of {after.procedure} before run {after.id} to "
                'compare it with. Name two of the runs that "bradan runs" lists.'
            )
        before = earlier[-1]
    reassess = partial(_reassess, project)
    return diff(project.get_run(before), after, reassess, project.progress)


def replay_run(project: ProjectFolder, run: Run, tolerance: float | None) -> Replay:
    """A run made again from the data revision, settings and fits that it used."""
    engine = project.engine_for(Config.of(run.config), run.procedure, run.fits)
    records = project.records_at(Revision(run.revision, run.inputs))
    return replay(run, engine, records, tolerance, project.progress)


def side_by_side(project: ProjectFolder, what_if: Run) -> Section:
    """A what-if beside the official advice on the same data, worked out afresh if need be."""
    if what_if.scenario is None:
        raise BradanError(f"Run {what_if.id} is official advice, not a what-if. Use diff.")
    runs = project.official_runs(what_if.procedure)
    earlier = [run.id for run in runs if run.year == what_if.year and run.id < what_if.id]
    official = project.get_run(earlier[-1]) if earlier else None
    # A what-if that is only a label departs from the official run by what the files now say.
    if official and what_if.config == project.config.as_written():
        return scenario_section(official, what_if)
    if official is None or official.inputs != what_if.inputs or any(outdated(project, official)):
        records = project.records_at(Revision(what_if.revision, what_if.inputs))
        engine = project.engine_for(project.config, what_if.procedure)
        official = engine.assess(records, progress=project.progress)
    return scenario_section(official, what_if)


def changes_since(project: ProjectFolder, run: Run) -> Section | None:
    """What changed since last season's advice, or else since the previous official run."""
    with project.database.held():
        official = project.official_runs(run.procedure)
        seasons = [each for each in official if each.year < run.year]
        drafts = [each for each in official if each.year == run.year and each.id < run.id]
        if not (earlier := seasons or drafts):
            return None
        number = max(earlier, key=lambda each: (each.year, each.final, each.id)).id
        before, is_cut = project.get_run(number), is_partial(project, run)
    if is_cut:
        shown, names = {advice.river for advice in run.advice}, new_names(before, run)
        before = before.only([p.name for p in before.places if names.get(p.name, p.name) in shown])
    reassess = partial(_reassess, project)
    is_fresh = run.id in project.fresh_runs
    found = diff(before, run, reassess, project.progress, with_figures=False, is_fresh=is_fresh)
    return changes_section(found)


def is_partial(project: ProjectFolder, run: Run) -> bool:
    """Whether a report has cut the run down to some of its places."""
    statement = "SELECT count(*) FROM advice WHERE run_id = ?"
    ((stocks,),) = project.database.rows(statement, [run.id])
    return bool(len(run.advice) < stocks)


def _reassess(project: ProjectFolder, inputs: Inputs) -> Assessment:
    config = Config.of(inputs.config)
    engine = project.engine_for(config, inputs.procedure, inputs.fits)
    return engine.assessment(inputs.records)
