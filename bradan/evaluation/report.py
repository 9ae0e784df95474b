"""An evaluation in words, tables and pictures, for a committee."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bradan.core.domain.content import Paragraph, Section, Table
from bradan.core.domain.stocks import Stock
from bradan.core.results.evaluation import BASE, OWN, Evaluation
from bradan.core.words.messages import Message
from bradan.evaluation import charts
from bradan.evaluation.assumed import assumptions
from bradan.evaluation.charts import Results

TITLE = Message("How the strategies fare in simulated futures")

_STRATEGY = Message("Strategy")
_SHARE, _FISH, _YEARS = Message("±"), Message("± fish"), Message("± years")
"""The headings of the standard errors. Each also says how its measure is written."""
_FORMATS = {_SHARE: ".1%", _FISH: ",.1f", _YEARS: ".1f"}
_COLUMNS = {
    "p_below_limit": (Message("Years under the limit"), _SHARE),
    "p_below_half": (Message("Chance of falling under half"), _SHARE),
    "mean_catch": (Message("Mean catch"), _FISH),
    "share_open": (Message("Years open"), _SHARE),
    "catch_cv": (Message("Variation in catch"), _SHARE),
    "status_changes": (Message("Changes of status"), _SHARE),
    "wrong_openings": (Message("Wrong openings"), _SHARE),
    "wrong_closures": (Message("Wrong closures"), _SHARE),
    "p_recovery": (Message("Chance of recovery"), _SHARE),
    "years_to_recover": (Message("Years to recover"), _YEARS),
    "share_unassessed": (Message("Years not assessed"), _SHARE),
    "p_closed_unseen": (Message("Chance of ending closed and unseen"), _SHARE),
    "risk_change": (Message("Change in years under the limit"), _SHARE),
    "catch_change": (Message("Change in mean catch"), _FISH),
}
_HEADLINE = ("p_below_limit", "p_below_half", "mean_catch", "share_open")
_MOST_NAMED = 10


def subtitle(evaluation: Evaluation) -> Message:
    """The years that are simulated."""
    first, years = evaluation.first_year, evaluation.config.evaluate.years
    return Message("Simulated seasons: {years:years}", years=range(first, first + years))


def summary(evaluation: Evaluation, *, with_chart: bool = True) -> Section:
    """The project's own result, every strategy's, and what a reader must not miss."""
    base = _grouped(evaluation.results.to_dicts(), "scenario")[BASE]
    own = base[0]
    lead = Message(
        "Under the current rule, spawners were under the limit in {risk:.0%} of years. The mean "
        "catch was {catch:,.0f} fish a river and year, and harvest was allowed in {open:.0%} of "
        "years.",
        risk=own["p_below_limit"],
        catch=own["mean_catch"],
        open=own["share_open"],
    )
    notice = Message.plural(
        "These results are from {count:,} simulated future. They compare strategies under stated "
        "assumptions. They are not a forecast, and not advice.",
        "These results are from {count:,} simulated futures. They compare strategies under stated "
        "assumptions. They are not a forecast, and not advice.",
        count=evaluation.config.evaluate.replicates,
    )
    note = Message(
        "Shares are of all the simulated stocks and years. Catch is in fish a river and year. "
        "Under ± is the Monte Carlo standard error, which more futures would shrink."
    )
    return Section(
        Message("Summary"),
        [
            Paragraph(lead, lead=True),
            Paragraph(notice),
            _table(Message("Decision table"), base, _HEADLINE, note),
            *map(Paragraph, cautions(evaluation)),
            *([charts.risk_against_catch(BASE, base)] if with_chart else []),
        ],
    )


def by_scenario(evaluation: Evaluation) -> list[Table]:
    """Each strategy's risk, and then its catch, in each scenario, if there are several."""
    results = _grouped(evaluation.results.to_dicts(), "scenario")
    titles = {
        "p_below_limit": Message("Years under the limit, by scenario"),
        "mean_catch": Message("Mean catch, by scenario"),
    }
    strategies = list(zip(*results.values(), strict=True))
    return [
        Table(
            title,
            [_STRATEGY, *results],
            [[rows[0]["strategy"], *(row[key] for row in rows)] for rows in strategies],
            formats=dict.fromkeys(results, _FORMATS[_COLUMNS[key][1]]),
        )
        for key, title in titles.items()
        if len(results) > 1
    ]


def sections(evaluation: Evaluation) -> list[Section]:
    """The whole report."""
    results = _grouped(evaluation.results.to_dicts(), "scenario")
    others = [
        Section(name, [charts.risk_against_catch(name, rows), *_details(rows, _HEADLINE)])
        for name, rows in results.items()
        if name != BASE
    ]
    return [
        summary(evaluation),
        Section(
            Message("The strategies compared"), [*by_scenario(evaluation), *_details(results[BASE])]
        ),
        _fans(evaluation),
        *([Section(Message("Other scenarios"), others)] if others else []),
        by_river(evaluation),
        assumptions(evaluation),
    ]


