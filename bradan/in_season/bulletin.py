"""An in-season update in words, a table and pictures."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from bradan.core.draws.draws import Array
from bradan.core.draws.rounding import round_down
from bradan.core.model.content import Cell, Chart, Paragraph, Section, Table
from bradan.in_season.update import InSeason, Update
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = Message("In-season bulletin")
_MOST_CHARTS = 12


def subtitle(season: InSeason) -> Message:
    """The day that the bulletin is for."""
    return Message("Counts up to {day}", day=season.as_of)


def summary(season: InSeason) -> Section:
    """What would change, the figures, and the warnings."""
    notice = Message(
        "This bulletin does not replace the official advice. It shows what the same rule would "
        "say, given the fish counted and caught so far."
    )
    changes = [
        Message(
            "{stock} would change from {before} to {after}.",
            stock=each.stock.label,
            before=_status(season, each.preseason_status),
            after=_status(season, each.status),
        )
        for each in season.updates
        if each.status_changes
    ]
    lead = Message.sentences(changes or [Message("No status would change.")])
    blocks: list[Paragraph | Table] = [
        Paragraph(lead, lead=True),
        Paragraph(notice),
        _table(season),
    ]
    return Section(Message("Summary"), [*blocks, *_warnings(season.updates)])


def sections(season: InSeason) -> list[Section]:
    """The summary, and a chart for each stock, or if there are many, for each new status."""
    drawable = [each for each in season.updates if season.cumulative.get(each.stock)]
    first = sorted(drawable, key=lambda each: (not each.status_changes, -(each.counted or 0)))
    charts: list[Paragraph | Chart] = [
        _chart(each, season.cumulative[each.stock], season.as_of)
        for each in drawable
        if each in first[:_MOST_CHARTS]
    ]
    if len(drawable) > _MOST_CHARTS:
        text = Message(
            "These are {shown} of the {all} stocks: those whose status would change, and then "
            "those with the most fish.",
            shown=_MOST_CHARTS,
            all=len(drawable),
        )
        charts.insert(0, Paragraph(text))
    title = Message("This season against past ones")
    return [summary(season), *([Section(title, charts)] if charts else [])]


def _status(season: InSeason, name: str) -> Message:
    """A status as a word to be looked up in the catalogues."""
    declared = next(status.name for status in season.statuses if status.name == name)
    return declared if isinstance(declared, Message) else Message.unit(name)


def _table(season: InSeason) -> Table:
    def rounded(share: float | None) -> float | None:
        return None if share is None else round_down(share, 2)

    def interval(each: Update) -> Cell:
        if each.run_low == each.run_high:
            return None
        return Message("{low:,.0f} to {high:,.0f}", low=each.run_low, high=each.run_high)

    status, updates = Message("Status now"), season.updates
    columns: dict[str, tuple[str, list[Cell]]] = {
        Message("Stock"): ("", [each.stock.label for each in updates]),
        Message("Counted"): (",.0f", [each.counted for each in updates]),
        Message("Usually passed"): (".0%", [each.usual_share for each in updates]),
        Message("Expected run"): (",.0f", [each.run_median for each in updates]),
        Message("95% interval"): ("", [interval(each) for each in updates]),
        Message("Chance of meeting the limit"): (".0%", [rounded(e.p_meet_cl) for e in updates]),
        Message("Caught"): (",.0f", [each.caught for each in updates]),
        Message("Surplus left"): (",.0f", [each.surplus for each in updates]),
        status: ("", [each.status for each in updates]),
    }
    shown = {name: its for name, its in columns.items() if any(c is not None for c in its[1])}
    note = Message(
        "The run is the whole season's count. The chance is that of enough fish spawning if no "
        "more are killed. The surplus left is what may still be caught; below zero, it is a "
        "shortfall."
    )
    return Table(
        Message("The season so far"),
        list(shown),
        list(zip(*(cells for _, cells in shown.values()), strict=True)),
        formats={name: spec for name, (spec, _) in shown.items() if spec},
        status=status,
        note=note,
    )


def _warnings(updates: Sequence[Update]) -> Iterator[Paragraph]:
    """Each warning once, with the stocks that it is about."""
    stocks: dict[str, list[str]] = {}
    for each in updates:
        texts = [caveat.text for caveat in each.caveats]
        if each.p_meet_cl is None:
            texts.insert(0, each.reason)
        if each.preseason_caveats:
            texts.append(Message("The warnings on the pre-season advice still apply."))
        for text in texts:
            stocks.setdefault(text, []).append(each.stock.label)
    for text, names in stocks.items():
        yield Paragraph(Message("{stocks}: {warning}", stocks=names, warning=text))


def _chart(update: Update, cumulative: Mapping[int, Array], day: datetime.date) -> Chart:
    return Chart(
        Message("{stock}: fish counted through the season", stock=update.stock.label),
        Message(
            "The count so far, {counted:,.0f} fish by {day:day}, against earlier seasons, with "
            "the run that is expected by the end of the year.",
            counted=update.counted or 0,
            day=day,
        ),
        partial(_draw, update, cumulative, day.year),
        size=(6.5, 2.8),
    )


def _draw(update: Update, cumulative: Mapping[int, Array], year: int, axes: Axes) -> None:
    earlier = [counts for when, counts in cumulative.items() if when != year]
    for index, counts in enumerate(earlier):
        label = None if index else Message("Earlier seasons")
        axes.plot(counts, color="0.72", linewidth=0.8, label=label)
    now = cumulative.get(year, np.zeros(1))
    axes.plot(now, color="C0", linewidth=2.2, marker="o", markevery=[-1], label=str(year))
    if update.run_median is not None and update.run_low is not None and update.run_high is not None:
        reach = [[update.run_median - update.run_low], [update.run_high - update.run_median]]
        label = Message("Expected run and 95% interval")
        axes.errorbar(375, update.run_median, reach, fmt="D", color="C1", capsize=3, label=label)
    firsts = [datetime.date(year, month, 1) for month in range(1, 13, 2)]
    axes.set_xticks(
        [first.timetuple().tm_yday - 1 for first in firsts],
        [Message("{day:day}", day=first) for first in firsts],
    )
    axes.set(xlim=(0, 385), ylim=(0, None))
    axes.set_ylabel(Message("Fish counted"))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
