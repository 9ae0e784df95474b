"""A river has a name, an id, former names and a parent."""

import pytest

COUNTS = "river,year,count\n"
LIST = """river,river_id,former_names,parent
Tana,234.Z,Teno;Deatnu,
Karasjohka,234.ZK,,234.Z
Oselva,007,,deatnu
Oselva,1.10,,
"""


def test_any_of_a_rivers_names_finds_it(data):
    names = ["TENO", "234.zk", "007", "Oselva (1.10)"]
    data.write("rivers.csv", LIST).write("counts.csv", COUNTS + ",2020,1\n".join([*names, ""]))
    tables = data.read()
    rivers = ["Tana", "Karasjohka", "Oselva (007)", "Oselva (1.10)"]
    assert [row.river for row in tables["counts"]] == rivers
    assert [row.parent for row in tables["rivers"]] == [None, "Tana", "Tana", None]


def test_a_shared_name_needs_its_id(data):
    data.write("rivers.csv", LIST).write("counts.csv", COUNTS + "Oselva,2020,1\n")
    assert 'could be "Oselva (007)" and "Oselva (1.10)"' in data.faults()[0]
    data.write("counts.csv", "river,river id,year,count\nOselva,007,2020,1\nTeno,234.Z,2020,1\n")
    assert [row.river for row in data.read()["counts"]] == ["Oselva (007)", "Tana"]
    data.write("counts.csv", "river,river id,year,count\nTana,007,2020,1\n")
    assert '"Tana (007)" is not in rivers.csv' in data.faults()[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,,\nB,1,,", 'row 3, river_id: "1" is also the id in data/rivers.csv, row 2'),
        ("A,1,,\nA,,,", "give each its own river_id"),
        ("A,B,,\nB,2,,", '"B" is the name of another row'),
        ("A,1,B,\nB,2,,", 'former_names: "B" is the name of another row'),
        ("A,1,,Nile", 'parent: "Nile" is not in rivers.csv'),
        ("A,1,,1", 'a circle: "A" in "A"'),
        ("A,1,,B\nB,2,,3\nC,3,,A\nD,4,,A", 'a circle: "A" in "B" in "C" in "A"'),
    ],
)
def test_a_list_that_does_not_hold_together(data, rows, message):
    (fault,) = data.write("rivers.csv", f"river,river_id,former_names,parent\n{rows}").faults()
    assert message in fault


@pytest.mark.parametrize(
    "footer",
    [
        *("Updated 12/03/2024", "12/03/2024,", "Last revised,March 2024", "Printed by the office"),
        *("J. Murphy 3 March 2024,", "These are the rivers of the district.", "All rivers,"),
    ],
)
def test_a_footer_is_no_river(data, footer):
    data.write("rivers.csv", f"river,district\nMay River,North\nSimulated 2024,East\n\n{footer}\n")
    assert [row.river for row in data.read()["rivers"]] == ["May River", "Simulated 2024"]
    assert "skipped row 5" in data.notes


def test_a_comma_in_a_name(data):
    data.write("rivers.csv", "river\nAshbeck\nDunwater, Little Dun\n")
    assert [row.river for row in data.read()["rivers"]] == ["Ashbeck", "Dunwater, Little Dun"]
    data.write("rivers.csv", "river,district\nAshbeck,North\nSuir, Clodiagh\n")
    assert 'row 3: "Suir" ends at a comma' in data.asked().text
    data.write("rivers.csv", "river, district\nAshbeck, North\nSuir, South\n").read()
    assert not data.warnings
