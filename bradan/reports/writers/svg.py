"""A report's charts as SVG, for HTML and PDF. Their text takes the font of the page."""

import io
from collections.abc import Iterator, Mapping
from functools import lru_cache
from html import escape
from typing import Any
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

import matplotlib
from matplotlib.figure import Figure

from bradan.reports import line_plots
from bradan.reports.document import Document, PlacedChart
from bradan.reports.drawing import GREY, Links, blaming, laid_out
from bradan.reports.line_plots import LinePlot, Strokes, Words
from bradan.reports.wording import printable

_NO_METADATA: Any = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def drawn(
    placed: PlacedChart, document: Document, anchors: Mapping[str, str], **attributes: str
) -> str:
    """A chart's ``<svg>``, with links to the sheets in ``anchors``. Use it in `house_style`."""
    chart = placed.chart
    attributes = {"xmlns": "http://www.w3.org/2000/svg", "role": "img", **attributes}
    if isinstance(chart.draw, LinePlot):
        return _line_plot(chart.draw.set_out(document.language, document.stamp), attributes)
    # Ids are made from the salt, and must differ between the charts of one page.
    matplotlib.rcParams["svg.hashsalt"] = placed.name
    figure, text = laid_out(chart, document.stamp, document.language), io.StringIO()
    with blaming(chart):
        figure.savefig(text, format="svg", metadata=_NO_METADATA, transparent=True)
    svg = fromstring(printable(text.getvalue()))
    _tidy(svg)
    svg.attrib.update(attributes)
    if links := list(_links(figure, anchors)):
        svg.extend(links)
        svg.set("role", "group")  # an image's parts are hidden from screen readers
    return tostring(svg, encoding="unicode")


def _line_plot(shapes: Iterator[Strokes | Words], attributes: Mapping[str, str]) -> str:
    given = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    body = "".join(_path(each) if isinstance(each, Strokes) else _text(each) for each in shapes)
    return (
        f'<svg viewBox="0 0 {line_plots.WIDTH:g} {line_plots.HEIGHT:g}" '
        f'font-size="{line_plots.FONT_SIZE}" fill="{GREY}"{given}>{body}</svg>'
    )


def _text(words: Words) -> str:
    style = f' text-anchor="{words.anchor}"' * (words.anchor != "start")
    style += f' fill="{words.colour}"' * (words.colour != GREY)
    style += f' font-size="{words.size}"' * (words.size != line_plots.FONT_SIZE)
    x, y = words.at
    return f'<text x="{x:.1f}" y="{y:.1f}"{style}>{escape(printable(words.text))}</text>'


def _path(strokes: Strokes) -> str:
    runs = [[f"{x:.1f} {y:.1f}" for x, y in run] for run in strokes.runs]
    pen = f'fill="none" stroke="{strokes.colour}" stroke-width="{strokes.width:g}"'
    if strokes.style in ("dots", "diamonds"):
        # A line of next to no length shows only its ends, which are round or else square.
        step, cap = ("h.01", "round") if strokes.style == "dots" else ("l.01.01", "square")
        moves = "".join(f"M{point}{step}" for run in runs for point in run)
        return f'<path {pen} stroke-linecap="{cap}" d="{moves}"/>'
    if strokes.style == "dashed":
        pen += f' stroke-dasharray="{line_plots.DASH} {line_plots.GAP}"'
    moves = "".join(f"M{' '.join(run)}" for run in runs)
    return f'<path {pen} d="{moves}"/>'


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


def _links(figure: Figure, anchors: Mapping[str, str]) -> Iterator[Element]:
    """An unseen rectangle over each linked part. A keyboard reaches the sheets by the search."""
    height = figure.bbox.height
    for axes in figure.axes:
        links = [link for each in axes.artists if isinstance(each, Links) for link in each.links]
        for place, hint, corners in (link for link in links if link.place in anchors):
            points = axes.transData.transform(corners)
            (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
            box = {"x": left, "y": height - top, "width": right - left, "height": top - bottom}
            link = Element("a", href=f"#{anchors[place]}", tabindex="-1")
            SubElement(link, "title").text = printable(hint)
            SubElement(link, "rect", {k: f"{v:.1f}" for k, v in box.items()}, fill="transparent")
            yield link
