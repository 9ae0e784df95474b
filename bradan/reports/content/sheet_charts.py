"""The small charts on a place's sheet. A national report has hundreds, so they are kept light."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, MaxNLocator

from bradan.core.results.rows import Advice, HistoryRow, OptionRow, SeriesRow
from bradan.reports.content.figures import chance, shown_chance
from bradan.reports.drawing import BLUE, GREY, INK, OCHRE, RED, Label, SmallChart, numbers_to

_SIZE = (3.3, 2.05)
_MOST_DOTS = 20
_GAP = float("nan")
_STEPS = [1, 2, 5, 10]

_Estimate = tuple[int, float, float | None, float | None]
"""A year, the median, and the ends of its interval."""


def history(
    advice: Advice, rows: Sequence[HistoryRow], series: Sequence[SeriesRow], year: int
) -> SmallChart | None:
    """Returns, spawners and the forecast against the limit."""
    returns = [
        (r.year, r.returns, r.returns_low, r.returns_high) for r in rows if r.returns is not None
    ]
    spawners = [(row.year, row.spawners) for row in rows if row.spawners is not None]
    # Beyond the river, the forecast is of abundance at sea and does not belong on this scale.
    forecast = [each for each in _forecasts(series) if each[0] == year and advice.kind == "river"]
    if not returns and not forecast:
        return None
    judged = [row.attainment for row in rows if row.attainment is not None]
    is_comparable = bool(judged) or not returns
    sentences = []
    if returns:
        medians = [each[1] for each in returns]
        low, high = f"{min(medians):,.0f}", f"{max(medians):,.0f}"
        size = low if low == high else f"between {low} and {high}"
        when = f"{'From' if len(returns) > 1 else 'In'} {returns[0][0]} to {returns[-1][0]}"
        sentences.append(f"{when}, returns were {size}.")
    else:
        sentences.append("No past year has an estimate.")
    if judged:
        what = "Spawners" if spawners else "They"
        met = f"{sum(share >= 1 for share in judged)} of {counted(len(judged), 'year')}"
        sentences.append(f"{what} met the limit of {advice.cl:,.0f} in {met}.")
    elif not is_comparable and advice.cl:
        sentences.append(f"The limit, in {advice.unit}, is on another scale.")
    if is_comparable and forecast:
        sentences.append(f"The forecast for {year} is {forecast[0][1]:,.0f}.")
    if any(low != high for _, _, low, high in (*returns, *forecast)):
        sentences.append("Bars are 95% intervals, cut short if very long.")
    against = (forecast, advice.cl) if is_comparable else ([], None)
    draw = partial(_draw_history, returns, spawners, *against)
    return SmallChart(_titled("History", advice), " ".join(sentences), draw, size=_SIZE)


def counted(number: int, noun: str) -> str:
    """A number of things."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def outlook(advice: Advice, series: Sequence[SeriesRow]) -> SmallChart | None:
    """The forecast year by year, for a model that looks several years ahead."""
    forecasts = _forecasts(series)
    if len(forecasts) < 2:
        return None
    (first, start, *_), (last, end, *_) = forecasts[0], forecasts[-1]
    description = (
        f"The median forecast of abundance before fishing is {start:,.0f} in {first} and "
        f"{end:,.0f} in {last}. Bars are 95% intervals."
    )
    draw = partial(_draw_history, [], [], forecasts, None)
    return SmallChart(_titled("Outlook", advice), description, draw, size=_SIZE)


def risk_curve(advice: Advice, options: Sequence[OptionRow]) -> SmallChart | None:
    """The chance of meeting the objective against the catch."""
    if not options:
        return None
    first, last = options[0], options[-1]
    advised = next((o for o in options if advice.harvest and o.option == advice.surplus), None)
    then = advised or last
    description = (
        f"With no catch, the chance of meeting the {first.objective} is {chance(advice):.0%}"
    )
    if first.probability >= 0.005:
        left = shown_chance(advice.probability, then.probability)
        description += f"; with a catch of {then.option:,.0f} {then.unit} it is {left:.0%}"
    description += f". The rule asks for {advice.probability:.0%}."
    draw = partial(_draw_risk, options, advice.probability, advised)
    return SmallChart(_titled("Risk curve", advice), description, draw, size=_SIZE)


def _titled(title: str, advice: Advice) -> str:
    return title if advice.component == "all" else f"{title}, {advice.component}"


def _forecasts(series: Sequence[SeriesRow]) -> list[_Estimate]:
    return [(r.year, r.median, r.low, r.high) for r in series if r.name == "forecast" and r.year]


