"""Status over the years, and the moves between classes (as White et al. 2016, Table 3)."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise
from operator import attrgetter

from bradan.core.model.content import Block, Cell, Chart, Paragraph, Section, Table
from bradan.core.model.statuses import Status
from bradan.core.model.stocks import Stock
from bradan.reports.badges import Badge, badges
from bradan.reports.content.figures import PERCENT, WHOLE
from bradan.reports.content.pictures import draw_tallies
from bradan.reports.content.subject import ReportSubject, Seasons, with_status
from bradan.reports.wording import capital, status_heading
from bradan.words.messages import Message

_MET, _BELOW = Message("enough spawners"), Message("too few spawners")
_TITLE, _STOCKS = Message("Status over the years"), Message("Stocks")
_MOST_ROWS = 10


def over_the_years(subject: ReportSubject) -> Iterator[Block]:
    """From earlier seasons' advice. Without any, from past estimates, and labelled so."""
    now = {each.stock: each.status for each in subject.smallest}
    kind = subject.smallest[0].kind
    advised = {
        year: classes
        for year, statuses in sorted(subject.earlier.items())
        if (classes := {stock: s for stock, s in statuses.items() if stock.kind == kind})
    }
    if advised:
        seasons = advised | {subject.run.year: now}
        yield Section(_TITLE, [*_blocks(Message("Status by season"), seasons, subject.badges)])
        return
    estimated: dict[int, dict[Stock, str]] = {}
    stocks = {(stock.place, stock.component): stock for stock in now}
    for row in sorted(subject.run.history, key=attrgetter("year")):
        if row.attainment is not None and (stock := stocks.get((row.river, row.component))):
            estimated.setdefault(row.year, {})[stock] = _MET if row.attainment >= 1 else _BELOW
    if len(estimated) > 1:
        method = Message(
            "These are today's estimates of past years, not the statuses that were given at the "
            "time. Each year's best estimate of spawners is set against what the stock needs now. "
            "Where spawners are not known, returns are used. A stock with no estimate is left out "
            "of that year."
        )
        outcomes = [Status(_MET, harvest=False), Status(_BELOW, harvest=False)]
        looks = badges(outcomes, {each.name: subject.language.text(each.name) for each in outcomes})
        blocks = _blocks(Message("Past estimates against the limit"), estimated, looks)
        yield Section(_TITLE, [Paragraph(method), *blocks])


def _blocks(title: str, years: Seasons, looks: Mapping[str, Badge]) -> Iterator[Block]:
    tallies = {str(year): Counter(classes.values()) for year, classes in years.items()}

    def in_words(year: int) -> Message:
        tally = tallies[str(year)]
        counts = [with_status(tally[name], badge) for name, badge in looks.items() if tally[name]]
        return Message("In {year}: {statuses}.", year=year, statuses=counts)

    first, last = min(years), max(years)
    what = Message("Stocks in each class, {first} to {last}.", first=first, last=last)
    yield Chart(
        title,
        Message.sentences([what, in_words(first), in_words(last)]),
        partial(draw_tallies, tallies, looks),
        size=(6.5, 2.4),
    )
    recent = {year: years[year] for year in sorted(years)[-_MOST_ROWS:]}
    yield _shares(recent, looks)
    yield _moves(recent, looks)


def _shares(years: Seasons, looks: Mapping[str, Badge]) -> Table:
    headings = [status_heading(badge.label, name) for name, badge in looks.items()]
    rows = [
        [year, len(classes), *([*classes.values()].count(name) / len(classes) for name in looks)]
        for year, classes in years.items()
    ]
    formats: dict[str, str] = {_STOCKS: WHOLE, **dict.fromkeys(headings, PERCENT)}
    return Table(
        Message("Share of stocks in each class"),
        [Message("Year"), _STOCKS, *headings],
        rows,
        formats=formats,
    )


def _moves(years: Seasons, looks: Mapping[str, Badge]) -> Table:
    ranked = [name for name, badge in looks.items() if badge.ranked]
    up = [(old, new) for index, old in enumerate(ranked) for new in ranked[:index]]
    down = [(new, old) for old, new in up]
    # With two classes, or many, a column for each pair would repeat the totals or not fit.
    shown_up, shown_down = (up, down) if len(ranked) == 3 else ([], [])
    rows: list[list[Cell]] = []
    for before, after in pairwise(years):
        common = [s for s, old in years[before].items() if {old, years[after].get(s)} <= {*ranked}]
        moves = Counter((years[before][stock], years[after][stock]) for stock in common)
        rows.append(
            [
                f"{before}–{after}",
                len(common),
                *(moves[move] for move in shown_up),
                sum(moves[move] for move in up),
                *(moves[move] for move in shown_down),
                sum(moves[move] for move in down),
            ]
        )

    def headings(moves: list[tuple[str, str]]) -> list[str]:
        return [
            Message("{old} to {new}", old=capital(looks[old].label), new=looks[new].label)
            for old, new in moves
        ]

    better, worse = Message("Improved"), Message("Worsened")

    return Table(
        Message("Moves between classes"),
        [Message("Years"), _STOCKS, *headings(shown_up), better, *headings(shown_down), worse],
        rows,
        note=Message("Only stocks that have a result in both years are counted."),
    )
