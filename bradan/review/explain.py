"""The chain from a stock's or a fishery's input rows to its advice, read from a stored run."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from bradan.core.draws.rounding import round_down
from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.model.stocks import Stock
from bradan.core.records.questions import QUESTIONS
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import InputTable, Row
from bradan.core.results.rows import Advice, DetailRow, FisheryRow, OptionRow
from bradan.core.results.run import Run
from bradan.review.inputs import questions_of, year_of
from bradan.review.wording import name_of, rounded, shown, spans
from bradan.system.errors import BradanError, suggestion
from bradan.words.english import counted
from bradan.words.names import folded

Block: TypeAlias = Paragraph | Table

_OPTIONS_SHOWN = 12
_MOST_ROWS = 160
"""A longer table, such as a logbook, is shown as the ranges of rows in each file."""
_MOST_COLUMNS = 9
_BOOKKEEPING = (READING_NOTES.name, QUESTIONS.name)
"""Loading fills these tables, so their rows are not the user's records."""


def explain(run: Run, name: str, warnings: Sequence[str] = ()) -> Section:
    """Explain a stock, every stock of a place, or every season of a mixed-stock fishery."""
    if stocks := _stocks_called(run, name):
        title, sections = stocks[0].river, [_stock_section(run, each, warnings) for each in stocks]
    elif fisheries := _fisheries_called(run, name):
        title, sections = name, [_fishery_section(run, each, warnings) for each in fisheries]
    else:
        known = [each for advice in run.advice for each in (advice.river, str(advice.stock))]
        choices = suggestion(name, [*known, *(row.fishery for row in run.fisheries)])
        raise BradanError(f'There is no "{name}" in {name_of(run)}. {choices}')
    return sections[0] if len(sections) == 1 else Section(title, sections)


def _stocks_called(run: Run, name: str) -> list[Advice]:
    """The advice on the stocks that have this name, or failing that, this id or alias."""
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
    """The seasons of the fishery called, say, "Faroes", "Faroes 2025" or "Bay estuary"."""

    def spellings(row: FisheryRow) -> tuple[str, ...]:
        stem = row.fishery.partition(str(row.year))[0]
        return row.fishery, stem, f"{row.fishery} {row.kind}", f"{stem} {row.year}"

    return [row for row in run.fisheries if folded(name) in map(folded, spellings(row))]


