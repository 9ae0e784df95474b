"""Small plots that are only lines and their key, as data.

A national report has hundreds. Matplotlib's axes take some 10 ms for each, so a report sets these
out as `Strokes` and `Words` and saves those. In a notebook they are drawn on ordinary axes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import nan
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from bradan.reports.charts import GREY, LONGEST_STAMP, RED, RULE, round_numbers
from bradan.reports.wording import clipped
from bradan.words.language import Language
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (3.3, 2.05)
FONT_SIZE = 7.5
DASH, GAP = 3.7, 1.6

_LEFT = 32.0
_LETTER_WIDTH = 0.58 * FONT_SIZE

Point: TypeAlias = tuple[float, float]


class Strokes(NamedTuple):
    """Lines in one style, each a run of points, or else a mark at every point.

    ``width`` is that of the line or the mark, in points. Those with a ``name`` are in the key.
    """

    runs: Sequence[Sequence[Point]]
    colour: str
    width: float = 1
    style: Literal["solid", "dashed", "dots", "diamonds"] = "solid"
    name: str = ""


class Words(NamedTuple):
    """A line of text. ``at`` is on its baseline, at its start, middle or end."""

    text: str
    at: Point
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = GREY
    size: float = FONT_SIZE


class PlotScale(NamedTuple):
    """An axis: its ends, how a tick is labelled, and its ticks if they are not round numbers."""

    low: float
    high: float
    label: Callable[[float], str]
    title: str = ""
    fixed: Sequence[float] = ()

    @property
    def ticks(self) -> Sequence[float]:
        """The values that are labelled."""
        return self.fixed or round_numbers(self.low, self.high)


@dataclass(frozen=True)
class LinePlot:
    """What a `Chart` of lines draws. ``size`` is the chart's own, in inches."""

    lines: Sequence[Strokes]
    across: PlotScale
    up: PlotScale
    size: tuple[float, float] = SIZE

    @property
    def points(self) -> Point:
        """The width and height in points."""
        return 72 * self.size[0], 72 * self.size[1]

    def __call__(self, axes: Axes) -> None:
        """Draw on Matplotlib axes."""
        styles: dict[str, Any] = {"solid": "-", "dashed": "--", "dots": "o", "diamonds": "D"}
        for runs, colour, width, style, name in self.lines:
            x, y = zip(*[point for run in runs for point in ((nan, nan), *run)][1:], strict=True)
            axes.plot(x, y, styles[style], color=colour, lw=width, ms=width, label=name or None)
        for axis, scale in ((axes.xaxis, self.across), (axes.yaxis, self.up)):
            axis.set_ticks(scale.ticks, [*map(scale.label, scale.ticks)])
            axis.set_label_text(scale.title)
        axes.set(xlim=self.across[:2], ylim=self.up[:2])
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    def set_out(self, language: Language, stamp: str) -> Iterator[Strokes | Words]:
        """All that is to be drawn, in order, in points from the top left corner."""

        def say(text: str) -> str:
            return language.text(text) if isinstance(text, Message) else text

        width, height = self.points
        top, right, foot = 27.0 if stamp else 18.0, width - 8, height - 25
        wide = (right - _LEFT) / (self.across.high - self.across.low)
        tall = (top - foot) / (self.up.high - self.up.low)
        left, bottom = _LEFT - wide * self.across.low, foot - tall * self.up.low
        across = {left + wide * tick: self.across.label(tick) for tick in self.across.ticks}
        up = {bottom + tall * tick: self.up.label(tick) for tick in self.up.ticks}
        yield Strokes([[(_LEFT, y), (right, y)] for y in up], RULE, 0.6)
        marks = [[(x, foot), (x, foot + 2.5)] for x in across]
        yield Strokes([[(_LEFT, foot), (right, foot)], *marks], GREY, 0.6)
        for line in self.lines:
            runs = [[(left + wide * x, bottom + tall * y) for x, y in run] for run in line.runs]
            yield line._replace(runs=runs)
        yield from (Words(say(text), (x, foot + 11), "middle") for x, text in across.items())
        yield from (Words(say(text), (_LEFT - 3, y + 2.5), "end") for y, text in up.items())
        yield Words(say(self.across.title), ((_LEFT + right) / 2, height - 3), "middle")
        named = [(say(line.name), line) for line in self.lines if line.name]
        yield from _key(named, top - 9, width)
        if stamp:
            yield Words(clipped(stamp, LONGEST_STAMP), (right, 7), "end", RED, 6.5)


def _key(
    entries: Sequence[tuple[str, Strokes]], y: float, width: float
) -> Iterator[Strokes | Words]:
    """A sample of each line with its name, in smaller type if the names are long."""
    letters = sum(len(name) for name, _ in entries) or 1
    shrink = min(1, (width - 19 * len(entries)) / (letters * _LETTER_WIDTH))
    x = 2.0
    for name, line in entries:
        is_mark = line.style in ("dots", "diamonds")
        yield line._replace(runs=[[(x + 5, y)] if is_mark else [(x, y), (x + 9, y)]])
        yield Words(name, (x + 11.5, y + 2.5), size=round(FONT_SIZE * shrink, 1))
        x += 19 + len(name) * _LETTER_WIDTH * shrink
