"""Files as agencies keep them give the right fish, and nothing that looks like fish is dropped."""

import re
import tomllib
from dataclasses import replace

import pytest

from bradan import COMPONENT, RIVER, YEAR, Column, InputTable
from bradan.core.settings.mapping import FileMapping

SPLIT = [("Moy", 2020, "1SW", 1, 2), ("Moy", 2020, "MSW", 3, 4)]
WHOLE = [("Moy", 2020, "all", 20, 10)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("river,year,1SW,,MSW,\n,,killed,released,killed,released\nMoy,2020,1,2,3,4", SPLIT),
        (",,Grilse,,Spring fish,\nriver,year,kept,C&R,kept,C&R\nMoy,2020,1,2,3,4", SPLIT),
        (",,Killed,,Released,\nriver,year,1SW,MSW,1SW,MSW\nMoy,2020,1,3,2,4", SPLIT),
        ("river,2020,,,\n,1SW,,MSW,\n,killed,released,killed,released\nMoy,1,2,3,4", SPLIT),
        ("river,2020,\n,killed,released\nMoy,20,10", WHOLE),
        ("year,Moy,\n,killed,released\n2020,20,10", WHOLE),
        (",,Salmon,\nriver,year,killed,released\nMoy,2020,20,10", WHOLE),
        (",,Rod catch,\nriver,year,killed,released\nMoy,2020,20,10", WHOLE),
        ("Salmon returns excluding sea trout\nriver,year,killed,released\nMoy,2020,20,10", WHOLE),
        ("river,year,killed,released\n,,(number),(number)\nMoy,2020,20,10", WHOLE),
        ("river,year,killed,released\n,,number,-\nMoy,2020,20,10", WHOLE),
        (",,Thousands,\nriver,year,killed,released\nMoy,2020,0.02,0.01", WHOLE),
        ("river,year,Salmon killed,No. released,species\nMoy,2020,20,10,Salmon", WHOLE),
        ('"river"\t"year"\t"killed"\t"released"\n"1"\t"Moy"\t2020\t20\t10', WHOLE),
        ('"river" "year" "killed" "released"\n"7" "Moy" 2020 20 10', WHOLE),
        ("river year killed released\n1 Moy 2020 20 10", WHOLE),
        ('"2020 killed" "2020 released"\n"Moy" 20 10', WHOLE),
        ("river,year,killed,released\nMoy,2020,20.5,10 1/2", [("Moy", 2020, "all", 20.5, 10.5)]),
    ],
)
def test_layouts_that_need_no_mapping(data, text, rows):
    assert data.write("rod_catch.csv", text).values("rod_catch") == rows
    assert not data.warnings


def suggested(fault, file):
    """The first setting that a message offers, as a mapping."""
    setting = re.search(r" set (.+?[\]}\"])(?: if |, or | or | to | in this)", fault)[1]
    return {"file": file, **tomllib.loads(setting)}


def test_the_suggested_sum_of_beats_gives_the_right_fish(data):
    text = "river,year,beat,killed,released\nMoy,2020,upper,12,5\nMoy,2020,lower,8,5"
    (fault,) = data.write("rod_catch.csv", text).faults()
    assert data.values("rod_catch", suggested(fault, "rod_catch.csv")) == WHOLE


def test_no_sum_is_suggested_for_a_mere_copy(data):
    (fault,) = data.write("counts.csv", "river,year,count\nMoy,2020,5\nMoy,2020,5").faults()
    assert "add_up" not in fault


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("counts", "river,year,Grilse,Salmon\nMoy,2020,180,160"),
        ("counts", ",,Sea trout\nriver,year,count\nMoy,2020,180"),
        ("counts sea trout", "river,year,count\nMoy,2020,180"),
        ("rod_catch", "Sea trout returns, 2020\n\nriver,year,killed\nMoy,2020,180"),
        ("rod_catch", "river,year,killed,% released\nMoy,2020,20,30"),
        ("counts", "river,year,count,down\nMoy,2020,20,3"),
        ("conservation_limits", "river,CL,Revised 2025\nMoy,800,1000\nFane,300,"),
        ("rod_catch", "river,year,killed,total catch\nMoy,2020,20,30"),
        ("net_catch", "river,year,gear,fate,fish\nMoy,2020,draft,released,30"),
        ("counts", 'river,year,count\nMoy,2020,"30\n200"'),
        ("counts", "river,year,count\nMoy,2020,30①"),
        ("counter_months", "river,year,month,up\nMoy,2020,1²,30"),
        ("rod_logbooks", "river,date,fate,lb,oz\nMoy,2020-06-01,K,7,116"),
    ],
)
def test_what_would_be_misread_is_refused(data, name, text):
    assert len(data.write(f"{name}.csv", text).faults()) == 1


