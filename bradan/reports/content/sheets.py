"""A place's own sheet: the decision, its figures and warnings, its charts and the data used."""

from collections.abc import Iterator, Sequence
from functools import partial

from bradan.core.draws.rounding import round_down
from bradan.core.model.content import Block, Cell, Chart, Paragraph, Section, Table
from bradan.core.model.estimates import Caveat
from bradan.core.results.rows import Advice, HistoryRow, OptionRow, SeriesRow
from bradan.core.results.run import Run
from bradan.reports import charts
from bradan.reports.charts import BLUE, GREY, INK, RED
from bradan.reports.content import terms
from bradan.reports.content.figures import LIMIT, PERCENT, WHOLE, chance, in_unit, shown_chance
from bradan.reports.content.quotas import shared_out
from bradan.reports.content.subject import SEA_AGES, ReportSubject, kind_of, tabulate
from bradan.reports.content.year_plots import YearEstimate, plot_of_years
from bradan.reports.document import Ruling, SideBySide, Tile, Tiles, note, number, warning
from bradan.reports.line_plots import SIZE, LinePlot, PlotScale, Strokes
from bradan.reports.wording import capital
from bradan.words.language import translatable, verbatim
from bradan.words.messages import Message

_INTERVALS = Message(
    "Bars show where the true figure is 95% likely to lie, cut short if very long."
)


def history_chart(
    advice: Advice, rows: Sequence[HistoryRow], series: Sequence[SeriesRow], run: Run
) -> Chart | None:
    """Returns, spawners and the forecast against the limit."""
    returns = [
        YearEstimate(row.year, row.returns, row.returns_low, row.returns_high)
        for row in rows
        if row.returns is not None
    ]
    spawners = [
        YearEstimate(row.year, row.spawners, row.spawners_low, row.spawners_high)
        for row in rows
        if row.spawners is not None
    ]
    year = run.year
    # Beyond the river, the forecast is of abundance at sea and does not belong on this scale.
    forecast = [each for each in _forecasts(series) if each.year == year and advice.kind == "river"]
    past = returns or spawners
    if not past and not forecast:
        return None
    judged = [row.attainment for row in rows if row.attainment is not None]
    limit, unit = advice.cl, next((row.unit for row in rows if row.unit), advice.unit)
    sentences = [_range_of(past, unit, are_returns=bool(returns))]
    if judged and limit is not None and unit == advice.unit:
        sentences.append(_years_met(judged, limit, advice.unit))
    elif past:
        if limit:
            sentences.append(Message("The limit is in another unit, and is not shown."))
        forecast, limit = [], None
    for each in forecast:
        sentences.append(
            Message("The forecast for {year} is {size:,.0f}.", year=year, size=each.median)
        )
    if any(each.low != each.high for each in (*past, *forecast)):
        sentences.append(_INTERVALS)
    name = next((each.label for each in run.gives.figures if each.name == "cl"), LIMIT)
    plot = plot_of_years(returns, spawners, forecast, unit, limit, translatable(name))
    return Chart(_titled(Message("History"), advice), Message.sentences(sentences), plot, size=SIZE)


def outlook_chart(advice: Advice, series: Sequence[SeriesRow]) -> Chart | None:
    """The forecast year by year, for a model that looks several years ahead."""
    forecasts = _forecasts(series)
    if len(forecasts) < 2:
        return None
    sentence = Message(
        "The forecast of abundance before fishing is {start:,.0f} in {first} and {end:,.0f} in "
        "{last}.",
        start=forecasts[0].median,
        first=forecasts[0].year,
        end=forecasts[-1].median,
        last=forecasts[-1].year,
    )
    title, plot = _titled(Message("Outlook"), advice), plot_of_years([], [], forecasts, advice.unit)
    return Chart(title, Message.sentences([sentence, _INTERVALS]), plot, size=SIZE)


