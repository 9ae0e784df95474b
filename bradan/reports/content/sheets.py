"""A place's own sheet: the decision, its figures and warnings, and what lies behind them."""

from collections.abc import Iterator, Sequence

from bradan.core.domain.content import Cell, Table
from bradan.core.domain.stocks import Caveat
from bradan.core.results.rows import Advice, HistoryRow, OptionRow
from bradan.core.uncertainty.rounding import round_down
from bradan.reports.content import sheet_charts
from bradan.reports.content.subject import (
    PERCENT,
    WHOLE,
    Subject,
    attained,
    chance,
    limit_name,
    shy_of,
    tabulate,
)
from bradan.reports.document import (
    Block,
    Part,
    Ruling,
    SideBySide,
    SidewaysTable,
    Text,
    Tile,
    Tiles,
    note,
    warning,
)
from bradan.reports.wording import capital, listed

_SEA_AGES = {"1SW": "One-sea-winter fish (1SW)", "MSW": "Multi-sea-winter fish (MSW)"}
_MOST_OPTIONS = 8
_MOST_YEARS = 10
_QUANTITIES = ("Rod kill", "Released", "Nets", "Count", "Returns", "Low", "High", "Spawners")


def decisions(subject: Subject) -> Iterator[Block]:
    """The decision on each of the place's stocks, and on the fisheries that take from it."""
    for advice in subject.run.advice:
        stock = "" if advice.component == "all" else advice.component
        yield Ruling(stock, subject.badges[advice.status], advice.reason)
        if tiles := list(_tiles(advice)):
            yield Tiles(tiles)
        if advice.turning_points:
            yield note(" ".join(advice.turning_points))
    yield from _warnings(subject.run.advice)
    for row in subject.run.fisheries:
        if subject.run.advice[0].kind == "river":
            yield note(f"It shares a fishery, {row.fishery}. {row.reason}")


def workings(subject: Subject) -> Iterator[Block]:
    """For each stock, its history and risk curve, its catch options and the data used."""
    run = subject.run
    for advice in run.advice:
        history = [row for row in run.history if row.component == advice.component]
        series = [row for row in run.series if row.component == advice.component]
        options = [
            row
            for row in run.options
            if (row.kind, row.component, advice.kind) == ("single-stock", advice.component, "river")
        ]
        charts = [
            sheet_charts.history(advice, history, series, run.year),
            sheet_charts.risk_curve(advice, options) or sheet_charts.outlook(advice, series),
        ]
        tables = [_options(advice, options), _data_used(advice, history)]
        blocks: list[Block] = [SideBySide([c for c in charts if c])] if any(charts) else []
        blocks += [table for table in tables if table]
        if advice.component == "all":
            yield from blocks
        elif blocks:
            yield Part(_SEA_AGES.get(advice.component, advice.component), blocks)


def _tiles(advice: Advice) -> Iterator[Tile]:
    unit = f", {advice.unit}" if advice.unit not in (None, "", "fish") else ""
    if advice.cl is not None:
        yield Tile(f"{advice.cl:,.0f}", limit_name(advice) + unit)
    if advice.forecast is not None:
        yield Tile(f"{advice.forecast:,.0f}", f"Forecast{unit}")
    if advice.surplus is not None and advice.kind == "river":
        yield Tile(
            f"{abs(advice.surplus):,}", ("Deficit" if advice.surplus < 0 else "Surplus") + unit
        )
    if advice.attainment is not None:
        yield Tile(f"{attained(advice):.0%}", "Attainment")
    if advice.p_meet_cl is not None:
        yield Tile(f"{chance(advice):.0%}", "Chance with no catch")


def _warnings(stocks: Sequence[Advice]) -> Iterator[Block]:
    """Each warning once, naming the sea age where it does not hold for the whole place."""
    holders: dict[tuple[str, str], list[str]] = {}
    for advice in stocks:
        caveats = list(advice.caveats)
        if advice.borderline and all(kind != "borderline" for kind, _ in caveats):
            caveats.insert(0, Caveat("borderline", _borderline(advice)))
        for kind, text in caveats:
            holders.setdefault((kind, text), []).append(advice.component)
    for (kind, text), components in holders.items():
        only = f" ({listed(components)})" if len(components) < len(stocks) else ""
        yield warning(capital(kind) + only, text)


def _borderline(advice: Advice) -> str:
    text = "Monte Carlo error or a very small change in the data could change this status."
    if advice.surplus_error:
        text += f" The standard error of the surplus is {advice.surplus_error:,.1f} {advice.unit}."
    return text


def _options(advice: Advice, options: Sequence[OptionRow]) -> Table | None:
    """A few round options, as far as any chance is left, and the advised catch among them."""
    if not options:
        return None
    advised = max(advice.surplus or 0, 0) if advice.harvest else 0
    possible = [row for row in options if row.option != advised or not advised]
    possible = possible[: 1 + sum(row.probability >= 0.005 for row in possible)]
    if len(possible) < 2 and not advised:
        return None
    shown = possible[:: -(-len(possible) // _MOST_OPTIONS)]
    shown = sorted({*shown, *(row for row in options if row.option == advised)})
    return SidewaysTable(
        "Catch options",
        [f"Catch, {options[0].unit}", "Chance"],
        [[row.option, shy_of(advice.probability, row.probability)] for row in shown],
        formats={"Chance": PERCENT},
        note=f"The chance of meeting the {options[0].objective} after each catch. "
        + (f"The largest catch advised is {advised:,}." if advised else "No catch is advised."),
    )


def _data_used(advice: Advice, history: Sequence[HistoryRow]) -> Table | Text | None:
    used = [row for row in history if row.year in advice.years]
    shown = (used or history)[-_MOST_YEARS:]
    gaps = [row for row in shown if row.note and row.returns is None]
    remarks = [f"No estimate for {row.year}: {row.note}." for row in gaps[-1:]]
    if len(gaps) > 1:
        remarks.append(f"Nor is there one for {listed(str(row.year) for row in gaps[:-1])}.")
    if all(_year(row)[name] is None for row in shown for name in _QUANTITIES):
        return note(" ".join(remarks)) if remarks else None
    if len(shown) < len(used):
        remarks.append(f"These are the latest of the {len(used)} years that were used.")
    if any(row.returns_low != row.returns_high for row in shown):
        remarks.append("Low and high bound the 95% interval of returns.")
    if len(shown) < len(history):
        remarks.append(f"The workbook has all {len(history)} years on record.")
    return tabulate(
        "Data used" if used else "Data on record",
        [_year(row) for row in shown],
        formats=dict.fromkeys(_QUANTITIES, WHOLE) | {"Share of limit": PERCENT},
        note=" ".join(remarks),
    )


def _year(row: HistoryRow) -> dict[str, Cell]:
    interval = (
        (None, None) if row.returns_low == row.returns_high else (row.returns_low, row.returns_high)
    )
    quantities = (
        row.killed,
        row.released,
        row.nets,
        row.count,
        row.returns,
        *interval,
        row.spawners,
    )
    return {
        "Year": row.year,
        **dict(zip(_QUANTITIES, quantities, strict=True)),
        "Share of limit": row.attainment and round_down(row.attainment, 2),
        "Source": row.source,
    }