def test_columns_that_are_not_fish_pass(data):
    head = "No.,river,year,count,Angler,Licence no,Salmon weight kg,kelts\n"
    rows = (f"{n},Moy,{2020 + n},5,A Salmon,77{n},12.5,\n" for n in (1, 2, 3))
    assert len(data.write("counts.csv", head + "".join(rows)).values("counts")) == 3


def test_a_table_that_is_not_strict_still_asks_about_a_column(data):
    data.tables["own"] = replace(data.tables["rod_catch"], name="own", strict=False)
    text = "river,year,killed,released,trout\nMoy,2020,5,NA,9\nMoy,2021,5,1,9"
    assert len(data.write("own.csv", text).answer("as-read").read()["own"]) == 2
    assert len(data.assumed) == 1


@pytest.mark.parametrize(
    ("headers", "cells"),
    [("lb,oz", "7,8"), ("Weight (lbs),Weight (oz)", "7,8"), ("lb,oz", "7½,"), ("weight", "7½ lb")],
)
def test_pounds_and_ounces(data, headers, cells):
    data.write("rod_logbooks.csv", f"river,date,fate,{headers}\nMoy,2020-06-01,K,{cells}\n")
    assert data.read()["rod_logbooks"][0].weight_kg == pytest.approx(7.5 * 0.45359237)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("CL (eggs),eggs per fish\nMoy,1800000,3000", (1_800_000, "eggs")),
        ("CL (million eggs),eggs per fish\nMoy,1.8,3000", (1_800_000, "eggs")),
        ("Egg target,eggs per fish\nMoy,1800000,3000", (1_800_000, "eggs")),
        ("limit kg,kg per fish\nMoy,453,2", (453, "kg")),
        ("CL (eggs),CL (fish)\nMoy,1800000,600", (600, "fish")),
    ],
)
def test_limits_in_eggs_or_kilograms(data, text, limit):
    (row,) = data.write("conservation_limits.csv", f"river,{text}").read()["conservation_limits"]
    assert (row.cl, row.unit) == limit
    assert not data.warnings


def test_a_limit_in_eggs_needs_no_biology_to_load(data):
    data.write("conservation_limits.csv", "river,CL (eggs)\nMoy,1800000").read()
    assert not data.warnings


NETS = "river,year,gear,fish\nMoy,2020,draft,50\nMoy,2020,snap,20\nMoy,2021,All,9\n"


@pytest.mark.parametrize(
    "label", ["All gears", "all", "Both", "Total", "Nets combined", "All 2 gears"]
)
def test_a_subtotal_counts_only_where_it_stands_alone(data, label):
    rows = data.write("net_catch.csv", f"{NETS}Moy,2020,{label},70").values("net_catch")
    assert [row[-1] for row in rows] == [50, 20, 9]
    assert not data.warnings


def months(last):
    rows = [f"Moy,{y},{m},100\n" for y in (2021, 2022, 2023) for m in ("Jun", "Jul")]
    return "river,year,month,count\n" + "".join(rows) + "Moy,2024,Jun,100\n" + last


@pytest.mark.parametrize(
    ("text", "last", "kind"),
    [
        (months("Moy,2024,Jul,NA"), (2023, "all", 200), "incomplete"),
        (months(""), (2024, "all", 100), "missing"),
        (months("Moy,2024,Jul,5\nMoy,2024,Total,105"), (2024, "all", 105), None),
        ("river,year,Jun,Jul\nMoy,2023,1,2\nMoy,2024,4,", (2023, "all", 3), "incomplete"),
    ],
)
def test_a_sum_over_months(data, text, last, kind):
    rows = data.write("counts.csv", text).values("counts", {"file": "c*", "add_up": ["count"]})
    assert rows[-1][1:] == last
    assert [doubt[1:4] for doubt in data.assumed] == ([(2024, "counts", kind)] if kind else [])


def test_adding_up_one_count_adds_up_the_others(data):
    data.write("rod_catch.csv", "river,year,killed,released\nMoy,2020,12,5\nMuaidh,2020,8,5")
    assert data.values("rod_catch", {"file": "rod*", "add_up": ["killed"]}) == WHOLE


@pytest.mark.parametrize(
    ("name", "text", "years", "doubts"),
    [
        ("rod_catch", "killed,released\nMoy,2020,1,2\nMoy,2021,1,NA", [2020], ["incomplete"]),
        ("rod_catch", "killed,released\nMoy,2020,1,2\nMoy,2021,1,-", [2020, 2021], ["assumed"]),
        ("rod_catch", "killed,released\nMoy,2021,1,NA", [2021], ["assumed"]),
        ("rod_catch", "killed,released\nMoy,2021,1,", [2021], []),
        ("counts", "count\nMoy,2019,NA\nMoy,2020,5\nMoy,2021,", [2020], ["missing"]),
        ("counts", "1SW,MSW\nMoy,2021,5,NA", [2021], ["missing"]),
        ("counts", "sea age,count\nMoy,2021,NA,5", [2021], ["assumed"]),
    ],
)
def test_unknown_is_never_zero_in_silence(data, name, text, years, doubts):
    assert [r.year for r in data.write(f"{name}.csv", f"river,year,{text}").read()[name]] == years
    assert [doubt[:4] for doubt in data.assumed] == [("Moy", 2021, name, kind) for kind in doubts]


