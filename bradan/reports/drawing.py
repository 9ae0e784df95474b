"""Puts charts on Matplotlib figures, in the report's style."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import (
    AutoLocator,
    LogFormatterSciNotation,
    MaxNLocator,
    NullFormatter,
    ScalarFormatter,
)

from bradan.core.domain.content import Chart
from bradan.core.errors import BradanError, PluginError

INK, GREY, RULE = "#1d262d", "#59646e", "#dfe3e6"
BLUE, OCHRE, RED = "#17618a", "#c47a10", "#a8322d"

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,  # a river's name may hold dollar signs
    "axes.prop_cycle": cycler(color=[BLUE, OCHRE, "#1b7352", RED, "#5d4a99", GREY, "#4aa5c4"]),
    "axes.edgecolor": GREY,
    "axes.labelcolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlesize": 8.5,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "hatch.linewidth": 0.4,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "ytick.left": False,
    "legend.frameon": False,
    "svg.fonttype": "none",
}
STAMP: dict[str, Any] = {"color": RED, "fontsize": 6.5, "fontweight": "bold"}
_SCALES = ((1e9, 1e9, "bn"), (1e6, 1e6, "m"), (1e5, 1e3, "k"), (0, 1, ""))
_DPI = 170


@dataclass(frozen=True)
class SmallChart(Chart):
    """A chart that adds only lines and text to its axes, and sets their limits and ticks.

    Such charts can share one figure, which is several times quicker than making one for each.
    """


class Label(Text):
    """One upright line of text on its baseline. SVG can align that without measuring it."""

    def draw(self, renderer: RendererBase) -> None:
        if not isinstance(renderer, RendererSVG):
            super().draw(renderer)
            return
        svg = cast("RendererBase", renderer)
        x, y = self.get_transform().transform(self.get_unitless_position())
        pen, font = svg.new_gc(), self.get_fontproperties()
        pen.set_foreground(self.get_color())
        down = svg.get_canvas_width_height()[1] - y
        svg.draw_text(pen, x, down, self.get_text(), font, 0, mtext=self)


class NotebookFigure(Figure):
    """A figure that shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        with house_style():
            return as_png(self)


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in the report's style, whatever the user's own Matplotlib settings."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def figure_of(chart: Chart, title: str, stamp: str, axes: Axes | None = None) -> Figure:
    """A chart with its title, on a figure of its own unless axes are given."""
    is_small = isinstance(chart, SmallChart)
    with house_style():
        if axes is None:
            size = (1.4 * chart.size[0], 1.4 * chart.size[1]) if is_small else chart.size
            axes = NotebookFigure(figsize=size, layout="constrained").add_subplot()
        draw_on(chart, axes)
        pad = 26 if is_small else 8  # a small chart has its key above it
        axes.set_title(title, loc="left", pad=pad, fontweight="bold")
        axes.set_title(stamp, loc="right", pad=pad, **STAMP)
    return cast("Figure", axes.get_figure(root=True))


def draw_on(chart: Chart, axes: Axes) -> None:
    """Draw a chart, and give its scales plain numbers."""
    before = set(axes.figure.axes) - {axes}
    with blaming(chart):
        chart.draw(axes)
    for each in {*axes.figure.axes, *axes.child_axes} - before:
        _use_plain_numbers(each.xaxis)
        _use_plain_numbers(each.yaxis)


def numbers_to(top: float) -> Callable[[float, float], str]:
    """Tick labels for a scale that reaches this high: 1,200, or 250k, or 1.5m."""
    size, suffix = next((size, suffix) for least, size, suffix in _SCALES if abs(top) >= least)
    return lambda value, _: f"{round(value / size, 12):,.6g}{suffix}" if value else "0"


def _number(value: float, position: float) -> str:
    return numbers_to(value)(value, position)


def _use_plain_numbers(axis: Axis) -> None:
    """Replace powers of ten, which need mathematical text, and keep years whole."""
    formatter, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
    if isinstance(formatter, LogFormatterSciNotation):
        axis.set_major_formatter(_number)
        axis.set_minor_formatter(_number if high < 10 * low else NullFormatter())
    elif type(formatter) is ScalarFormatter:
        are_years = low > 1800 and high < 2200
        axis.set_major_formatter("{x:.0f}" if are_years else numbers_to(max(-low, high)))
        if are_years and type(axis.get_major_locator()) is AutoLocator:
            axis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True))


def as_png(figure: Figure) -> bytes:
    """A figure as a PNG image, fine enough to print."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DPI, metadata={"Software": None})
    return image.getvalue()


@contextmanager
def blaming(chart: Chart) -> Iterator[None]:
    """Name the chart, and the module that it came from, in any failure."""
    try:
        yield
    except BradanError:
        raise
    except Exception as error:
        source = getattr(getattr(chart.draw, "func", chart.draw), "__module__", "a plugin")
        raise PluginError(
            f'The chart "{chart.title}" of {source} could not be drawn: '
            f"{type(error).__name__}: {error}"
        ) from error
