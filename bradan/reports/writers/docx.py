"""A Word document for committees to edit. Its look is all in named styles.

The body is written by the template ``word_body.xml``. Adding it through python-docx, a paragraph
at a time, takes a time that grows with the square of the number of rivers.
"""

import io
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.parts.image import ImagePart
from docx.shared import Emu

from bradan.reports import templating
from bradan.reports.document import Document
from bradan.reports.drawing import house_style
from bradan.reports.wording import printable
from bradan.reports.writers import png
from bradan.reports.writers.columns import lay_out
from bradan.reports.writers.word_styles import blank_document, ruling_style, status_style
from bradan.reports.writers.word_xml import add_field
from bradan.system.progress import Progress

_LONGEST_PROPERTY = 255
_CHARACTERS_ACROSS = 100


def render(document: Document, templates: Sequence[Path], progress: Progress) -> bytes:
    """The ``.docx`` file."""
    word: Any = blank_document(document, templates)
    page, parts = word.sections[0], _Parts(word)
    with house_style():
        charts = progress(document.charts, "Drawing charts")
        drawn = {placed.name: png.drawn(placed, document) for placed in charts}
    body = templating.render(
        "word_body.xml",
        (),
        report=document,
        _=document.label,
        drawn=drawn,
        parts=parts,
        progress=progress,
        styles={style.name: style.style_id for style in word.styles},
        status_style=status_style,
        ruling_style=ruling_style,
        bookmarks={sheet.anchor: number for number, sheet in enumerate(document.places, 1)},
        page_inches=Emu(page.page_width - page.left_margin - page.right_margin).inches,
        lay_out=lambda grid: lay_out(grid, _CHARACTERS_ACROSS),
    )
    word.element.body[:0] = parse_xml(body)
    _frame(word, document)
    properties = word.core_properties
    properties.title = f"{document.title} · {document.subtitle}"[:_LONGEST_PROPERTY]
    publisher = printable(document.look.publisher or "")[:_LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = publisher
    properties.language = document.language.code
    properties.created = properties.modified = document.created
    file = io.BytesIO()
    word.save(file)
    return file.getvalue()


def _frame(word: Any, document: Document) -> None:
    """The marks at the head of every page, and the title and page number at its foot."""
    page = word.sections[0]
    bands = [(page.header, page.footer)]
    if page.different_first_page_header_footer:
        bands.append((page.first_page_header, page.first_page_footer))
    if word.settings.odd_and_even_pages_header_footer:
        bands.append((page.even_page_header, page.even_page_footer))
    foot = f"{document.title} · {document.subtitle} · {document.label('Page')} "
    for header, footer in bands:
        for band in (header, footer):
            if band.is_linked_to_previous:  # it is made with an empty paragraph
                band._element.remove(band.paragraphs[0]._p)
        header.add_paragraph(" · ".join(document.marks), "Header")
        add_field(footer.add_paragraph(foot, "Footer"), "PAGE", "1")


class _Parts:
    """Adds what the body refers to by an id: images, addresses and the numbering of lists."""

    def __init__(self, word: Any) -> None:
        self._word = word
        # Well clear of the ids that a template's own parts and pictures have.
        self._numbers = count(100_001)

    def image(self, content: bytes, kind: str) -> int:
        """Add an image, and give the number that its id ends with."""
        number = next(self._numbers)
        part = ImagePart(PackURI(f"/word/media/image{number}.{kind}"), f"image/{kind}", content)
        self._word.part.rels.add_relationship(RELATIONSHIP_TYPE.IMAGE, part, f"rId{number}")
        return number

    def address(self, url: str) -> str:
        """Add a web address, and give its id."""
        return str(self._word.part.relate_to(url, RELATIONSHIP_TYPE.HYPERLINK, is_external=True))

    def numbering(self, style: str, start: int) -> int | None:
        """A numbering of its own for a list, which would otherwise count on from the last."""
        styles = self._word.styles
        used = style in styles and styles[style].element.xpath(".//w:numId/@w:val")
        if not used:
            return None
        numberings = self._word.part.numbering_part.element
        fresh = numberings.add_num(numberings.num_having_numId(int(used[0])).abstractNumId.val)
        fresh.add_lvlOverride(0).add_startOverride(start)
        return int(fresh.numId)
