"""Untidy files give the rows of a clean one."""

import datetime
import unicodedata

import pytest

CLEAN = "river,year,component,killed,released\nMoy,2023,1SW,1234,50\nÁth Mór,2024,MSW,7,0\n"
ROWS = [("Moy", 2023, "1SW", 1234, 50), ("Áth Mór", 2024, "MSW", 7, 0)]
HEADER, MOY, ATH = CLEAN.splitlines()

UNTIDY = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "padding": CLEAN.replace(",", " , ").replace("Moy", '"Moy"'),
    "thousands commas": CLEAN.replace("1234", '"1,234"'),
    "thousands points": CLEAN.replace(",", ";").replace("1234", "1.234"),
    "thousands spaces": CLEAN.replace("1234", "1\u202f234"),
    "decimal commas": CLEAN.replace(",", ";").replace("1234", "1.234,0"),
    "year with a point": CLEAN.replace("2024", "2024.0"),
    "titles": "Rod catch, all districts\nPrinted:,2025\n\n" + CLEAN,
    "notes": f'# a "note, "a comment\n{HEADER}\n#Moy,2022,1SW,1,1\n{MOY}\n# more\n{ATH}\n#END\n',
    "empty rows": f"\n{HEADER}\n,,,,\n{MOY}\n  \n{ATH}\n\n",
    "empty columns": "".join(f",{line.replace(',', ',,', 1)},\n" for line in (HEADER, MOY, ATH)),
    "footers": CLEAN + "Total,,,1241,50\n,5-yr average,,620.5,25\nSource: the districts\n",
    "subtotal": f"{HEADER}\n{MOY}\nMoy total,,,1234,50\n{ATH}\n",
    "repeated header": f"{HEADER}\n{MOY}\n{HEADER}\n{ATH}\n",
    "blanks": CLEAN.replace(",0", ",") + "Fane,2024,MSW,-,-\nFane,2023,MSW,,\n",
    "headers": CLEAN.replace(HEADER, " River Name ,SEASON,Sea-age,Retained (no.),C&R"),
    "order": "killed,year,released,river,component\n1234,2023,50,Moy,1SW\n7,2024,0,Áth Mór,MSW\n",
    "names": CLEAN.replace("Moy", " MOY").replace("Áth Mór", "áth\u00a0 mór"),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "alias": CLEAN.replace("Moy", "muaidh"),
    "grilse and spring": CLEAN.replace("1SW", "Grilse").replace("MSW", "spring"),
    "2SW": CLEAN.replace("MSW", "2SW"),
    "ages across": (
        "river,year,1SW killed,1SW released,killed MSW,released MSW\n"
        "Moy,2023,1234,50,,\nÁth Mór,2024,,,7,0\n"
    ),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_untidy_text(data, name):
    assert data.write("rod_catch.csv", UNTIDY[name]).values("rod_catch") == ROWS
    assert not data.warnings


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("titles", "skipped rows 1 and 2 above the header"),
        ("notes", "skipped rows 3, 5 and 7 as notes"),
        ("footers", 'skipped rows 4 and 5 as totals or averages ("Total" and "5-yr average")'),
        ("blanks", "skipped rows 4 and 5 for want of a value"),
        ("cp1252", "read as Windows text"),
        ("thousands commas", 'read "1,234" as 1234. If that is wrong, set decimal'),
    ],
)
def test_what_is_skipped_or_inferred_is_said(data, name, said):
    data.write("rod_catch.csv", UNTIDY[name]).read()
    assert f"data/rod_catch.csv: {said}" in data.notes


