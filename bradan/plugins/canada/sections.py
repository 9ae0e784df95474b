"""The precautionary approach in the report."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from bradan import Chart, Message, ReportSection, Run, Section, Stock, Table
from bradan.plugins.canada.rule import CAUTIOUS, CRITICAL, HEALTHY

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ZONES = {Message("Critical"): CRITICAL, Message("Cautious"): CAUTIOUS, Message("Healthy"): HEALTHY}


class ZoneTable(ReportSection):
    """Every stock against its limit, upper stock reference and greatest removal rate."""

    name = "precautionary-zones"
    order = 25

    def build(self, run: Run) -> Section | None:
        rows = run.detail("precautionary_zones")
        if not rows:
            return None
        status = {(advice.river, advice.component): advice.status for advice in run.advice}
        columns = {
            Message("Forecast"): ("abundance", ",.0f"),
            Message("Limit"): ("limit", ",.0f"),
            Message("Upper reference"): ("upper", ",.0f"),
            Message("Greatest rate"): ("max_rate", ".0%"),
            Message("Advised rate"): ("rate", ".0%"),
        }
        table = Table(
            Message("Abundance before fishing against the reference points"),
            [Message("Stock"), Message("Zone"), *columns],
            [
                [
                    Stock(row["river"], row["component"]).label,
                    status[row["river"], row["component"]],
                    *(row[key] for key, _ in columns.values()),
                ]
                for row in rows
            ],
            formats={heading: spec for heading, (_, spec) in columns.items()},
            status=Message("Zone"),
            holds={"Stock": "place"},
            by_name=True,
            note=Message(
                "The forecast is the median, in fish. A stock is healthy from its upper reference "
                "on. A rate is the share of the forecast that is taken."
            ),
        )
        return Section(Message("Precautionary zones"), [table])


class ZoneDiagram(ReportSection):
    """A stock's place on the precautionary diagram."""

    name = "precautionary-diagram"
    position = "river"
    order = 15

    def build(self, run: Run) -> Section | None:
        charts = [_diagram(row) for row in run.detail("precautionary_zones") if row["upper"]]
        return Section(Message("Zone and removal rate"), charts) if charts else None


def _diagram(row: dict[str, Any]) -> Chart:
    description = Message(
        "The removal rate is zero up to the limit of {limit:,.0f} fish and climbs to "
        "{max_rate:.0%} at {upper:,.0f}. The forecast is {abundance:,.0f}, with an advised rate of "
        "{rate:.0%}.",
        **{name: row[name] for name in ("limit", "max_rate", "upper", "abundance", "rate")},
    )
    title = Message("Precautionary diagram")
    if row["component"] != "all":
        title = Message("Precautionary diagram, {age}", age=Message.unit(row["component"]))
    return Chart(title, description, partial(_draw, row), size=(6.5, 2.6))


def _draw(row: dict[str, Any], axes: Axes) -> None:
    limit, upper, max_rate = row["limit"], row["upper"], row["max_rate"]
    end, top = max(1.4 * upper, 1.1 * row["abundance"]), max(1.3 * max_rate, 0.05)
    edges = (0, limit, upper, end)
    for index, (zone, status) in enumerate(_ZONES.items()):
        left, right = edges[index : index + 2]
        axes.axvspan(left, right, color=status.colour, alpha=0.18, linewidth=0)
        is_narrow = right - left < 0.12 * end
        turn = 90 if is_narrow else 0
        axes.text((left + right) / 2, 0.97 * top, zone, ha="center", va="top", rotation=turn)
    axes.plot(
        edges,
        (0, 0, max_rate, max_rate),
        color="0.2",
        label=Message("Removal reference"),
        clip_on=False,
    )
    axes.plot(
        row["abundance"],
        row["rate"],
        "D",
        color="C0",
        label=Message("Forecast and advised rate"),
        clip_on=False,
        zorder=5,
    )
    axes.set(
        xlim=(0, end),
        ylim=(0, top),
        xlabel=Message("Abundance before fishing (fish)"),
        ylabel=Message("Removal rate"),
    )
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:.0%}")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
