"""The working of each survey, and the charts of smolts, on a river's sheet of the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bradan import Chart, Message, Paragraph, ReportSection, Run, Section, Table
from bradan.plugins.other_counts.smolts import RETURN_RATES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FISH, _SHARE = ",.0f", ".0%"
_SEA_AGES: dict[str, str] = {"1SW": Message("1SW"), "MSW": Message("MSW"), "all": Message("All")}

_TABLES = {
    "mark_recapture_years": (Message("Mark-recapture of adults"), Message("Adults")),
    "spawner_counts_years": (Message("From the fish seen to spawners"), Message("Spawners")),
    "redds_years": (Message("From redds to spawners"), Message("Spawners")),
    "estuary_catch_years": (Message("Share of the estuary's net catch"), Message("Its fish")),
}
"""Each table of working, with its title and the heading of its estimate."""

_COLUMNS: dict[str, tuple[str, str]] = {
    "year": (Message("Year"), "d"),
    "sea_age": (Message("Sea age"), ""),
    "marked": (Message("Marked"), _FISH),
    "examined": (Message("Examined"), _FISH),
    "recaptured": (Message("Recaptured"), _FISH),
    "count": (Message("Count"), _FISH),
    "redds": (Message("Redds"), _FISH),
    "detection": (Message("Share seen"), _SHARE),
    "share_surveyed": (Message("Share surveyed"), _SHARE),
    "spawners_per_redd": (Message("Spawners per redd"), ".2f"),
    "ratio": (Message("Basis"), ""),
    "estuary": (Message("Estuary"), ""),
    "gear": (Message("Gear"), ""),
    "catch": (Message("Catch"), _FISH),
    "share": (Message("Share"), _SHARE),
    "shared_by": (Message("Basis"), ""),
}
"""The heading and format of each key that a table of working may have."""


class OtherCountsSection(ReportSection):
    """Shows how a river's surveys became estimates, and charts its smolts and their return."""

    name = "other-counts"
    position = "river"
    order = 61

    def build(self, run: Run) -> Section | None:
        tables = [
            _table(title, heading, rows)
            for name, (title, heading) in _TABLES.items()
            if (rows := run.detail(name))
        ]
        blocks = [*tables, *_smolts(run)]
        return Section(Message("Other counts"), blocks) if blocks else None


def _table(title: str, heading: str, rows: Sequence[Mapping[str, Any]]) -> Table:
    columns = {key: column for key, column in _COLUMNS.items() if key in rows[0]}
    if all(row["sea_age"] == "all" for row in rows):
        del columns["sea_age"]
    columns["estimate"] = (heading, _FISH)
    columns |= {"low": (Message("Low"), _FISH), "high": (Message("High"), _FISH)}
    worded = [{**row, "sea_age": _SEA_AGES.get(row["sea_age"], row["sea_age"])} for row in rows]
    return Table(
        title,
        [name for name, _ in columns.values()],
        [[row[key] for key in columns] for row in sorted(worded, key=lambda row: row["year"])],
        formats={name: form for name, form in columns.values() if form},
        note=Message("The true figure has a 95% chance of lying between low and high."),
    )


def _smolts(run: Run) -> Iterator[Chart | Paragraph]:
    def series(name: str) -> list[Any]:
        return [row for row in run.series if row.name == name]

    if not (smolts := series("smolts")):
        return
    description = Message(
        "Smolts leaving the river, with 95% intervals. The latest figure is {smolts:,.0f}, in "
        "{year}.",
        smolts=smolts[-1].median,
        year=smolts[-1].year,
    )
    years = range(smolts[0].year, smolts[-1].year + 1)
    draw = partial(_draw, {Message("Smolts"): smolts}, years, Message("Smolts"))
    yield Chart(Message("Smolts"), description, draw, size=(6.5, 2.2))
    rates = {_SEA_AGES[age]: rows for age, name in RETURN_RATES.items() if (rows := series(name))}
    if not rates:
        yield Paragraph(
            Message(
                "There is no rate of return from the sea, since that needs the returns of each sea "
                "age in the years after the smolts left."
            )
        )
        return
    description = Message(
        "The adults of each sea age as a percentage of the smolts that they left with, with 95% "
        "intervals. It plays no part in the advice."
    )
    draw = partial(_draw, rates, years, Message("Returned (%)"))
    yield Chart(Message("Rate of return from the sea"), description, draw, size=(6.5, 2.4))


def _draw(lines: Mapping[str, Sequence[Any]], years: range, label: str, axes: Axes) -> None:
    """Medians with their intervals. A year with no estimate breaks the line."""
    for (name, rows), marker in zip(lines.items(), "os", strict=False):
        known = {row.year: (row.median, row.low, row.high) for row in rows}
        median, low, high = np.array([known.get(year, (np.nan,) * 3) for year in years]).T
        (line,) = axes.plot(years, median, marker=marker, markersize=4, label=name)
        axes.vlines(years, low, high, color=line.get_color(), linewidth=1, alpha=0.6)
    axes.set(xlabel=Message("Year of leaving"), ylabel=label, xlim=(years[0] - 1, years[-1] + 1))
    axes.set_ylim(bottom=0)
    ticks = years[:: len(years) // 10 + 1]
    axes.set_xticks(ticks, map(str, ticks))
    if label not in lines:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
