"""The chain from a stock's input rows to its advice, read from a stored run."""

from __future__ import annotations

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from bradan.core.domain.content import Cell, Paragraph, Section, Table
from bradan.core.errors import BradanError, suggestion
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.core.uncertainty.rounding import round_down
from bradan.review.sources import MOST_ROWS, input_section, upright
from bradan.review.wording import counted, name_of, shown, spans

Block: TypeAlias = Paragraph | Table

_OPTIONS_SHOWN = 10


def explain(run: Run, name: str, warnings: Sequence[str] = ()) -> Section:
    """Explain a stock, or every stock of a place, named in any case or by an alias."""
    matches = _find(run, name)
    sections = [_stock_section(run, advice, warnings) for advice in matches]
    return sections[0] if len(sections) == 1 else Section(matches[0].river, sections)


def _find(run: Run, name: str) -> list[Advice]:
    aliases = {
        river.river: (river.aliases or "").replace("|", ";").split(";")
        for river in run.records.table("rivers")
    }

    def is_called(advice: Advice, places: Sequence[str]) -> bool:
        names = (each for place in places for each in (place, f"{place} {advice.component}"))
        return _folded(name) in filter(None, map(_folded, names))

    # A true name comes first, in case it is also another river's alias or differs only in case.
    matches = (
        [advice for advice in run.advice if name in (advice.river, str(advice.stock))]
        or [advice for advice in run.advice if is_called(advice, [advice.river])]
        or [advice for advice in run.advice if is_called(advice, aliases.get(advice.river, ()))]
    )
    if not matches:
        known = [each for advice in run.advice for each in (advice.river, str(advice.stock))]
        raise BradanError(f'There is no "{name}" in {name_of(run)}. {suggestion(name, known)}')
    if len(places := dict.fromkeys(advice.river for advice in matches)) > 1:
        raise BradanError(f'"{name}" could be {" or ".join(places)}. Give one name in full.')
    return matches


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _stock_section(whole: Run, advice: Advice, warnings: Sequence[str]) -> Section:
    run = whole.only([advice.river])
    origin = f"From {name_of(run)}: {run.procedure}, data revision {run.revision}."
    notes = [origin, *["The data are simulated."] * run.simulated, *warnings]
    steps = [
        input_section(whole, advice.stock),
        Section("Returns by year", [*_history(run, advice), *_series(run, advice)]),
        Section("Forecast", list(_forecast(run, advice))),
        Section("Limit", list(_limit(run, advice))),
        Section("Risk", [*_risk(run, advice), *_fisheries(run, advice)]),
        Section("Decision", list(_decision(run, advice))),
        Section("What would change it", [Paragraph(text) for text in _turning_points(advice)]),
    ]
    extras = [
        Section("Warnings", [Paragraph(caveat.text) for caveat in advice.caveats]),
        Section("The methods' working", list(_working(run, advice))),
    ]
    return Section(
        f"{advice.stock}, {run.year}: {advice.status}",
        [
            Paragraph(advice.reason, lead=True),
            Paragraph(" ".join(notes)),
            *(Section(f"{n}. {step.title}", step.blocks) for n, step in enumerate(steps, start=1)),
            *(section for section in extras if section.blocks),
        ],
    )


def _history(run: Run, advice: Advice) -> Iterator[Block]:
    rows = [row for row in run.history if row.component == advice.component]
    if not rows:
        yield Paragraph("No year has an estimate of returns.")
        return
    columns: dict[str, list[Cell]] = {
        "Year": [row.year for row in rows],
        "Killed": [row.killed for row in rows],
        "Released": [row.released for row in rows],
        "Nets": [row.nets for row in rows],
        "Count": [row.count for row in rows],
        "Spawners": [row.spawners for row in rows],
        "Returns": [row.returns for row in rows],
        "95% interval": [_range(row.returns_low, row.returns_high) for row in rows],
        "Source": [row.source for row in rows],
        "In forecast": [row.year in advice.years for row in rows],
        "Note": [row.note for row in rows],
    }
    filled = {name: cells for name, cells in columns.items() if set(cells) != {None}}
    formats = dict.fromkeys(("Killed", "Released", "Nets", "Count", "Spawners", "Returns"), ",.0f")
    yield Table(
        "Median estimates",
        list(filled),
        list(zip(*filled.values(), strict=True)),
        formats=formats | {"Year": "d"},
    )


