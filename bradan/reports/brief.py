"""The brief: what a minister needs, on one page.

Word cannot be asked how much room its text takes. So the room is estimated here, in points, for
the roomiest of the three formats, and all three then show the same words. The pictures shrink
first, and then each list gives up its last items and says how many it left out.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bradan.core.model.content import Block, Cell, Chart, Paragraph, Section, Table
from bradan.core.results.rows import Advice
from bradan.reports.content import departures, quotas, summary
from bradan.reports.content.figures import attained
from bradan.reports.content.pictures import status_by_district
from bradan.reports.content.river_map import river_map
from bradan.reports.content.status_tables import advice_table
from bradan.reports.content.subject import ReportSubject, kind_of
from bradan.reports.content.terms import FEW, explained, statuses
from bradan.reports.content.trend import trend_chart
from bradan.reports.document import (
    Document,
    Items,
    SideBySide,
    Span,
    StyledText,
    Tiles,
    bullets,
    spans_of,
    walk,
)
from bradan.words.language import Language, translatable
from bradan.words.messages import Message

_ROOM = {"a4": 780, "letter": 730}
"""The room on a page. It was set by trial, since the heights below err on the large side."""
_LETTERHEAD = 70
"""The room that is left for the wider margins and the logos of a project's Word template."""
_WIDE, _HALF = 7.0, 3.4
"""The widths of charts, in inches."""
_HEIGHTS = (4.4, 4.0, 3.6, 3.2, 2.8, 2.4, 2.0)
"""The heights that the pictures may have together, in inches."""
_USUAL_ITEMS = 4
"""The pictures shrink to make room for this many items in each list."""
_LONGEST = 420
"""The most characters of any one paragraph, which may be the committee's own."""


class _Type(NamedTuple):
    """The characters on a line of some type, the line's height, and the space after it."""

    across: int
    line: float
    after: float

    def height(self, text: str, share: float = 1) -> float:
        """The points that a text takes, in a share of the page's width."""
        lines = sum(math.ceil(len(part) / (self.across * share)) for part in text.split("\n"))
        return self.line * lines + self.after


_TITLE, _LEAD, _BODY = _Type(50, 24, 24), _Type(88, 15, 6), _Type(116, 11, 4)
_ITEM, _NOTE = _Type(110, 11, 2), _Type(140, 9.5, 4)
_HEADING, _TILES, _ROW, _LOGO, _PUBLISHER = 22, 52, 14.5, 52, 14


class Topic(NamedTuple):
    """A heading, what is always said under it, and items to list as far as there is room."""

    title: str
    opening: str
    items: Sequence[str] = ()

    def section(self, count: int) -> Section:
        """The topic with its first few items."""
        listed = list(self.items[:count])
        if rest := len(self.items) - len(listed):
            more = Message("The full report has {count:,} more.", count=rest)
            listed += [more] if listed or not self.opening else []
        blocks: list[Block] = [Paragraph(self.opening)] if self.opening else []
        return Section(self.title, [*blocks, bullets(*listed)] if listed else blocks)


