"""The implausible loads, with a warning."""

import datetime

import pytest

USUAL = "river,year,killed\nMoy,2019,90\nMoy,2020,100\nMoy,2021,110\n"


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        (
            "rod_catch",
            USUAL + "Moy,2022,1000",
            "row 5, killed: 1,000 in 2022 is 10 times the usual",
        ),
        ("rod_catch", USUAL + "Moy,2102,100", "row 5, year: 2102 is in the future"),
        (
            "rod_catch",
            "river,year,killed,released\nMoy,2020,5",
            "fewer cells than headers in row 2",
        ),
        (
            "counts",
            "river,year,count,flow\nMoy,2020,1,234,\nMoy,2021,900,",
            "more cells than headers in row 2",
        ),
        (
            "counts",
            "river,year,age,count\nMoy,2020,1SW,300\nMoy,2020,all,20",
            "20 is read as the total of all sea ages",
        ),
        (
            "rod_logbooks",
            "river,date,fate,weight_kg\nMoy,2020-06-01,kept,2500",
            "2500 is outside the usual 0.3 to 30",
        ),
    ],
)
def test_warning(data, name, text, warning):
    data.write(f"{name}.csv", text).read()
    (found,) = data.warnings
    assert warning in found


@pytest.mark.parametrize(("kind", "fish"), [(None, 1), ("notes", 1), ("records", 2)])
def test_a_licence_number_that_looks_like_a_note(data, kind, fish):
    rows = "#991,Moy,2020-06-01,K\n992,Moy,2020-06-02,K\n# The end,,,\n"
    data.write("rod_logbooks.csv", "licence,river,date,fate\n" + rows)
    assert len(data.values("rod_logbooks", {"file": "rod_*", "hashed_rows": kind})) == fish
    assert ["note of row 2," in text for text in data.warnings] == ([] if kind else [True])


def test_a_delimiter_at_the_end_of_every_row_passes(data):
    data.write("counts.csv", "river,year,count\nMoy,2020,1,\nMoy,2021,900,").read()
    assert not data.warnings


def test_ordinary_ups_and_downs_pass(data):
    small = "".join(f"Fane,{2019 + n},{killed}\n" for n, killed in enumerate([1, 0, 1, 1, 12]))
    data.write("rod_catch.csv", USUAL + "Moy,2022,900\nMoy,2023,0\n" + small).read()
    assert not data.warnings


def test_this_years_file_is_compared_with_the_other_files(data):
    data.write("rod_catch.csv", USUAL)
    data.write("rod_catch_2022.csv", "river,year,killed\nMoy,2022,1500\n")
    data.read()
    assert "15 times the usual 100 for Moy" in data.warnings[0]


def test_dates_that_a_spreadsheet_may_have_swapped(data):
    rows = [
        ["river", "date", "up"],
        ["Moy", datetime.date(2011, 12, 4), 1],
        ["Moy", "13/04/2011", 1],
    ]
    data.book("counter_days.xlsx", {"A": rows}).read()
    assert "swaps day and month" in data.warnings[0]
    assert data.doubts[0][4].startswith("Day and month may be swapped")


def fish(days):
    return "".join(f"Moy,2020-06-{day:02},K\n" for day in days)


