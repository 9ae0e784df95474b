"""A plugin's own table, unit, statuses, section and procedure, from loading to every format."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest

from bradan import Project
from bradan.reports import FORMATS

FILES = {
    "bradan.toml": 'procedure = "norway"\nyear = 2025\nsimulated = true',
    "data/rivers.csv": "river\nAskelva\nBjørkåa\nTomelva",
    "data/spawning_targets.csv": "river,mass_kg\nAskelva,500\nBjørkåa,500",
    "data/female_mass.csv": "River;Year;Mass (kg)\nAskelva;2023;877,5\nAskelva;2024;622,5\n"
    "Bjørkåa;2024;300\nTomelva;2024;10",
    "plugins/norway.py": Path(__file__).with_name("norway.py").read_text(encoding="utf-8"),
}
ADVICE = [
    ("Askelva", "svært god", 250, "kg of females"),
    ("Bjørkåa", "dårlig", -200, "kg of females"),
    ("Tomelva", "dårlig", None, "kg of females"),
]
QUERY = "SELECT river, status, surplus, unit FROM latest_advice ORDER BY river"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("norway")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    project = Project(folder)
    project.load()
    project.assess()
    return project


def text_of(path):
    if path.suffix == ".pdf":
        text = " ".join(
            p.extract_text() for p in pytest.importorskip("pypdf").PdfReader(path).pages
        )
    elif zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as package:
            text = "".join(package.read(n).decode() for n in package.namelist() if ".xml" in n)
    else:
        beside = path.parent.glob(f"*-tables/*{path.suffix}")
        text = " ".join(each.read_text(encoding="utf-8") for each in (path, *beside))
    return re.sub(r"\s+", " ", text).casefold()


def test_its_table_and_advice_are_in_sql(project):
    assert list(project.sql(QUERY)) == ADVICE
    trace = "SELECT mass_kg, source_file, source_row FROM female_mass WHERE year = 2023"
    assert list(project.sql(trace)) == [(877.5, "data/female_mass.csv", 2)]


@pytest.mark.parametrize("form", FORMATS)
def test_its_unit_statuses_and_section_are_in_every_format(project, form):
    text = text_of(project.report(form))
    for words in ("kg of females", "svært god", "dårlig", "heaviest season", "no spawning target"):
        assert words in text
    assert "catch-and-release" not in text


def test_it_conforms_in_its_own_unit(cli, project):
    cli("-C", project.folder, "plugins", "check", "norway", "--strict")


def test_its_results_stay_readable_without_it(cli, project, tmp_path):
    folder = shutil.copytree(project.folder, tmp_path / "p", ignore=shutil.ignore_patterns("*.py"))
    without = Project(folder)
    assert list(without.sql(QUERY)) == ADVICE
    assert len(without.sql("SELECT * FROM female_mass")) == 4
    assert without.get_run() == project.get_run()
    assert "svært god" in cli("-C", folder, "explain", "Askelva").stdout
    text = text_of(without.report())
    assert "kg of females" in text
    assert "not installed when this report was written: plugins/norway.py" in text
    assert "withdraws 4 rows from female_mass" in cli("-C", folder, "load").stderr
    assert len(without.sql("SELECT * FROM revisions.female_mass")) == 4
    assert without.get_run() == project.get_run()
    assert 'There is no procedure "norway"' in cli("-C", folder, "assess", ok=False).stderr
