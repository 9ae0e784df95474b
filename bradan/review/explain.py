"""The chain from a stock's input rows to its advice, read from a stored run."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from bradan.core.draws.rounding import round_down
from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.results.rows import Advice, FisheryRow
from bradan.core.results.run import Run
from bradan.review.explain_fishery import fishery_section
from bradan.review.sources import input_section
from bradan.review.wording import name_of, rounded, spans
from bradan.review.working import method, origin, working
from bradan.system.errors import BradanError, suggestion
from bradan.words.names import folded

Block: TypeAlias = Paragraph | Table

_OPTIONS_SHOWN = 10


def explain(run: Run, name: str, warnings: Sequence[str] = ()) -> Section:
    """Explain a stock, every stock of a place, or every season of a mixed-stock fishery."""
    if stocks := _stocks_called(run, name):
        title, sections = stocks[0].river, [_stock_section(run, each, warnings) for each in stocks]
    elif fisheries := _fisheries_called(run, name):
        title, sections = name, [fishery_section(run, each, warnings) for each in fisheries]
    else:
        known = [each for advice in run.advice for each in (advice.river, str(advice.stock))]
        choices = suggestion(name, [*known, *(row.fishery for row in run.fisheries)])
        raise BradanError(f'There is no "{name}" in {name_of(run)}. {choices}')
    return sections[0] if len(sections) == 1 else Section(title, sections)


def _stocks_called(run: Run, name: str) -> list[Advice]:
    """A true name comes first, in case it is also an id or another river's alias."""
    if exact := [advice for advice in run.advice if name in (advice.river, str(advice.stock))]:
        return exact
    others = {each.name: (each.id, *each.former_names, *each.aliases) for each in run.places}

    def is_called(advice: Advice, places: Sequence[str]) -> bool:
        names = (each for place in places for each in (place, f"{place} {advice.component}"))
        return folded(name) in map(folded, names)

    matches = [advice for advice in run.advice if is_called(advice, [advice.river])] or [
        advice for advice in run.advice if is_called(advice, others.get(advice.river, ()))
    ]
    if len(places := dict.fromkeys(advice.river for advice in matches)) > 1:
        raise BradanError(f'"{name}" could be {" or ".join(places)}. Give one name in full.')
    return matches


def _fisheries_called(run: Run, name: str) -> list[FisheryRow]:
    """By its name, with its kind or its season after that, or by its name less its season."""

    def spellings(row: FisheryRow) -> tuple[str, ...]:
        stem = row.fishery.partition(str(row.year))[0]
        return row.fishery, stem, f"{row.fishery} {row.kind}", f"{stem} {row.year}"

    return [row for row in run.fisheries if folded(name) in map(folded, spellings(row))]


def _stock_section(whole: Run, advice: Advice, warnings: Sequence[str]) -> Section:
    """Each step that the stock's procedure took. One without a forecast has no risk either."""
    run, has_forecast = whole.only([advice.river]), advice.forecast_model is not None
    past = "Returns by year" if has_forecast else "History"
    steps = [
        input_section(whole, advice.stock),
        Section(past, [*_history(run, advice), *_series(run, advice)]),
        Section("Forecast", list(_forecast(run, advice) if has_forecast else ())),
        Section("Limit", list(_limit(run, advice))),
        Section("Risk", [*(_risk(run, advice) if has_forecast else ()), *_fisheries(run, advice)]),
        Section("Decision", [*_figures(run, advice), *_decision(run, advice)]),
        Section("What would change it", [Paragraph(text) for text in _turning_points(advice)]),
    ]
    steps = [step for step in steps if step.blocks]
    own = (row for row in run.details if row.river and row.component == advice.component)
    extras = [
        Section("Warnings", [Paragraph(caveat.text) for caveat in advice.caveats]),
        Section("The methods' working", list(working(own))),
    ]
    return Section(
        f"{advice.stock}, {run.year}: {advice.status}",
        [
            Paragraph(advice.reason, lead=True),
            origin(run, warnings),
            *(Section(f"{n}. {step.title}", step.blocks) for n, step in enumerate(steps, start=1)),
            *(section for section in extras if section.blocks),
        ],
    )


