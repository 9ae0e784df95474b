"""What the reader has to say: faults, questions about files, warnings, notes and assumptions.

One cause gives one message, with a count and the first few places.
"""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby, islice
from typing import Any, Literal, NamedTuple, TypeAlias

from bradan.core.records.intake import Batch, Columns
from bradan.core.records.questions import AS_READ, Answer, OpenQuestionsError, Question
from bradan.core.records.tables import InputTable
from bradan.system.errors import InputError
from bradan.words.english import listing
from bradan.words.messages import Message

Kind: TypeAlias = Literal["incomplete", "missing", "assumed"]
"""A year's record was left out as unusable; a figure was not given; or a default stood in."""

Choices: TypeAlias = Mapping[str, tuple[str, Mapping[str, Any]]]
"""Answers by name, each with its meaning and the keys that it adds to the file's mapping."""

_APART = 3
"""Up to this many entries of one cause are each given in full."""
_EXAMPLES = 5

_IN_MAPPING = "in this file's [[files]] entry in bradan.toml."
_SETTING = re.compile(rf" (?:Or|If [^.]*,) set .* {re.escape(_IN_MAPPING)}$")
_OR_ANSWER = re.compile(r"(, or|\. Or|\. If not,) answer:$")
_QUOTED = re.compile(r'"[^"]*"')
_PARTICULARS = re.compile(r'(?:(?:"[^"]*"|(?:rows? )?-?\d[\d,.]*)(?:,? (?:to |and |more)?)?)+')


