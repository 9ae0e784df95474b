"""The plot of returns, spawners and forecasts by year, for one stock or for a total."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from bradan.reports import charts
from bradan.reports.charts import BLUE, INK, OCHRE, RED
from bradan.reports.content.figures import LIMIT
from bradan.reports.line_plots import LinePlot, PlotScale, Strokes
from bradan.words.messages import Message

_MOST_DOTS = 20


class YearEstimate(NamedTuple):
    """A year's figure, with the ends of its 95% interval if it has one."""

    year: int
    median: float
    low: float | None = None
    high: float | None = None


def plot_of_years(
    returns: Sequence[YearEstimate],
    spawners: Sequence[YearEstimate],
    forecasts: Sequence[YearEstimate],
    unit: str | None,
    limit: float | None = None,
    limit_name: str = LIMIT,
) -> LinePlot:
    """The returns as a line with the spawners as dashes, or else the spawners as the line."""
    past, every = returns or spawners, [*returns, *spawners, *forecasts]
    first, last = min(each.year for each in every), max(each.year for each in every)
    margin = max(0.5, (4 - (last - first)) / 2)
    highest = max(limit or 0, *(each.median for each in every))
    # One wide interval must not flatten everything else.
    reach = min(max(highest, *(each.high or 0 for each in (*past, *forecasts))), 2.2 * highest)
    top, is_long = max(1.06 * reach, 4), last - first > _MOST_DOTS
    name = Message("Returns") if returns else Message("Spawners")
    if unit not in (None, "", "fish"):
        name = Message("{quantity}, {unit}", quantity=name, unit=Message.unit(unit or ""))
    runs = list(unbroken(past))
    # In a long series, only a year that no line reaches needs a dot.
    dots = [run for run in runs if len(run) == 1 or not is_long]
    half = min(0.4, (last - first + 2 * margin) / 70)
    dashes = [[(x - half, y), (x + half, y)] for x, y, *_ in spawners] if returns else []
    level = [[(first - margin, limit), (last + margin, limit)]] if limit else []
    lines = [
        Strokes(_intervals(past, top), "#a9c6d8", 1.3 if is_long else 2),
        Strokes(runs, BLUE, name=name if is_long else ""),
        Strokes(dots, BLUE, 3.2, "dots", "" if is_long else name),
        Strokes(dashes, INK, 1.1, name=Message("Spawners")),
        Strokes(_intervals(forecasts, top), "#ecd0a3", 2),
        Strokes([run for run in unbroken(forecasts) if len(run) > 1], OCHRE),
        Strokes(list(unbroken(forecasts)), OCHRE, 4, "diamonds", Message("Forecast")),
        Strokes(level, RED, 1, "dashed", limit_name),
    ]
    return LinePlot(
        [line for line in lines if line.runs],
        PlotScale(first - margin, last + margin, charts.whole, Message("Year")),
        PlotScale(0, top, partial(charts.amount, top=reach)),
    )


def unbroken(estimates: Sequence[YearEstimate]) -> Iterator[list[tuple[float, float]]]:
    """Runs of consecutive years, so that no line crosses a year without data."""
    for _, run in groupby(enumerate(estimates), key=lambda pair: pair[1].year - pair[0]):
        yield [(each.year, each.median) for _, each in run]


def _intervals(estimates: Sequence[YearEstimate], top: float) -> list[list[tuple[float, float]]]:
    return [
        [(year, max(low, 0)), (year, min(high, top))]
        for year, _, low, high in estimates
        if low is not None and high is not None and low != high
    ]
