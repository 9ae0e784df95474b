"""What the tables ``seasons`` and ``reading_notes`` say against a river's records."""

import json
from collections.abc import Iterable, Iterator
from types import SimpleNamespace

from bradan import Case, Caveat, Message, Row, folded

_SPELLINGS = {
    "returns": ("returns", "supplied-returns"),
    "counts": (
        *("counts", "count", "counter", "trap", "counter-records"),
        *("counter_events", "counter_days", "counter_months"),
    ),
    "rod_catch": ("rod-catch", "rod", "rods", "rod_logbooks", "logbooks"),
    "net_catch": ("net_catch", "net", "nets", "net_logbooks", "logbooks"),
    "fry_surveys": ("fry_surveys", "fry", "fry-index", "fry_counts", "electrofishing"),
}
"""For each table, the sources and tables that feed it: any may be named in ``seasons.source``."""


def _key(source: str) -> str:
    return "".join(filter(str.isalnum, folded(source)))


_SOURCES = {table: set(map(_key, names)) for table, names in _SPELLINGS.items()}


def marked_seasons(case: Case, table: str) -> dict[int, Row]:
    """By year, the row of ``seasons`` that bears on a table's records.

    A row with no source is about the river's angling, unless it says ``unreliable``, which holds
    for every record of the year. A row that names the source wins over it.
    """
    marks: dict[int, Row] = {}
    for row in case.rows("seasons"):
        if not row.source:
            if table == "rod_catch" or row.state == "unreliable":
                marks.setdefault(row.year, row)
        elif _key(row.source) in _SOURCES[table]:
            marks[row.year] = row
    return marks


def incomplete_years(case: Case, table: str) -> dict[int, Caveat]:
    """The years whose record was left out in reading it, or in deriving it from raw records."""
    return {
        row.year: Caveat(row.kind, Message.from_json(row.message) if row.message else row.text)
        for row in case.rows("reading_notes")
        if row.kind == "incomplete" and row.input_table == table and row.year is not None
    }


def known_parts(notes: Iterable[Row], table: str) -> list[Row]:
    """What ``reading_notes`` knows of a table's records that were left out, as its rows."""
    blank = dict.fromkeys(("killed", "released", "fish", "count", "returns"), 0)
    blanks = {**blank, "component": "all", "gear": "", "low": None, "high": None}
    return [
        SimpleNamespace(year=note.year, **(blanks | part))
        for note in notes
        if note.known and note.input_table == table
        for part in json.loads(note.known)
    ]


def unknown_sources(case: Case) -> Iterator[Caveat]:
    """A mark for a misspelt source would otherwise be dropped unseen."""
    for source in sorted({row.source for row in case.rows("seasons") if row.source}):
        if not any(_key(source) in names for names in _SOURCES.values()):
            text = Message(
                'The seasons table names a source "{source}" that no built-in method reads. Did '
                "you mean counts, rod-catch or supplied-returns?",
                source=source,
            )
            yield Caveat("unused", text)
