"""Derived limits in the report."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from bradan import Chart, Message, Paragraph, ReportSection, Run, Section, Stock, Table
from bradan.plugins.stock_recruit.curve_limit import TRANSPORTED
from bradan.plugins.stock_recruit.derived import WORKING, DerivedLimit
from bradan.plugins.stock_recruit.hierarchical import HierarchicalRicker
from bradan.plugins.stock_recruit.reference import absence
from bradan.plugins.stock_recruit.series import TREND_LEVEL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Rows = Sequence[dict[str, Any]]

_UNITS = {
    "eggs": Message("eggs per m²"),
    "smolts": Message("smolts per m²"),
    "fish": Message("fish"),
}
_SPAWNER_UNITS = _UNITS | {"smolts": _UNITS["eggs"]}


class DerivedLimits(ReportSection):
    """How each derived limit follows from an egg rate, and egg rates against latitude."""

    name = "derived-limits"
    order = 65

    def build(self, run: Run) -> Section | None:
        rows = [row for row in run.detail(WORKING) if "area_m2" in row]
        if not rows:
            return None
        rivers = list({row["river"]: row for row in rows}.values())
        blocks: list[Paragraph | Table | Chart] = [
            _introduction(run, rivers),
            _limits_table(run, rows),
        ]
        placed = [row for row in rivers if row["latitude"] is not None]
        if len(placed) > 1 and any(row["egg_rate_p10"] < row["egg_rate_p90"] for row in placed):
            blocks.append(_latitude_chart(placed))
        return Section(Message("How the limits were derived"), blocks)


class FittedCurve(ReportSection):
    """A river's stock-recruitment curve over its data, and its reference points."""

    name = "fitted-curve"
    position = "river"
    order = 30

    def build(self, run: Run) -> Section | None:
        points = run.detail("reference_points")
        if not points:
            return None

        def once(name: str) -> Rows:
            """Each component of a split river carries the same working."""
            return [row for row in run.detail(name) if row["component"] == points[0]["component"]]

        blocks: list[Paragraph | Table | Chart] = []
        if broods := once("sr_broods"):
            blocks.append(_curve_chart(broods, once("sr_curve"), once(WORKING)[0]))
        blocks += [Paragraph(_trend(row["p_value"])) for row in once("sr_trend")]
        blocks.append(_points_table(once("reference_points")))
        return Section(Message("Stock and recruitment"), blocks)


def _trend(p: float) -> Message:
    if p < TREND_LEVEL:
        return Message("Recruitment has drifted from the curve over the years (p = {p:.2g}).", p=p)
    return Message("Recruitment shows no clear drift from the curve (p = {p:.2g}).", p=p)


def _introduction(run: Run, rivers: Rows) -> Paragraph:
    sentences: list[str] = [
        Message(
            "Each of these limits is the eggs that a square metre needs, times the river's area, "
            "turned into fish with its sea ages, sex ratios and fecundities."
        )
    ]
    if transported := sum(row["basis"] == TRANSPORTED for row in rivers):
        sentences.append(
            Message(
                "For {transported} of the {rivers} rivers the egg rate is transported from "
                "monitored rivers, so its interval is wide.",
                transported=transported,
                rivers=len(rivers),
            )
        )
        if run.uses(HierarchicalRicker.name) and HierarchicalRicker.name not in run.fits:
            sentences.append(
                Message("Those are the 13 European index rivers of Prévost et al. (2003).")
            )
    return Paragraph(Message.sentences([*sentences, DerivedLimit.listing_note(rivers)]))


def _limits_table(run: Run, rows: Rows) -> Table:
    limits = {(advice.river, advice.component): advice.cl for advice in run.advice}
    columns = {
        Message("Eggs per m²"): ("egg_rate_used", ".2f"),
        Message("Area (m²)"): ("area_m2", ",.0f"),
        Message("MSW share"): ("share_msw", ".0%"),
        Message("Limit"): ("cl", ",.0f"),
        Message("10th"): ("cl_p10", ",.0f"),
        Message("90th"): ("cl_p90", ",.0f"),
        Message("River's 1SW"): ("cl_1sw", ",.0f"),
        Message("River's MSW"): ("cl_msw", ",.0f"),
    }
    filled: Rows = [row | {"cl": limits[row["river"], row["component"]]} for row in rows]
    return Table(
        Message("Derived conservation limits"),
        [Message("Stock"), Message("Egg rate from"), *columns],
        [
            [
                Stock(row["river"], row["component"]).label,
                row["basis"],
                *(row[key] for key, _ in columns.values()),
            ]
            for row in filled
        ],
        holds={"Stock": "place"},
        formats={heading: spec for heading, (_, spec) in columns.items()},
        by_name=True,
        note=Message("Limits are in fish. 10th and 90th are percentiles of the limit."),
    )


