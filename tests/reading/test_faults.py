"""What is wrong or ambiguous is refused, with its place and its fix."""

import datetime

import pytest

from bradan import RIVER, Column, InputError, InputTable, PluginError
from bradan.reader import read_file

COUNTS = "river,year,count\n"


def test_every_fault_is_listed_by_file_row_and_column(data):
    rows = ["Fain,2020,5", "Moy,2020,-5", "Moy,2021.5,2", "Moy,2020,7", "Moy,21,x", ",2022,1"]
    data.write("counts.csv", COUNTS + "\n".join(rows))
    data.write("exploitation_rates.csv", "river,min,likely,max\nMoy,0.4,0.2,0.3\nFane,0.1,0.2,35\n")
    expected = [
        'data/counts.csv, row 2, river: "Fain" is not in rivers.csv. Did you mean "Fane"?',
        'data/counts.csv, row 3, count: "-5" cannot be negative.',
        'data/counts.csv, row 4, year: "2021.5" is not a whole number.',
        "data/counts.csv, row 5, river, year and component: this is a duplicate of row 3",
        'data/counts.csv, row 6, year: "21" is outside the years',
        'data/counts.csv, row 6, count: "x" is not a number.',
        "data/counts.csv, row 7, river: it is blank.",
        "data/exploitation_rates.csv, row 2, min: 0.4 is above likely, which is 0.2.",
        'data/exploitation_rates.csv, row 3, max: "35" cannot be outside 0 to 1.',
    ]
    for fault, start in zip(data.faults(), expected, strict=True):
        assert fault.startswith(start)


LOGBOOK = "river,date,fate,weight\n"
AMBIGUOUS = {
    "1,234": ("conservation_limits", 'river,cl\nMoy,"1,234"', {"decimal": "."}, 1234),
    "1.234": ("conservation_limits", "river;cl\nMoy;1.234", {"decimal": ","}, 1234),
    "1.200": ("counts", "river\tyear\tcount\nMoy\t2020\t1.200", {"decimal": ","}, 1200),
    "1.000": ("counts", COUNTS + "Moy,2020,1.000\nMoy,2021,950", {"decimal": ","}, 1000),
    "12,000": ("counts", "river;year;count\nMoy;2020;12,000", {"decimal": "."}, 12000),
    "03/04/2011": (
        "counter_days",
        "river,date,up\nMoy,03/04/2011,1\nMoy,03/05/2011,1",
        {"dates": "day-first"},
        datetime.date(2011, 4, 3),
    ),
    "unit": (
        "rod_logbooks",
        LOGBOOK + "Moy,2011-04-03,kept,10\nMoy,2011-04-03,kept,9",
        {"units": {"weight_kg": "lb"}},
        4.5359237,
    ),
    "says %": (
        "exploitation_rates",
        "river,min,likely (%),max\nMoy,0.1,0.15,0.2",
        {"units": {"likely": "proportion"}},
        0.15,
    ),
    "#N/A": ("rod_catch", "river,year,killed,released\nMoy,2020,5,#N/A", {"missing": ["#N/A"]}, 0),
    "relased": (
        "rod_catch",
        "river,year,killed,relased\nMoy,2020,5,9",
        {"columns": {"released": "relased"}},
        9,
    ),
    "blank": ("counts", COUNTS + "Moy,2020,5\n,2021,6", {"fill_down": ["river"]}, "Moy"),
    "duplicate": ("counts", COUNTS + "Moy,2020,5\nMoy,2020,6", {"add_up": ["count"]}, 11),
    "3SW": ("counts", "river,year,2SW,3SW,total\nMoy,2020,5,6,11", {"add_up": ["count"]}, "MSW"),
    "both give": ("counts", "river,year,count,count\nMoy,2020,5,6", {"columns": {"count": 4}}, 6),
}


@pytest.mark.parametrize("cause", AMBIGUOUS)
def test_the_message_names_the_cause_and_a_setting_that_settles_it(data, cause):
    table, text, setting, value = AMBIGUOUS[cause]
    (fault,) = data.write(f"{table}.csv", text).faults()
    assert cause in fault
    assert f"set {next(iter(setting))}" in fault
    assert value in data.read({"file": f"{table}.csv", **setting})[table][0]


