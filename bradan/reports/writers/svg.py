"""A report's charts as SVG, for HTML and PDF. Their text takes the font of the page."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from xml.etree.ElementTree import Element, SubElement, tostring

from bradan.core.model.content import Chart
from bradan.reports import line_plots
from bradan.reports.charts import GREY, Link
from bradan.reports.document import Document
from bradan.reports.line_plots import LinePlot, Strokes, Words
from bradan.reports.wording import printable


def drawn(chart: Chart, document: Document, anchors: Mapping[str, str], **attributes: str) -> str:
    """A chart's ``<svg>``, with links to the sheets in ``anchors``."""
    attributes = {"xmlns": "http://www.w3.org/2000/svg", "role": "img", **attributes}
    if isinstance(chart.draw, LinePlot):
        return _line_plot(chart.draw, document, attributes)
    from bradan.reports.drawing import drawing_of  # Matplotlib is slow to import.

    drawing = drawing_of(chart, document.stamp, document.language)
    svg = Element("svg", drawing.svg.attrib | attributes)
    svg.extend(drawing.svg)
    if links := list(_links(drawing.links, anchors)):
        svg.extend(links)
        svg.set("role", "group")  # an image's parts are hidden from screen readers
    return tostring(svg, encoding="unicode")


def _links(links: Iterable[Link], anchors: Mapping[str, str]) -> Iterator[Element]:
    """An unseen rectangle over each linked part. A keyboard reaches the sheets by the search."""
    for place, hint, ((left, top), (right, bottom)) in links:
        if place in anchors:
            box = {"x": left, "y": top, "width": right - left, "height": bottom - top}
            link = Element("a", href=f"#{anchors[place]}", tabindex="-1")
            SubElement(link, "title").text = printable(hint)
            SubElement(link, "rect", {k: f"{v:.1f}" for k, v in box.items()}, fill="transparent")
            yield link


def _line_plot(plot: LinePlot, document: Document, attributes: Mapping[str, str]) -> str:
    shapes, (width, height) = plot.set_out(document.language, document.stamp), plot.points
    given = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    body = "".join(_path(each) if isinstance(each, Strokes) else _text(each) for each in shapes)
    return (
        f'<svg viewBox="0 0 {width:g} {height:g}" '
        f'font-size="{line_plots.FONT_SIZE}" fill="{GREY}"{given}>{body}</svg>'
    )


def _text(words: Words) -> str:
    style = ""
    if words.anchor != "start":
        style += f' text-anchor="{words.anchor}"'
    if words.colour != GREY:
        style += f' fill="{words.colour}"'
    if words.size != line_plots.FONT_SIZE:
        style += f' font-size="{words.size}"'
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
