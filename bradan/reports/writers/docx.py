"""A Word document for committees to edit. Its look is all in named styles.

A jurisdiction's own ``report.docx`` overrides any style. That file is often last year's report,
with the committee's comments in it, so only its styles, page setup and logos are kept.

The body is written by the template ``word_body.xml``. Adding it through python-docx, a paragraph
at a time, takes a time that grows with the square of the number of rivers.
"""

import io
import zipfile
from collections.abc import Collection, Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import docx
from docx.document import Document as Word
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.exceptions import OpcError
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.image import ImagePart
from docx.parts.numbering import NumberingPart
from docx.shared import Emu, Inches, Mm, Pt, RGBColor
from docx.styles import BabelFish

from bradan.reports import templating
from bradan.reports.badges import Badge
from bradan.reports.document import Document
from bradan.reports.drawing import house_style
from bradan.reports.wording import printable
from bradan.reports.writers import png
from bradan.reports.writers.columns import lay_out
from bradan.system.errors import BradanError
from bradan.system.progress import Progress


def xml(tag: str, inner: str = "", **attributes: object) -> Any:
    """An element that python-docx has no call for. Nothing is escaped, so give no users' text."""
    written = "".join(f' w:{name}="{value}"' for name, value in attributes.items())
    return parse_xml(f"<w:{tag} {nsdecls('w')}{written}>{inner}</w:{tag}>")


def add_field(paragraph: Any, instruction: str, shown: str) -> None:
    """A field, such as a page number, with what it shows until Word updates it."""
    paragraph._p.append(xml("fldSimple", f"<w:r><w:t>{shown}</w:t></w:r>", instr=instruction))


_LOOK = ("styles", "numbering", "settings", "fontTable", "theme", "header", "footer")
_SETTINGS = (
    *("embedTrueTypeFonts", "mirrorMargins", "gutterAtTop", "defaultTabStop"),
    *("autoHyphenation", "hyphenationZone", "evenAndOddHeaders", "characterSpacingControl"),
    *("compat", "themeFontLang", "clrSchemeMapping"),
)
_BANDS = "w:headerReference | w:footerReference"
_PICTURE = ".//pic:pic or .//*[local-name() = 'imagedata']"
_LETTERING = ".//w:txbxContent or .//*[local-name() = 'textpath']"
_SHAPE = "self::w:drawing or self::w:pict or local-name() = 'AlternateContent'"
_WORDS = (
    f".//*[{_SHAPE}][{_LETTERING}][not({_PICTURE})]",  # watermarks and text boxes
    f".//w:r/*[not({_SHAPE} or self::w:rPr or self::w:tab or self::w:ptab)]",
    ".//w:fldSimple | .//w:sdtPr | .//w:bookmarkStart | .//w:bookmarkEnd",
    ".//*[contains(local-name(), 'Range')]",  # of comments and of moved text
    f"*[not(.//*[{_SHAPE}])]",
)


def emptied(path: Path | None) -> Word:
    """A Word file with nothing left but its look. With no path, it is python-docx's own file."""
    try:
        word: Any = docx.Document(str(path) if path else None)
    except (OpcError, zipfile.BadZipFile, KeyError, ValueError, SyntaxError):
        raise BradanError(f"{path} is not a Word document. Save it from Word as .docx.") from None
    _inherit_bands(word)
    word.element.body.clear_content()
    _drop_revisions(word.element)
    _keep_relations(word.part.package, ["officeDocument"])
    _keep_relations(word.part, _LOOK)
    settings = word.settings.element
    _remove(each for each in settings if each.tag not in {qn(f"w:{name}") for name in _SETTINGS})
    for name, relation in list(word.part.rels.items()):
        kind, part = _kind(relation), relation.target_part
        if kind in ("header", "footer") and name not in word.element.xpath(".//@r:id"):
            del word.part.rels[name]
        elif hasattr(part, "element"):
            _drop_revisions(part.element)
            for words in _WORDS if kind in ("header", "footer") else ():
                _remove(part.element.xpath(words))
            for unused in part.rels.keys() - set(part.element.xpath(".//@*")):
                del part.rels[unused]
    emptied: Word = word
    return emptied


