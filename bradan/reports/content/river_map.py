"""The map of the rivers by status."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bradan.core.model.content import Chart
from bradan.core.results.rows import Advice
from bradan.reports.badges import Badge
from bradan.reports.charts import GREY, INK, PAGE_WIDTH, Link, Map
from bradan.reports.content.pictures import key_of_marks, mark_style, shown_name
from bradan.reports.content.subject import Subject
from bradan.reports.maps.coast import Points, View, has_land_for
from bradan.reports.maps.crowding import FreeSpace, spread
from bradan.reports.ticks import ROUND_STEPS
from bradan.reports.wording import clipped
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SEA, _LAND, _COAST = "#e4eef4", "#fbfaf6", "#9aa9b2"
_WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT = 72 * PAGE_WIDTH - 8, 290, 520
"""In points, as are all lengths on the map."""
_MOST_NAMED = 40
_FONT_SIZE = 7


class _River(NamedTuple):
    place: str
    name: str
    district: str
    status: str


def river_map(subject: Subject) -> Chart | None:
    """A mark for each river that has a position. A split river shows its worse status."""
    stocks = subject.in_order(each for each in subject.run.advice if each.kind == "river")
    worst = {each.river: each for each in stocks}
    worst |= {each.river: each for each in sorted(stocks, key=partial(_badness, subject.badges))}
    known = {river: at for river, at in positions_of(subject).items() if river in worst}
    # A slip in one position, such as 0 and 0, must not shrink the rest to a dot.
    near = {river: position for river, position in known.items() if has_land_for(position)}
    positions = near if 2 * len(near) >= len(known) else known
    if len(positions) < 2:
        return None
    shown = [each for each in worst.values() if each.river in positions]
    rivers = [
        _River(
            a.river, shown_name(subject, a.river), shown_name(subject, a.district or ""), a.status
        )
        for a in shown
    ]
    degrees = np.array([positions[river.place] for river in rivers])
    view = View.around(degrees, _WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT)
    mouths, size = view.place(degrees), float(np.interp(len(rivers), (40, 250, 1500), (8, 6, 3.6)))
    marks = spread(mouths, 1.12 * size, view.size)
    sentences = [Message("Rivers by status: {tally}.", tally=subject.tally_in_words(shown))]
    if len(shown) < sum(each.river in positions for each in stocks):
        sentences.append(Message("A river with several stocks shows the worst status."))
    if (np.hypot(*(marks - mouths).T) > size / 2).any():
        sentences.append(Message("Where rivers crowd, their marks are moved apart."))
    sentences += _left_out(subject, [*worst], known, positions)
    sentences.append(Message("The coast is from Natural Earth."))
    draw = partial(_draw, view, rivers, mouths, marks, size, subject.badges)
    inches = (PAGE_WIDTH, (view.size[1] + 44) / 72)
    key = [subject.badges[status] for status, count in subject.tally(shown).items() if count]
    title = Message("Map of the rivers")
    return Map(title, Message.sentences(sentences), draw, size=inches, key=key)


def positions_of(subject: Subject) -> dict[str, tuple[float, float]]:
    """The longitude and latitude of each river that has them."""
    return {
        place.name: (place.longitude, place.latitude)
        for place in subject.run.places
        if place.longitude is not None and place.latitude is not None
    }


def _badness(badges: Mapping[str, Badge], advice: Advice) -> tuple[bool, int]:
    """An unassessed stock outweighs the best status, but never hides a poor one."""
    badge = badges[advice.status]
    return badge.ranked and badge.rank > 0, badge.rank


def _left_out(
    subject: Subject,
    rivers: Sequence[str],
    known: Mapping[str, object],
    shown: Mapping[str, object],
) -> Iterator[Message]:
    ordered = sorted(rivers, key=subject.language.sort_key)
    if missing := [river for river in ordered if river not in known]:
        yield Message(
            "These rivers are not on the map, as they have no position: {rivers}.", rivers=missing
        )
    if far := [river for river in ordered if river in known and river not in shown]:
        yield Message(
            "These rivers are not on the map, as their position is far from the North Atlantic: "
            "{rivers}.",
            rivers=far,
        )


def _draw(
    view: View,
    rivers: Sequence[_River],
    mouths: Points,
    marks: Points,
    size: float,
    badges: Mapping[str, Badge],
    axes: Axes,
) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    from bradan.reports.drawing import Links

    axes.set(xlim=(0, view.size[0]), ylim=(0, view.size[1]), aspect=1)
    axes.set_axis_off()
    sea = Path.unit_rectangle()
    axes.add_artist(PathPatch(sea, transform=axes.transAxes, facecolor=_SEA, linewidth=0))
    land = Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in view.land()))
    coast = PathPatch(land, facecolor=_LAND, edgecolor=_COAST, linewidth=0.35, in_layout=False)
    axes.add_artist(coast)
    is_moved = np.hypot(*(marks - mouths).T) > size / 2
    _lines(axes, mouths[is_moved], marks[is_moved], INK)
    axes.plot(*mouths[is_moved].T, "o", color=INK, ms=1.2, mew=0)
    # No array of statuses: NumPy would call `str` on each, which translates it.
    statuses = [river.status for river in rivers]
    for status, badge in badges.items():
        own = marks[[each == status for each in statuses]]
        axes.plot(*own.T, zorder=3, **mark_style(badge, size))
    space = FreeSpace(view.size)
    for mark in marks:
        space.take(mark, np.array([size, size]))
    _scale_bar(axes, view, space)
    _names(axes, rivers, marks, size, space)
    links = [
        Link(river.place, f"{river.name} · {badges[river.status].label}", (low, high))
        for river, low, high in zip(rivers, marks - 0.56 * size, marks + 0.56 * size, strict=True)
    ]
    axes.add_artist(Links(links))
    key_of_marks(axes, badges, set(statuses))


def _names(
    axes: Axes, rivers: Sequence[_River], marks: Points, size: float, space: FreeSpace
) -> None:
    """Name the rivers where they are few, and else their districts."""
    named = [(river.name, mark) for river, mark in zip(rivers, marks, strict=True)]
    gaps: tuple[float, ...]
    gaps, style = (size / 2 + 1.5, 12, 20, 30), {"color": INK}
    if len(rivers) > _MOST_NAMED:
        districts = np.array([river.district for river in rivers])
        groups = {name: marks[districts == name] for name in dict.fromkeys(districts) if name}
        named = [(name, _central(own)) for name, own in groups.items()]
        gaps, style = (8, 14, 22, 32, 44), {"color": GREY, "style": "italic"}
    far = []
    for name, mark in named if len(named) <= _MOST_NAMED else ():
        text = clipped(name, 26)
        box = np.array([0.58 * len(text) + 0.3, 1.25]) * _FONT_SIZE
        if (middle := space.beside(mark, box, gaps)) is not None:
            edge = np.clip(mark, middle - box / 2, middle + box / 2)
            side = {-1: "right", 0: "center", 1: "left"}[int(np.sign(middle[0] - mark[0]))]
            axes.text(edge[0], middle[1] - 2.4, text, ha=side, size=_FONT_SIZE, **style)  # type: ignore[arg-type]
            if len(rivers) <= _MOST_NAMED and np.hypot(*(edge - mark)) > size:
                far.append((mark, edge))
    if far:
        starts, ends = np.array(far).swapaxes(0, 1)
        _lines(axes, starts, ends, GREY)


def _central(points: Points) -> Points:
    """The point that is nearest to the middle of them all."""
    point: Points = points[np.hypot(*(points - np.median(points, axis=0)).T).argmin()]
    return point


def _scale_bar(axes: Axes, view: View, space: FreeSpace) -> None:
    from matplotlib.ticker import MaxNLocator

    km = MaxNLocator(8, steps=ROUND_STEPS).tick_values(0, view.size[0] / view.scale)[1]
    right = view.size[0] - 12
    left = right - km * view.scale
    axes.plot([left, left, right, right], [13, 10, 10, 13], color=GREY, linewidth=0.7)
    words = Message("{distance:,.0f} km", distance=km)
    axes.text((left + right) / 2, 13, words, ha="center", color=GREY, size=_FONT_SIZE)
    space.take(np.array([(left + right) / 2, 14]), np.array([right - left, 14]))


def _lines(axes: Axes, starts: Points, ends: Points, colour: str) -> None:
    points = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)
    axes.plot(*points.T, color=colour, linewidth=0.35)
