"""One self-contained HTML page."""

import base64
from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup, escape

from bradan.core.progress import Progress
from bradan.reports import templating
from bradan.reports.document import Document, Picture, PlacedChart
from bradan.reports.easel import Easel, save_all


def render(document: Document, templates: Sequence[Path], progress: Progress) -> bytes:
    """The page, with its styles, script and charts inside it."""
    drawn = save_all(document, Easel.svg, progress)

    def svg(placed: PlacedChart) -> Markup:
        label = escape(f"{placed.chart.title}. {placed.chart.description}")
        opening = f'<svg role="img" aria-label="{label}"'
        return Markup(drawn[placed.name].replace("<svg", opening, 1))

    page = templating.render(
        "report.html",
        templates,
        report=document,
        run=document.run,
        svg=svg,
        address=_address,
        css_text=_css_text,
        kind=lambda block: type(block).__name__,
    )
    return page.encode()


def _address(picture: Picture) -> str:
    return f"data:image/{picture.kind};base64,{base64.b64encode(picture.content).decode()}"


def _css_text(text: str) -> str:
    """Text for a CSS string, with every character escaped so that none can end it."""
    return "".join(f"\\{ord(character):06x}" for character in text)
