"""The part of an evaluation's report that lists everything that was assumed."""

from collections.abc import Mapping
from typing import Any

from bradan.core.domain.content import Cell, Paragraph, Section, Table
from bradan.core.domain.stocks import Stock
from bradan.core.registry.catalogue import as_toml
from bradan.core.results.evaluation import Evaluation, StartingPoint
from bradan.core.words.messages import Message
from bradan.evaluation.strategies import dotted, scenarios_of, strategies_of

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
        Table(Message("The base case"), columns, rows),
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
    return Table(title, [Message("Name"), Message("Setting"), Message("Value")], rows)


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
