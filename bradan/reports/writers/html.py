"""One self-contained HTML page."""

import base64
from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from bradan.core.progress import Progress
from bradan.reports import templating
from bradan.reports.charts import Map
from bradan.reports.document import Document, Picture, PlacedChart
from bradan.reports.writers import svg


def render(document: Document, templates: Sequence[Path], progress: Progress) -> bytes:
    """The page, with its styles, script and charts inside it."""
    anchors = {sheet.place: sheet.anchor for sheet in document.places if sheet.place}

    def draw(placed: PlacedChart) -> Markup:
        label = {"aria-label": f"{placed.chart.title}. {placed.chart.description}"}
        return Markup(svg.drawn(placed, document, anchors, **label))

    # Those that another process has begun are not waited for until the page comes to them.
    own = [placed for placed in document.charts if placed.name not in document.drawings]
    drawn = {placed.name: draw(placed) for placed in progress(own, "Drawing charts")}
    page = templating.render(
        "report.html",
        templates,
        report=document,
        run=document.run,
        _=document.label,
        svg=lambda placed: drawn.get(placed.name) or draw(placed),
        is_map=lambda placed: isinstance(placed.chart, Map),
        address=_address,
        css_text=_css_text,
    )
    return page.encode()


def _address(picture: Picture) -> str:
    return f"data:image/{picture.kind};base64,{base64.b64encode(picture.content).decode()}"


def _css_text(text: str) -> str:
    """Text for a CSS string, with every character escaped so that none can end it."""
    return "".join(f"\\{ord(character):06x}" for character in text)