def by_river(evaluation: Evaluation) -> Section:
    """Each stock's risk and catch under each strategy, in the base case."""
    rows = [row for row in evaluation.by_river.to_dicts() if row["scenario"] == BASE]
    tables = [
        _table(Message("Each stock: {strategy}", strategy=strategy), its, _HEADLINE)
        for strategy, its in _grouped(rows, "strategy").items()
    ]
    return Section(Message("River by river"), tables)


def cautions(evaluation: Evaluation) -> Iterator[Message]:
    """Stocks that were left out, that could not be assessed, or that can never reopen."""
    reasons = defaultdict(list)
    for each in evaluation.stocks:
        if each.left_out:
            reasons[each.left_out].append(Stock(each.river, each.component).label)
    for reason, stocks in reasons.items():
        yield Message("Not simulated: {stocks} ({reason}).", stocks=_some(stocks), reason=reason)
    rows = evaluation.by_river.to_dicts()
    if stocks := list(dict.fromkeys(_stock(row) for row in rows if row["share_unassessed"])):
        yield Message(
            "Some years could not be assessed, and were counted as closed, on these stocks: "
            "{stocks}.",
            stocks=_some(stocks),
        )
    own = [row for row in rows if (row["scenario"], row["strategy"]) == (BASE, OWN)]
    own.sort(key=lambda row: -row["p_closed_unseen"])
    if stocks := [
        Message("{stock} ({chance:.0%})", stock=_stock(row), chance=max(chance, 0.01))
        for row in own
        if (chance := row["p_closed_unseen"])
    ]:
        yield Message(
            "A closed river gives no rod catch. Without a count or a survey, nothing can show "
            "that it has recovered, so the rule may never reopen it. Under the current rule, "
            "these stocks had a chance of ending that way: {stocks}.",
            stocks=_some(stocks),
        )


def _details(rows: Results, first: Sequence[str] = ()) -> Iterator[Table]:
    if first:
        yield _table(Message("Decision table"), rows, first)
    if rows[1:]:
        yield _table(
            Message("Against the current rule"),
            rows[1:],
            ("risk_change", "catch_change"),
            Message(
                "Every strategy meets the same futures, so these differences are surer than the "
                "figures themselves. One that is less than twice its error may be chance."
            ),
        )
    yield _table(
        Message("Steadiness and mistakes"),
        rows,
        ("catch_cv", "status_changes", "wrong_openings", "wrong_closures"),
        Message(
            "Variation is the standard deviation of catch between years, over its mean. The rest "
            "are shares of years. An opening is wrong if fewer fish returned than the limit. A "
            "closure, or catch-and-release, is wrong if there were fish to spare."
        ),
    )
    yield _table(
        Message("Recovery"),
        rows,
        ("p_recovery", "years_to_recover", "p_closed_unseen", "share_unassessed"),
        Message(
            "Recovery runs from a stock's first year under its limit to its next year at or above "
            "it. A stock is closed and unseen if its last five years were closed, with no record."
        ),
    )


def _fans(evaluation: Evaluation) -> Section:
    table = evaluation.spawners
    scenario, river = map(table.columns.index, ("scenario", "river"))
    wanted = (row for row in table if row[river] is None and row[scenario] == BASE)
    rows = [dict(zip(table.columns, row, strict=True)) for row in wanted]
    top = max(row["p95"] for row in rows)
    fans = [charts.fan(name, its, top) for name, its in _grouped(rows, "strategy").items()]
    text = Message(
        "These are all the stocks together. A strong river can hide a weak one, so see also the "
        "tables for each river."
    )
    return Section(Message("Spawners through time"), [Paragraph(text), *fans])


def _table(title: str, rows: Results, keys: Sequence[str], note: str = "") -> Table:
    """A row for each strategy, or for each stock, with each measure's error beside it."""
    of_stocks = "river" in rows[0]
    return Table(
        title,
        [Message("Stock") if of_stocks else _STRATEGY, *(h for key in keys for h in _COLUMNS[key])],
        [
            [
                _stock(row) if of_stocks else row["strategy"],
                *(row[key + ending] for key in keys for ending in ("", "_se")),
            ]
            for row in rows
        ],
        formats={h: _FORMATS[_COLUMNS[key][1]] for key in keys for h in _COLUMNS[key]},
        note=note,
        by_name=of_stocks,
    )


def _stock(row: Mapping[str, Any]) -> str:
    return Stock(row["river"], row["component"]).label


def _some(names: Sequence[str]) -> list[str]:
    if (others := len(names) - _MOST_NAMED) < 2:
        return list(names)
    return [*names[:_MOST_NAMED], Message("{count:,} others", count=others)]


def _grouped(rows: Results, key: str) -> dict[str, list[Mapping[str, Any]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups
