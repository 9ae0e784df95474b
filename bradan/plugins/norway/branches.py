"""Which calculation each size class gets in each year, and what stands in its way."""

from collections.abc import Iterator

import numpy as np

from bradan import Array, Message
from bradan.plugins.norway.rates import catch_shares, is_empty, is_void
from bradan.plugins.norway.series import POINTS, SIZES, Series
from bradan.plugins.norway.tables import HEADERS

_TRIANGLES = ("exploitation", "catch_share", "seen")


class Branches:
    """A river's series, made ready to draw from. Arrays are by year and size class.

    A class with a count above zero takes the count branch. Any other takes the catch branch, if
    it has a weighed catch and a share caught that is neither void nor zero. A share killed of
    exactly 1 is not used: it could only give a biomass of nothing, whatever the catch.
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
        """What is wrong with each faulty row, by its index. Such a row has no estimate."""
        faults: dict[int, list[Message]] = {}
        for index, fault in dict.fromkeys([*self._void_triangles(), *self._missing_values()]):
            faults.setdefault(index, []).append(fault)
        return faults

    def _void_triangles(self) -> Iterator[tuple[int, Message]]:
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
        """Blanks that would otherwise count as no fish. A total can show that one hides none."""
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
        """Why a sound row gives no estimate, if none of its classes takes either branch."""
        # A run that was all killed left no spawners, which is known and must not be left out.
        if (self.by_count[index] | self.by_catch[index] | self.all_killed[index]).any():
            return None
        if is_empty(self.series)[index]:
            return Message("No salmon were caught or counted.")
        return Message("There is no count, and no weighed catch with a share of the run caught.")