def logbook(days, extra=""):
    head = f"river,date,fate{',kg' * bool(extra)}\n"
    return head + "".join(f"Moy,2024-07-{day:02},kept{extra}\n" for day in days)


@pytest.mark.parametrize(
    ("other", "mapping", "fish"),
    [
        (logbook(range(1, 21), ",2.5"), {}, 20),
        (logbook(range(11, 31)), {}, 30),
        (logbook(range(1, 21), ",2.5"), {"distinct": True}, 40),
        (logbook(range(21, 31)), {}, 30),
    ],
)
def test_what_one_logbook_repeats_of_another_counts_once(data, other, mapping, fish):
    data.write("rod_logbooks_a.csv", logbook(range(1, 21))).write("rod_logbooks_b.csv", other)
    mapping = {"file": "*_b.csv", **mapping}
    rows = data.read(mapping)["rod_logbooks"]
    assert len(data.questions) == (len(rows) > fish)
    assert len(data.under("leave-out", "rod_logbooks", mapping) if data.questions else rows) == fish


def test_one_cause_gives_one_message(data):
    for year in range(2000, 2030):
        data.write(f"counts/{year}.csv", f"Title\nriver,year,count,by\nMoy,{year},x{year},me\n")
    (fault,) = data.faults()
    assert 'There are 29 more like it: data/counts/2001.csv, row 3 ("x2001"); ' in fault
    assert len(data.faults({"file": "counts/*", "columns": {"count": "total"}})) == 1
    data.read({"file": "counts/*", "columns": {"count": 2, "year": 2}, "ignore": ["count"]})
    assert len(data.intake.notes) == 2


def test_a_rule_that_wants_an_absent_column_is_said_once_beside_the_unread_one(data):
    def either(rows):
        return [(row, name, "a value is needed.") for row in rows for name in ("eggs", "smolts")]

    columns = [Column(name, "number", "", required=False) for name in ("eggs", "smolts")]
    data.tables["broods"] = InputTable("broods", "", [RIVER, YEAR, *columns], check=either)
    rows = "".join(f"Moy,{year},{year * 37 % 101}\n" for year in range(2000, 2020))
    eggs, _, question = data.write("broods.csv", f"river,year,spawners\n{rows}").faults()
    assert eggs.startswith("data/broods.csv, row 2, eggs: a value is needed. There are 19 more")
    assert '"spawners" is not read' in question


def test_a_procedures_own_components(data):
    sizes = replace(COMPONENT, choices={"small": ("under 3 kg",), "large": ()})
    table = data.tables["counts"]
    data.tables["counts"] = replace(table, columns=[*table.columns[:2], sizes, *table.columns[3:]])
    rows = data.write("counts.csv", "river,year,Under 3 kg,Large\nMoy,2020,5,6").values("counts")
    assert [row[2:] for row in rows] == [("large", 6), ("small", 5)]
    data.write("counts.csv", "river,year,component,count\nMoy,2020,1SW,5")
    assert '"1SW" is not allowed' in data.faults()[0]


def test_a_plugins_mappings_serve_where_the_project_has_none(data):
    offered = [
        FileMapping(file="*.dat", table="counts", columns={"count": "a"}, ignore=["*"]),
        FileMapping(file="absent.csv", table="counts"),
    ]
    data.write("x.dat", "river,year,a,trout\nMoy,2020,1,2").read(offered=offered)
    assert not data.warnings
    assert not data.notes
    own = {"file": "x.dat", "table": "counts", "columns": {"count": "trout"}, "ignore": ["a"]}
    assert [row.count for row in data.read(own, offered=offered)["counts"]] == [2]


def test_bad_rows_and_unlisted_rivers_can_be_passed_over(data):
    rows = ["2019,1", "2020,x", "2021,1", "2021,2", "2022,1,234"]
    data.write("counts/a.csv", "\nMoy,".join(["river,year,count", *rows]) + "\nNile,2020,1")
    data.write("counts/b.csv", "river,year,other\nNile,2020,1").write("counts/c.csv", "")
    mapping = {"file": "counts/*", "bad_rows": "skip", "only_listed": True}
    assert data.values("counts", mapping) == [("Moy", 2019, "all", 1)]
    assert {doubt[1] for doubt in data.assumed} == {2020, 2021, 2022}
    assert data.assumed[0][4].startswith("A row of counts was left out")
    assert {doubt[3] for doubt in data.assumed} == {"incomplete"}


