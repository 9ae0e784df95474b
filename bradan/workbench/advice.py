"""The pages of advice: all the stocks, each river, what-ifs and decisions."""

from dataclasses import replace

from flask import Blueprint, g, render_template, request
from werkzeug.wrappers import Response

from bradan.core.records.tables import Row
from bradan.core.results.run import Run
from bradan.project import editing, review
from bradan.project.folder import job
from bradan.project.levers import Levers, Trial, unstored_run
from bradan.reports.content.figures import figures_of
from bradan.reports.document import Document
from bradan.reports.layout import compose_sheet
from bradan.reports.scope import place_named
from bradan.reports.wording import slug
from bradan.review.changes import scenario_section
from bradan.system.errors import BradanError
from bradan.words.messages import Message
from bradan.workbench.overview import Overview, look_without, overview_of
from bradan.workbench.pages import bench, drawn, go_to, materials, typeset

_DECISIONS = "data/decisions.csv"
_ASSESSING = Message("Assessing the stocks")

routes = Blueprint("advice", __name__)


def official() -> Run:
    """The newest official run, for a page that cannot do without one."""
    if (run := bench.advice()) is None:
        raise BradanError(Message("There is no advice yet."))
    return run


@routes.post("/assess")
def assess() -> Response:
    """Give official advice from today's files."""
    with bench.jobs.running(_ASSESSING):
        bench.project.assess(cores=None)
        _overview(official())
    return go_to("advice.overview")


@routes.get("/advice")
def overview() -> str:
    """The map, a table of every stock, what has changed, and the rest of the report's body."""
    if (run := bench.advice()) is None:
        return render_template("no_advice.html", found=bench.inspection())
    parts = _overview(run)
    return render_template("advice.html", run=run, parts=parts)


def _overview(run: Run) -> Overview:
    def make() -> Overview:
        with bench.jobs.running(Message("Drawing the advice")):
            return overview_of(run)

    return bench.kept("overview", (run.id, run.final, bench.wording_stamp()), make)


@routes.get("/rivers/<path:name>")
def river(name: str) -> str:
    """One place's sheet and the records behind it, with forms for a what-if and a decision."""
    run = official()
    place, project = place_named(run, name), bench.project
    document, stocks = _sheet(run, place), run.only([place]).advice
    names = [None, *sorted({each.river for each in run.advice}, key=g.language.sort_key), None]
    is_stopped = bench.inspection().is_stopped
    return render_template(
        "river.html",
        run=run,
        document=document,
        place=place,
        previous=names[names.index(place) - 1],
        next=names[names.index(place) + 1],
        stocks=stocks,
        pairs=[(each, None) for each in stocks],
        figures=figures_of(run.gives, stocks),
        sheet=drawn(document, document.places[0].blocks),
        working=typeset(review.explain_run(project, run, place), run, level=3),
        levers=None if is_stopped else _levers(place),
        decisions={row.component: row for row in _decisions(run, place)},
        version=editing.version_of(project.folder / _DECISIONS),
        note=f"text/rivers/{slug(place)}.md",
    )


def _sheet(run: Run, place: str) -> Document:
    key = run.id, run.final, place, bench.wording_stamp()
    own = replace(materials(), look=look_without())
    return bench.kept("sheet", key, lambda: compose_sheet(run, place, own))


def _decisions(run: Run, place: str) -> list[Row]:
    """Those in today's files, which may be newer than the run."""
    if bench.inspection().is_stopped:
        return []
    return [row for row in bench.records().rows("decisions", place) if row.year == run.year]


def _levers(place: str | None) -> Levers:
    stock = official().only([place]).advice[0].stock if place else None
    return Levers(bench.plan(), bench.records(), stock)


def _trial() -> tuple[str | None, Trial, str]:
    """The place that a form is about, if it is about just one, its what-if, and that in words."""
    form = request.form
    place = place_named(official(), form["river"]) if "river" in form else None
    levers, years = _levers(place), form.getlist("without", type=int)
    return place, levers.moved(form, years), levers.described(form, years)


@routes.get("/what-if")
def what_ifs() -> str:
    """The settings of the whole project to try, and the what-ifs that have been kept."""
    if (run := bench.advice()) is None:
        return render_template("no_advice.html", found=bench.inspection())
    kept = [each for each in reversed(bench.runs()) if each.scenario is not None]
    return render_template("what_if.html", run=run, levers=_levers(None), kept=kept)


@routes.post("/what-if/try")
def try_what_if() -> str:
    """A what-if beside the official advice. Nothing is stored."""
    (place, trial, words), run, project = _trial(), official(), bench.project
    if place is None:
        with bench.jobs.running(_ASSESSING):
            section = scenario_section(run, unstored_run(project, trial["changes"], words))
        section = replace(section, title=Message("Beside the official advice"))
        return render_template("section.html", run=run, section=typeset(section, run))
    before = {each.component: each for each in run.only([place]).advice}
    after = project.what_if(place, **trial)
    pairs = [(before[each.component], each) for each in after if each.component in before]
    return render_template(
        "side_by_side.html",
        document=_sheet(run, place),
        pairs=pairs,
        figures=figures_of(run.gives, [*before.values(), *after]),
    )


@routes.post("/what-if/keep")
def keep_what_if() -> Response:
    """Store a what-if as a run."""
    place, trial, words = _trial()
    if not any(trial.values()):
        raise BradanError(Message("Nothing has been changed, so there is nothing to keep."))
    with bench.jobs.running(_ASSESSING):
        label = request.form["label"].strip() or ": ".join(filter(None, [place, words]))
        run = bench.project.assess(**trial, label=label, cores=None)
    notice = Message("The what-if has been kept as run {run}.", run=run.id)
    return go_to("advice.kept_what_if", notice, number=run.id)


@routes.get("/what-if/<int:number>")
def kept_what_if(number: int) -> str:
    """A stored what-if beside the official advice on the same data."""
    with bench.jobs.running(Message("Comparing the runs")):
        run = bench.project.get_run(number)
        section = bench.project.side_by_side(run)
    return render_template("section.html", run=run, section=typeset(section, run))


@routes.post("/decide")
def decide() -> Response:
    """Record or withdraw the committee's decision on a stock, and give the advice that follows."""
    form, project = request.form, bench.project
    status, surplus = form["status"] or None, form.get("surplus", type=int)
    if form.get("surplus") and surplus is None:
        raise BradanError(Message("The catch must be a whole number."))
    if form.get("year", type=int) != project.config.year:  # It would fall on another season.
        raise BradanError(Message("This advice is out of date."))
    if "withdraw" in form:
        status = surplus = None
    elif status is None and surplus is None:
        raise BradanError(Message("Choose a status, or give a catch."))
    with bench.jobs.running(_ASSESSING), job():
        editing.check_version(project.folder / _DECISIONS, form["version"])
        project.decide(
            form["river"],
            status=status,
            surplus=surplus,
            reason=form["reason"],
            decided_by=form["decided_by"],
            component=form["component"],
        )
        project.assess(cores=None)
    return go_to("advice.river", Message("The advice has been updated."), name=form["river"])
