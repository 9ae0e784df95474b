"""Pictures of all the stocks together."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from bradan.core.domain.content import Chart
from bradan.core.results.rows import Advice
from bradan.reports.badges import Badge
from bradan.reports.content.figures import attained
from bradan.reports.content.sheet_charts import counted
from bradan.reports.content.subject import Subject
from bradan.reports.drawing import GREY, INK
from bradan.reports.wording import clipped

_MOST_NAMED = 40
_MOST_DISTRICTS = 30

Tallies = Mapping[str, Mapping[str, int]]
"""For each bar of a chart, the number of stocks in each class."""

_Point = tuple[float, float, str]


def status_by_district(subject: Subject) -> Chart | None:
    """Bars of the number of stocks with each status."""
    districts = subject.by_district(each for each in subject.run.advice if each.kind == "river")
    tallies = {district: subject.tally(stocks) for district, stocks in districts}
    if not 1 < len(tallies) <= _MOST_DISTRICTS:
        return None
    best = next(iter(subject.badges))
    having = sum(tally[best] > 0 for tally in tallies.values())
    return Chart(
        "Status by district",
        f"Stocks by status in {counted(len(tallies), 'district')}. At least one is "
        f"{subject.badges[best].label} in {having or 'none'} of them.",
        partial(draw_tallies, tallies, subject.badges),
        size=(6.5, 2.4),
    )


def attainment_ranked(subject: Subject) -> Chart | None:
    """Every assessed stock, from the strongest to the weakest."""
    assessed = [each for each in subject.smallest if each.attainment is not None]
    ranked = sorted(subject.in_order(assessed), key=lambda each: -(each.attainment or 0))
    if len(ranked) < 2:
        return None
    first, last = ranked[0], ranked[-1]
    reached = sum((attained(each) or 0) >= 1 for each in ranked)
    return Chart(
        "Attainment, ranked",
        f"Of {counted(len(ranked), 'assessed stock')}, {reached} "
        f"{'reaches' if reached == 1 else 'reach'} 100% or more. Attainment runs from "
        f"{attained(first):.0%} ({first.stock}) down to {attained(last):.0%} ({last.stock}).",
        partial(_draw_ranks, ranked, subject.badges),
        size=(6.5, 2.9 if len(ranked) > _MOST_NAMED else 0.9 + 0.17 * len(ranked)),
    )


def river_map(subject: Subject) -> Chart | None:
    """A point for each river that has coordinates. A split river shows its worse status."""
    ranks = list(subject.badges)
    rivers = [each for each in subject.run.advice if each.kind == "river"]
    worst = {each.river: each for each in sorted(rivers, key=lambda a: ranks.index(a.status))}
    points = {
        row.river: (row.longitude, row.latitude, worst[row.river].status)
        for row in subject.run.records.table("rivers")
        if row.river in worst and row.longitude is not None and row.latitude is not None
    }
    if len(points) < 2:
        return None
    description = (
        f"{counted(len(points), 'river')} by latitude and longitude: "
        f"{', '.join(subject.tally_in_words(worst[river] for river in points))}."
    )
    if len(points) < sum(each.river in points for each in rivers):
        description += " A river with two stocks shows the worse status."
    if missing := len(worst) - len(points):
        description += f" Left out for want of coordinates: {counted(missing, 'river')}."
    draw = partial(_draw_map, points, subject.badges)
    return Chart("Map of the rivers", description, draw, size=(6.5, 4.6))


def draw_tallies(tallies: Tallies, badges: Mapping[str, Badge], axes: Axes) -> None:
    """Stacked bars: solid, hatched and pale, so that the classes differ in more than colour."""
    places, base = range(len(tallies)), [0] * len(tallies)
    keys = []
    for status, badge in badges.items():
        counts = [tally.get(status, 0) for tally in tallies.values()]
        fill = badge.colour if badge.rank == 0 else _paler(badge.colour)
        style: dict[str, Any] = {"facecolor": fill, "hatch": badge.hatch, "edgecolor": badge.colour}
        bars = axes.bar(places, counts, 0.72, base, linewidth=0.5, **style)
        for bar, count in zip(bars, counts, strict=True):
            bar.set_visible(count > 0)
        keys.append(Patch(linewidth=0.5, **style))
        base = [below + count for below, count in zip(base, counts, strict=True)]
    names = [clipped(name, 22) for name in tallies]
    step = math.ceil(len(names) / 14) if all(map(str.isdigit, names)) else 1
    is_crowded = max(map(len, names)) * len(names) / step > 75
    axes.set_xticks(places[::step], names[::step])
    if is_crowded:
        axes.set_xticks(places, names, rotation=35, ha="right", rotation_mode="anchor")
    spare = max(0, 6 - len(names)) / 2
    axes.set(ylabel="Stocks", xlim=(-0.6 - spare, len(names) - 0.4 + spare))
    axes.tick_params(length=0)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    _key(axes, keys, badges)


def _paler(colour: str) -> tuple[float, ...]:
    return tuple(0.62 + 0.38 * part for part in to_rgb(colour))


def _draw_ranks(ranked: Sequence[Advice], badges: Mapping[str, Badge], axes: Axes) -> None:
    is_named = len(ranked) <= _MOST_NAMED
    badges, marks = _only(badges, {each.status for each in ranked}), []
    for status, badge in badges.items():
        ranks = [rank for rank, each in enumerate(ranked, 1) if each.status == status]
        values = [ranked[rank - 1].attainment or 0 for rank in ranks]
        stems = axes.hlines if is_named else axes.vlines
        stems(ranks, 0, values, color=badge.colour, linewidth=1, alpha=0.35)
        x, y = (values, ranks) if is_named else (ranks, values)
        size = 5 if is_named else 2.6
        marks += axes.plot(x, y, badge.marker, color=badge.colour, markersize=size)
    (axes.axvline if is_named else axes.axhline)(1, color=INK, linewidth=0.8, linestyle="--")
    if is_named:
        axes.set_yticks(range(1, len(ranked) + 1), [clipped(str(each.stock)) for each in ranked])
        axes.set(xlabel="Attainment", xlim=(0, None), ylim=(len(ranked) + 0.7, 0.3))
        axes.grid(visible=False, axis="y")
        axes.grid(visible=True, axis="x")
    else:
        axes.set(xlabel="Rank", ylabel="Attainment", ylim=(0, None), xmargin=0.01)
    (axes.xaxis if is_named else axes.yaxis).set_major_formatter(PercentFormatter(1, decimals=0))
    _key(axes, marks, badges)


def _draw_map(points: Mapping[str, _Point], badges: Mapping[str, Badge], axes: Axes) -> None:
    badges, marks = _only(badges, {point[2] for point in points.values()}), []
    for status, badge in badges.items():
        own = [point for point in points.values() if point[2] == status]
        x, y = [point[0] for point in own], [point[1] for point in own]
        marks += axes.plot(x, y, badge.marker, color=badge.colour, ms=6, mec="white", mew=0.5)
    if len(points) <= _MOST_NAMED:
        for river, (east, north, _) in points.items():
            axes.annotate(
                clipped(river), (east, north), (5, 3), textcoords="offset points", color=GREY
            )
    middle = sum(point[1] for point in points.values()) / len(points)
    # A degree of longitude shrinks with the cosine of latitude.
    axes.set_aspect(1 / max(math.cos(math.radians(middle)), 0.1), adjustable="datalim")
    axes.margins(0.08)
    axes.grid(visible=True, axis="both")
    axes.xaxis.set_major_formatter(lambda east, _: f"{abs(east):g}°{'W' if east < 0 else 'E'}")
    axes.yaxis.set_major_formatter(lambda north, _: f"{abs(north):g}°{'S' if north < 0 else 'N'}")
    _key(axes, marks, badges)


def _only(badges: Mapping[str, Badge], statuses: set[str]) -> dict[str, Badge]:
    return {status: badge for status, badge in badges.items() if status in statuses}


def _key(axes: Axes, marks: Sequence[Artist], badges: Mapping[str, Badge]) -> None:
    labels = [badge.label for badge in badges.values()]
    axes.legend(marks, labels, loc="upper left", bbox_to_anchor=(1, 1), handletextpad=0.4)
