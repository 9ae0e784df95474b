"""The ticks on a chart's scales: where they fall, and how their numbers are written."""

import math

from bradan.core.draws.rounding import round_step
from bradan.words.messages import Message

ROUND_STEPS = [1, 2, 5, 10]


def round_numbers(low: float, high: float) -> list[float]:
    """The multiples within a range of the least round step that divides it into six or fewer.

    The step is a whole number, unless that would leave fewer than two ticks.
    """
    has_whole = math.floor(high) > math.ceil(low)
    step = round_step(max((high - low) / 6, has_whole))
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def amount(value: float, top: float) -> Message:
    """A number on a scale that reaches ``top``: 1,200, or 250k, or 1.5m."""
    if not value or abs(top) < 1e5:
        return Message("{number:,.6g}", number=round(value, 12) + 0)
    if abs(top) < 1e6:
        return Message("{thousands:,.6g}k", thousands=value / 1e3)
    if abs(top) < 1e9:
        return Message("{millions:,.6g}m", millions=value / 1e6)
    return Message("{billions:,.6g}bn", billions=value / 1e9)


def percent(share: float) -> Message:
    """A share as a percentage, with no more decimals than it needs."""
    is_whole = round(100 * share, 6) % 1 == 0
    return Message("{share:.0%}" if is_whole else "{share:.1%}", share=share)


def whole(value: float) -> str:
    """A year."""
    return f"{value:.0f}"
