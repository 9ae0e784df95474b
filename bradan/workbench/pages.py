"""What every page shares: its frame, its language, its errors and the report's own blocks.

The script sends each form itself, and puts the answer into the page. So an error loses nothing that
was typed. Such a request gets a page without its frame.
"""

import base64
import datetime
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, cast

import jinja2
from flask import (
    Blueprint,
    Flask,
    current_app,
    g,
    jsonify,
    redirect,
    render_template,
    request,
    send_from_directory,
    url_for,
)
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from werkzeug.exceptions import HTTPException, NotFound, RequestEntityTooLarge
from werkzeug.local import LocalProxy
from werkzeug.wrappers import Response
from xlsxwriter.utility import xl_col_to_name

from bradan.core.model.content import Block, Chart, Section
from bradan.core.records.questions import OPEN_QUESTIONS
from bradan.core.results.run import Run
from bradan.reader.limits import FILE_BYTES
from bradan.reports.badges import Badge, badges
from bradan.reports.cells import on_page
from bradan.reports.charts import Map
from bradan.reports.document import Document, Picture, spans_of
from bradan.reports.layout import Materials, compose_sections
from bradan.reports.templating import kind_of_block
from bradan.reports.writers import svg
from bradan.system.errors import BradanError
from bradan.words.messages import Message
from bradan.workbench.bench import Bench

LANGUAGES = {"en": "English", "fr": "Français", "nb": "Norsk"}

_TEMPLATES = Path(__file__).parent / "templates"
_REPORT = Path(__file__).parent.parent / "templates" / "report"

routes = Blueprint("pages", __name__)
bench = cast(Bench, LocalProxy(lambda: current_app.extensions["bench"]))


def set_up(app: Flask, own: Bench) -> None:
    """Give an application its bench, and the templates of both the workbench and the report."""
    app.extensions["bench"] = own
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.loader = jinja2.FileSystemLoader([_TEMPLATES, _REPORT])
    app.jinja_env.globals.update(
        kind=kind_of_block,
        spans_of=spans_of,
        on_page=on_page,
        _=_translated,
        bench=own,
        languages=LANGUAGES,
        OPEN_QUESTIONS=OPEN_QUESTIONS,
        stamp=_stamp,
        badges_of=_badges_of,
    )
    app.jinja_env.filters.update(
        said=said, figure=_figure, local_time=_local_time, column_letters=xl_col_to_name
    )


def said(text: str) -> str:
    """A message in the language of the pages."""
    return str(g.language.text(text))


def _translated(key: str, **arguments: object) -> str:
    return said(Message(key, **arguments))


def _figure(value: float | None, specification: str = ",") -> str:
    return "–" if value is None else g.language.number(value, specification)


def _local_time(stored: datetime.datetime) -> str:
    local = stored.replace(tzinfo=datetime.UTC).astimezone()
    return f"{g.language.date(local.date(), with_year=False)} {local:%H:%M}"


def _badges_of(run: Run) -> Iterable[Badge]:
    return badges(
        run.statuses, {status.name: said(status.name) for status in run.statuses}
    ).values()


def _is_from_script() -> bool:
    return "X-Workbench" in request.headers


@routes.before_app_request
def prepare() -> Response | None:
    """Note how the files stood before the page read them. With no project, offer to make one."""
    if request.endpoint in ("static", "pages.report_file"):
        return None
    g.files_stamp = bench.inputs_stamp() + bench.wording_stamp()
    if bench.jobs.is_busy_elsewhere and request.endpoint != "pages.state":
        g.files_stamp = ""  # The page may show what was last read, so it is reloaded after the job.
    g.language = bench.language()
    g.frame = "bare.html" if _is_from_script() else "frame.html"
    if bench.has_project or request.blueprint == "pages" or request.endpoint == "records.start":
        return None
    return redirect(url_for("records.start"))


def _stamp() -> str:
    """Differs from that of a page once anything that the page may show has changed."""
    return f"{g.files_stamp} {bench.database_stamp()}"


