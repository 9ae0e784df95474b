"""Questions about what a file means, or whether a record is right.

The reader asks them. One about a file stops the load until it is answered. One about a record is
stored in the table ``questions``, and the engine then advises on its most cautious answer.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bradan.core.records.tables import Column, InputTable, Row
from bradan.system.errors import InputError
from bradan.words.messages import Message

AS_READ = "as-read"
"""The answer that confirms what the file says."""

OPEN_QUESTIONS = "open_questions"
"""A run's table of working that lists the open questions which change its advice."""


class Edit(NamedTuple):
    """A change to some records.

    Attributes:
        where: The values that pick the rows, such as their key. A date is written in ISO form.
        values: Their new values, or None to leave them out. If no row is picked, one is added.
    """

    table: str
    where: Mapping[str, Any]
    values: Mapping[str, Any] | None = None


class Answer(NamedTuple):
    """One way to read what a question is about.

    Attributes:
        name: What a user types to give this answer, such as ``as-read`` or ``leave-out``.
        meaning: A clause that says how the records are then read: "the count is left out".
        edits: What turns the records as they were loaded into that reading.
    """

    name: str
    meaning: str
    edits: Sequence[Edit] = ()


@dataclass(frozen=True)
class Question:
    """Something that only the owner of the records can settle.

    Attributes:
        id: A short hash of what is asked about, so that an answer lapses when that changes.
        text: The question. If it is about a record it is published, so it names no file.
        answers: Every answer that may be given. The first is the reading that was loaded.
        river: The place whose records it touches, or None if it is about a whole file.
    """

    id: str
    text: str
    answers: Sequence[Answer]
    river: str | None = None
    year: int | None = None
    input_table: str | None = None
    source_file: str | None = field(default=None, compare=False)
    source_row: int | None = field(default=None, compare=False)

    def as_row(self) -> dict[str, Any]:
        """The question as a row of the table ``questions``."""
        answers = [(each.name, _as_json(each.meaning), each.edits) for each in self.answers]
        return {
            "river": self.river,
            "id": self.id,
            "year": self.year,
            "input_table": self.input_table,
            "question": str(self.text),
            "message": _as_json(self.text),
            "answers": json.dumps(answers, default=str),
            "source_file": self.source_file,
            "source_row": self.source_row,
        }

    @classmethod
    def from_row(cls, row: Row) -> Question:
        """The question that `as_row` wrote."""
        answers = [
            Answer(name, Message.from_json(meaning), [Edit(*edit) for edit in edits])
            for name, meaning, edits in json.loads(row.answers)
        ]
        about = row.river, row.year, row.input_table, row.source_file, row.source_row
        return cls(row.id, Message.from_json(row.message), answers, *about)


class OpenQuestionsError(InputError):
    """The load stopped, and some of its ``faults`` are ``questions`` about what a file means."""

    questions: Sequence[Question] = ()


def _as_json(text: str) -> str:
    return (text if isinstance(text, Message) else Message.sentences([text])).to_json()


QUESTIONS = InputTable(
    "questions",
    "The records that may be wrong, with each way to read them. Loading fills this table.",
    [
        Column("river", "text", "The river, or other place."),
        Column("id", "text", "What `bradan answer` calls the question."),
        Column("year", "year", "The year of the record, if it has one.", required=False),
        Column("input_table", "text", "The table that the record belongs to."),
        Column("question", "text", "The question, in English."),
        Column("message", "text", "Its key and arguments as JSON, for other languages."),
        Column("answers", "text", "Each answer's name, meaning and changes to records, as JSON."),
    ],
    key=("river", "id"),
    observed="",
)
