"""The map of the rivers by status: the coast, its projection, and room for marks that crowd."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bradan.core.model.content import Chart
from bradan.core.results.rows import Advice
from bradan.reports.badges import Badge
from bradan.reports.charts import GREY, INK, PAGE_WIDTH, ROUND_STEPS, Link, Map
from bradan.reports.content.pictures import key_of_marks, mark_style, shown_name
from bradan.reports.content.subject import ReportSubject
from bradan.reports.wording import clipped
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Points: TypeAlias = NDArray[np.float64]
"""A row for each point: longitude and latitude in degrees, or else x and y."""

COAST_FILE = Path(__file__).with_name("coast.npz")
BOUNDS = ((-130.0, 10.0), (110.0, 85.0))
"""The south-west and north-east corners of the land in the file."""
STEPS_PER_DEGREE = 200

_EARTH_RADIUS_KM = 6371.0
_LEAST_SPAN_KM = 120
_MARGIN = 0.09
_FINEST_DETAIL = 0.5
"""In points on the page, as are all sizes in a view."""


def has_land_for(position: tuple[float, float]) -> bool:
    """Whether the coastline covers a longitude and latitude."""
    return all(low < value < high for value, low, high in zip(position, *BOUNDS, strict=True))


def projected(positions: Points, centre: Points) -> Points:
    """Kilometres east and north of a centre, in Lambert's azimuthal equal-area projection.

    With longitude l from the centre, latitude p and the centre's latitude c (Snyder 1987, p. 185):
    x = R k cos p sin l, y = R k (cos c sin p - sin c cos p cos l), and
    k = sqrt(2 / (1 + sin c sin p + cos c cos p cos l)). North is up at the centre.
    """
    east, north = np.radians(positions[:, 0] - centre[0]), np.radians(positions[:, 1])
    sin_c, cos_c = np.sin(np.radians(centre[1])), np.cos(np.radians(centre[1]))
    level = np.cos(north) * np.cos(east)
    k = np.sqrt(2 / np.maximum(1 + sin_c * np.sin(north) + cos_c * level, 1e-9))
    x, y = np.cos(north) * np.sin(east), cos_c * np.sin(north) - sin_c * level
    km: Points = np.column_stack([x, y]) * k[:, None] * _EARTH_RADIUS_KM
    return km


def cropped(ring: Points, box: Points) -> Points:
    """An outline cut to a box. Points outside move to its sides, so that it fills the same."""
    pressed = np.clip(ring, box[0], box[1])
    sides = np.hstack([pressed == box[0], pressed == box[1]])
    is_needed = (sides != np.roll(sides, 1, axis=0)) | (sides != np.roll(sides, -1, axis=0))
    kept: Points = pressed[is_needed.any(axis=1) | ~sides.any(axis=1)]
    return kept


@dataclass(frozen=True)
class MapView:
    """A window on the land.

    Attributes:
        centre: The longitude and latitude at which the projection is true.
        middle_km: The projected point that is in the middle of the window.
        scale: Points on the page for each kilometre.
        size: The window's width and height.
    """

    centre: Points
    middle_km: Points
    scale: float
    size: Points

    @classmethod
    def around(cls, positions: Points, width: float, least: float, most: float) -> Self:
        """The closest view of some positions, with a height between ``least`` and ``most``."""
        centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
        km = projected(positions, centre)
        span = np.maximum(np.ptp(km, axis=0), _LEAST_SPAN_KM) * (1 + 2 * _MARGIN)
        scale = float(min(width / span[0], (most if len(positions) > 20 else least) / span[1]))
        size = np.array([width, round(max(span[1] * scale, least))])
        return cls(centre, (km.min(axis=0) + km.max(axis=0)) / 2, scale, size)

    def place(self, positions: Points) -> Points:
        """Where longitudes and latitudes fall, from the window's bottom left corner."""
        return (projected(positions, self.centre) - self.middle_km) * self.scale + self.size / 2

    def land(self) -> Iterator[Points]:
        """The outlines that show, with no more detail than can be seen."""
        positions, starts = _outlines()
        points = np.round(self.place(positions) / _FINEST_DETAIL) * _FINEST_DETAIL
        low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
        shows = ((high > 0) & (low < self.size) & (high - low > _FINEST_DETAIL)).all(axis=1)
        ends = [*starts[1:], len(points)]
        for index in np.flatnonzero(shows):
            ring = points[starts[index] : ends[index]]
            if (low[index] < 0).any() or (high[index] > self.size).any():
                ring = cropped(ring, np.array([(-20, -20), self.size + 20]))
            ring = ring[np.diff(ring, axis=0, prepend=np.nan).any(axis=1)]
            if len(ring) > 2:
                yield ring