@dataclass(frozen=True, kw_only=True)
class Brief:
    """Chooses what goes on the page.

    Attributes:
        notices: The warnings that must come first.
        text: The committee's own summary. Its first paragraph is shown.
        changes: What changed since last season, as the full report has it.
        plugins: The plugins' sections of the report's first page.
        trend: A plugin's chart that replaces the standard trend.
        has_pictures: False if the project omits them.
        has_letterhead: The project has a Word template of its own.
    """

    subject: ReportSubject
    notices: Sequence[Block]
    text: Sequence[Block]
    changes: Section | None
    plugins: Sequence[Section]
    trend: Chart | None
    has_pictures: bool
    has_letterhead: bool

    def blocks(self, front: Document) -> list[Block]:
        """The blocks that fit under the title of this document."""
        language = self.subject.language
        head, foot, topics = list(self._head()), list(self._foot()), list(self._topics())
        room = _ROOM[front.look.paper] - _TITLE.height(front.title)
        room -= (_LOGO if front.logo else 0) + (_PUBLISHER if front.look.publisher else 0)
        room -= _LETTERHEAD if self.has_letterhead else 0

        def page(pictures: Sequence[Block], counts: Sequence[int]) -> list[Block]:
            lists = map(Topic.section, topics, counts)
            return [_shortened(each, language) for each in (*head, *pictures, *lists, *foot)]

        def spare(pictures: Sequence[Block], counts: Sequence[int]) -> float:
            return room - sum(_height(block, language) for block in page(pictures, counts))

        for inches in _HEIGHTS:
            pictures = self._pictures(inches)
            if spare(pictures, [_USUAL_ITEMS] * len(topics)) >= 0:
                break
        counts = [0] * len(topics)
        if len(pictures) > 1 and spare(pictures, [1] * len(topics)) < 0:
            pictures = pictures[-1:]
        if spare(pictures, counts) < 0:
            pictures = []
        # The lists take turns, so that a long one cannot crowd out the others.
        for turn in range(max(len(topic.items) for topic in topics)):
            for index, topic in enumerate(topics):
                longer = [*counts[:index], turn + 1, *counts[index + 1 :]]
                if counts[index] == turn < len(topic.items) and spare(pictures, longer) >= 0:
                    counts = longer
        return page(pictures, counts)

    def _head(self) -> Iterator[Block]:
        """The notices, the result, and what the plugins and the committee say first."""
        yield from self.notices
        has_figures = len(self.subject.kinds) == 1
        if has_figures:
            yield from summary.key_figures(self.subject)
        for section in self.plugins:
            first, *rest = _paragraphs(section.blocks) or [Paragraph("")]
            if first.lead:
                yield replace(first, lead=not has_figures)
                yield from [each for each in rest if each.style == "body"][:1]
            yield from (each for each in rest if each.style == "warning")
        yield from [each for each in _paragraphs(self.text) if each.style != "note"][:1]

    def _pictures(self, inches: float) -> list[Block]:
        """The map beside the trend. Without a map, the statuses go over the trend."""
        subject, blocks = self.subject, list[Block]()
        if self.has_pictures:
            trend = self._trend((_HALF, inches))
            if chart := river_map(subject, (_HALF if trend else _WIDE, inches)):
                return [SideBySide([chart, trend]) if trend else chart]
        trend = self._trend((_WIDE, max(inches / 2, 1.3))) if self.has_pictures else None
        rows = 0
        for kind, advice in subject.kinds.items():
            rows += len(advice)
            if rows <= FEW:
                blocks.append(advice_table(subject, kind_of(kind).status_title, advice, brief=True))
        if not blocks and self.has_pictures and (chart := status_by_district(subject)):
            blocks.append(replace(chart, size=(_WIDE, max(inches * (0.55 if trend else 0.8), 1.7))))
        return [*blocks, trend] if trend else blocks

    def _trend(self, size: tuple[float, float]) -> Chart | None:
        return replace(self.trend, size=size) if self.trend else trend_chart(self.subject, size)

    def _topics(self) -> Iterator[Topic]:
        subject = self.subject
        if self.changes:
            yield self._changed(self.changes)
        if decided := departures.in_short(subject):
            yield Topic(Message("Departures from the method"), decided, departures.listed(subject))
        over = quotas.overruns(subject, quotas.uptake(subject), most=5)
        if shares := Message.sentences([quotas.shared_out(subject.run.quotas), over]):
            yield Topic(Message("Quotas"), shares)
        doubts = list(summary.doubts(subject, most=3))
        measured = (each for each in subject.run.advice if not subject.is_assumed(each))
        if warned := subject.in_order(each for each in measured if each.caveats):
            stocks = summary.named(warned)
            doubts.append(Message("The full report has warnings for {stocks}.", stocks=stocks))
        doubts += _commonest_warning(warned)
        none = Message("No status is borderline, and no stock has a warning.")
        yield Topic(Message("What is least sure"), "" if doubts else none, doubts)

    def _changed(self, changes: Section) -> Topic:
        """The count of the changes, and each change of status, the largest stocks first."""
        stocks = {each.stock.label: each for each in self.subject.run.advice}
        moves = []
        for table in (each for each in changes.blocks if isinstance(each, Table) and each.status):
            for row in table.rows:
                stock, old, new = map(str, row[:3])
                why = dict(zip(table.columns, row, strict=True)).get("Why")
                if old != new:
                    advice = stocks.get(stock)
                    moves.append((advice.cl or 0 if advice else 0, self._move(row, why, advice)))
        moves.sort(key=lambda move: -move[0])
        opening = _paragraphs(changes.blocks)[0].text
        return Topic(changes.title, opening, [sentence for _, sentence in moves])

    def _move(self, row: Sequence[Cell], why: Cell, advice: Advice | None) -> Message:
        """A change of status in words, from a row that starts with the stock and both statuses."""
        labels: dict[Cell, str] = {name: badge.label for name, badge in self.subject.badges.items()}
        stock, old, new = row[:3]
        if advice and advice.status != (advice.method_status or advice.status):
            why = advice.clause
        move = Message(
            "{stock}: from “{old}” to “{new}” ({why}).",
            stock=stock,
            old=labels.get(old, old),
            new=labels.get(new, new),
            why=why or Message("cause not traced"),
        )
        if not (advice and advice.kind == "river" and advice.forecast and advice.attainment):
            return move
        now = Message("It is now counted at {share:.0%} of its limit.", share=attained(advice))
        return Message.sentences([move, now])

    def _foot(self) -> Iterator[Block]:
        """What the statuses mean, the standing of the advice, and where it came from."""
        subject = self.subject
        yield from explained(statuses(subject, (each.status for each in subject.run.advice)))
        for section in self.plugins:
            if (own := _paragraphs(section.blocks)) and not own[0].lead:
                yield Paragraph(own[0].text, style="note")
        source = [Message("This is a brief of the full report on run {run}.", run=subject.run.id)]
        if not subject.past:
            source.append(Message("No earlier season is stored to compare with."))
        yield Paragraph(Message.sentences(source), style="note")