@pytest.mark.parametrize(
    ("name", "head", "rest"),
    [
        ("fry_counts", "site,fry", ""),
        ("net_logbooks", "gear,fish", ""),
        ("electrofishing_fish", "site,fish", ""),
        ("counter_days", "counter,up", ""),
        ("counter_events", "counter,fish,direction", ",up"),
    ],
)
def test_a_subtotal_among_field_records(data, name, head, rest):
    rows = [f"Moy,2020-08-01,{part}{rest}" for part in ("A,5", "B,7", "Both,12")]
    data.write(f"{name}.csv", "\n".join([f"river,date,{head}", *rows]))
    assert len(data.values(name)) == 2
    assert 'as totals or averages ("Both")' in data.notes


@pytest.mark.parametrize(
    ("name", "text", "fish"),
    [
        ("net_catch", "river,year,draft,snap,all\nMoy,2020,50,20,70", [50, 20]),
        ("counts", "river,year,Aug,Sept,Total\nMoy,2020,5,2,7", [7]),
        ("counts", "river,year,count\nMoy,2020,nil", [0]),
    ],
)
def test_the_suggested_fix_for_other_layouts(data, name, text, fish):
    (fault,) = data.write(f"{name}.csv", text).faults()
    assert [row[-1] for row in data.values(name, suggested(fault, f"{name}.csv"))] == fish


@pytest.mark.parametrize("is_mapped", [False, True])
def test_a_logbook_with_numbers_killed_and_released(data, is_mapped):
    data.write("rod_logbooks.csv", "river,date,killed,released\nMoy,2020-06-01,2,1\n")
    entries = [
        {"file": "rod*", "columns": {"fish": header}, "constants": {"released": is_released}}
        for header, is_released in (("killed", False), ("released", True))
    ]
    rows = data.read(*(entries if is_mapped else ()))["rod_logbooks"]
    assert [(row.released, row.fish) for row in rows] == [(False, 2), (True, 1)]


@pytest.mark.parametrize(
    ("header", "released"), [("Killed (Y/N)", False), ("Kept?", False), ("Put back", True)]
)
def test_a_yes_answers_its_own_header(data, header, released):
    data.write("rod_logbooks.csv", f"river,date,{header}\nMoy,2020-06-01,Y")
    (row,) = data.read({"file": "rod*", "columns": {"released": header}})["rod_logbooks"]
    assert row.released is released


def test_a_share_is_not_mapped_to_a_count(data):
    data.write("rod_catch.csv", "river,year,killed,C&R %\nMoy,2020,20,30")
    (fault,) = data.faults({"file": "rod*", "columns": {"released": "C&R %"}})
    assert "is a share or a weight" in fault


def test_a_column_headed_fish_that_gives_their_species(data):
    rows = "Moy,2020-06-01,K,Salmon\nMoy,2020-06-01,K,Sea trout"
    (fault,) = data.write("rod_logbooks.csv", f"river,date,fate,Fish\n{rows}").faults()
    found = data.read(suggested(fault, "rod*"))["rod_logbooks"]
    assert [(row.species, row.fish) for row in found] == [("salmon", 1), ("trout", 1)]


def test_a_sheet_for_each_river(data):
    sheets = {river: [["year", "count"], [2020, 5]] for river in ("Moy", "Fane")}
    fault = data.book("counts.xlsx", sheets).faults()[0]
    mapping = {"file": "counts.xlsx", **tomllib.loads(re.search(r"set (.*) in this", fault)[1])}
    assert [row[0] for row in data.values("counts", mapping)] == ["Fane", "Moy"]


def test_tables_side_by_side(data):
    data.write("counts.csv", "river,year,count,,river,year,count\nMoy,2020,5,,Fane,2020,7")
    (fault,) = data.faults()
    entries = [
        {"file": "counts.csv", **tomllib.loads(text)}
        for text in re.findall("columns = {.*?}", fault)
    ]
    assert [row[-1] for row in data.values("counts", *entries)] == [7, 5]
    assert not data.warnings
    assert '"count" is not read' in data.faults(entries[0])[0]


def test_a_corrected_file_that_spells_its_gear_another_way(data):
    def nets(gear):
        return "river,year,gear,fish\n" + "".join(f"Moy,202{n},{gear},9{n}\n" for n in range(5))

    data.write("net_catch.csv", nets("draft")).write("net_catch new.csv", nets("Draft nets"))
    assert "this is a duplicate" in data.faults()[0]
    data.write("net_catch new.csv", nets("seine")).read()
    assert "may be counted twice" in data.questions[0].text
    assert len(data.under("leave-out", "net_catch")) == 5
