"""The share of the run that was caught, by which a catch is raised to a run."""

import numpy as np
from numpy.typing import NDArray

from bradan import Array
from bradan.plugins.norway.series import Series


def is_empty(series: Series) -> NDArray[np.bool_]:
    """The years with nothing to raise: no fish killed, none released, and no count."""
    no_catch = (series.killed_total == 0) & (np.nan_to_num(series.released_total) == 0)
    empty: NDArray[np.bool_] = no_catch & np.isnan(series.counted_total)
    return empty


def catch_shares(series: Series) -> Array:
    """F, the triangle of the share of the run caught, by year and size class.

    Where F is not supplied it follows, point by point, from the share killed, E::

        F = E (K + R) / K

    It is not capped at 1. It is NaN in an empty year, and where it would be derived from no
    killed fish. VRL's scripts also fill in E, but only to ask whether a year has any estimate.
    """
    killed = np.where(series.killed > 0, series.killed, np.nan)
    raising = (killed + np.nan_to_num(series.released)) / killed
    derived = series.exploitation * raising[..., np.newaxis]
    shares = np.where(np.isnan(series.catch_share), derived, series.catch_share)
    shares[is_empty(series)] = np.nan
    return shares


def is_void(triangles: Array) -> NDArray[np.bool_]:
    """Whether each triangle, along the last axis, lacks a point or has them out of order."""
    low, mode, high = np.moveaxis(triangles, -1, 0)
    void: NDArray[np.bool_] = ~((low <= mode) & (mode <= high))
    return void