class RefusalError(Exception):
    """A cell or a whole source cannot be read. Whoever catches this knows the place."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


class UnsettledError(RefusalError):
    """One setting would mend the whole column, so only its first such cell is reported."""


class Spot(NamedTuple):
    """A place in a file or sheet that is read as a table. Row 0 stands for the whole of it."""

    table: str
    source: str
    row: int
    column: str


class Fault(str):
    """A message that stops the load, with the first spot of each thing that it reports."""

    spots: Sequence[Spot] = ()


class Entry(NamedTuple):
    """One thing said of a source.

    Entries share a cause if their ``cause`` is the same, or else if their messages differ only
    in figures and quoted values.
    """

    table: str
    source: str
    column: str
    message: str
    cause: str

    @property
    def value(self) -> str:
        """The cell in quotes that the message starts with, if it does."""
        return found[0] if (found := _QUOTED.match(self.message)) else ""


Entries: TypeAlias = dict[Entry, list[int]]
"""The rows of which each thing was said. Row 0 stands for the whole source."""


class _Assumption(NamedTuple):
    """The record that something was assumed about, and any of its figures that are known."""

    place: str
    year: int | None
    source: str
    row: int
    known: Mapping[str, object] | None


class Log:
    """Gathers everything, so that the user can mend all faults in one go.

    Args:
        answers: The answers that the project gives, by the id of their question.
        lone: The file has no project, so messages offer no setting, and a question is a fault.

    Attributes:
        table: The table that is being read.
        questions: The questions about files that have no answer.
        settings: What the answers that were given add to the mapping of the sheet being read.
    """

    def __init__(self, answers: Mapping[str, str] | None = None, *, lone: bool = False) -> None:
        self.table = ""
        self.questions: list[Question] = []
        self.settings: list[Mapping[str, Any]] = []
        self._answers, self._lone = answers or {}, lone
        self._faults: Entries = defaultdict(list)
        self._warnings: Entries = defaultdict(list)
        self._notes: Entries = defaultdict(list)
        self._assumed: dict[tuple[str, Kind, Message], list[_Assumption]] = defaultdict(list)

    def draft(self) -> "Log":
        """An empty log for one reading of a sheet, which counts only if it is given to `keep`."""
        draft = Log(self._answers, lone=self._lone)
        draft.table = self.table
        return draft

    def keep(self, draft: "Log") -> None:
        """Take in all that a draft holds."""
        self.questions += draft.questions
        for mine, theirs in zip(self._entries(), draft._entries(), strict=True):
            for entry, rows in theirs.items():
                mine[entry] += rows
        for cause, records in draft._assumed.items():
            self._assumed[cause] += records

    def ask(
        self,
        source: str,
        about: object,
        text: str,
        as_read: str,
        others: Choices | None = None,
        row: int | None = None,
    ) -> str | None:
        """Ask what a file means. The load stops unless the project has the answer.

        Args:
            about: All that the answer rests on, and so nothing that a new year's rows change.
            as_read: What the answer ``as-read`` means.

        Returns:
            The answer's name, if there is one.
        """
        choices = {**(others or {}), AS_READ: (as_read, {})}
        key = short_hash(self.table, about)
        if (given := self._answers.get(key)) in choices:
            self.settings.append(choices[given][1])
            return given
        if self._lone:
            self.fault(source, _OR_ANSWER.sub(".", text), row)
            return None
        answers = [Answer(name, choices[name][0]) for name in (AS_READ, *(others or ()))]
        text = f"{place(source, row)}: {text}"
        table = self.table or None
        self.questions.append(Question(key, text, answers, None, None, table, source, row))
        return None

    def assume(
        self,
        kind: Kind,
        message: Message,
        table: InputTable,
        columns: Columns,
        indices: Iterable[int],
        *,
        is_dated: bool = True,
        known: Mapping[int, Mapping[str, object]] | None = None,
    ) -> None:
        """Tell the advice what was assumed about some records, or that they were left out.

        Advice is published, and files are often named after people, so the message names none.

        Args:
            is_dated: It reaches only the advice that rests on the record's year, or earlier ones.
            known: By index, the sound figures of a record that is left out.
        """
        for index in indices if table.place in columns else ():
            if isinstance(name := columns[table.place][index], str):
                year = year_of(columns[table.time][index]) if table.time and is_dated else None
                origin = columns["source_file"][index], columns["source_row"][index]
                record = _Assumption(name, year, *origin, known[index] if known else None)
                self._assumed[table.name, kind, message].append(record)

    def assumptions(self, batches: Mapping[str, Batch]) -> Iterator[tuple[object, ...]]:
        """The rows of ``reading_notes``: one message for each river, table and cause."""
        left_out = {
            (table, *record[:3])
            for (table, kind, _), records in self._assumed.items()
            for record in records
            if kind == "incomplete"
        }
        for (table, kind, message), records in self._assumed.items():
            names = _final_names(batches[table])
            causes: dict[str, dict[int | None, tuple[str, int]]] = defaultdict(dict)
            parts = defaultdict(list)
            for name, year, source, row, part in records:
                if part:
                    parts[names.get((source, row), name), year].append(part)
                if kind == "incomplete" or (table, name, year, source) not in left_out:
                    causes[names.get((source, row), name)].setdefault(year, (source, row))
            for name, rows in causes.items():
                text = with_years(message, rows)
                for year, (source, row) in rows.items():
                    known = json.dumps(parts[name, year]) if parts[name, year] else None
                    yield name, year, table, kind, str(text), text.to_json(), known, source, row

    def fault_at(
        self, batch: Batch, index: int, column: str, message: str, cause: str = ""
    ) -> None:
        """Record a fault in one record."""
        source, row = batch.columns["source_file"][index], batch.columns["source_row"][index]
        self.fault(source, message, row, column, cause)

    def fault(
        self, source: str, message: str, row: int | None = None, column: str = "", cause: str = ""
    ) -> None:
        """Record something that stops the load."""
        self._faults[Entry(self.table, source, column, message, cause)].append(row or 0)

    def warn(
        self, source: str, message: str, row: int | None = None, column: str = "", cause: str = ""
    ) -> None:
        """Record something that is allowed but unlikely."""
        self._warnings[Entry(self.table, source, column, message, cause)].append(row or 0)

    def note(self, source: str, message: str) -> None:
        """Record something that was skipped or interpreted."""
        self._notes[Entry("", source, "", message, "")] = [0]

    def so_far(self) -> list[object]:
        """All that has been said, and the answers that may change what is said next."""
        return [*map(list, self._entries()), self.questions, sorted(self._answers.items())]

    def _entries(self) -> tuple[Entries, Entries, Entries]:
        return self._faults, self._warnings, self._notes

    def pardon(self, sources: Collection[str]) -> Entries:
        """Make warnings of this table's faults in some sources, and give them."""
        pardoned = {
            fault: self._faults.pop(fault)
            for fault in list(self._faults)
            if fault.table == self.table and fault.source in sources
        }
        for fault, rows in pardoned.items():
            message = f"{_SETTING.sub('', fault.message)} It was left out."
            self._warnings[fault._replace(message=message)] += rows
        return pardoned

    def raise_faults(self) -> None:
        """Stop the load if there is any fault or open question.

        Raises:
            InputError: With the faults in order of file and row.
            OpenQuestionsError: With those, and then a message for each file that has questions.
        """
        ordered = sorted(self._faults.items(), key=lambda item: (item[0].source, min(item[1])))
        faults = []
        for line, group in self._said(dict(ordered)).items():
            faults.append(Fault(line))
            faults[-1].spots = [
                Spot(each.table, each.source, min(self._faults[each]), each.column)
                for each in group
            ]
        if self.questions:
            error = OpenQuestionsError([*faults, *_asked(self.questions)])
            error.questions = list({each.id: each for each in reversed(self.questions)}.values())
            error.questions.reverse()
            raise error
        if faults:
            raise InputError(faults)

    def warnings(self) -> list[str]:
        """The warnings, in the order that they arose."""
        return list(self._said(self._warnings))

    def notes(self) -> list[str]:
        """The notes, in the order that they arose."""
        return list(self._said(self._notes))

    def _said(self, found: Entries) -> dict[str, list[Entry]]:
        """Each message, with the entries that it stands for."""
        causes: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for entry in found:
            column = entry.column.partition(" for ")[0]  # a wide table's "count for 2024"
            causes[column, entry.cause or _PARTICULARS.sub("", entry.message)].append(entry)
        groups = {
            group[0]: group
            for alike in causes.values()
            for group in ([[one] for one in alike] if len(alike) <= _APART else [alike])
        }
        return {self._line(groups[each], found): groups[each] for each in found if each in groups}

    def _line(self, group: list[Entry], found: Entries) -> str:
        first = group[0]
        message = _SETTING.sub("", first.message) if self._lone else first.message
        line = f"{place(first.source, min(found[first]), first.column)}: {message}"
        others = sum(len(set(found[entry])) for entry in group) - 1
        if not others:
            return line
        if len(group) == 1:
            where = rows_listing(sorted(set(found[first]))[1:])
        else:
            where = "; ".join(islice(_examples(group, found), _EXAMPLES))
            where += "; and so on" * (len(group) > _EXAMPLES + 1)
        return f"{line} There {'is' if others == 1 else 'are'} {others:,} more like it: {where}."