def _draw_history(
    returns: Sequence[_Estimate],
    spawners: Sequence[tuple[int, float]],
    forecasts: Sequence[_Estimate],
    limit: float | None,
    axes: Axes,
) -> None:
    estimates = [*returns, *forecasts]
    first, last = estimates[0][0], estimates[-1][0]
    margin = max(0.5, (4 - (last - first)) / 2)
    medians = [limit or 0, *(each[1] for each in estimates), *(each[1] for each in spawners)]
    # One wide interval must not flatten everything else.
    top = min(max(*medians, *(each[3] or 0 for each in estimates)), 2.2 * max(medians))
    key = []
    if returns:
        is_long = last - first > _MOST_DOTS
        years = {each[0] for each in returns}
        points = _broken_at_gaps(returns)
        # In a long series, only a year that no line reaches needs a dot.
        dots = [not is_long or years.isdisjoint((year - 1, year + 1)) for year, _ in points]
        marks = {"marker": "o", "markevery": dots, "ms": 3.2, "mew": 0} if any(dots) else {}
        _intervals(axes, returns, "#a9c6d8", 1.3 if is_long else 2)
        _line(axes, points, color=BLUE, lw=1, **marks)
        key.append(("— Returns" if is_long else "● Returns", BLUE))
    if spawners:
        half = min(0.4, (last - first + 2 * margin) / 70)
        dashes = [p for x, y in spawners for p in ((x - half, y), (x + half, y), (x, _GAP))]
        _line(axes, dashes, color=INK, lw=1.1, solid_capstyle="butt")
        key.append(("– Spawners", INK))
    if forecasts:
        _intervals(axes, forecasts, "#ecd0a3", 2)
        _line(axes, [each[:2] for each in forecasts], color=OCHRE, marker="D", ms=4, mew=0, lw=1)
        key.append(("◆ Forecast", "#96600a"))
    if limit:
        _line(axes, [(first - margin, limit), (last + margin, limit)], color=RED, lw=1, ls="--")
        key.append(("--- Limit", RED))
    _key(axes, key)
    _scale(axes, (first - margin, last + margin), max(1.06 * top, 4), "Year")
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=_STEPS, integer=True))
    axes.yaxis.set_major_formatter(numbers_to(top))


def _draw_risk(
    options: Sequence[OptionRow], required: float, advised: OptionRow | None, axes: Axes
) -> None:
    most = options[-1].option
    _line(axes, [(0, required), (most, required)], color=RED, lw=1, ls="--")
    _line(axes, [(row.option, row.probability) for row in options], color=BLUE, lw=1.6)
    key = [("— Chance", BLUE), ("--- Required", RED)]
    if advised:
        point = (advised.option, advised.probability)
        _line(
            axes,
            [(advised.option, 0), point],
            color=GREY,
            lw=0.7,
            marker="o",
            markevery=[1],
            mfc=INK,
            mew=0,
        )
        key.append(("● Advised catch", INK))
    _key(axes, key)
    _scale(axes, (0, most), 1.04, f"Catch, {options[0].unit}")
    axes.xaxis.set_major_formatter(numbers_to(most))
    axes.yaxis.set_major_locator(FixedLocator([0, 0.25, 0.5, 0.75, 1]))
    axes.yaxis.set_major_formatter("{x:.0%}")


def _broken_at_gaps(values: Sequence[tuple[Any, ...]]) -> list[tuple[float, float]]:
    """A point for every year, so that no line crosses a year without data."""
    known = {year: value for year, value, *_ in values}
    return [(year, known.get(year, _GAP)) for year in range(min(known), max(known) + 1)]


def _intervals(axes: Axes, estimates: Sequence[_Estimate], colour: str, width: float) -> None:
    strokes = [((x, low), (x, high), (x, _GAP)) for x, _, low, high in estimates if low != high]
    if strokes:
        points = [point for stroke in strokes for point in stroke]
        _line(axes, points, color=colour, lw=width, solid_capstyle="butt")


def _line(axes: Axes, points: Sequence[tuple[float, float | None]], **style: Any) -> None:
    # Added as an artist, not plotted: the limits are set by hand, so scaling would be wasted.
    line = Line2D([x for x, _ in points], [y or 0 for _, y in points], **style)
    line.set_transform(axes.transData)
    line.set_clip_box(axes.bbox)
    axes.add_artist(line)


def _key(axes: Axes, entries: Sequence[tuple[str, str]]) -> None:
    left = -0.1
    for text, colour in entries:
        label = Label(
            left, 1.07, text, color=colour, size=7.5, transform=axes.transAxes, clip_on=False
        )
        axes.add_artist(label)
        left += 0.05 + 0.0215 * len(text)


def _scale(axes: Axes, across: tuple[float, float], top: float, label: str) -> None:
    axes.set_xlim(across)
    axes.set_ylim(0, top)
    axes.xaxis.set_label_text(label)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=_STEPS, integer=True))
