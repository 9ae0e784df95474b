"""The parts of a report, in the manner of ICES advice, that both procedures have."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from bradan import Advice, Message, Paragraph, ReportSection, Run, Section, Table
from bradan.plugins.marine.capacity import FULL, ReproductiveCapacity
from bradan.plugins.marine.charts import details_of, pfa_chart, reserve_of, series_of, spawner_chart
from bradan.plugins.marine.series import PFA

_KINDS = {
    "complex": Message("stock complex"),
    "country": Message("country"),
    "region": Message("region"),
}
_AT_SEA = ("faroes", "west-greenland")


def _largest_units(run: Run) -> list[Advice]:
    """The complexes, or the largest places of a report that is limited to some."""
    if not run.uses(ReproductiveCapacity.name):
        return []
    by_kind = ([each for each in run.advice if each.kind == kind] for kind in _KINDS)
    return next(filter(None, by_kind), [])


class AdviceInASentence(ReportSection):
    """The catch advice for a fishery at sea, at the head of the report."""

    name = "advice-at-sea"
    position = "summary"
    order = 5

    def build(self, run: Run) -> Section | None:
        fisheries = [row for row in run.fisheries if row.kind in _AT_SEA]
        if not fisheries:
            return None
        reasons = (
            Message("{fishery}. {reason}", fishery=row.fishery, reason=row.reason)
            for row in fisheries
        )
        caveats = (caveat for unit in _largest_units(run) for caveat in unit.caveats)
        doubts = dict.fromkeys(text for kind, text in caveats if kind in ("assumed", "stale"))
        lead = Paragraph(Message.sentences(_advice(fisheries)), lead=True)
        texts = [*reasons, *doubts, *_short_of_spawners(run)]
        return Section(Message("Catch advice"), [lead, *map(Paragraph, texts)])


def _short_of_spawners(run: Run) -> Iterator[str]:
    """A status is that of fish at sea, and can be good while the rivers lack spawners."""
    short = [
        Message("{stock} in {year}", stock=unit.stock.label, year=latest["year"])
        for unit in _largest_units(run)
        if (latest := _latest_classes(run, unit).get("spawners")) and latest["status"] != FULL.name
    ]
    if short:
        yield Message(
            "The statuses that follow are for the fish at sea, before any are caught. Too few may "
            "have reached the rivers to spawn for {stocks}.",
            stocks=short,
        )


def _latest_classes(run: Run, advice: Advice) -> dict[str, dict[str, Any]]:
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


class ReferencePoints(ReportSection):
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
            note=Message(
                "Middle estimates, in fish. A hockey stick is a limit fitted to the region's own "
                "history. The number needed at sea allows for the doubt in that fit."
            ),
        )
        return Section(Message("Reference points"), [Paragraph(text), table])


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
            note=Message(
                "Low and high bound the 95% interval. The status follows the chance, since doubt "
                "over deaths at sea moves the estimate and the number needed together. MSW fish "
                "at sea are counted a year before they come home."
            ),
        )
        blocks = [table] if table.rows else []
        return Section(Message("Abundance and spawners"), [*blocks, *filter(None, charts)])


def _latest(run: Run, advice: Advice) -> Iterator[Sequence[str | float | None]]:
    own = run.only([advice.river])
    classes = _latest_classes(run, advice)
    if latest := classes.get(PFA):
        row = series_of(own, advice, PFA)[-1]
        figures = (row.year, row.median, row.low, row.high, reserve_of(own, advice))
        yield [
            advice.stock.label,
            Message("Fish at sea"),
            *figures,
            latest["chance"],
            latest["status"],
        ]
    if latest := classes.get("spawners"):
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


SECTIONS = (AdviceInASentence, ReferencePoints, StockDevelopment)
