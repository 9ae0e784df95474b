"""Explains each term where a reader first meets it: on the first page, and on each sheet."""

from collections.abc import Iterable, Iterator

from bradan.core.model.content import Block, Paragraph
from bradan.reports.content.subject import ReportSubject
from bradan.reports.document import Span, StyledText, headed
from bradan.reports.wording import capital
from bradan.words.language import verbatim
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


def first_page(subject: ReportSubject) -> Iterator[Block]:
    """The statuses, and the terms that the first page uses."""
    run = subject.run
    yield from explained(statuses(subject, subject.badges))
    largest = next(iter(subject.kinds.values()))
    figures = subject.figures(largest)
    if len(largest) > FEW:  # the page then has no table of them
        figures = [each for each in figures if each.name in ("cl", "surplus")]
    terms = [STOCK, *of_stocks(subject)]
    terms += [(each.heading, each.meaning) for each in figures if each.name != "forecast"]
    if any(each.borderline for each in run.advice):
        terms.append(_BORDERLINE)
    yield from explained(terms)


def statuses(subject: ReportSubject, names: Iterable[str]) -> list[Term]:
    """What some statuses mean, in the rule's order."""
    wanted = set(names)
    return [
        (verbatim(capital(subject.badges[status.name].label)), status.meaning)
        for status in subject.run.statuses
        if status.name in wanted
    ]


def of_stocks(subject: ReportSubject) -> list[Term]:
    """The sea ages and the kinds of place that need explaining."""
    components = {advice.component for advice in subject.run.advice}
    ages: list[Term] = [term for component, term in _SEA_AGES.items() if component in components]
    return [*ages, _COMPLEX] if "complex" in subject.kinds else ages


def of_figures(subject: ReportSubject) -> list[Term]:
    """Every figure that the procedure gave."""
    figures = (each for advice in subject.kinds.values() for each in subject.figures(advice))
    return list({each.heading: (each.heading, each.meaning) for each in figures}.values())


def explained(terms: Iterable[Term]) -> Iterator[Paragraph]:
    """Definitions run together in small type. A term with no meaning is left out."""
    spans: list[Span] = []
    for heading, meaning in terms:
        if meaning:
            spans += [Span(" "), *headed(heading, meaning)]
    if spans:
        yield Paragraph(StyledText(spans[1:]), style="note")