def go_to(endpoint: str, notice: str = "", **values: Any) -> Response:
    """End a form's request with another page, which the script opens itself."""
    if notice:
        bench.tell(notice)
    return redirect(url_for(endpoint, **values), 204 if _is_from_script() else 303)


@routes.get("/")
def home() -> Response:
    """The page that the work has got to."""
    has_advice = bench.has_project and any(run.scenario is None for run in bench.runs())
    return redirect(url_for("advice.overview" if has_advice else "records.files"))


@routes.get("/state")
def state() -> Response:
    """What each open page asks for every second: any job's progress, and the `_stamp`."""
    job = bench.jobs.current
    progress = job and {"title": said(job.title), "done": job.done, "steps": job.steps}
    return jsonify(job=progress, stamp=_stamp())


@routes.post("/cancel")
def cancel() -> ResponseReturnValue:
    """Stop the jobs that are running."""
    bench.jobs.cancel()
    return "", 204


@routes.post("/language")
def choose_language() -> ResponseReturnValue:
    """Change the language of the pages. Each then finds that it is out of date, and reloads."""
    if request.form["code"] in LANGUAGES:
        bench.language_code = request.form["code"]
    return "", 204


@routes.get("/report/<any('report.css', 'report.js'):name>")
def report_file(name: str) -> Response:
    """The report's own styles, and its script for sorting tables."""
    return send_from_directory(_REPORT, name)


@routes.app_errorhandler(Exception)
def explain_error(error: Exception) -> ResponseReturnValue:
    """Any failure as a plain message."""
    g.setdefault("frame", "bare.html")
    g.setdefault("language", bench.language())
    match error:
        case BradanError():
            text, status = error.args[0], 400
        case NotFound():
            text, status = Message("There is no such page or file."), 404
        case RequestEntityTooLarge():
            limit = FILE_BYTES / 1e6
            text = Message("That is too much at once. Files may have {size:,.0f} MB.", size=limit)
            status = 413
        case HTTPException():
            text, status = error.description, error.code or 400
        case OSError():
            text, status = f"{error.filename or bench.folder}: {error.strerror or error}.", 400
        case _:
            current_app.logger.exception("The workbench failed on %s", request.path)
            cause = f"{type(error).__name__}: {error}"
            text = Message("Bradan has failed. Its window has the details. {cause}", cause=cause)
            status = 500
    text = said(text) if isinstance(text, Message) else str(text)
    has_left = request.environ.get("waitress.client_disconnected")
    if has_left and has_left():  # The user has gone on to another page during a long job.
        bench.tell(text, is_warning=True)
        return "", status
    return render_template("error.html", text=text), status


# The report's blocks


def materials() -> Materials:
    """The project's look and text, in the language of the pages."""
    project = bench.project
    return Materials(
        registry=project.registry, look=bench.look(), language=g.language, folder=project.folder
    )


def drawn(document: Document, blocks: Sequence[Block], level: int = 2) -> Markup:
    """Some blocks of a document, just as its report shows them, but with links to rivers' pages."""
    anchors = {sheet.place: sheet.anchor for sheet in document.places}

    def chart(chart: Chart) -> Markup:
        label = {"aria-label": f"{chart.title}. {chart.description}"}
        return Markup(svg.drawn(chart, document, anchors, **label))

    def address(picture: Picture) -> str:
        return f"data:image/{picture.kind};base64,{base64.b64encode(picture.content).decode()}"

    context = {"svg": chart, "address": address, "is_map": lambda each: isinstance(each, Map)}
    macros: Any = current_app.jinja_env.get_template("blocks.html").make_module(context)
    links = {
        f'href="#{anchor}"': Markup('href="{}"').format(url_for("advice.river", name=place))
        for place, anchor in anchors.items()
    }
    html = macros.blocks(blocks, level)
    return Markup(re.sub(r'href="#[^"]+"', lambda link: links.get(link[0], link[0]), html))


def typeset(section: Section, run: Run, level: int = 2) -> Markup:
    """A section about a run, such as a comparison, in the report's style."""
    document = compose_sections(
        "", "", [section], materials(), statuses=run.statuses, simulated=run.simulated
    )
    return drawn(document, [document.summary], level)
