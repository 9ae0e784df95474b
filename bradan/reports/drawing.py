"""Puts charts on Matplotlib figures, in the report's style and language."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from bradan.core.model.content import Chart
from bradan.reports.axis_labels import word_ticks
from bradan.reports.charts import BLUE, GREY, INK, LONGEST_STAMP, OCHRE, RED, RULE, Link, module_of
from bradan.reports.wording import clipped
from bradan.system.errors import BradanError, PluginError
from bradan.words.language import Language
from bradan.words.messages import CURRENT

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "text.color": INK,
    "text.hinting": "no_hinting",  # hinted text is measured narrower than a browser draws it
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
DPI = 170


class Links(Artist):
    """Add this to axes to give a chart links. It draws nothing, and only HTML makes use of it."""

    def __init__(self, links: Sequence[Link]) -> None:
        super().__init__()
        self.links = links
        self.set_in_layout(False)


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


def figure_of(
    chart: Chart, title: str, stamp: str, axes: Axes | None = None, language: Language | None = None
) -> Figure:
    """A chart with its title, on a figure of its own unless axes are given."""
    with house_style():
        if axes is None:
            size = (max(chart.size[0], 4.6), max(chart.size[1], 2.9))
            axes = NotebookFigure(figsize=size, layout="constrained").add_subplot()
        draw_on(chart, axes, language or Language())
        axes.set_title(title, loc="left", pad=8, fontweight="bold")
        axes.set_title(stamp, loc="right", pad=8, **STAMP)
    return cast("Figure", axes.get_figure(root=True))


def laid_out(chart: Chart, stamp: str, language: Language) -> Figure:
    """A chart as a report shows it, on a figure whose pixels are points."""
    figure = Figure(figsize=chart.size, dpi=72, layout="constrained")
    draw_on(chart, figure.add_subplot(), language)
    if stamp:
        figure.suptitle(clipped(stamp, LONGEST_STAMP), x=0.99, ha="right", **STAMP)
    # Done once here: a figure that has a layout engine is drawn twice when it is saved.
    with blaming(chart):
        if engine := figure.get_layout_engine():
            engine.execute(figure)
    figure.set_layout_engine(None)
    return figure


def draw_on(chart: Chart, axes: Axes, language: Language) -> None:
    """Draw a chart, with its messages and its numbers in a language."""
    before = set(axes.figure.axes) - {axes}
    token = CURRENT.set(language)
    try:
        with blaming(chart):
            chart.draw(axes)
    finally:
        CURRENT.reset(token)
    for each in {*axes.figure.axes, *axes.child_axes} - before:
        word_ticks(each.xaxis, language)
        word_ticks(each.yaxis, language)
        # A plugin that gives plain English can still be translated by a project's catalogue.
        key = each.get_legend()
        for text in (each.xaxis.label, each.yaxis.label, each.title, *(key.texts if key else ())):
            if text.get_text() in language:
                text.set_text(language.text(text.get_text()))


def as_png(figure: Figure) -> bytes:
    """A figure as a PNG image, fine enough to print."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=DPI, metadata={"Software": None})
    return image.getvalue()


@contextmanager
def blaming(chart: Chart) -> Iterator[None]:
    """Name the chart, and the module that it came from, in any failure."""
    try:
        yield
    except BradanError:
        raise
    except Exception as error:
        raise PluginError(
            f'The chart "{chart.title}" of {module_of(chart)} could not be drawn: '
            f"{type(error).__name__}: {error}"
        ) from error
