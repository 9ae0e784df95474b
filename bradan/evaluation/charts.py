"""An evaluation's pictures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from bradan.core.domain.content import Chart
from bradan.core.words.messages import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Results: TypeAlias = Sequence[Mapping[str, Any]]

_MARKERS = "osD^vP*X"
_LONGEST_NAME = 36


def risk_against_catch(scenario: str, results: Results) -> Chart:
    """A point for each strategy, with twice its Monte Carlo error either way."""
    return Chart(
        Message("Risk against catch: {scenario}", scenario=scenario),
        Message(
            "A point for each strategy. Lower is safer, and further right is more catch. The "
            "bars show twice the Monte Carlo error."
        ),
        partial(_draw_points, results),
        size=(6.5, 3.0),
    )


def fan(strategy: str, years: Results, top: float) -> Chart:
    """The spread of spawners through time. ``top`` gives several fans one scale."""
    return Chart(
        Message("Spawners through time: {strategy}", strategy=strategy),
        Message(
            "All the stocks' spawners, as a share of all their limits. In the middle future they "
            "are {first:.0%} in {first_year} and {last:.0%} in {last_year}.",
            first=years[0]["median"],
            first_year=years[0]["year"],
            last=years[-1]["median"],
            last_year=years[-1]["year"],
        ),
        partial(_draw_fan, years, top),
        size=(6.5, 2.3),
    )


def _draw_points(results: Results, axes: Axes) -> None:
    from matplotlib.ticker import PercentFormatter

    for index, row in enumerate(results):
        name = str(row["strategy"])
        point = row["mean_catch"], row["p_below_limit"]
        across, up = (2 * (row[f"{key}_se"] or 0) for key in ("mean_catch", "p_below_limit"))
        style: dict[str, Any] = {"color": f"C{index}", "clip_on": False}
        axes.errorbar(*point, yerr=up, xerr=across, linewidth=0.8, **style)
        # Hollow, so that strategies with the same result do not hide one another.
        style |= {"markersize": 8, "fillstyle": "none" if index else "full", "markeredgewidth": 1.4}
        label = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        # Matplotlib leaves a label that starts with an underscore out of the key.
        axes.plot(*point, _MARKERS[index % len(_MARKERS)], label=label.lstrip("_"), **style)
    most = max(row["mean_catch"] for row in results)
    worst = max(row["p_below_limit"] for row in results)
    axes.set(xlim=(0, 1.15 * most or 1), ylim=(0, min(1.2 * worst + 0.05, 1)))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlabel(Message("Mean catch, fish a river and year"))
    axes.set_ylabel(Message("Years under the limit"))
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), ncols=1 + len(results) // 16)


def _draw_fan(rows: Results, top: float, axes: Axes) -> None:
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    years, p05, p25, median, p75, p95 = (
        [row[key] for row in rows] for key in ("year", "p05", "p25", "median", "p75", "p95")
    )
    band: dict[str, Any] = {"color": "C0", "linewidth": 0}
    axes.fill_between(years, p05, p95, alpha=0.15, label=Message("Nine futures in ten"), **band)
    axes.fill_between(years, p25, p75, alpha=0.35, label=Message("Half of the futures"), **band)
    axes.plot(years, median, color="C0", marker="" if years[1:] else "o", label=Message("Median"))
    axes.axhline(1, color="C3", linestyle="--", linewidth=1, label=Message("Limit"))
    axes.set(ylim=(0, 1.05 * max(top, 1)))
    axes.margins(x=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_ylabel(Message("Share of the limit"))
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))
