"""Reports of the phase-shift forecast and of the West Greenland risk analysis."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import geometric_mean
from typing import TYPE_CHECKING, Any, TypeAlias

from bradan import Advice, Chart, Message, Paragraph, ReportSection, Run, Section, Table
from bradan.plugins.sea import details_of, key_beside, reserve_of
from bradan.plugins.sea.north_america.forecasts import MODELS, PhaseShift, SuppliedForecast

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Rows: TypeAlias = Sequence[dict[str, Any]]
_TITLE = Message("Shifts in productivity")
_BREAK_YEAR = Message("Last year before the shift")
_ALL = Message("All")


class PhaseShifts(ReportSection):
    """For a stock complex: productivity by phase, the criteria and the selection frequencies."""

    name = "phase-shifts"
    order = 16

    def build(self, run: Run) -> Section | None:
        complexes = (advice for advice in run.advice if advice.kind == "complex")
        blocks = [block for advice in complexes for block in _shift(run, advice)]
        return Section(_TITLE, blocks) if blocks else None


class PhaseShiftsOnSheet(ReportSection):
    """The same on the sheet of a river or a region. A complex's sheet has only the finding."""

    name = "phase-shifts-on-sheet"
    position = "river"
    order = 30

    def build(self, run: Run) -> Section | None:
        if not run.uses(PhaseShift.name):
            return None
        blocks = [
            block
            for advice in run.advice
            for block in _shift(run, advice)
            if advice.kind != "complex" or isinstance(block, Paragraph)
        ]
        return Section(_TITLE, blocks) if blocks else None


def _shift(run: Run, advice: Advice) -> Iterator[Paragraph | Table | Chart]:
    selection, criteria, series = (
        details_of(run, advice, name)
        for name in ("phase_selection", "phase_criteria", "phase_series")
    )
    if not selection:
        return
    best, count = max(selection, key=lambda row: row["data_sets"]), _data_sets(selection)
    shifted = [row for row in selection if row["break_year"]]
    sentences = [
        Message(
            "{stock}: the past was drawn {count:,} times from its ranges of error, and a lasting "
            "shift in abundance was found in {shifted:,} of these data sets.",
            stock=advice.stock.label,
            count=count,
            shifted=_data_sets(shifted),
        ),
        Message(
            "The commonest choice, in {count:,}, was model {number} ({name}).",
            count=best["data_sets"],
            number=best["model"],
            name=MODELS[best["model"]].name,
        ),
    ]
    if best["break_year"]:
        sentences.append(
            Message("It has {year} as the last year before the shift.", year=best["break_year"])
        )
    if shifted:
        sentences.append(
            Message(
                "Where there is a shift, the chance that {year} is like the years after it is "
                "{chance:.1%}. Beware that the method also finds a shift in many series that have "
                "none.",
                year=run.year,
                chance=_later(shifted),
            )
        )
    yield Paragraph(Message.sentences(sentences))
    yield _productivity(advice, series, best["break_year"])
    yield _criteria(advice, criteria)
    yield _frequencies(advice, selection, sorted({row["model"] for row in criteria}))


def _data_sets(rows: _Rows) -> int:
    return sum(row["data_sets"] for row in rows)


def _later(rows: _Rows) -> float | None:
    """The chance of the later phase, among the data sets that have phases."""
    shifted = [row for row in rows if row["break_year"]]
    weighted = sum(row["p_later_phase"] * row["data_sets"] for row in shifted)
    return weighted / _data_sets(shifted) if shifted else None


def _productivity(advice: Advice, series: _Rows, break_year: int | None) -> Chart:
    values = {row["year"]: row["abundance"] / (row["index"] or 1) for row in series}
    phases: dict[str, dict[int, float]] = {Message("Whole series"): values}
    if break_year:
        phases = {
            Message("Before the shift"): {
                y: value for y, value in values.items() if y <= break_year
            },
            Message("After the shift"): {y: value for y, value in values.items() if y > break_year},
        }
    has_index = series[0]["index"] is not None
    means = (
        Message(
            "In {years:years} its geometric mean was {mean:,.9g}.",
            years=list(phase),
            mean=float(f"{geometric_mean(phase.values()):.3g}"),
        )
        for phase in phases.values()
    )
    return Chart(
        Message("{stock}: productivity by phase", stock=advice.stock.label)
        if has_index
        else Message("{stock}: abundance by phase", stock=advice.stock.label),
        Message.sentences(means),
        partial(
            _draw_phases,
            phases,
            Message("Fish at sea per parent") if has_index else Message("Fish"),
        ),
        size=(6.5, 2.3),
    )


