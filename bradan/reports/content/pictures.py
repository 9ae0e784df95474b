"""Charts of all the stocks together: by district, by rank, and year by year."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from itertools import groupby
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bradan.core.model.content import Chart
from bradan.core.model.statuses import Status
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import Advice
from bradan.reports.badges import Badge, badges, contrast, mixed
from bradan.reports.charts import GREY, INK, PAGE_WIDTH, ROUND_STEPS, Link, Overview
from bradan.reports.content.figures import attained
from bradan.reports.content.subject import ReportSubject
from bradan.reports.wording import clipped
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MOST_NAMED = 40
_MOST_DISTRICTS = 30
_HIGHEST_ATTAINMENT = 5
"""Where the scale of ranks ends, so that one small, full river does not flatten the rest."""
_LETTERS_ACROSS = 100
_NARROW = 4
"""A chart that is under this many inches wide has its key in smaller type."""

Tallies = Mapping[str, Mapping[str, int]]
"""For each bar of a chart, the number of stocks in each class."""


def status_by_district(subject: ReportSubject) -> Chart | None:
    """Bars of the number of stocks with each status."""
    districts = subject.by_district(each for each in subject.run.advice if each.kind == "river")
    tallies = {
        shown_name(subject, district): subject.tally(stocks) for district, stocks in districts
    }
    if not 1 < len(tallies) <= _MOST_DISTRICTS:
        return None
    best = next(iter(subject.badges))
    description = Message(
        "Each bar counts the stocks of one area. Areas with a stock that is rated “{status}”: "
        "{having} of {districts}.",
        districts=len(tallies),
        status=subject.badges[best].label,
        having=sum(tally[best] > 0 for tally in tallies.values()),
    )
    draw = partial(draw_tallies, tallies, subject.badges)
    return Chart(Message("Status by district"), description, draw, size=(PAGE_WIDTH, 2.6))


def attainment_ranked(subject: ReportSubject) -> Chart | None:
    """Every assessed stock, from the strongest to the weakest."""
    assessed = [each for each in subject.smallest if each.attainment is not None]
    ranked = sorted(subject.in_order(assessed), key=lambda each: -(each.attainment or 0))
    if len(ranked) < 2:
        return None
    sentences = [
        Message(
            "At 100%, the dashed line, a stock has all the fish that it needs. Stocks that reach "
            "it: {reached} of {assessed}. The strongest is {strongest}, at {most:.0%}, and the "
            "weakest is {weakest}, at {least:.0%}.",
            reached=sum((attained(each) or 0) >= 1 for each in ranked),
            assessed=len(ranked),
            most=attained(ranked[0]),
            strongest=ranked[0].stock.label,
            least=attained(ranked[-1]),
            weakest=ranked[-1].stock.label,
        )
    ]
    if (ranked[0].attainment or 0) > _HIGHEST_ATTAINMENT:
        sentences.append(
            Message("Any above {most:.0%} are drawn at that level.", most=_HIGHEST_ATTAINMENT)
        )
    names = [clipped(shown_name(subject, each.stock.label)) for each in ranked]
    return Chart(
        Message("Attainment, ranked"),
        Message.sentences(sentences),
        partial(_draw_ranks, ranked, names, subject.badges),
        size=(PAGE_WIDTH, 2.9 if len(ranked) > _MOST_NAMED else 1.1 + 0.17 * len(ranked)),
    )


def draw_tallies(tallies: Tallies, badges: Mapping[str, Badge], axes: Axes) -> None:
    """Stacked bars, hatched so that the classes differ in more than colour."""
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    places, base = range(len(tallies)), [0] * len(tallies)
    keys = []
    for status, badge in badges.items():
        counts = [tally.get(status, 0) for tally in tallies.values()]
        tops = [below + count for below, count in zip(base, counts, strict=True)]
        bars = [
            [(x - 0.36, low), (x + 0.36, low), (x + 0.36, high), (x - 0.36, high)]
            for x, low, high in zip(places, base, tops, strict=True)
            if high > low
        ]
        # The hatching has the colour of the edge, and must show on a dark fill too.
        edge = mixed(badge.fill, "#ffffff" if contrast(badge.fill, "#ffffff") > 4 else INK, 0.45)
        style: dict[str, Any] = {"facecolor": badge.fill, "hatch": badge.hatch, "edgecolor": edge}
        axes.add_collection(PolyCollection(bars, linewidth=0.5, **style), autolim=False)
        keys.append(Patch(linewidth=0.5, **style))
        base = tops
    names = [clipped(name, 22) for name in tallies]
    step = math.ceil(len(names) / 14) if all(map(str.isdigit, names)) else 1
    if max(map(len, names)) * len(names) / step > 0.85 * _LETTERS_ACROSS:
        axes.set_xticks(places, names, rotation=35, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(places[::step], names[::step])
    spare = max(0, 6 - len(names)) / 2
    axes.set(xlim=(-0.6 - spare, len(names) - 0.4 + spare), ylim=(0, 1.03 * max(*base, 1)))
    axes.set_ylabel(Message("Stocks"))
    axes.tick_params(length=0)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=ROUND_STEPS, integer=True))
    key(axes, keys, [badge.label for badge in badges.values()])


def _draw_ranks(
    ranked: Sequence[Advice], names: Sequence[str], badges: Mapping[str, Badge], axes: Axes
) -> None:
    from matplotlib.ticker import PercentFormatter

    is_named = len(ranked) <= _MOST_NAMED
    statuses = [each.status for each in ranked]
    for status, badge in badges.items():
        ranks = [rank for rank, own in enumerate(statuses, 1) if own == status]
        values = [min(ranked[rank - 1].attainment or 0, _HIGHEST_ATTAINMENT) for rank in ranks]
        stems = (
            [each for rank in ranks for each in (rank, rank, math.nan)],
            [each for value in values for each in (0, value, math.nan)],
        )
        axes.plot(*(stems[::-1] if is_named else stems), color=badge.fill, linewidth=1, alpha=0.4)
        points = (values, ranks) if is_named else (ranks, values)
        axes.plot(*points, **mark_style(badge, 5 if is_named else 2.8))
    (axes.axvline if is_named else axes.axhline)(1, color=INK, linewidth=0.8, linestyle="--")
    scale, order = (axes.xaxis, axes.yaxis) if is_named else (axes.yaxis, axes.xaxis)
    if is_named:
        order.set_ticks(range(1, len(ranked) + 1), names)
        axes.set(xlim=(0, None), ylim=(len(ranked) + 0.7, 0.3))
        order.grid(visible=False)
        scale.grid(visible=True)
    else:
        axes.set(xlabel=Message("Rank"), ylim=(0, None), xmargin=0.01)
    scale.set_label_text(Message("Attainment"))
    scale.set_major_formatter(PercentFormatter(1, decimals=0))
    key_of_marks(axes, badges, statuses)


def shown_name(subject: ReportSubject, name: str) -> str:
    """The name of a place or a stock in the report's language."""
    language = subject.language
    return language.text(name) if isinstance(name, Message) else language.name(name)


