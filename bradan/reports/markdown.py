"""Turns a committee's Markdown into blocks. HTML in it stays text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from bradan.reports.document import Block, Entry, Grid, Items, Part, Picture, Span, Text
from bradan.reports.wording import printable
from bradan.words.language import verbatim

_SCHEMES = ("https://", "http://", "mailto:")


@dataclass(frozen=True)
class Markdown:
    """Reads one file. ``picture`` fetches an image from its address and its description."""

    picture: Callable[[str, str], Picture]

    def read(self, text: str) -> list[Block]:
        """The blocks of a text. Each heading begins a part."""
        parser = MarkdownIt("commonmark", {"html": False}).enable("table")
        return self._blocks(SyntaxTreeNode(parser.parse(text)).children)

    def _blocks(self, nodes: Sequence[SyntaxTreeNode]) -> list[Block]:
        open_parts: list[tuple[str, list[Block]]] = [("h0", [])]
        for node in nodes:
            if node.type == "heading":
                while open_parts[-1][0] >= node.tag:
                    open_parts.pop()
                inner: list[Block] = []
                open_parts[-1][1].append(Part(verbatim(_plain(node)), inner))
                open_parts.append((node.tag, inner))
            else:
                open_parts[-1][1].extend(self._block(node))
        return open_parts[0][1]

    def _block(self, node: SyntaxTreeNode) -> Iterator[Block]:
        match node.type:
            case "paragraph":
                if (text := Text(list(_spans(node, Span(""))))).spans:
                    yield text
                for image in (each for each in node.walk() if each.type == "image"):
                    yield self.picture(str(image.attrs["src"]), image.content)
            case "bullet_list" | "ordered_list":
                start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
                yield Items([self._blocks(item.children) for item in node.children], start)
            case "blockquote":
                for block in self._blocks(node.children):
                    yield Text(block.spans, "quote") if isinstance(block, Text) else block
            case "fence" | "code_block":
                yield Text([Span(node.content.rstrip("\n"), code=True)])
            case "table":
                yield _grid(node)


def _spans(node: SyntaxTreeNode, style: Span) -> Iterator[Span]:
    match node.type:
        case "text" | "code_inline" if node.content:
            yield style._replace(text=node.content, code=node.type == "code_inline")
        case "softbreak" | "hardbreak":
            yield style._replace(text=" " if node.type == "softbreak" else "\n")
        case "strong":
            style = style._replace(bold=True)
        case "em":
            style = style._replace(italic=True)
        case "link" if str(node.attrs["href"]).startswith(_SCHEMES):
            style = style._replace(link=str(node.attrs["href"]))
        case "image":
            return
    for child in node.children:
        yield from _spans(child, style)


def _plain(node: SyntaxTreeNode) -> str:
    return printable("".join(span.text for span in _spans(node, Span(""))))


def _grid(table: SyntaxTreeNode) -> Grid:
    head, *body = (row.children for group in table.children for row in group.children)
    rows = [[Entry(_plain(cell), _plain(cell)) for cell in row] for row in body]
    to_the_right = [cell.attrs.get("style") == "text-align:right" for cell in head]
    return Grid("", [_plain(cell) for cell in head], to_the_right, rows)
