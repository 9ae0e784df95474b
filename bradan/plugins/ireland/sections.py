"""The parts of a report that only Irish advice has, after the tables of SSCS (2012)."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence

from bradan import Advice, Message, Paragraph, ReportSection, Row, Run, Section, Table, round_down
from bradan.plugins.ireland.estuaries import shared_estuaries
from bradan.plugins.ireland.rule import BY_FRY
from bradan.plugins.rivers.rod_catch import Rates

_Cell = str | float | None
_Columns = dict[str, Callable[[Advice], _Cell]]
_FORMATS = {
    **dict.fromkeys(("Limit", "Forecast", "Wetted area, m²"), ",.0f"),
    "Attainment": ".0%",
    "Fry index": ".1f",
}


class _IrishSection(ReportSection):
    """A section that appears only where the procedure or the rule is Irish."""

    def build(self, run: Run) -> Section | None:
        is_irish = any(map(run.uses, ("ireland", "ireland-2012", "ireland-2016", "irish-rule")))
        return self.section(run) if is_irish else None

    @abstractmethod
    def section(self, run: Run) -> Section | None:
        """The section, or None if the run has no such rivers."""


class Estuaries(_IrishSection):
    """The joint surplus of each shared estuary, beside its rivers' own."""

    name = "estuaries"
    order = 40
    replaces = ("fisheries",)

    def section(self, run: Run) -> Section | None:
        if {fishery.kind for fishery in run.fisheries} != {"estuary"}:
            return None
        members = shared_estuaries(run.records.table("rivers"))
        advised = {each.river for each in run.advice}
        rows: list[list[_Cell]] = []
        for fishery in run.fisheries:
            rivers = members.get(fishery.fishery, fishery.members)
            takes_msw = any(
                o.fishery == fishery.fishery and o.component == "MSW" for o in run.options
            )
            own = [
                each.surplus or 0
                for each in run.summable()
                if each.river in rivers and each.harvest and (takes_msw or each.component != "MSW")
            ]
            # A report on one river does not hold its neighbours' advice.
            summed = sum(own) if advised.issuperset(rivers) else None
            rows.append(
                [fishery.fishery, ", ".join(rivers), summed, fishery.surplus, fishery.limiting]
            )
        columns = [
            Message("Estuary"),
            Message("Rivers"),
            Message("Their own surpluses"),
            Message("Joint surplus"),
            Message("Limiting stock"),
        ]
        opening = Message(
            "A net in a shared estuary takes fish bound for every river in it. The joint surplus "
            "is the largest catch at which all the stocks that it takes are forecast to meet their "
            "limits together. It comes out of the rivers' own surpluses, and changes no river's "
            "status."
        )
        reasons = [
            Paragraph(Message("{name}. {reason}", name=fishery.fishery, reason=fishery.reason))
            for fishery in run.fisheries
        ]
        table = Table(
            Message("Surplus in shared estuaries"), columns, rows, holds={"Limiting stock": "place"}
        )
        return Section(Message("Shared estuaries"), [Paragraph(opening), table, *reasons])


class ImpoundedRivers(_IrishSection):
    """The stocks above hydro-electric dams."""

    name = "impounded-rivers"
    order = 42

    def section(self, run: Run) -> Section | None:
        if not (stocks := _stocks(run, lambda river: river.impounded)):
            return None
        covered = Message.plural(
            "The advice covers {count} stock above dams.",
            "The advice covers {count} stocks above dams.",
            count=len(stocks),
        )
        harvest = (
            "" if any(each.harvest for each in stocks) else Message("No fish may be taken there.")
        )
        opening = Paragraph(Message.sentences([covered, _meeting(stocks), harvest]))
        extra: _Columns = {Message("Forecast"): lambda each: each.forecast}
        table = _table(Message("Stocks above dams"), stocks, extra)
        return Section(Message("Impounded rivers"), [opening, table])


class HabitatsDirective(_IrishSection):
    """The rivers that are Special Areas of Conservation for salmon."""

    name = "habitats-directive"
    order = 44

    def section(self, run: Run) -> Section | None:
        if not (stocks := _stocks(run, lambda river: river.sac)):
            return None
        areas = {river.river: river.wetted_area_m2 for river in run.records.table("rivers")}
        covered = Message.plural(
            "The advice covers {count} river protected under the EU Habitats Directive.",
            "The advice covers {count} rivers protected under the EU Habitats Directive.",
            count=len({each.river for each in stocks}),
        )
        opening = Paragraph(Message.sentences([covered, _meeting(stocks)]))
        extra: _Columns = {Message("Wetted area, m²"): lambda each: areas[each.river]}
        table = _table(Message("Stocks in Special Areas of Conservation"), stocks, extra)
        return Section(Message("Habitats Directive rivers"), [opening, table])


