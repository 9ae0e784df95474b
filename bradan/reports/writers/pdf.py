"""PDF, typeset by Typst. The report reaches Typst as JSON, so no text is ever read as markup."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import typst

from bradan.core.errors import BradanError
from bradan.core.progress import Progress
from bradan.core.words.messages import Message
from bradan.reports import templating
from bradan.reports.badges import Badge
from bradan.reports.document import (
    Block,
    Document,
    Grid,
    Items,
    Part,
    Picture,
    PlacedChart,
    Ruling,
    SideBySide,
    Text,
    Tiles,
)
from bradan.reports.drawing import house_style
from bradan.reports.writers import svg
from bradan.reports.writers.columns import lay_out

_CHARACTERS_ACROSS = 116
_FONT = "Libertinus Serif"
"""Typst carries it, so a report looks the same on every machine."""


def render(document: Document, templates: Sequence[Path], progress: Progress) -> bytes:
    """The PDF file."""
    with house_style():
        drawn = {
            placed.name: svg.written(svg.drawn(placed, document, {}), **{"font-family": _FONT})
            for placed in progress(document.charts, "Drawing charts")
        }
    data = _Data(drawn, {})
    look = document.look
    report = {
        "title": document.title,
        "subtitle": document.subtitle,
        "publisher": look.publisher,
        "colour": look.colour,
        "paper": {"a4": "a4", "letter": "us-letter"}[look.paper],
        "language": document.language.code.partition("-")[0],
        "marks": " · ".join(document.marks),
        "draft": document.label(Message("DRAFT"))
        if document.run and not document.run.final
        else None,
        "words": document.words,
        "logo": document.logo and data.of(document.logo),
        "parts": data.all(document.parts),
    }
    source = templating.render("report.typ", templates).encode()
    return _typeset({"main.typ": source, "report.json": json.dumps(report).encode(), **data.files})


def _typeset(files: Mapping[str, bytes]) -> bytes:
    """Compile in a folder of its own, which is then all that Typst can read."""
    fonts = typst.Fonts(font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf")])
    try:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            return typst.compile(Path(folder, "main.typ"), font_paths=fonts, format="pdf")
    except OSError as error:
        raise BradanError(
            f"The PDF could not be typeset: {error.strerror}. Make room for temporary files."
        ) from None
    except typst.TypstError as error:
        raise BradanError(
            f"The PDF could not be typeset: {error.message}. If the project or a plugin has a "
            "templates/report.typ, look there first."
        ) from error


@dataclass(frozen=True)
class _Data:
    """Turns blocks into plain values, and gathers the images that they name in ``files``."""

    drawn: Mapping[str, str]
    files: dict[str, bytes]

    def all(self, blocks: Sequence[Block]) -> list[dict[str, Any]]:
        return [{"kind": type(block).__name__, **self.of(block)} for block in blocks]

    def of(self, block: Block) -> dict[str, Any]:
        match block:
            case Part() | SideBySide():
                return vars(block) | {"blocks": self.all(block.blocks)}
            case Text():
                return {"style": block.style, "spans": [span._asdict() for span in block.spans]}
            case Items():
                return {"start": block.start, "items": [self.all(item) for item in block.items]}
            case Tiles():
                return {"tiles": [[t.value, t.label, _badge(t.badge)] for t in block.tiles]}
            case Ruling():
                return vars(block) | {"badge": _badge(block.badge)}
            case Grid():
                grid = block.on_page
                rows = [[[e.text, _badge(e.badge), e.link] for e in row] for row in grid.rows]
                return vars(grid) | lay_out(grid, _CHARACTERS_ACROSS)._asdict() | {"rows": rows}
            case PlacedChart():
                chart = block.chart
                about = {"title": chart.title, "description": chart.description}
                file = self._keep("svg", self.drawn[block.name].encode())
                return about | {"number": block.number, "file": file, "width": chart.size[0]}
            case Picture():
                width, height = block.inches(6.5, 7)
                file = self._keep(block.kind, block.content)
                return {"file": file, "size": [width, height], "description": block.description}
        raise TypeError(f"{type(block).__name__} was not typeset.")

    def _keep(self, suffix: str, content: bytes) -> str:
        name = f"image-{len(self.files)}.{suffix}"
        self.files[name] = content
        return name


def _badge(badge: Badge | None) -> dict[str, Any] | None:
    return badge._asdict() if badge else None