def _inherit_bands(word: Any) -> None:
    """Give the last section, which alone is kept, the headers that it took from earlier ones."""
    *earlier, last = [section._sectPr for section in word.sections] or [None]
    for band in (band for section in reversed(earlier) for band in section.xpath(_BANDS)):
        if (band.tag, band.type_) not in [(own.tag, own.type_) for own in last.xpath(_BANDS)]:
            last.insert(0, band)


def _drop_revisions(root: Any) -> None:
    """Accept tracked changes, each of which names its author."""
    for added in root.xpath(".//w:ins | .//w:moveTo"):
        for child in list(added):
            added.addprevious(child)
    _remove(root.xpath(".//*[@w:author]"))


def _keep_relations(owner: Any, kinds: Iterable[str]) -> None:
    for name, relation in list(owner.rels.items()):
        if relation.is_external or _kind(relation) not in kinds:
            del owner.rels[name]


def _kind(relation: Any) -> str:
    return str(relation.reltype).rpartition("/")[2]


def _remove(elements: Iterable[Any]) -> None:
    for element in list(elements):
        element.getparent().remove(element)


_TABLE = "Report Table"
_INK, _GREY, _ALERT = "#1d262d", "#59646e", "#a8322d"
_SERIF, _SANS = "Cambria", "Calibri"
_PAPER = {"a4": (Mm(210), Mm(297)), "letter": (Inches(8.5), Inches(11))}


class _Style(NamedTuple):
    """Sizes and spaces are in points. A colour of None is the report's own."""

    size: float
    colour: str | None = _INK
    before: float = 0
    after: float = 6
    font: str = _SANS
    bold: bool = False
    italic: bool = False
    with_next: bool = False
    right: bool = False
    indent: float | None = None
    shade: tuple[str, str] | None = None


_PARAGRAPHS = {
    "Normal": _Style(10.5),
    "Title": _Style(26, None, 0, 2, _SERIF),
    "Subtitle": _Style(14, _GREY, 0, 8),
    "Heading 1": _Style(18, None, 18, 8, _SERIF, with_next=True),
    "Heading 2": _Style(14, None, 12, 4, _SERIF, with_next=True),
    **{f"Heading {n}": _Style(11, None, 10, 2, bold=True, with_next=True) for n in range(3, 7)},
    "TOC Heading": _Style(18, None, 18, 8, _SERIF, with_next=True),
    "toc 1": _Style(10.5, after=3),
    "Caption": _Style(10, _INK, 10, 3, bold=True, with_next=True),
    "Quote": _Style(10.5, italic=True, indent=14),
    "Header": _Style(9, _ALERT, bold=True, right=True),
    "Footer": _Style(8, _GREY, after=0),
    "Kicker": _Style(9, _GREY, with_next=True),
    "Lead": _Style(13, font=_SERIF, after=10),
    "Note": _Style(8.5, _GREY, 3, 4),
    "Warning": _Style(9.5, before=3, after=3, indent=6, shade=("#96600a", "#fdf8ec")),
    "Picture": _Style(10, after=0, with_next=True),
    "Key Figure": _Style(18, None, 6, 0, _SERIF, with_next=True),
    "Key Label": _Style(9, _GREY),
    "Table Text": _Style(9, after=0),
    "Table Number": _Style(9, after=0, right=True),
    "Table Heading": _Style(9, None, after=0, bold=True, with_next=True),
    "Table Number Heading": _Style(9, None, after=0, bold=True, with_next=True, right=True),
}
_BRIEF = {
    "Normal": (9, 0, 3),
    "Title": (19, 0, 2),
    "Subtitle": (11, 0, 6),
    "Kicker": (8, 0, 3),
    "Heading 2": (11, 8, 2),
    "Lead": (11.5, 5, 4),
    "Caption": (9, 6, 2),
    "Note": (7.5, 4, 2),
    "Warning": (8.5, 2, 2),
    "Key Figure": (17, 2, 0),
    "Key Label": (8.5, 0, 6),
    "List Bullet": (9, 0, 2),
    **dict.fromkeys(("Picture", "Table Text", "Table Number"), (8, 0, 0)),
    **dict.fromkeys(("Table Heading", "Table Number Heading"), (8, 0, 0)),
}
"""The size of type in the brief, and the space before and after. They hold in any template."""
_BRIEF_FONT = "Arial"
"""Every office program has it or a font of the same widths, so the lines break as planned."""
_LIST_MARKERS = {
    "List Bullet": ("bullet", "•"),
    "List Number": ("decimal", "%1."),
    "List Continue": None,
}


