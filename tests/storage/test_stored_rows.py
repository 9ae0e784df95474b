"""Stored rows come back in order, with the values and types that they were read with."""

import datetime
import pickle

import pytest

from bradan import RIVER, Column, InputTable, Project

TABLE = InputTable(
    "sightings",
    "Fish seen.",
    [
        RIVER,
        Column("date", "date", "When."),
        Column("fish", "integer", "How many.", fractional=True),
        Column("word", "text", "A remark.", required=False),
        Column("rank", "number", "A score.", required=False),
        Column("fresh", "boolean", "Whether they were fresh.", required=False),
        Column("left", "date", "When they left.", required=False),
    ],
    observed="date",
)
FILE = """river,date,fish,word,rank,fresh,left
Glyde,2007-06-02,3,Átha 'x',1.5,yes,
Fane,2008-06-01,2.5,,,,2008-06-03
Fane,2007-06-01,4,zebra,2,no,2007-06-09
Fane,2007-06-01,4,Yak,2,no,2007-06-09
Fane,2007-06-01,4,,2,no,2007-06-09
"""


@pytest.mark.filterwarnings("ignore")
def test_rows_keep_their_values_and_are_in_order(dundalk):
    (dundalk.folder / "data/sightings.csv").write_text(FILE, encoding="utf-8")
    project = Project(dundalk.folder, plugins=[TABLE])
    project.load()
    for records in (project.records(), pickle.loads(pickle.dumps(project.records()))):
        rows = records.rows("sightings", "Fane")
        assert [row.word for row in rows] == ["Yak", "zebra", None, None]
        assert [type(row.fish) for row in rows] == [int, int, int, float]
        assert rows[0][4:7] == (2.0, False, datetime.date(2007, 6, 9))
        assert rows[3][1:6] == (datetime.date(2008, 6, 1), 2.5, None, None, None)
        assert records.table("sightings")[4][3:7] == ("Átha 'x'", 1.5, True, None)
        assert records.known_before(2008).rows("sightings", "Fane") == rows[:3]
        assert records.rows("sightings", "Dee") == ()
