"""A place's rows and a whole table agree, however the records were cut, changed or sent."""

import pickle

import pytest

from bradan import RIVER, YEAR, BradanError, Column, InputTable, Records

FROM_YEAR = Column("from_year", "year", "When it came into force.", required=False)
TABLE = InputTable("redds", "Redds seen.", [YEAR, RIVER, FROM_YEAR])
ROWS = [
    TABLE.row(year, river, since)
    for year in (2022, 2023, 2025)
    for river, since in (("Ashbeck", None), ("Ashbeck", 2026), ("Glenmorrow", 2025))
]


@pytest.mark.parametrize("sent", [lambda same: same, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_place_has_the_rows_that_could_be_known(sent):
    every = Records({"redds": TABLE}, lambda _: ROWS)
    known = sent(every.known_before(2025))
    for _ in range(2):
        assert known.rows("redds", "Ashbeck") == (ROWS[0], ROWS[3])
        assert known.rows("redds", "Nowhere") == ()
    assert known.table("redds") == (ROWS[0], ROWS[2], ROWS[3], ROWS[5])
    assert [row.year for row in known.rows("redds", "Glenmorrow")] == [2022, 2023]
    assert sent(every.known_before(2000)).table("redds") == ()
    assert every.table("redds") == tuple(ROWS)


def test_a_changed_table_is_in_order_and_blanks_come_last():
    new = [{"year": 2023, "river": "Ashbeck", "from_year": 1990}, {"year": 2000, "river": "Zell"}]
    changed = Records({"redds": TABLE}, lambda _: ROWS).adding({"redds": new})
    assert changed.table("redds")[0].river == "Zell"
    since = [row.from_year for row in changed.rows("redds", "Ashbeck") if row.year == 2023]
    assert since == [1990, 2026, None]


def test_changing_one_river_shares_the_rows_of_the_others_and_fetches_them_once():
    fetched = []
    records = Records({"redds": TABLE}, lambda table: fetched.append(table) or ROWS)
    first, second = (records.without("redds", river="Ashbeck", year=y) for y in (2022, 2023))
    assert first.rows("redds", "Glenmorrow") is second.rows("redds", "Glenmorrow")
    assert [row.year for row in first.known_before(2025).rows("redds", "Ashbeck")] == [2023]
    assert fetched == [TABLE]


def test_a_key_that_lacks_the_place_replaces_a_row_of_another_place():
    tags = InputTable("tags", "Tags.", [Column("tag", "text", "Its code."), RIVER], key=["tag"])
    records = Records.of({"tags": tags}, {"tags": [{"tag": "A1", "river": "Ashbeck"}]})
    moved = records.adding({"tags": [{"tag": "A1", "river": "Glenmorrow"}]})
    assert [row.river for row in moved.table("tags")] == ["Glenmorrow"]
    assert moved.rows("tags", "Ashbeck") == ()


def test_a_table_without_places_is_not_taken_to_have_no_rows_for_one():
    floods = InputTable("floods", "Floods.", [YEAR])
    records = Records.of({"floods": floods}, {"floods": [{"year": 2020}, {"year": 2021}]})
    assert [row.year for row in records.without("floods", year=2020).table("floods")] == [2021]
    with pytest.raises(BradanError, match='floods has no column "river"'):
        records.rows("floods", "Ashbeck")
