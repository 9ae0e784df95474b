"""The first page: how many stocks have each status, and any total surplus."""

from collections.abc import Iterator, Sequence

from bradan.core.draws.rounding import round_down
from bradan.core.model.content import Block, Paragraph, Table
from bradan.core.records.questions import OPEN_QUESTIONS
from bradan.core.results.rows import Advice
from bradan.reports.content import departures, quotas
from bradan.reports.content.pictures import status_by_district
from bradan.reports.content.status_tables import advice_table
from bradan.reports.content.subject import STATUS, ReportSubject, amounts, few, kind_of, places
from bradan.reports.content.terms import FEW
from bradan.reports.content.trend import trend_chart
from bradan.reports.document import Tile, Tiles, bullets, number
from bradan.words.messages import Message


def headline(subject: ReportSubject) -> Iterator[Block]:
    """The result in a sentence, its key figures, and what qualifies them."""
    if len(subject.kinds) > 1:
        covered = [kind_of(k).number_of(len(places(advice))) for k, advice in subject.kinds.items()]
        year = subject.run.year
        yield Paragraph(
            Message("The assessment for {year} covers {places}.", year=year, places=covered)
        )
        yield _counts_by_kind(subject)
    else:
        yield from key_figures(subject)
    points = [
        departures.in_short(subject),
        quotas.shared_out(subject.run.quotas),
        quotas.overruns(subject, quotas.uptake(subject), FEW),
        *doubts(subject),
        *_points(subject),
    ]
    if warned := [each for each in subject.in_order(subject.run.advice) if each.caveats]:
        text = Message(
            "There are warnings for {stocks}. They are given beside each stock's result.",
            stocks=named(warned),
        )
        points.append(text)
    if any(points):
        yield bullets(*filter(None, points))


def key_figures(subject: ReportSubject) -> tuple[Paragraph, Tiles]:
    """The result in a sentence and in figures, for a run on one kind of place."""
    lead = Paragraph(Message.sentences([_coverage(subject), _catch(subject)]), lead=True)
    return lead, Tiles(list(_tiles(subject)))


def at_a_glance(subject: ReportSubject) -> Iterator[Block]:
    """A table of the advice where the stocks are few, or else a chart of it by district.

    The page has room for one chart, so that one gives way to the trend.
    """
    largest, year = next(iter(subject.kinds.values())), subject.run.year
    if len(largest) <= FEW:
        title = (
            Message("The stocks in {year}", year=year)
            if subject.run.looks_back
            else Message("The advice for {year}", year=year)
        )
        yield advice_table(subject, title, largest, brief=True)
    elif not trend_chart(subject) and (chart := status_by_district(subject)):
        yield chart


def _coverage(subject: ReportSubject) -> Message:
    run = subject.run
    covered = kind_of(run.advice[0].kind).number_of(len(places(run.advice)))
    if len(run.advice) > len(places(run.advice)):
        covered = Message("{stocks} in {places}", stocks=_stocks(run.advice), places=covered)
    facts = {"year": run.year, "places": covered, "statuses": subject.tally_in_words(run.advice)}
    if run.looks_back:
        return Message("The assessment of {year} covers {places}: {statuses}.", **facts)
    return Message("The advice for {year} covers {places}: {statuses}.", **facts)


def _catch(subject: ReportSubject) -> str:
    run = subject.run
    if not run.gives.quota:
        return Message("It does not say how many salmon may be caught.")
    if totals := {unit: n for unit, n in subject.total_surplus(run.advice).items() if n}:
        return Message(
            "Where harvest is allowed, the total surplus is {amounts}.", amounts=amounts(totals)
        )
    return "" if any(each.harvest for each in run.advice) else Message("No harvest is advised.")


def _tiles(subject: ReportSubject) -> Iterator[Tile]:
    for status, count in subject.tally(subject.run.advice).items():
        if count or subject.badges[status].ranked:
            yield Tile(number(count, ","), status, subject.badges[status])
    for unit, total in subject.total_surplus(subject.run.advice).items():
        yield Tile(number(total, ","), Message("Total surplus, {unit}", unit=Message.unit(unit)))


def _counts_by_kind(subject: ReportSubject) -> Table:
    tallies = [subject.tally(advice) for advice in subject.kinds.values()]
    return Table(
        Message("Stocks by status"),
        [STATUS, *(kind_of(kind).plural_heading for kind in subject.kinds)],
        [[status, *(tally[status] for tally in tallies)] for status in subject.badges],
        status=STATUS,
        note=Message("Each sea age of a place counts as one stock."),
    )


