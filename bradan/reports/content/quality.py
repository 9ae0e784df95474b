"""The quality of the assessment: its records, its open questions, and how past advice fared."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from bradan.core.model.content import Block, Cell, Paragraph, Section, Table
from bradan.core.records.questions import OPEN_QUESTIONS
from bradan.core.results.rows import Advice
from bradan.reports.content.figures import PERCENT, WHOLE
from bradan.reports.content.subject import ReportSubject, kind_of, places, tabulate
from bradan.words.language import translatable
from bradan.words.messages import Message


def quality(subject: ReportSubject) -> Iterator[Block]:
    """What the advice rests on, what is still asked of the records, and how earlier advice held."""
    blocks = [_records(subject), _questions(subject), *_past_advice(subject)]
    yield Section(Message("Quality of the assessment"), blocks)


def _records(subject: ReportSubject) -> Table:
    groups: dict[str, list[Advice]] = defaultdict(list)
    latest = {(row.river, row.component): row.source for row in subject.run.history if row.source}
    for advice in subject.smallest:
        source = latest.get((advice.river, advice.component))
        groups[_basis(subject, advice, source)].append(advice)
    rows: list[dict[str, Cell]] = [
        {
            Message("Kind of record"): basis,
            kind_of(stocks[0].kind).plural_heading: len(places(stocks)),
            Message("Stocks"): len(stocks),
            Message("Stocks with warnings"): sum(bool(each.caveats) for each in stocks),
        }
        for basis, stocks in sorted(groups.items(), key=lambda group: -len(group[1]))
    ]
    note = Message("A stock with several kinds of record is listed under that of its latest year.")
    return tabulate(Message("What the assessment rests on"), rows, note=note)


def _basis(subject: ReportSubject, advice: Advice, latest: str | None) -> Message:
    """The kind of record behind some advice. ``latest`` is the source of its newest estimate."""
    if not advice.assessed:
        return Message("none that allows an assessment")
    if subject.is_assumed(advice):
        return Message("none: returns are assumed")
    source = advice.basis.partition(", ")[0] if advice.basis else latest
    return translatable(source) if source else Message("no past estimates")


def _questions(subject: ReportSubject) -> Block:
    questions = subject.run.detail(OPEN_QUESTIONS)
    if not questions:
        return Paragraph(Message("No open question about the records changes a result."))
    place = Message("Place")
    rows: list[dict[str, Cell]] = [
        {
            place: row["river"],
            Message("Question"): row["question"],
            Message("Reading that is followed"): row["reading"],
            Message("Otherwise"): row["otherwise"],
        }
        for row in questions
    ]
    note = Message("Until a question is answered, the more cautious reading is followed.")
    return tabulate(Message("Open questions"), rows, holds={place: "place"}, note=note)


def _past_advice(subject: ReportSubject) -> Iterator[Block]:
    """Each earlier season's forecasts beside today's estimates of what came back to the rivers."""
    run = subject.run
    if not run.gives.forecast or "river" not in subject.kinds:
        return
    history = {(r.river, r.component, r.year): r for r in run.history if r.year in subject.past}
    ratio = Message("Returns as a share of the forecast")
    rows: list[dict[str, Cell]] = []
    for year in sorted(subject.past, reverse=True):
        shares, met = [], []
        for stock, given in subject.past[year].items():
            row = history.get((stock.place, stock.component, year))
            if stock.kind != "river" or row is None or row.unit != given.unit:
                continue
            if row.returns is not None and given.forecast:
                shares.append(row.returns / given.forecast)
                if given.harvest and row.spawners is not None and given.cl:
                    met.append(row.spawners >= given.cl)
        if shares:
            rows.append(
                {
                    Message("Season"): year,
                    Message("Stocks compared"): len(shares),
                    Message("Came in under the forecast"): sum(share < 1 for share in shares),
                    ratio: median(shares),
                    Message("Open, with spawners known"): len(met),
                    Message("Of those, met the limit"): sum(met),
                }
            )
    if not rows:
        yield Paragraph(
            Message("No earlier advice can yet be compared with the salmon that came back.")
        )
        return
    note = Message(
        "The share is that of the middle stock. Returns and spawners are today's best estimates, "
        "and the limit is the one that the advice used."
    )
    formats = dict.fromkeys(list(rows[0])[1:], WHOLE) | {ratio: PERCENT}
    yield tabulate(Message("Past advice against what came back"), rows, formats=formats, note=note)