def _history(run: Run, advice: Advice) -> Iterator[Block]:
    rows = [row for row in run.history if row.component == advice.component]
    if not rows:
        yield Paragraph("No year has an estimate.")
        return
    columns: dict[str, list[Cell]] = {
        "Year": [row.year for row in rows],
        "Killed": [row.killed for row in rows],
        "Released": [row.released for row in rows],
        "Nets": [row.nets for row in rows],
        "Count": [row.count for row in rows],
        "Spawners": [row.spawners for row in rows],
        "Returns": [row.returns for row in rows],
        "95% interval": [
            _range(row.spawners_low, row.spawners_high)
            if row.returns is None
            else _range(row.returns_low, row.returns_high)
            for row in rows
        ],
        "Chance of the limit": [row.p_meet_cl and _floored(row.p_meet_cl) for row in rows],
        "Source": [row.source for row in rows],
        "In forecast" if advice.forecast_model else "Used": [r.year in advice.years for r in rows],
        "Note": [row.note for row in rows],
    }
    units = dict.fromkeys(row.unit for row in rows)
    filled = {name: cells for name, cells in columns.items() if set(cells) != {None}}
    formats = dict.fromkeys(("Killed", "Released", "Nets", "Count", "Spawners", "Returns"), ",.0f")
    yield Table(
        "Median estimates"
        + "".join(f", in {unit}" for unit in units if unit not in (None, "fish")),
        list(filled),
        list(zip(*filled.values(), strict=True)),
        formats=formats | {"Year": "d", "Chance of the limit": ".1%"},
    )


def _series(run: Run, advice: Advice) -> Iterator[Table]:
    """What else the sources gave, such as a fry index or abundance at sea, a column each."""
    series: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for row in run.series:
        if row.component == advice.component and row.name != "forecast" and row.year is not None:
            series[row.name.replace("_", " ")][row.year] = rounded(row.median)
    if years := sorted({year for values in series.values() for year in values}):
        rows = [[year, *(values.get(year) for values in series.values())] for year in years]
        yield Table("Other series (medians)", ["Year", *series], rows, formats={"Year": "d"})


def _forecast(run: Run, advice: Advice) -> Iterator[Block]:
    if advice.forecast is None:
        yield Paragraph(f"No forecast could be made by {advice.forecast_model}.")
        return
    if not advice.years and advice.basis:
        yield Paragraph(f"With no year of data, it is the figure that {advice.basis} assumes.")
    else:
        yield from method(run, advice.forecast_model, str(advice.stock))
    if not advice.years and not advice.basis:
        yield Paragraph("It rests on none of this stock's own years.")
    rows: list[list[Cell]] = [
        [row.year, row.low, row.p25, row.median, row.p75, row.high]
        for row in run.series
        if (row.component, row.name) == (advice.component, "forecast")
    ]
    percentiles = ("2.5%", "25%", "Median", "75%", "97.5%")
    yield Table(
        f"Forecast, in {advice.unit}" + f", from {spans(advice.years)}" * bool(advice.years),
        ("Year", *percentiles),
        rows,
        formats=dict.fromkeys(percentiles, ",.0f") | {"Year": "d"},
    )


def _limit(run: Run, advice: Advice) -> Iterator[Block]:
    if advice.cl is None:
        yield Paragraph(f"No limit could be set by {advice.limit_method}.")
        return
    interval = _range(advice.cl_low, advice.cl_high)
    spread = f" (95% interval {interval})" if interval else ""
    yield Paragraph(f"The conservation limit is {rounded(advice.cl)} {advice.unit}{spread}.")
    for row in run.series:
        if row.component == advice.component and row.year is None:
            amount = f"{rounded(row.median)} {row.unit or ''}".strip()
            yield Paragraph(f"The reference point {row.name.replace('_', ' ')} is {amount}.")
    yield from method(run, advice.limit_method, str(advice.stock))


