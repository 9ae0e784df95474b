"""Settles what every format must share: the language, labels, cell text, numbering and anchors."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from bradan.core.model.content import Cell, Chart, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.reports import cells
from bradan.reports.badges import Badge
from bradan.reports.content.places import SEA_AGES
from bradan.reports.document import (
    Block,
    Code,
    Entry,
    Grid,
    Items,
    Part,
    PlacedChart,
    Ruling,
    SideBySide,
    SidewaysTable,
    Span,
    Text,
    Tile,
    Tiles,
)
from bradan.reports.released_names import released_name
from bradan.reports.wording import Names, printable
from bradan.words.language import Language, translatable
from bradan.words.messages import Message

_TABLE, _FIGURE = Message("Table"), Message("Figure")


class Labels:
    """A language, and the jurisdiction's own words for headings and statuses, which come first.

    A label may name what it replaces in English or in the language. ``terms`` are the
    procedure's own words, which are translated. ``seen`` holds all that a label could have
    replaced so far.
    """

    def __init__(
        self, language: Language, own: Mapping[str, str], terms: Mapping[str, str]
    ) -> None:
        self.language, self.own, self._terms = language, own, terms
        self.seen: set[str] = set()

    def __call__(self, words: str) -> str:
        """A heading, a title or a status as the report shows it."""
        translated = self.language.text(self._terms.get(words, words))
        names = (words, released_name(words), translated)
        self.seen.update(names)
        return printable(next((self.own[name] for name in names if name in self.own), translated))

    def for_programs(self, words: str) -> str:
        """A title or a heading as CSV files name it: as released, and never translated."""
        if self.language.is_english and self.own.keys() & {words, released_name(words)}:
            return self(words)
        return printable(released_name(self._terms.get(words, words)))


class Typesetter:
    """Sets the parts of one report, in reading order."""

    def __init__(
        self, labels: Labels, badges: Mapping[str, Badge], stocks: Iterable[Stock] = ()
    ) -> None:
        self._label, self._language, self._badges = labels, labels.language, badges
        self._names = Names("contents", "search", "report", "map", "found", "matches")
        self._counts: Counter[str] = Counter()
        self._sheets: dict[str, str] = {}
        self._links: dict[str, str] = {}
        for stock in stocks:
            if stock.place not in self._sheets:
                self._sheets[stock.place] = self._names.new(f"sheet {stock.place}")
            self._links[str(stock)] = self._links[stock.label] = self._sheets[stock.place]
        self._links |= self._sheets

    def part(self, part: Part | Section, place: str | None = None) -> Part:
        """Set a part and all that is in it. ``place`` is the sheet that it is on."""
        if isinstance(part, Part) and part.place is not None:
            blocks = self._blocks(part.blocks, part.place)
            title, about = printable(self._language.name(part.title)), self._text(part.about)
            anchor = self._sheets[part.place]
            return Part(title, blocks, place=printable(part.place), about=about, anchor=anchor)
        anchor = "" if place else self._names.new(part.title)
        return Part(self._label(part.title), self._blocks(part.blocks, place), anchor=anchor)

    def _text(self, text: str) -> str:
        return printable(self._language.text(text))

    def _blocks(self, blocks: Sequence[Block], place: str | None) -> list[Block]:
        return [self._block(block, place) for block in blocks]

    def _block(self, block: Block, place: str | None) -> Block:
        match block:
            case Part() | Section():
                return self.part(block, place)
            case Paragraph():
                return Text([Span(self._text(block.text))], "lead" if block.lead else "body")
            case Text():
                return Text(list(map(self._span, block.spans)), block.style)
            case Table():
                return self._grid(block, place)
            case Chart():
                return self._chart(block, place)
            case Items():
                return replace(block, items=[self._blocks(item, place) for item in block.items])
            case SideBySide():
                return SideBySide(self._blocks(block.blocks, place))
            case Tiles():
                return Tiles([self._tile(tile) for tile in block.tiles])
            case Ruling():
                return Ruling(self._text(block.stock), block.badge, self._text(block.reason))
        return block

    def _span(self, span: Span) -> Span:
        # A term in bold is the heading of its definition, and must read as that heading does.
        worded = self._label if span.bold else self._text
        text = worded(span.text) if isinstance(span.text, Message) else printable(span.text)
        return Span(text, *span[1:])

    def _tile(self, tile: Tile) -> Tile:
        return Tile(self._text(tile.value), self._label(tile.label), tile.badge)

    def _number(self, kind: str, place: str | None) -> str:
        if place:
            return ""
        self._counts[kind] += 1
        return f"{self._label(kind)} {self._counts[kind]}"

    def _chart(self, chart: Chart, place: str | None) -> PlacedChart:
        """A chart's name is in English in every language, because programs ask for it by name."""
        is_named = not place or chart.title.startswith(f"{place}:")
        name = released_name(chart.title) if is_named else f"{place}: {released_name(chart.title)}"
        self._counts[f"chart {name}"] += 1
        if (repeat := self._counts[f"chart {name}"]) > 1:
            name = f"{name} ({repeat})"
        title, description = self._label(chart.title), self._text(chart.description)
        worded = replace(chart, title=title, description=description)
        return PlacedChart(worded, name, self._number(_FIGURE, place))

    def _grid(self, table: Table, place: str | None) -> Grid:
        rows = sorted(table.rows, key=self._by_name) if table.by_name else table.rows
        values = [[_cell(row[i]) for row in rows] for i in range(len(table.columns))]
        names = None if place else self._column_of_places(values)
        columns, numeric = [], []
        for index, (heading, column) in enumerate(zip(table.columns, values, strict=True)):
            specification = table.formats.get(heading) or cells.usual_format(column)
            texts = [cell for cell in column if isinstance(cell, str) and cell]
            entries = [cells.entry(value, specification, self._language) for value in column]
            if heading == table.status or (texts and self._are_statuses(texts)):
                entries = list(map(self._as_status, column, entries))
            if index == names:
                links = (self._links.get(str(value)) for value in column)
                entries = [e._replace(link=link) for e, link in zip(entries, links, strict=True)]
            columns.append(entries)
            has_numbers = heading in table.formats or any(map(cells.is_number, column))
            # Years label their rows, and read best at the left like any other label.
            numeric.append(has_numbers and (index > 0 or specification != cells.YEAR))
        headings = [h if isinstance(h, str) else str(h) for h in table.columns]
        return Grid(
            self._label(table.title),
            list(map(self._label, headings)),
            numeric,
            list(zip(*columns, strict=True)),
            self._text(table.note),
            self._number(_TABLE, place),
            isinstance(table, SidewaysTable),
            list(map(self._label.for_programs, (table.title, *headings))),
        )

    def _by_name(self, row: Sequence[Cell]) -> tuple[bool, str]:
        is_total = isinstance(row[0], Message) and not row[0].arguments
        return is_total, "" if is_total else self._language.sort_key(str(row[0]))

    def _as_status(self, value: Cell, entry: Entry) -> Entry:
        badge = self._badges.get(str(value))
        return Entry(badge.label, badge.label, badge) if badge else entry

    def _are_statuses(self, texts: Sequence[str]) -> bool:
        """Whether at least half of a column's texts name a status."""
        return 2 * sum(text in self._badges for text in _bare(texts)) >= len(texts)

    def _column_of_places(self, columns: Sequence[Sequence[Cell]]) -> int | None:
        """The column that names the most places, if most of its cells do.

        A district or an estuary may share a river's name without being that river.
        """
        named = {}
        for index, column in enumerate(columns):
            texts = [cell for cell in column if isinstance(cell, str) and cell]
            places = [text for text in _bare(texts, "place") if text in self._links]
            if 2 * len(places) > len(texts):
                named[index] = len(set(places))
        return max(reversed(named), key=named.__getitem__, default=None)


def _cell(given: object) -> Cell:
    """A plugin may give a sea age, or a name in code such as ``s_msy``, as plain text."""
    cell = cells.plain(given)
    if type(cell) is not str:
        return cell
    if cell in SEA_AGES:
        return translatable(cell)
    return Code(cell) if "_" in cell and cell.isidentifier() and cell.islower() else cell


def _bare(texts: Iterable[str], allowed: str = "") -> list[str]:
    """The texts that are not messages made from other words, unless from the allowed argument."""
    return [
        text
        for text in texts
        if not isinstance(text, Message) or not text.arguments or allowed in text.arguments
    ]
