"""A hindcast in words, a table and a picture."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

from bradan.core.domain.content import Cell, Chart, Paragraph, Section, Table
from bradan.core.domain.stocks import Stock
from bradan.review.scores import PROMISES, Calibration, Hindcast, Score
from bradan.review.wording import counted, spans

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = {"75% held": ".1%", "±": ".1%", "In 95%": ".0%", "Bias": "+.2f", "CRPS": ".3f"}
_NOTE = (
    '"75% held" is the share of outcomes that reached the level promised with a 75% chance, and ± '
    'its standard error. "In 95%" is the share inside the 95% interval. Bias and CRPS are on logs: '
    "a bias above zero is too hopeful, and a lower CRPS is a better forecast."
)
_HARVESTS = (
    '"Harvests" counts the forecasts on which a catch would have been advised. "Under limit" is '
    "the share of those in which taking it all would have left the stock under its limit."
)
_NO_HARVESTS = "No catch would have been advised in any year, for want of a limit or a surplus."


def hindcast_section(
    calibration: Calibration, notes: Sequence[str] = (), *, with_chart: bool = True
) -> Section:
    """The scores of each model, and the calibration chart."""
    text = " ".join([_scope(calibration), *_exceptions(calibration), *notes])
    blocks: list[Paragraph | Table | Chart] = [Paragraph(text), _scores(calibration.scores)]
    if with_chart and calibration.kept:
        blocks.append(calibration_chart(calibration))
    return Section("How well past forecasts held", blocks)


def by_stock_table(hindcast: Hindcast) -> Table:
    """The scores of each model on each stock."""
    rows: list[list[Cell]] = [
        [str(stock), *_cells(each)]
        for stock, scores in hindcast.scores_by_stock.items()
        for each in scores
    ]
    return Table("By stock", ("Stock", "Model", "n", *_FORMATS), rows, formats=_FORMATS)


def trials_table(hindcast: Hindcast) -> Table:
    """Every forecast beside its outcome."""
    fish = ("Outcome", "Median", "Promised with 75%", "Catch")
    rows: list[list[Cell]] = [
        [str(Stock(t.river, t.component)), t.year, t.model, t.outcome, t.median, t.p25, t.catch]
        for t in sorted(hindcast.trials, key=lambda t: (t.river, t.component, t.year))
    ]
    formats = dict.fromkeys(fish, ",.0f")
    return Table("Forecasts", ("Stock", "Year", "Model", *fish), rows, formats=formats)


def calibration_chart(calibration: Calibration) -> Chart:
    """How often each promise was kept. A model that states its risk truly lies on the diagonal."""
    held = "; ".join(f"{s.model} {s.coverage_75:.0%}" for s in calibration.scores if s.n)
    return Chart(
        "Calibration: the chance promised, and how often it held",
        "A line for each forecast model. One on the diagonal keeps its promises, and one below it "
        f"is too hopeful. A promise of 75% held as follows: {held}.",
        partial(_draw, calibration),
        size=(6.5, 3.8),
    )


def _draw(calibration: Calibration, axes: Axes) -> None:
    axes.plot([0, 100], [0, 100], color="0.55", linewidth=1, linestyle="--", label="kept exactly")
    promised = [100 * promise for promise in PROMISES]
    # A model that made none of its own forecasts would only hide the line of its stand-in.
    own = [each.model for each in calibration.scores if each.n > each.n_stand_in]
    for model, marker in zip(own or calibration.kept, cycle("os^Dv"), strict=False):
        shares = [100 * share for share in calibration.kept[model]]
        axes.plot(promised, shares, marker=marker, markersize=3.5, linewidth=1.2, label=model)
    axes.axvline(75, color="0.8", linewidth=1, zorder=0)
    ticks = range(0, 101, 25)
    axes.set(xlim=(0, 100), ylim=(0, 100), xticks=ticks, yticks=ticks)
    axes.set(xlabel="Chance promised of reaching a level (%)", ylabel="Years that reached it (%)")
    axes.legend(loc="lower right", frameon=False)


def _scope(calibration: Calibration) -> str:
    if not (years := calibration.years):
        return "There is no year of any stock that these models could all forecast."
    forecasts = counted(max(each.n for each in calibration.scores), "forecast")
    return (
        f"Each model is scored on the same {forecasts} of {counted(calibration.stocks, 'stock')}, "
        f"for {spans(range(years[0], years[-1] + 1))}. Each was made one year ahead from earlier "
        f"years alone, at least {calibration.min_years} of them."
    )


def _exceptions(calibration: Calibration) -> Iterator[str]:
    for each in calibration.scores:
        if each.n_unable:
            share = f"{each.n_unable:,} of the {calibration.possible:,} possible"
            yield f"The model {each.model} could not make {share} forecasts."
        if each.n_stand_in:
            share = "all" if each.n_stand_in == each.n else f"{each.n_stand_in:,}"
            yield f"Another model stood in for {each.model} in {share} of its forecasts."


def _scores(scores: Sequence[Score]) -> Table:
    columns = ("Model", "n", *_FORMATS)
    if not any(each.n_harvest for each in scores):
        rows = [_cells(each) for each in scores]
        return Table("Scores", columns, rows, formats=_FORMATS, note=f"{_NOTE} {_NO_HARVESTS}")
    return Table(
        "Scores",
        (*columns, "Harvests", "Under limit"),
        [[*_cells(each), each.n_harvest, each.under_limit] for each in scores],
        formats=_FORMATS | {"Under limit": ".0%"},
        note=f"{_NOTE} {_HARVESTS}",
    )


def _cells(each: Score) -> list[Cell]:
    coverages = (each.coverage_75, each.coverage_75_error, each.coverage_95)
    return [each.model, each.n, *coverages, each.bias, each.crps]
