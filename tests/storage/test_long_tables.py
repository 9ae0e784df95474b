"""A long table is read by another route than a short one, and must give the same rows."""

import datetime
import pickle

import pytest

from bradan import RIVER, Column, InputTable, Project
from bradan.storage import inputs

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


def described(rows):
    return [[(value, type(value)) for value in row] for row in rows]


@pytest.mark.filterwarnings("ignore")
def test_both_routes_give_the_same_values_in_the_same_order(dundalk, monkeypatch):
    (dundalk.folder / "data/sightings.csv").write_text(FILE, encoding="utf-8")
    project = Project(dundalk.folder, plugins=[TABLE])
    project.load()
    short = project.records()
    tables = {name: described(short.table(name)) for name in short.tables}
    known = described(short.known_before(2008).rows("sightings", "Fane"))

    monkeypatch.setattr(inputs, "LONG", 0)
    sent = pickle.loads(pickle.dumps(project.records()))
    for long in (project.records(), sent):
        assert described(long.known_before(2008).rows("sightings", "Fane")) == known
        assert long.rows("sightings", "Dee") == ()
        assert {name: described(long.table(name)) for name in long.tables} == tables
    assert [row.word for row in sent.rows("sightings", "Fane")] == ["Yak", "zebra", None, None]
    assert sent.table("sightings")[3][1:4] == (datetime.date(2008, 6, 1), 2.5, None)
    assert project.assess().advice == project.get_run(1).advice
