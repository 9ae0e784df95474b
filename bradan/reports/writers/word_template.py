"""Empties a Word file of all but its look: styles, page setup, and the logos in its margins.

A template is often last year's report, with the committee's comments and tracked changes in it.
So only what is known to be look is kept, and whatever else Word may have stored is dropped.
"""

import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import docx
from docx.document import Document as Word
from docx.opc.exceptions import OpcError
from docx.oxml.ns import qn

from bradan.system.errors import BradanError

_LOOK = ("styles", "numbering", "settings", "fontTable", "theme", "header", "footer")
_SETTINGS = (
    *("zoom", "embedTrueTypeFonts", "mirrorMargins", "gutterAtTop", "defaultTabStop"),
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
    """The look of a Word file, or of python-docx's own where there is none."""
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
