"""Saves the charts of a report as SVG or PNG, quickly enough for hundreds of rivers."""

import io
import re
from collections.abc import Callable
from typing import Any, TypeVar, cast

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bradan.core.domain.content import Chart
from bradan.core.progress import Progress
from bradan.reports.document import Document
from bradan.reports.drawing import (
    GREY,
    RULE,
    STAMP,
    Label,
    SmallChart,
    as_png,
    blaming,
    draw_on,
    house_style,
)
from bradan.reports.wording import clipped, printable

T = TypeVar("T")

_NO_METADATA: Any = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# Matplotlib escapes "<" in text but not quotation marks, so each pattern starts at a tag.
_TIDYING = [
    (re.compile(pattern, re.DOTALL), replacement)
    for pattern, replacement in (
        (r'<g id="[\w.]+_\d+"', "<g"),
        (r"<defs>\s*<style.*?</defs>", ""),
        (r'(<(?:text|tspan) [^>]*?)font-family: [^;"]*sans-serif(?:; )?', r"\1"),
        (r'(<text [^>]*?) transform="rotate\(-?0 [^"]*"', r"\1"),
        (r">\s*\n\s*<", "><"),
    )
]
_SHORT_STAMP = 60
_DECIMALS = re.compile(r"(?<=\.\d\d)\d+|\n")


class Easel:
    """Saves the charts of one report. Use it inside `house_style`."""

    def __init__(self, stamp: str) -> None:
        self._stamp = clipped(stamp, _SHORT_STAMP)
        self._shared: dict[tuple[float, float], tuple[Figure, Axes]] = {}
        self._saved = 0

    def svg(self, chart: Chart) -> str:
        """An ``<svg>`` element whose text takes the font of the page that it is put in."""
        self._saved += 1
        # Ids are made from the salt, and must differ between the charts of one page.
        matplotlib.rcParams["svg.hashsalt"] = str(self._saved)
        figure, text = self._figure(chart), io.StringIO()
        with blaming(chart):
            if isinstance(chart, SmallChart):
                # Drawn directly, since savefig's preparations take as long as the drawing.
                renderer = cast("Any", RendererSVG)(*figure.bbox.size, text, metadata=_NO_METADATA)
                figure.draw(renderer)
                renderer.finalize()
            else:
                figure.savefig(text, format="svg", metadata=_NO_METADATA, transparent=True)
        return _tidy(text.getvalue())

    def png(self, chart: Chart) -> bytes:
        """The chart as a PNG image."""
        figure = self._figure(chart)
        with blaming(chart):
            return as_png(figure)

    def _figure(self, chart: Chart) -> Figure:
        if not isinstance(chart, SmallChart):
            figure = Figure(figsize=chart.size, layout="constrained")
            draw_on(chart, figure.add_subplot())
            if self._stamp:
                figure.suptitle(self._stamp, x=0.99, ha="right", **STAMP)
            return figure
        if chart.size not in self._shared:
            self._shared[chart.size] = self._small_figure(chart.size)
        figure, axes = self._shared[chart.size]
        for artist in (*axes.lines, *axes.texts):
            artist.remove()
        chart.draw(axes)
        return figure

    def _small_figure(self, size: tuple[float, float]) -> tuple[Figure, Axes]:
        figure = Figure(figsize=size, dpi=72, frameon=False)
        axes = figure.add_axes((0.135, 0.17, 0.84, 0.66 if self._stamp else 0.72))
        axes.set_axis_off()
        axes.set_title("", y=1)  # a fixed height spares a search for the best one
        axes.add_artist(_Scales(axes))
        if self._stamp:
            figure.add_artist(Label(0.975, 0.95, self._stamp, ha="right", **STAMP))
        return figure, axes


def save_all(
    document: Document, save: Callable[[Easel, Chart], T], progress: Progress
) -> dict[str, T]:
    """Every chart of a report by name, saved by `Easel.svg` or `Easel.png`."""
    with house_style():
        easel = Easel(document.stamp)
        charts = progress(document.charts, "Drawing charts")
        return {placed.name: save(easel, placed.chart) for placed in charts}


class _Scales(Artist):
    """Grid lines and tick labels alone. Matplotlib's full axes take most of a chart's time."""

    zorder = 0

    def __init__(self, axes: Axes) -> None:
        super().__init__()
        self._on = axes
        self._line = Line2D([], [], linewidth=0.6, transform=axes.transAxes, figure=axes.figure)
        self._text = Label(color=GREY, size=7.5, transform=axes.transAxes, figure=axes.figure)

    def draw(self, renderer: RendererBase) -> None:
        across, up = self._ticks(self._on.xaxis), self._ticks(self._on.yaxis)
        self._rule(renderer, RULE, [((0, y), (1, y)) for y, _ in up])
        self._rule(renderer, GREY, [((0, 0), (1, 0)), *(((x, 0), (x, -0.025)) for x, _ in across)])
        for x, label in [*across, (0.5, None)]:
            self._write(renderer, label or self._on.get_xlabel(), x, -0.1 if label else -0.21)
        for y, label in up:
            self._write(renderer, label, -0.015, y - 0.022, "right")

    @staticmethod
    def _ticks(axis: Axis) -> list[tuple[float, str]]:
        low, high = axis.get_view_interval()
        values = [value for value in axis.get_majorticklocs() if low <= value <= high]
        labels = axis.get_major_formatter().format_ticks(values)
        return [((v - low) / (high - low), text) for v, text in zip(values, labels, strict=True)]

    def _rule(self, renderer: RendererBase, colour: str, strokes: list[Any]) -> None:
        gap = (float("nan"), float("nan"))
        self._line.set_data(*zip(*(p for stroke in strokes for p in (*stroke, gap)), strict=True))
        self._line.set_color(colour)
        self._line.draw(renderer)

    def _write(
        self, renderer: RendererBase, label: str, x: float, y: float, align: Any = "center"
    ) -> None:
        self._text.set_text(label)
        self._text.set_position((x, y))
        self._text.set_horizontalalignment(align)
        self._text.draw(renderer)


def _tidy(svg: str) -> str:
    """Drop the prologue, the ids that repeat, the named font, and all that draws nothing."""
    svg = svg[svg.index("<svg") :]
    for pattern, replacement in _TIDYING:
        svg = pattern.sub(replacement, svg)
    return printable(re.sub(r'<path d="[^"]*"', lambda path: _DECIMALS.sub("", path[0]), svg))