def mark_style(badge: Badge, size: float) -> dict[str, Any]:
    """How to plot a status's mark, so that every shape looks about ``size`` points across."""
    outline = {"mec": mixed(badge.fill, INK, 0.55), "mew": size / 14}
    size *= {"s": 0.86, "D": 0.8, "*": 1.3}.get(badge.marker, 1)
    return {"linestyle": "", "marker": badge.marker, "ms": size, "mfc": badge.fill, **outline}


def key_of_marks(axes: Axes, badges: Mapping[str, Badge], statuses: Collection[str]) -> None:
    """A key to the marks of some statuses."""
    from matplotlib.lines import Line2D

    shown = [badge for status, badge in badges.items() if status in statuses]
    marks = [Line2D([], [], **mark_style(badge, 6)) for badge in shown]
    key(axes, marks, [badge.label for badge in shown])


def key(axes: Axes, samples: Sequence[Artist], labels: Sequence[str]) -> None:
    """A key over the chart, in as many rows as its words need."""
    is_narrow = axes.figure.bbox.width / axes.figure.dpi < _NARROW
    across, letters = len(labels), 0.66 * _LETTERS_ACROSS if is_narrow else _LETTERS_ACROSS
    if sum(len(label) + 7 for label in labels) > letters:
        across = max(1, int(letters // (max(map(len, labels)) + 7)))
    axes.legend(
        samples,
        labels,
        ncols=across,
        fontsize=7 if is_narrow else None,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderaxespad=0.2,
        handlelength=1.4,
        handletextpad=0.4,
        columnspacing=1.4,
    )


_CLASSES = (Message("under half of what is needed"), Message("too few"), Message("enough"))
_THRESHOLDS = (0.5, 1)
_FILLS: dict[str, str] = dict(zip(_CLASSES, ("#7f1a14", "#f5cb4f", "#4590cc"), strict=True))
"""Dark, light and middling, which tells them apart in cells too small for a shape, and in grey."""
_BLANK = "#eef0f2"
_ROW, _MOST_HEIGHT = 10, 570
"""In points."""
_NAME_HEIGHT = 7
_MOST_NAMED_ROWS = 60
_LEAST_ROW_FOR_SHAPES = 6


class _Row(NamedTuple):
    place: str
    name: str
    classes: Mapping[int, str]


def rivers_by_years(subject: ReportSubject) -> Overview | None:
    """Each year's estimate against the limit, or else the status that each season's advice gave."""
    classes, looks = _estimates(subject)
    sentences = [
        Message(
            "Each row is a stock. Each cell shows whether that year had the spawners that the "
            "stock needs. Where spawners are not known, returns are used."
        )
    ]
    if len({year for own in classes.values() for year in own}) < 2:
        classes, looks = _statuses(subject), subject.badges
        sentences = [
            Message("Each row is a stock, and each cell its status in that year's advice.")
        ]
    years = sorted({year for own in classes.values() for year in own})
    if len(years) < 2 or len(classes) < 2:
        return None
    best = next(iter(looks))
    groups = {}
    for district, stocks in _north_to_south(subject):
        rows = [
            _Row(each.river, shown_name(subject, each.stock.label), classes.get(each.stock, {}))
            for each in stocks
        ]
        groups[shown_name(subject, district)] = rows
    for year in (years[0], years[-1]):
        known = [own[year] for own in classes.values() if year in own]
        sentences.append(
            Message(
                "Stocks rated “{status}” in {year}: {some:,} of {known:,}.",
                year=year,
                status=looks[best].label,
                some=known.count(best),
                known=len(known),
            )
        )
    count = len(subject.smallest)
    if count > _MOST_NAMED_ROWS:
        sentences.append(Message("In each group, the strongest stocks are at the top."))
        for rows in groups.values():
            rows.sort(key=partial(_weakness, looks))
    height = min(_ROW * (count + len(groups)), _MOST_HEIGHT)
    draw = partial(_draw_years, groups, range(years[0], years[-1] + 1), looks, height)
    size = (PAGE_WIDTH, (height + 62) / 72)
    title, description = Message("Every stock, year by year"), Message.sentences(sentences)
    return Overview(title, description, draw, size=size, key=[*looks.values()])


def _north_to_south(subject: ReportSubject) -> list[tuple[str, list[Advice]]]:
    """The districts as they lie on a map, and then any whose rivers have no position."""
    positions = subject.positions

    def latitude(stocks: Sequence[Advice]) -> float:
        return median([positions[a.river][1] for a in stocks if a.river in positions] or [-90])

    return sorted(
        subject.by_district(subject.smallest), key=lambda district: -latitude(district[1])
    )


def _estimates(subject: ReportSubject) -> tuple[dict[Stock, dict[int, str]], Mapping[str, Badge]]:
    shown = {(each.river, each.component): each.stock for each in subject.smallest}
    classes: dict[Stock, dict[int, str]] = {}
    for row in subject.run.history:
        if row.attainment is not None and (stock := shown.get((row.river, row.component))):
            own = classes.setdefault(stock, {})
            own[row.year] = _CLASSES[bisect_right(_THRESHOLDS, row.attainment)]
    labels: dict[str, str] = {name: subject.language.text(name) for name in _CLASSES}
    statuses = [Status(name, harvest=None, colour=_FILLS[name]) for name in reversed(_CLASSES)]
    return classes, badges(statuses, labels)


def _statuses(subject: ReportSubject) -> dict[Stock, dict[int, str]]:
    return {
        each.stock: {
            year: old[each.stock] for year, old in subject.earlier.items() if each.stock in old
        }
        | {subject.run.year: each.status}
        for each in subject.smallest
    }


def _weakness(looks: Mapping[str, Badge], row: _Row) -> float:
    ranks = [looks[name].rank for name in row.classes.values()]
    return sum(ranks) / len(ranks) if ranks else len(looks)


def _draw_years(
    groups: Mapping[str, Sequence[_Row]],
    years: range,
    looks: Mapping[str, Badge],
    height: float,
    axes: Axes,
) -> None:
    """Rows count down from the top, with a gap before each district."""
    from matplotlib.ticker import MaxNLocator

    from bradan.reports.drawing import Links

    count = sum(map(len, groups.values()))
    is_named = count <= _MOST_NAMED_ROWS
    gap = 1.2 if is_named else count / 160
    if len(groups) == 1:
        gap = 0
    # Each district is deep enough to bear its name, while there is room for all the names.
    least = 0 if is_named else 1.45 * count * _NAME_HEIGHT / height
    if len(groups) > _MOST_NAMED_ROWS:
        least = 0
    rows: dict[float, _Row] = {}
    total, tops = 0.0, {}
    for district, own in groups.items():
        spare = max(least - len(own) - gap, 0) / 2
        tops[district] = top = total + gap + spare
        rows |= {top + offset: row for offset, row in enumerate(own)}
        total = top + len(own) + spare
    left, right = years[0] - 0.5, years[-1] + 0.5
    depth = 0.9 if is_named else 1
    _fill(axes, [(left, right, y, y + depth) for y in rows], _BLANK)
    has_shapes = height / total >= _LEAST_ROW_FOR_SHAPES and len(years) <= 60
    for name, badge in looks.items():
        cells = [(x, y) for y, row in rows.items() for x in years if row.classes.get(x) == name]
        _fill(axes, _merged(cells, depth), badge.fill)
        if has_shapes and cells:
            ink = "white" if contrast(badge.fill, "#ffffff") > 3 else INK
            x, y = np.array(cells).T
            style = mark_style(badge, 3)
            style.update(mfc=ink, mew=0)
            axes.plot(x, y + depth / 2, **style)
    axes.set(xlim=(left, right), ylim=(total, 0 if is_named else gap), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(10, steps=ROUND_STEPS, integer=True))
    axes.spines["bottom"].set_visible(False)
    write = partial(axes.text, transform=axes.get_yaxis_transform(), va="center_baseline", size=7)
    for district, top in tops.items() if len(groups) > 1 else ():
        if is_named:
            write(0, top - 0.55, clipped(district, 60), color=INK, weight="bold")
        elif least or len(groups[district]) * height / total >= _NAME_HEIGHT:
            write(-0.01, top + len(groups[district]) / 2, clipped(district, 32), ha="right")
    for y, row in rows.items() if is_named else ():
        write(-0.01, y + 0.5, clipped(row.name, 26), ha="right", color=GREY)
    axes.add_artist(
        Links([Link(r.place, r.name, ((left, y), (right, y + 1))) for y, r in rows.items()])
    )
    _key_of_years(axes, looks, has_shapes=has_shapes)


def _key_of_years(axes: Axes, looks: Mapping[str, Badge], *, has_shapes: bool) -> None:
    from matplotlib.patches import Patch

    samples = [Patch(color=colour) for colour in (*(b.fill for b in looks.values()), _BLANK)]
    labels = [
        f"{badge.symbol} {badge.label}" if has_shapes else badge.label for badge in looks.values()
    ]
    key(axes, samples, [*labels, Message("not known")])


def _merged(cells: Sequence[tuple[int, float]], depth: float) -> list[tuple[float, ...]]:
    """Cells that follow one another along a row, each run as one rectangle."""
    runs = groupby(enumerate(cells), key=lambda pair: (pair[1][1], pair[1][0] - pair[0]))
    spans = ((y, [x for _, (x, _) in run]) for (y, _), run in runs)
    return [(xs[0] - 0.5, xs[-1] + 0.5, y, y + depth) for y, xs in spans]


def _fill(axes: Axes, rectangles: Sequence[tuple[float, ...]], colour: str) -> None:
    """Rectangles, by left, right, top and bottom, as one shape with no seams between them."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    if rectangles:
        corners = np.array(rectangles)[:, [(0, 2), (1, 2), (1, 3), (0, 3)]]
        shape = Path.make_compound_path_from_polys(corners)
        axes.add_artist(PathPatch(shape, facecolor=colour, linewidth=0, in_layout=False))