def _risk(run: Run, advice: Advice) -> Iterator[Block]:
    if advice.p_meet_cl is None or advice.probability is None:
        yield Paragraph(
            f"The risk cannot be estimated{', so no surplus is given' * run.gives.quota}."
        )
        return
    own = run.options_for(advice)
    objective = own[0].objective if own else "conservation limit"
    error = f" (Monte Carlo error {advice.surplus_error:,.1f})" if advice.surplus_error else ""
    surplus = advice.surplus or 0
    balance = f"{'deficit' if surplus < 0 else 'surplus'} is {abs(surplus):,} {advice.unit}{error}"
    outcome = "Attainment" if advice.surplus is None else f"The {balance}, and attainment"
    yield Paragraph(f"{outcome} is {_floored(advice.attainment or 0):.1%}.")
    if not advice.is_season:
        second = f"The chances below come from {advice.season_model}, which does."
        yield Paragraph(
            f"Those figures come from {advice.forecast_model}, which does not allow for good and "
            f"bad years. {second if advice.season_model else 'No chance is given for the season.'}"
        )
    if advice.chance is None:
        return
    yield Paragraph(
        f"With no catch, the chance of meeting the {objective} is "
        f"{_floored(advice.chance):.1%}, and the rule asks for {advice.probability * 100:g}%."
    )
    if own and advice.chance > 0:
        spaced = own[:: math.ceil(len(own) / _OPTIONS_SHOWN) or 1]
        rows = [
            (r.option, _floored(r.probability))
            for r in own
            if r in spaced or r.option == advice.surplus
        ]
        yield Table(
            "Catch options", ("Catch", "Chance"), rows, formats={"Catch": ",.0f", "Chance": ".1%"}
        )


def _fisheries(run: Run, advice: Advice) -> Iterator[Paragraph]:
    for row in run.fisheries:
        if advice.river in row.members:
            yield Paragraph(f"It is also fished in {row.fishery} ({row.year}). {row.reason}")


def _decision(run: Run, advice: Advice) -> Iterator[Paragraph]:
    meaning = next((s.meaning for s in run.statuses if s.name == advice.status), "")
    clause = f', by the clause "{advice.clause}"' if advice.clause else ""
    yield Paragraph(f"The status is {advice.status}{clause}. {meaning}".strip())
    if advice.borderline:
        yield Paragraph("It is borderline: Monte Carlo error or a single fish could change it.")
    yield from method(run, advice.rule, str(advice.stock))


def _turning_points(advice: Advice) -> Iterator[str]:
    """The rule's own account, or else what the risk engine can say of any rule."""
    if advice.turning_points:
        yield from advice.turning_points
    if not advice.assessed:
        yield "It can be assessed once what is missing, as given in the reason above, is supplied."
    elif not advice.turning_points and advice.surplus is not None and advice.probability:
        way = "lower to lose its surplus" if advice.surplus >= 0 else "higher to end its deficit"
        yield (
            f"The rule {advice.rule} does not say what would change its status. The forecast "
            f"would have to be about {abs(advice.surplus):,} {advice.unit} {way}."
        )


def _figures(run: Run, advice: Advice) -> Iterator[Paragraph]:
    for figure in run.gives.figures:
        if figure.name in advice.figures:
            value = advice.figures[figure.name]
            amount = "unknown" if value is None else f"{value:{figure.format}} {figure.unit or ''}"
            yield Paragraph(f"{figure.label}: {amount.strip()}. {figure.meaning}".strip())


def _floored(share: float) -> float:
    """Rounded down to a tenth of a percent."""
    return round_down(share, 3)


def _range(low: float | None, high: float | None) -> str | None:
    return None if low is None or high is None or low == high else f"{low:,.0f}–{high:,.0f}"
