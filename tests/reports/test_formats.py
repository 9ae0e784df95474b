"""Every format says the same, and users' text stays text."""

import io
import re
import zipfile

import docx
import openpyxl
import pypdf
import pytest

from bradan.project.reporting import document_of
from bradan.reports.writers import pdf
from bradan.system.progress import quietly
from tests.reports import readers
from tests.reports.readers import Page, squeezed

NAMES = ["<script>", "=1+1", "#panic()", "Áth & Ó", "$5 *weir* $6"]


@pytest.fixture(scope="module")
def page(written):
    return Page(written["html"])


def numbered(page):
    return [(caption, rows) for caption, rows in page.tables if caption.startswith("Table ")]


def test_files_are_named_for_the_year(written):
    assert [path.name for path in written.values()] == [f"advice-2020.{f}" for f in written]


def test_word_has_the_same_tables_and_sentences(page, written):
    assert len(page.tables) > 25
    assert readers.word_tables(written["docx"]) == [rows for _, rows in page.tables]
    word = squeezed(re.sub(r"((?:Table|Figure) \d+)\.", r"\1", readers.word_text(written["docx"])))
    assert [text for text in page.passages if squeezed(text) not in word] == []


def test_pdf_has_the_same_rows_and_sentences(page, written):
    pdf = squeezed("".join(readers.pdf_pages(written["pdf"]))).casefold()
    rows = ["".join(row) for _, rows in page.tables for row in rows]
    assert [text for text in (*rows, *page.passages) if squeezed(text).casefold() not in pdf] == []


def test_workbook_shows_the_same_tables(page, written):
    sheets = {rows[0][0]: rows[3:] for rows in readers.excel_sheets(written["xlsx"]).values()}
    for caption, rows in numbered(page):
        assert sheets[re.sub(r"^(Table \d+)", r"\1.", caption)] == rows
    by_place = [[c for c in row if c != "–"] for row in sheets["Data used, by place"][1:]]
    printed = [row for caption, rows in page.tables if caption == "Data used" for row in rows[1:]]
    assert [row[-len(own) :] for row, own in zip(by_place, printed, strict=True)] == printed


def test_csv_holds_the_same_numbers(page, written):
    folder = written["csv"].with_name("advice-2020-tables")
    files = {row["number"]: row["file"] for row in readers.csv_rows(folder / "contents.csv")}
    compared = 0
    for caption, (head, *rows) in numbered(page):
        found = readers.csv_rows(folder / files[re.match(r"Table \d+", caption)[0]])
        for row, own in zip(rows, found, strict=True):
            for heading, text in zip(head, row, strict=True):
                if re.fullmatch(r"-?[\d,]+(\.\d+)?%?", text):
                    number = float(text.replace(",", "").replace("%", "e-2"))
                    assert float(own[heading].lstrip("'")) == number
                    compared += 1
    assert compared > 100


def test_the_numbers_are_the_databases(awkward, page, written):
    stored = awkward.sql("SELECT river, component, surplus FROM latest_advice").rows
    expected = {(river, age): surplus for river, age, surplus in stored}
    printed = {
        (row["River"], row.get("Sea age", "–").replace("–", "all")): row["Surplus"]
        for caption, _ in page.tables
        if re.search("stocks with (a|no) surplus", caption)
        for row in page.rows(caption)
    }
    assert printed == {stock: f"{n:,}" for stock, n in expected.items() if n is not None}
    in_csv = {
        (row["river"].removeprefix("'"), row["component"]): row["surplus"]
        for row in readers.csv_rows(written["csv"])
    }
    assert in_csv == {stock: "" if n is None else str(n) for stock, n in expected.items()}
    head, *rows = openpyxl.load_workbook(written["xlsx"])["advice"].values
    river, age, surplus = map(head.index, ("river", "component", "surplus"))
    assert {(row[river], row[age]): row[surplus] for row in rows} == expected


@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_exactly_its_text(name, page, written):
    assert name in page.passages
    assert any(name in chart.splitlines() for chart in page.charts)
    assert name in readers.word_text(written["docx"]).splitlines()
    assert name in [
        line.strip() for p in readers.pdf_pages(written["pdf"]) for line in p.split("\n")
    ]
    book = openpyxl.load_workbook(written["xlsx"])
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_names_add_no_tags_to_the_page(page):
    assert [attributes for tag, attributes in page.tags if tag == "script"] == [{"type": "module"}]
    assert "South <b>" not in page.source


def test_no_csv_cell_is_a_formula(written):
    files = [written["csv"], *written["csv"].with_name("advice-2020-tables").iterdir()]
    cells = [cell for file in files for row in readers.csv_rows(file) for cell in row.values()]
    assert "'=1+1" in cells
    risky = [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]
    assert risky
    assert all(re.fullmatch(r"-[\d.e-]+", cell) for cell in risky)