def _series(run: Run, advice: Advice) -> Iterator[Table]:
    """What else the sources gave, such as a fry index or abundance at sea, a column each."""
    series: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for row in run.series:
        if row.component == advice.component and row.name != "forecast" and row.year is not None:
            series[row.name.replace("_", " ")][row.year] = _figure(row.median)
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
        yield from _method(run, advice, advice.forecast_model)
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
    yield Paragraph(f"The conservation limit is {_figure(advice.cl)} {advice.unit}{spread}.")
    for row in run.series:
        if row.component == advice.component and row.year is None:
            amount = f"{_figure(row.median)} {row.unit or ''}".strip()
            yield Paragraph(f"The reference point {row.name.replace('_', ' ')} is {amount}.")
    yield from _method(run, advice, advice.limit_method)


def _risk(run: Run, advice: Advice) -> Iterator[Block]:
    if advice.p_meet_cl is None:
        yield Paragraph("The risk cannot be estimated, so no surplus is given.")
        return
    own = [row for row in run.options if row.fishery == str(advice.stock)]
    objective = own[0].objective if own else "conservation limit"
    error = f" (Monte Carlo error {advice.surplus_error:,.1f})" if advice.surplus_error else ""
    surplus = advice.surplus or 0
    balance = f"{'deficit' if surplus < 0 else 'surplus'} is {abs(surplus):,} {advice.unit}{error}"
    yield Paragraph(
        f"With no catch, the chance of meeting the {objective} is "
        f"{_floored(advice.p_meet_cl):.1%}, and the rule asks for {advice.probability * 100:g}%. "
        f"The {balance}, and attainment is {_floored(advice.attainment or 0):.1%}."
    )
    if advice.p_meet_cl > 0:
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
    yield from _method(run, advice, advice.rule)


def _turning_points(advice: Advice) -> Iterator[str]:
    """The rule's own account, or else what the risk engine can say of any rule."""
    if advice.turning_points:
        yield from advice.turning_points
    if advice.surplus is None:
        yield "It can be assessed once what is missing, as given in the reason above, is supplied."
    elif not advice.turning_points:
        way = "lower to lose" if advice.surplus >= 0 else "higher to reach"
        yield (
            f"The rule {advice.rule} does not say what would change its status. The forecast "
            f"would have to be about {abs(advice.surplus):,} {advice.unit} {way} the "
            f"{advice.probability * 100:g}% chance that it asks for."
        )


def _method(run: Run, advice: Advice, name: str) -> Iterator[Paragraph]:
    """A method with the settings that this stock had: its own if any, or else the project's."""
    uses = [use for use in run.methods if use.name == name]
    own = [use for use in uses if str(advice.stock) in use.stocks]
    for use in (own or [use for use in uses if not use.stocks])[:1]:
        given = [f"{k} = {shown(v)}" for k, v in use.settings.items() if v not in (None, {}, [])]
        settings = f" Settings: {', '.join(given)}." if given else ""
        yield Paragraph(f"By {name}, version {use.version}. {use.summary}{settings}")


def _working(run: Run, advice: Advice) -> Iterator[Block]:
    tables = defaultdict(list)
    for row in run.details:
        if row.river is not None and row.component == advice.component:
            tables[row.name].append(row.data)
    for name, rows in tables.items():
        if len(rows) > MOST_ROWS:
            yield Paragraph(f"{name} has {counted(len(rows), 'row')}, kept with the run.")
            continue
        columns = list(dict.fromkeys(key for row in rows for key in row if row[key] is not None))
        cells = [[_detail(row.get(key)) for key in columns] for row in rows]
        headings = [key.replace("_", " ") for key in columns]
        yield upright(Table(name.replace("_", " "), headings, cells))


def _detail(value: Any) -> Cell:
    if isinstance(value, list):
        return ", ".join(str(_detail(each)) for each in value)
    if isinstance(value, float):
        return _figure(value)
    return None if value is None else shown(value)


def _floored(share: float) -> float:
    """Rounded down to a tenth of a percent."""
    return round_down(share, 3)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _range(low: float | None, high: float | None) -> str | None:
    return None if low is None or high is None or low == high else f"{low:,.0f}–{high:,.0f}"
