"""The report's sections on the returns to the coast: for Norway, its regions and each river."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from bradan import Array, Chart, Message, Paragraph, ReportSection, Run, Section, Table
from bradan.plugins.norway.returns import RETURNS, TOTALS, UNPLACED
from bradan.plugins.norway.tables import region_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Years: TypeAlias = Sequence[Mapping[str, Any]]
"""One area's rows of ``vrl_totals``, oldest first."""

_FATES = {
    "spawners_n": Message("Spawners"),
    "river_catch_n": Message("River catch"),
    "sea_catch_n": Message("Sea catch"),
}
"""What became of the returns, in the order in which a chart stacks them."""

_FATE_COLOURS = ("#17618a", "#8fc3d9", "#c47a10")
_PANELS_ACROSS = 4

_PARTS = {
    "Sør": Message("Southern Norway"),
    "Vest": Message("Western Norway"),
    "Midt": Message("Central Norway"),
    "Nord": Message("Northern Norway"),
}

_CAUSES = {
    "suppressed": Message("Some of the county's catch is suppressed, and no total makes it up."),
    "no municipality": Message(
        "The county has a suppressed catch, but no suppressed municipality."
    ),
    "no waters": Message("The key does not place all of the municipality's catch in a region."),
    "no home": Message("The key does not give all of the region's catch a home."),
    "no river": Message("No listed river of the region has a known run."),
}


class NationalReturns(ReportSection):
    """Leads the report with the salmon that returned to the coast of Norway in each year."""

    name = "vrl-returns"
    position = "summary"
    order = 5
    replaces = ("trend",)

    def build(self, run: Run) -> Section | None:
        """The latest year in a sentence, and all years in a chart, in a report on all rivers."""
        if not _is_whole(run) or not run.detail(TOTALS):
            return None
        title = Message("Returns to the coast")
        years = _areas(run, "country").get("Norway", [])
        gaps = [Paragraph(text) for text in _national_gaps(run, years)]
        if not years:
            return Section(title, gaps)
        latest = years[-1]
        lead = Message(
            "About {returns:,.0f} wild salmon returned to the coast of Norway in {year}, against "
            "a mean of {mean:,.0f} since {first}. Of these, {sea:,.0f} were killed at sea and "
            "{river:,.0f} in rivers, and {spawners:,.0f} were left to spawn.",
            returns=_rounded(latest["pfa_n"]),
            year=latest["year"],
            mean=_rounded(fmean(row["pfa_n"] for row in years)),
            first=years[0]["year"],
            sea=_rounded(latest["sea_catch_n"]),
            river=_rounded(latest["river_catch_n"]),
            spawners=_rounded(latest["spawners_n"]),
        )
        chart = _chart(Message("Returns to the coast of Norway"), years, height=2.4)
        scope = Message(
            "The figures leave out unreported catch, broodstock and fish that died after release."
        )
        notes = Message.sentences([scope, *(gap.text for gap in gaps)])
        return Section(title, [Paragraph(lead, lead=True), chart, Paragraph(notes)])


class RegionalReturns(ReportSection):
    """Shows the returns to the coast by year, by part of the country and by region."""

    name = "vrl-regional-returns"
    order = 5

    def build(self, run: Run) -> Section | None:
        """Charts and tables. A report on some of the rivers shows only their regions."""
        regions, parts = _areas(run, "region"), _areas(run, "part")
        if not _is_whole(run):
            named = {advice.district for advice in run.advice}
            regions, parts = {name: regions[name] for name in regions if name in named}, {}
        if not regions:
            return None
        country = _areas(run, "country")["Norway"]
        south_to_north = [
            *(part for part in _PARTS if part in parts),
            *sorted(parts.keys() - _PARTS),
        ]
        return Section(
            Message("Returns by region and year"),
            [
                *(_chart(_PARTS.get(part, part), parts[part], 1.8) for part in south_to_north),
                *_regional_charts(regions, country),
                _regional_table(regions, country[-1]["year"]),
                _national_table(country),
            ],
        )


class UnplacedCatch(ReportSection):
    """Accounts for the sea catch that could not be given to any river."""

    name = "vrl-unplaced-catch"
    order = 22

    def build(self, run: Run) -> Section | None:
        """A row for each year and cause, if there is any such catch."""
        groups = defaultdict(list)
        for row in run.detail(UNPLACED):
            groups[row["year"], row["cause"]].append(row)
        if not groups:
            return None
        rows = [
            [
                year,
                _CAUSES[cause],
                _listing([row["place"] for row in lost]),
                Message("unknown") if cause == "suppressed" else sum(row["kg"] for row in lost),
            ]
            for (year, cause), lost in sorted(groups.items())
        ]
        title, year, kg = (
            Message("Sea catch that could not be placed"),
            Message("Year"),
            Message("Weight, kg"),
        )
        columns = [year, Message("What is wrong"), Message("County, municipality or region"), kg]
        note = Message("This catch is in no river's returns, which are too low by that much.")
        table = Table(title, columns, rows, formats={year: "d", kg: ",.0f"}, note=note)
        return Section(title, [table])