def risk_curve(advice: Advice, options: Sequence[OptionRow]) -> Chart | None:
    """The chance of meeting the objective against the catch."""
    if not options or advice.probability is None:
        return None
    most, unit, required = options[-1].option, Message.unit(options[0].unit), advice.probability
    advised = next((o for o in options if advice.harvest and o.option == advice.surplus), None)
    sentences = [
        Message(
            "With no catch, the chance that enough salmon spawn is {chance:.0%}. The rule asks "
            "for {required:.0%}.",
            chance=chance(advice),
            required=required,
        )
    ]
    if options[0].probability >= 0.005:
        then = advised or options[-1]
        sentences.append(
            Message(
                "With a catch of {catch:,.0f} {unit}, the chance is {chance:.0%}.",
                catch=then.option,
                unit=unit,
                chance=shown_chance(then.probability),
            )
        )
    curve = [(row.option, row.probability) for row in options]
    lines = [
        Strokes([curve], BLUE, 1.6, name=Message("Chance")),
        Strokes([[(0, required), (most, required)]], RED, 1, "dashed", Message("Required")),
    ]
    if advised:
        point = (advised.option, advised.probability)
        lines.append(Strokes([[(advised.option, 0), point]], GREY, 0.7))
        name = Message("Decided catch") if advice.departure else Message("Advised catch")
        lines.append(Strokes([[point]], INK, 4, "dots", name))
    plot = LinePlot(
        lines,
        PlotScale(
            0, most or 1, partial(charts.amount, top=most), Message("Catch, {unit}", unit=unit)
        ),
        PlotScale(0, 1.04, charts.percent, fixed=(0, 0.25, 0.5, 0.75, 1)),
    )
    title = _titled(Message("Risk curve"), advice)
    return Chart(title, Message.sentences(sentences), plot, size=SIZE)


def _titled(title: Message, advice: Advice) -> Message:
    if advice.component == "all":
        return title
    return Message("{title}, {component}", title=title, component=Message.unit(advice.component))


def _forecasts(series: Sequence[SeriesRow]) -> list[YearEstimate]:
    rows = (row for row in series if row.name == "forecast")
    return [YearEstimate(row.year, row.median, row.low, row.high) for row in rows if row.year]


def _range_of(past: Sequence[YearEstimate], unit: str | None, *, are_returns: bool) -> Message:
    if not past:
        return Message("No past year has an estimate.")
    medians = [each.median for each in past]
    low, high = round(min(medians)), round(max(medians))
    size = Message("{low:,.0f} to {high:,.0f}", low=low, high=high)
    years = Message("{first} to {last}", first=past[0].year, last=past[-1].year)
    if low == high:
        size = Message("{number:,.0f}", number=low)
    if unit:
        size = Message("{size} {unit}", size=size, unit=Message.unit(unit))
    when = years if len(past) > 1 else past[0].year
    if are_returns:
        return Message("Returns in {years}: {size}.", years=when, size=size)
    return Message("Spawners in {years}: {size}.", years=when, size=size)


def _years_met(attainments: Sequence[float], limit: float, unit: str | None) -> Message:
    return Message.plural(
        "The stock needs {limit:,.0f} {unit} to spawn, and had that in {met} of {count} year.",
        "The stock needs {limit:,.0f} {unit} to spawn, and had that in {met} of {count} years.",
        count=len(attainments),
        met=sum(share >= 1 for share in attainments),
        limit=limit,
        unit=Message.unit(unit or ""),
    )


_MOST_OPTIONS = 8
_MOST_YEARS = 10
_CHANCE, _SHARE = Message("Chance"), Message("Share of limit")
_YEAR, _SOURCE = Message("Year"), Message("Source")
_RECORDS = (Message("Rod kill"), Message("Released"), Message("Nets"), Message("Count"))
_LOW, _HIGH = Message("Low"), Message("High")
_RETURNS, _SPAWNERS = terms.RETURNS[0], terms.SPAWNERS[0]
_QUANTITIES = (*_RECORDS, _RETURNS, _LOW, _HIGH, _SPAWNERS)
_FORMATS: dict[str, str] = {**dict.fromkeys(_QUANTITIES, WHOLE), _SHARE: PERCENT, _CHANCE: PERCENT}


