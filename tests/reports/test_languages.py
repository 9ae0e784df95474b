"""Whole reports in other languages, tried with a made-up one that covers every built-in text."""

import re
import shutil

import pytest

from bradan import Project
from bradan.project.creating import examples
from bradan.reports import translating
from bradan.reports.translating import update
from bradan.words import catalogues
from tests.reports import pseudo, readers
from tests.reports.conftest import put
from tests.reports.pseudo import CODE, disguised
from tests.reports.readers import Page

pytestmark = pytest.mark.filterwarnings("error:.*stayed in English")

EXAMPLES = sorted(examples())
ENGLISH_ONLY = """
from bradan import *

class Mine(ReportSection):
    name = "mine"
    def build(self, run):
        return Section("Our weirs", [Paragraph("All were mended.")])

@hookimpl
def register_report_sections(): return [Mine]
"""
BRIEF = '[report]\nomit = ["pictures", "stock-detail"]\n'


@pytest.fixture(scope="module")
def languages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("languages")
    pseudo.fill(update(folder / f"{CODE}.po", translating.built_in()).path)
    return folder


@pytest.fixture
def translated(changed, languages):
    def copy(files=None, settings=BRIEF):
        project = changed(files, settings)
        shutil.copytree(languages, project.folder / "languages", dirs_exist_ok=True)
        return project

    return copy


@pytest.mark.parametrize("example", EXAMPLES)
def test_no_english_is_left_in_an_example(example, languages, tmp_path):
    Project.create(tmp_path, example)
    shutil.rmtree(tmp_path / "text", ignore_errors=True)  # A committee translates its own text.
    shutil.copytree(languages, tmp_path / "languages", dirs_exist_ok=True)
    if (french := tmp_path / "languages" / "fr.po").exists():  # the example's own text
        names = "".join(
            f'\nmsgctxt "name"\nmsgid "{text}"\nmsgstr "{disguised(text)}"\n'
            for text in catalogues.read(french).names
        )
        own = french.with_stem(CODE)
        own.write_text(own.read_text(encoding="utf-8") + names, encoding="utf-8")
    settings = (tmp_path / "bradan.toml").read_text(encoding="utf-8")
    put(tmp_path, {"bradan.toml": "draws = 64\n" + re.sub(r"(?m)^draws\b.*", "", settings)})
    project = Project(tmp_path)
    project.load()
    run = project.assess()
    path = project.report(run=run.id, language=CODE)
    assert pseudo.english_in(pseudo.Prose(path).texts, run) == []
    if example in ("norway-simulated", "tutorial-simulated"):
        assert marks_in(path) == marks_in(project.report(run=run.id))


def marks_in(page):
    """How many shapes each chart of a page has. A language may change only its words."""
    charts = re.findall(r"<svg.*?</svg>", page.read_text(encoding="utf-8"), re.DOTALL)
    return sorted(len(re.findall(r"<(?:path|use|rect|image)\b", chart)) for chart in charts)


def test_every_format_is_translated_and_keeps_its_numbers(translated, cli):
    folder = translated().folder
    formats = [f"--format={each}" for each in ("html", "pdf", "docx", "xlsx", "csv")]
    assert not cli("-C", folder, "report", "--language", CODE, *formats).stderr
    for path in (folder / "reports").glob(f"advice-2020-{CODE}.*"):
        text = readers.squeezed(readers.all_text(path))
        assert (
            readers.squeezed(disguised("MSW stocks with no surplus")) in text or "csv" in path.name
        )
        assert "itsconservationlimit" not in text
    page = Page(folder / "reports" / f"advice-2020-{CODE}.html")
    assert ("html", {"lang": CODE}) in page.tags
    assert page.rows(disguised("by district"))[0][disguised("Surplus, fish")] == "2 134"
    rows = readers.csv_rows(folder / "reports" / f"advice-2020-{CODE}.csv")
    assert {row["river"]: row["surplus"] for row in rows}["'=1+1"] == "300"