def _points(subject: ReportSubject) -> Iterator[str]:
    run, advice = subject.run, subject.in_order(subject.run.advice)
    if spring := [each for each in advice if each.component == "MSW" and each.kind == "river"]:
        yield Message.plural(
            "In {count:,} river, the older salmon (MSW) have a status of their own: {statuses}.",
            "In {count:,} rivers, the older salmon (MSW) have a status of their own: {statuses}.",
            count=len(spring),
            statuses=subject.tally_in_words(spring),
        )
    if parts := {stock.place for stock in subject.sub_stocks}:
        yield Message.plural(
            "{count:,} river is part of a larger one. It has its own status, but no total counts "
            "its fish twice.",
            "{count:,} rivers are parts of larger ones. Each has its own status, but no total "
            "counts their fish twice.",
            count=len(parts),
        )
    if run.fisheries and subject.total_surplus(advice):
        yield Message(
            "A fishery that takes salmon from several rivers has advice of its own. "
            "Its catch is not extra to the total surplus."
        )


def doubts(subject: ReportSubject, most: int = FEW) -> Iterator[str]:
    """What is least sure in the advice, the weightiest first. ``most`` limits lists of chances."""
    run, advice = subject.run, subject.in_order(subject.run.advice)
    yield from _open_questions(subject)
    yield from _shortfall(subject, most)
    if borderline := [each for each in advice if each.borderline]:
        yield Message("The status is borderline for {stocks}.", stocks=named(borderline))
    if unassessed := [each for each in advice if not each.assessed]:
        is_shut = not any(each.harvest for each in unassessed)
        if is_shut and any(status.harvest for status in run.statuses):
            yield Message(
                "No assessment was possible, and so no harvest is advised, for {stocks}.",
                stocks=named(unassessed),
            )
        else:
            yield Message("No assessment was possible for {stocks}.", stocks=named(unassessed))
    if assumed := named([each for each in advice if subject.is_assumed(each)]):
        yield Message("Returns are assumed, not measured, for {stocks}.", stocks=assumed)


def _open_questions(subject: ReportSubject) -> Iterator[Message]:
    if questions := subject.run.detail(OPEN_QUESTIONS):
        names = list(dict.fromkeys(row["river"] for row in questions if row["river"]))
        count = Message.plural(
            "{count:,} question about the records is open, and its answer could change a result.",
            "{count:,} questions about the records are open, and their answers could change "
            "results.",
            count=len(questions),
        )
        where = Message(
            "The more cautious reading is followed for {places}.", places=few(names, FEW)
        )
        yield Message.sentences([count, where if names else ""])


def _shortfall(subject: ReportSubject, most: int) -> Iterator[Message]:
    """How many open stocks lack the chance that the rule asks for, and which lack it most."""
    run = subject.run
    opened = [each for each in run.advice if each.harvest and each.surplus]
    short: list[tuple[float, str, float]] = []
    for advice in opened:
        if advice.is_season or advice.probability is None:
            continue
        for option in run.options_for(advice):
            if option.option == advice.surplus and option.probability < advice.probability:
                short.append((option.probability, advice.stock.label, advice.probability))
    short.sort()
    if not short:
        return
    count = Message.plural(
        "The forecast behind this advice does not allow for good and bad years. When they are "
        "allowed for, taking the surplus leaves {count:,} open stock out of {opened:,} short of "
        "the {required:.0%} chance of meeting its limit that the rule asks for.",
        "The forecast behind this advice does not allow for good and bad years. When they are "
        "allowed for, taking the surplus leaves {count:,} open stocks out of {opened:,} short of "
        "the {required:.0%} chance of meeting their limits that the rule asks for.",
        count=len(short),
        opened=len(opened),
        required=sorted({required for *_, required in short}),
    )
    worst = [
        Message("{stock} ({chance:.0%})", stock=stock, chance=round_down(chance, 2))
        for chance, stock, _ in short[:most]
    ]
    yield Message.sentences([count, Message("The chance is lowest for {stocks}.", stocks=worst)])


def named(advice: Sequence[Advice]) -> list[str]:
    """The names of a few stocks, or the number of many."""
    return [_stocks(advice)] if len(advice) > FEW else [each.stock.label for each in advice]


def _stocks(advice: Sequence[Advice]) -> Message:
    return Message.plural("{count:,} stock", "{count:,} stocks", count=len(advice))
