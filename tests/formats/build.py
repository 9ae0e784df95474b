"""Freezes a project in the installed release's format, for every later release to open.

Run ``python tests/formats/build.py`` once for each new format, and commit the archive. It holds a
revised load, final advice with its kept report, a what-if, a fit, an evaluation, a plugin's table,
and what every view then showed.
"""

import json
import shutil
import tempfile
from pathlib import Path

import numpy as np

from bradan import Fit, Project
from bradan.storage.connection import FORMAT, connect
from bradan.storage.database import Database
from bradan.storage.fits import save_fit

PLUGIN = """
import bradan

@bradan.hookimpl
def register_input_tables():
    columns = [bradan.RIVER, bradan.Column("date", "date", "The day.")]
    return [bradan.InputTable("patrols", "Invented patrols, to test storage.", columns)]
"""


def build(folder):
    project = Project.create(folder, "dundalk-2008")
    (folder / "plugins").mkdir()
    (folder / "plugins/patrols.py").write_text(PLUGIN)
    (folder / "data/patrols.csv").write_text("river,date\nFane,2007-06-30\n")
    project.load()
    project.finalise(project.assess())
    project.report("csv", language="fr")
    counts = folder / "data/counts.csv"
    counts.write_text(counts.read_text().replace("376", "400"))
    project.load()
    project.assess({"catch_and_release": 0.4})
    row = {"river": "Fane", "parameter": "s_opt", "p10": 1.0, "p50": 2.0, "p90": 3.0}
    fit = Fit("invented", {"s_opt": np.array([1.0, 2.0, 3.0])}, [row])
    save_fit(Database(folder / "bradan.duckdb"), fit, revision=2)
    project.evaluate({"draws": 64}, years=2, replicates=2)
    shutil.rmtree(folder / "plugins")
    return project


def contents(project):
    """Each view's rows, as text."""
    project.runs()  # This brings the file up to date.
    with connect(project.folder / "bradan.duckdb") as sql:
        views = sql.execute("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall()
        rows = {name: _dicts(sql.execute(f"FROM {name}")) for (name,) in views}
    return json.loads(json.dumps(rows, default=str))


def _dicts(result):
    columns = [name for name, *_ in result.description]
    return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        shown = contents(build(Path(scratch)))
        (Path(scratch) / "views.json").write_text(json.dumps(shown), encoding="utf-8")
        print(
            shutil.make_archive(str(Path(__file__).with_name(f"format-{FORMAT}")), "zip", scratch)
        )