def about(subject: ReportSubject) -> str:
    """Where a place is, and what it was called before."""
    first, language = subject.run.advice[0], subject.language
    facts = [] if first.kind == "river" else [language.text(kind_of(first.kind).heading)]
    facts += [language.name(first.district)] if first.district else []
    if place := subject.identities.get(first.river):
        facts += [place.id] if place.id not in (None, "", place.name, *place.former_names) else []
        if place.parent:
            facts.append(language.text(Message("part of {river}", river=place.parent)))
        if place.former_names:
            facts.append(language.text(Message("formerly {names}", names=place.former_names)))
    return verbatim(" · ".join(facts))


def decisions(subject: ReportSubject) -> Iterator[Block]:
    """The decision on each of the place's stocks, and on the fisheries that take from it."""
    run = subject.run
    for advice in run.advice:
        stock = "" if advice.component == "all" else advice.component
        yield Ruling(stock, subject.badges[advice.status], advice.reason)
        if tiles := list(_tiles(subject, advice)):
            yield Tiles(tiles)
        if advice.turning_points:
            yield note(Message.sentences(map(translatable, advice.turning_points)))
        if shares := shared_out([row for row in run.quotas if row.component == advice.component]):
            yield Paragraph(shares)
    if any(each.departure and each.caveats for each in run.advice):
        yield note(Message("These warnings are the method's, and take no account of a decision."))
    yield from _warnings(subject)
    for row in run.fisheries if run.advice[0].kind == "river" else ():
        shared = Message("It shares a fishery, {fishery}.", fishery=row.fishery)
        yield note(Message.sentences([shared, translatable(row.reason)]))
    # What a status means to the rule need not be true where it was decided.
    statuses = (each.status for each in run.advice if not each.departure)
    used = [*terms.statuses(subject, statuses), *terms.of_stocks(subject)]
    used += terms.of_figures(subject)
    if any(row.returns is not None for row in run.history):
        used.append(terms.RETURNS)
    if any(row.spawners is not None for row in run.history):
        used.append(terms.SPAWNERS)
    yield from terms.explained(used)


def workings(subject: ReportSubject) -> Iterator[Block]:
    """For each stock, its history and the data used, and any risk curve and catch options."""
    run = subject.run
    for advice in run.advice:
        history = [row for row in run.history if row.component == advice.component]
        series = [row for row in run.series if row.component == advice.component]
        options = run.options_for(advice) if advice.kind == "river" else []
        charts = [
            None if subject.is_assumed(advice) else history_chart(advice, history, series, run),
            risk_curve(advice, options) or outlook_chart(advice, series),
        ]
        tables = [_options(advice, options), _data_used(advice, history)]
        blocks: list[Block] = [SideBySide([c for c in charts if c])] if any(charts) else []
        blocks += [table for table in tables if table]
        if advice.component == "all":
            yield from blocks
        elif blocks:
            yield Section(SEA_AGES.get(advice.component, advice.component), blocks)


def _tiles(subject: ReportSubject, advice: Advice) -> Iterator[Tile]:
    for figure in subject.figures([advice]):
        value, heading = figure.value(advice) or 0, figure.heading
        unit = advice.unit if figure.has_unit else None
        if figure.name == "surplus" and advice.departure:
            value, heading = max(value, 0), Message("Surplus decided")
        elif figure.name == "surplus" and value < 0:
            value, heading = -value, Message("Deficit")
        yield Tile(number(value, figure.format), in_unit(heading, unit))
        if figure.name == "surplus" and advice.departure and advice.method_surplus is not None:
            own = number(advice.method_surplus, figure.format)
            yield Tile(own, in_unit(Message("Method's surplus"), unit))


def _warnings(subject: ReportSubject) -> Iterator[Block]:
    """Each warning once, naming the sea age where it does not hold for the whole place."""
    stocks = subject.run.advice
    holders: dict[Caveat, list[str]] = {}
    for advice in stocks:
        caveats = list(advice.caveats)
        if advice.borderline and all(kind != "borderline" for kind, _ in caveats):
            caveats.insert(0, Caveat("borderline", _borderline(advice)))
        for caveat in caveats:
            holders.setdefault(caveat, []).append(advice.component)
    for (kind, text), components in holders.items():
        heading = verbatim(capital(subject.language.text(kind)))
        if len(components) < len(stocks):
            heading = Message("{kind} ({ages})", kind=heading, ages=map(translatable, components))
        yield warning(heading, text)


