"""A Word document for committees to edit. Its look is all in named styles."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.shared import Emu, Inches, Pt
from docx.text.paragraph import Paragraph

from bradan.core.progress import Progress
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
    Span,
    Text,
    Tiles,
)
from bradan.reports.easel import Easel, save_all
from bradan.reports.wording import printable
from bradan.reports.writers.columns import lay_out
from bradan.reports.writers.word_styles import (
    TABLE,
    blank_document,
    ruling_style,
    status_style,
)
from bradan.reports.writers.word_xml import add_field, mark_field, open_field, xml

_TEXT_STYLES = {"lead": "Lead", "note": "Note", "quote": "Quote", "warning": "Warning"}
_LONGEST_PROPERTY = 255
_CHARACTERS_ACROSS = 100
_SHORT_TABLE = 12


def render(document: Document, templates: Sequence[Path], progress: Progress) -> bytes:
    """The ``.docx`` file."""
    word = blank_document(document, templates)
    writer = _Writer(word, save_all(document, Easel.png, progress))
    writer.frame(document)
    writer.masthead(document)
    follows_sheets = False
    for index, part in enumerate(document.parts):
        if index == 1 and len(document.places) > 1:
            writer.contents(document)
        is_sheets = part is document.sheets
        starts_page = is_sheets or follows_sheets or (index == 1 and len(document.places) < 2)
        writer.part(part, 1, starts_page=starts_page)
        follows_sheets = is_sheets
    writer.finish()
    properties = word.core_properties
    properties.title = f"{document.title} · {document.subtitle}"[:_LONGEST_PROPERTY]
    properties.author = printable(document.look.publisher or "")[:_LONGEST_PROPERTY]
    properties.language, properties.comments = document.look.language, ""
    properties.created = properties.modified = document.run.created
    file = io.BytesIO()
    word.save(file)
    return file.getvalue()


class _Writer:
    """Appends blocks to a document."""

    def __init__(self, word: Any, drawn: Mapping[str, bytes]) -> None:
        self._word, self._drawn = word, drawn
        # Styles are set by id: python-docx searches them all each time one is set by name.
        self._ids = {style.name: style.style_id for style in word.styles}
        self._set_aside: list[Any] = []
        page = word.sections[0]
        self._width = Emu(page.page_width - page.left_margin - page.right_margin)

    def frame(self, document: Document) -> None:
        """The marks at the head of every page, and the title and page number at its foot."""
        page = self._word.sections[0]
        page.different_first_page_header_footer = False
        for band, style in ((page.header, "Header"), (page.footer, "Footer")):
            for old in band.paragraphs:
                if old.style.name == style and not old._p.xpath(".//w:drawing"):
                    old._p.getparent().remove(old._p)
        self._paragraph("Header", " · ".join(document.marks), page.header.add_paragraph())
        foot = f"{document.title} · {document.subtitle} · {document.words['Page']} "
        add_field(self._paragraph("Footer", foot, page.footer.add_paragraph()), "PAGE", "1")

    def masthead(self, document: Document) -> None:
        """The logo, publisher and title."""
        if logo := document.logo:
            self._image(
                self._paragraph("Normal"), logo.content, logo.inches(2.2, 0.65)[0], logo.description
            )
        if document.look.publisher:
            self._paragraph("Kicker", printable(document.look.publisher))
        self._paragraph("Title", document.title)
        self._paragraph("Subtitle", " · ".join([document.subtitle, *document.marks]))

    def contents(self, document: Document) -> None:
        """A table of contents. Only Word knows the pages, and adds them when it is updated."""
        heading = self._paragraph("TOC Heading", document.words["Contents"])
        heading.paragraph_format.page_break_before = True
        lines = [self._paragraph("toc 1") for _ in document.parts]
        open_field(lines[0], r'TOC \o "1-2" \h \z')
        for line, part in zip(lines, document.parts, strict=True):
            line.add_run(part.title)
        mark_field(lines[-1], "end")

    def part(self, part: Part, level: int, *, starts_page: bool = False) -> None:
        """A heading and all that is under it."""
        heading = self._paragraph(f"Heading {min(level, 6)}", part.title)
        heading.paragraph_format.page_break_before = starts_page or None
        if part.about:
            self._paragraph("Kicker", part.about)
        for index, block in enumerate(part.blocks):
            if isinstance(block, Part):
                self.part(block, level + 1, starts_page=block.place is not None and index > 0)
            else:
                self._block(block, level)
        # python-docx searches the whole body for each addition, so the body is kept short.
        body = self._word.element.body
        self._set_aside += body[:-1]
        del body[:-1]

    def finish(self) -> None:
        """Put back the finished parts, ahead of the page settings that end the body."""
        body = self._word.element.body
        body[:0] = self._set_aside
        for number, picture in enumerate(body.iter(qn("wp:docPr")), 1):
            picture.set("id", str(number))

    def _block(self, block: Block, level: int) -> None:
        match block:
            case Part():
                self.part(block, level + 1)
            case Text():
                self._spans(self._paragraph(_TEXT_STYLES.get(block.style, "Normal")), block.spans)
            case Items():
                self._items(block, 1)
            case Tiles():
                self._tiles(block)
            case Ruling():
                paragraph = self._paragraph(ruling_style(block.badge))
                self._status(paragraph, block.badge, f"{block.stock} {block.badge.label}".strip())
                paragraph.add_run(f"\n{block.reason}")
            case Grid():
                self._grid(block.on_page)
            case PlacedChart():
                self._chart(block, self._word, self._width.inches)
            case SideBySide():
                self._abreast(block)
            case Picture():
                width = block.inches(self._width.inches, 7)[0]
                self._image(self._paragraph("Picture"), block.content, width, block.description)
                self._paragraph("Note", block.description)

    def _paragraph(self, style: str, text: str = "", into: Paragraph | None = None) -> Paragraph:
        paragraph = self._word.add_paragraph() if into is None else into
        paragraph._p.style = self._ids.get(style)
        if text:
            paragraph.add_run(text)
        return paragraph

    def _spans(self, paragraph: Paragraph, spans: Sequence[Span]) -> None:
        for span in spans:
            run = paragraph.add_run(span.text)
            run.bold, run.italic = span.bold or None, span.italic or None
            if span.code:
                run.font.name = "Consolas"
            if span.link:
                target = paragraph.part.relate_to(span.link, RELATIONSHIP_TYPE.HYPERLINK, True)
                link = xml("hyperlink")
                link.set(qn("r:id"), target)
                run.underline = True
                link.append(run._r)
                paragraph._p.append(link)

    def _status(self, paragraph: Paragraph, badge: Badge, text: str) -> None:
        paragraph.add_run(f"{badge.symbol} {text}")._r.style = self._ids[status_style(badge)]

    def _items(self, items: Items, depth: int) -> None:
        suffix = f" {min(depth, 3)}" if depth > 1 else ""
        style = f"List {'Bullet' if items.start is None else 'Number'}{suffix}"
        numbering = None if items.start is None else self._restart(style, items.start)
        for item in items.items:
            for index, block in enumerate(item):
                if isinstance(block, Items):
                    self._items(block, depth + 1)
                elif isinstance(block, Text):
                    paragraph = self._paragraph(f"List Continue{suffix}" if index else style)
                    self._spans(paragraph, block.spans)
                    if numbering and not index:
                        properties: Any = paragraph._p.get_or_add_pPr()
                        properties.get_or_add_numPr().get_or_add_numId().val = numbering
                else:
                    self._block(block, 3)

    def _restart(self, style: str, start: int) -> int | None:
        """A numbering of its own for a list, which would otherwise count on from the last."""
        used = style in self._ids and self._word.styles[style].element.xpath(".//w:numId/@w:val")
        if not used:
            return None
        numberings = self._word.part.numbering_part.element
        fresh = numberings.add_num(numberings.num_having_numId(int(used[0])).abstractNumId.val)
        fresh.add_lvlOverride(0).add_startOverride(start)
        return int(fresh.numId)

    def _caption(self, paragraph: Paragraph, number: str, title: str) -> None:
        self._paragraph("Caption", into=paragraph)
        if number:
            kind, _, count = number.rpartition(" ")
            paragraph.add_run(f"{kind} ")
            add_field(paragraph, f"SEQ {'_'.join(kind.split())}", count)
        paragraph.add_run(f". {title}" if number else title)

    def _grid(self, grid: Grid) -> None:
        if grid.title:
            self._caption(self._word.add_paragraph(), grid.number, grid.title)
        layout = lay_out(grid, _CHARACTERS_ACROSS)
        table = self._table(layout.shares)
        table._tbl.tblStyle_val = self._ids[TABLE]
        head = table.add_row()
        head._tr.get_or_add_trPr().append(xml("tblHeader"))
        for cell, heading, numeric in zip(head.cells, grid.columns, grid.numeric, strict=True):
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
            style = "Table Number Heading" if numeric else "Table Heading"
            self._paragraph(style, heading, cell.paragraphs[0])
        for entries in grid.rows:
            row = table.add_row()
            row._tr.get_or_add_trPr().append(xml("cantSplit"))
            for cell, entry, numeric in zip(row.cells, entries, grid.numeric, strict=True):
                style = "Table Number" if numeric else "Table Text"
                text = "" if entry.badge else entry.text
                paragraph = self._paragraph(style, text, cell.paragraphs[0])
                if entry.badge:
                    self._status(paragraph, entry.badge, entry.text)
        if len(grid.rows) <= _SHORT_TABLE:  # keep it on one page, with its note
            for row in table.rows[: None if grid.note else -1]:
                row.cells[0].paragraphs[0].paragraph_format.keep_with_next = True
        if layout.scale < 1:
            for run in table._tbl.iter(qn("w:r")):
                run.get_or_add_rPr().sz_val = Pt(9 * layout.scale)
        self._paragraph("Note", grid.note)

    def _table(self, shares: Sequence[float]) -> Any:
        table = self._word.add_table(0, len(shares))
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Emu(round(self._width * share))
        return table

    def _tiles(self, tiles: Tiles) -> None:
        row = self._table([1 / max(len(tiles.tiles), 4)] * len(tiles.tiles)).add_row()
        for cell, (value, label, badge) in zip(row.cells, tiles.tiles, strict=True):
            self._paragraph("Key Figure", value, cell.paragraphs[0])
            under = self._paragraph("Key Label", "" if badge else label, cell.add_paragraph())
            if badge:
                self._status(under, badge, label)

    def _abreast(self, row: SideBySide) -> None:
        for cell, placed in zip(self._table([0.5, 0.5]).add_row().cells, row.blocks, strict=False):
            if isinstance(placed, PlacedChart):
                self._chart(placed, cell, self._width.inches / 2 - 0.15)
                cell._tc.remove(cell.paragraphs[0]._p)

    def _chart(self, placed: PlacedChart, where: Any, widest: float) -> None:
        chart = placed.chart
        self._caption(where.add_paragraph(), placed.number, chart.title)
        frame = self._paragraph("Picture", into=where.add_paragraph())
        self._image(frame, self._drawn[placed.name], min(chart.size[0], widest), chart.description)
        self._paragraph("Note", chart.description, where.add_paragraph())

    @staticmethod
    def _image(paragraph: Paragraph, content: bytes, inches: float, description: str) -> None:
        shape = paragraph.add_run().add_picture(io.BytesIO(content), width=Inches(inches))
        shape._inline.docPr.set("descr", description)
        shape._inline.attrib.update({"distL": "0", "distR": "0"})