def test_other_cells_of_the_file_can_settle_it(data):
    data.write("conservation_limits.csv", "river;cl\nMoy;1,234\nFane;17,5\n")
    data.write("counter_days.csv", "river,date,up\nMoy,03/04/2011,1\nMoy,13/04/2011,1\n")
    tables = data.read()
    assert tables["conservation_limits"][0].cl == 1.234
    assert tables["counter_days"][0].date == datetime.date(2011, 4, 3)
    assert "read 03/04/2011 as 2011-04-03" in data.notes


def test_dates_in_both_orders_settle_nothing(data):
    data.write("counter_days.csv", "river,date,up\nMoy,13/04/2011,1\nMoy,04/14/2011,1\n")
    assert "is ambiguous" in data.faults()[0]


@pytest.mark.parametrize(
    "rivers",
    [
        "river\nBlackwater (Kerry)\nMunster Blackwater\n",
        "river,aliases\nBlackwater (Kerry),Blackwater\nMunster Blackwater,Blackwater;Mór\n",
    ],
)
def test_two_rivers_called_blackwater(data, rivers):
    data.write("rivers.csv", rivers).write("counts.csv", COUNTS + "Blackwater,2020,5\n")
    (fault,) = data.faults()
    assert 'could be "Blackwater (Kerry)" and "Munster Blackwater"' in fault
    assert "set values.river" in fault
    mapping = {"file": "counts.csv", "values": {"river": {"Blackwater": "Munster Blackwater"}}}
    assert data.read(mapping)["counts"][0].river == "Munster Blackwater"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("rivers.csv", "river,district\nDee,A\ndee,B\n", "row 3, river: this is a duplicate"),
        ("rivers.csv", "river,aliases\nDee,\nMoy,dee\n", "is the name of another row"),
        ("rivers.csv", "river,sac\nMoy,-1\n", 'row 2, sac: "-1" is not allowed'),
        ("rivers.csv", "river,wetted area (acres)\nMoy,5\n", 'may be the column "wetted_area_m2"'),
        ("counts.csv", "", "it is empty"),
        ("counts.csv", "river,yaer,count\nMoy,2020,5\n", 'no column "year". Did you mean "yaer"?'),
        ("counts.csv", COUNTS + "Moy,2020,1,234\n", "row 2: it has 4 cells"),
        ("counts.csv", COUNTS + '"Moy,2020,1\nMoy,2021,2\n', "row 2: a cell has a quotation mark"),
        ("counts.csv", 'river,year,count,by\nMoy,2020,1,"\nMoy,2021,2,"\n', "takes the rows below"),
        ("rod_logbooks.csv", "river,date,fate,lb,kg\nMoy,2011-04-03,K,7,9\n", "both give weight"),
        ("counts.csv", COUNTS + "Moy,2020,1.234\n", "is not a whole number"),
        ("counts.csv", COUNTS + "Moy,2020,1e999\n", "too large"),
        ("counts.csv", COUNTS + "#REF!,2020,5\n", 'row 2, river: "#REF!" is a spreadsheet error'),
        ("counts.csv", COUNTS + "Moy,2020,5\0\n", "row 2: there is a zero byte"),
        ("counts.csv", (COUNTS + "Áth Mór,2020,5\n").encode() + b"\xe9", "is not UTF-8, UTF-16"),
        ("counts.xls", "<html><body><table><tr><td>river", "it is a web page"),
        ("counter_events.csv", "river,date,direction\nMoy,2020-06-01,NA", '"NA" is no value'),
        ("counts.csv", "Moy,2019,4\n" + COUNTS, "row 1: this looks like data, above the header"),
        ("counts.csv", "year,Moy,Fain\n2020,1,2\n", 'row 1: "Fain" is not in rivers.csv'),
        ("counts.csv", "river,2020,2021\nMoy,1,-2\n", "row 2, count for 2021:"),
        ("counts.csv", "river,2020,2021 (prov)\nMoy,1,2\n", "may stand for 2021"),
        ("rod_catch.csv", "river,year,1SW,MSW,released\nMoy,2020,1,2,9\n", "would be repeated"),
        ("counts_msw.csv", COUNTS + "Moy,2020,5\n", "MSW  # the figures are MSW"),
        ("counts.xlsx", b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        ("rod_catch.csv", "river,year,killed,released\nMoy,2020,-,9\n", "killed: it has no value"),
        ("rod_catch released.csv", "river,2020\nMoy,9\n", "its figures are killed"),
        ("counter_days.csv", "river,date,up\nMoy,31/02/2011,1\n", "is not a date"),
    ],
)
def test_one_mistake_gives_one_fault(data, name, content, message):
    (fault,) = data.write(name, content).faults()
    assert fault.startswith(f"data/{name}")
    assert message in fault