def _borderline(advice: Advice) -> str:
    close = Message(
        "The result is so close that a very small change in the data, or the random sampling in "
        "the calculation, could change this status."
    )
    if not advice.surplus_error or advice.kind != "river":
        return close
    error = Message(
        "That sampling moves the surplus by about {error:,.1f} {unit}.",
        error=advice.surplus_error,
        unit=Message.unit(advice.unit or ""),
    )
    return Message.sentences([close, error])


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
    meaning = Message(
        "The chance of meeting the objective ({objective}) after each catch.",
        objective=translatable(options[0].objective),
    )
    if advice.departure:
        most = Message("The catch that was decided is {catch:,}.", catch=advised)
    elif advised:
        most = Message("The largest catch advised is {catch:,}.", catch=advised)
    else:
        most = Message("No catch is advised.")
    catch = Message("Catch, {unit}", unit=Message.unit(options[0].unit))
    return Table(
        Message("Catch options"),
        [catch, _CHANCE],
        [[row.option, shown_chance(row.probability)] for row in shown],
        formats={_CHANCE: PERCENT},
        sideways=True,
        note=Message.sentences([meaning, most]),
    )


def _data_used(advice: Advice, history: Sequence[HistoryRow]) -> Table | Paragraph | None:
    used = [row for row in history if row.year in advice.years]
    shown = (used or history)[-_MOST_YEARS:]
    has_returns = any(row.returns is not None for row in shown)
    rows, remarks = [_year(row, has_returns=has_returns) for row in shown], _gaps(shown)
    if all(row.get(name) is None for row in rows for name in _QUANTITIES):
        return note(Message.sentences(remarks)) if remarks else None
    if units := sorted({row.unit for row in shown if row.unit and row.unit != "fish"}):
        remarks.append(Message("Estimates are in {unit}.", unit=map(Message.unit, units)))
    if any(row[_LOW] is not None for row in rows):
        remarks.append(Message("The true figure has a 95% chance of lying between low and high."))
    if any(row[_CHANCE] is not None for row in rows):
        remarks.append(Message("The chance is that of having had enough spawners that year."))
    if len(shown) < len(used):
        remarks.append(Message("These are the latest of the {count} years used.", count=len(used)))
    if len(shown) < len(history):
        remarks.append(Message("The workbook has all {count} years on record.", count=len(history)))
    title = Message("Data used") if used else Message("Data on record")
    return tabulate(title, rows, formats=_FORMATS, note=Message.sentences(remarks))


def _gaps(rows: Sequence[HistoryRow]) -> list[Message]:
    years: dict[str, list[int]] = {}
    for row in rows:
        if row.note and row.returns is None and row.spawners is None:
            years.setdefault(row.note, []).append(row.year)
    return [_gap(each, translatable(reason)) for reason, each in years.items()]


def _gap(years: Sequence[int], reason: Message) -> Message:
    """Why some years have no estimate. The reason may be a clause, or whole sentences."""
    if reason.endswith("."):
        return Message("{scope}: {text}", scope=Message("{years:years}", years=years), text=reason)
    return Message("No estimate for {years:years}: {reason}.", years=years, reason=reason)


def _year(row: HistoryRow, *, has_returns: bool) -> dict[str, Cell]:
    """The interval is that of the returns, or of the spawners where a method gives no returns."""
    returns = (row.returns, row.returns_low, row.returns_high)
    median, low, high = (
        returns if has_returns else (row.spawners, row.spawners_low, row.spawners_high)
    )
    return {
        _YEAR: row.year,
        **dict(zip(_RECORDS, (row.killed, row.released, row.nets, row.count), strict=True)),
        _RETURNS if has_returns else _SPAWNERS: median,
        _LOW: None if low == high else low,
        _HIGH: None if low == high else high,
        _SPAWNERS: row.spawners,
        _SHARE: row.attainment and round_down(row.attainment, 2),
        _CHANCE: row.p_meet_cl and round_down(row.p_meet_cl, 2),
        _SOURCE: row.source and translatable(row.source),
    }
