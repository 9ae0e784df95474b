"""The chain from a mixed-stock fishery's stocks to its advised catch, read from a stored run."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from bradan.core.draws.rounding import round_down
from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.core.results.rows import FisheryRow, OptionRow
from bradan.core.results.run import Run
from bradan.review.sources import common_inputs
from bradan.review.working import method, origin, working

_OPTIONS_SHOWN = 12


def fishery_section(run: Run, fishery: FisheryRow, warnings: Sequence[str]) -> Section:
    """One season of one fishery: its stocks, the risk of each catch, and what decided."""
    options = [
        row
        for row in run.options
        if (row.fishery, row.kind, row.year) == (fishery.fishery, fishery.kind, fishery.year)
    ]
    steps = [
        Section("Input rows", list(common_inputs(run))),
        Section("The stocks that it takes from", list(_stocks(run, fishery, options))),
        Section("The risk of each catch", list(_risks(fishery, options))),
        Section("Decision", [*_decision(fishery), *method(run, run.procedure)]),
    ]
    steps = [step for step in steps if step.blocks]
    shared = list(working(row for row in run.details if row.river is None))
    catch = "not assessable" if fishery.surplus is None else f"{fishery.surplus:,} {fishery.unit}"
    return Section(
        f"{fishery.fishery}, {fishery.year}: {catch}",
        [
            Paragraph(fishery.reason, lead=True),
            origin(run, warnings),
            *(Section(f"{n}. {step.title}", step.blocks) for n, step in enumerate(steps, start=1)),
            *([Section("The procedure's working", shared)] if shared else []),
        ],
    )


def _stocks(
    run: Run, fishery: FisheryRow, options: Sequence[OptionRow]
) -> Iterator[Table | Paragraph]:
    advice = {each.stock: each for each in run.advice}
    least = min((row.option for row in options), default=0)
    rows: list[list[Cell]] = []
    for row in (row for row in options if row.option == least):
        own = advice.get(stock := Stock(row.river, row.component))
        standing = (own.status, own.forecast, own.cl) if own else (None, None, None)
        rows.append([str(stock), *standing, row.objective, row.binding, _chance(row.probability)])
    chance = f"Chance at {least:,g} {fishery.unit}"
    if rows:
        yield Table(
            "",
            ("Stock", "Status", "Forecast", "Limit", "Objective", "Restricts the catch", chance),
            rows,
            formats={"Forecast": ",.0f", "Limit": ",.0f", chance: ".1%"},
            note=f"Forecasts are for {run.year}. Explain a stock to see its own rows and working.",
        )
    elif fishery.limiting:
        yield Paragraph(f"Explain {fishery.limiting} to see what is missing.")


def _risks(fishery: FisheryRow, options: Sequence[OptionRow]) -> Iterator[Table]:
    by_catch = defaultdict(list)
    for row in options:
        if row.binding:
            by_catch[row.option].append(row)
    catches = sorted(by_catch)
    spaced = catches[:: math.ceil(len(catches) / _OPTIONS_SHOWN) or 1]
    rows: list[list[Cell]] = []
    for catch in (each for each in catches if each in spaced or each == fishery.surplus):
        weakest = min(by_catch[catch], key=lambda row: row.probability)
        stock = str(Stock(weakest.river, weakest.component))
        rows.append([catch, stock, _chance(weakest.probability), _chance(weakest.p_all)])
    if rows:
        columns = (f"Catch, {fishery.unit}", "Weakest stock", "Its chance", "All at once")
        formats = dict(zip(columns, (",g", "", ".1%", ".1%"), strict=True))
        yield Table("", columns, rows, formats=formats)


def _decision(fishery: FisheryRow) -> Iterator[Paragraph]:
    if fishery.surplus is None:
        yield Paragraph("The risk cannot be estimated, so no catch is advised.")
    else:
        yield Paragraph(
            f"The procedure asks for a {fishery.probability * 100:g}% chance. The most that it "
            f"allows is {fishery.surplus:,} {fishery.unit}, and {fishery.limiting} limits that."
        )


def _chance(probability: float) -> float:
    return round_down(probability, 3)