def _asked(questions: Iterable[Question]) -> Iterator[str]:
    """One message for each file. Files that raise just the same questions share one."""
    by_file: dict[str, dict[str, Question]] = defaultdict(dict)
    for question in questions:
        by_file[str(question.source_file).partition(" [")[0]].setdefault(question.id, question)
    alike = defaultdict(list)
    for file, own in by_file.items():
        alike[tuple(own)].append(file)
    for first, *others in alike.values():
        lines = []
        for question in by_file[first].values():
            lines.append(question.text)
            lines += [
                f"  bradan answer {question.id} {answer.name}  # {answer.meaning}"
                for answer in question.answers
            ]
        if others:
            lines.append(f"  The same answers serve for {listing(others, 3)}.")
        yield "\n".join(lines)


def _final_names(batch: Batch) -> dict[tuple[str, int], str]:
    """The names in a list of places, which may have gained an id since they were read."""
    if not batch.table.lists_places:
        return {}
    origins = zip(batch.columns["source_file"], batch.columns["source_row"], strict=True)
    return dict(zip(origins, batch.columns[batch.table.place], strict=True))


def short_hash(*parts: object) -> str:
    """The id of a question about these things."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:8]


def year_of(when: object) -> int | None:
    """The year of a date or of a year, or None if the cell could not be read."""
    year = getattr(when, "year", when)
    return year if isinstance(year, int) else None


def with_years(message: Message, years: Iterable[int | None]) -> Message:
    """A message, and then the years that it concerns, if it has any."""
    if not (known := [year for year in years if year]):
        return message
    return Message.sentences([message, Message("This concerns {years:years}.", years=known)])


def _examples(group: list[Entry], found: Entries) -> Iterator[str]:
    """The first place of each entry after the first, with its value if that is another."""
    first = group[0]
    for entry in group[1:]:
        row = min(found[entry])
        source = "" if row and entry.source == first.source else entry.source
        yield place(source, row) + (f" ({entry.value})" if entry.value != first.value else "")


def place(source: str, row: int | None = None, column: str = "") -> str:
    """A place as messages give it: ``data/counts.csv, row 14, river``."""
    return ", ".join(filter(None, [source, f"row {row}" if row else "", column]))


def setting(text: str, when: str = "") -> str:
    """A message's last sentence, which offers a mapping in place of a change to the file."""
    return f"{f'If {when},' if when else 'Or'} set {text} {_IN_MAPPING}"


def rows_listing(numbers: Iterable[int]) -> str:
    """``row 3``, or ``rows 3 to 7 and 9``."""
    rows = sorted(set(numbers))
    parts: list[object] = []
    for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
        run = [row for _, row in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"row{'s' if len(rows) > 1 else ''} {listing(parts)}"
