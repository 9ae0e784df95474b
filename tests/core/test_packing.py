"""A run's long tables are held as arrays, and nobody who reads them can tell."""

import dataclasses
import pickle

import pytest

from bradan import Message
from bradan.core.records.columns import columns_of
from bradan.core.results.packing import Packed, as_held
from bradan.core.results.rows import HistoryRow
from bradan.storage import bulk


def row(river, year, killed, note):
    return HistoryRow(river, "all", year, killed, *[None] * 12, note)


def test_rows_come_back_as_they_went_in():
    note = Message("Nothing came in {year}.", year=2001)
    first = [row("Ashbeck", 2000, 0.0, None), row("Ashbeck", 2001, None, note)]
    second = [row("Glenmorrow", 2000, 2.5, "typed")] * 200
    parts = [Packed.of(HistoryRow, [columns_of(rows)]) for rows in (first, second, first)]
    found = Packed.joined(HistoryRow, [Packed.of(HistoryRow, []), *parts]).rows()
    assert found == [*first, *second, *first]
    assert [type(value) for value in found[0][2:5]] == [int, float, type(None)]
    assert found[-1].note.arguments == {"year": 2001}
    assert Packed.joined(HistoryRow, []).rows() == []
    assert Packed.of(HistoryRow, [columns_of([]), columns_of(first)]).rows() == first


def test_a_message_is_not_taken_for_its_english():
    notes = ["It was flooded.", Message("It was flooded.")]
    rows = [row("Ashbeck", 2000, None, note) for note in notes]
    found = Packed.of(HistoryRow, [columns_of(rows)]).rows()
    assert [type(each.note) for each in found] == [str, Message]


@pytest.mark.parametrize("many", [1, 10**6])
def test_a_run_is_stored_without_making_its_rows_and_then_gives_lists(dundalk, monkeypatch, many):
    monkeypatch.setattr(bulk, "_MANY", many)
    run = dundalk.assess()
    assert isinstance(as_held(run, "history"), Packed)
    stored, sent = dundalk.get_run(run.id), pickle.loads(pickle.dumps(run))
    for table in ("history", "options"):
        rows = getattr(run, table)
        assert (type(rows), rows) == (list, getattr(stored, table))
        assert rows is getattr(run, table)
        assert getattr(sent, table) == rows
    assert dataclasses.replace(run, history=run.history[:1]).history == stored.history[:1]
