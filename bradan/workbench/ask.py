"""The page for read-only SQL."""

import multiprocessing

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

from bradan.core.results.frames import Rows
from bradan.reports.writers.csv import encoded
from bradan.storage.query import catalogue, query
from bradan.words.messages import Message
from bradan.workbench.pages import bench

_ROWS_SHOWN = 500

routes = Blueprint("ask", __name__)


@routes.get("/ask")
def form() -> str:
    """A box for a query, and the views that there are."""
    database = bench.project.database
    if not database.exists():
        return render_template("ask.html", views=[])
    views = bench.kept("views", bench.database_stamp(), lambda: catalogue(database.path))
    return render_template("ask.html", views=views.to_dicts())


@routes.post("/ask")
def result() -> ResponseReturnValue:
    """The first rows of a query's result, or all of them as a file."""
    rows = _query(request.form["sql"])
    if "download" in request.form:
        headers = {"Content-Disposition": "attachment; filename=result.csv"}
        return Response(encoded([rows.columns, *rows]), headers=headers, mimetype="text/csv")
    return render_template("rows.html", rows=rows, shown=rows.rows[:_ROWS_SHOWN])


def _query(statement: str) -> Rows:
    """Ask in another process, so that an endless query holds up no page and can be cancelled."""
    arguments = bench.project.database.path, statement
    with (
        bench.jobs.running(Message("Running the query")),
        multiprocessing.get_context("spawn").Pool(1) as pool,
    ):
        answer = pool.apply_async(query, arguments)
        while not answer.ready():
            bench.jobs.stop_if_cancelled()
            answer.wait(0.1)
        return answer.get()
