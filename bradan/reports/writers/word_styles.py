"""The styles of the Word report. A jurisdiction's own ``report.docx`` overrides any of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from docx.document import Document as Word
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor

from bradan.reports.badges import Badge
from bradan.reports.document import Document
from bradan.reports.writers.word_template import emptied
from bradan.reports.writers.word_xml import xml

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
    kept = {style.name for style in word.styles} if own else set()
    if not own:
        page = word.sections[0]
        page.page_width, page.page_height = _PAPER[document.look.paper]
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
        page.header_distance = page.footer_distance = Mm(10)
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


def _rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour.removeprefix("#"))
