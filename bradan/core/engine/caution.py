"""Advising on the most cautious reading of records that may be wrong.

Each open question offers some readings of a place's records. The place is assessed under each, by
its own rule, so this holds for every procedure. The readings that give the most cautious advice
then become the records that the whole assessment rests on, with its estuaries and totals.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from bradan.core.engine.assessment import Assessment
from bradan.core.engine.decisions import status_word
from bradan.core.model.stocks import Stock
from bradan.core.records.questions import QUESTIONS, Answer, Question
from bradan.core.records.records import Records
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.results.rows import Advice
from bradan.words.messages import Message

MATERIAL = 0.03
"""The share by which a quota must change for a question to matter."""

_Choice: TypeAlias = tuple[int, ...]
"""For each of a place's open questions, the position of one of its answers."""


class OpenQuestion(NamedTuple):
    """A question that has no answer yet, and what it does to the advice.

    Attributes:
        river: The place that it concerns, or None if it is about a whole file.
        answers: The meaning of each answer that may be given, by its name.
        changes_advice: Another answer would change a status, or a quota by over 3%.
        reading: The answer that the advice follows until one is given.
        otherwise: What each other answer would give, where that differs.
        source: The file and row that it is about.
    """

    id: str
    river: str | None
    question: str
    answers: Mapping[str, str]
    changes_advice: bool
    reading: str | None = None
    otherwise: str = ""
    source: str = ""

    @classmethod
    def of(cls, question: Question, *, changes_advice: bool, **effects: Any) -> OpenQuestion:
        """From the question as the reader asked it."""
        answers = {answer.name: answer.meaning for answer in question.answers}
        row = f", row {question.source_row}" if question.source_row else ""
        source = f"{question.source_file}{row}" if question.source_file else ""
        about = question.id, question.river, question.text, answers, changes_advice
        return cls(*about, source=source, **effects)


def cautious_records(
    records: Records, answers: Mapping[str, str], assess: Callable[[Records], Assessment]
) -> tuple[Records, list[OpenQuestion]]:
    """The records to advise on, and the questions about them that are still open.

    A question with one of ``answers`` is read as it was answered. The rest are read in the most
    cautious way, unless that would change nothing that matters. Whatever has changed the advice
    becomes a note on the place's records, and so a warning on its advice.
    """
    if QUESTIONS.name not in records.tables or not records.table(QUESTIONS.name):
        return records, []
    unanswered: dict[str, list[Question]] = defaultdict(list)
    taken: list[Answer] = []
    notes = []
    for row in records.table(QUESTIONS.name):
        question = Question.from_row(row)
        answer = next((a for a in question.answers if a.name == answers.get(question.id)), None)
        if answer is None:
            unanswered[row.river].append(question)
        elif answer.edits:
            taken.append(answer)
            notes.append(_note(question, "answered", _answered(question, answer), question.year))
    records = _reading(records.without(QUESTIONS.name), taken)

    trials = _Trials(records, unanswered, assess)
    chosen = trials.most_cautious()
    found = []
    for question, answer, otherwise in trials.effects(chosen):
        effects = {"reading": answer.name, "otherwise": otherwise or ""}
        matters = bool(otherwise or answer.edits)
        found.append(OpenQuestion.of(question, changes_advice=matters, **effects))
        if matters:
            notes.append(_note(question, "question", _unanswered(question, answer, otherwise)))
    found.sort(key=lambda each: not each.changes_advice)
    return trials.records_for(chosen).adding({READING_NOTES.name: notes}), found


class _Outcome(NamedTuple):
    """The advice on a place's stocks under one reading. The lower ``generosity``, the safer."""

    advice: Sequence[Advice]
    generosity: tuple[float, ...]

    def differences(self, other: _Outcome) -> list[Advice]:
        """Its advice on each stock whose status, or whose quota, the other reading changes.

        Under a decision, the method's own result counts too, since it is published beside it.
        """
        others = {each.stock: each for each in other.advice}
        return [
            each
            for each in self.advice
            if _differs(each, others.get(each.stock)) or _method_differs(each, others[each.stock])
        ]


