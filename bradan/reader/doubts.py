"""What was assumed or left out for a river, on its way to the table ``reading_notes``.

From there the engine puts it on the river's advice. That is published, and files are often named
after people, so a message names its table and years. The file and row are kept beside it.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal, NamedTuple, TypeAlias

from bradan.core.records.intake import Batch, Columns
from bradan.core.records.tables import InputTable
from bradan.words.messages import Message

Kind: TypeAlias = Literal["incomplete", "missing", "doubtful"]
"""A year's record was left out as unusable; a figure was not given; or a record may be wrong."""


class Subject(NamedTuple):
    """The record that a doubt is about. Without a year, it is about all of a place's."""

    place: str
    year: int | None
    source: str
    row: int
    known: Mapping[str, object] | None = None


class Doubts:
    """Gathers doubts, so that a river gets one message for each cause and table."""

    def __init__(self) -> None:
        self._subjects: dict[tuple[str, Kind, Message], list[Subject]] = defaultdict(list)

    def add(
        self,
        kind: Kind,
        message: Message,
        table: InputTable,
        columns: Columns,
        indices: Iterable[int] | None = None,
        *,
        is_dated: bool = True,
        known: Mapping[int, Mapping[str, object]] | None = None,
    ) -> None:
        """Cast doubt on some records, or on every place that has any.

        A dated doubt reaches only the advice that rests on its year, or on earlier ones.
        ``known`` has, by index, the sound figures of a record that is left out.
        """
        if table.place not in columns:
            return
        places, sources, rows = (columns[n] for n in (table.place, "source_file", "source_row"))
        times = columns[table.time] if table.time and is_dated and indices is not None else None
        if indices is None:
            indices = {place: index for index, place in enumerate(places)}.values()
        for index in indices:
            year = getattr(times[index], "year", times[index]) if times else None
            if isinstance(places[index], str):
                year = year if isinstance(year, int) else None
                part = known[index] if known else None
                subject = Subject(places[index], year, sources[index], rows[index], part)
                self._subjects[table.name, kind, message].append(subject)

    def as_batch(self, table: InputTable, batches: Iterable[Batch]) -> Batch:
        """The rows of ``reading_notes``."""
        by_name = {batch.table.name: batch for batch in batches}
        names = (*table.names, "source_file", "source_row")
        rows = list(self._rows(by_name))
        columns = {name: [row[at] for row in rows] for at, name in enumerate(names)}
        return Batch(table, columns, [])

    def _rows(self, batches: dict[str, Batch]) -> Iterator[tuple[object, ...]]:
        left_out = {
            (table, *subject[:3])
            for (table, kind, _), subjects in self._subjects.items()
            for subject in subjects
            if kind == "incomplete"
        }
        for (table, kind, message), subjects in self._subjects.items():
            names = _final_names(batches[table])
            causes: dict[str, dict[int | None, tuple[str, int]]] = defaultdict(dict)
            parts = defaultdict(list)
            for place, year, source, row, part in subjects:
                if part:
                    parts[names.get((source, row), place), year].append(part)
                if kind == "incomplete" or (table, place, year, source) not in left_out:
                    causes[names.get((source, row), place)].setdefault(year, (source, row))
            for place, rows in causes.items():
                text = message
                if years := [year for year in rows if year]:
                    when = Message("This concerns {years:years}.", years=years)
                    text = Message.sentences([message, when])
                for year, (source, row) in rows.items():
                    found = parts.get((place, year))
                    known = json.dumps(found) if found else None
                    yield place, year, table, kind, str(text), text.to_json(), known, source, row


def _final_names(batch: Batch) -> dict[tuple[str, int], str]:
    """The names in a list of places, which may have gained an id since they were read."""
    if not batch.table.lists_places:
        return {}
    origins = zip(batch.columns["source_file"], batch.columns["source_row"], strict=True)
    return dict(zip(origins, batch.columns[batch.table.place], strict=True))
