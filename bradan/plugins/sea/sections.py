"""The parts of a report, in the manner of ICES advice, that both sea procedures have."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from bradan import Advice, Chart, Message, Paragraph, ReportSection, Run, Section, Table
from bradan.plugins.sea.capacity import FULL, RESERVE, ReproductiveCapacity
from bradan.plugins.sea.series import PFA

if TYPE_CHECKING:
    from matplotlib.axes import Axes


CHART_SIZE = (6.5, 2.3)

_KINDS = {
    "complex": Message("stock complex"),
    "country": Message("country"),
    "region": Message("region"),
}
_FISHERY_KINDS = ("faroes", "west-greenland")


class AdviceInASentence(ReportSection):
    """The catch advice for a fishery at sea, at the head of the report."""

    name = "advice-at-sea"
    position = "summary"
    order = 5

    def build(self, run: Run) -> Section | None:
        fisheries = [row for row in run.fisheries if row.kind in _FISHERY_KINDS]
        if not fisheries:
            return None
        reasons = (
            Message("{fishery}. {reason}", fishery=row.fishery, reason=row.reason)
            for row in fisheries
        )
        caveats = (caveat for unit in _largest_units(run) for caveat in unit.caveats)
        doubts = dict.fromkeys(text for kind, text in caveats if kind in ("assumed", "stale"))
        lead = Paragraph(Message.sentences(_advice(fisheries)), lead=True)
        short = [Paragraph(text, style="warning") for text in _short_of_spawners(run)]
        texts = map(Paragraph, [*reasons, *doubts])
        return Section(Message("Catch advice"), [lead, *texts, *short])


class LimitsAndReserves(ReportSection):
    """Conservation limits and spawner escapement reserves."""

    name = "reserves"
    order = 12

    def build(self, run: Run) -> Section | None:
        if not _largest_units(run):
            return None
        columns = [
            heading
            for age in map(Message.unit, _ages(run))
            for heading in (
                Message("Limit, {age}", age=age),
                Message("Needed at sea, {age}", age=age),
            )
        ]
        text = Message(
            "The conservation limit is the number of spawners that the rivers need. Many fish die "
            "naturally on the way home, so more are needed at sea. Scientists call that larger "
            "number the spawner escapement reserve, and the fish at sea before any are caught the "
            "pre-fishery abundance (PFA)."
        )
        table = Table(
            Message("Conservation limits, and the fish needed at sea to meet them"),
            [Message("Place"), Message("Kind"), *columns, Message("Basis")],
            list(_reference_rows(run)),
            formats=dict.fromkeys(columns, ",.0f"),
            holds={"Place": "place"},
            note=Message(
                "Middle estimates, in fish. A hockey stick is a limit fitted to the region's own "
                "history. The number needed at sea allows for the doubt in that fit."
            ),
        )
        return Section(Message("Reference points"), [Paragraph(text), table])


class StockDevelopment(ReportSection):
    """PFA, its forecast and spawners, against their reference points."""

    name = "stock-development"
    order = 14

    def build(self, run: Run) -> Section | None:
        units = _largest_units(run)
        charts = [chart(run, each) for each in units for chart in (pfa_chart, spawner_chart)]
        if not any(charts):
            return None
        fish = [Message("Estimate"), Message("Low"), Message("High"), Message("Needed")]
        chance, status = Message("Chance of enough"), Message("Status")
        table = Table(
            Message("The latest estimates against the numbers needed"),
            [Message("Stock"), Message("Quantity"), Message("Year"), *fish, chance, status],
            [row for each in units for row in _latest(run, each)],
            formats={**dict.fromkeys(fish, ",.0f"), chance: ".1%"},
            status=status,
            holds={"Stock": "place"},
            note=Message(
                "Low and high bound the 95% interval. The status follows the chance, since doubt "
                "over deaths at sea moves the estimate and the number needed together. MSW fish "
                "at sea are counted a year before they come home."
            ),
        )
        blocks = [table] if table.rows else []
        return Section(Message("Abundance and spawners"), [*blocks, *filter(None, charts)])


def series_of(run: Run, advice: Advice, name: str) -> list[Any]:
    """A stock's stored rows of one series, oldest first."""
    wanted = (advice.river, advice.component, name)
    rows = [row for row in run.series if (row.river, row.component, row.name) == wanted]
    return sorted(rows, key=lambda row: row.year or 0)


