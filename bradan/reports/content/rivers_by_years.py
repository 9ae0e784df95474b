"""One picture of every river in every year, in which a nation's decline or recovery shows."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bradan.core.model.statuses import Status
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import Advice
from bradan.reports.badges import Badge, badges, contrast
from bradan.reports.charts import GREY, INK, PAGE_WIDTH, Link, Overview
from bradan.reports.content.pictures import key, mark_style, shown_name
from bradan.reports.content.river_map import positions_of
from bradan.reports.content.subject import Subject
from bradan.reports.ticks import ROUND_STEPS
from bradan.reports.wording import clipped
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLASSES = (Message("under half of what is needed"), Message("too few"), Message("enough"))
_THRESHOLDS = (0.5, 1)
_FILLS: dict[str, str] = dict(zip(_CLASSES, ("#7f1a14", "#f5cb4f", "#4590cc"), strict=True))
"""Dark, light and middling, which tells them apart in cells too small for a shape, and in grey."""
_BLANK = "#eef0f2"
_ROW, _MOST_HEIGHT = 10, 570
"""In points."""
_NAME_HEIGHT = 7
_MOST_NAMED = 60
_LEAST_ROW_FOR_SHAPES = 6


class _Row(NamedTuple):
    place: str
    name: str
    classes: Mapping[int, str]


def rivers_by_years(subject: Subject) -> Overview | None:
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
    if count > _MOST_NAMED:
        sentences.append(Message("In each group, the strongest stocks are at the top."))
        for rows in groups.values():
            rows.sort(key=partial(_weakness, looks))
    height = min(_ROW * (count + len(groups)), _MOST_HEIGHT)
    draw = partial(_draw, groups, range(years[0], years[-1] + 1), looks, height)
    size = (PAGE_WIDTH, (height + 62) / 72)
    title, description = Message("Every stock, year by year"), Message.sentences(sentences)
    return Overview(title, description, draw, size=size, key=[*looks.values()])


def _north_to_south(subject: Subject) -> list[tuple[str, list[Advice]]]:
    """The districts as they lie on a map, and then any whose rivers have no position."""
    positions = positions_of(subject)

    def latitude(stocks: Sequence[Advice]) -> float:
        return median([positions[a.river][1] for a in stocks if a.river in positions] or [-90])

    return sorted(
        subject.by_district(subject.smallest), key=lambda district: -latitude(district[1])
    )


def _estimates(subject: Subject) -> tuple[dict[Stock, dict[int, str]], Mapping[str, Badge]]:
    shown = {(each.river, each.component): each.stock for each in subject.smallest}
    classes: dict[Stock, dict[int, str]] = {}
    for row in subject.run.history:
        if row.attainment is not None and (stock := shown.get((row.river, row.component))):
            own = classes.setdefault(stock, {})
            own[row.year] = _CLASSES[bisect_right(_THRESHOLDS, row.attainment)]
    labels: dict[str, str] = {name: subject.language.text(name) for name in _CLASSES}
    statuses = [Status(name, harvest=None, colour=_FILLS[name]) for name in reversed(_CLASSES)]
    return classes, badges(statuses, labels)


def _statuses(subject: Subject) -> dict[Stock, dict[int, str]]:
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


def _draw(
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
    is_named = count <= _MOST_NAMED
    gap = (1.2 if is_named else count / 160) * (len(groups) > 1)
    # Each district is deep enough to bear its name, while there is room for all the names.
    least = 0 if is_named else 1.45 * count * _NAME_HEIGHT / height
    least *= len(groups) <= _MOST_NAMED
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
    axes.set(xlim=(left, right), ylim=(total, gap * (not is_named)), yticks=[])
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
    _key(axes, looks, has_shapes=has_shapes)


def _key(axes: Axes, looks: Mapping[str, Badge], *, has_shapes: bool) -> None:
    from matplotlib.patches import Patch

    samples = [Patch(color=colour) for colour in (*(b.fill for b in looks.values()), _BLANK)]
    labels = [f"{badge.symbol * has_shapes} {badge.label}".strip() for badge in looks.values()]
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
