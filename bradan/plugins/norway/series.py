"""A river's yearly records, made ready for the estimate of its spawners.

`Series` holds the records as arrays. From them follow the share of the run that was caught and the
mean weight of counted fish. `Branches` then says which calculation each size class gets.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Self

import numpy as np
from numpy.typing import NDArray

from bradan import Array, Message, Row
from bradan.plugins.norway.tables import HEADERS, POINTS, SIZES

MEAN_YEARS = 4
"""The status rests on the mean of so many years."""


def years_to(year: int) -> range:
    """The four years that end with this one."""
    return range(year - MEAN_YEARS + 1, year + 1)


@dataclass(frozen=True, eq=False)
class Series:
    """One river's records, oldest first. NaN is a missing value.

    The axes are the year, then the size class, then the three points of a triangle.

    Attributes:
        killed: K, fish killed in the river. ``killed_kg`` is their weight, KW.
        released: R, fish caught and released. ``released_kg`` is their weight, RW.
        counted: C, spawners counted.
        female_share: H, the share of the fish that are female.
        broodstock: B, females taken for a hatchery.
        exploitation: E, the triangle of the share of the run that was killed.
        catch_share: F, the triangle of the share that was caught, whether killed or released.
        seen: P, the triangle of the share of the spawners that the count saw.
        farmed_percent: O, farmed escapees in the catch. Like the totals, it has no size class.
    """

    years: Array
    killed_total: Array
    released_total: Array
    counted_total: Array
    farmed_percent: Array
    killed: Array
    killed_kg: Array
    released: Array
    released_kg: Array
    counted: Array
    female_share: Array
    broodstock: Array
    exploitation: Array
    catch_share: Array
    seen: Array

    @classmethod
    def of(cls, rows: Sequence[Row]) -> Self:
        """Build the arrays from one river's rows of ``vrl_years``, given in order of year."""

        def read(columns: list[str], *shape: int) -> Array:
            values = list(map(attrgetter(*columns), rows))
            return np.array(values, dtype=float).reshape(len(rows), *shape)

        totals = ("killed_total", "released_total", "counted_total", "farmed_percent")
        by_size = ("killed", "killed_kg", "released", "released_kg", "counted")
        return cls(
            years=read(["year"]),
            **{name: read([name]) for name in totals},
            **{
                name: read([f"{name}_{size}" for size in SIZES], 3)
                for name in (*by_size, "female_share", "broodstock")
            },
            **{
                name: read([f"{name}_{size}_{point}" for size in SIZES for point in POINTS], 3, 3)
                for name in ("exploitation", "catch_share", "seen")
            },
        )


def is_empty(series: Series) -> NDArray[np.bool_]:
    """For each year, whether it has no fish killed, none released, and no count."""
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


ENOUGH_FISH = 5
POOLED_YEARS = 5


def mean_weights(years: Array, kg: Array, fish: Array) -> Array:
    """w, the mean weight in kg of one size class in each year, from the river's own catch.

    With W = KW + RW and n = K + R, it is W/n. A year is thin if W = 0 or n < 5. It then takes
    ΣW/Σn over the five nearest years with W > 0, earlier or later, with ties to the earlier; or
    over all years, if fewer than five have W > 0. It is NaN if the whole series has under five
    fish, or no weights.
    """
    if fish.sum() < ENOUGH_FISH or not kg.any():
        return np.full(years.size, np.nan)
    weighed = np.flatnonzero(kg > 0)
    if weighed.size < POOLED_YEARS:
        pools = np.tile(np.arange(years.size), (years.size, 1))
    else:
        distance = np.abs(years[:, np.newaxis] - years[weighed])
        pools = weighed[np.argsort(distance, kind="stable")[:, :POOLED_YEARS]]
    thin = (kg == 0) | (fish < ENOUGH_FISH)
    return np.where(thin, _ratio(kg[pools].sum(1), fish[pools].sum(1)), _ratio(kg, fish))


def river_weights(series: Series) -> Array:
    """`mean_weights` by year and size class. Fish whose number or weight is blank are left out."""
    unweighed = np.isnan(series.killed + series.killed_kg)
    kg = np.where(unweighed, 0, series.killed_kg) + np.nan_to_num(series.released_kg)
    fish = np.where(unweighed, 0, series.killed) + np.nan_to_num(series.released)
    return np.column_stack([mean_weights(series.years, kg[:, i], fish[:, i]) for i in range(3)])


def regional_weights(rivers: Sequence[Series]) -> dict[int, Array]:
    """The weight in kg of each size class by year, for rivers with too few fish of their own.

    It is ΣW/Σn over the region's rivers. If an input to those sums is missing, or they hold no
    fish, it is the mean of the region's other annual values.
    """
    years, index = np.unique(np.concatenate([s.years for s in rivers]), return_inverse=True)
    kg, fish = np.zeros((2, years.size, 3))
    np.add.at(kg, index, np.concatenate([s.killed_kg + s.released_kg for s in rivers]))
    np.add.at(fish, index, np.concatenate([s.killed + s.released for s in rivers]))
    annual = _ratio(kg, fish)
    usual = _ratio(np.nansum(annual, axis=0), np.isfinite(annual).sum(axis=0, dtype=float))
    return dict(zip(map(int, years), np.where(np.isnan(annual), usual, annual), strict=True))


