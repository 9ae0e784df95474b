"""The Scottish example exactly as it was first released, in ``released/``, still works."""

import shutil
from pathlib import Path

from bradan import Project
from bradan.testing import assert_conforms
from tests.testing.released import bradan_scottish_grades as plugin

PACKAGE = Path(__file__).parent / "released" / "bradan_scottish_grades"


def test_it_conforms():
    assert_conforms(plugin)


def test_it_gives_the_advice_that_it_gave_then(tmp_path):
    folder = shutil.copytree(PACKAGE / "scottish-grades", tmp_path / "project")
    project = Project(folder, plugins=[plugin])
    project.run()
    advice = project.sql("SELECT status, surplus FROM latest_advice ORDER BY river")
    assert advice.column("status") == ["grade 1", "grade 2", "grade 3"]
    assert advice.column("surplus") == [456, 87, -95]
    assert "Year by year" in (folder / "reports" / "advice-2025.html").read_text(encoding="utf-8")
