"""A letterhead as the Word template, and reports with most of their sections omitted."""

import warnings

import docx
import pytest
from docx.oxml.ns import qn

from tests.reports import readers

LISTS = "3. Close the nets.\n4. Keep the rods.\n\nAlso:\n\n- Count the redds.\n"
SHEETS = '"stock", "stock-detail", "other-records"'


def letterhead(path):
    """A Word file that has no lists, and names its header's style as LibreOffice does."""
    word = docx.Document()
    for style in [each for each in word.styles if each.name.startswith("List")]:
        style.delete()
    word.styles["Header"].name = "Header"
    (numbering,) = (name for name, each in word.part.rels.items() if "numbering" in each.reltype)
    del word.part.rels[numbering]
    path.parent.mkdir()
    word.save(path)


def marker(word, words):
    """The format of a paragraph's marker, and the number that its list starts from."""
    paragraph = next(each for each in word.paragraphs if each.text == words)
    path = ".//w:numId/@w:val"
    (used,) = paragraph._p.xpath(path) or paragraph.style.element.xpath(path)
    numberings = word.part.numbering_part.element
    own = numberings.num_having_numId(int(used))
    (format,) = numberings.xpath(
        f"w:abstractNum[@w:abstractNumId={own.abstractNumId.val}]/w:lvl[1]/w:numFmt"
    )
    return format.get(qn("w:val")), own.xpath(".//w:startOverride/@w:val")


def test_a_plain_letterhead_keeps_the_committees_lists(changed):
    project = changed({"text/notes.md": LISTS})
    letterhead(project.folder / "templates/report.docx")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "style lookup")
        word = docx.Document(project.report("docx", river="Twin"))
    assert marker(word, "Keep the rods.") == ("decimal", ["3"])
    assert marker(word, "Count the redds.") == ("bullet", [])


@pytest.mark.parametrize("format", ["pdf", "docx", "html"])
def test_omitted_sections_leave_no_empty_sheets_and_no_links_to_them(format, changed):
    path = changed(settings=f"[report]\nomit = [{SHEETS}]\n").report(format)
    assert "River by river" not in readers.all_text(path)
    assert "MSW stocks with no surplus" in readers.all_text(path)
    if format == "html":
        assert "#sheet-" not in path.read_text(encoding="utf-8")


def test_a_report_of_its_summary_alone_is_one_page(changed):
    body = '"pictures", "changes", "status-tables", "fisheries", "methods", "provenance"'
    irish = '"estuaries", "impounded-rivers", "habitats-directive", "fry-openings", "small-rivers"'
    project = changed(settings=f"[report]\nomit = [{SHEETS}, {body}, {irish}]\n")
    assert len(readers.pdf_pages(project.report("pdf"))) == 1
