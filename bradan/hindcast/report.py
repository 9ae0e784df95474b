"""A hindcast in words, a table and a picture."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

from bradan.core.model.content import Cell, Chart, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.hindcast.scores import PROMISES, ForecastCalibration, Hindcast, Score, Total, TotalScore
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MODEL, _FORECASTS, _WORST = Message("Model"), Message("Forecasts"), Message("Worst year")
_HELD, _BIAS, _CRPS = Message("75% held"), Message("Bias"), Message("CRPS")
_IN_90, _IN_95, _UNDER = Message("In 90%"), Message("In 95%"), Message("Under limit")
_HELD_THEN = Message("Held that year")
_SCORES = (_MODEL, _FORECASTS, _HELD, "±", _IN_95, _BIAS, _CRPS, _WORST, _HELD_THEN)
_FORMATS: dict[str, str] = {_HELD: ".1%", "±": ".1%", _BIAS: "+.2f", _CRPS: ".3f", _WORST: "d"}
_FORMATS |= dict.fromkeys((_IN_90, _IN_95, _UNDER, _HELD_THEN), ".0%")
_LEVELS = {
    "all": Message("All rivers"),
    "district": Message("Districts"),
    "estuary": Message("Estuaries"),
}


def hindcast_section(
    calibration: ForecastCalibration, notes: Sequence[str] = (), *, with_chart: bool = True
) -> Section:
    """The scores of each model on stocks and on totals, each with a chart."""
    text = Message.sentences([*_scope(calibration), *_exceptions(calibration), *notes])
    blocks: list[Paragraph | Table | Chart] = [Paragraph(text), _scores(calibration.scores)]
    if with_chart and calibration.kept:
        blocks.append(calibration_chart(calibration))
    # The first model is the project's own, unless others were asked for.
    totals = calibration.all_rivers
    if own := [
        each for each in totals if (each.model, each.unit) == (totals[0].model, totals[0].unit)
    ]:
        blocks += [Paragraph(_on_total(own)), totals_table(calibration.totals)]
        blocks += [_total_chart(own)] * with_chart
    return Section(Message("How well past forecasts held"), blocks)


def totals_table(scores: Sequence[TotalScore]) -> Table:
    """The scores of each model on totals."""
    rows: list[list[Cell]] = [
        [
            *(each.name or _LEVELS[each.level], each.model, each.n, each.coverage_75),
            *(each.coverage_90, each.coverage_90_error, each.bias, each.crps, each.worst_year),
        ]
        for each in scores
    ]
    return Table(
        Message("Scores of totals"),
        (Message("Total of"), _MODEL, _FORECASTS, _HELD, _IN_90, "±", _BIAS, _CRPS, _WORST),
        rows,
        formats=_FORMATS | {_HELD: ".0%", "±": ".0%"},
        note=Message(
            '"In 90%" is the share of totals inside the 90% interval, and ± its standard error. '
            "A total covers the rivers that had both a forecast and an outcome that year."
        ),
    )


def by_stock_table(hindcast: Hindcast) -> Table:
    """The scores of each model on each stock."""
    rows: list[list[Cell]] = [
        [str(stock), *_cells(each)[:-1]]
        for stock, scores in hindcast.scores_by_stock.items()
        for each in scores
    ]
    return Table("By stock", ("Stock", *_SCORES[:-1]), rows, formats=_FORMATS)


def by_season_table(hindcast: Hindcast) -> Table:
    """The scores of each model in each year, and its forecast of the total."""
    fish = ("Total", "Forecast total", "90% from", "90% to")
    columns = (_MODEL, "Year", _FORECASTS, _HELD, _BIAS, _CRPS, *fish)
    formats = _FORMATS | dict.fromkeys(fish, ",.0f")
    return Table("By season", columns, hindcast.scores_by_season, formats=formats)


def trials_table(hindcast: Hindcast) -> Table:
    """Every forecast beside its outcome."""
    fish = ("Outcome", "Median", "Promised with 75%", "Catch")
    rows: list[list[Cell]] = [
        [str(Stock(t.river, t.component)), t.year, t.model, t.outcome, t.median, t.p25, t.catch]
        for t in sorted(hindcast.trials, key=lambda t: (t.river, t.component, t.year))
    ]
    formats = dict.fromkeys(fish, ",.0f")
    return Table("Forecasts", ("Stock", "Year", "Model", *fish), rows, formats=formats)


def calibration_chart(calibration: ForecastCalibration) -> Chart:
    """How often each promise was kept. A model that states its risk truly lies on the diagonal."""
    return Chart(
        Message("Calibration: the chance promised, and how often it held"),
        Message(
            "A line for each forecast model. One on the diagonal keeps its promises, and one "
            "below it is too hopeful. A promise of 75% held as follows: {shares}.",
            shares=[
                Message("{model} {share:.0%}", model=each.model, share=each.coverage_75)
                for each in calibration.scores
                if each.n
            ],
        ),
        partial(_draw_calibration, calibration),
        size=(6.5, 3.8),
    )


def _draw_calibration(calibration: ForecastCalibration, axes: Axes) -> None:
    diagonal = Message("kept exactly")
    axes.plot([0, 100], [0, 100], color="0.55", linewidth=1, linestyle="--", label=diagonal)
    promised = [100 * promise for promise in PROMISES]
    # A model that made none of its own forecasts would only hide the line of its stand-in.
    own = [each.model for each in calibration.scores if each.n > each.n_stand_in]
    for model, marker in zip(own or calibration.kept, cycle("os^Dv"), strict=False):
        shares = [100 * share for share in calibration.kept[model]]
        axes.plot(promised, shares, marker=marker, markersize=3.5, linewidth=1.2, label=model)
    axes.axvline(75, color="0.8", linewidth=1, zorder=0)
    ticks = range(0, 101, 25)
    axes.set(xlim=(0, 100), ylim=(0, 100), xticks=ticks, yticks=ticks)
    axes.set_xlabel(Message("Chance promised of reaching a level (%)"))
    axes.set_ylabel(Message("Years that reached it (%)"))
    axes.legend(loc="lower right", frameon=False)


def _total_chart(totals: Sequence[Total]) -> Chart:
    def draw(axes: Axes) -> None:
        years = [total.year for total in totals]
        lows, highs = [total.low for total in totals], [total.high for total in totals]
        axes.vlines(
            years, lows, highs, color="C0", alpha=0.3, linewidth=6, label=Message("90% interval")
        )
        medians, outcomes = [t.median for t in totals], [t.outcome for t in totals]
        axes.plot(years, medians, "_", color="C0", markersize=8, label=Message("Forecast"))
        axes.plot(years, outcomes, "o", color="0.1", markersize=3.5, label=Message("Outcome"))
        axes.set_ylim(bottom=0)
        axes.set_ylabel(Message.unit(totals[0].unit))
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)

    return Chart(
        Message("The total of all rivers, as forecast by {model}", model=totals[0].model),
        Message("Each year's forecast of the total and its 90% interval, beside the outcome."),
        draw,
    )


def _on_total(totals: Sequence[Total]) -> Message:
    held = Message.plural(
        "The total of all rivers was in the 90% interval of {model} in {inside} of {count} year.",
        "The total of all rivers was in the 90% interval of {model} in {inside} of {count} years.",
        count=len(totals),
        inside=sum(total.is_inside for total in totals),
        model=totals[0].model,
    )
    worst = max(totals, key=lambda total: (1 + total.median) / (1 + total.outcome))
    missed = Message(
        "The worst year was {year}, with a forecast of {median:,.0f} {unit} and an outcome of "
        "{outcome:,.0f}.",
        year=worst.year,
        median=worst.median,
        unit=Message.unit(worst.unit),
        outcome=worst.outcome,
    )
    return Message.sentences([held, missed])


def _scope(calibration: ForecastCalibration) -> Iterator[Message]:
    if not (years := calibration.years):
        yield Message("There is no year of any stock that these models could all forecast.")
        return
    yield Message.plural(
        "Each model is scored on the same forecasts of {count} stock, for {years:years}.",
        "Each model is scored on the same forecasts of {count:,} stocks, for {years:years}.",
        count=calibration.stocks,
        years=range(years[0], years[-1] + 1),
    )
    yield Message(
        "Each was made one year ahead from earlier years alone, at least {years} of them.",
        years=calibration.min_years,
    )


def _exceptions(calibration: ForecastCalibration) -> Iterator[Message]:
    for each in calibration.scores:
        if each.n_unable:
            yield Message(
                "The model {model} could not make {unable:,} of the {all:,} possible forecasts.",
                model=each.model,
                unable=each.n_unable,
                all=calibration.possible,
            )
        if each.n_stand_in:
            yield Message(
                "Another model stood in for {model} in {some:,} of its {all:,} forecasts.",
                model=each.model,
                some=each.n_stand_in,
                all=each.n,
            )


def _scores(scores: Sequence[Score]) -> Table:
    columns: list[str] = list(_SCORES)
    rows = [_cells(each) for each in scores]
    if not any(each.worst_year for each in scores):  # A hindcast stored by an earlier release.
        columns, rows = columns[:-2], [row[:-2] for row in rows]
    harvests = Message(
        "No catch would have been advised in any year, for want of a limit or a surplus."
    )
    if any(each.n_harvest for each in scores):
        columns += [Message("Harvests"), _UNDER]
        rows = [[*row, s.n_harvest, s.under_limit] for row, s in zip(rows, scores, strict=True)]
        harvests = Message(
            '"Harvests" counts the forecasts on which a catch would have been advised. "Under '
            'limit" is the share of those in which taking it all would have left the stock under '
            "its limit."
        )
    terms = Message(
        '"75% held" is the share of outcomes that reached the level promised with a 75% chance, '
        'and ± its standard error, counted by year. "In 95%" is the share inside the 95% interval. '
        "Bias and CRPS are on logs: a bias above zero is too hopeful, and a lower CRPS is a better "
        "forecast."
    )
    note = Message.sentences([terms, harvests])
    return Table(Message("Scores"), columns, rows, formats=_FORMATS, note=note)


def _cells(each: Score) -> list[Cell]:
    coverages = (each.coverage_75, each.coverage_75_error, each.coverage_95)
    worst = (each.worst_year, each.worst_coverage_75)
    return [each.model, each.n, *coverages, each.bias, each.crps, *worst]
