"""A workbook's formatting never turns a cell into another number, or into a default."""

import io
from zipfile import ZipFile

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

HEAD = ["river", "year", "count"]


def xlsx(rows, merged, hidden_rows, hidden_columns):
    book = xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True})
    sheet = book.add_worksheet()
    fonts = {"^": book.add_format({"font_script": 1}), "~": book.add_format({"font_strikeout": 1})}
    for top, left, bottom, right in merged:
        sheet.merge_range(top, left, bottom, right, "")
    for r, c, value in cells_of(rows):
        if isinstance(value, tuple) and value[0]:
            sheet.write_rich_string(r, c, value[0], fonts[value[1]], value[2])
        else:
            sheet.write(r, c, *([value[2], fonts[value[1]]] if type(value) is tuple else [value]))
    for r in hidden_rows:
        sheet.set_row(r, options={"hidden": True})
    for c in hidden_columns:
        sheet.set_column(c, c, options={"hidden": True})
    book.close()
    return stream.getvalue()


def xls(rows, merged, hidden_rows, hidden_columns):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1", cell_overwrite_ok=True)
    fonts = {"^": "escapement superscript", "~": "struck_out on"}
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for r, c, value in cells_of(rows):
        if isinstance(value, tuple) and value[0]:
            sheet.write_rich_text(r, c, [value[0], (value[2], xlwt.easyfont(fonts[value[1]]))])
        elif isinstance(value, tuple):
            sheet.write(r, c, value[2], xlwt.easyxf(f"font: {fonts[value[1]]}"))
        else:
            sheet.write(r, c, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    for line in [*map(sheet.row, hidden_rows), *map(sheet.col, hidden_columns)]:
        line.hidden = True
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(rows, merged, hidden_rows, hidden_columns):
    book = opendocument.OpenDocumentSpreadsheet()
    fonts = {"^": {"textposition": "super 58%"}, "~": {"textlinethroughstyle": "solid"}}
    for name, properties in zip("AB", fonts.values(), strict=True):
        book.automaticstyles.addElement(font := style.Style(name=name, family="text"))
        font.addElement(style.TextProperties(**properties))
    book.spreadsheet.addElement(sheet := table.Table(name="Sheet1"))
    for c in range(max(map(len, rows))):
        sheet.addElement(table.TableColumn(visibility=seen(c not in hidden_columns)))
    spans = {(t, left): (b - t + 1, right - left + 1) for t, left, b, right in merged}
    for r, row in enumerate(rows):
        sheet.addElement(line := table.TableRow(visibility=seen(r not in hidden_rows)))
        for c, value in enumerate(row):
            line.addElement(cell := ods_cell(value))
            if span := spans.get((r, c)):
                cell.setAttribute("numberrowsspanned", span[0])
                cell.setAttribute("numbercolumnsspanned", span[1])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def seen(is_seen):
    return "visible" if is_seen else "collapse"


def ods_cell(value):
    if value is None:
        return table.TableCell()
    if isinstance(value, int):
        return table.TableCell(valuetype="float", value=value)
    if value[0] == "=":
        return table.TableCell(valuetype="float", value=0, formula=f"of:{value}")
    cell = table.TableCell(valuetype="string")
    cell.addElement(paragraph := text.P(text=value[0] if isinstance(value, tuple) else value))
    if isinstance(value, tuple):
        paragraph.addElement(text.Span(stylename="AB"[value[1] == "~"], text=value[2]))
    return cell


def cells_of(rows):
    cells = ((r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    return (cell for cell in cells if cell[2] is not None)


@pytest.fixture
def sheet(data, suffix):
    """Writes a table. A cell such as ("30", "^", "2") ends in a raised or struck run."""

    def write(name, rows, merged=(), hidden_rows=(), hidden_columns=()):
        content = globals()[suffix](rows, merged, hidden_rows, hidden_columns)
        return data.write(f"{name}.{suffix}", content)

    return write


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("30²", '"30²" has a footnote mark'),
        (("30", "^", "2"), '"30²" has a footnote mark'),
        (("30", "^", "a"), '"30^a" is not a number'),
        (("", "^", 2), "has a footnote mark"),
        (("35", "~", "0"), "struck through"),
        (("", "~", 35), "struck through"),
        ("=400+50", "saved without its result"),
    ],
)
def test_a_cell_that_is_not_plainly_a_number(sheet, cell, cause):
    (fault,) = sheet("counts", [HEAD, ["Moy", 2020, 0], ["Moy", 2021, cell]]).faults()
    assert "row 3, count" in fault
    assert cause in fault


def test_raised_text_in_a_header_is_harmless(data, sheet):
    (data.path / "rivers.csv").unlink()
    rows = [[("river", "^", "1"), ("wetted area m", "^", "2")], ["Moy", 500]]
    assert sheet("rivers", rows).read()["rivers"][0].wetted_area_m2 == 500


def test_merged_labels_fill_their_range(data, sheet):
    (data.path / "rivers.csv").unlink()
    rows = [["river", "district", "impounded"], ["Moy", "North", "yes"], ["Fane", None, None]]
    rows += [["Updated by the district office", None, None]]
    sheet("rivers", rows, merged=[(1, 1, 2, 1), (1, 2, 2, 2), (3, 0, 3, 2)])
    rows = [[*HEAD, "sea age"], ["Moy", 2020, 5, "MSW"], [None, 2021, 6, None]]
    tables = sheet("counts", rows, merged=[(1, 0, 2, 0), (1, 3, 2, 3)]).read()
    assert [(row.district, row.impounded) for row in tables["rivers"]] == [("North", True)] * 2
    assert [row[:4] for row in tables["counts"]] == [
        ("Moy", 2020, "MSW", 5),
        ("Moy", 2021, "MSW", 6),
    ]


@pytest.mark.parametrize("merged", [(1, 1, 2, 1), (1, 1, 1, 2)])
def test_a_merged_count_is_not_given_to_each(sheet, merged):
    rows = [["river", 2020, 2021], ["Moy", 450, None], ["Fane", None, 7]]
    (fault,) = sheet("counts", rows, merged=[merged]).faults()
    assert "a merged cell gives one figure to several records" in fault


def test_a_merged_header_of_two_rows(sheet):
    rows = [["River", "Year", "1SW", None, "MSW", None], [None, None, *["Killed", "Released"] * 2]]
    merged = [(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 0, 3), (0, 4, 0, 5)]
    data = sheet("rod_catch", [*rows, ["Moy", 2020, 1, 2, 3, 4]], merged)
    assert data.values("rod_catch") == [("Moy", 2020, "1SW", 1, 2), ("Moy", 2020, "MSW", 3, 4)]


def test_hidden_rows_are_asked_about_or_skipped(sheet):
    data = sheet("counts", [HEAD, ["Moy", 2020, 5], ["Fane", 2021, 6]], hidden_rows=[2])
    assert len(data.values("counts")) == 2
    assert [row.river for row in data.under("leave-out", "counts")] == ["Moy"]
    assert len(data.values("counts", {"file": "counts.*", "hidden_rows": "skip"})) == 1
    assert not data.questions


def test_a_hidden_column_that_is_read_is_asked_about(sheet):
    data = sheet("counts", [[*HEAD, "remark"], ["Moy", 2020, 5, "wet"]], hidden_columns=[2, 3])
    assert '"count" is hidden' in data.asked().text


def formatted(rows, number_format, **options):
    """A workbook whose last column has a number format."""
    book = xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True, **options})
    sheet, style = book.add_worksheet(), book.add_format({"num_format": number_format})
    for number, row in enumerate(rows):
        sheet.write_row(number, 0, row[:-1])
        sheet.write(number, len(row) - 1, row[-1], style)
    book.close()
    return stream.getvalue()


