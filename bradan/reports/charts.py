"""The colours, sizes and kinds of a report's charts.

Matplotlib takes half a second to import, and another process may do the drawing. So a module that
makes a chart imports Matplotlib only within the function that draws it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

from bradan.core.model.content import Chart
from bradan.reports.badges import Badge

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
