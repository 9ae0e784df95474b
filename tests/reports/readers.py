"""Reads each format back as a reader would see it, with nothing from Bradan."""

import csv
import re
from html.parser import HTMLParser

import docx
import openpyxl
import pypdf
from docx.oxml.ns import qn

SYMBOLS = "●◆■▲▼✚"


def tidy(text):
    return " ".join(re.sub(f"[{SYMBOLS}]", "", text).split())


def squeezed(text):
    return "".join(tidy(text).split())


class Page(HTMLParser):
    """An HTML report: its tables as (caption, rows), its passages, and its charts' text."""

    def __init__(self, path):
        super().__init__()
        self.tables, self.passages, self.charts, self.tags = [], [], [], []
        self._text, self._in_report, self._in_chart = "", False, False
        self.source = path.read_text(encoding="utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._in_report |= tag == "main"
        if tag == "svg":
            self._in_chart, self._text = True, ""  # the key before it only repeats its own
            self.charts.append("")
        elif tag == "table":
            self.tables.append(["", []])
        elif tag == "tr":
            self.tables[-1][1].append([])

    def handle_data(self, data):
        if self._in_chart:
            self.charts[-1] += f"{data}\n"
        elif self._in_report:
            self._text += data

    def handle_endtag(self, tag):
        text = tidy(self._text)
        if tag == "caption":
            self.tables[-1][0] = text
        elif tag in ("td", "th"):
            self.tables[-1][1][-1].append(text)
        elif tag in ("p", "h2", "h3", "h4", "h5", "dt", "dd", "figcaption"):
            self.passages += [text] if text else []
        else:
            self._in_chart &= tag != "svg"
            self._in_report &= tag != "main"
            return
        self._text = ""

    @property
    def text(self):
        return "\n".join(self.passages)

    def rows(self, title):
        """The rows of the first table with this title, by heading."""
        head, *rows = next(rows for caption, rows in self.tables if caption.endswith(title))
        return [dict(zip(head, row, strict=True)) for row in rows]


def word_tables(path):
    tables = [table for table in docx.Document(path).tables if table.style.name == "Report Table"]
    return [[[tidy(cell.text) for cell in row.cells] for row in table.rows] for table in tables]


def word_text(path):
    word = docx.Document(path)
    paragraphs = [*word.sections[0].header._element.iter(qn("w:p")), *word.element.iter(qn("w:p"))]
    return "\n".join(paragraph.text for paragraph in paragraphs)


def pdf_pages(path):
    return [page.extract_text() for page in pypdf.PdfReader(path).pages]


def as_excel_shows(cell):
    if cell.value is None:
        return "–"
    if cell.data_type != "n" or cell.number_format == "General":
        return tidy(str(cell.value))
    shape = cell.number_format
    decimals = len(shape.rstrip("%").partition(".")[2])
    sign, comma = "+" * shape.startswith("+"), "," * ("," in shape)
    return format(cell.value, f"{sign}{comma}.{decimals}{'%' if '%' in shape else 'f'}")


def excel_sheets(path):
    return {
        sheet.title: [[as_excel_shows(cell) for cell in row] for row in sheet.iter_rows()]
        for sheet in openpyxl.load_workbook(path)
    }


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def all_text(path):
    """Everything that a reader of any format can see."""
    match path.suffix:
        case ".html":
            page = Page(path)
            masthead = re.sub("<[^>]*>", " ", page.source.split("<body>")[1].split("<nav")[0])
            return "\n".join([masthead, page.text, *(str(table) for table in page.tables)])
        case ".pdf":
            return tidy("\n".join(pdf_pages(path)))
        case ".docx":
            return word_text(path)
        case ".xlsx":
            return "\n".join(c for rows in excel_sheets(path).values() for r in rows for c in r)
    tables = path.with_name(f"{path.stem}-tables").glob("*.csv")
    return "\n".join(file.read_text(encoding="utf-8-sig") for file in (path, *tables))