def details_of(run: Run, advice: Advice, name: str) -> list[dict[str, Any]]:
    """A stock's stored rows of one table of working."""
    rows = run.only([advice.river]).detail(name)
    return [row for row in rows if row["component"] == advice.component]


def reserve_of(run: Run, advice: Advice) -> float | None:
    """A stock's median spawner escapement reserve."""
    return next((row.median for row in series_of(run, advice, RESERVE)), None)


def pfa_chart(run: Run, advice: Advice) -> Chart | None:
    """Pre-fishery abundance and the fan of its forecast, against the reserve."""
    past, reserve = series_of(run, advice, PFA), reserve_of(run, advice)
    if not past:
        return None
    ahead = [row for row in series_of(run, advice, "forecast") if row.year > past[-1].year]
    if not any(row["forecast_of"] == PFA for row in details_of(run, advice, "judged")):
        ahead = []
    sentences = _trend(past, reserve)
    if ahead:
        sentences.append(
            Message(
                "The forecast for {year} is {fish:,.0f}; its darker band is the 50% interval.",
                year=ahead[-1].year,
                fish=ahead[-1].median,
            )
        )
    draw = partial(_draw, past, ahead, Message("Fish at sea"), Message("Needed at sea"), reserve)
    title = Message("{stock}: fish at sea before fishing", stock=advice.stock.label)
    return Chart(title, Message.sentences(sentences), draw, size=CHART_SIZE)


def spawner_chart(run: Run, advice: Advice) -> Chart | None:
    """Spawners against the conservation limit."""
    past = [
        _Point(row.year, row.spawners, row.spawners_low or 0, row.spawners_high or 0)
        for row in run.history
        if (row.river, row.component) == (advice.river, advice.component)
        and row.spawners is not None
    ]
    if not past:
        return None
    draw = partial(_draw, past, [], Message("Spawners"), Message("Limit"), advice.cl)
    title = Message("{stock}: spawners", stock=advice.stock.label)
    return Chart(title, Message.sentences(_trend(past, advice.cl)), draw, size=CHART_SIZE)


def legend_beside(axes: Axes) -> None:
    """Put the legend where it can hide nothing."""
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))


SECTIONS = (AdviceInASentence, LimitsAndReserves, StockDevelopment)


class _Point(NamedTuple):
    year: int
    median: float
    low: float
    high: float


def _trend(past: Sequence[Any], reference: float | None) -> list[Message]:
    first, last = past[0], past[-1]
    sentences = [
        Message(
            "The estimate went from {then:,.0f} in {first} to {now:,.0f} in {last}. Bands are 95% "
            "intervals.",
            then=first.median,
            first=first.year,
            now=last.median,
            last=last.year,
        )
    ]
    if reference:
        sentences.append(
            Message.plural(
                "It reached the {needed:,.0f} needed in {met} of {count} year.",
                "It reached the {needed:,.0f} needed in {met} of {count} years.",
                count=len(past),
                needed=reference,
                met=sum(row.median >= reference for row in past),
            )
        )
    return sentences


