"""A river's eggs in its sheet."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from bradan import Advice, Chart, Message, ReportSection, Run, Section, Table, round_down

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MILLION = 1e6
_MOST_YEARS = 10
_EGGS, _LIMIT, _UPPER = Message("Eggs"), Message("Limit"), Message("Upper reference")
_SHARE = Message("Share of limit")

Series = dict[int, Any]
"""The rows of one of a run's series, by year."""


class EggDeposition(ReportSection):
    """The eggs laid in each year, against any limit and upper reference that are in eggs."""

    name = "egg-deposition"
    position = "river"
    order = 12

    def build(self, run: Run) -> Section | None:
        blocks: list[Chart | Table] = []
        for advice in run.advice:
            eggs, limits, uppers = (
                {
                    row.year: row
                    for row in run.series
                    if (row.component, row.name) == (advice.component, name) and row.year
                }
                for name in ("eggs", "limit_eggs", "upper_eggs")
            )
            if eggs:
                blocks += [_chart(advice, eggs, limits, uppers), _table(advice, eggs, limits)]
        return Section(Message("Egg deposition"), blocks) if blocks else None


def _titled(title: Message, advice: Advice) -> Message:
    if advice.component == "all":
        return title
    return Message("{title}, {component}", title=title, component=Message.unit(advice.component))


def _chart(advice: Advice, eggs: Series, limits: Series, uppers: Series) -> Chart:
    last = max(eggs)
    sentences = [
        Message("{eggs:,.0f} eggs were laid in {year}.", eggs=eggs[last].median, year=last)
    ]
    if limits:
        met = Message.plural(
            "The limit was met in {met} of {count} year.",
            "The limit was met in {met} of {count} years.",
            count=len(limits),
            met=sum(eggs[year].median >= limit.median for year, limit in limits.items()),
        )
        sentences.append(met)
    if any(row.low != row.high for row in eggs.values()):
        sentences.append(Message("Lines show where the true figure is 95% likely to lie."))
    title, draw = _titled(Message("Eggs by year"), advice), partial(_draw, eggs, limits, uppers)
    return Chart(title, Message.sentences(sentences), draw, size=(6.5, 2.4))


def _draw(eggs: Series, limits: Series, uppers: Series, axes: Axes) -> None:
    years = list(eggs)
    medians, lows, highs = (
        [getattr(row, name) / _MILLION for row in eggs.values()]
        for name in ("median", "low", "high")
    )
    axes.bar(years, medians, color="#8fb4cc", label=_EGGS)
    axes.vlines(years, lows, highs, color="0.25", linewidth=0.8)
    for levels, label, colour, dashes in (
        (limits, _LIMIT, "#8c1d18", "solid"),
        (uppers, _UPPER, "0.2", "dashed"),
    ):
        if levels:
            heights = [row.median / _MILLION for row in levels.values()]
            edges = [*(year - 0.5 for year in levels), max(levels) + 0.5]
            axes.stairs(heights, edges, baseline=None, color=colour, ls=dashes, label=label)
    axes.set(ylabel=Message("Millions of eggs"), ylim=(0, None))
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)


def _table(advice: Advice, eggs: Series, limits: Series) -> Table:
    years = ([year for year in eggs if year in advice.years] or list(eggs))[-_MOST_YEARS:]
    columns: dict[str, list[Any]] = {_EGGS: [eggs[year].median for year in years]}
    if any(eggs[year].low != eggs[year].high for year in years):
        columns[Message("Low")] = [eggs[year].low for year in years]
        columns[Message("High")] = [eggs[year].high for year in years]
    if limits:
        columns[_LIMIT] = [limits[year].median for year in years]
        columns[_SHARE] = [round_down(eggs[year].median / limits[year].median, 2) for year in years]
    return Table(
        _titled(Message("Eggs in the latest years"), advice),
        [Message("Year"), *columns],
        list(zip(years, *columns.values(), strict=True)),
        formats={heading: ".0%" if heading == _SHARE else ",.0f" for heading in columns},
    )
