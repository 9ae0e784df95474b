"""The brief: one page, whatever it has to say, and published like any other report."""

import shutil
import subprocess

import pytest

from bradan import BradanError, Project
from tests.reports import readers
from tests.reports.conftest import SETTINGS, put, table
from tests.reports.readers import Page

pytestmark = pytest.mark.filterwarnings("ignore:The committee's text")

MANY = [f"Upper Invented Water of Glen {number}" for number in range(1, 61)]


def crowded_data():
    """Half of the rivers collapse in 2019. The higher a river's number, the larger it is."""
    places = ([river, 52 + n % 10 / 3, -9 + n // 10 / 2] for n, river in enumerate(MANY))
    counts = (
        [river, year, 0 if year == 2019 and n % 2 else 1100 + n]
        for n, river in enumerate(MANY)
        for year in range(2014, 2020)
    )
    limits = ([river, 1000 + n] for n, river in enumerate(MANY))
    return {
        "data/rivers.csv": table(["river", "latitude", "longitude"], *places),
        "data/conservation_limits.csv": table(["river", "cl"], *limits),
        "data/counts.csv": table(["river", "year", "count"], *counts),
        "data/decisions.csv": table(
            ["river", "year", "surplus", "reason", "decided_by"],
            *([river, 2020, 150, "For many reasons. " * 50, "the Board"] for river in MANY[:20:2]),
        ),
        "data/allocations.csv": table(["gear", "share"], ["rod", 0.6], ["draft", 0.4]),
        "text/summary.md": "The committee has a great deal to say. " * 200,
    }


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crowded")
    put(folder, crowded_data())
    look = '[report]\npublisher = "The committee"\n'
    for year in (2019, 2020):
        put(folder, {"bradan.toml": SETTINGS.format(year=year) + look})
        project = Project(folder)
        project.load()
        project.assess()
    return project


def test_it_names_the_largest_changes_and_counts_the_rest(crowded):
    page = Page(crowded.report(brief=True))
    listed = [text for text in page.passages if "from “open” to “catch-and-release”" in text]
    assert listed[0].startswith(f"{MANY[-1]}: ")
    assert "30 stocks changed status." in page.text
    assert f"The full report has {30 - len(listed)} more." in page.passages
    decision = next(text for text in page.passages if "For many reasons" in text)
    assert " … " in decision
    assert decision.endswith("The rule asks for 75%.")
    assert {"Map of the rivers", "Total returns by year"} <= set(page.passages)


@pytest.mark.parametrize("language", [None, "fr"])
def test_the_pdf_is_one_page_with_the_words_of_the_other_formats(language, crowded):
    paths = [crowded.report(each, brief=True, language=language) for each in ("pdf", "docx")]
    (pdf,), word = readers.pdf_pages(paths[0]), readers.word_text(paths[1])
    for passage in Page(crowded.report(brief=True, language=language)).passages:
        assert readers.squeezed(passage) in readers.squeezed(word)
        assert readers.squeezed(passage) in readers.squeezed(pdf)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_the_word_file_is_one_page(crowded, tmp_path):
    path = crowded.report("docx", brief=True, language="fr")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, path]
    subprocess.run(command, check=True, capture_output=True)
    assert len(readers.pdf_pages(tmp_path / f"{path.stem}.pdf")) == 1


def test_it_follows_the_seasons_other_reports(dundalk, cli):
    cli("-C", dundalk.folder, "report", "--brief", "--format", "docx")
    brief = dundalk.folder / "reports/brief-2008.docx"
    assert "DRAFT" in readers.word_text(brief)
    dundalk.report(run=dundalk.assess())
    assert "report on run 2." in readers.word_text(brief)
    dundalk.finalise()
    assert "DRAFT" not in readers.word_text(brief)
    published = brief.read_bytes()
    shutil.rmtree(brief.parent)
    assert dundalk.report("docx", brief=True).read_bytes() == published
    assert dundalk.report("docx").read_bytes() != published
    assert dundalk.report(run=dundalk.assess(), brief=True).name == "brief-2008-draft.html"


def test_it_has_no_workbook(dundalk):
    with pytest.raises(BradanError, match="Choose html, pdf, docx, or leave out"):
        dundalk.report("xlsx", brief=True)
