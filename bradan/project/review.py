"""Questioning stored advice: explaining, comparing and replaying it."""

from functools import partial

from bradan.core.engine.assessment import Assessment
from bradan.core.engine.engine import assessment_of
from bradan.core.model.content import Section
from bradan.core.results.run import Run
from bradan.core.settings.config import Config
from bradan.project.assessing import get_run, official_runs
from bradan.project.staleness import no_longer, outdated, revised
from bradan.project.workspace import Workspace
from bradan.review.changes import scenario_section
from bradan.review.diff import Diff, diff
from bradan.review.explain import explain
from bradan.review.renaming import new_names
from bradan.review.replay import Replay, compare
from bradan.review.since_last_season import changes_section
from bradan.review.steps import Inputs
from bradan.storage.inputs import Revision
from bradan.system.errors import BradanError


def explain_run(workspace: Workspace, run: Run, name: str) -> Section:
    """The chain from a place's input rows to its advice. It may have been renamed since."""
    is_known = run.place(name) or any(name == each.fishery for each in run.fisheries)
    if not is_known and (
        later := [each.id for each in official_runs(workspace) if each.id > run.id]
    ):
        newest = get_run(workspace, later[-1])
        now, old_names = newest.place(name), new_names(newest, run)
        name = old_names.get(now.name, name) if now else name
    return explain(run, name, [no_longer(run, what) for what in revised(workspace, run)])


def diff_runs(workspace: Workspace, before: Run | int | None, after: Run) -> Diff:
    """Two runs compared. By default ``before`` is the official run that came before ``after``."""
    if before is None:
        earlier = [run.id for run in official_runs(workspace, after.procedure) if run.id < after.id]
        if not earlier:
            raise BradanError(
                f"There is no official run of {after.procedure} before run {after.id} to "
                'compare it with. Name two of the runs that "bradan runs" lists.'
            )
        before = earlier[-1]
    reassess = partial(_reassess, workspace)
    return diff(get_run(workspace, before), after, reassess, workspace.progress)


def replay(workspace: Workspace, run: Run, tolerance: float) -> Replay:
    """A run made again from the data revision, settings and fits that it used."""
    engine = workspace.engine(Config.of(run.config), fits=run.fits, procedure=run.procedure)
    records = workspace.records(Revision(run.revision, run.inputs))
    return compare(run, engine.assess(records, progress=workspace.progress), tolerance)


def side_by_side(workspace: Workspace, what_if: Run) -> Section:
    """A what-if beside the official advice on the same data, worked out afresh if need be."""
    if what_if.scenario is None:
        raise BradanError(f"Run {what_if.id} is official advice, not a what-if. Use diff.")
    runs = official_runs(workspace, what_if.procedure)
    twins = [run.id for run in runs if run.revision == what_if.revision]
    official = get_run(workspace, twins[-1]) if twins else None
    if official is None or any(outdated(workspace, official)):
        records = workspace.records(Revision(what_if.revision, what_if.inputs))
        engine = workspace.engine(procedure=what_if.procedure)
        official = engine.assess(records, progress=workspace.progress)
    return scenario_section(official, what_if)


def changes_since(workspace: Workspace, run: Run) -> Section | None:
    """What changed since last season's advice, or else since the previous official run."""
    with workspace.database.held():
        official = official_runs(workspace, run.procedure)
        seasons = [each for each in official if each.year < run.year]
        drafts = [each for each in official if each.year == run.year and each.id < run.id]
        if not (earlier := seasons or drafts):
            return None
        number = max(earlier, key=lambda each: (each.year, each.final, each.id)).id
        before, is_cut = get_run(workspace, number), is_partial(workspace, run)
    if is_cut:
        shown, names = {advice.river for advice in run.advice}, new_names(before, run)
        before = before.only([p.name for p in before.places if names.get(p.name, p.name) in shown])
    reassess = partial(_reassess, workspace)
    is_fresh = run.id in workspace.fresh_runs
    found = diff(before, run, reassess, workspace.progress, with_figures=False, is_fresh=is_fresh)
    return changes_section(found)


def is_partial(workspace: Workspace, run: Run) -> bool:
    """Whether a report has cut the run down to some of its places."""
    statement = "SELECT count(*) FROM advice WHERE run_id = ?"
    ((stocks,),) = workspace.database.rows(statement, [run.id])
    return bool(len(run.advice) < stocks)


def _reassess(workspace: Workspace, inputs: Inputs) -> Assessment:
    config = Config.of(inputs.config)
    engine = workspace.engine(config, fits=inputs.fits, procedure=inputs.procedure)
    return assessment_of(engine, inputs.records)
