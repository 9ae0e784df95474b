"""The land around the North Atlantic, and a view of it that fits some rivers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Points: TypeAlias = NDArray[np.float64]
"""A row for each point: longitude and latitude in degrees, or else x and y."""

FILE = Path(__file__).with_name("coast.npz")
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


def clipped(ring: Points, box: Points) -> Points:
    """An outline with what lies outside a box pressed flat on its sides, which fills the same."""
    pressed = np.clip(ring, box[0], box[1])
    sides = np.hstack([pressed == box[0], pressed == box[1]])
    is_needed = (sides != np.roll(sides, 1, axis=0)) | (sides != np.roll(sides, -1, axis=0))
    kept: Points = pressed[is_needed.any(axis=1) | ~sides.any(axis=1)]
    return kept


@dataclass(frozen=True)
class View:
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
                ring = clipped(ring, np.array([(-20, -20), self.size + 20]))
            ring = ring[np.diff(ring, axis=0, prepend=np.nan).any(axis=1)]
            if len(ring) > 2:
                yield ring


@cache
def _outlines() -> tuple[Points, NDArray[np.int64]]:
    """Every point of the coast, and where each outline starts among them."""
    with np.load(FILE) as file:
        sizes = file["sizes"]
        return np.cumsum(file["moves"].T, axis=0) / STEPS_PER_DEGREE, np.cumsum(sizes) - sizes
