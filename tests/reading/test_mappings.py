"""A [[files]] entry loads any other layout."""

import pytest

from bradan import InputError
from bradan.core.settings.config import Config


def test_columns_constants_units_and_encoding(data):
    data.write("rivers.csv", "river\nSalaca\nVēnta\n")
    data.write("lv.dat", "Upe Gads Tūkst.\nVēnta 2020 1,5\nSalaca 2020 -999\n".encode("cp1257"))
    mapping = {
        "file": "lv.dat",
        "table": "counts",
        "encoding": "cp1257",
        "delimiter": " ",
        "columns": {"river": "upe", "year": 2, "count": "Tūkst."},
        "constants": {"component": "grilse"},
        "units": {"count": "thousands"},
        "missing": ["-999"],
    }
    assert data.values("counts", mapping) == [("Vēnta", 2020, "1SW", 1500)]


def test_a_sheet_or_a_file_for_each_river(data):
    rows = [["year", "count"], [2020, 5]]
    data.book("traps.xlsx", {"Moy": rows, "Notes": [["None"]], "Old": rows})
    data.write("weirs/fane.csv", "year,count\n2020,6\n")
    assert data.values(
        "counts",
        {"file": "traps.xlsx", "table": "counts", "constants": {"river": "{sheet}"}},
        {"file": "traps.xlsx", "sheet": "old", "skip": True},
        {"file": "weirs/*.csv", "table": "counts", "constants": {"river": "{file}"}},
    ) == [("Fane", 2020, "all", 6), ("Moy", 2020, "all", 5)]


def test_one_sheet_is_picked(data):
    head = ["river", "year", "count"]
    data.book("counts.xlsx", {"Draft": [head, ["Moy", 2020, 1]], "Final": [head, ["Moy", 2020, 2]]})
    assert data.values("counts", {"file": "counts.xlsx", "sheet": "Final"})[0][-1] == 2
    assert "[Draft]: not read" in data.notes


def test_one_file_fills_two_tables(data):
    data.write("all.csv", "river,year,trap,rods\nMoy,2020,50,7\n")
    tables = data.read(
        {"file": "all.csv", "table": "counts", "columns": {"count": "trap"}},
        {"file": "all.csv", "table": "rod_catch", "columns": {"killed": "rods"}},
    )
    assert (tables["counts"][0].count, tables["rod_catch"][0].killed) == (50, 7)


def test_rows_are_chosen_and_the_rest_counted(data):
    lines = ["1,2,3,4", "river,year,count,kind", "-,-,fish,-", "Moy,2020,5,wild", "Moy,2020,6,farm"]
    data.write("counts.csv", "\n".join([*lines, "Nile,2020,1,wild"]))
    mapping = {"file": "counts.csv", "header_row": 2, "skip_rows": [3]}
    mapping |= {"keep": {"kind": ["Wild"]}, "drop": {"river": ["Nile"]}}
    assert data.values("counts", mapping) == [("Moy", 2020, "all", 5)]
    assert "left out 1 of 3 records, as keep.kind asks" in data.notes


def test_years_by_position_count_the_empty_rows(data):
    data.write("counts.csv", "Moy,Fane\n1,NA\n,\n3,4\n")
    rows = data.values("counts", {"file": "counts.csv", "first_year": 1990})
    assert [row[:2] for row in rows] == [("Fane", 1992), ("Moy", 1990), ("Moy", 1992)]


def test_headers_across_the_top_in_the_files_own_words(data):
    data.write("counts.csv", "river,year,Small,Large\nMoy,2020,5,6\n")
    mapping = {"file": "counts.csv", "values": {"component": {"Small": "1SW", "Large": "MSW"}}}
    assert data.values("counts", mapping) == [("Moy", 2020, "1SW", 5), ("Moy", 2020, "MSW", 6)]


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"table": "count"}, 'files.1.table: there is no "count". Did you mean "counts"?'),
        ({"columns": {"cuont": "n"}}, 'counts has no column "cuont". Did you mean "count"?'),
        ({"columns": {"count": "total"}}, 'there is no column "total"'),
        ({"columns": {"year": 2}, "constants": {"year": 2020}}, "given by columns and constants"),
        ({"units": {"count": "lb"}}, 'count cannot be given in "lb"'),
        ({"constants": {"component": "smolt"}}, 'constants.component: "smolt" is not allowed'),
        ({"sheet": "2020"}, 'there is no sheet "2020"'),
        ({"keep": {"kind": ["wild"]}}, 'names a column "kind" that is not there'),
        ({"add_up": ["river"]}, "river is not a number"),
        ({"decimal": ","}, '"5.0" does not fit decimal = ","'),
    ],
)
def test_a_mapping_that_does_not_fit(data, mapping, message):
    data.write("counts.csv", "river,year,count\nMoy,2020,5.0\n")
    (fault,) = data.faults({"file": "counts.csv", **mapping})
    assert message in fault


def test_an_entry_whose_file_is_absent_is_only_a_warning(data):
    data.read({"file": "last year.csv", "table": "counts"})
    assert data.warnings == ['bradan.toml, files.1: no file matches "data/last year.csv".']


@pytest.mark.parametrize(
    ("entry", "message"),
    [({"encoding": "hex"}, "not a text encoding"), ({"colums": {}}, 'Did you mean "columns"')],
)
def test_a_bad_entry_is_refused_with_the_settings(entry, message):
    with pytest.raises(InputError, match=message):
        Config.of({"procedure": "p", "year": 2020, "files": [{"file": "a", **entry}]})