def test_a_workbook_with_a_sheet_for_each_table(data, suffix):
    catch = [["Rod catch"], [], [None, *HEADER.split(",")], *([None, *row] for row in ROWS)]
    days = [["river", "date", "up"], ["Moy", datetime.date(2011, 4, 3), 2]]
    data.book(f"all.{suffix}", {"Cover": [["Our data"]], "Rod Catch": catch, "counter_days": days})
    assert data.values("rod_catch") == ROWS
    tables = data.read()
    assert tables["rod_catch"][0][-3:-1] == (f"data/all.{suffix} [Rod Catch]", 4)
    assert tables["counter_days"][0].date == datetime.date(2011, 4, 3)
    assert "[Cover]: not read" in data.notes


def test_a_workbook_named_after_its_table_has_every_fitting_sheet_read(data):
    sheets = {n: [HEADER.split(","), row] for n, row in zip(["West", "East"], ROWS, strict=True)}
    data.book("rod_catch.xlsx", {"Read me": [["Hello"]], **sheets, "hidden": sheets["West"]})
    assert data.values("rod_catch") == ROWS
    assert "[Read me]: not read" in data.notes
    assert "[hidden]: not read, because the sheet is hidden" in data.notes


def test_content_decides_the_format_not_the_ending(data):
    assert data.write("rod_catch.xls", UNTIDY["tabs"]).values("rod_catch") == ROWS


@pytest.mark.parametrize(
    "names",
    [("rod_catch_2023.csv", "Rod catch (east).TXT"), ("rod_catch/a.csv", "rod_catch/b.tsv")],
)
def test_a_table_spread_over_files(data, names):
    for name, line in zip(names, (MOY, ATH), strict=True):
        data.write(name, f"{HEADER}\n{line}\n")
    assert data.values("rod_catch") == ROWS


@pytest.mark.parametrize(
    "text",
    [
        "river,2023,2024,Total\nMoy,5,6,11\nFane,NA,0,0\nTotal,5,6,11\n",
        ",X2023,2024.0\nMoy,5,6\nFane,,0\n",
        "Year,Moy,FANE,Mean\n2023,5,-,5\n2024,6,0,3\n",
        '"","Muaidh","Fane"\n"2023",5,NA\n"2024",6,0\n',
    ],
)
def test_wide_tables(data, text):
    expected = [("Fane", 2024, "all", 0), ("Moy", 2023, "all", 5), ("Moy", 2024, "all", 6)]
    assert data.write("counts.csv", text).values("counts") == expected


@pytest.mark.parametrize(
    "date",
    [
        *("2011-04-23", "2011/4/23", "20110423", "2011-04-23T23:30:00+01:00", "40656"),
        *("23/04/2011", "23.4.2011", "23-04-11", "04/23/2011", "23/04/2011 09:15"),
        *("23 April 2011", "23-Apr-11", "Apr 23rd 2011", "Saturday 23 April 2011", "23APR2011"),
    ],
)
def test_dates(data, date):
    (row,) = data.write("counter_days.csv", f"river,date,up\nMoy,{date},1\n").read()["counter_days"]
    assert row.date == datetime.date(2011, 4, 23)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("weight_kg", "3.62873896"),
        ("Weight (lb)", "8"),
        ("Lbs", "8"),
        ("weight_lbs", "8.0"),
        ("Wt g", "3628.73896"),
        ("weight", "8 lb"),
        ("weight_kg", "7 lb 16 oz"),
    ],
)
def test_weights(data, header, cell):
    data.write("rod_logbooks.csv", f"river,date,fate,{header}\nMoy,2011-04-23,kept,{cell}\n")
    assert data.read()["rod_logbooks"][0].weight_kg == 3.62873896


@pytest.mark.parametrize(
    "text",
    [
        "river;min;likely;max\nMoy;0,07;0,150;0,35\n",
        "river,min,likely,max\nMoy,7%,15 %,35%\n",
        "river,Minimum (%),Most likely %,max_pct\nMoy,7,15,35\n",
    ],
)
def test_rates(data, text):
    rates = data.write("exploitation_rates.csv", text).values("exploitation_rates")
    assert rates == [("Moy", "all", 0.07, 0.15, 0.35, None, None)]


