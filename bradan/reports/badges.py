"""How statuses look. Each has its own word and shape, so that none relies on colour."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

from bradan.core.domain.gives import Status
from bradan.reports.wording import printable


class Badge(NamedTuple):
    """A status as it is shown: ``symbol`` in text, and ``marker`` and ``hatch`` on charts."""

    rank: int
    ranked: bool
    label: str
    symbol: str
    marker: str
    hatch: str
    colour: str
    tint: str


_BEST = ("●", "o", "", "#1b7352", "#e3f2ea")
_WORST = ("■", "s", "", "#a8322d", "#f9e7e5")
_BETWEEN = (
    ("◆", "D", "////", "#96600a", "#fcf0d9"),
    ("▲", "^", "....", "#5d4a99", "#ece8f7"),
    ("▼", "v", "\\\\\\\\", "#1f6699", "#e2eef7"),
)
_UNRANKED = ("✚", "P", "----", "#5b6570", "#ebedef")


def badges(statuses: Sequence[Status], labels: Mapping[str, str]) -> dict[str, Badge]:
    """A badge for each status, which a run lists from best to worst."""
    ranked = [status for status in statuses if status.ranked]
    between = (look for _, look in zip(ranked[1:-1], cycle(_BETWEEN)))
    looks = dict(zip(reversed(ranked), reversed([_BEST, *between, _WORST]), strict=False))
    return {
        status.name: Badge(
            rank,
            status.ranked,
            printable(labels.get(status.name, status.name)),
            *looks.get(status, _UNRANKED),
        )
        for rank, status in enumerate(statuses)
    }
