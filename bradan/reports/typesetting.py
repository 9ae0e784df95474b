"""Typesetting: putting blocks into a language, writing out tables, and numbering and linking.

It is done once, so that every format shows the same words and figures.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from bradan.core.model.content import Block, Cell, Chart, Holding, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.reports import cells
from bradan.reports.badges import Badge
from bradan.reports.cells import WrittenCell, WrittenHeading
from bradan.reports.document import (
    Items,
    PlaceSheet,
    Ruling,
    SideBySide,
    Span,
    StyledText,
    Tile,
    Tiles,
)
from bradan.reports.wording import Names, in_english, printable
from bradan.words.language import Language, translatable
from bradan.words.messages import Message

_TABLE, _FIGURE = Message("Table"), Message("Figure")


class Labels:
    """Words a heading, a title or a status: by the project's own label, or else by translation.

    Attributes:
        own: The project's labels, each under the words that it replaces, in English or in the
            report's language.
        seen: All the words that have been asked for, to tell which labels match nothing.

    ``terms`` are the procedure's own words for the standard ones, and are translated.
    """

    def __init__(
        self, language: Language, own: Mapping[str, str], terms: Mapping[str, str]
    ) -> None:
        self.language, self.own, self._terms = language, own, terms
        self.seen: set[str] = set()

    def __call__(self, words: str) -> str:
        """A heading, a title or a status as the report shows it."""
        translated = self.language.text(self._terms.get(words, words))
        names = (words, in_english(words), translated)
        self.seen.update(names)
        return printable(next((self.own[name] for name in names if name in self.own), translated))

    def for_programs(self, words: str) -> str:
        """A title or a heading as CSV files name it, which is never translated."""
        if self.language.is_english and self.own.keys() & {words, in_english(words)}:
            return self(words)
        return printable(in_english(self._terms.get(words, words)))


class Typesetter:
    """Typesets the sections of one report. Tables and charts are numbered in the order given.

    ``stocks`` are those that have sheets, to which a column of places can link.
    """

    def __init__(
        self,
        labels: Labels,
        badges: Mapping[str, Badge],
        stocks: Iterable[Stock] = (),
        *,
        is_numbered: bool = True,
    ) -> None:
        self._is_numbered = is_numbered
        self._label, self._language, self._badges = labels, labels.language, badges
        self._names = Names("contents", "search", "report", "map", "found", "matches")
        self._counts: Counter[str] = Counter()
        self._sheets: dict[str, str] = {}
        self._links: dict[str, str] = {}
        self._empty: set[str] = set()
        for stock in stocks:
            if stock.place not in self._sheets:
                self._sheets[stock.place] = self._names.new(f"sheet {stock.place}")
            self._links[str(stock)] = self._links[stock.label] = self._sheets[stock.place]
        self._links |= self._sheets

    def section(self, section: Section, place: str | None = None) -> Section:
        """Typeset a section and all that is in it. ``place`` is that of the sheet it is on."""
        anchor = "" if place else self._names.new(section.title)
        title = self._label(section.title)
        return Section(title, self._blocks(section.blocks, place), anchor=anchor)

    def sheet(self, sheet: PlaceSheet) -> PlaceSheet:
        """Typeset a place's sheet. Its tables and charts have no numbers.

        A report leaves out an empty sheet, so no table that is typeset later links to it.
        """
        if not sheet.blocks:
            self._empty.add(self._sheets[sheet.place])
        return PlaceSheet(
            printable(self._language.name(sheet.title)),
            self._blocks(sheet.blocks, sheet.place),
            place=printable(sheet.place),
            about=self._text(sheet.about),
            anchor=self._sheets[sheet.place],
        )

    def _text(self, text: str) -> str:
        return printable(self._language.text(text))

    def _blocks(self, blocks: Sequence[Block], place: str | None) -> list[Block]:
        return [self._block(block, place) for block in blocks]

    def _block(self, block: Block, place: str | None) -> Block:
        match block:
            case Section():
                return self.section(block, place)
            case Paragraph(text=StyledText(spans=spans)):
                return replace(block, text=StyledText(map(self._span, spans)))
            case Paragraph():
                return replace(block, text=self._text(block.text))
            case Table():
                return self._table(block, place)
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
        return span._replace(text=text)

    def _tile(self, tile: Tile) -> Tile:
        return Tile(self._text(tile.value), self._label(tile.label), tile.badge)

    def _number(self, kind: str) -> str:
        if not self._is_numbered:
            return ""
        self._counts[kind] += 1
        return f"{self._label(kind)} {self._counts[kind]}"

    def _chart(self, chart: Chart, place: str | None) -> Chart:
        """The name of a chart on a sheet starts with the place. One that repeats gains a number."""
        name = in_english(chart.title)
        if place and not name.startswith(f"{place}:"):
            name = f"{place}: {name}"
        self._counts[f"chart {name}"] += 1
        repeat = self._counts[f"chart {name}"]
        return replace(
            chart,
            title=self._label(chart.title),
            description=self._text(chart.description),
            name=name if repeat == 1 else f"{name} ({repeat})",
            number="" if place else self._number(_FIGURE),
        )

    def _table(self, table: Table, place: str | None) -> Table:
        rows = sorted(table.rows, key=self._by_name) if table.by_name else table.rows
        headings, columns = [], []
        for index, given in enumerate(table.columns):
            heading = given if isinstance(given, str) else str(given)
            values = [cells.plain(row[index]) for row in rows]
            holding = "status" if given == table.status else table.holds.get(given)
            specification = table.formats.get(given) or cells.usual_format(values)
            columns.append([self._cell(value, specification, holding, place) for value in values])
            has_numbers = given in table.formats or any(map(cells.is_number, values))
            # Years label their rows, and read best at the left like any other label.
            is_label = index == 0 and specification == cells.YEAR
            numeric = holding == "number" or (has_numbers and not is_label)
            name = self._label.for_programs(heading)
            headings.append(WrittenHeading(self._label(heading), name, numeric=numeric))
        return Table(
            self._label(table.title),
            headings,
            list(zip(*columns, strict=True)),
            note=self._text(table.note),
            sideways=table.sideways,
            name=self._label.for_programs(table.title),
            number=self._number(_TABLE) if table.title and not place else "",
        )

    def _cell(
        self, value: Cell, specification: str, holding: Holding | None, place: str | None
    ) -> WrittenCell:
        """A cell as its column shows it. A sheet has no links, since it may be printed alone."""
        if holding == "status" and value in self._badges:
            badge = self._badges[str(value)]
            return WrittenCell(badge.label, badge.label, badge=badge)
        if holding == "term" and isinstance(value, str):
            value = translatable(value)
        cell = cells.written(value, specification, self._language)
        link = self._links.get(str(value)) if holding == "place" and not place else None
        if link and link not in self._empty:
            return WrittenCell(cell, cell.value, link=link)
        # A message is words for the reader, even in a column of code.
        if holding in ("code", "citation") and value and type(value) is str:
            return WrittenCell(cell, cell.value, markup=holding)
        return cell

    def _by_name(self, row: Sequence[Cell]) -> tuple[bool, str]:
        is_total = isinstance(row[0], Message) and not row[0].arguments
        return is_total, "" if is_total else self._language.sort_key(str(row[0]))
