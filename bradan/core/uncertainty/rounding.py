"""Rounding down, so that a figure just under a threshold never appears to meet it."""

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
