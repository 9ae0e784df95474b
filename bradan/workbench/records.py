"""The pages that start a project and look after its files and settings."""

import datetime
from pathlib import PurePosixPath

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

from bradan.core.methods.kinds import Procedure
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import FILE_NAME
from bradan.project import creating, editing
from bradan.project.inspecting import coverage
from bradan.reader.files import SUFFIXES
from bradan.system.errors import BradanError
from bradan.system.files import write_together
from bradan.words.messages import Message
from bradan.workbench.pages import bench, go_to

_YEARS_SHOWN = 20

routes = Blueprint("records", __name__)


@routes.route("/start", methods=["GET", "POST"])
def start() -> ResponseReturnValue:
    """Offer a new project or an example, in a folder that has no project."""
    if bench.has_project:
        return go_to("pages.home")
    if request.method == "POST":
        return _create()
    registry = Registry.discover()
    return render_template(
        "start.html",
        procedures=registry.of_kind(Procedure),
        default=creating.DEFAULT,
        examples=creating.example_titles(registry),
        year=datetime.date.today().year,
        is_empty=not any(bench.folder.glob("[!.]*")),
    )


def _create() -> Response:
    form = request.form
    if name := form.get("folder", "").strip():
        editing.check_name(name)
    folder = bench.folder / name
    if example := form.get("example"):
        creating.create(folder, example)
        bench.folder = folder
        with bench.jobs.running(Message("Assessing the stocks")):
            bench.project.assess(cores=None)
        return go_to("advice.overview")
    year = form.get("year", type=int)
    creating.create(folder, None, form["procedure"], year=year, simulated="simulated" in form)
    bench.folder = folder
    return go_to("records.files")


@routes.get("/records")
def files() -> str:
    """How each file was read, with any faults and questions."""
    found, project = bench.inspection(), bench.project
    parents = {PurePosixPath(name).parent.as_posix() for name in editing.files_in(project, "data")}
    return render_template(
        "records.html",
        found=found,
        questions=bench.questions(),
        filled=[each for each in found.files.items() if each[0] not in found.blanks],
        empty=found.blanks.items(),
        unread=[name for name, sheets in found.files.items() if not sheets],
        suffixes=SUFFIXES,
        seen=bench.inputs_stamp(),
        folders=sorted(parents | {"data"}),
        tables=sorted(project.registry.tables),
        set_aside=editing.set_aside(project),
    )


def _check_not_stale() -> None:
    """Refuse to replace or remove a file on the strength of a page that showed other files."""
    if request.form["seen"] != bench.inputs_stamp():
        raise BradanError(
            Message("The files have changed since this page was shown. Reload it, and try again.")
        )


@routes.post("/records/add")
def add() -> Response:
    """Take data files. One that has the name of a file in any of the folders replaces it."""
    present = editing.files_in(bench.project, "data")
    uploads = {}
    for upload in filter(None, request.files.getlist("files")):
        name = upload.filename or ""
        editing.check_name(name)
        path = f"{request.form.get('folder', 'data')}/{name}"
        if not path.startswith("data/"):
            raise BradanError(Message("Files can be added only to the folder data."))
        namesakes = [each for each in present if each.casefold().endswith(f"/{name.casefold()}")]
        uploads[namesakes[0] if len(namesakes) == 1 else path] = upload.read()
    if not uploads:
        raise BradanError(Message("Choose a file first."))
    if not set(uploads).isdisjoint(present):
        _check_not_stale()
    editing.put(bench.project, uploads)
    return go_to("records.files", Message("Added {files}.", files=list(uploads)))


@routes.post("/records/remove")
def remove() -> Response:
    """Set a file aside."""
    _check_not_stale()
    name = request.form["name"]
    editing.put(bench.project, {name: None})
    return go_to("records.files", Message("{file} has been set aside.", file=name))


@routes.post("/records/put-back")
def put_back() -> Response:
    """Use a file again that was set aside."""
    _check_not_stale()
    editing.put_back(bench.project, request.form["name"])
    return go_to("records.files", Message("The file has been put back."))


@routes.post("/records/read-again")
def read_again() -> Response:
    """For a fault whose cause is not in the files, such as a program that held one open."""
    bench.forget()
    return go_to("records.files")


@routes.post("/records/read-as")
def read_as() -> Response:
    """Say which table a file fills."""
    editing.read_as(bench.project, request.form["name"], request.form["table"])
    return go_to("records.files")


@routes.post("/records/match-name")
def match_name() -> Response:
    """Say which river an unknown name stands for."""
    names = ("source", "table", "column", "written", "meant")
    editing.match_name(bench.project, *(request.form[name] for name in names))
    return go_to("records.files")


@routes.post("/records/match-column")
def match_column() -> Response:
    """Say which header holds a column."""
    names = ("source", "table", "column", "header")
    editing.match_column(bench.project, *(request.form[name] for name in names))
    return go_to("records.files")


@routes.post("/records/answer")
def answer() -> Response:
    """Answer a question."""
    with bench.jobs.running(Message("Reading the files")):
        bench.project.answer(request.form["id"], request.form["answer"])
    return go_to("records.files", Message("The answer has been saved in the settings."))


@routes.get("/coverage")
def years() -> str:
    """Which places have records in which years, in any table or in one."""
    found, project = bench.inspection(), bench.project
    if found.is_stopped or not found.rows:
        return render_template("coverage.html", grid={})
    grid = bench.kept("coverage", bench.database_stamp(), lambda: coverage(project))
    known = {year for own in grid.values() for year in own}
    first, last = min(known, default=0), max([project.config.year - 1, *known])
    shown = range(first, last + 1)[0 if "all" in request.args else -_YEARS_SHOWN :]
    table = request.args.get("table", "")

    def cell(place: str, year: int) -> str:
        return ", ".join(name for name in grid[place].get(year, ()) if table in ("", name))

    places = sorted(grid, key=bench.language().sort_key)
    return render_template(
        "coverage.html",
        grid={place: [cell(place, year) for year in shown] for place in places},
        years=shown,
        first=first,
        tables=sorted(
            {table for own in grid.values() for names in own.values() for table in names}
        ),
        table=table,
    )


@routes.route("/settings", methods=["GET", "POST"])
def settings() -> ResponseReturnValue:
    """The text of ``bradan.toml``, which is checked before it is saved."""
    project = bench.project
    if request.method == "POST":
        text = request.form["text"].replace("\r\n", "\n")
        editing.replace_settings(project, text, request.form["version"])
        return go_to("records.settings", Message("The settings have been saved."))
    version = editing.version_of(project.folder / FILE_NAME)
    return render_template("settings.html", version=version, text=project.settings_text())


@routes.post("/settings/launchers")
def make_launchers() -> Response:
    """Write the files to double-click, for a project that is older or has come from elsewhere."""
    write_together(creating.launchers(bench.folder))
    return go_to("records.settings", Message("The files to double-click are in the folder."))
