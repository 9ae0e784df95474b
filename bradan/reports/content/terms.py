"""Explains each term where a reader first meets it: on the first page, and on each sheet."""

from collections.abc import Iterable, Iterator

from bradan.reports.content.subject import Subject
from bradan.reports.document import Block, Span, Text
from bradan.reports.wording import capital
from bradan.words.language import translatable, verbatim
from bradan.words.messages import Message

Term = tuple[str, str]
"""A heading and what it means."""

STOCK = (Message("Stock"), Message("The salmon of one place, or those of one sea age there."))
SPAWNERS = (Message("Spawners"), Message("The salmon that are left to breed."))
RETURNS = (Message("Returns"), Message("The salmon that came back from the sea."))
_SEA_AGES = {
    "1SW": (Message("1SW"), Message("Salmon that return after one winter at sea, or grilse.")),
    "MSW": (Message("MSW"), Message("Salmon that return after two winters at sea or more.")),
}
_COMPLEX = (Message("Complex"), Message("A group of stocks that are assessed together."))
_BORDERLINE = (
    Message("Borderline"),
    Message("So close that a small change could alter the status."),
)
FEW = 8
"""Up to this many stocks are listed on the first page, and up to this many are named."""


def first_page(subject: Subject) -> Iterator[Block]:
    """The statuses, and the terms that the first page uses."""
    run = subject.run
    yield from explained(statuses(subject, subject.badges))
    largest = next(iter(subject.kinds.values()))
    figures = subject.figures(largest)
    if len(largest) > FEW:  # the page then has no table of them
        figures = [each for each in figures if each.name in ("cl", "surplus")]
    terms = [STOCK, *of_stocks(subject)]
    terms += [(each.heading, each.meaning) for each in figures if each.name != "forecast"]
    yield from explained(terms + [_BORDERLINE] * any(each.borderline for each in run.advice))


def statuses(subject: Subject, names: Iterable[str]) -> list[Term]:
    """What some statuses mean, in the rule's order."""
    wanted = set(names)
    return [
        (verbatim(capital(subject.badges[status.name].label)), status.meaning)
        for status in subject.run.statuses
        if status.name in wanted
    ]


def of_stocks(subject: Subject) -> list[Term]:
    """The sea ages and the kinds of place that need explaining."""
    components = {advice.component for advice in subject.run.advice}
    ages = [term for component, term in _SEA_AGES.items() if component in components]
    return [*ages, *[_COMPLEX] * ("complex" in subject.kinds)]


def of_figures(subject: Subject) -> list[Term]:
    """Every figure that the procedure gave."""
    figures = (each for advice in subject.kinds.values() for each in subject.figures(advice))
    return list({each.heading: (each.heading, each.meaning) for each in figures}.values())


def explained(terms: Iterable[Term]) -> Iterator[Text]:
    """Definitions run together in small type."""
    if spans := [span for term in terms if term[1] for span in (Span(" "), *defined(term))]:
        yield Text(spans[1:], "note")


def defined(term: Term) -> list[Span]:
    """A term in bold, and its meaning."""
    heading, meaning = map(translatable, term)
    return [Span(heading, bold=True), Span(". ", bold=True), Span(meaning)]