def status_style(badge: Badge) -> str:
    """The name of a status's character style."""
    return f"Status {badge.rank + 1}"


def ruling_style(badge: Badge) -> str:
    """The name of the paragraph style of a decision with this status."""
    return f"Decision {badge.rank + 1}"


def blank_document(document: Document, templates: Sequence[Path]) -> Word:
    """An empty document with every style that the report uses."""
    own = [path for folder in templates if (path := folder / "report.docx").is_file()]
    word = emptied(own[-1] if own else None)
    for named in word.styles:  # LibreOffice writes "Header" where Word writes "header".
        named.name = BabelFish.ui2internal(named.name)
    kept = {style.name for style in word.styles} if own else set()
    if not own:
        page = word.sections[0]
        page.page_width, page.page_height = _PAPER[document.look.paper]
        margin = Mm(15 if document.is_brief else 20)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = margin
        page.header_distance = page.footer_distance = Emu(margin // 2)
    # A page with no header may have no room for one, and a printer would cut off the marks.
    for edge in ("header_distance", "footer_distance"):
        if not getattr(word.sections[0], edge):
            setattr(word.sections[0], edge, Mm(10))
    rulings = {
        ruling_style(badge): _Style(10.5, before=6, indent=6, shade=(badge.fill, badge.tint))
        for badge in document.badges.values()
    }
    for name, style in (_PARAGRAPHS | rulings).items():
        if name not in kept:
            _define(word, name, style, document.look.colour)
    colours = {status_style(badge): badge.colour for badge in document.badges.values()}
    for name in [name for name in colours if name not in kept]:
        font = word.styles.add_style(name, WD_STYLE_TYPE.CHARACTER).font
        font.color.rgb, font.bold = _rgb(colours[name]), True
    if _TABLE not in kept:
        _define_table(word, document.look.colour)
    _define_lists(word)
    if document.is_brief:
        _set_closely(word, kept)
    for language in word.styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), document.language.code)  # for spelling and screen readers
    return word


def _define(word: Word, name: str, look: _Style, accent: str) -> None:
    if name not in word.styles:
        added = word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name == "toc 1")
        added.base_style = word.styles["Normal"]
    style: Any = word.styles[name]
    # The stock styles name theme fonts, colours and borders, which would win over ours.
    for stock in style.element.xpath(
        "w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs | w:pPr/w:contextualSpacing"
    ):
        stock.getparent().remove(stock)
    if look.shade:
        edge, fill = (colour.removeprefix("#") for colour in look.shade)
        border = xml("pBdr", f'<w:left w:val="single" w:sz="18" w:space="5" w:color="{edge}"/>')
        style.element.get_or_add_pPr().extend([border, xml("shd", val="clear", fill=fill)])
    font, layout = style.font, style.paragraph_format
    font.name, font.size, font.bold, font.italic = look.font, Pt(look.size), look.bold, look.italic
    font.color.rgb = _rgb(look.colour or accent)
    layout.space_before, layout.space_after = Pt(look.before), Pt(look.after)
    layout.line_spacing, layout.keep_with_next = 1.05, look.with_next
    layout.left_indent = Pt(look.indent) if look.indent else None
    layout.alignment = WD_ALIGN_PARAGRAPH.RIGHT if look.right else None


