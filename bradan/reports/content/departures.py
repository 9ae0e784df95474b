"""The results that are not the method's: the committee's decisions, and seasons marked closed."""

from collections.abc import Iterator

from bradan.core.model.content import Block, Cell, Paragraph, Section
from bradan.core.results.rows import Advice
from bradan.reports.content.figures import WHOLE
from bradan.reports.content.subject import STATUS, ReportSubject, amounts, few, tabulate
from bradan.words.messages import Message


def departing(subject: ReportSubject) -> list[Advice]:
    """The advice that was decided, in the report's order."""
    return subject.in_order(each for each in subject.run.advice if each.departure)


def method_result(subject: ReportSubject, advice: Advice) -> Message:
    """The method's status and surplus in a few words, to go beside the decided ones."""
    status = subject.badges[advice.method_status or advice.status].label
    if advice.method_surplus is None:
        return Message("{text}", text=status)
    return Message("{status} ({surplus:,})", status=status, surplus=advice.method_surplus)


def in_short(subject: ReportSubject) -> str:
    """Which results were decided, and what that does to the total. Empty if none was."""
    if not (decided := departing(subject)):
        return ""
    names = few([each.stock.label for each in decided], most=5)
    sentences = [
        Message("A decision or a marked season overrides the method for {stocks}.", stocks=names)
    ]
    advice = subject.run.advice
    total = subject.total_surplus(_by_method(subject, each) for each in advice)
    if total and total != subject.total_surplus(advice):
        sentences.append(
            Message("By the method alone, the total surplus is {amounts}.", amounts=amounts(total))
        )
    return Message.sentences(sentences)


def listed(subject: ReportSubject) -> list[Message]:
    """Each departure in words. Those that allow the most fish beyond the method's come first."""

    def extra(advice: Advice) -> int:
        return _allowed(advice) - _allowed(_by_method(subject, advice))

    ordered = sorted(departing(subject), key=lambda a: (extra(a) <= 0, -abs(extra(a))))
    return [
        Message(
            "{stock}, by the method {result}. {decision}",
            stock=each.stock.label,
            result=method_result(subject, each),
            decision=each.departure,
        )
        for each in ordered
    ]


def departures(subject: ReportSubject) -> Iterator[Block]:
    """A table of every departure, with the method's result beside it."""
    stock, surplus = Message("Stock"), Message("Surplus")
    method_status, method_surplus = Message("Method's status"), Message("Method's surplus")
    rows: list[dict[str, Cell]] = [
        {
            stock: each.stock.label,
            STATUS: each.status,
            surplus: each.surplus,
            method_status: each.method_status,
            method_surplus: each.method_surplus,
            Message("Decision and reason"): each.departure,
        }
        for each in departing(subject)
    ]
    if rows:
        title = Message("Departures from the method")
        table = tabulate(
            title,
            rows,
            formats={surplus: WHOLE, method_surplus: WHOLE},
            holds={stock: "place", STATUS: "status", method_status: "status"},
            note=Message("A decision holds for this season only."),
        )
        yield Section(title, [Paragraph(in_short(subject)), table])


def _by_method(subject: ReportSubject, advice: Advice) -> Advice:
    """The advice as it was before any decision."""
    if not advice.departure:
        return advice
    status = next(each for each in subject.run.statuses if each.name == advice.method_status)
    return advice._replace(
        status=status.name, harvest=status.harvest, surplus=advice.method_surplus
    )


def _allowed(advice: Advice) -> int:
    return max(advice.surplus or 0, 0) if advice.harvest else 0