def _latitude_chart(rivers: Rows) -> Chart:
    south, north = (pick(rivers, key=lambda row: row["latitude"]) for pick in (min, max))
    description = Message(
        "Median egg rates of {rivers} rivers with 80% intervals, from {south:.1f} eggs per m² at "
        "{south_latitude:.1f}°N to {north:.1f} at {north_latitude:.1f}°N.",
        rivers=len(rivers),
        south=south["egg_rate_p50"],
        south_latitude=south["latitude"],
        north=north["egg_rate_p50"],
        north_latitude=north["latitude"],
    )
    return Chart(
        Message("Egg rate against latitude"), description, partial(_draw_latitudes, rivers)
    )


def _draw_latitudes(rivers: Rows, axes: Axes) -> None:
    for label, is_transported, style in (
        (Message("Transported"), True, {"color": "C0", "markerfacecolor": "white", "marker": "o"}),
        (Message("River's own"), False, {"color": "C1", "marker": "s"}),
    ):
        if rows := [row for row in rivers if (row["basis"] == TRANSPORTED) == is_transported]:
            x, low, median, high = _columns(
                rows, "latitude", "egg_rate_p10", "egg_rate_p50", "egg_rate_p90"
            )
            axes.vlines(x, low, high, color=style["color"], linewidth=1, alpha=0.6)
            axes.plot(x, median, linestyle="none", markersize=5, label=label, **style)  # type: ignore[arg-type]
    axes.set(
        xlabel=Message("Latitude (°N)"), ylabel=Message("Eggs per m² (log scale)"), yscale="log"
    )
    low_end, high_end = axes.get_ylim()
    ticks = [m * 10.0**power for power in range(-3, 5) for m in (1, 2, 5)]
    ticks = [tick for tick in ticks if low_end <= tick <= high_end]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_yticks([], minor=True)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)


def _curve_chart(broods: Rows, curve: Rows, working: dict[str, Any]) -> Chart:
    spawners, stage = [row["spawners"] for row in broods], broods[0]["stage"]
    description = Message(
        "The stock-recruitment curve through {broods} broods, whose spawners were {least:,.1f} to "
        "{most:,.1f} {unit}.",
        broods=len(broods),
        least=min(spawners),
        most=max(spawners),
        unit=_SPAWNER_UNITS[stage],
    )
    # A supplied limit has no place on the curve.
    limit = working.get("river_cl" if stage == "fish" else "egg_rate_used")
    draw = partial(_draw_curve, broods, curve, limit)
    return Chart(Message("Recruits against spawners"), description, draw, size=(6.5, 2.7))


def _draw_curve(broods: Rows, curve: Rows, limit: float | None, axes: Axes) -> None:
    x, low, median, high = _columns(curve, "spawners", "p10", "p50", "p90")
    spawners, recruits = _columns(broods, "spawners", "recruits")
    axes.plot(spawners, recruits, "o", color="C1", markersize=4, label=Message("Broods"), zorder=3)
    axes.plot(x, median, color="C0", label=Message("Curve"))
    if low != high:
        axes.fill_between(
            x, low, high, color="C0", alpha=0.2, linewidth=0, label=Message("80% interval")
        )
    if limit:
        axes.axvline(limit, color="0.2", linestyle="--", linewidth=1, label=Message("Limit"))
    if (stage := broods[0]["stage"]) != "smolts":
        axes.axline(
            (0, 0), slope=1, color="0.5", linestyle=":", linewidth=1, label=Message("Replacement")
        )
    axes.set_xlabel(Message("Spawners ({unit})", unit=_SPAWNER_UNITS[stage]))
    axes.set_ylabel(Message("Recruits ({unit})", unit=_UNITS[stage]))
    axes.set(xlim=(0, max(x[-1], 1.05 * (limit or 0))), ylim=(0, 1.1 * max(*recruits, *high)))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, columnspacing=1)


def _points_table(points: Rows) -> Table:
    lacking: dict[tuple[float, str], list[str]] = {}
    for row in points:
        if row["missing"]:
            lacking.setdefault((row["missing"], row["reason"]), []).append(row["name"])
    unit = _SPAWNER_UNITS[points[0].get("stage", "eggs")]
    notes = [Message("Stock sizes are in {unit}.", unit=unit)]
    notes += [
        Message("For this river {clause}.", clause=absence(names, *why))
        for why, names in lacking.items()
    ]
    figures = (Message("Median"), Message("10th"), Message("90th"))
    keys = ("name", "meaning", "p50", "p10", "p90")
    return Table(
        Message("Reference points"),
        [Message("Point"), Message("Meaning"), *figures],
        [[row[key] for key in keys] for row in points if row["missing"] < 1],
        formats=dict.fromkeys(figures, ",.2f"),
        holds={"Point": "code"},
        note=Message.sentences(notes),
    )


def _columns(rows: Rows, *names: str) -> list[list[float]]:
    return [[row[name] for row in rows] for name in names]
