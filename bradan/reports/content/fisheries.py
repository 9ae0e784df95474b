"""Advice and catch options for fisheries that take from several stocks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from bradan.core.model.content import Block, Cell, Chart, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import FisheryRow, OptionRow
from bradan.reports.charts import INK
from bradan.reports.content.figures import NO_CATCH, PERCENT, shown_chance
from bradan.reports.content.subject import ReportSubject, tabulate
from bradan.reports.wording import clipped
from bradan.words.language import Language, translatable, verbatim
from bradan.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 7
_TOGETHER, _REQUIRED = Message("All at once"), Message("Chance required")
_LIMITING = Message("Limiting stock")
_DASHES = ("--", "-.", ":")

_Curves = dict[str, dict[float, float]]


def fisheries(subject: ReportSubject) -> Iterator[Block]:
    """The advice on each fishery and season, then its options and risk curves."""
    if rows := subject.run.fisheries:
        options: dict[tuple[str, str, int], list[OptionRow]] = {}
        for option in subject.run.options:
            options.setdefault((option.fishery, option.kind, option.year), []).append(option)
        parts = [
            _fishery(subject, row, options.get((row.fishery, row.kind, row.year), []))
            for row in rows
        ]
        meaning = Message(
            "A mixed-stock fishery takes from several stocks, so the weakest limits it."
        )
        yield Section(
            Message("Mixed-stock fisheries"), [Paragraph(meaning), _overview(rows), *parts]
        )


def _overview(fisheries: Sequence[FisheryRow]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            Message("Fishery"): verbatim(row.fishery),
            Message("Season"): row.year,
            Message("Largest catch"): row.surplus,
            Message("Unit"): Message.unit(row.unit),
            _REQUIRED: row.probability,
            NO_CATCH: row.p_all and shown_chance(row.p_all),
            _LIMITING: row.limiting,
        }
        for row in fisheries
    ]
    return tabulate(
        Message("Advice on mixed-stock fisheries"),
        rows,
        formats=dict.fromkeys((_REQUIRED, NO_CATCH), PERCENT),
        holds={_LIMITING: "place"},
        note=Message("The chance with no catch is that of meeting every objective at once."),
    )


def _fishery(subject: ReportSubject, row: FisheryRow, options: Sequence[OptionRow]) -> Section:
    name, unit = verbatim(row.fishery), Message.unit(row.unit)
    if str(row.year) not in row.fishery:
        name = Message("{fishery}, {year}", fishery=name, year=row.year)
    blocks: list[Block] = [Paragraph(row.reason)]
    if curves := _curves([option for option in options if option.binding]):
        together = {c: shown_chance(p) for c, p in curves[_TOGETHER].items()}
        catch = Message("Catch, {unit}", unit=unit)
        least, most = min(together), max(together)
        blocks += [
            Chart(
                Message("Risk curves: {fishery}", fishery=name),
                Message(
                    "The chance of meeting every objective at once is {first:.0%} at a catch of "
                    "{least:,.10g} {unit} and {last:.0%} at {most:,.10g} {unit}. The advice "
                    "requires {required:.0%}.",
                    first=together[least],
                    last=together[most],
                    least=least,
                    most=most,
                    unit=unit,
                    required=row.probability,
                ),
                partial(_draw, subject.language, curves, catch, row.probability),
                size=(6.5, 2.6),
            ),
            _options(Message("Catch options: {fishery}", fishery=name), curves, catch, row),
        ]
    return Section(name, blocks)


def _curves(options: Sequence[OptionRow]) -> _Curves:
    has_several_aims = len({option.objective for option in options}) > 1
    curves: _Curves = {}
    for option in options:
        name = verbatim(Stock(option.river, option.component).label)
        if has_several_aims:
            name = Message("{stock} ({aim})", stock=name, aim=translatable(option.objective))
        curves.setdefault(name, {})[option.option] = option.probability
    return curves and curves | {_TOGETHER: {option.option: option.p_all for option in options}}


def _weakest(curves: _Curves) -> _Curves:
    """The curves that fit on a page: those of the stocks most at risk, and the joint one."""
    stocks = [name for name in curves if name != _TOGETHER]
    kept = sorted(stocks, key=lambda name: sum(curves[name].values()))[:_MOST_CURVES]
    return {name: curve for name, curve in curves.items() if name in (*kept, _TOGETHER)}


def _options(title: str, curves: _Curves, catch: str, row: FisheryRow) -> Table:
    shown = _weakest(curves)
    note = Message("The chance that each stock meets its objective after the catch.")
    if hidden := len(curves) - len(shown):
        more = Message.plural(
            "The workbook has {count:,} more stock at less risk.",
            "The workbook has {count:,} more stocks at less risk.",
            count=hidden,
        )
        note = Message.sentences([note, more])
    return Table(
        title,
        [catch, *shown],
        [
            [option, *(shown_chance(curve[option]) for curve in shown.values())]
            for option in curves[_TOGETHER]
        ],
        formats=dict.fromkeys(shown, PERCENT),
        note=note,
    )


def _draw(language: Language, curves: _Curves, catch: str, required: float, axes: Axes) -> None:
    shown = _weakest(curves)
    lines = [
        axes.plot(list(curve), list(curve.values()), linestyle=_DASHES[index % len(_DASHES)])[0]
        for index, curve in enumerate(shown.values())
    ]
    # Broad and beneath, since it often runs along the weakest stock's curve.
    lines[-1].set(color="#b4bcc2", linestyle="-", linewidth=4, zorder=1.9)
    lines.append(axes.axhline(required, color=INK, linewidth=0.7))
    upright = language.text("Chance of meeting the objective")
    axes.set(xlabel=language.text(catch), ylabel=upright, ylim=(0, 1.02), xmargin=0)
    axes.yaxis.set_major_formatter(lambda chance, _: language.number(chance, PERCENT))
    axes.legend(
        lines,
        [clipped(language.text(name), 42) for name in (*shown, _REQUIRED)],
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
    )