def test_an_error_cell_is_never_a_blank(data, suffix):
    rows = [["river", "year", "count"], ["Moy", 2020, 1], ["Moy", 2021, "#DIV/0!"]]
    (fault,) = data.book(f"all.{suffix}", {"counts": rows}).faults()
    assert fault.startswith(f'data/all.{suffix} [counts], row 3, count: "#DIV/0!" is a spreadsheet')


def test_a_formula_without_its_result_is_never_a_blank(data):
    data.book("counts.xlsx", {"A": [["river", "year", "count"], ["Moy", 2020, "=1+1"]]})
    assert "row 2, count: the formula here was saved without its result" in data.faults()[0]


def test_a_duplicate_in_another_file_is_named(data):
    data.write("counts.csv", COUNTS + "Moy,2020,5").write("counts_old.csv", COUNTS + "moy,2020,4")
    assert "duplicate of data/counts.csv, row 2" in data.faults()[0]


def test_a_copy_of_a_logbook_does_not_count_twice(data):
    log = LOGBOOK + "".join(f"Moy,2011-04-0{day},kept,3 kg\n" for day in range(1, 8))
    data.write("rod_logbooks.csv", log).write("rod_logbooks - Copy.csv", log)
    assert "would count twice" in data.faults()[0]


def test_unreadable_rivers_do_not_bury_their_fault(data):
    data.write("rivers.csv", "rivr\nMoy\n").write("counts.csv", COUNTS + "Moy,2020,5\n")
    assert len(data.faults()) == 1


def test_a_flood_of_faults_is_counted(data):
    faults = data.write("counts.csv", COUNTS + "Nile,2020,5\n" * 700).faults()
    assert [fault.rpartition("? ")[2] for fault in faults] == [
        "There are 699 more like it: rows 3 to 701."
    ]


def test_a_plugins_tables_have_their_places_and_their_rule(data):
    def halves(rows):
        yield from ((row, "share", "it is over half.") for row in rows if row.share > 0.5)

    region = Column("region", "text", "", references="regions")
    parent = Column("within", "text", "", required=False, references="regions")
    data.tables |= {
        "regions": InputTable(
            "regions", "", [Column("region", "text", ""), parent], place="region"
        ),
        "a": InputTable(
            "a", "", [region, Column("share", "number", "")], place="region", check=halves
        ),
    }
    data.write("regions.csv", "region,within\nFjord,NORTH\nNorth,\n")
    assert data.write("a.csv", "region,share\nfjord,0.2\n").values("a") == [("Fjord", 0.2)]
    assert data.values("regions") == [("Fjord", "North"), ("North", None)]
    faults = data.write("a.csv", "region,share\nFjord,0.7\nSouth,0.1\n").faults()
    assert [fault.partition(":")[0] for fault in faults] == [
        "data/a.csv, row 2, share",
        "data/a.csv, row 3, region",
    ]


def test_a_rule_that_crashes_names_its_table(data):
    data.tables["a"] = InputTable("a", "", [RIVER], check=lambda rows: 1 / 0)
    with pytest.raises(PluginError, match='table "a" failed: ZeroDivisionError'):
        data.write("a.csv", "river\nMoy\n").read()


def test_a_lone_file(data):
    data.write("any name.txt", "River\tYear\tCount\nNile\t2020\t5\n")
    (row,) = read_file(data.path / "any name.txt", data.tables["counts"]).batches[0].rows()
    assert row[:4] == ("Nile", 2020, "all", 5)
    data.write("any name.txt", "river,year,count,Trap 2\nNile,2020,5,9\n")
    with pytest.raises(InputError, match='"Trap 2" is not read'):
        read_file(data.path / "any name.txt", data.tables["counts"])
    with pytest.raises(InputError, match="cannot be read"):
        read_file(data.path / "absent.csv", data.tables["counts"])


@pytest.mark.parametrize("cause", AMBIGUOUS)
def test_a_lone_file_is_told_of_no_project_setting(data, cause):
    table, text, *_ = AMBIGUOUS[cause]
    with pytest.raises(InputError) as caught:
        read_file(data.write("lone.csv", text).path / "lone.csv", data.tables[table])
    (fault,) = caught.value.faults
    assert cause in fault
    assert "bradan.toml" not in fault
    assert fault.count(". ") >= 1, "a fix follows the cause"