def _commonest_warning(stocks: Sequence[Advice]) -> list[Message]:
    """The warning that the most stocks have in common, if any two share one."""
    holders = defaultdict(list)
    for advice in stocks:
        for caveat in advice.caveats:
            holders[caveat.text].append(advice)
    commonest = sorted(holders.items(), key=lambda pair: -len(pair[1]))[:1]
    return [
        Message("{scope}: {text}", scope=summary.named(own), text=translatable(text))
        for text, own in commonest
        if len(own) > 1
    ]


def _paragraphs(blocks: Sequence[Block]) -> list[Paragraph]:
    return [block for block in walk(blocks) if isinstance(block, Paragraph)]


def _worded(paragraph: Paragraph, language: Language) -> list[Span]:
    """A paragraph's spans in a language."""
    return [
        span._replace(text=language.text(span.text)) if isinstance(span.text, Message) else span
        for span in spans_of(paragraph)
    ]


def _shortened(block: Block, language: Language) -> Block:
    """A block in which any overlong paragraph is cut between words, with an ellipsis."""
    match block:
        case Section():
            return replace(block, blocks=[_shortened(each, language) for each in block.blocks])
        case Items():
            return Items([[_without_middle(each, language)] for each in _paragraphs([block])])
        case Paragraph():
            # A note is Bradan's or a plugin's own, and in smaller type.
            left, kept = 2 * _LONGEST if block.style == "note" else _LONGEST, []
            for span in _worded(block, language):
                if len(span.text) > left:
                    kept.append(span._replace(text=f"{span.text[:left].rpartition(' ')[0]} …"))
                    return replace(block, text=StyledText(kept))
                kept.append(span)
                left -= len(span.text)
    return block


def _without_middle(item: Paragraph, language: Language) -> Paragraph:
    """An overlong item keeps its end, where a decision's result and chance follow its reason."""
    text = language.text(item.text)
    if len(text) <= _LONGEST:
        return item
    start, end = text[: _LONGEST // 2].rpartition(" ")[0], text[-_LONGEST // 2 :].partition(" ")[2]
    return Paragraph(StyledText([Span(f"{start} … {end}")]))


def _height(block: Block, language: Language, share: float = 1) -> float:
    """The points that a block takes, in a share of the page's width."""

    def words(paragraph: Paragraph) -> str:
        return "".join(span.text for span in _worded(paragraph, language))

    match block:
        case Section():
            return _HEADING + sum(_height(each, language) for each in block.blocks)
        case Items():
            return sum(_ITEM.height(words(each)) for each in _paragraphs([block]))
        case Paragraph():
            kind = _LEAD if block.lead else _NOTE if block.style == "note" else _BODY
            return kind.height(words(block)) + (4 if block.style == "warning" else 0)
        case Tiles():
            return _TILES + (_BODY.line if len(block.tiles) > 4 else 0)
        case Table():
            return _HEADING + _ROW * (len(block.rows) + 2) + _NOTE.height(language.text(block.note))
        case SideBySide():
            return max(_height(each, language, 0.46) for each in block.blocks)
        case Chart():
            caption = _NOTE.height(language.text(block.description), share)
            return _HEADING + 72 * block.size[1] + caption
    raise TypeError(f"A brief cannot hold a {type(block).__name__}.")
