"""PDF, typeset by Typst. The report reaches Typst as JSON, so no text is ever read as markup."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

import matplotlib
import typst

from bradan.core.model.content import Block, Chart, Paragraph, Section, Table
from bradan.reports import templating
from bradan.reports.badges import Badge
from bradan.reports.cells import headings_of, on_page, rows_of
from bradan.reports.document import (
    Document,
    Items,
    Picture,
    Ruling,
    SideBySide,
    Tiles,
    spans_of,
    walk,
)
from bradan.reports.writers import svg
from bradan.reports.writers.columns import lay_out
from bradan.system.errors import BradanError
from bradan.system.progress import Progress
from bradan.words.messages import Message

_CHARACTERS_ACROSS = 116
_FONT = "Libertinus Serif"
"""Typst carries it, so a report looks the same on every machine."""
_MOST_SHEETS = 300
"""A report with no more than this is typeset all at once."""
_BATCH = 12
"""Typst remembers the last ten documents that it has set, so each is kept small."""


def render(document: Document, templates: Sequence[Path], progress: Progress) -> bytes:
    """The PDF file."""
    data = _Data(document)
    if len(document.places) > _MOST_SHEETS:
        _set_apart(data, templates, progress)
    parts = data.all(progress(document.parts, "Drawing charts"))
    source = templating.render("report.typ", templates, is_batch=False)
    with _compiler(source, data, parts) as compiler:
        # Typst does not say how far it has come, but the bar shows that it is at work.
        (file,) = (each.compile(format="pdf") for each in progress([compiler], "Typesetting"))
    return cast("bytes", file)


def _set_apart(data: _Data, templates: Sequence[Path], progress: Progress) -> None:
    """Typeset long tables and the sheets in batches, for the report to take in as finished pages.

    Typst needs over 2 MB for each sheet that it holds, and little for a finished page. Such a
    page keeps its text, but not its links, nor the tags that guide a screen reader.
    """
    source, document = templating.render("report.typ", templates, is_batch=True), data.document

    def typeset(own: _Data, blocks: Sequence[object]) -> list[list[tuple[str, int]]]:
        """The pages of each block, by file and number."""
        with _compiler(source, own, blocks) as compiler:
            file = data.keep("pdf", cast("bytes", compiler.compile(format="pdf", pdf_tags=False)))
            bounds = json.loads(compiler.query("<bounds>", field="value", one=True))
        return [[(file, page) for page in range(*pages)] for pages in pairwise(bounds)]

    tables = (block for block in walk(document.body) if isinstance(block, Table) and block.number)
    for table in progress([t for t in tables if len(t.rows) > _MOST_SHEETS], "Typesetting tables"):
        pieces = _pieces(*data.all([table]))
        pages = [page for piece in pieces for page in typeset(_Data(document), [piece])[0]]
        data.finished[id(table)] = pages
    sheets = document.places
    for start in progress(range(0, len(sheets), _BATCH), "Typesetting sheets"):
        batch, own = sheets[start : start + _BATCH], _Data(document)
        data.finished.update(zip(map(id, batch), typeset(own, own.all(batch)), strict=True))


def _pieces(table: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A long table as shorter ones without links. Its note goes under the last."""
    rows = [[[text, badge, None] for text, badge, _ in row] for row in table["rows"]]
    for start in range(0, len(rows), _MOST_SHEETS):
        end = start + _MOST_SHEETS
        yield table | {"rows": rows[start:end], "note": table["note"] if end >= len(rows) else ""}


