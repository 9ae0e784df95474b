"""The few pieces of a Word file that python-docx has no call for."""

from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.text.paragraph import Paragraph


def xml(tag: str, inner: str = "", **attributes: object) -> Any:
    """An element. Never give it users' text."""
    written = "".join(f' w:{name}="{value}"' for name, value in attributes.items())
    return parse_xml(f"<w:{tag} {nsdecls('w')}{written}>{inner}</w:{tag}>")


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A field, such as a page number, with what it shows until Word updates it."""
    paragraph._p.append(xml("fldSimple", f"<w:r><w:t>{shown}</w:t></w:r>", instr=instruction))
