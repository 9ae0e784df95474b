"""The committee's own text: Markdown files in the project's ``text`` folder, read as blocks."""

import codecs
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from bradan.core.model.content import Block, Holding, Paragraph, Section, Table
from bradan.core.results.rows import Place
from bradan.core.results.run import Run
from bradan.reports import images
from bradan.reports.document import Items, Picture, Span, StyledText, note
from bradan.reports.wording import capital, printable, slug
from bradan.system.errors import InputError
from bradan.words.language import verbatim
from bradan.words.messages import Message

FOLDER = "text"
_NOTES = "rivers"
_NOT_MARKDOWN = (".txt", ".doc", ".docx", ".odt", ".rtf")
_NOT_TRANSLATED = Message(
    "This text by the committee has no translation, so it is shown as written."
)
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
                open_parts[-1][1].append(Section(verbatim(_plain(node)), inner))
                open_parts.append((node.tag, inner))
            else:
                open_parts[-1][1].extend(self._block(node))
        return open_parts[0][1]

    def _block(self, node: SyntaxTreeNode) -> Iterator[Block]:
        match node.type:
            case "paragraph":
                if text := StyledText(_spans(node, Span(""))):
                    yield Paragraph(text)
                for image in (each for each in node.walk() if each.type == "image"):
                    yield self.picture(str(image.attrs["src"]), image.content)
            case "bullet_list" | "ordered_list":
                start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
                yield Items([self._blocks(item.children) for item in node.children], start)
            case "blockquote":
                for block in self._blocks(node.children):
                    yield replace(block, style="quote") if isinstance(block, Paragraph) else block
            case "fence" | "code_block":
                yield Paragraph(StyledText([Span(node.content.rstrip("\n"), code=True)]))
            case "table":
                yield _table(node)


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


def _table(table: SyntaxTreeNode) -> Table:
    """A table with no title. A column that is aligned to the right is taken to hold numbers."""
    head, *body = (row.children for group in table.children for row in group.children)
    headings = [verbatim(_plain(cell)) for cell in head]
    holds: dict[str, Holding] = {
        _plain(cell): "number" for cell in head if cell.attrs.get("style") == "text-align:right"
    }
    # A cell that the author left empty stays so. An empty text would be shown as a dash.
    rows = [[_plain(cell) or "\N{NO-BREAK SPACE}" for cell in row] for row in body]
    return Table("", headings, rows, holds=holds)


@dataclass(frozen=True)
class CommitteeText:
    """Text for the first page, sections of its own, and notes by the stem of their file.

    Attributes:
        untranslated: The files that are shown as they were written, for want of a translation.
    """

    summary: Sequence[Block] = ()
    body: Sequence[Section] = ()
    appendix: Sequence[Section] = ()
    notes: Mapping[str, Sequence[Block]] = field(default_factory=dict)
    untranslated: Sequence[str] = ()

    @classmethod
    def read(cls, project: Path, language: str = "en", default: str = "en") -> "CommitteeText":
        """Read ``summary.md``, ``rivers/NAME.md``, ``appendix*.md`` and every other file.

        ``text/`` is in the project's default language. A file of the same name in a folder such
        as ``text/fr/`` takes its place in that language.
        """
        root = project / FOLDER
        originals = _found(root, default) | _found(root / default, default)
        files = originals | _found(root / language.partition("-")[0], language)
        files |= _found(root / language, language)
        summary: list[Block] = []
        body: list[Section] = []
        appendix: list[Section] = []
        notes: dict[str, Sequence[Block]] = {}
        untranslated = []
        for (is_note, name), (path, own) in sorted(files.items()):
            blocks = _blocks(project, path)
            if not is_note and name != "summary":
                blocks = list(_parts(path, blocks))
            if blocks and own.partition("-")[0] != language.partition("-")[0]:
                untranslated.append(path.relative_to(project).as_posix())
                blocks = _flagged(blocks)
            if is_note:
                notes[path.stem] = blocks
            elif name == "summary":
                summary += blocks
            else:
                parts = [block for block in blocks if isinstance(block, Section)]
                (appendix if name.startswith("appendix") else body).extend(parts)
        return cls(summary, body, appendix, notes, untranslated)

    def by_place(self, run: Run) -> tuple[dict[str, list[Block]], list[str]]:
        """The notes on each place, and the stems of those that are on none.

        A file is named for a place's name, id, former name or alias, in any case and with any
        accents and punctuation. A place's present name comes before another's other names.
        """
        names = dict.fromkeys(advice.river for advice in run.advice)
        present: dict[str, list[str]] = {}
        other: dict[str, list[str]] = {}
        for name in names if self.notes else ():
            present.setdefault(slug(name), []).append(name)
            place = run.place(name) or Place(name, name)
            for key in set(map(slug, (place.id, *place.former_names, *place.aliases))):
                other.setdefault(key, []).append(name)
        placed: dict[str, list[Block]] = {}
        strays = []
        for stem, blocks in self.notes.items():
            owners = [stem] if stem in names else present.get(slug(stem)) or other.get(slug(stem))
            if not owners:
                strays.append(stem)
            for owner in owners or ():
                placed.setdefault(owner, []).extend(blocks)
        return placed, strays


def unread(project: Path) -> list[str]:
    """The files that look like text for a report but are not Markdown, as Notepad saves them."""
    paths = sorted((project / FOLDER).rglob("[!._~]*"))
    others = (path for path in paths if path.suffix.casefold() in _NOT_MARKDOWN)
    return [path.relative_to(project).as_posix() for path in others]


def _found(folder: Path, language: str) -> dict[tuple[bool, str], tuple[Path, str]]:
    """Each file and its language, by whether it is a note on a place and by its name."""
    return {
        (is_note, path.stem.casefold()): (path, language)
        for is_note, within in ((False, folder), (True, folder / _NOTES))
        for path in _files(within)
    }


def _flagged(blocks: Sequence[Block]) -> list[Block]:
    """The blocks, after a note that they are not translated. A heading stays above the note."""
    first, *rest = blocks
    if isinstance(first, Section):
        return [replace(first, blocks=[note(_NOT_TRANSLATED), *first.blocks]), *rest]
    return [note(_NOT_TRANSLATED), *blocks]


def _files(folder: Path) -> list[Path]:
    paths = (path for path in folder.glob("[!._]*") if path.is_file())
    return sorted(path for path in paths if path.suffix.casefold() == ".md")


def _blocks(project: Path, path: Path) -> list[Block]:
    where = path.relative_to(project).as_posix()

    def picture(address: str, description: str) -> Picture:
        if "://" in address:
            fix = "A report works offline, so save the picture in the project and give its path."
            raise InputError([f'{where}: "{address}" is a web address. {fix}'])
        return images.picture(project, path.parent / unquote(address), description, where)

    return Markdown(picture).read(decoded(path.read_bytes()))


def decoded(content: bytes) -> str:
    """Text as any of Windows' editors saves it."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    # Only the bytes that are not UTF-8 are read as cp1252, so one of them garbles no others.
    return re.sub(
        "[\udc80-\udcff]",
        lambda byte: byte[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"),
        content.decode("utf-8-sig", errors="surrogateescape"),
    )


def _parts(path: Path, blocks: Sequence[Block]) -> list[Section]:
    """A file's headings are its sections. Where it opens without one, its name is the title."""
    parts = [block for block in blocks if isinstance(block, Section)]
    if len(parts) == len(blocks):
        return parts
    words = re.sub(r"[-_]+", " ", re.sub(r"^\d+[-_. ]+", "", path.stem))
    return [Section(verbatim(capital(words)), blocks)]