DOUBTED = {
    "a short row": ("rod_catch", "river,year,killed,released\nMoy,2020,5"),
    "a long row": ("counts", "river,year,count,flow\nMoy,2020,1,234,\nFane,2021,900,"),
    "a year to come": ("counts", "river,year,count\nMoy,2102,100"),
    "an odd rate": ("exploitation_rates", "river,min,likely,max\nMoy,0.001,0.0015,0.003"),
    "a lost sea age": ("counts", "river,year,age,count\nMoy,2020,1SW,100\nMoy,2020,,150"),
    "thousands in a title": ("counts", "Counts, in thousands\n\nriver,year,count\nMoy,2020,2"),
    "eggs in a title": ("conservation_limits", "Limits (eggs)\n\nriver,cl\nMoy,180000"),
    "tonnes in a title": ("net_catch", "Catch in tonnes\n\nriver,year,gear,catch\nMoy,2020,a,2"),
    "an odd year across": ("counts", "river,2019,2020p\nMoy,100,120"),
    "no year across": ("counts", "river,2019,\nMoy,100,120"),
    "an odd word for released": ("rod_catch", "river,year,killed,Relâchés\nMoy,2020,5,60"),
    "trout by a code": ("rod_logbooks", "river,date,fate,type\nMoy,2020-06-01,K,ST"),
    "kelts": ("rod_logbooks", "river,date,fate,condition\nMoy,2020-03-01,R,Kelt"),
    "a hashed row": (
        "rod_logbooks",
        "tag,river,date,fate\n#1,Moy,2020-06-01,K\n2,Moy,2020-06-02,K",
    ),
    "more in the total": ("counts", "river,year,1SW,MSW,Total\nMoy,2020,500,60,900"),
    "no species": (
        "rod_logbooks",
        "river,date,fate,species\nMoy,2020-06-01,K,salmon\nMoy,2020-06-01,K,ST\nMoy,2020-06-01,K,",
    ),
    "a limit in eggs": ("conservation_limits", "river,cl\nMoy,1800000"),
    "a slump": ("counts", "river,2018,2019,2020,2021\nMoy,3000,2900,30,3100"),
    "time fished": ("fry_counts", "river,site,date,fry,Effort (min)\nMoy,A,2020-08-01,30,10"),
    "an unexplained column": ("counts", "river,year,count,Trap 2\nMoy,2020,500,60"),
    "a split figure": ("counts", "river,year,count,remark\nMoy,2020,1,234"),
    "hours run": ("counter_days", "river,date,up,hours\nMoy,2020-06-01,5,6"),
    "a dash for no fry": ("net_catch", "river,year,gear,fish\nMoy,2020,a,5\nMoy,2020,b,-"),
    "pasted twice": ("rod_logbooks", "river,date,fate\n" + fish([*range(1, 12), *range(2, 11)])),
}


@pytest.mark.parametrize("name", DOUBTED)
def test_what_may_be_misread_is_said_once_and_reaches_the_advice(data, name):
    table, text = DOUBTED[name]
    data.write(f"{table}.csv", text).read()
    assert len(data.warnings) == 1
    assert [(doubt[0], doubt[2]) for doubt in data.doubts] == [("Moy", table)]


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("rod_logbooks", "river,date,fate\n" + fish([1] * 20 + [2] * 20 + [1] * 20)),
        ("counts", "river,year,age,count\nMoy,2020,1SW,100\nMoy,2020,MSW,50\nMoy,2020,,150"),
        ("counts", "Counts, excluding sea trout\n\nriver,year,count\nMoy,2020,2"),
        ("rod_catch", "Entry,river,year,killed,rod days\n7,Moy,2020,5,60"),
    ],
)
def test_what_only_resembles_those_passes(data, table, text):
    data.write(f"{table}.csv", text).read()
    assert not data.warnings


@pytest.mark.parametrize("name", ["rod_cacth", "2024 rod catch", "Moy Rod Catches (final)"])
def test_a_file_that_is_nearly_named_after_a_table(data, name):
    data.write(f"{name}.csv", USUAL).read()
    assert 'its name does not start with "rod_catch"' in data.warnings[0]


def test_a_sheet_that_nearly_fits_its_workbook(data):
    sheets = {
        "West": [["river", "year", "killed"], ["Moy", 2020, 5]],
        "East": [["river", "when", "caught"], ["Fane", 2020, 5]],
    }
    data.book("rod_catch.xlsx", sheets).read()
    assert "[East]: not read" in data.warnings[0]


def test_a_remark_that_the_counter_was_broken(data):
    data.write("counts.csv", "river,year,count,note\nMoy,2020,5,\nMoy,2021,1,Broken in June").read()
    assert 'says "broken". If the figures beside' in data.warnings[0]


@pytest.mark.parametrize("name", ["rod_logbooks 2020", "rod_logbooks"])
def test_a_doubt_about_late_dates_has_no_year_to_hide_behind(data, name):
    late = 2021 if "2020" in name else 2120
    data.write(f"{name}.csv", f"river,date,fate\n{fish([1])}Moy,{late}-07-01,K").read()
    assert [doubt[:2] for doubt in data.doubts] == [("Moy", None)]


def test_a_year_of_blank_months_reaches_the_advice(data):
    data.write("counter_months.csv", "river,year,Jun,Jul\nMoy,2020,5,NA\nMoy,2021,NA,NA").read()
    assert [doubt[:4] for doubt in data.doubts] == [("Moy", 2021, "counter_months", "missing")]
