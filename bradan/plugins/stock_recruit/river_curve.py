"""One river's curve, and the working that reports draw it from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from bradan import Array, Caveat, Details, Message
from bradan.plugins.stock_recruit.curves import Curve, Values
from bradan.plugins.stock_recruit.derived import PERCENTILES, percentiles
from bradan.plugins.stock_recruit.reference import ReferencePoints
from bradan.plugins.stock_recruit.series import Series, Stage, Trend, trend

TRANSPORTED = Message("transported")

_GRID = 41
_DRAWS_SHOWN = 2048


@dataclass(frozen=True)
class RiverCurve:
    """A curve, the scatter about it, and where it comes from. It is per m² unless ``in_fish``."""

    curve: Curve
    sigma: Values | None
    stage: Stage
    basis: str
    caveats: tuple[Caveat, ...] = ()
    in_fish: bool = False

    def band(self, spawners: Array) -> Array:
        """The 10th, 50th and 90th percentiles of the curve at these spawners."""
        alpha, beta = (np.atleast_1d(v)[:_DRAWS_SHOWN] for v in (self.curve.alpha, self.curve.beta))
        recruits = type(self.curve)(alpha, beta).recruits(spawners[:, np.newaxis])
        return np.quantile(recruits, PERCENTILES, axis=1)

    def trend(self, series: Series) -> Trend | None:
        """The trend in the residuals about the median curve."""
        return trend(series, self.band(series.spawners)[1])

    def working(self, points: ReferencePoints, series: Series | None) -> Details:
        """The reference points and, for a river with data, the curve through them."""
        stage = {"stage": "fish" if self.in_fish else self.stage}
        details = {"reference_points": [row | stage for row in _rows(points)]}
        if series:
            grid = np.linspace(0, 1.1 * series.spawners.max(), _GRID)
            details["sr_broods"] = [pair._asdict() | stage for pair in series.pairs]
            details["sr_curve"] = [
                {"spawners": spawners, **percentiles("", band)}
                for spawners, band in zip(grid, self.band(grid).T, strict=True)
            ]
        return details


def _rows(points: ReferencePoints) -> Iterator[dict[str, Any]]:
    for name, point in points.items():
        row = {"name": name, "meaning": point.meaning, "missing": point.missing}
        values: dict[str, Any] = dict.fromkeys(("p10", "p50", "p90"))
        if point.missing < 1:
            values = percentiles("", np.nanquantile(point.draws, PERCENTILES))
        yield row | values | {"reason": point.reason if point.missing else None}