@cache
def _outlines() -> tuple[Points, NDArray[np.int64]]:
    """Every point of the coast, and where each outline starts among them."""
    with np.load(COAST_FILE) as file:
        sizes = file["sizes"]
        return np.cumsum(file["moves"].T, axis=0) / STEPS_PER_DEGREE, np.cumsum(sizes) - sizes


_CELLS_ACROSS_A_MARK = 5
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


def spread(points: Points, distance: float, size: Points) -> Points:
    """The points, each moved to the nearest spot that is ``distance`` from all before it.

    They stay in a window of this size. One for which there is no room stays where it is.
    """
    cell, reach = distance / _CELLS_ACROSS_A_MARK, _CELLS_ACROSS_A_MARK
    shape = (size / cell).astype(int)
    is_free = np.zeros(shape, dtype=bool)
    is_free[reach:-reach, reach:-reach] = True
    moved = points.copy()
    for index, own in enumerate(np.round(points / cell).astype(int)):
        for radius in (0, 2 * reach, 8 * reach, 32 * reach):
            spots = np.clip(own + _within(radius), 0, shape - 1)
            if (free := is_free[spots[:, 0], spots[:, 1]]).any():
                spot = spots[free.argmax()]
                moved[index] = spot * cell
                taken = spot + _within(reach - 0.01)
                is_free[taken[:, 0], taken[:, 1]] = False
                break
    return moved


@cache
def _within(radius: float) -> Points:
    """The steps to every cell within a radius, nearest first."""
    steps = np.arange(-math.floor(radius), math.floor(radius) + 1)
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    grid = grid[np.argsort(np.hypot(*grid.T), kind="stable")]
    within: Points = grid[np.hypot(*grid.T) <= radius]
    return within


class FreeSpace:
    """The parts of a window that nothing has been put on."""

    def __init__(self, size: Points) -> None:
        self._is_taken = np.zeros(size.astype(int), dtype=bool)

    def take(self, middle: Points, size: Points) -> None:
        """Mark a rectangle as used."""
        self._is_taken[self._cells(middle, size)] = True

    def beside(self, point: Points, size: Points, gaps: tuple[float, ...]) -> Points | None:
        """Take a free rectangle at the least of these gaps from a point, and give its middle."""
        for middle in self._around(point, size, gaps):
            is_inside = (middle >= size / 2).all() and (middle + size / 2 <= self._size).all()
            if is_inside and not self._is_taken[self._cells(middle, size)].any():
                self.take(middle, size)
                return middle
        return None

    @property
    def _size(self) -> tuple[int, ...]:
        return tuple(self._is_taken.shape)

    @staticmethod
    def _around(point: Points, size: Points, gaps: tuple[float, ...]) -> Iterator[Points]:
        for gap in gaps:
            for side in np.array(_SIDES):
                yield point + side * (size / 2 + gap / np.hypot(*side))

    @staticmethod
    def _cells(middle: Points, size: Points) -> tuple[slice, ...]:
        low, high = np.maximum(middle - size / 2, 0), middle + size / 2
        return tuple(slice(round(a), round(b)) for a, b in zip(low, high, strict=True))