class RiverReturns(ReportSection):
    """Gives a river's returns, harvestable surplus, overexploitation and class in each year."""

    name = "vrl-river-returns"
    position = "river"
    order = 30

    def build(self, run: Run) -> Section | None:
        """A table with the latest year first. A year that was filled in shows only its returns."""
        river = run.advice[0].river
        own = (row.data for row in run.details if row.name == RETURNS)
        years = [row for row in own if row["river"] == river and row["river_type"] == 1]
        if not years:
            return None
        formats: dict[str, str] = {
            Message("Year"): "d",
            Message("Returns, fish"): ",.0f",
            Message("Females returning, kg"): ",.0f",
            Message("Harvestable surplus, kg"): ",.0f",
            Message("Greatest sustainable exploitation"): ".0%",
            Message("Overexploitation"): ".0%",
        }
        rows = []
        for row in reversed(years):
            verdict = [row[name] for name in ("surplus_kg", "max_rate", "overexploitation")]
            verdict.append(row["status_class"])
            if row["filled"]:
                verdict = [None, None, None, Message("filled in")]
            rows.append([row["year"], row["pfa_n"], row["pfa_female_kg"], *verdict])
        notes = [
            Message(
                "The harvestable surplus is the weight of females that returned beyond the "
                "spawning target. It describes a past year, and says nothing of what may be "
                "caught. The greatest sustainable exploitation is its share of the females that "
                "returned. Overexploitation is the shortfall of spawners that fishing caused, at "
                "sea and in the river, as a share of the target."
            ),
            Message(
                "In class D the chance that the target was met is over 75%, and in C it is 40% to "
                "75%. Below that, a year is in B if it had a harvestable surplus, and in A if not."
            ),
        ]
        if any(row["filled"] for row in years):
            notes.append(Message("A year that was filled in from other years has no class."))
        table = Table(
            Message("Surplus and class by year"),
            [*formats, Message("Yearly class")],
            rows,
            formats=formats,
            note=Message.sentences(notes),
        )
        return Section(Message("Returns and harvestable surplus"), [table])


def _is_whole(run: Run) -> bool:
    """Whether the report covers every river, and not just one region or a few rivers."""
    return len(run.advice) == len(run.places)


def _areas(run: Run, level: str) -> dict[str, list[Mapping[str, Any]]]:
    """Each area of one level, with the years in which its returns are known."""
    areas = defaultdict(list)
    for row in run.detail(TOTALS):
        if row["level"] == level and row["rivers"]:
            areas[row["area"]].append(row)
    return dict(areas)


def _national_gaps(run: Run, years: Years) -> Iterator[Message]:
    """Sentences on the years that have no figure, and on what the latest figure lacks."""
    if unknown := {row["year"] for row in run.detail(TOTALS)} - {row["year"] for row in years}:
        yield Message(
            "The returns of {years:years} are unknown, for want of the sea catch, a key to share "
            "it by, or the rivers' runs.",
            years=sorted(unknown),
        )
    if not years:
        return
    latest = years[-1]
    if latest["rivers_filled"] or latest["rivers_unknown"]:
        yield Message(
            "Rivers summed in {year}: {rivers:,}, with {filled:,} filled in from other years. "
            "Rivers left out as unknown: {unknown:,}.",
            year=latest["year"],
            rivers=latest["rivers"],
            filled=latest["rivers_filled"],
            unknown=latest["rivers_unknown"],
        )
    if any(row["year"] == latest["year"] for row in run.detail(UNPLACED)):
        yield Message(
            "Some of the sea catch of {year} is unknown or could not be placed, and is left out.",
            year=latest["year"],
        )


def _rounded(fish: float) -> float:
    """The number to three significant figures, since it is an estimate."""
    return float(f"{fish:.3g}")


def _listing(places: Sequence[str], most: int = 8) -> Message:
    """The first few places in words, with a count of any others."""
    names = [region_name(place) for place in places[:most]]
    if len(places) <= most:
        return Message("{places}", places=names)
    return Message("{places} ({count:,} in all)", places=names, count=len(places))


def _fish_columns() -> dict[str, str]:
    return dict.fromkeys([*reversed(_FATES.values()), Message("Returns")], ",.0f")


