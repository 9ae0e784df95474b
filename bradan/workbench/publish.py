"""The pages that take advice to its readers: text, comparisons, reports, finalising and backups."""

from collections.abc import Sequence
from pathlib import Path

from flask import Blueprint, g, render_template, request, send_from_directory
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

from bradan.project import editing, finalising
from bradan.project.folder import job
from bradan.reports.committee import decoded
from bradan.reports.wording import slug
from bradan.review.changes import diff_section
from bradan.system.errors import BradanError
from bradan.words.catalogues import PROJECT_FOLDER, files
from bradan.words.messages import Message
from bradan.workbench.pages import bench, go_to, typeset

_SUMMARY = "text/summary.md"

routes = Blueprint("publish", __name__)


@routes.get("/publish")
def steps() -> str:
    """Each step from a draft to final advice."""
    if (run := bench.advice()) is None:
        return render_template("no_advice.html", found=bench.inspection())
    by_name, project = g.language.sort_key, bench.project
    before = [each.id for each in bench.runs() if each.scenario is None and each.id < run.id]
    catalogues = files([*project.registry.catalogue_folders, project.folder / PROJECT_FOLDER])
    return render_template(
        "publish.html",
        run=run,
        runs=list(reversed(bench.runs())),
        earlier=max(before, default=None),
        report_languages=list(dict.fromkeys([bench.look().language, "en", *catalogues])),
        decided=[each for each in run.advice if each.departure],
        texts=list(dict.fromkeys([_SUMMARY, *editing.files_in(project, "text")])),
        districts=sorted({each.district for each in run.advice if each.district}, key=by_name),
        places=sorted({each.river for each in run.advice}, key=by_name),
    )


@routes.route("/text", methods=["GET", "POST"])
def text() -> ResponseReturnValue:
    """One file of the committee's text. A new section is named by its title."""
    title = request.args.get("title", "").strip()
    name = f"text/{slug(title)}.md" if title else request.values["name"]
    if not name.startswith("text/"):
        raise BradanError(Message("There is no such page or file."))
    path = editing.path_of(bench.project, name)
    if request.method == "POST":
        typed = request.form["text"].replace("\r\n", "\n")
        content = typed.encode() if typed.strip() else None
        editing.put(bench.project, {name: content}, request.form["version"])
        return go_to("publish.steps", Message("Saved {file}.", file=name))
    version, heading = editing.version_of(path), f"# {title}\n\n" if title else ""
    written = decoded(path.read_bytes()) if version else heading
    return render_template("text.html", name=name, version=version, text=written)


@routes.post("/compare")
def compare() -> str:
    """What differs between two runs, and why."""
    with bench.jobs.running(Message("Comparing the runs")):
        found = bench.project.diff(_run_number("before"), _run_number("after"))
    section = typeset(diff_section(found), found.after, level=3)
    return render_template("section.html", run=found.after, section=section)


def _run_number(field: str) -> int:
    if (number := request.form.get(field, type=int)) is None:
        raise BradanError(Message("Choose a run."))
    return number


@routes.post("/report")
def report() -> str:
    """Write a report or the brief, and offer it."""
    form, (kind, _, name) = request.form, request.form["part"].partition(":")
    with bench.jobs.running(Message("Writing the report")):
        path = bench.project.report(
            form["format"],
            _run_number("run"),
            district=name if kind == "district" else None,
            river=name if kind == "river" else None,
            brief=kind == "brief",
            language=form["language"] or None,
            revise="revise" in form,
        )
    return _offer(path)


@routes.post("/backup")
def back_up() -> str:
    """Copy the whole project into one file, and offer it."""
    with bench.jobs.running(Message("Backing up")):
        return _offer(bench.project.backup())


def _offer(path: Path) -> str:
    folder, _, name = path.relative_to(bench.folder).as_posix().partition("/")
    return render_template("written.html", folder=folder, name=name)


@routes.get("/files/<any(reports, backups, data, 'set-aside'):folder>/<path:name>")
def download(folder: str, name: str) -> Response:
    """A file to save. It is never shown as a page of the workbench."""
    return send_from_directory(bench.folder / folder, name, as_attachment=True)


class _DoubtsError(Exception):
    """Something speaks against finalising, and the user has not yet seen it."""


@routes.route("/finalise/<int:number>", methods=["GET", "POST"])
def finalise(number: int) -> ResponseReturnValue:
    """Ask first, and ask again if there are doubts. Then make a run final, and write its report."""

    def review(doubts: Sequence[str]) -> None:
        lines = [" ".join(each.split()) for each in doubts]
        if lines != request.form.getlist("accepted"):
            raise _DoubtsError(*lines)

    project = bench.project
    run = project.get_run(number)
    if request.method == "GET":
        return render_template("finalise.html", run=run)
    try:
        with bench.jobs.running(Message("Making the advice final")), job():
            final, reports = finalising.finalise(project, run, review)
            if not reports:
                project.report(run=final)
    except _DoubtsError as doubts:
        return render_template("doubts.html", run=run, doubts=doubts.args)
    notice = Message("Run {run} is the final advice for {year}.", run=run.id, year=run.year)
    return go_to("publish.steps", notice)
