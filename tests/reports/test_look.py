"""A jurisdiction's own title, logo, labels, templates and text."""

import re
import zipfile

import docx
import pypdf
import pytest
from docx.shared import Pt
from PIL import Image

from bradan import BradanError
from tests.reports import readers
from tests.reports.readers import Page

LOOK = """
[report]
title = "Comhairle #1 <2020>"
publisher = "Invented Rivers Board"
logo = "logo.png"
paper = "letter"
omit = ["provenance"]
[report.labels]
closed = "dúnta"
Summary = "Achoimre"
Surplus = "Barrachas"
"""

TEXT = {
    "text/summary.md": "The committee met *twice*, and <b>agreed</b>.",
    "text/10-marine-survival.md": (
        "Survival **fell**; see [the survey](https://example.org/survey).\n\n"
        "## Causes\n\n3. Warming\n4. Prey\n   - sandeel\n\n> Quoted words\n\n"
        "| Year | Rate |\n|---|--:|\n| 2019 | 4.1% |\n\n![Survival by year](../logo.png)\n"
    ),
    "text/appendix-members.md": "# Members\n\nThe chair, and `four` others.",
    "text/rivers/ath-o.md": "The weir was mended.",
}

TEMPLATE_PLUGIN = """
from pathlib import Path
import bradan

@bradan.hookimpl
def register_template_folders():
    return [Path(__file__).parent / "look"]
"""


def with_logo(project):
    Image.new("RGB", (120, 40), "teal").save(project.folder / "logo.png")
    return project


@pytest.mark.parametrize("kind", ["html", "pdf", "docx"])
def test_title_labels_and_the_committees_text_reach_the_page(kind, changed):
    project = with_logo(changed(TEXT, LOOK))
    path = project.report(kind, river="Áth & Ó")
    text = readers.squeezed(readers.all_text(path).replace("&lt;", "<").replace("&gt;", ">"))
    for words in (
        "Comhairle #1 <2020>",
        "1 dúnta",
        "Achoimre",
        "Barrachas",
        "The committee met twice, and <b>agreed</b>.",
        "Marine survival",
        "sandeel",
        "4.1%",
        "The chair, and four others.",
        "The weir was mended.",
    ):
        assert readers.squeezed(words) in text
    assert "Provenance" not in text
    if kind == "pdf":
        first = pypdf.PdfReader(path).pages[0]
        assert (first.mediabox.width, len(first.images)) == (612, 1)
    elif kind == "docx":
        assert docx.Document(path).inline_shapes[0]._inline.docPr.get("descr").startswith("Logo")
    else:
        assert '<img class="logo" src="data:image/png;base64,' in Page(path).source


