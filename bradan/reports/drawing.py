"""Draws a chart with Matplotlib, in the report's style and language, as a figure, PNG or SVG."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any, cast
from xml.etree.ElementTree import Element, fromstring

import matplotlib
from matplotlib import dates, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryFormatter
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from bradan.core.model.content import Chart
from bradan.reports.charts import (
    BLUE,
    GREY,
    INK,
    LONGEST_STAMP,
    OCHRE,
    RED,
    ROUND_STEPS,
    RULE,
    Drawing,
    Link,
    amount,
    module_of,
    percent,
    whole,
)
from bradan.reports.wording import clipped, printable
from bradan.system.errors import BradanError, PluginError
from bradan.system.locks import turn
from bradan.words.language import Language
from bradan.words.messages import CURRENT, Message

_DATES = (dates.AutoDateFormatter, dates.ConciseDateFormatter, dates.DateFormatter)


def word_ticks(axis: Axis, language: Language) -> None:
    """Replace powers of ten, which need mathematical text, and put the labels into a language."""
    own, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
    label: Callable[[float], str]
    if isinstance(own, ticker.LogFormatterSciNotation):
        axis.set_major_formatter(_Worded(lambda values: [amount(v, v) for v in values], language))
        is_short = high < 10 * low
        axis.set_minor_formatter(axis.get_major_formatter() if is_short else ticker.NullFormatter())
        return
    if isinstance(own, ticker.FuncFormatter | ticker.FixedFormatter | StrCategoryFormatter):
        axis.set_major_formatter(_Worded(own.format_ticks, language))
        return
    if type(own) is ticker.ScalarFormatter and low > 1800 and high < 2200:
        label = whole
        if type(axis.get_major_locator()) is ticker.AutoLocator:
            axis.set_major_locator(ticker.MaxNLocator(8, steps=ROUND_STEPS, integer=True))
    elif type(own) is ticker.ScalarFormatter:
        label = partial(amount, top=max(-low, high))
    elif language.is_english:
        return
    elif isinstance(own, ticker.PercentFormatter):
        label = lambda value: percent(value / own.xmax)  # noqa: E731
    elif isinstance(own, ticker.StrMethodFormatter):
        label = lambda value: Message(own.fmt, x=value, pos=0)  # noqa: E731
    elif isinstance(own, _DATES):
        label = partial(_day, language, high - low > 366)
    else:
        return
    axis.set_major_formatter(_Worded(lambda values: [*map(label, values)], language))


def _day(language: Language, with_year: bool, value: float) -> str:
    return language.date(dates.num2date(value).date(), with_year=with_year)  # type: ignore[no-untyped-call]


class _Worded(ticker.Formatter):
    """Gives the labels that a function does, with any message among them translated."""

    def __init__(self, labels: Callable[[list[float]], Sequence[str]], language: Language) -> None:
        self._labels, self._language = labels, language

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        labels = self._labels(values)
        return [self._language.text(each) if isinstance(each, Message) else each for each in labels]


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
    with turn("drawing"), matplotlib.rc_context(), warnings.catch_warnings():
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


_NO_METADATA: Any = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def drawing_of(chart: Chart, stamp: str, language: Language) -> Drawing:
    """A chart in the report's style."""
    with house_style():
        # Ids are made from the salt, and must differ between the charts of one page.
        matplotlib.rcParams["svg.hashsalt"] = chart.name
        figure, text = laid_out(chart, stamp, language), io.StringIO()
        with blaming(chart):
            figure.savefig(text, format="svg", metadata=_NO_METADATA, transparent=True)
    svg = fromstring(printable(text.getvalue()))
    _tidy(svg)
    return Drawing(svg, list(_links(figure)))


def _links(figure: Figure) -> Iterator[Link]:
    height = figure.bbox.height
    for axes in figure.axes:
        links = [link for each in axes.artists if isinstance(each, Links) for link in each.links]
        for link in links:
            points = axes.transData.transform(link.corners)
            (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
            yield link._replace(corners=((left, height - top), (right, height - bottom)))


def _tidy(element: Element) -> None:
    """Drop the namespaces, the ids that repeat, the named font, and digits too fine to see."""
    element.tag, element.tail = element.tag.rpartition("}")[2], None
    element.attrib = {name.rpartition("}")[2]: value for name, value in element.items()}
    if element.tag not in ("text", "tspan"):
        element.text = None
    if element.tag == "g":
        element.attrib.pop("id", None)
    if style := element.get("style"):
        rules = (rule.strip() for rule in style.split(";"))
        element.set("style", ";".join(rule for rule in rules if not rule.endswith("sans-serif")))
    if element.tag == "path" and "transform" not in element.attrib:
        element.set("d", " ".join(map(_shortened, element.get("d", "").split())))
    element[:] = [child for child in element if not child.tag.endswith("}style")]
    for child in element:
        _tidy(child)


@lru_cache(maxsize=4096)
def _shortened(step: str) -> str:
    return step if step.isalpha() else f"{round(float(step), 2):g}"
