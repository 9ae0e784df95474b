"""A river's rows as arrays, with the symbols that the equations use."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Self

import numpy as np

from bradan import Array, Row

SIZES = ("small", "medium", "large")
"""Salmon under 3 kg, of 3 to 7 kg, and over 7 kg."""

POINTS = ("min", "mode", "max")
"""The three points of a triangular distribution."""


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
        """From one river's rows of ``vrl_years``, in order of year."""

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
