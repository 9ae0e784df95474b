"""What the report's charts share: their colours, sizes, kinds and scales.

Matplotlib takes half a second to import, and a sheet or a workbook has no need of it. So a module
that makes a chart imports Matplotlib only within the function that draws it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

from bradan.core.draws.rounding import round_step
from bradan.core.model.content import Chart
from bradan.reports.badges import Badge
from bradan.words.messages import Message

INK, GREY, RULE = "#1d262d", "#59646e", "#dfe3e6"
BLUE, OCHRE, RED = "#17618a", "#c47a10", "#a8322d"

LONGEST_STAMP = 60
PAGE_WIDTH = 6.5
"""In inches, as are the sizes of charts."""


@dataclass(frozen=True, kw_only=True)
class Overview(Chart):
    """A chart that is best seen whole. A phone shrinks it, and so repeats its key as text."""

    key: Sequence[Badge]


class Map(Overview):
    """The report's map."""


def module_of(chart: Chart) -> str:
    """The module that has the function which draws a chart."""
    return getattr(getattr(chart.draw, "func", chart.draw), "__module__", None) or "a plugin"


class Link(NamedTuple):
    """A rectangle of a chart, by its corners in data units, that leads to a place's sheet."""

    place: str
    hint: str
    corners: tuple[tuple[float, float], tuple[float, float]]


class Drawing(NamedTuple):
    """A chart as SVG. The corners of its links are in points from the top left."""

    svg: Element
    links: Sequence[Link]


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
