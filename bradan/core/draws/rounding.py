"""Rounding: down, so that a figure never appears to meet a threshold, and to round steps."""

import math
from typing import overload

NOISE = 1e-7
"""Arithmetic noise, in fish. A stock exactly at its limit must meet it."""


@overload
def round_down(value: float) -> int: ...
@overload
def round_down(value: float, decimals: int) -> float: ...
def round_down(value: float, decimals: int | None = None) -> float:
    """Round down to whole fish, or to some decimals, forgiving arithmetic noise.

    A chance of 0.749 must not be shown as 75%: ``round_down(0.749, 2)`` is 0.74.
    """
    if decimals is None:
        return math.floor(value + NOISE)
    steps: int = 10**decimals
    return math.floor(value * steps + NOISE) / steps


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is no less than a positive number."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= least)
