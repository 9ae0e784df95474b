"""Records can be replaced, changed or left out by their key."""

import datetime

import pytest

from bradan import BradanError, Engine
from bradan.core.records.questions import Answer, Edit, Question

ENGINE = Engine({"procedure": "ireland"})
COUNTS = [{"river": river, "year": year, "count": 900} for river in "AB" for year in (2020, 2021)]


def counts(records):
    return [(row.river, row.year, row.count) for row in records.table("counts")]


def test_a_row_replaces_the_one_with_its_key():
    records = ENGINE.records({"counts": COUNTS})
    lower = records.adding({"counts": [{"river": "A", "year": 2021, "count": 5}]})
    assert counts(lower) == [("A", 2020, 900), ("A", 2021, 5), ("B", 2020, 900), ("B", 2021, 900)]
    assert len(lower.rows("counts", "A")) == 2
    assert {row.count for row in records.table("counts")} == {900}


def test_rows_are_left_out_by_any_of_their_values():
    records = ENGINE.records({"counts": COUNTS})
    assert counts(records.without("counts", year=2020)) == [("A", 2021, 900), ("B", 2021, 900)]
    assert len(records.without("counts", river="A", year=2020).table("counts")) == 3
    with pytest.raises(BradanError, match='no column "yeer"'):
        records.without("counts", yeer=2020)


def test_the_edits_of_a_stored_question_change_a_row_or_add_one():
    day = datetime.date(2020, 7, 1)
    records = ENGINE.records({"counter_days": [{"river": "A", "date": day, "up": 9}]})
    edits = [
        Edit("counter_days", {"river": "A", "date": day}, {"up": 1}),
        Edit("counts", {"river": "A", "year": 2019}, {"count": 0}),
    ]
    asked = Question("abc", "Is it right?", [Answer("other", "it is not", edits)], river="A")
    [row] = ENGINE.records({"questions": [asked.as_row()]}).table("questions")
    edited = records.edited(Question.from_row(row).answers[0].edits)
    assert [(row.date, row.up) for row in edited.table("counter_days")] == [(day, 1)]
    assert counts(edited) == [("A", 2019, 0)]