@pytest.mark.parametrize("kind", ["html", "pdf", "docx", "xlsx", "csv"])
def test_a_draft_of_simulated_data_says_so(kind, written):
    text = readers.all_text(written[kind])
    assert "DRAFT" in text
    assert "Simulated data" in text


def test_every_page_and_chart_bears_the_marks(page, written):
    assert all("Simulated data" in chart for chart in page.charts)
    assert all("DRAFT · Simulated data" in text for text in readers.pdf_pages(written["pdf"]))


def test_the_summary_is_one_page(written):
    first, second, *_ = readers.pdf_pages(written["pdf"])
    assert "Total returns by year" in first
    assert "Contents" in second


def test_word_is_built_from_styles(written):
    word = docx.Document(written["docx"])
    used = {paragraph.style.name for paragraph in word.paragraphs}
    assert {"Title", "Heading 1", "Heading 2", "Caption", "List Bullet", "Note"} <= used
    assert not any(run.font.size or run.font.color.rgb for p in word.paragraphs for run in p.runs)
    tables = [table for table in word.tables if table.style.name == "Report Table"]
    assert all(table.rows[0]._tr.xpath("w:trPr/w:tblHeader") for table in tables)
    assert all(shape._inline.docPr.get("descr") for shape in word.inline_shapes)


def test_the_page_is_accessible_and_its_links_lead_somewhere(page):
    ids = [attributes["id"] for _, attributes in page.tags if "id" in attributes]
    assert len(ids) == len(set(ids))
    addresses = [v for _, a in page.tags for k, v in a.items() if k.endswith(("href", "src"))]
    assert {a for a in addresses if not a.startswith("data:")} <= {f"#{each}" for each in ids}
    assert all(attributes["scope"] for tag, attributes in page.tags if tag == "th")
    charts = [attributes for tag, attributes in page.tags if tag == "svg"]
    assert all(a["role"] in ("img", "group") and re.search(r"\d", a["aria-label"]) for a in charts)


@pytest.mark.parametrize("kind", ["html", "pdf"])
def test_the_same_run_gives_the_same_bytes(kind, changed):
    project = changed()
    first = project.report(kind, river="Twin").read_bytes()
    assert project.report(kind, river="Twin").read_bytes() == first


def test_a_long_pdf_takes_in_its_sheets_a_few_at_a_time(awkward, written, monkeypatch):
    monkeypatch.setattr(pdf, "_MOST_SHEETS", 4)
    monkeypatch.setattr(pdf, "_BATCH", 4)
    document = document_of(awkward, awkward.get_run())
    whole = pypdf.PdfReader(written["pdf"])
    pasted = pypdf.PdfReader(io.BytesIO(pdf.render(document, (), quietly)))

    def sheets(reader):
        """The title and the words of each page that a bookmark of a sheet leads to."""
        marks = [mark for level in reader.outline if isinstance(level, list) for mark in level]
        titles = {sheet.title for sheet in document.places[1:]}
        return {
            mark.title: sorted(re.sub(r"[\s\d]", "", reader.pages[number].extract_text()))
            for mark in marks
            if mark.title in titles and (number := reader.get_destination_page_number(mark))
        }

    assert len(sheets(whole)) == 8
    assert sheets(pasted) == sheets(whole)
    # The table of the five stocks with a surplus is now two, each under the title.
    title = "Whole-river and 1SW stocks with a surplus"
    assert sum(title in page.extract_text() for page in pasted.pages) == 2


def test_a_long_summary_is_whole_in_rows_that_excel_allows(changed):
    words = [f"word{number}" for number in range(1000)]
    path = changed({"text/summary.md": " ".join(words)}).report("xlsx", river="Twin")
    cover = openpyxl.load_workbook(path).worksheets[0]
    pieces = [cell for cell in cover["A"] if str(cell.value).startswith("word")]
    assert " ".join(cell.value for cell in pieces).split() == words
    for cell in pieces:
        assert 15 * len(cell.value) / 110 <= cover.row_dimensions[cell.row].height <= 409


def test_word_has_no_zoom_without_the_percentage_that_its_schema_requires(written):
    with zipfile.ZipFile(written["docx"]) as file:
        assert not re.search(r"<w:zoom(?![^>]*w:percent)", file.read("word/settings.xml").decode())


@pytest.mark.filterwarnings("ignore:.*stayed in English")
def test_csv_files_and_columns_are_named_alike_in_every_language(changed):
    def headers(main):
        files = main.with_name(f"{main.stem}-tables").iterdir()
        return {file.name: file.read_text(encoding="utf-8-sig").splitlines()[0] for file in files}

    project = changed()
    english, french = (headers(project.report("csv", language=code)) for code in ("en", "fr"))
    assert french == english
    assert "Enough spawners" in english["share-of-stocks-in-each-class.csv"]