def _set_closely(word: Any, kept: Collection[str]) -> None:
    """Give the styles the brief's sizes. Those that are kept from a template keep their fonts."""
    for name, (size, before, after) in _BRIEF.items():
        font, layout = word.styles[name].font, word.styles[name].paragraph_format
        font.size, layout.line_spacing = Pt(size), 1
        layout.space_before, layout.space_after = Pt(before), Pt(after)
        if name not in kept:
            font.name = _BRIEF_FONT


def _define_table(word: Word, accent: str) -> None:
    def rule(side: str, size: int, colour: str) -> str:
        return f'<w:{side} w:val="single" w:sz="{size}" w:color="{colour.removeprefix("#")}"/>'

    margins = {"top": 30, "left": 70, "bottom": 30, "right": 70}
    padding = "".join(f'<w:{side} w:w="{size}" w:type="dxa"/>' for side, size in margins.items())
    lines = rule("bottom", 4, "cfd5d9") + rule("insideH", 4, "cfd5d9")
    head = f"<w:tcPr><w:tcBorders>{rule('bottom', 8, accent)}</w:tcBorders></w:tcPr>"
    style: Any = word.styles.add_style(_TABLE, WD_STYLE_TYPE.TABLE)
    body = f"<w:tblBorders>{lines}</w:tblBorders><w:tblCellMar>{padding}</w:tblCellMar>"
    style.element.extend([xml("tblPr", body), xml("tblStylePr", head, type="firstRow")])


def _define_lists(word: Any) -> None:
    """Add the list styles that are lacking. A letterhead defines only the styles that it uses."""
    if "numbering" not in map(_kind, word.part.rels.values()):
        name = PackURI("/word/numbering.xml")
        part = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, xml("numbering"), word.part.package)
        word.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
    for depth, suffix in enumerate(("", " 2", " 3"), 1):
        for kind, marker in _LIST_MARKERS.items():
            if kind + suffix not in word.styles:
                added = word.styles.add_style(kind + suffix, WD_STYLE_TYPE.PARAGRAPH, builtin=True)
                added.base_style = word.styles["Normal"]
                added.paragraph_format.left_indent = Pt(18 * depth)
            style = word.styles[kind + suffix].element
            if marker and not style.xpath(".//w:numId[@w:val != 0]"):
                numbering = style.get_or_add_pPr().get_or_add_numPr().get_or_add_numId()
                numbering.val = _add_numbering(word, *marker, depth)


def _add_numbering(word: Any, format: str, marker: str, depth: int) -> int:
    """Define the markers of a list at one depth, and give the id of that numbering."""
    numberings = word.part.numbering_part.element
    number = 1 + max(map(int, numberings.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    level = (
        f'<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="{format}"/>'
        f'<w:lvlText w:val="{marker}"/>'
        f'<w:pPr><w:ind w:left="{360 * depth}" w:hanging="360"/></w:pPr></w:lvl>'
    )
    # Word wants every definition to come before the first use of any.
    position = len(numberings.xpath("w:numPicBullet | w:abstractNum"))
    numberings.insert(position, xml("abstractNum", level, abstractNumId=number))
    return int(numberings.add_num(number).numId)


def _rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour.removeprefix("#"))


_LONGEST_PROPERTY = 255
_CHARACTERS_ACROSS = 100


def render(document: Document, templates: Sequence[Path], progress: Progress) -> bytes:
    """The ``.docx`` file."""
    word: Any = blank_document(document, templates)
    page, parts = word.sections[0], _Parts(word)
    with house_style():
        charts = progress(document.charts, "Drawing charts")
        drawn = {chart.name: png.drawn(chart, document) for chart in charts}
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
        lay_out=lambda table: lay_out(table, _CHARACTERS_ACROSS),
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

    def numbering(self, style: str, start: int) -> int:
        """A numbering of its own for a list, which would otherwise count on from the last."""
        used = self._word.styles[style].element.xpath(".//w:numId/@w:val")
        numberings = self._word.part.numbering_part.element
        fresh = numberings.add_num(numberings.num_having_numId(int(used[0])).abstractNumId.val)
        fresh.add_lvlOverride(0).add_startOverride(start)
        return int(fresh.numId)