class FryOpenings(_IrishSection):
    """The stocks where catch-and-release rests on the fry index alone."""

    name = "fry-openings"
    order = 46

    def section(self, run: Run) -> Section | None:
        stocks = [each for each in run.advice if each.clause == BY_FRY]
        indices = {(row["river"], row["component"]): row for row in run.detail("fry_index")}
        if not stocks or not all((each.river, each.component) in indices for each in stocks):
            return None
        opening = Message.plural(
            "Surveys found enough young salmon (fry) to allow catch-and-release on {count} stock "
            "that would otherwise be closed.",
            "Surveys found enough young salmon (fry) to allow catch-and-release on {count} stocks "
            "that would otherwise be closed.",
            count=len(stocks),
        )
        index = Message("The fry index is the mean catch in five minutes of electrofishing.")
        extra: _Columns = {
            Message("Fry index"): lambda a: round_down(
                indices[a.river, a.component]["fry_index"], 1
            ),
            Message("Surveyed"): lambda a: Message(
                "{years:years}", years=indices[a.river, a.component]["years"]
            ),
        }
        table = _table(Message("Catch-and-release by the fry index"), stocks, extra)
        return Section(
            Message("Fry-index openings"), [Paragraph(Message.sentences([opening, index])), table]
        )


class SmallRivers(_IrishSection):
    """The stocks whose spawners are assumed, for want of a count or a rod catch."""

    name = "small-rivers"
    order = 48

    def section(self, run: Run) -> Section | None:
        if not (stocks := [each for each in run.advice if "small-river" in (each.basis or "")]):
            return None
        unmeasured = Message.plural(
            "With no count and very few fish caught, {count} stock could not be measured.",
            "With no count and very few fish caught, {count} stocks could not be measured.",
            count=len(stocks),
        )
        assumed = Message(
            "Spawners are assumed to be a fixed share of the limit, so these figures say nothing "
            "of the true state of the rivers."
        )
        table = _table(Message("Stocks with assumed spawners"), stocks, {})
        return Section(
            Message("Small rivers"), [Paragraph(Message.sentences([unmeasured, assumed])), table]
        )


class OtherRecords(_IrishSection):
    """A river's exploitation rates and fry surveys, where its advice rests on them."""

    name = "other-records"
    position = "river"

    def section(self, run: Run) -> Section | None:
        sentences = list(_rates_used(run))
        years = {year for row in run.detail("fry_index") for year in row["years"]}
        means = {r.year: r.median for r in run.series if r.name == "fry_index" and r.year in years}
        if found := [
            Message("{fry:.1f} in {year}", fry=round_down(mean, 1), year=year)
            for year, mean in means.items()
        ]:
            sentences.append(
                Message("The mean catch of fry in five minutes was {found}.", found=found)
            )
        if not sentences:
            return None
        return Section(Message("Other records"), [Paragraph(Message.sentences(sentences))])


def _rates_used(run: Run) -> Iterator[str]:
    """The standing exploitation rates of a river raised from its rods, and those of its years."""
    raised = [each for each in run.advice if "rod-catch" in (each.basis or "")]
    if not raised:
        return
    years = {None, *(year for each in raised for year in each.years)}
    for rate in Rates(run.records.rows("exploitation_rates", raised[0].river)).in_force():
        if rate.year in years:
            text = Message(
                "Anglers are taken to catch {likely:g}% of the run, and between {low:g}% and "
                "{high:g}%.",
                likely=100 * rate.likely,
                low=100 * rate.min,
                high=100 * rate.max,
            )
            scope = [str(each) for each in (rate.component, rate.year) if each not in ("all", None)]
            yield Message("{scope}: {text}", scope=", ".join(scope), text=text) if scope else text


def _stocks(run: Run, is_wanted: Callable[[Row], bool]) -> list[Advice]:
    rivers = {river.river for river in run.records.table("rivers") if is_wanted(river)}
    return [each for each in run.advice if each.river in rivers]


def _table(title: str, stocks: Sequence[Advice], extra: _Columns) -> Table:
    """A row for each stock, without the columns that are blank throughout."""
    readers: _Columns = {
        Message("District"): lambda each: each.district,
        Message("River"): lambda each: each.river,
        Message("Sea age"): lambda each: None if each.component == "all" else each.component,
        Message("Status"): lambda each: each.status,
        Message("Limit"): lambda each: each.cl,
        **extra,
        Message("Surplus"): lambda each: each.surplus,
        Message("Attainment"): lambda each: each.attainment and round_down(each.attainment, 2),
    }
    used = {h: read for h, read in readers.items() if any(read(s) is not None for s in stocks)}
    ordered = sorted(stocks, key=lambda each: (each.district or "", each.stock))
    rows = [[read(each) for read in used.values()] for each in ordered]
    return Table(
        title,
        list(used),
        rows,
        formats=_FORMATS,
        status="Status",
        holds={"River": "place", "Sea age": "term"},
    )


def _meeting(stocks: Sequence[Advice]) -> str:
    surpluses = [each.method_surplus if each.departure else each.surplus for each in stocks]
    return Message(
        "Stocks forecast to meet their limit: {meeting} of {stocks}.",
        meeting=sum(surplus is not None and surplus >= 0 for surplus in surpluses),
        stocks=len(stocks),
    )


SECTIONS: tuple[type[ReportSection], ...] = (
    Estuaries,
    ImpoundedRivers,
    HabitatsDirective,
    FryOpenings,
    SmallRivers,
    OtherRecords,
)
