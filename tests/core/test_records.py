"""Records are the same whether a table is held as rows or as columns."""

import pickle

import numpy as np
import pytest

from bradan import RIVER, YEAR, Column, InputTable, Records
from bradan.core.records.columns import Coded, LongTable, columns_of, objects

FROM_YEAR = Column("from_year", "year", "When it came into force.", required=False)
TABLE = InputTable("redds", "Redds seen.", [YEAR, RIVER, FROM_YEAR])
ROWS = [
    TABLE.row(year, river, since)
    for year in (2022, 2023, 2025)
    for river, since in (("Ashbeck", None), ("Ashbeck", 2026), ("Glenmorrow", 2025))
]
YEARS, RIVERS, *OTHERS = columns_of(ROWS)
LONG = LongTable(TABLE.row, [np.array(YEARS), Coded.of(RIVERS), *map(objects, OTHERS)])


@pytest.mark.parametrize("held", [ROWS, LONG])
@pytest.mark.parametrize("sent", [lambda same: same, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_place_has_the_rows_that_could_be_known(held, sent):
    every = Records({"redds": TABLE}, lambda _: held)
    known = sent(every.known_before(2025))
    for _ in range(2):
        assert known.rows("redds", "Ashbeck") == (ROWS[0], ROWS[3])
        assert known.rows("redds", "Nowhere") == ()
    assert known.table("redds") == (ROWS[0], ROWS[2], ROWS[3], ROWS[5])
    assert [row.year for row in known.rows("redds", "Glenmorrow")] == [2022, 2023]
    assert sent(every.known_before(2000)).table("redds") == ()
    assert every.table("redds") == tuple(ROWS)