class _Trials:
    """Assesses places under readings of their records, many places at a time.

    One place's records hardly move another's advice, so each assessment tries one reading for
    every place. The work then grows with the questions on a place, and not with the places.
    """

    def __init__(
        self,
        records: Records,
        questions: Mapping[str, Sequence[Question]],
        assess: Callable[[Records], Assessment],
    ) -> None:
        self._records, self._questions, self._assess = records, questions, assess
        self._outcomes: dict[tuple[str, _Choice], _Outcome] = {}

    def records_for(self, choices: Mapping[str, _Choice]) -> Records:
        """The records under a reading of each place's questions."""
        answers = [
            question.answers[position]
            for place, choice in choices.items()
            for question, position in zip(self._questions[place], choice, strict=True)
        ]
        return _reading(self._records, answers)

    def most_cautious(self) -> dict[str, _Choice]:
        """Take each question's safest answer in turn, so that small doubts can add up."""
        as_read = {place: (0,) * len(asked) for place, asked in self._questions.items()}
        chosen = dict(as_read)
        before = None
        while chosen != before:  # a capped quota can hide one doubt until another is dealt with
            before = dict(chosen)
            for number, position in self._alternatives():
                others = self._with_answer(chosen, number, position)
                now, then = self._outcomes_of(chosen), self._outcomes_of(others)
                for place, choice in others.items():
                    if then[place].generosity < now[place].generosity:
                        chosen[place] = choice
        loaded, safest = self._outcomes_of(as_read), self._outcomes_of(chosen)
        return {
            place: choice if safest[place].differences(loaded[place]) else as_read[place]
            for place, choice in chosen.items()
        }

    def effects(
        self, chosen: Mapping[str, _Choice]
    ) -> Iterator[tuple[Question, Answer, Message | None]]:
        """Each question, the answer that is followed, and what the others would change."""
        now = self._outcomes_of(chosen)
        sentences = defaultdict(list)
        for number, position in self._alternatives():
            others = self._with_answer(chosen, number, position)
            for place, outcome in self._outcomes_of(others).items():
                answer = self._questions[place][number].answers[position]
                for advice in outcome.differences(now[place])[:3]:
                    sentences[place, number].append(_would_give(answer, advice))
        for place, choice in chosen.items():
            for number, question in enumerate(self._questions[place]):
                said = sentences[place, number]
                otherwise = Message.sentences(said) if said else None
                yield question, question.answers[choice[number]], otherwise

    def _alternatives(self) -> list[tuple[int, int]]:
        """Each number of a question on any place, with each position of an answer to it."""
        pairs = {
            (number, position)
            for asked in self._questions.values()
            for number, question in enumerate(asked)
            for position in range(len(question.answers))
        }
        return sorted(pairs)

    def _with_answer(
        self, choices: Mapping[str, _Choice], number: int, position: int
    ) -> dict[str, _Choice]:
        """The choices with one answer changed, for the places that have such an answer."""
        return {
            place: (*choice[:number], position, *choice[number + 1 :])
            for place, choice in choices.items()
            if number < len(choice) and position < len(self._questions[place][number].answers)
        }

    def _outcomes_of(self, choices: Mapping[str, _Choice]) -> dict[str, _Outcome]:
        new = {
            place: each for place, each in choices.items() if (place, each) not in self._outcomes
        }
        if new:
            assessment = self._assess(self.records_for(new))
            stocks = defaultdict(list)
            for stock in assessment.stocks:
                stocks[stock.place].append(stock)
            for place, choice in new.items():
                # Records of something that is not itself assessed may bear on any stock.
                own = stocks.get(place, assessment.stocks)
                self._outcomes[place, choice] = _outcome(assessment, own)
            assessment.forget()
        return {place: self._outcomes[place, choice] for place, choice in choices.items()}


def _reading(records: Records, answers: Sequence[Answer]) -> Records:
    return records.edited(edit for answer in answers for edit in answer.edits)


def _outcome(assessment: Assessment, stocks: Sequence[Stock]) -> _Outcome:
    """Readings are ordered by the stocks open, then by status, by quota and by attainment."""
    advice = [assessment.advice(stock) for stock in stocks]
    generosity = (
        sum(bool(each.harvest) for each in advice),
        -sum(_rank(assessment, each) for each in advice),
        sum(map(_quota, advice)),
        sum(math.inf if each.attainment is None else each.attainment for each in advice),
    )
    return _Outcome(advice, generosity)


def _rank(assessment: Assessment, advice: Advice) -> float:
    """0 for the best status. Not knowing counts as worse than any status but the worst."""
    statuses = assessment.plan.parts(advice.stock).rule.statuses
    ranked = [status.name for status in statuses if status.ranked]
    return ranked.index(advice.status) if advice.status in ranked else len(ranked) - 1.5


def _quota(advice: Advice) -> int:
    return (advice.surplus or 0) if advice.harvest else 0


def _differs(advice: Advice, other: Advice | None) -> bool:
    if other is None or (advice.status, advice.harvest) != (other.status, other.harvest):
        return True
    return not math.isclose(_quota(advice), _quota(other), rel_tol=MATERIAL)


def _method_differs(advice: Advice, other: Advice) -> bool:
    if not (advice.departure or other.departure):
        return False
    spare = (max(each.method_surplus or 0, 0) for each in (advice, other))
    return advice.method_status != other.method_status or not math.isclose(*spare, rel_tol=MATERIAL)


def _would_give(answer: Answer, advice: Advice) -> Message:
    status = status_word(advice.status)
    about = {"reading": answer.meaning, "stock": advice.stock.label, "status": status}
    said = Message("If {reading}, the status of {stock} would be “{status}”.", **about)
    if _quota(advice):
        said = Message(
            "If {reading}, the status of {stock} would be “{status}”, with a surplus of "
            "{surplus:,}.",
            surplus=advice.surplus,
            **about,
        )
    return Message.sentences([said, _method_would_give(advice)]) if advice.departure else said


def _method_would_give(advice: Advice) -> Message:
    status, spare = status_word(advice.method_status or advice.status), advice.method_surplus or 0
    if spare < 1:
        return Message("The method would then give “{status}”.", status=status)
    return Message(
        "The method would then give “{status}”, with a surplus of {fish:,}.",
        status=status,
        fish=spare,
    )


def _unanswered(question: Question, answer: Answer, otherwise: Message | None) -> Message:
    followed = Message(
        "Until that is answered, the advice follows the more cautious reading: {reading}.",
        reading=answer.meaning,
    )
    settled_by = Message(
        "To settle it, answer question {id} with {answers:or}.",
        id=question.id,
        answers=[each.name for each in question.answers],
    )
    return Message.sentences([question.text, followed, otherwise or "", settled_by])


def _answered(question: Question, answer: Answer) -> Message:
    given = Message("The answer that was given is that {reading}.", reading=answer.meaning)
    return Message.sentences([question.text, given])


def _note(question: Question, kind: str, text: Message, year: int | None = None) -> dict[str, Any]:
    """A row of ``reading_notes``. One with no year reaches the advice whatever years it used."""
    return {
        "river": question.river,
        "year": year,
        "input_table": question.input_table,
        "kind": kind,
        "text": str(text),
        "message": text.to_json(),
    }