def test_the_index_of_a_pdf_is_in_the_order_of_its_language(tmp_path, cli):
    names = ["Zelva", "Øyelva", "Åelva"]
    tables = {"rivers": "river\n", "counts": "river,2020\n", "conservation_limits": "river,cl\n"}
    put(tmp_path, {"bradan.toml": 'procedure = "ireland-2012"\nyear = 2021\n'})
    for table, header in tables.items():
        rows = "".join(f"{name}\n" if table == "rivers" else f"{name},300\n" for name in names)
        put(tmp_path, {f"data/{table}.csv": header + rows})
    cli("-C", tmp_path, "run")
    cli("-C", tmp_path, "report", "--language", "nb", "--format", "pdf")
    text = readers.squeezed(readers.all_text(tmp_path / "reports" / "advice-2021-nb.pdf"))
    assert sorted(names, key=text.partition("Finnetvassdrag")[2].index) == names


def test_the_committees_text_is_per_language_and_says_where_it_is_missing(translated):
    files = {"text/summary.md": "Poor year.", f"text/{CODE}/Summary.md": "Плохо."}
    project = translated(files | {"text/rivers/Twin.md": "A new weir."})
    with pytest.warns(UserWarning, match=f"text/rivers/Twin.md has no version in .*text/{CODE}/"):
        passages = Page(project.report(language=CODE)).passages
    assert "Плохо." in passages
    assert "Poor year." not in passages
    assert disguised("has no translation") in passages[passages.index("A new weir.") - 1]
    assert "Плохо." not in Page(project.report()).passages


def test_a_project_sets_its_language_and_its_labels_serve_that_alone(translated):
    project = translated(settings=f'{BRIEF}language = "{CODE}"\nlabels = {{ closed = "нет" }}')
    own, english = project.report(river="Blank"), project.report(river="Blank", language="en")
    assert (own.name, english.name) == ("advice-2020-blank.html", "advice-2020-blank-en.html")
    assert "1 нет" in Page(own).text
    assert "1 closed" in Page(english).text


def test_a_language_with_labels_and_no_catalogue_still_reports(changed):
    labels = 'labels = { closed = "dúnta", "Advice for" = "Comhairle" }'
    with pytest.warns(UserWarning, match="stayed in English"):
        page = Page(changed(settings=f'{BRIEF}language = "ga"\n{labels}').report())
    assert "4 dúnta. Where harvest is allowed, the total surplus is 2,134 fish." in page.text
    assert "Comhairle 2020" in page.source


def test_english_text_is_named_and_one_catalogue_translates_it(translated, cli):
    folder = translated({"plugins/mine.py": ENGLISH_ONLY}).folder
    report = ("-C", folder, "report", "--language", CODE, "--river", "Twin")
    warning = " ".join(cli(*report).stderr.split())
    assert "2 texts stayed in English" in warning
    assert '"Our weirs" and "All were mended."' in warning
    assert "All were mended." in Page(folder / "reports" / f"advice-2020-twin-{CODE}.html").text
    cli("-C", folder, "translate", CODE, "--names")
    pseudo.fill(folder / "languages" / f"{CODE}.po")
    assert not cli(*report).stderr
    page = Page(folder / "reports" / f"advice-2020-twin-{CODE}.html")
    assert {disguised("All were mended."), disguised("Twin")} <= set(page.passages)


def test_a_plugin_ships_a_catalogue_of_its_own_texts(translated, cli):
    plugin = ENGLISH_ONLY.replace('"Our weirs"', 'Message("Our weirs")')
    plugin = plugin.replace('"All were mended."', 'Message("Summary")')
    hook = "@hookimpl\ndef register_catalogues(): return [Path(__file__).parent / 'locale']"
    folder = translated({"plugins/mine/__init__.py": plugin}).folder
    own = folder / "plugins" / "mine" / "locale"
    assert (
        "1 of 1 texts" in cli("-C", folder, "translate", CODE, "--plugin=mine", "--dir", own).stdout
    )
    pseudo.fill(own / f"{CODE}.po")
    put(folder, {"plugins/mine/__init__.py": f"from pathlib import Path\n{plugin}{hook}"})
    assert disguised("Our weirs") in Page(Project(folder).report(language=CODE)).passages
