"""An evaluation in words, tables and pictures, with everything that it assumed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from bradan.core.model.content import Cell, Chart, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.core.registry.catalogue import as_toml
from bradan.core.results.evaluation import BASE, OWN, Evaluation, StartingPoint
from bradan.evaluation.strategies import dotted, scenarios_of, strategies_of
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEANINGS = {
    "population": Message("Population model"),
    "fitted_curves": Message("A stock's fitted curve is used, where it has one"),
    "h_msy": Message("Harvest rate at maximum sustainable yield, where no curve is fitted"),
    "lag": Message("Years from spawning to return"),
    "sigma": Message("Standard deviation of log returns about the curve"),
    "autocorrelation": Message("Correlation between one year's deviation and the next"),
    "shared": Message("Share of that variation which all stocks have in common"),
    "survival_trend": Message("Yearly change in marine survival"),
    "survival_step": Message("Lasting multiple of marine survival"),
    "step_after": Message("Years before that step"),
    "true_limit": Message("What stocks truly need, as a multiple of their limits"),
    "uptake": Message("Share of the advised surplus that is taken"),
    "max_harvest_rate": Message("Greatest share of the returns that can be taken"),
    "harvest_rates": Message("Share of the returns taken under a status, in place of a quota"),
    "release_statuses": Message("Statuses under which rods catch and release"),
    "release_mortality": Message("Share of released fish that die"),
    "rod_rate": Message("Share of the run that rods catch, where no rate is given"),
    "true_rod_rate": Message("What rods truly catch, as a multiple of the rate that is assumed"),
    "count_cv": Message("Coefficient of variation of a count"),
    "survey_cv": Message("Coefficient of variation of a survey"),
    "counters": Message("Rivers that gain a counter"),
}


def assumptions(evaluation: Evaluation, *, with_stocks: bool = True) -> Section:
    """The settings, what each strategy and scenario changes, and where each stock starts."""
    config, settings = evaluation.config, evaluation.config.evaluate
    model = Message(
        "Each year, the project's own data sources, forecast and rule were given the records so "
        "far, and their advice was followed. Each stock was simulated apart, with no straying and "
        "no fishery on mixed stocks. Yardsticks take a fixed share of the returns, and follow no "
        "advice."
    )
    record = Message(
        "Evaluation {number}: procedure {procedure}, data revision {revision}, seed {seed}, and "
        "{draws:,} draws in each assessment.",
        number=evaluation.id,
        procedure=config.procedure,
        revision=evaluation.revision,
        seed=str(config.seed),
        draws=config.draws,
    )
    rows = [[text, key, _shown(getattr(settings, key))] for key, text in MEANINGS.items()]
    columns = [Message("Assumption"), Message("Setting"), Message("Value")]
    tables = [
        Table(Message("The base case"), columns, rows, holds={"Setting": "code"}),
        _changes(Message("What each strategy changes"), strategies_of(settings)),
        _changes(Message("What each scenario changes"), scenarios_of(settings)),
        *([_starting_points(evaluation)] if with_stocks else []),
    ]
    filled = (table for table in tables if table.rows)
    return Section(Message("What was assumed"), [Paragraph(model), *filled, Paragraph(record)])


def _changes(title: str, named: Mapping[str, Mapping[str, Any]]) -> Table:
    rows = [
        [name, key, _shown(value)]
        for name, changes in named.items()
        for key, value in dotted(changes).items()
    ]
    return Table(
        title,
        [Message("Name"), Message("Setting"), Message("Value")],
        rows,
        holds={"Setting": "code"},
    )


def _starting_points(evaluation: Evaluation) -> Table:
    def row(stock: StartingPoint) -> list[Cell]:
        return [
            Stock(stock.river, stock.component).label,
            stock.cl,
            stock.spawners,
            Message.unit(stock.source or ""),
            stock.has_curve and evaluation.config.evaluate.fitted_curves,
            Message("{years:years}", years=stock.filled_years) if stock.filled_years else None,
        ]

    limit, spawners = Message("Limit"), Message("Recent spawners")
    others = Message("Source"), Message("Fitted curve"), Message("Years filled in")
    return Table(
        Message("Where each stock starts"),
        [Message("Stock"), limit, spawners, *others],
        [row(stock) for stock in evaluation.stocks if not stock.left_out],
        formats={limit: ",.0f", spawners: ",.0f"},
        note=Message(
            "The first simulated fish are the young of each stock's estimated spawners. A year "
            "with no estimate is filled in with the mean of the latest five that have one."
        ),
        by_name=True,
    )


def _shown(value: Any) -> Cell:
    if isinstance(value, bool | str):
        return value
    if isinstance(value, int | float):
        return Message("{value:g}", value=value)
    return as_toml(value) if value else None


Results: TypeAlias = Sequence[Mapping[str, Any]]

_MARKERS = "osD^vP*X"
_LONGEST_NAME = 36


def risk_against_catch(scenario: str, results: Results) -> Chart:
    """A point for each strategy, with twice its Monte Carlo error either way."""
    return Chart(
        Message("Risk against catch: {scenario}", scenario=scenario),
        Message(
            "A point for each strategy. Lower is safer, and further right is more catch. The "
            "bars show twice the Monte Carlo error."
        ),
        partial(_draw_points, results),
        size=(6.5, 3.0),
    )


def fan(strategy: str, years: Results, top: float) -> Chart:
    """The spread of spawners through time. ``top`` gives several fans one scale."""
    return Chart(
        Message("Spawners through time: {strategy}", strategy=strategy),
        Message(
            "All the stocks' spawners, as a share of all their limits. In the middle future they "
            "are {first:.0%} in {first_year} and {last:.0%} in {last_year}.",
            first=years[0]["median"],
            first_year=years[0]["year"],
            last=years[-1]["median"],
            last_year=years[-1]["year"],
        ),
        partial(_draw_fan, years, top),
        size=(6.5, 2.3),
    )


def _draw_points(results: Results, axes: Axes) -> None:
    from matplotlib.ticker import PercentFormatter

    for index, row in enumerate(results):
        name = str(row["strategy"])
        point = row["mean_catch"], row["p_below_limit"]
        across, up = (2 * (row[f"{key}_se"] or 0) for key in ("mean_catch", "p_below_limit"))
        style: dict[str, Any] = {"color": f"C{index}", "clip_on": False}
        axes.errorbar(*point, yerr=up, xerr=across, linewidth=0.8, **style)
        # Hollow, so that strategies with the same result do not hide one another.
        style |= {"markersize": 8, "fillstyle": "none" if index else "full", "markeredgewidth": 1.4}
        label = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        # Matplotlib leaves a label that starts with an underscore out of the key.
        axes.plot(*point, _MARKERS[index % len(_MARKERS)], label=label.lstrip("_"), **style)
    most = max(row["mean_catch"] for row in results)
    worst = max(row["p_below_limit"] for row in results)
    axes.set(xlim=(0, 1.15 * most or 1), ylim=(0, min(1.2 * worst + 0.05, 1)))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlabel(Message("Mean catch, fish a river and year"))
    axes.set_ylabel(Message("Years under the limit"))
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), ncols=1 + len(results) // 16)


def _draw_fan(rows: Results, top: float, axes: Axes) -> None:
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    years, p05, p25, median, p75, p95 = (
        [row[key] for row in rows] for key in ("year", "p05", "p25", "median", "p75", "p95")
    )
    band: dict[str, Any] = {"color": "C0", "linewidth": 0}
    axes.fill_between(years, p05, p95, alpha=0.15, label=Message("Nine futures in ten"), **band)
    axes.fill_between(years, p25, p75, alpha=0.35, label=Message("Half of the futures"), **band)
    axes.plot(years, median, color="C0", marker="" if years[1:] else "o", label=Message("Median"))
    axes.axhline(1, color="C3", linestyle="--", linewidth=1, label=Message("Limit"))
    axes.set(ylim=(0, 1.05 * max(top, 1)))
    axes.margins(x=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_ylabel(Message("Share of the limit"))
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))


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
            *([risk_against_catch(BASE, base)] if with_chart else []),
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
        Section(name, [risk_against_catch(name, rows), *_details(rows, _HEADLINE)])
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
    fans = [fan(name, its, top) for name, its in _grouped(rows, "strategy").items()]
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