def _ratio(kg: Array, fish: Array) -> Array:
    """Weight over number, or NaN unless both are above zero."""
    known = (kg > 0) & (fish > 0)
    ratio: Array = np.divide(kg, fish, out=np.full(kg.shape, np.nan), where=known)
    return ratio


_TRIANGLES = ("exploitation", "catch_share", "seen")


class Branches:
    """Which calculation each size class gets in each year. Arrays are by year and size class.

    A class with a count above zero takes the count branch. Any other takes the catch branch, if
    it has a weighed catch and a share caught that is neither void nor zero. A share killed of
    exactly 1 is not used: it could only give a biomass of nothing, whatever the catch.

    Args:
        series: The river's records.
        weight_kg: The mean weight of a counted fish.
    """

    def __init__(self, series: Series, weight_kg: Array) -> None:
        self.series, self.weight_kg = series, weight_kg
        self.killed, self.killed_kg = np.nan_to_num(series.killed), np.nan_to_num(series.killed_kg)
        self.released_kg = np.nan_to_num(series.released_kg)
        self.broodstock = np.nan_to_num(series.broodstock)
        self.catch_share = catch_shares(series)

        self.all_killed = (series.exploitation[..., 0] == 1) & np.isnan(series.catch_share[..., 0])
        has_rate = ~is_void(self.catch_share) & (self.catch_share[..., 2] > 0) & ~self.all_killed
        has_weight = self.killed_kg + self.released_kg > 0
        was_caught = has_weight | (self.killed > 0) | (series.released > 0)
        self.by_count = series.counted > 0
        self.by_catch = ~self.by_count & has_rate & has_weight
        self.left_out = was_caught & ~self.by_count & ~self.by_catch

    def faults(self) -> dict[int, list[Message]]:
        """The faults of each faulty row, by the row's index. Such a row gets no estimate."""
        faults: dict[int, list[Message]] = {}
        for index, fault in dict.fromkeys([*self._void_triangles(), *self._missing_values()]):
            faults.setdefault(index, []).append(fault)
        return faults

    def _void_triangles(self) -> Iterator[tuple[int, Message]]:
        """A row's index and a message for each triangle that is incomplete or out of order."""
        series = self.series
        for name in _TRIANGLES:
            points = getattr(series, name)
            for index, size in np.argwhere(is_void(points) & ~np.isnan(points).all(axis=-1)):
                columns = [HEADERS[f"{name}_{SIZES[size]}_{point}"] for point in POINTS]
                values = ["NA" if np.isnan(value) else value for value in points[index, size]]
                yield (
                    index,
                    Message(
                        "{columns} must all be given, from least to greatest, but are {values:g}.",
                        columns=columns,
                        values=values,
                    ),
                )

    def _missing_values(self) -> Iterator[tuple[int, Message]]:
        """A row's index and a message for each blank that the calculation needs a value for.

        A blank catch or count is no fault where the other classes add up to the row's total.
        """
        series = self.series
        hidden = (series.killed_total != self.killed.sum(axis=1))[:, np.newaxis]
        uncounted = series.counted_total > np.nansum(series.counted, axis=1) + 0.5
        used = self.by_count | self.by_catch
        unknown = {
            "killed_{}": ~self.by_count & np.isnan(series.killed) & (hidden | (self.killed_kg > 0)),
            "killed_kg_{}": ~self.by_count & np.isnan(series.killed_kg) & (self.killed > 0),
            "counted_{}": np.isnan(series.counted) & uncounted[:, np.newaxis],
            "female_share_{}": used & np.isnan(series.female_share),
            "seen_{}_mode": self.by_count & ~(series.seen[..., 1] > 0),
            "farmed_percent": self.by_catch
            & (self.killed > 0)
            & np.isnan(series.farmed_percent)[:, np.newaxis],
        }
        for name, cells in unknown.items():
            for index, size in np.argwhere(cells):
                column = HEADERS[name.format(SIZES[size])]
                yield index, Message("A value is needed under {column}.", column=column)
        for index in np.flatnonzero(
            (self.by_count & np.isnan(self.weight_kg)).any(axis=1)
        ).tolist():
            yield (
                index,
                Message("No catch in the river or its region gives the counted fish a weight."),
            )

    def why_no_estimate(self, index: int) -> Message | None:
        """The reason that the row at this index gives no estimate, or None if it gives one."""
        # A run that was all killed left no spawners, which is known and must not be left out.
        if (self.by_count[index] | self.by_catch[index] | self.all_killed[index]).any():
            return None
        if is_empty(self.series)[index]:
            return Message("No salmon were caught or counted.")
        return Message("There is no count, and no weighed catch with a share of the run caught.")
