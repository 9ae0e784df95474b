"""Finding room on a map, so that no mark or name hides another. Lengths are in points."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from bradan.reports.maps.coast import Points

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