def _draw_phases(phases: dict[str, dict[int, float]], label: str, axes: "Axes") -> None:
    for index, (name, phase) in enumerate(phases.items()):
        colour, marker = f"C{index}", "os"[index]
        axes.plot(list(phase), list(phase.values()), marker, color=colour, ms=3.5, label=name)
        axes.hlines(geometric_mean(phase.values()), min(phase), max(phase), color=colour, lw=1)
    axes.set(xlabel=Message("Year"), ylabel=label, ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    key_beside(axes)


def _headings(models: Sequence[int]) -> list[Message]:
    return [Message("Model {number}", number=model) for model in models]


def _criteria(advice: Advice, criteria: _Rows) -> Table:
    scores = {(row["model"], row["break_year"]): row["criterion"] for row in criteria}
    models = sorted({model for model, _ in scores})
    years = sorted({year for _, year in scores if year})
    headings = _headings(models)
    return Table(
        Message("{stock}: the criterion on the median series", stock=advice.stock.label),
        [_BREAK_YEAR, *headings],
        [
            [str(year), *(scores.get((m, year), scores.get((m, None))) for m in models)]
            for year in years
        ],
        formats=dict.fromkeys(headings, ".1f"),
        note=Message(
            "Lower is better. The models are {models}.",
            models=[Message("{number} ({name})", number=m.number, name=m.name) for m in MODELS],
        ),
    )


def _frequencies(advice: Advice, selection: _Rows, models: Sequence[int]) -> Table:
    def line(label: str, rows: _Rows) -> list[str | float | None]:
        counts: Counter[int] = Counter()
        for row in rows:
            counts[row["model"]] += row["data_sets"]
        return [label, *(counts[model] for model in models), counts.total(), _later(rows)]

    years = sorted({row["break_year"] or 0 for row in selection})
    lines = [
        line(
            str(year) if year else Message("No shift"),
            [r for r in selection if (r["break_year"] or 0) == year],
        )
        for year in years
    ]
    counted, later = [*_headings(models), _ALL], Message("Chance of later phase")
    return Table(
        Message(
            "{stock}: how often each model and break year was the best", stock=advice.stock.label
        ),
        [_BREAK_YEAR, *counted, later],
        [*lines, line(_ALL, selection)],
        formats={**dict.fromkeys(counted, ",d"), later: ".1%"},
        note=Message("Numbers of data sets. Years that were never chosen are left out."),
    )


class ForecastDistribution(ReportSection):
    """The distribution of North American PFA in the advice year."""

    name = "pfa-distribution"
    order = 18

    def build(self, run: Run) -> Section | None:
        bins = run.detail("pfa_distribution")
        whole = next((advice for advice in run.advice if advice.kind == "complex"), None)
        if not (bins and whole):
            return None
        reserve, beyond = reserve_of(run, whole), 1 - sum(row["share"] for row in bins)
        sentences = [Message("The middle estimate is {fish:,.0f} fish.", fish=whole.forecast)]
        if whole.forecast_model == SuppliedForecast.name:
            sentences.append(Message("This distribution was supplied, not forecast."))
        if reserve:
            sentences.append(
                Message("Meeting the sum of the regions' limits takes {fish:,.0f}.", fish=reserve)
            )
        if beyond >= 0.0005:
            sentences.append(
                Message(
                    "A further {chance:.1%} of the chance lies beyond the last bar.", chance=beyond
                )
            )
        chart = Chart(
            Message("{place}: fish at sea in {year}", place=whole.river, year=run.year),
            Message.sentences(sentences),
            partial(_draw_distribution, bins, reserve),
            size=(6.5, 2.3),
        )
        return Section(Message("Abundance in {year}", year=run.year), [chart])


def _draw_distribution(bins: _Rows, reserve: float | None, axes: "Axes") -> None:
    edges = [*(row["low"] for row in bins), bins[-1]["high"]]
    axes.stairs(
        [row["share"] for row in bins], edges, fill=True, color="C0", label=Message("Fish at sea")
    )
    if reserve:
        axes.axvline(
            reserve, color="0.2", linestyle="--", linewidth=1, label=Message("Needed at sea")
        )
    axes.set(xlabel=Message("Fish"), ylabel=Message("Chance"), xlim=(0, None))
    axes.locator_params(axis="x", nbins=6)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:.0%}")
    key_beside(axes)


class RegionalObjectives(ReportSection):
    """Each region's objective, and the chance of meeting those of each kind at once."""

    name = "regional-objectives"
    order = 38

    def build(self, run: Run) -> Section | None:
        if not (objectives := run.detail("regional_objectives")):
            return None
        keys = ("region", "objective", "share", "returns_needed", "returns_expected")
        share, needed = Message("Share of fish"), Message("Returns needed")
        expected = Message("Returns expected")
        aims = Table(
            Message("What each region needs in {year}", year=run.year + 1),
            [Message("Region"), Message("Objective"), share, needed, expected],
            [[row[key] for key in keys] for row in objectives],
            formats={share: ".0%", needed: ",.0f", expected: ",.0f"},
            holds={"Region": "place"},
            note=Message(
                "Middle estimates of two-sea-winter fish, with no catch. Each region's share "
                "follows its recent spawners."
            ),
        )
        per_tonne = [
            Message(
                "{origin} fish in a tonne at West Greenland: about {fish:,.0f} (90% sure: "
                "{low:,.0f} to {high:,.0f}).",
                origin=row["origin"],
                fish=row["median"],
                low=row["p5"],
                high=row["p95"],
            )
            for row in run.detail("fish_per_tonne")
        ]
        blocks = [aims, _joint(run.detail("joint_objectives"))]
        return Section(Message("Objectives"), [Paragraph(Message.sentences(per_tonne)), *blocks])


def _joint(rows: _Rows) -> Table:
    names = {"limit": Message("All limits at once"), "rebuilding": Message("All rises at once")}
    chances = {(row["objective"], row["option"]): row["probability"] for row in rows}
    kinds, options = (sorted({key[part] for key in chances}) for part in (0, 1))
    return Table(
        Message("The chance of meeting the objectives of each kind"),
        [Message("Catch, t"), *(names[kind] for kind in kinds)],
        [[option, *(chances[kind, option] for kind in kinds)] for option in options],
        formats=dict.fromkeys(names.values(), ".1%"),
    )


SECTIONS = (PhaseShifts, PhaseShiftsOnSheet, ForecastDistribution, RegionalObjectives)
