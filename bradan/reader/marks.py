"""Questions about records, from the moment that they arise to the table ``questions``.

A question starts as a mark on a record, and stays with it while records are summed, spread or left
out. When the table is final, like marks on a river's records become one question, whose answers
pick the records as they are stored.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from bradan.core.records.intake import Columns
from bradan.core.records.questions import AS_READ, Answer, Edit, Question
from bradan.core.records.tables import InputTable
from bradan.reader.log import Log, short_hash, with_years, year_of
from bradan.words.messages import Message

MARKS = "@marks"
"""The column that holds each record's marks, as a tuple of questions that have no river yet."""

_YEARS_APART = 5
"""Only so many years are asked about one by one. Earlier ones share a question."""
_AS_READ = Message("the records are used as they stand")


def reading(name: str, meaning: Message, values: Mapping[str, Any] | None) -> Answer:
    """An answer that gives a marked record other values, or with None leaves it out."""
    return Answer(name, meaning, [Edit("", {}, values)])


LEAVE_OUT = reading("leave-out", Message("the records in question are left out"), None)
NOT_KNOWN = Answer(AS_READ, Message("the number of fish is not known"))


def mark(
    columns: Columns,
    indices: Iterable[int],
    cause: str,
    text: Message,
    *answers: Answer,
    year: int | None = None,
) -> None:
    """Raise a question about some records.

    Args:
        cause: Marks with one cause, on one river, make one question.
        answers: The other ways to read the records. By default, they may be left out. One with
            no edits, called ``as-read``, says what the reading that was loaded means.
        year: Given if each year can have an answer of its own.
    """
    question = Question(cause, text, answers or (LEAVE_OUT,), year=year)
    for index in indices:
        columns[MARKS][index] += (question,)


def carried(marks: Iterable[Question], convert: Callable[[str, Any], Any]) -> tuple[Question, ...]:
    """A record's marks for another that is made from it. ``convert`` gives each new value."""

    def converted(answer: Answer) -> Answer:
        if not answer.edits or (values := answer.edits[0].values) is None:
            return answer
        changed = {name: convert(name, value) for name, value in values.items()}
        return answer._replace(edits=[Edit("", {}, changed)])

    return tuple(replace(each, answers=tuple(map(converted, each.answers))) for each in marks)


def questions_in(table: InputTable, columns: Columns, log: Log) -> Iterator[Question]:
    """The questions that a table's marks make. A record of no place raises one about its file."""
    marked: dict[tuple[str, str], dict[int, Question]] = defaultdict(dict)
    for index, marks in enumerate(columns[MARKS]):
        for each in marks:
            place = columns[table.place][index] if table.place in columns else None
            if isinstance(place, str):
                marked[place, each.id][index] = each
                continue
            source, row = columns["source_file"][index], columns["source_row"][index]
            about = each.id, [columns[name][index] for name in table.names]
            log.ask(source, about, f"{each.text} Correct it, or answer:", "it is right", row=row)
    if not marked:
        return
    picker = _picker(table, columns)
    for (place, _), own in marked.items():
        years = sorted({each.year for each in own.values() if each.year})[-_YEARS_APART:]
        groups: dict[int | None, dict[int, Question]] = defaultdict(dict)
        for index, each in own.items():
            groups[each.year if each.year in years else None][index] = each
        for group in groups.values():
            yield _question(table, columns, place, group, picker)


def _picker(table: InputTable, columns: Columns) -> Callable[[int], dict[str, Any]]:
    """What gives the values that pick one record. Files may name people, so are seldom named."""
    names = table.key or (table.place, *filter(None, [table.time]), "source_row")
    if not table.key and len(set(columns["source_file"])) > 1:
        picks = Counter(zip(*(columns[name] for name in names), strict=True))
    else:
        picks = Counter()

    def pick(index: int) -> dict[str, Any]:
        where = {name: columns[name][index] for name in names}
        if picks[tuple(where.values())] > 1:
            where["source_file"] = columns["source_file"][index]
        return where

    return pick


def _question(
    table: InputTable,
    columns: Columns,
    place: str,
    marks: Mapping[int, Question],
    pick: Callable[[int], dict[str, Any]],
) -> Question:
    first, cause = next(iter(marks.items()))
    edits: dict[str, list[Edit]] = defaultdict(list)
    meanings: dict[str, str] = {AS_READ: _AS_READ}
    changes = set()
    for index, each in marks.items():
        where = pick(index)
        # An edit adds its record again if another answer has left it out, so it gives every value.
        rest = {name: columns[name][index] for name in table.names if name not in where}
        for name, meaning, own in each.answers:
            meanings[name] = meaning
            changes.add(repr(own))
            edits[name] += [Edit(table.name, where, e.values and {**rest, **e.values}) for e in own]
    years = {year_of(columns[table.time][index]) for index in marks} if table.time else {None}
    texts = list(dict.fromkeys(each.text for each in marks.values()))
    records = sorted(repr([columns[name][index] for name in table.names]) for index in marks)
    return Question(
        short_hash(table.name, cause.id, records, sorted(changes)),
        with_years(Message.sentences(texts[-3:]), years),
        [Answer(name, meaning, edits[name]) for name, meaning in meanings.items()],
        place,
        years.pop() if len(years) == 1 else None,
        table.name,
        columns["source_file"][first],
        columns["source_row"][first],
    )
