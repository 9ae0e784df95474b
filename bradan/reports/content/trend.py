"""The national trend: the total returns, year by year, of a fixed set of stocks.

A total over whichever stocks have an estimate would fall in any year that lacks one. So the same
stocks are summed in every year that is shown, and a year in which one is unknown is not shown.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from bradan.core.model.content import Block, Chart
from bradan.core.results.rows import Advice, HistoryRow
from bradan.reports.charts import PAGE_WIDTH
from bradan.reports.content.subject import ReportSubject
from bradan.reports.content.year_plots import YearEstimate, plot_of_years
from bradan.words.messages import Message

_LEAST_SHARE = 2 / 3
"""The share of the stocks that is kept, when some are dropped to reach further back in time."""


class _Panel(NamedTuple):
    """For each year, oldest first, a row for each of the same stocks. All are in one unit."""

    years: Mapping[int, Sequence[HistoryRow]]

    @property
    def latest(self) -> Sequence[HistoryRow]:
        return self.years[max(self.years)]

    def totals(self, quantity: str) -> list[YearEstimate]:
        """The sums of the returns or the spawners, in the years when every stock has them."""
        values = {
            year: [getattr(row, quantity) for row in rows] for year, rows in self.years.items()
        }
        return [YearEstimate(year, sum(own)) for year, own in values.items() if None not in own]

    def limit(self, stocks: Sequence[Advice]) -> float | None:
        """The sum of the limits, if every stock has one in the unit of its estimates."""
        units = {(each.river, each.component): each.unit for each in stocks}
        if all(row.cl and row.unit == units[row.river, row.component] for row in self.latest):
            return sum(row.cl or 0 for row in self.latest)
        return None


def first_page(subject: ReportSubject) -> Iterator[Block]:
    """The trend, across the page."""
    if chart := trend_chart(subject):
        yield chart


def trend_chart(
    subject: ReportSubject, size: tuple[float, float] = (PAGE_WIDTH, 1.8)
) -> Chart | None:
    """Total returns, or else total spawners, in a chart of a size in inches.

    There is none for a single place, whose sheet has its history, or with under two years. Nor is
    there where a third of the measured stocks, or fewer, would stand for them all.
    """
    stocks = summed_stocks(subject)
    if len({each.river for each in stocks}) < 2:
        return None
    panels = {name: _panel(subject.run.history, stocks, name) for name in ("returns", "spawners")}
    quantity = max(panels, key=lambda name: len(panels[name].latest) if panels[name].years else 0)
    panel = panels[quantity]
    measured = sum(each.assessed and not subject.is_assumed(each) for each in stocks)
    if not panel.years or 3 * len(panel.latest) <= measured:
        return None
    totals, unit = panel.totals(quantity), panel.latest[0].unit or ""
    facts = {
        "now": _rounded(totals[-1].median),
        "unit": Message.unit(unit),
        "year": totals[-1].year,
        "mean": _rounded(fmean(each.median for each in totals)),
        "first": totals[0].year,
    }
    if quantity == "returns":
        title, returns = Message("Total returns by year"), totals
        result = Message(
            "Returns were about {now:,.0f} {unit} in {year}, against a mean of {mean:,.0f} since "
            "{first}.",
            **facts,
        )
    else:
        title, returns = Message("Total spawners by year"), []
        result = Message(
            "Spawners were about {now:,.0f} {unit} in {year}, against a mean of {mean:,.0f} since "
            "{first}.",
            **facts,
        )
    coverage = Message(
        "Each year sums the best estimates of the same stocks: {some:,} of {stocks:,}.",
        some=len(panel.latest),
        stocks=len(stocks),
    )
    plot = plot_of_years(returns, panel.totals("spawners"), [], unit, panel.limit(stocks))
    return Chart(title, Message.sentences([result, coverage]), replace(plot, size=size), size=size)


def summed_stocks(subject: ReportSubject) -> list[Advice]:
    """The stocks that hold each fish once: no sub-stock, and no sea age beside its whole river."""
    stocks = [each for each in subject.smallest if each.stock not in subject.sub_stocks]
    whole = {each.river for each in stocks if each.component == "all"}
    return [each for each in stocks if each.component == "all" or each.river not in whole]


def _panel(history: Sequence[HistoryRow], stocks: Sequence[Advice], quantity: str) -> _Panel:
    """The stocks and years to sum, in the commonest unit. It is empty with under two years.

    It ends with the latest year for which most stocks have reported. Going back from there, a year
    is added if enough of those stocks are known in it too, and the others are then dropped.
    """
    wanted = {(each.river, each.component) for each in stocks}
    rows = [
        row
        for row in history
        if getattr(row, quantity) is not None and (row.river, row.component) in wanted
    ]
    if not rows:
        return _Panel({})
    ((unit, _),) = Counter(row.unit for row in rows).most_common(1)
    known: dict[int, dict[tuple[str, str], HistoryRow]] = defaultdict(dict)
    for row in rows:
        if row.unit == unit:
            known[row.year][row.river, row.component] = row
    most = max(map(len, known.values()))
    last = max(year for year, own in known.items() if 2 * len(own) > most)
    members = set(known[last])
    years: list[int] = []
    for year in sorted((year for year in known if year <= last), reverse=True):
        shared = members.intersection(known[year])
        if len(shared) >= _LEAST_SHARE * len(known[last]):
            members = shared
            years.insert(0, year)
    if len(years) < 2:
        return _Panel({})
    return _Panel({year: [known[year][stock] for stock in sorted(members)] for year in years})


def _rounded(amount: float) -> float:
    """An amount to three significant figures, since it is an estimate."""
    return float(f"{amount:.3g}")