@contextmanager
def _compiler(source: str, data: _Data, parts: Sequence[object]) -> Iterator[typst.Compiler]:
    """A compiler in a folder of its own, which is then all that Typst can read."""
    texts = {
        "main.typ": source,
        "report.json": json.dumps(data.front()),
        "parts.json": json.dumps(parts),
    }
    files = {name: text.encode() for name, text in texts.items()} | data.files
    try:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            yield typst.Compiler(Path(folder, "main.typ"), font_paths=_fonts())
    except OSError as error:
        raise BradanError(
            f"The PDF could not be typeset: {error.strerror}. Make room for temporary files."
        ) from None
    except typst.TypstError as error:
        raise BradanError(
            f"The PDF could not be typeset: {error.message}. If the project or a plugin has a "
            "templates/report.typ, look there first."
        ) from error


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf")])


@dataclass(frozen=True)
class _Data:
    """Turns blocks into plain values, and gathers the images that they name in ``files``.

    Attributes:
        finished: The pages of each block that is already typeset, by the block's ``id``.
    """

    document: Document
    files: dict[str, bytes] = field(default_factory=dict)
    finished: dict[int, list[tuple[str, int]]] = field(default_factory=dict)

    def front(self) -> dict[str, Any]:
        """The title, the marks and the look."""
        document, look = self.document, self.document.look
        is_draft = document.run and not document.run.final
        return {
            "title": document.title,
            "subtitle": document.subtitle,
            "publisher": look.publisher,
            "colour": look.colour,
            "paper": {"a4": "a4", "letter": "us-letter"}[look.paper],
            "language": document.language.code.partition("-")[0],
            "marks": " · ".join(document.marks),
            "draft": document.label(Message("DRAFT")) if is_draft else None,
            "is_brief": document.is_brief,
            "has_summary": bool(document.run and document.summary.blocks),
            "words": document.words,
            "logo": document.logo and self.of(document.logo),
        }

    def all(self, blocks: Iterable[Block]) -> list[dict[str, Any]]:
        return [{"kind": templating.kind_of_block(block), **self.of(block)} for block in blocks]

    def of(self, block: Block) -> dict[str, Any]:
        match block:
            case Section():
                order = self.document.language.sort_key(block.title)
                section = {"place": None, "order": order} | vars(block)
                if id(block) in self.finished:
                    return section | {"blocks": [], "pages": self.finished[id(block)]}
                return section | {"blocks": self.all(block.blocks)}
            case Table() if id(block) in self.finished:
                return {"pages": self.finished[id(block)]}
            case SideBySide():
                return vars(block) | {"blocks": self.all(block.blocks)}
            case Paragraph():
                spans = [span._asdict() for span in spans_of(block)]
                return {"style": "lead" if block.lead else block.style, "spans": spans}
            case Items():
                return {"start": block.start, "items": [self.all(item) for item in block.items]}
            case Tiles():
                return {"tiles": [[t.value, t.label, _badge(t.badge)] for t in block.tiles]}
            case Ruling():
                return vars(block) | {"badge": _badge(block.badge)}
            case Table():
                table = on_page(block)
                rows = [[[c, _badge(c.badge), c.link] for c in row] for row in rows_of(table)]
                numeric = [heading.numeric for heading in headings_of(table)]
                widths = lay_out(table, _CHARACTERS_ACROSS, can_hyphenate=True)
                return vars(table) | widths._asdict() | {"rows": rows, "numeric": numeric}
            case Chart():
                drawn = svg.drawn(block, self.document, {}, **{"font-family": _FONT})
                about = {"title": block.title, "description": block.description}
                file = self.keep("svg", drawn.encode())
                return about | {"number": block.number, "file": file, "width": block.size[0]}
            case Picture():
                width, height = block.inches(6.5, 7)
                file = self.keep(block.kind, block.content)
                return {"file": file, "size": [width, height], "description": block.description}
        raise TypeError(f"{type(block).__name__} was not typeset.")

    def keep(self, suffix: str, content: bytes) -> str:
        """Add a file, and give its name."""
        name = f"image-{len(self.files)}.{suffix}"
        self.files[name] = content
        return name


def _badge(badge: Badge | None) -> dict[str, Any] | None:
    return badge._asdict() if badge else None
