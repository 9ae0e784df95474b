"""How statuses look. Each has its own word and shape, so that none relies on colour.

Colours run from blue for the best status, through yellow, to dark red for the worst. Readers who
confuse red with green can tell these apart.
"""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from bradan.core.model.statuses import Status
from bradan.reports.wording import printable


class Badge(NamedTuple):
    """A status as it is shown.

    Attributes:
        symbol: Its shape in text, which is ``marker`` on a map and ``hatch`` on a bar.
        fill: Its colour on charts.
        colour: The same, darkened as far as text needs to be read.
        tint: The same, pale enough to stand behind text.
    """

    rank: int
    ranked: bool
    label: str
    symbol: str
    marker: str
    hatch: str
    fill: str
    colour: str
    tint: str


_BLUE, _SKY, _YELLOW, _ORANGE, _RED = "#1565a8", "#85c0e6", "#f5cb4f", "#dd7520", "#8f1d1d"
_RAMPS = (
    [_BLUE],
    [_BLUE, "#b5361c"],
    [_BLUE, _YELLOW, "#b5361c"],
    [_BLUE, _SKY, _YELLOW, "#b5361c"],
    [_BLUE, _SKY, _YELLOW, _ORANGE, _RED],
)
_BEST, _WORST = ("●", "o", ""), ("■", "s", "xxxx")
_BETWEEN = (
    ("◆", "D", "////"),
    ("▲", "^", "...."),
    ("▼", "v", "\\\\\\\\"),
    ("►", ">", "||||"),
    ("◄", "<", "++++"),
    ("★", "*", "oo"),
)
_UNRANKED = ((("✚", "P", "----"), "#d3d7db"), (("✕", "X", "OO"), "#3c444b"))
_LEAST_CONTRAST = 4.5
"""What the Web Content Accessibility Guidelines ask of text, at level AA."""


def badges(statuses: Sequence[Status], labels: Mapping[str, str]) -> dict[str, Badge]:
    """A badge for each status, which a run lists from best to worst."""
    count = sum(status.ranked for status in statuses)
    between = (shape for _, shape in zip(range(count - 2), cycle(_BETWEEN)))
    ranked, unranked = zip([_BEST, *between, _WORST], _ramp(count), strict=False), cycle(_UNRANKED)
    made = {}
    for rank, status in enumerate(statuses):
        shape, usual = next(ranked if status.ranked else unranked)
        fill = status.colour or usual
        label, tint = printable(labels.get(status.name, status.name)), mixed(fill, "#ffffff", 0.88)
        shades = (mixed(fill, "#000000", step / 20) for step in range(21))
        colour = next(shade for shade in shades if contrast(shade, tint) >= _LEAST_CONTRAST)
        made[status.name] = Badge(rank, status.ranked, label, *shape, fill, colour, tint)
    return made


def mixed(colour: str, other: str, share: float) -> str:
    """A colour with a share of another in it. All are written ``#rrggbb``."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(own + share * (added - own)) for own, added in pairs).hex()


def contrast(dark: str, light: str) -> float:
    """The contrast ratio of two colours, from 1 to 21, as those guidelines define it."""
    parts = np.array([[*bytes.fromhex(colour[1:])] for colour in (dark, light)]) / 255
    linear = np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
    low, high = linear @ (0.2126, 0.7152, 0.0722) + 0.05
    return float(high / low)


def _ramp(count: int) -> list[str]:
    if count <= len(_RAMPS):
        return _RAMPS[count - 1]
    stops = [*_RAMPS[-1], _RED]
    positions = (divmod(4 * rank / (count - 1), 1) for rank in range(count))
    return [mixed(stops[int(stop)], stops[int(stop) + 1], share) for stop, share in positions]
