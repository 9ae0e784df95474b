import io

import pytest

from bradan import InputError, Records
from bradan.core.records.questions import OpenQuestionsError, Question
from bradan.core.records.standard_tables import STANDARD_TABLES
from bradan.core.settings.mapping import FileMapping
from bradan.plugins.field_records.tables import TABLES
from bradan.reader import DataFolder

RIVERS = "river,aliases\nMoy,Muaidh\nFane,\nÁth Mór,\n"


class Folder:
    """A data folder that starts with three rivers."""

    def __init__(self, path):
        self.path, self.tables = path, {t.name: t for t in (*STANDARD_TABLES, *TABLES)}
        self.answers = {}
        self.write("rivers.csv", RIVERS)

    def write(self, name, content):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return self

    def book(self, name, sheets):
        return self.write(name, WRITERS[name.rpartition(".")[2]](sheets))

    def read(self, *mappings, offered=()):
        mapped = [FileMapping(**mapping) for mapping in mappings]
        self.intake = DataFolder(self.path, self.tables, mapped, offered, self.answers).read()
        self.notes, self.warnings = "\n".join(self.intake.notes), self.intake.warnings
        assumed, asked = self.intake.about_records
        self.assumed = [row[:5] for row in assumed.rows()]
        self.questions = [Question.from_row(row) for row in asked.rows()]
        return {batch.table.name: list(batch.rows()) for batch in self.intake.batches}

    def asked(self, *mappings):
        """The one question that stops the load."""
        with pytest.raises(OpenQuestionsError) as caught:
            self.read(*mappings)
        (question,) = caught.value.questions
        return question

    def answer(self, name, *mappings):
        """Give an answer to the one question that stops the load."""
        self.answers[self.asked(*mappings).id] = name
        return self

    def under(self, name, table, *mappings):
        """A table's rows if every question about records that has this answer is given it."""
        tables = self.read(*mappings)
        answers = [each for one in self.questions for each in one.answers if each.name == name]
        assert answers
        records = Records(self.tables, lambda table: tables.get(table.name, ()))
        return records.edited(edit for each in answers for edit in each.edits).table(table)

    def values(self, table, *mappings):
        """A table's values in order, without their provenance or the bounds of a count."""
        end = 4 if table == "counts" else -3
        return sorted((tuple(row)[:end] for row in self.read(*mappings)[table]), key=str)

    def faults(self, *mappings):
        with pytest.raises(InputError) as caught:
            self.read(*mappings)
        return list(caught.value.faults)


def xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if "hidden" in name else "visible"
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xls(sheets):
    import xlwt

    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(r).set_cell_error(c, value)
                elif value is not None:
                    sheet.write(r, c, value, *([as_date] if hasattr(value, "year") else []))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(sheets):
    from odf import opendocument, table, text

    calc = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"

    def cell(value):
        if value is None:
            return table.TableCell()
        if isinstance(value, int | float):
            return table.TableCell(valuetype="float", value=value)
        if not isinstance(value, str):
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        made = table.TableCell(valuetype="string")
        made.addElement(text.P(text=value))
        if value == "#DIV/0!":  # as LibreOffice writes it
            made.setAttribute("stringvalue", "")
            made.setAttrNS(calc, "value-type", "error")
        return made

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                line.addElement(cell(value))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}


@pytest.fixture
def data(tmp_path):
    return Folder(tmp_path / "data")


@pytest.fixture(scope="session")
def new_folder(tmp_path_factory):
    return lambda: Folder(tmp_path_factory.mktemp("data"))


@pytest.fixture(params=list(WRITERS))
def suffix(request):
    return request.param
