"""The small charts on a place's sheet. Each shows only what the procedure gave."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from bradan.core.model.content import Chart
from bradan.core.results.rows import Advice, HistoryRow, OptionRow, SeriesRow
from bradan.core.results.run import Run
from bradan.reports import ticks
from bradan.reports.charts import BLUE, GREY, INK, OCHRE, RED
from bradan.reports.content.figures import chance, shown_chance
from bradan.reports.line_plots import SIZE, LinePlot, Scale, Strokes
from bradan.words.language import translatable
from bradan.words.messages import Message

_MOST_DOTS = 20
_LIMIT = Message("Limit")
_INTERVALS = Message(
    "Bars show where the true figure is 95% likely to lie, cut short if very long."
)


class _Estimate(NamedTuple):
    year: int
    median: float
    low: float | None
    high: float | None


def history(
    advice: Advice, rows: Sequence[HistoryRow], series: Sequence[SeriesRow], run: Run
) -> Chart | None:
    """Returns, spawners and the forecast against the limit."""
    returns = [
        _Estimate(row.year, row.returns, row.returns_low, row.returns_high)
        for row in rows
        if row.returns is not None
    ]
    spawners = [
        _Estimate(row.year, row.spawners, row.spawners_low, row.spawners_high)
        for row in rows
        if row.spawners is not None
    ]
    year = run.year
    # Beyond the river, the forecast is of abundance at sea and does not belong on this scale.
    forecast = [each for each in _forecasts(series) if each.year == year and advice.kind == "river"]
    past = returns or spawners
    if not past and not forecast:
        return None
    judged = [row.attainment for row in rows if row.attainment is not None]
    limit, unit = advice.cl, next((row.unit for row in rows if row.unit), advice.unit)
    sentences = [_range_of(past, unit, are_returns=bool(returns))]
    if judged and limit is not None:
        sentences.append(_years_met(judged, limit, advice.unit))
    elif past:
        if limit:
            sentences.append(Message("The limit is in another unit, and is not shown."))
        forecast, limit = [], None
    for each in forecast:
        sentences.append(
            Message("The forecast for {year} is {size:,.0f}.", year=year, size=each.median)
        )
    if any(each.low != each.high for each in (*past, *forecast)):
        sentences.append(_INTERVALS)
    name = next((each.label for each in run.gives.figures if each.name == "cl"), _LIMIT)
    plot = _plot(returns, spawners, forecast, unit, limit, translatable(name))
    return Chart(_titled(Message("History"), advice), Message.sentences(sentences), plot, size=SIZE)


def outlook(advice: Advice, series: Sequence[SeriesRow]) -> Chart | None:
    """The forecast year by year, for a model that looks several years ahead."""
    forecasts = _forecasts(series)
    if len(forecasts) < 2:
        return None
    sentence = Message(
        "The forecast of abundance before fishing is {start:,.0f} in {first} and {end:,.0f} in "
        "{last}.",
        start=forecasts[0].median,
        first=forecasts[0].year,
        end=forecasts[-1].median,
        last=forecasts[-1].year,
    )
    title, plot = _titled(Message("Outlook"), advice), _plot([], [], forecasts, advice.unit)
    return Chart(title, Message.sentences([sentence, _INTERVALS]), plot, size=SIZE)


def risk_curve(advice: Advice, options: Sequence[OptionRow]) -> Chart | None:
    """The chance of meeting the objective against the catch."""
    if not options or advice.probability is None:
        return None
    most, unit, required = options[-1].option, Message.unit(options[0].unit), advice.probability
    advised = next((o for o in options if advice.harvest and o.option == advice.surplus), None)
    sentences = [
        Message(
            "With no catch, the chance that enough salmon spawn is {chance:.0%}. The rule asks "
            "for {required:.0%}.",
            chance=chance(advice),
            required=required,
        )
    ]
    if options[0].probability >= 0.005:
        then = advised or options[-1]
        sentences.append(
            Message(
                "With a catch of {catch:,.0f} {unit}, the chance is {chance:.0%}.",
                catch=then.option,
                unit=unit,
                chance=shown_chance(required, then.probability),
            )
        )
    curve = [(row.option, row.probability) for row in options]
    lines = [
        Strokes([curve], BLUE, 1.6, name=Message("Chance")),
        Strokes([[(0, required), (most, required)]], RED, 1, "dashed", Message("Required")),
    ]
    if advised:
        point = (advised.option, advised.probability)
        lines.append(Strokes([[(advised.option, 0), point]], GREY, 0.7))
        lines.append(Strokes([[point]], INK, 4, "dots", Message("Advised catch")))
    plot = LinePlot(
        lines,
        Scale(0, most or 1, partial(ticks.amount, top=most), Message("Catch, {unit}", unit=unit)),
        Scale(0, 1.04, ticks.percent, fixed=(0, 0.25, 0.5, 0.75, 1)),
    )
    title = _titled(Message("Risk curve"), advice)
    return Chart(title, Message.sentences(sentences), plot, size=SIZE)


def _titled(title: Message, advice: Advice) -> Message:
    if advice.component == "all":
        return title
    return Message("{title}, {component}", title=title, component=Message.unit(advice.component))


def _forecasts(series: Sequence[SeriesRow]) -> list[_Estimate]:
    rows = (row for row in series if row.name == "forecast")
    return [_Estimate(row.year, row.median, row.low, row.high) for row in rows if row.year]


def _range_of(past: Sequence[_Estimate], unit: str | None, *, are_returns: bool) -> Message:
    if not past:
        return Message("No past year has an estimate.")
    medians = [each.median for each in past]
    low, high = round(min(medians)), round(max(medians))
    size = Message("{low:,.0f} to {high:,.0f}", low=low, high=high)
    years = Message("{first} to {last}", first=past[0].year, last=past[-1].year)
    if low == high:
        size = Message("{number:,.0f}", number=low)
    if unit:
        size = Message("{size} {unit}", size=size, unit=Message.unit(unit))
    when = years if len(past) > 1 else past[0].year
    if are_returns:
        return Message("Returns in {years}: {size}.", years=when, size=size)
    return Message("Spawners in {years}: {size}.", years=when, size=size)


def _years_met(attainments: Sequence[float], limit: float, unit: str | None) -> Message:
    return Message.plural(
        "The stock needs {limit:,.0f} {unit}, and had that in {met} of {count} year.",
        "The stock needs {limit:,.0f} {unit}, and had that in {met} of {count} years.",
        count=len(attainments),
        met=sum(share >= 1 for share in attainments),
        limit=limit,
        unit=Message.unit(unit or ""),
    )


def _plot(
    returns: Sequence[_Estimate],
    spawners: Sequence[_Estimate],
    forecasts: Sequence[_Estimate],
    unit: str | None,
    limit: float | None = None,
    limit_name: str = _LIMIT,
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
    runs = list(_unbroken(past))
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
        Strokes([run for run in _unbroken(forecasts) if len(run) > 1], OCHRE),
        Strokes(list(_unbroken(forecasts)), OCHRE, 4, "diamonds", Message("Forecast")),
        Strokes(level, RED, 1, "dashed", limit_name),
    ]
    return LinePlot(
        [line for line in lines if line.runs],
        Scale(first - margin, last + margin, ticks.whole, Message("Year")),
        Scale(0, top, partial(ticks.amount, top=reach)),
    )


def _unbroken(estimates: Sequence[_Estimate]) -> Iterator[list[tuple[float, float]]]:
    """Runs of consecutive years, so that no line crosses a year without data."""
    for _, run in groupby(enumerate(estimates), key=lambda pair: pair[1].year - pair[0]):
        yield [(each.year, each.median) for _, each in run]


def _intervals(estimates: Sequence[_Estimate], top: float) -> list[list[tuple[float, float]]]:
    return [
        [(year, max(low, 0)), (year, min(high, top))]
        for year, _, low, high in estimates
        if low is not None and high is not None and low != high
    ]
