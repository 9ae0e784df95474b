"""Advice and catch options for fisheries that take from several stocks."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from bradan.core.domain.content import Cell, Chart, Paragraph, Table
from bradan.core.domain.stocks import Stock
from bradan.core.results.rows import FisheryRow, OptionRow
from bradan.reports.content.subject import PERCENT, Subject, shy_of, tabulate
from bradan.reports.document import Block, Part
from bradan.reports.drawing import INK
from bradan.reports.wording import clipped, counted

_MOST_CURVES = 7
_TOGETHER = "All at once"
_DASHES = ("--", "-.", ":")

_Curves = dict[str, dict[float, float]]


def fisheries(subject: Subject) -> Iterator[Block]:
    """The advice on each fishery and season, then its options and risk curves."""
    if rows := subject.run.fisheries:
        options: dict[tuple[str, str, int], list[OptionRow]] = {}
        for option in subject.run.options:
            options.setdefault((option.fishery, option.kind, option.year), []).append(option)
        parts = [_fishery(row, options.get((row.fishery, row.kind, row.year), [])) for row in rows]
        yield Part("Mixed-stock fisheries", [_overview(rows), *parts])


def _overview(fisheries: Sequence[FisheryRow]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "Fishery": row.fishery,
            "Season": row.year,
            "Largest catch": row.surplus,
            "Unit": row.unit,
            "Chance required": row.probability,
            "Chance with no catch": row.p_all and shy_of(row.probability, row.p_all),
            "Limiting stock": row.limiting,
        }
        for row in fisheries
    ]
    return tabulate(
        "Advice on mixed-stock fisheries",
        rows,
        formats=dict.fromkeys(("Chance required", "Chance with no catch"), PERCENT),
        note="The chance with no catch is that of meeting every objective at once.",
    )


def _fishery(row: FisheryRow, options: Sequence[OptionRow]) -> Part:
    name = row.fishery if str(row.year) in row.fishery else f"{row.fishery}, {row.year}"
    blocks: list[Block] = [Paragraph(row.reason)]
    if curves := _curves([option for option in options if option.binding]):
        together = {c: shy_of(row.probability, p) for c, p in curves[_TOGETHER].items()}
        catch = f"Catch, {row.unit}"
        blocks += [
            Chart(
                f"Risk curves: {name}",
                f"The chance of meeting every objective at once is {together[min(together)]:.0%} "
                f"at a catch of {min(together):,.10g} {row.unit} and {together[max(together)]:.0%} "
                f"at {max(together):,.10g} {row.unit}. The advice requires {row.probability:.0%}.",
                partial(_draw, curves, catch, row.probability),
                size=(6.5, 2.6),
            ),
            _options(f"Catch options: {name}", curves, catch, row),
        ]
    return Part(name, blocks)


def _curves(options: Sequence[OptionRow]) -> _Curves:
    has_several_aims = len({option.objective for option in options}) > 1
    curves: _Curves = {}
    for option in options:
        stock = Stock(option.river, option.component)
        name = f"{stock} ({option.objective})" if has_several_aims else str(stock)
        curves.setdefault(name, {})[option.option] = option.probability
    return curves and curves | {_TOGETHER: {option.option: option.p_all for option in options}}


def _weakest(curves: _Curves) -> _Curves:
    """The curves that fit on a page: those of the stocks most at risk, and the joint one."""
    stocks = [name for name in curves if name != _TOGETHER]
    kept = sorted(stocks, key=lambda name: sum(curves[name].values()))[:_MOST_CURVES]
    return {name: curve for name, curve in curves.items() if name in (*kept, _TOGETHER)}


def _options(title: str, curves: _Curves, catch: str, row: FisheryRow) -> Table:
    shown = _weakest(curves)
    note = "The chance that each stock meets its objective after the catch."
    if hidden := len(curves) - len(shown):
        note += f" The workbook has {counted(hidden, 'more stock')} at less risk."
    return Table(
        title,
        [catch, *shown],
        [
            [option, *(shy_of(row.probability, curve[option]) for curve in shown.values())]
            for option in curves[_TOGETHER]
        ],
        formats=dict.fromkeys(shown, PERCENT),
        note=note,
    )


def _draw(curves: _Curves, catch: str, required: float, axes: Axes) -> None:
    shown = _weakest(curves)
    lines = [
        axes.plot(list(curve), list(curve.values()), linestyle=_DASHES[index % len(_DASHES)])[0]
        for index, curve in enumerate(shown.values())
    ]
    # Broad and beneath, since it often runs along the weakest stock's curve.
    lines[-1].set(color="#b4bcc2", linestyle="-", linewidth=4, zorder=1.9)
    lines.append(axes.axhline(required, color=INK, linewidth=0.7))
    axes.set(xlabel=catch, ylabel="Chance of meeting the objective", ylim=(0, 1.02), xmargin=0)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(
        lines,
        [*(clipped(name, 42) for name in shown), "Chance required"],
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
    )
