"""A chart that Matplotlib draws, as a small SVG whose text takes the font of the page."""

import io
from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import matplotlib
from matplotlib.figure import Figure

from bradan.reports.charts import Drawing, Link
from bradan.reports.document import PlacedChart
from bradan.reports.drawing import Links, blaming, house_style, laid_out
from bradan.reports.wording import printable
from bradan.words.language import Language

_NO_METADATA: Any = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def drawing_of(placed: PlacedChart, stamp: str, language: Language) -> Drawing:
    """A chart in the report's style."""
    with house_style():
        # Ids are made from the salt, and must differ between the charts of one page.
        matplotlib.rcParams["svg.hashsalt"] = placed.name
        figure, text = laid_out(placed.chart, stamp, language), io.StringIO()
        with blaming(placed.chart):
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