def test_labels_leave_the_stored_status_alone(changed):
    path = with_logo(changed(settings=LOOK)).report("csv", river="Áth & Ó")
    assert [row["status"] for row in readers.csv_rows(path)] == ["closed"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_is_read_as_windows_saves_it(encoding, changed):
    project = changed({"text/summary.md": ""})
    (project.folder / "text" / "summary.md").write_bytes("Bradán\r\nfiáin".encode(encoding))
    assert "Bradán fiáin" in Page(project.report(river="Blank")).passages


def test_a_stray_windows_byte_garbles_no_other_letter(changed):
    project = changed({"text/summary.md": ""})
    (project.folder / "text" / "summary.md").write_bytes("Bradán ".encode() + b"fi\xe1in")
    assert "Bradán fiáin" in Page(project.report(river="Blank")).passages


def test_labels_and_notes_that_reach_no_page_are_pointed_out(changed):
    project = changed({"text/rivers/Twim.md": "Lost."}, '[report.labels]\nSumary = "Achoimre"')
    with pytest.warns(UserWarning, match="Did you mean") as caught:
        project.report("csv")
    assert [str(each.message).rpartition("mean ")[2] for each in caught] == [
        '"Summary"?',
        '"Twin"?',
    ]


def test_a_plugin_and_the_project_each_override_one_block(changed):
    project = changed(
        {
            "plugins/brand.py": TEMPLATE_PLUGIN,
            "plugins/look/report.html": (
                "{% block footer %}From the plugin{% endblock %}"
                "{% block style %}.brand {}{% endblock %}"
            ),
            "templates/report.html": (
                '{% extends "report.html" %}'
                "{% block footer %}{{ super() }}, for {{ run.year }}{% endblock %}"
                "{% block sheet %}{{ super() }}<p>Ask about {{ sheet.title }}</p>{% endblock %}"
            ),
        }
    )
    page = Page(project.report(river="<script>"))
    assert "From the plugin, for 2020" in page.source
    assert ".brand {}" in page.source
    assert "Ask about <script>" in page.passages
    assert page.rows("Data used")


def test_pdf_and_word_take_a_jurisdictions_template(changed):
    project = changed({"templates/report.typ": "{% block footer %}Our footer{% endblock %}"})
    assert "Our footer" in readers.pdf_pages(project.report("pdf", river="Blank"))[0]
    word = docx.Document(project.report("docx", river="Trickle"))
    word.styles["Heading 1"].font.size = Pt(33)
    word.save(project.folder / "templates" / "report.docx")
    project.finalise(strict=False)
    path = project.report("docx", river="Blank")
    assert docx.Document(path).styles["Heading 1"].font.size == Pt(33)
    assert not re.search("Trickle|DRAFT", readers.word_text(path))
    pictures = [name for name in zipfile.ZipFile(path).namelist() if name.endswith(".png")]
    assert len(pictures) == len(docx.Document(path).inline_shapes) == 1


@pytest.mark.parametrize(
    ("files", "settings", "message"),
    [
        ({"templates/report.html": "{% block foter %}{% endblock %}"}, "", 'mean "footer"'),
        ({"templates/report.html": "\n{% block footer %}{% if %}"}, "", r"report.html, line 2"),
        ({"templates/report.html": "{% block footer %}{{ rn }}{% endblock %}"}, "", "'rn' is"),
        ({"templates/report.html": "<p>Lost words</p>"}, "", "overrides no block"),
        ({"text/a.md": "![x](https://example.org/x.png)"}, "", "text/a.md: .* works offline"),
        ({"text/a.md": "![x](../../x.png)"}, "", "outside the project's folder"),
        ({}, '[report]\nlogo = "lgo.png"', 'report.logo: the picture "lgo.png" is not in'),
        ({"logo.svg": "<svg/>"}, '[report]\nlogo = "logo.svg"', "PNG or JPEG"),
        ({}, '[report]\nomit = ["picture"]', 'Did you mean "pictures"'),
        ({}, '[report]\ncolour = "blue"', "#rrggbb"),
        ({}, '[report.labels]\nDRAFT = " "', "report.labels.DRAFT"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(files, settings, message, changed):
    project = changed(files, settings)
    with pytest.raises(BradanError, match=message):
        project.report(river="Blank")
    assert not (project.folder / "reports").exists()


@pytest.mark.filterwarnings("ignore:.*draws")
def test_an_old_report_as_a_template_passes_on_its_logo_and_none_of_its_words(changed):
    project = changed(settings='[report]\nomit = ["pictures", "stock-detail", "methods"]')
    old = docx.Document(project.report("docx", river="Blank"))
    old.add_comment(old.paragraphs[1].runs, text="Private remark", author="Private author")
    old.core_properties.comments = old.core_properties.last_modified_by = "Private editor"
    Image.new("RGB", (40, 20)).save(logo := project.folder / "logo.png")
    old.sections[0].header.paragraphs[-1].add_run().add_picture(str(logo))
    (project.folder / "templates").mkdir()
    old.save(project.folder / "templates" / "report.docx")
    project.finalise(strict=False)
    with zipfile.ZipFile(project.report("docx", river="Blank")) as new:
        parts = [new.read(name) for name in new.namelist()]
    assert logo.read_bytes() in parts
    assert not [part for part in parts if b"Private" in part or b"DRAFT" in part]
