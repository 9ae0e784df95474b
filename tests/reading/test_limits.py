"""What is too large is refused before it is read."""

import io
import zipfile

import pytest
import xlsxwriter
import xlwt

from bradan.reader import limits

SHEET = {"counts": [["river", "year", "count"], ["Moy", 2020, 5]]}


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(stream := io.BytesIO(), "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return stream.getvalue()


def test_a_large_file(data, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2_000_000)
    (fault,) = data.write("counts.csv", b"x" * 3_000_000).faults()
    assert "it is 3 MB, and the limit is 2 MB" in fault


def test_too_many_rows(data):
    (fault,) = data.write("counts.csv", b"river,year,count" + b"\n" * 5_000_001).faults()
    assert "the limit is 5,000,000" in fault


def test_an_endless_line(data):
    assert "too long" in data.write("counts.csv", b"," * 2_000_000).faults()[0]


@pytest.mark.parametrize(
    ("declared", "message"), [(3_000_000_000, "it unpacks to 3,000 MB"), (10, "damaged")]
)
def test_a_workbook_that_unpacks_to_gigabytes_or_hides_its_size(data, declared, message):
    data.book("all.xlsx", SHEET)
    with zipfile.ZipFile(data.path / "all.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 100_000)
        archive.getinfo("xl/padding.xml").file_size = declared
    assert message in data.faults()[0]


def test_a_stray_cell_in_the_far_corner(data):
    data.book("all.xlsx", SHEET)
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    sheet = "xl/worksheets/sheet1.xml"
    data.write(
        "all.xlsx",
        rewritten(data.path / "all.xlsx", sheet, lambda xml: xml.replace(b"</sheetData>", far)),
    )
    assert "it reaches row 1,048,576 and column 16,384" in data.faults()[0]


def test_a_row_repeated_without_end(data):
    data.book("all.ods", SHEET)
    row, repeated = b"<table:table-row", b'<table:table-row table:number-rows-repeated="900000000"'
    data.write(
        "all.ods",
        rewritten(data.path / "all.ods", "content.xml", lambda xml: xml.replace(row, repeated)),
    )
    assert "it reaches row 900,000,000" in data.faults()[0]


def test_many_cells_that_share_one_long_text(data):
    book = xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True})
    book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 2_000)
    book.close()
    (fault,) = data.write("counts.xlsx", stream.getvalue()).faults()
    assert "a cell has 32,000 characters, and the limit is 1,000" in fault


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<text:p>Moy", b'<text:p><text:s text:c="900000000"/>', "the limit is 1,000"),
        (b"<table:table-row", b'<table:table-row table:number-rows-repeated="2000000"', "far more"),
    ],
)
def test_a_small_ods_file_that_stands_for_a_vast_one(data, old, new, message):
    data.book("all.ods", SHEET)
    changed = rewritten(data.path / "all.ods", "content.xml", lambda xml: xml.replace(old, new))
    assert message in data.write("all.ods", changed).faults()[0]


def test_many_cells_of_an_xls_file_that_share_one_long_text(data):
    sheet = (book := xlwt.Workbook()).add_sheet("counts")
    for row in range(2_000):
        sheet.write(row, 0, "x" * 32_000)
    book.save(stream := io.BytesIO())
    assert "a cell has 32,000 characters" in data.write("all.xls", stream.getvalue()).faults()[0]


def test_the_sheets_of_a_workbook_share_one_allowance(data, suffix, monkeypatch):
    monkeypatch.setattr(limits, "_FREE_CELLS", 20_000)
    far = [*SHEET["counts"], *[[]] * 40, [None] * 200 + ["# note"]]
    assert len(data.book(f"counts.{suffix}", {"A": far}).values("counts")) == 1
    data.book(f"counts.{suffix}", {f"Sheet {number}": far for number in range(30)})
    assert any("far more than a workbook of its size" in fault for fault in data.faults())
