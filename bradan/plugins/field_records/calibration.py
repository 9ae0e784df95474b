"""How a timed fry count relates to the density that removal fishing finds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bradan import CannotEstimate, Message


class Calibration(NamedTuple):
    """Fry per 100 m² = ``slope`` x fry per five minutes, from ``sites`` fished both ways."""

    slope: float
    standard_error: float
    sites: int


def calibrate(pairs: Sequence[tuple[float, float]], fewest: int) -> Calibration:
    """The ratio estimator, slope = sum of densities / sum of indices, from (index, density).

    The line goes through the origin, as no fry means no catch, and the ratio suits a scatter
    that grows with the count. Its variance is s² / (n x mean index²), where s² is the variance
    of density - slope x index.

    Raises:
        CannotEstimate: Too few sites were fished both ways, or they had no fry.
    """
    if len(pairs) < fewest:
        raise CannotEstimate(
            Message(
                "too few sites were fished both ways: {sites} of the {fewest} that are needed",
                sites=len(pairs),
                fewest=fewest,
            )
        )
    index, density = np.array(pairs).T
    if not (index.any() and density.any()):
        raise CannotEstimate(Message("the sites that were fished both ways had no fry"))
    slope = density.sum() / index.sum()
    error = (density - slope * index).std(ddof=1) / (np.sqrt(index.size) * index.mean())
    return Calibration(float(slope), float(error), index.size)
