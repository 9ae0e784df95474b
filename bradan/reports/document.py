"""A report with all its words and numbers settled, ready to be written in any format."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from bradan.core.model.content import Cell, Chart, Paragraph, Section, Table
from bradan.core.results.run import Run
from bradan.core.settings.config import Look
from bradan.reports.badges import Badge
from bradan.words.language import Language, translatable
from bradan.words.messages import Message


class Code(str):
    """A table's cell that holds what a user types, such as a setting. It is never translated."""


class Citation(str):
    """A table's cell that cites a publication. It is never translated."""


class Span(NamedTuple):
    """A stretch of text in one style. A `Message` is translated, and plain text is not."""

    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    link: str | None = None
    cite: bool = False


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    spans: Sequence[Span]
    style: Literal["body", "lead", "note", "quote", "warning"] = "body"

    def __str__(self) -> str:
        return "".join(span.text for span in self.spans)


@dataclass(frozen=True)
class Items:
    """A list, numbered from ``start`` or else bulleted."""

    items: Sequence[Sequence[Block]]
    start: int | None = None


class Tile(NamedTuple):
    """A key figure."""

    value: str
    label: str
    badge: Badge | None = None


@dataclass(frozen=True)
class Tiles:
    """Key figures in a row."""

    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Ruling:
    """The decision on a stock, and its reason."""

    stock: str
    badge: Badge
    reason: str


class Entry(NamedTuple):
    """A table's cell.

    Attributes:
        text: What the reader sees, in the report's language. Never read a number from it.
        value: The text again, or else the number, rounded as it is shown.
        format: The number's format specification, such as ``",.0f"`` or ``".0%"``.
    """

    text: str
    value: Cell
    badge: Badge | None = None
    link: str | None = None
    format: str = ""
    code: bool = False
    cite: bool = False


@dataclass(frozen=True)
class Grid:
    """A `Table` with its cells written out. ``number`` is empty on a place's sheet.

    ``names`` are its title and then its columns as programs know them, in any language.
    """

    title: str
    columns: Sequence[str]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[Entry]]
    note: str = ""
    number: str = ""
    sideways: bool = False
    names: Sequence[str] = ()

    @property
    def for_programs(self) -> Grid:
        """The table under the names that CSV files give it."""
        title, *columns = self.names or (self.title, *self.columns)
        return replace(self, title=title, columns=columns)

    @property
    def on_page(self) -> Grid:
        """The table as pages show it. Spreadsheets always keep it upright."""
        if not self.sideways:
            return self
        head, *rows = zip([Entry(name, name) for name in self.columns], *self.rows, strict=True)
        numeric = [False, *(True for _ in self.rows)]
        return replace(self, columns=[entry.text for entry in head], numeric=numeric, rows=rows)


@dataclass(frozen=True)
class SidewaysTable(Table):
    """A short, narrow table that takes less of a page with its rows across."""


@dataclass(frozen=True)
class PlacedChart:
    """A `Chart` in its place. ``name`` tells it from every other chart in the report."""

    chart: Chart
    name: str
    number: str = ""


@dataclass(frozen=True)
class Picture:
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
class SideBySide:
    """Charts side by side, where there is room."""

    blocks: Sequence[Block]


@dataclass(frozen=True)
class Part:
    """A titled part. One with a ``place`` is that place's sheet, and ``about`` says where it is."""

    title: str
    blocks: Sequence[Block]
    _: KW_ONLY
    place: str | None = None
    about: str = ""
    anchor: str = ""

    @property
    def rulings(self) -> list[Ruling]:
        """The decisions on a place's sheet."""
        return [block for block in self.blocks if isinstance(block, Ruling)]


Block: TypeAlias = (
    Part | Text | Items | Tiles | Ruling | Grid | PlacedChart | Picture | SideBySide
    | Section | Paragraph | Table | Chart
)  # fmt: skip
"""Typesetting turns the last four, which plugins write, into Part, Text, Grid and PlacedChart."""


@dataclass(frozen=True, kw_only=True)
class Document:
    """A whole report.

    Its text is in its language already. A writer uses `language` for the words that it adds.

    Attributes:
        run: The run that it reports, or None for a document made of sections alone.
        marks: What a reader must never miss: a draft, a what-if, simulated data.
        stamp: The marks that each chart bears, since charts get copied out of reports.
        warnings: What the person who asked for the report should know.
        words: The few words that the writers add, such as "Contents", after relabelling.
        label: Any other heading in the language, or as the project has relabelled it.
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
    summary: Part
    body: Sequence[Part]
    sheets: Part
    appendix: Sequence[Part]

    @property
    def parts(self) -> list[Part]:
        """The top-level parts that have something in them, in order."""
        every = (self.summary, *self.body, self.sheets, *self.appendix)
        return [part for part in every if part.blocks]

    @property
    def places(self) -> list[Part]:
        """The sheet of each place."""
        return [block for block in self.sheets.blocks if isinstance(block, Part)]

    @property
    def charts(self) -> list[PlacedChart]:
        """Every chart."""
        return [block for block in walk(self.parts) if isinstance(block, PlacedChart)]


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block at any depth, in reading order."""
    for block in blocks:
        yield block
        if isinstance(block, Part | Section | SideBySide):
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


def note(text: str) -> Text:
    """A remark in small type."""
    return Text([Span(translatable(text))], "note")


def warning(heading: str, text: str) -> Text:
    """A remark that stands out."""
    return Text(
        [Span(translatable(heading), bold=True), Span(". ", bold=True), Span(translatable(text))],
        "warning",
    )