def _stock_section(whole: Run, advice: Advice, warnings: Sequence[str]) -> Section:
    """A section for each step that the stock's procedure took, then its warnings and working."""
    run, has_forecast = whole.only([advice.river]), advice.forecast_model is not None
    past = "Returns by year" if has_forecast else "History"
    steps = [
        _input_section(whole, advice.stock),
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
        Section("The methods' working", list(_working(own))),
    ]
    return Section(
        f"{advice.stock}, {run.year}: {advice.status}",
        [
            Paragraph(advice.reason, lead=True),
            _origin(run, warnings),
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
        yield from _method(run, advice.forecast_model, str(advice.stock))
    if not advice.years and not advice.basis:
        yield Paragraph("It rests on none of this stock's own years.")
    rows: list[list[Cell]] = [
        [row.year, row.low, row.p25, row.median, row.p75, row.high]
        for row in run.series
        if (row.component, row.name) == (advice.component, "forecast")
    ]
    percentiles = ("2.5%", "25%", "Median", "75%", "97.5%")
    years = f", from {spans(advice.years)}" if advice.years else ""
    yield Table(
        f"Forecast, in {advice.unit}{years}",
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
    yield from _method(run, advice.limit_method, str(advice.stock))


def _risk(run: Run, advice: Advice) -> Iterator[Block]:
    if advice.p_meet_cl is None or advice.probability is None:
        consequence = ", so no surplus is given" if run.gives.quota else ""
        yield Paragraph(f"The risk cannot be estimated{consequence}.")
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
    yield from _method(run, advice.rule, str(advice.stock))


def _turning_points(advice: Advice) -> Iterator[str]:
    """Sentences on what would change the status: the rule's own, or else a general one."""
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


def _fishery_section(run: Run, fishery: FisheryRow, warnings: Sequence[str]) -> Section:
    """One season of one fishery: its stocks, the risk of each catch, and what decided."""
    options = [
        row
        for row in run.options
        if (row.fishery, row.kind, row.year) == (fishery.fishery, fishery.kind, fishery.year)
    ]
    steps = [
        Section("Input rows", list(_input_tables(run, None))),
        Section("The stocks that it takes from", list(_fishery_stocks(run, fishery, options))),
        Section("The risk of each catch", list(_fishery_risks(fishery, options))),
        Section("Decision", [*_fishery_decision(fishery), *_method(run, run.procedure)]),
    ]
    steps = [step for step in steps if step.blocks]
    shared = list(_working(row for row in run.details if row.river is None))
    catch = "not assessable" if fishery.surplus is None else f"{fishery.surplus:,} {fishery.unit}"
    return Section(
        f"{fishery.fishery}, {fishery.year}: {catch}",
        [
            Paragraph(fishery.reason, lead=True),
            _origin(run, warnings),
            *(Section(f"{n}. {step.title}", step.blocks) for n, step in enumerate(steps, start=1)),
            *([Section("The procedure's working", shared)] if shared else []),
        ],
    )


def _fishery_stocks(
    run: Run, fishery: FisheryRow, options: Sequence[OptionRow]
) -> Iterator[Table | Paragraph]:
    advice = {each.stock: each for each in run.advice}
    least = min((row.option for row in options), default=0)
    rows: list[list[Cell]] = []
    for row in (row for row in options if row.option == least):
        own = advice.get(stock := Stock(row.river, row.component))
        standing = (own.status, own.forecast, own.cl) if own else (None, None, None)
        rows.append([str(stock), *standing, row.objective, row.binding, _floored(row.probability)])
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


def _fishery_risks(fishery: FisheryRow, options: Sequence[OptionRow]) -> Iterator[Table]:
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
        rows.append([catch, stock, _floored(weakest.probability), _floored(weakest.p_all)])
    if rows:
        columns = (f"Catch, {fishery.unit}", "Weakest stock", "Its chance", "All at once")
        formats = dict(zip(columns, (",g", "", ".1%", ".1%"), strict=True))
        yield Table("", columns, rows, formats=formats)


def _fishery_decision(fishery: FisheryRow) -> Iterator[Paragraph]:
    if fishery.surplus is None:
        yield Paragraph("The risk cannot be estimated, so no catch is advised.")
    else:
        yield Paragraph(
            f"The procedure asks for a {fishery.probability * 100:g}% chance. The most that it "
            f"allows is {fishery.surplus:,} {fishery.unit}, and {fishery.limiting} limits that."
        )


def _input_section(run: Run, stock: Stock) -> Section:
    """A table for each input table that has rows for the stock, or rows for every stock."""
    blocks: list[Paragraph | Table] = list(_input_tables(run, stock))
    if not blocks:
        blocks.append(Paragraph("It has no input rows of its own."))
    blocks += _doubted_rows(run, stock)
    blocks += _questions(run, stock)
    parts = dict.fromkeys(a.river for a in run.advice if a.district == stock.place)
    if names := ", ".join(name for name in parts if name != stock.place):
        blocks.append(Paragraph(f"Its parts include {names}. Explain each to see its rows."))
    return Section("Input rows", blocks)


def _upright(table: Table) -> Table:
    """The same table, or if it is one row too wide for a terminal, a row for each column."""
    if len(table.rows) != 1 or len(table.columns) <= _MOST_COLUMNS:
        return table
    rows = list(zip(table.columns, map(shown, table.rows[0]), strict=True))
    return Table(table.title, ("Column", "Value"), rows)


def _input_tables(run: Run, stock: Stock | None) -> Iterator[Table]:
    """The rows of each table that belong to a stock's place or to no place.

    With no stock, it gives only the latter. Rows of both sea ages are shown, since one may be
    forecast from the other.
    """
    for table in run.records.tables.values():
        is_placed = table.place in table.names
        if table.name in _BOOKKEEPING or (is_placed and stock is None):
            continue
        if is_placed and stock:
            rows = run.records.rows(table.name, stock.place)
        else:
            rows = run.records.table(table.name)
        if rows:
            title = table.name if is_placed else f"{table.name} (common to all stocks)"
            yield (_in_full if len(rows) <= _MOST_ROWS else _by_file)(title, table, rows)


def _doubted_rows(run: Run, stock: Stock) -> Iterator[Table]:
    """The file and row behind each warning from reading, which itself names only the table."""
    if READING_NOTES.name not in run.records.tables:
        return
    notes = run.records.rows(READING_NOTES.name, stock.place)
    cells: list[list[Cell]] = [[note.source_file, note.source_row, note.text] for note in notes]
    if cells:
        columns = ("File", "Row", "Warning")
        yield Table("Where the warnings arose", columns, cells, formats={"Row": "d"})


def _questions(run: Run, stock: Stock) -> Iterator[Table]:
    """The questions about the records of a stock's place, with the answers that the run had."""
    answers = run.config.get("answers", {})
    cells: list[list[Cell]] = [
        [each.id, each.source_file, each.source_row, each.text, answers.get(each.id, "none yet")]
        for each in questions_of(run).values()
        if each.river == stock.place
    ]
    if cells:
        columns = ("Id", "File", "Row", "Question", "Answer")
        yield Table("Questions about these records", columns, cells, formats={"Row": "d"})


def _in_full(title: str, table: InputTable, rows: Sequence[Row]) -> Table:
    names = [
        column.name
        for column in table.columns
        if column.name != table.place
        and any(getattr(row, column.name) not in (None, "all", "fish") for row in rows)
    ]
    cells = [
        [*(_cell(getattr(row, name)) for name in names), row.source_file, row.source_row]
        for row in rows
    ]
    # Values appear as they were entered: no rounding, and no comma in a year.
    formats = {column.name: ".10g" for column in table.columns if column.kind in ("year", "number")}
    return _upright(Table(title, [*names, "File", "Row"], cells, formats=formats | {"Row": "d"}))


def _by_file(title: str, table: InputTable, rows: Sequence[Row]) -> Table:
    files = defaultdict(list)
    for row in rows:
        files[row.source_file].append(row)
    cells: list[list[Cell]] = [
        [
            file,
            len(own),
            spans(row.source_row for row in own if row.source_row),
            spans(year for row in own if (year := year_of(table, row))),
        ]
        for file, own in files.items()
    ]
    note = f'Too many to list. See each with: bradan sql "SELECT * FROM {table.name}".'
    return Table(title, ("File", "Records", "Rows", "Years"), cells, note=note)


def _cell(value: object) -> Cell:
    return value if isinstance(value, str | int | float | None) else shown(value)


def _origin(run: Run, warnings: Iterable[str]) -> Paragraph:
    """Which run an explanation is of, and what to beware of in it."""
    source = f"From {name_of(run)}: {run.procedure}, data revision {run.revision}."
    simulated = ["The data are simulated."] if run.simulated else []
    return Paragraph(" ".join([source, *simulated, *warnings]))


def _method(run: Run, name: str | None, stock: str = "") -> Iterator[Paragraph]:
    """A paragraph on a method, with the stock's own settings for it or else the project's."""
    uses = [use for use in run.methods if use.name == name]
    own = [use for use in uses if stock in use.stocks]
    for use in (own or [use for use in uses if not use.stocks])[:1]:
        given = [f"{k} = {shown(v)}" for k, v in use.settings.items() if v not in (None, {}, [])]
        settings = f" Settings: {', '.join(given)}." if given else ""
        yield Paragraph(f"By {name}, version {use.version}. {use.summary}{settings}")


def _working(details: Iterable[DetailRow]) -> Iterator[Paragraph | Table]:
    """A table for each kind of working."""
    tables = defaultdict(list)
    for row in details:
        tables[row.name].append(row.data)
    for name, rows in tables.items():
        if len(rows) > _MOST_ROWS:
            yield Paragraph(f"{name} has {counted(len(rows), 'row')}, kept with the run.")
            continue
        columns = list(dict.fromkeys(key for row in rows for key in row if row[key] is not None))
        cells = [[_detail(row.get(key)) for key in columns] for row in rows]
        headings = [key.replace("_", " ") for key in columns]
        yield _upright(Table(name.replace("_", " "), headings, cells))


def _detail(value: Any) -> Cell:
    if isinstance(value, list):
        return ", ".join(str(_detail(each)) for each in value)
    if isinstance(value, float):
        return rounded(value)
    return None if value is None else shown(value)
