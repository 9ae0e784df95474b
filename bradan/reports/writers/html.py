"""One self-contained HTML page."""

import base64
from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from bradan.reports import templating
from bradan.reports.charts import Map
from bradan.reports.document import Document, Picture
from bradan.reports.writers import svg
from bradan.system.progress import Progress


def render(document: Document, templates: Sequence[Path], progress: Progress) -> bytes:
    """The page, with its styles, script and charts inside it."""
    anchors = {sheet.place: sheet.anchor for sheet in document.places if sheet.place}
    drawn = {}
    for chart in progress(document.charts, "Drawing charts"):
        label = {"aria-label": f"{chart.title}. {chart.description}"}
        drawn[chart.name] = Markup(svg.drawn(chart, document, anchors, **label))
    page = templating.render(
        "report.html",
        templates,
        report=document,
        run=document.run,
        _=document.label,
        svg=lambda chart: drawn[chart.name],
        is_map=lambda chart: isinstance(chart, Map),
        address=_address,
        css_text=_css_text,
    )
    return page.encode()


def _address(picture: Picture) -> str:
    return f"data:image/{picture.kind};base64,{base64.b64encode(picture.content).decode()}"


def _css_text(text: str) -> str:
    """Text for a CSS string, with every character escaped so that none can end it."""
    return "".join(f"\\{ord(character):06x}" for character in text)
