"""A run's report without its sheets, set out for a screen."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from flask import g
from markupsafe import Markup

from bradan.core.methods.kinds import ReportSection
from bradan.core.model.content import Block, Chart, Paragraph, Section, Table
from bradan.core.results.run import Run
from bradan.core.settings.config import Look
from bradan.project import reporting
from bradan.reports.charts import Map
from bradan.reports.content.status_tables import advice_table
from bradan.reports.content.subject import ReportSubject, kind_of
from bradan.reports.document import Document, Tiles, walk
from bradan.reports.typesetting import Labels, Typesetter
from bradan.workbench.pages import bench, drawn

_ON_OTHER_PAGES = ("at-a-glance", "status-tables", "stock-detail")
"""The report's sections that one table of all the stocks, and the rivers' own pages, replace."""
_COLUMNS_BESIDE_MAP = 8


class Overview(NamedTuple):
    """The parts of the Advice page. If it ``is_wide``, the table has no room beside the map."""

    title: str
    headline: Markup
    map: Markup
    stocks: Markup
    rest: Markup
    is_wide: bool


def overview_of(run: Run) -> Overview:
    """The parts of the Advice page, in today's wording."""
    return _set_out(_without_sheets(run), run)


def _without_sheets(run: Run) -> Document:
    sources = reporting.sources_of(bench.project)
    sections: list[type[ReportSection]] = bench.project.registry.of_kind(ReportSection)
    on_sheets = [each.name for each in sections if each.position == "river"]
    look = look_without(*_ON_OTHER_PAGES, *on_sheets)
    return reporting.document_of(
        bench.project, run, None, g.language.code, sources._replace(look=look)
    )


def look_without(*sections: str) -> Look:
    """The project's look, less some sections. Every place keeps its ruling, and so has a page."""
    look = bench.look()
    omitted = [name for name in (*look.omit, *sections) if name != "stock"]
    return look.model_copy(update={"omit": tuple(omitted)})


def _set_out(document: Document, run: Run) -> Overview:
    """The advice in words, the map and the stocks come first, and then the rest in its order."""
    summary = [block for block in document.summary.blocks if not _is_staleness(block, document)]
    headline = list(takewhile(_is_opening, summary))
    if not any(map(_is_key, headline)):  # The first page is in sections, which give theirs.
        headline += filter(_is_key, walk(summary))
    maps = [block for block in walk(document.body) if isinstance(block, Map)]
    tables = _stock_tables(document, run)
    # A part that the first page touches on, such as what has changed, comes there in full.
    in_full = {part.title: part for part in document.body}
    first = [
        in_full.get(each.title, each) if isinstance(each, Section) else each for each in summary
    ]
    rest = [*first, *_without(document.body, first)]
    return Overview(
        document.title,
        drawn(document, headline),
        drawn(document, maps),
        drawn(document, tables),
        drawn(document, _without(rest, [*headline, *maps])),
        is_wide=any(len(table.columns) > _COLUMNS_BESIDE_MAP for table in tables),
    )


def _is_staleness(block: Block, document: Document) -> bool:
    """A banner says this instead, since it changes while the rest is kept."""
    return isinstance(block, Paragraph) and any(each in block.text for each in document.warnings)


def _is_opening(block: Block) -> bool:
    is_note = isinstance(block, Paragraph) and block.style == "note"
    return not (is_note or isinstance(block, Section | Chart))


def _is_key(block: Block) -> bool:
    return isinstance(block, Tiles) or (isinstance(block, Paragraph) and block.lead)


def _without(blocks: Sequence[Block], taken: Sequence[Block]) -> list[Block]:
    """Blocks less some of them, at any depth, and less any section that is then empty."""
    kept: list[Block] = []
    for block in blocks:
        if any(block is each for each in taken):
            continue
        if not isinstance(block, Section):
            kept.append(block)
        elif inner := _without(block.blocks, taken):
            kept.append(replace(block, blocks=inner))
    return kept


def _stock_tables(document: Document, run: Run) -> list[Table]:
    """One table for each kind of place, with the figures that its rule gave."""
    assert isinstance(document.label, Labels)
    places = {place.name: place for place in run.places}
    subject = ReportSubject(run, document.badges, {}, document.language, places)
    in_order = (each for own in subject.kinds.values() for each in subject.in_order(own))
    setter = Typesetter(document.label, document.badges, (each.stock for each in in_order))
    tables = [
        advice_table(subject, kind_of(kind).status_title, advice, brief=True)
        for kind, advice in subject.kinds.items()
    ]
    return [each for each in setter.section(Section("", tables)).blocks if isinstance(each, Table)]
