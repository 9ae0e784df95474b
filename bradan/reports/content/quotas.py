"""The season's quotas by gear, and last season's catch against its quotas."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bradan.core.engine.quotas import UNALLOCATED
from bradan.core.model.content import Block, Cell, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import QuotaRow
from bradan.reports.content.catches import Catch, catches_of, known_sum
from bradan.reports.content.figures import WHOLE
from bradan.reports.content.subject import ReportSubject, few, tabulate
from bradan.words.messages import Message

_STOCK, _GEAR, _QUOTA = Message("Stock"), Message("Gear"), Message("Quota")


def schedule(subject: ReportSubject) -> Iterator[Block]:
    """Each gear's total, and each gear's quota of each stock."""
    if not (quotas := subject.run.quotas):
        return
    totals = _by_gear(quotas)
    by_gear = Table(
        Message("Quotas by gear"),
        [_GEAR, _QUOTA],
        [*totals, (Message("Total"), sum(fish for _, fish in totals))],
        formats={_QUOTA: WHOLE},
    )
    by_stock = defaultdict(list)
    for row in quotas:
        by_stock[row.river, row.component].append(row)
    rows: list[dict[str, Cell]] = [
        {
            Message("District"): each.district,
            _STOCK: each.stock.label,
            _GEAR: _gear(row),
            _QUOTA: row.fish,
        }
        for each in subject.in_order(subject.run.advice)
        for row in by_stock[each.river, each.component]
    ]
    meaning = Message(
        "A stock's quotas add up to its surplus. The quota of a gear in a shared estuary comes out "
        "of its rivers' surpluses, and is never extra."
    )
    title = Message("Schedule of quotas")
    listed = tabulate(title, rows, formats={_QUOTA: WHOLE}, holds={_STOCK: "place"})
    yield Section(Message("Quotas"), [Paragraph(meaning), by_gear, listed])


def shared_out(quotas: Sequence[QuotaRow]) -> str:
    """Some quotas by gear in a sentence. Empty if there are none."""
    parts = [Message("{gear} {fish:,}", gear=gear, fish=fish) for gear, fish in _by_gear(quotas)]
    return Message("The quotas are: {quotas}.", quotas=few(parts)) if parts else ""


def _by_gear(quotas: Sequence[QuotaRow]) -> list[tuple[str, int]]:
    totals: Counter[str] = Counter()
    for row in quotas:
        totals[_gear(row)] += row.fish
    return totals.most_common()


def _gear(row: QuotaRow) -> str:
    return Message("unallocated") if row.gear == UNALLOCATED else row.gear


class Uptake(NamedTuple):
    """A stock's quota and its catch, in fish. None is a catch that is not on record."""

    stock: Stock
    quota: int
    killed: float | None
    nets: float | None

    @property
    def over(self) -> int:
        """The fish that are known to have been taken beyond the quota."""
        return max(round((self.killed or 0) + (self.nets or 0)) - self.quota, 0)


def uptake(subject: ReportSubject) -> list[Uptake]:
    """Last season's quota and catch of each stock that had either, the furthest over first.

    A stock's quota was its surplus if it was open, since its gears' quotas add up to that. Where
    the catch is not recorded by the sea ages that had quotas, the river is taken as a whole.
    """
    run, year = subject.run, subject.run.year - 1
    quotas: dict[str, dict[str, int]] = defaultdict(dict)
    for stock, given in subject.past.get(year, {}).items() if run.gives.quota else ():
        has_quota = not given.harvest or (
            given.surplus is not None and given.unit in ("fish", None)
        )
        if stock.kind == "river" and has_quota:
            quotas[stock.place][stock.component] = (given.surplus or 0) if given.harvest else 0
    catches: dict[str, list[Catch]] = defaultdict(list)
    for row in catches_of(run) if quotas else ():
        if row.year == year:
            catches[row.river].append(row)
    found = []
    for river, own in quotas.items():
        is_by_age = all(row.component in own for row in catches[river])
        for component, quota in own.items() if is_by_age else [("all", sum(own.values()))]:
            rows = [row for row in catches[river] if row.component == component or not is_by_age]
            killed, nets = known_sum(r.killed for r in rows), known_sum(r.nets for r in rows)
            if quota or killed or nets:
                found.append(Uptake(Stock(river, component), quota, killed, nets))
    return sorted(found, key=lambda each: (-each.over, subject.language.sort_key(each.stock.label)))


def overruns(subject: ReportSubject, stocks: Sequence[Uptake], most: int) -> str:
    """A sentence that names up to ``most`` stocks that went over. Empty if none did."""
    over = [
        Message("{stock} (by {fish:,})", stock=each.stock.label, fish=each.over)
        for each in stocks
        if each.over
    ]
    if not over:
        return ""
    year = subject.run.year - 1
    return Message(
        "In {year} the catch went over the quota for {stocks}.", year=year, stocks=few(over, most)
    )


def last_season(subject: ReportSubject) -> Iterator[Block]:
    """The catch that was taken last season, against each quota."""
    if not (stocks := uptake(subject)):
        return
    year = subject.run.year - 1
    rows: list[dict[str, Cell]] = [
        {
            _STOCK: each.stock.label,
            _QUOTA: each.quota,
            Message("Rod kill"): each.killed,
            Message("Nets"): each.nets,
            Message("Taken"): None if each.killed is None else each.killed + (each.nets or 0),
            Message("Over by"): each.over or None,
        }
        for each in stocks
    ]
    within = Message("No catch on record for {year} went over its quota.", year=year)
    sentences = [overruns(subject, stocks, len(stocks)) or within]
    if unknown := [each.stock.label for each in stocks if each.killed is None]:
        sentences.append(
            Message("The rod kill is not on record for {stocks}.", stocks=few(unknown))
        )
    title = Message("Catch against quota in {year}", year=year)
    table = tabulate(
        title,
        rows,
        formats=dict.fromkeys(list(rows[0])[1:], WHOLE),
        holds={_STOCK: "place"},
        note=Message(
            "The quota is that of all gears together. A stock that was not open had none."
        ),
    )
    yield Section(title, [Paragraph(Message.sentences(sentences)), table])