def test_a_lowest_rate_of_one_percent(data):
    data.write("exploitation_rates.csv", "river,min %,likely %,max %\nMoy,1,5,12\n")
    assert data.values("exploitation_rates") == [("Moy", "all", 0.01, 0.05, 0.12, None, None)]


def test_a_total_serves_the_years_that_were_not_split(data):
    text = "river,year,grilse,spring,total\nMoy,2020,,,15\nMoy,2021,10,2,12\nAll rivers,,10,2,27"
    found = [row[1:] for row in data.write("counts.csv", text).values("counts")]
    assert found == [(2020, "all", 15), (2021, "1SW", 10), (2021, "MSW", 2)]


def test_older_sea_ages_across_the_top_are_added_up(data):
    data.write("counts.csv", "river,year,1SW,2SW,3SW,4SW,total\nMoy,2020,10,4,2,1,17\n")
    found = data.values("counts", {"file": "counts.csv", "add_up": ["count"]})
    assert found == [("Moy", 2020, "1SW", 10), ("Moy", 2020, "MSW", 7)]


def test_a_cell_of_several_lines_is_one_cell(data):
    data.write("counts.csv", 'river,year,count,remark\nMoy,2020,1,"Wet.\nIn May, June, 2020"\n')
    assert data.values("counts") == [("Moy", 2020, "all", 1)]


def test_a_header_that_looks_like_a_note_can_be_named(data):
    data.write("counts.csv", "# river,year,count\nMoy,2020,1\n")
    assert data.values("counts", {"file": "*ts.csv", "header_row": 1}) == [("Moy", 2020, "all", 1)]


def test_a_point_that_may_separate_thousands_is_noted(data):
    data.write("conservation_limits.csv", "river,cl\nMoy,1.234\nFane,950\n").read()
    assert 'read "1.234" as 1.234' in data.notes


def test_an_anglers_total_is_skipped_without_the_name(data):
    rows = "Zed,Moy,2020-06-01,K\nZed total,,,1\n"
    data.write("rod_logbooks.csv", "angler,river,date,fate\n" + rows).read()
    assert "skipped row 3 as totals" in data.notes
    assert "Zed" not in data.notes


def test_text_that_differs_only_in_case_is_one_value(data):
    data.write("rivers.csv", "river,estuary,sac\nA,Killary,Y\nB,KILLARY,no\nC,Killary ,\n")
    rows = data.read()["rivers"]
    assert [(row.estuary, row.sac) for row in rows] == [("Killary", sac) for sac in (1, 0, 0)]


def test_odd_names_stay_names(data):
    names = ["#panic()", "<script>", "=1+1", "Mean Water", "Áth & Ó"]
    data.write("rivers.csv", "river,district\n" + "".join(f"{name},North\n" for name in names))
    data.write("counts.csv", "river,year,count\n" + "".join(f"{name},2020,1\n" for name in names))
    assert [row.river for row in data.read()["counts"]] == names


def test_a_file_with_only_notes_and_a_header_is_an_empty_table(data):
    assert data.write("counts.csv", "# Annual totals.\nriver,year,count\n").read()["counts"] == []
    assert [tuple(source)[::2] for source in data.intake.batches[1].sources] == [
        ("data/counts.csv", 0)
    ]
    assert not data.notes


def test_nothing_is_passed_over_in_silence(data):
    data.write("staff.csv", CLEAN).write("map.pdf", b"%PDF").write("~$counts.xlsx", b"lock")
    data.write("counts.csv", "river,year,count,remark,\nMoy,2020,1,wet,\n").read()
    assert data.intake.notes == [
        "data/map.pdf: not read, because only .csv, .tsv, .txt, .xlsx, .xlsm, .xls and .ods files "
        "are, unless a [[files]] entry names it.",
        "data/staff.csv: not read, because it is not named after a table and has no [[files]] "
        "entry in bradan.toml.",
        'data/counts.csv: did not read "remark": counts has no such column.',
    ]
