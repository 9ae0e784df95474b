"""Settles what every format must share: labels, cell text, numbering and anchors."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from bradan.core.domain.content import Chart, Paragraph, Section, Table
from bradan.reports import cells
from bradan.reports.badges import Badge
from bradan.reports.document import (
    Block,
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
from bradan.reports.wording import Names, printable

_NOT_PLACES = ("District", "Estuary", "Fishery")
"""Columns whose values may share a river's name without being that river."""


class Typesetter:
    """Sets the parts of one report, in reading order."""

    def __init__(
        self, labels: Mapping[str, str], badges: Mapping[str, Badge], places: Iterable[str]
    ) -> None:
        self._labels, self._badges = labels, badges
        self._names = Names("contents", "search", "report")
        self._anchors = {place: self._names.new(f"sheet {place}") for place in places}
        self._counts: Counter[str] = Counter()
        self.labelled = set(badges)

    def label(self, words: str) -> str:
        """The jurisdiction's own words for these, if it has any."""
        self.labelled.add(words)
        return printable(self._labels.get(words, words))

    def part(self, part: Part | Section, place: str | None = None) -> Part:
        """Set a part and all that is in it. ``place`` is the sheet that it is on."""
        if isinstance(part, Part) and part.place is not None:
            blocks = self._blocks(part.blocks, part.place)
            title, about = printable(part.title), printable(part.about)
            return Part(title, blocks, place=title, about=about, anchor=self._anchors[part.place])
        anchor = "" if place else self._names.new(part.title)
        return Part(self.label(part.title), self._blocks(part.blocks, place), anchor=anchor)

    def _blocks(self, blocks: Sequence[Block], place: str | None) -> list[Block]:
        return [self._block(block, place) for block in blocks]

    def _block(self, block: Block, place: str | None) -> Block:
        match block:
            case Part() | Section():
                return self.part(block, place)
            case Paragraph():
                return Text([Span(printable(block.text))], "lead" if block.lead else "body")
            case Text():
                spans = [span._replace(text=printable(span.text)) for span in block.spans]
                return replace(block, spans=spans)
            case Table():
                return self._grid(block, place)
            case Chart():
                return self._chart(block, place)
            case Items():
                return replace(block, items=[self._blocks(item, place) for item in block.items])
            case SideBySide():
                return SideBySide(self._blocks(block.blocks, place))
            case Tiles():
                return Tiles([Tile(v, self.label(words), b) for v, words, b in block.tiles])
            case Ruling():
                return Ruling(printable(block.stock), block.badge, printable(block.reason))
        return block

    def _number(self, kind: str, place: str | None) -> str:
        if place:
            return ""
        self._counts[kind] += 1
        return f"{self.label(kind)} {self._counts[kind]}"

    def _chart(self, chart: Chart, place: str | None) -> PlacedChart:
        name = (
            f"{place}: {chart.title}"
            if place and not chart.title.startswith(f"{place}:")
            else chart.title
        )
        self._counts[f"chart {name}"] += 1
        if (repeat := self._counts[f"chart {name}"]) > 1:
            name = f"{name} ({repeat})"
        title, description = self.label(chart.title), printable(chart.description)
        relabelled = replace(chart, title=title, description=description)
        return PlacedChart(relabelled, name, self._number("Figure", place))

    def _grid(self, table: Table, place: str | None) -> Grid:
        columns, numeric = [], []
        for index, heading in enumerate(table.columns):
            values = [cells.plain(row[index]) for row in table.rows]
            specification = table.formats.get(heading) or cells.usual_format(heading, values)
            entries = [cells.entry(value, specification) for value in values]
            if heading == table.status or "status" in heading.casefold():
                entries = [self._status(entry) for entry in entries]
            elif not place and heading not in _NOT_PLACES:
                entries = [self._linked(entry) for entry in entries]
            columns.append(entries)
            has_numbers = any(map(cells.is_number, values)) or heading in table.formats
            # Years label their rows, and read best at the left like any other label.
            numeric.append(has_numbers and (index > 0 or specification != cells.YEAR))
        return Grid(
            self.label(table.title),
            [self.label(str(heading)) for heading in table.columns],
            numeric,
            list(zip(*columns, strict=True)),
            printable(table.note),
            self._number("Table", place),
            isinstance(table, SidewaysTable),
        )

    def _status(self, entry: Entry) -> Entry:
        badge = self._badges.get(entry.text)
        return Entry(badge.label, badge.label, badge) if badge else entry

    def _linked(self, entry: Entry) -> Entry:
        if isinstance(entry.value, str):
            place = entry.text.removesuffix(" 1SW").removesuffix(" MSW")
            if anchor := self._anchors.get(entry.text) or self._anchors.get(place):
                return entry._replace(link=anchor)
        return entry