_SEA, _LAND, _COAST = "#e4eef4", "#fbfaf6", "#9aa9b2"
_WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT = 72 * PAGE_WIDTH - 8, 290, 520
"""In points, as are all lengths on the map."""
_KEY_HEIGHT = 44
_SMALL_MAP_CROWDING = 5
"""The brief's map has about a fifth of the room for each river."""
_MOST_NAMED = 40
_FONT_SIZE = 7


class _MappedRiver(NamedTuple):
    place: str
    name: str
    district: str
    status: str


def river_map(subject: ReportSubject, inches: tuple[float, float] | None = None) -> Chart | None:
    """A mark for each river that has a position. A split river shows its worse status.

    By default it is as wide as the page, and as tall as it needs. A map of a given size is for
    the brief, and its caption counts the rivers that are left out without naming them.
    """
    stocks = subject.in_order(each for each in subject.run.advice if each.kind == "river")
    worst = {each.river: each for each in stocks}
    worst |= {each.river: each for each in sorted(stocks, key=partial(_badness, subject.badges))}
    known = {river: at for river, at in subject.positions.items() if river in worst}
    # A slip in one position, such as 0 and 0, must not shrink the rest to a dot.
    near = {river: position for river, position in known.items() if has_land_for(position)}
    positions = near if 2 * len(near) >= len(known) else known
    if len(positions) < 2:
        return None
    shown = [each for each in worst.values() if each.river in positions]
    rivers = [
        _MappedRiver(
            a.river, shown_name(subject, a.river), shown_name(subject, a.district or ""), a.status
        )
        for a in shown
    ]
    degrees = np.array([positions[river.place] for river in rivers])
    if inches:
        height = 72 * inches[1] - _KEY_HEIGHT
        view = MapView.around(degrees, 72 * inches[0] - 8, height, height)
    else:
        view = MapView.around(degrees, _WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT)
    crowding = len(rivers) * (_SMALL_MAP_CROWDING if inches else 1)
    mouths, size = view.place(degrees), float(np.interp(crowding, (40, 250, 1500), (8, 6, 3.6)))
    marks = spread(mouths, 1.12 * size, view.size)
    sentences = [Message("Rivers by status: {tally}.", tally=subject.tally_in_words(shown))]
    if len(shown) < sum(each.river in positions for each in stocks):
        sentences.append(Message("A river with several stocks shows the worst status."))
    if inches is None:
        if (np.hypot(*(marks - mouths).T) > size / 2).any():
            sentences.append(Message("Where rivers crowd, their marks are moved apart."))
        sentences += _left_out(subject, [*worst], known, positions)
    elif missing := len(worst) - len(shown):
        sentences.append(Message("Rivers that are not on the map: {count:,}.", count=missing))
    sentences.append(Message("The coast is from Natural Earth."))
    draw = partial(_draw, view, rivers, mouths, marks, size, subject.badges)
    inches = inches or (PAGE_WIDTH, (view.size[1] + _KEY_HEIGHT) / 72)
    key = [subject.badges[status] for status, count in subject.tally(shown).items() if count]
    title = Message("Map of the rivers")
    return Map(title, Message.sentences(sentences), draw, size=inches, key=key)


def _badness(badges: Mapping[str, Badge], advice: Advice) -> tuple[bool, int]:
    """A key that sorts the best status first, then the unassessed, then the other statuses."""
    badge = badges[advice.status]
    return badge.ranked and badge.rank > 0, badge.rank


def _left_out(
    subject: ReportSubject,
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
    view: MapView,
    rivers: Sequence[_MappedRiver],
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
    axes: Axes, rivers: Sequence[_MappedRiver], marks: Points, size: float, space: FreeSpace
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


def _scale_bar(axes: Axes, view: MapView, space: FreeSpace) -> None:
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