def rezipped(content, change):
    """A workbook with each part's name and bytes put through a function."""
    with ZipFile(io.BytesIO(content)) as old, ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name)))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("number_format", "cause"),
    [("0%", '"80 %" is a percentage'), ("#,##0,", "in thousands"), ('0.0" t"', "not a number")],
)
def test_a_format_that_says_it_is_no_number_of_fish(data, number_format, cause):
    (fault,) = data.write(
        "counts.xlsx", formatted([HEAD, ["Moy", 2020, 0.8]], number_format)
    ).faults()
    assert cause in fault


@pytest.mark.parametrize("number_format", ["0.0%", "0.00", "[Red]#,##0.00_)"])
def test_a_rate_may_be_shown_as_a_percentage(data, number_format):
    rows = [["river", "min", "likely", "max"], ["Moy", 0.07, 0.15, 0.35125]]
    data.write("exploitation_rates.xlsx", formatted(rows, number_format))
    assert data.read()["exploitation_rates"][0].max == 0.35125


def test_day_numbers_in_a_workbook_that_counts_from_1904(data):
    rows = [["river", "up", "date"], ["Moy", 1, 44025]]
    data.write("counter_days.xlsx", formatted(rows, "0", date_1904=True))
    assert str(data.read()["counter_days"][0].date) == "2024-07-14"


def test_formulas_that_all_give_nothing_are_asked_about(data):
    content = formatted([HEAD, ["Moy", 2020, "=1+1"], ["Moy", 2021, "=2+2"]], "0")
    assert "Ctrl+Shift+F9" in data.write("counts.xlsx", content).faults()[0]
    saved = rezipped(content, lambda name, xml: (name, xml.replace(b'fullCalcOnLoad="1"', b"")))
    assert "gives 0, as if it was never calculated" in data.write("counts.xlsx", saved).asked().text


@pytest.mark.parametrize(("old", "new"), [("workbook.xml", "workbook22.xml"), ("/", "\\")])
def test_the_parts_of_a_workbook_may_have_other_names(data, old, new):
    def renamed(name, xml):
        return name.replace(old, new), xml if old == "/" else xml.replace(
            old.encode(), new.encode()
        )

    data.write("counts.xlsx", rezipped(formatted([HEAD, ["Moy", 2020, 5]], "0"), renamed))
    assert data.values("counts") == [("Moy", 2020, "all", 5)]


def edited_ods(old, new):
    content = ods([HEAD, ["Moy", 2020, 5]], (), (), ())
    return rezipped(content, lambda name, xml: (name, xml.replace(old, new)))


def test_a_text_box_is_no_part_of_its_cell(data):
    box = b'<draw:custom-shape xmlns:draw="urn:d"><text:p>Box</text:p></draw:custom-shape>'
    data.write("counts.ods", edited_ods(b"Moy</text:p>", b"Moy</text:p>" + box))
    assert data.values("counts") == [("Moy", 2020, "all", 5)]


def test_a_column_that_is_struck_through_as_a_whole(data):
    last = b"/><table:table-row"
    content = ods([HEAD, ["Moy", 2020, 5], [("", "~", "A note")]], (), (), ())
    styled = b' table:default-cell-style-name="B"' + last
    data.write("counts.ods", rezipped(content, lambda name, xml: (name, xml.replace(last, styled))))
    assert "a header is struck through" in data.faults()[0]
