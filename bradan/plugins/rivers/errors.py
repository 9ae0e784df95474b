"""The error of an estimate that was made elsewhere, in the forms that agencies publish."""

import math
from statistics import NormalDist

import numpy as np

from bradan import Array, Draws, Row, Stream


def with_error(figure: float, row: Row, stream: Stream, unit: str = "fish") -> Draws:
    """Draws of a figure, from the ``low``, ``high``, ``level`` and ``cv`` of its row.

    With no level, the figure is exact or the mode of triangular(low, figure, high). Otherwise it
    is the median, and with z a normal score:

        CV:        figure x exp(z x sqrt(log(1 + cv²)))
        interval:  figure x (high / figure)^(z / q) above it, and likewise towards low below it

    where q is the score of the interval's upper end, such as 1.645 at a level of 0.9.
    """
    if row.cv:
        spread = math.sqrt(math.log1p(row.cv**2))
        return stream.normal().monotone(lambda score: figure * np.exp(spread * score), unit=unit)
    low = figure if row.low is None else row.low
    high = figure if row.high is None else row.high
    if row.level in (None, 1) or low == high:
        return stream.triangular(low, figure, high, unit)
    reach = NormalDist().inv_cdf((1 + row.level) / 2)

    def value(score: Array) -> Array:
        steps = np.abs(score) / reach
        return np.where(score < 0, _towards(figure, low, steps), _towards(figure, high, steps))

    return stream.normal().monotone(value, unit=unit)


def _towards(median: float, end: float, steps: Array) -> Array:
    """One half of a lognormal, or of a normal cut off at zero where zero rules out the logs."""
    if median and end:
        return np.asarray(median * (end / median) ** steps)
    return np.asarray(np.maximum(median + (end - median) * steps, 0))
