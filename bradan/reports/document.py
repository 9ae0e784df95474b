"""A whole report, and the blocks that only Bradan's own sections use.

The blocks that plugins use too are in `bradan.core.model.content`.
"""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from bradan.core.model.content import Block, Chart, Paragraph, Section
from bradan.core.results.run import Run
from bradan.core.settings.config import Look
from bradan.reports.badges import Badge
from bradan.words.language import Language, translatable
from bradan.words.messages import Message


class Span(NamedTuple):
    """A stretch of text in one style. A `Message` is translated, and plain text is not."""

    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    link: str | None = None
    cite: bool = False


class StyledText(str):
    """A paragraph's text, which remembers the spans that it was joined from."""

    spans: Sequence[Span]

    def __new__(cls, spans: Iterable[Span]) -> Self:
        """Join the spans."""
        spans = list(spans)
        text = super().__new__(cls, "".join(span.text for span in spans))
        text.spans = spans
        return text


def spans_of(paragraph: Paragraph) -> Sequence[Span]:
    """The spans of a paragraph. Text without styles is one span."""
    return (
        paragraph.text.spans if isinstance(paragraph.text, StyledText) else [Span(paragraph.text)]
    )


@dataclass(frozen=True)
class Items(Block):
    """A list, numbered from ``start`` or else bulleted."""

    items: Sequence[Sequence[Block]]
    start: int | None = None


class Tile(NamedTuple):
    """A key figure."""

    value: str
    label: str
    badge: Badge | None = None


@dataclass(frozen=True)
class Tiles(Block):
    """Key figures in a row."""

    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Ruling(Block):
    """The decision on a stock, and its reason."""

    stock: str
    badge: Badge
    reason: str


@dataclass(frozen=True)
class Picture(Block):
    """A PNG or JPEG image, with its size in pixels."""

    content: bytes
    kind: str
    size: tuple[int, int]
    description: str

    def inches(self, widest: float, tallest: float) -> tuple[float, float]:
        """The size on paper: as on a screen, or smaller to fit."""
        width, height = self.size
        scale = min(1 / 96, widest / width, tallest / height)
        return width * scale, height * scale


@dataclass(frozen=True)
class SideBySide(Block):
    """Charts side by side, where there is room."""

    blocks: Sequence[Block]


@dataclass(frozen=True, kw_only=True)
class PlaceSheet(Section):
    """The section on one place. ``about`` says where the place is."""

    place: str
    about: str

    @property
    def rulings(self) -> list[Ruling]:
        """The decisions on the place's stocks."""
        return [block for block in self.blocks if isinstance(block, Ruling)]


@dataclass(frozen=True, kw_only=True)
class Document:
    """A whole report.

    Its blocks are typeset: their text is in its language, and their tables are written out. A
    writer uses `language` for the words that it adds.

    Attributes:
        run: The run that it reports, or None for a document made of sections alone.
        marks: What a reader must never miss: a draft, a what-if, simulated data.
        stamp: The marks that each chart bears, since charts get copied out of reports.
        warnings: What the person who asked for the report should know.
        words: The few words that the writers add, such as "Contents", after relabelling.
        label: Any other heading in the language, or as the project has relabelled it.
        is_brief: It is the one-page brief, which has only a summary, set closely.
    """

    run: Run | None
    created: datetime.datetime
    language: Language
    look: Look
    title: str
    subtitle: str
    logo: Picture | None
    marks: Sequence[str]
    stamp: str
    warnings: Sequence[str]
    words: Mapping[str, str]
    label: Callable[[str], str]
    badges: Mapping[str, Badge]
    summary: Section
    body: Sequence[Section]
    sheets: Section
    appendix: Sequence[Section]
    is_brief: bool = False

    @property
    def parts(self) -> list[Section]:
        """The top-level parts that have something in them, in order."""
        every = (self.summary, *self.body, self.sheets, *self.appendix)
        return [part for part in every if part.blocks]

    @property
    def places(self) -> list[PlaceSheet]:
        """The sheet of each place."""
        return [block for block in self.sheets.blocks if isinstance(block, PlaceSheet)]

    @property
    def charts(self) -> list[Chart]:
        """Every chart."""
        return [block for block in walk(self.parts) if isinstance(block, Chart)]


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block at any depth, in reading order."""
    for block in blocks:
        yield block
        if isinstance(block, Section | SideBySide):
            yield from walk(block.blocks)
        elif isinstance(block, Items):
            for item in block.items:
                yield from walk(item)


def number(value: float, specification: str) -> Message:
    """A number that is yet to be written in the report's language."""
    return Message(f"{{value:{specification}}}", value=value)


def bullets(*sentences: str) -> Items:
    """A bulleted list of plain sentences."""
    return Items([[Paragraph(sentence)] for sentence in sentences])


def note(text: str) -> Paragraph:
    """A remark in small type."""
    return Paragraph(text, style="note")


def warning(heading: str, text: str) -> Paragraph:
    """A remark that stands out, after a heading in bold."""
    return Paragraph(StyledText(headed(heading, text)), style="warning")


def headed(heading: str, text: str) -> list[Span]:
    """A heading in bold, a full stop, and the text that follows it."""
    return [Span(translatable(heading), bold=True), Span(". ", bold=True), Span(translatable(text))]