def _fish_cells(row: Mapping[str, Any]) -> list[float | None]:
    return [row.get(name) for name in (*reversed(_FATES), "pfa_n")]


def _national_table(years: Years) -> Table:
    formats = {Message("Year"): "d", **_fish_columns(), Message("Returns, kg"): ",.0f"}
    rows = [[row["year"], *_fish_cells(row), row["pfa_kg"]] for row in reversed(years)]
    note = Message("Figures are numbers of wild salmon, and count no sub-stock twice.")
    return Table(Message("Norway by year"), list(formats), rows, formats=formats, note=note)


def _regional_table(regions: Mapping[str, Years], year: int) -> Table:
    formats = {**_fish_columns(), Message("Mean returns, all years"): ",.0f"}
    rows = [
        [
            region,
            *_fish_cells(years[-1] if years[-1]["year"] == year else {}),
            fmean(row["pfa_n"] for row in years),
        ]
        for region, years in regions.items()
    ]
    note = Message(
        "Figures are numbers of wild salmon. A region's sea catch is that of the fish that were "
        "bound for its rivers, wherever on the coast they were caught."
    )
    title = Message("Regions in {year}", year=year)
    return Table(
        title, [Message("Region"), *formats], rows, formats=formats, note=note, by_name=True
    )


def _chart(title: str, years: Years, height: float) -> Chart:
    description = Message(
        "Returns went from {then:,.0f} salmon in {first} to {now:,.0f} in {last}. Each bar is "
        "split into spawners, river catch and sea catch.",
        then=_rounded(years[0]["pfa_n"]),
        first=years[0]["year"],
        now=_rounded(years[-1]["pfa_n"]),
        last=years[-1]["year"],
    )
    return Chart(title, description, partial(_draw_bars, years), size=(6.5, height))


def _draw_bars(years: Years, axes: "Axes") -> None:
    below = np.zeros(len(years))
    for (name, label), colour in zip(_FATES.items(), _FATE_COLOURS, strict=True):
        fish = [row[name] for row in years]
        axes.bar([row["year"] for row in years], fish, bottom=below, color=colour, label=label)
        below = below + fish
    axes.set_ylabel(Message("Number of salmon"))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", integer=True)
    axes.margins(x=0.01)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, columnspacing=1, handlelength=1)


def _regional_charts(regions: Mapping[str, Years], country: Years) -> list[Chart]:
    """A chart for each of a few regions, or else one chart with a small panel for each."""
    if len(regions) <= _PANELS_ACROSS:
        return [
            _chart(Message("Returns to {region}", region=region), years, 1.8)
            for region, years in regions.items()
        ]
    span = range(country[0]["year"], country[-1]["year"] + 1)
    stacks = {region: _stacked(years, span) for region, years in regions.items()}
    stacks = dict(sorted(stacks.items(), key=lambda item: -np.nanmax(item[1])))
    description = Message(
        "Each panel runs from {first} to {last} and has its own scale. The number under a "
        "region's name is its returns in its best year.",
        first=span[0],
        last=span[-1],
    )
    height = 0.4 + 0.6 * math.ceil(len(stacks) / _PANELS_ACROSS)
    draw = partial(_draw_panels, stacks)
    return [Chart(Message("Returns to each region"), description, draw, size=(6.5, height))]


def _stacked(years: Years, span: range) -> Array:
    """The top of each fate's band in a stack, by fate and year. An unknown year is NaN."""
    fish = np.full((len(_FATES), len(span)), np.nan)
    for row in years:
        fish[:, span.index(row["year"])] = [row[name] for name in _FATES]
    return fish.cumsum(axis=0)


def _draw_panels(stacks: Mapping[str, Array], axes: "Axes") -> None:
    """Draw each region in a unit square of one pair of axes. Fifty pairs would take seconds."""
    for index, (region, tops) in enumerate(stacks.items()):
        down, across = divmod(index, _PANELS_ACROSS)
        edges = across + np.linspace(0, 0.92, tops.shape[1] + 1)
        best = float(np.nanmax(tops))
        heights = 0.52 * tops / max(best, 1) - down
        bands = zip(heights, _FATES.values(), _FATE_COLOURS, strict=True)
        for top, label, colour in reversed(list(bands)):
            key = None if index else label
            axes.stairs(top, edges, baseline=-down, fill=True, color=colour, label=key)
        axes.text(across, 0.72 - down, region, fontsize=6)
        axes.text(across, 0.56 - down, Message("{fish:,.0f}", fish=_rounded(best)), fontsize=5.5)
    axes.set_xlim(0, _PANELS_ACROSS)
    axes.set_ylim(0.95 - math.ceil(len(stacks) / _PANELS_ACROSS), 0.95)
    axes.set_axis_off()
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0)