def _draw(
    past: Sequence[Any],
    ahead: Sequence[Any],
    label: str,
    reference_label: str,
    reference: float | None,
    axes: Axes,
) -> None:
    def band(rows: Sequence[Any], low: str, high: str, colour: str) -> None:
        years = [row.year for row in rows]
        # A lone year has no width to fill.
        edges = years if len(rows) > 1 else [years[0] - 0.4, years[0] + 0.4]
        lows, highs = ([getattr(row, end) for row in rows] for end in (low, high))
        axes.fill_between(edges, lows, highs, color=colour, alpha=0.25, linewidth=0)

    band(past, "low", "high", "C0")
    axes.plot([r.year for r in past], [r.median for r in past], color="C0", label=label)
    if ahead:
        band(ahead, "low", "high", "C1")
        band(ahead, "p25", "p75", "C1")
        years, medians = [r.year for r in ahead], [r.median for r in ahead]
        axes.plot(years, medians, color="C1", marker="D", markersize=3, label=Message("Forecast"))
    if reference:
        axes.axhline(reference, color="0.2", linestyle="--", linewidth=1, label=reference_label)
    axes.set(xlabel=Message("Year"), ylabel=Message("Fish"), ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    legend_beside(axes)


def _largest_units(run: Run) -> list[Advice]:
    """The advice on the complexes. In a report without any, that on countries, or else regions."""
    if not run.uses(ReproductiveCapacity.name):
        return []
    by_kind = ([each for each in run.advice if each.kind == kind] for kind in _KINDS)
    return next(filter(None, by_kind), [])


def _short_of_spawners(run: Run) -> Iterator[str]:
    """A sentence on the stocks whose latest spawners were under full capacity.

    The status is that of the fish at sea, so it can be good while the rivers lack spawners.
    """
    short = []
    for unit in _largest_units(run):
        latest = _latest_classes(run, unit).get("spawners")
        if latest and latest["status"] != FULL.name:
            short.append(Message("{stock} in {year}", stock=unit.stock.label, year=latest["year"]))
    if short:
        yield Message(
            "The statuses that follow are for the fish at sea, before any are caught. Too few may "
            "have reached the rivers to spawn for {stocks}.",
            stocks=short,
        )


def _latest_classes(run: Run, advice: Advice) -> dict[str, dict[str, Any]]:
    """The stock's latest classed row of spawners and of PFA, by quantity."""
    return {row["quantity"]: row for row in details_of(run, advice, "capacity")}


def _advice(fisheries: Sequence[Any]) -> Iterator[Message]:
    """A sentence for each run of seasons that have the same advice."""
    for (catch, unit), group in groupby(fisheries, key=lambda row: (row.surplus, row.unit)):
        names = [row.fishery for row in group]
        if catch is None:
            yield Message(
                "{fisheries} cannot be assessed, so no catch is advised.", fisheries=names
            )
        elif catch:
            yield Message(
                "At most {catch:,} {unit} is advised for {fisheries}.",
                catch=catch,
                unit=Message.unit(unit),
                fisheries=names,
            )
        else:
            yield Message("No catch is advised for {fisheries}.", fisheries=names)


def _ages(run: Run) -> list[str]:
    return sorted({advice.component for advice in run.advice})


def _reference_rows(run: Run) -> Iterator[Sequence[str | float | None]]:
    ages = _ages(run)
    for place, kind in dict.fromkeys((advice.river, advice.kind) for advice in run.advice):
        own = run.only([place])
        stocks = {advice.component: (advice.cl, reserve_of(own, advice)) for advice in own.advice}
        figures = [figure for age in ages for figure in stocks.get(age, (None, None))]
        bases = dict.fromkeys(row.get("basis") for row in own.detail("limit_working"))
        basis = Message("{items}", items=list(filter(None, bases)))
        yield [place, _KINDS.get(kind, kind), *figures, basis or None]


def _latest(run: Run, advice: Advice) -> Iterator[Sequence[str | float | None]]:
    own = run.only([advice.river])
    classes = _latest_classes(run, advice)
    latest = classes.get(PFA)
    if latest:
        row = series_of(own, advice, PFA)[-1]
        figures = (row.year, row.median, row.low, row.high, reserve_of(own, advice))
        yield [
            advice.stock.label,
            Message("Fish at sea"),
            *figures,
            latest["chance"],
            latest["status"],
        ]
    latest = classes.get("spawners")
    if latest:
        when = (advice.component, latest["year"])
        row = next(each for each in own.history if (each.component, each.year) == when)
        figures = (row.year, row.spawners, row.spawners_low, row.spawners_high, advice.cl)
        yield [
            advice.stock.label,
            Message("Spawners"),
            *figures,
            latest["chance"],
            latest["status"],
        ]
