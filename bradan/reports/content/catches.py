"""The catches on record, by fishery and year."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from bradan.core.model.content import Block, Cell, Chart, Section
from bradan.core.records.standard_tables import ROD_CATCH
from bradan.core.results.run import Run
from bradan.reports import charts
from bradan.reports.charts import BLUE, GREY, OCHRE, PAGE_WIDTH
from bradan.reports.content.figures import WHOLE
from bradan.reports.content.subject import ReportSubject, tabulate
from bradan.reports.content.trend import summed_stocks
from bradan.reports.content.year_plots import YearEstimate, unbroken
from bradan.reports.line_plots import LinePlot, PlotScale, Strokes
from bradan.words.messages import Message

_FISHERIES = {
    "killed": (Message("Rod kill"), BLUE),
    "nets": (Message("Nets"), OCHRE),
    "released": (Message("Released"), GREY),
}
_SIZE = (PAGE_WIDTH, 2.2)


class Catch(NamedTuple):
    """The fish that were caught of one stock in one year. None is a catch that is not on record."""

    river: str
    component: str
    year: int
    killed: float | None
    released: float | None
    nets: float | None


def catches_of(run: Run) -> list[Catch]:
    """Every stock's catches.

    Where a river is assessed by sea age but its rod catch was recorded whole, that year has one
    row for the whole river.
    """
    rows = [Catch(r.river, r.component, r.year, r.killed, r.released, r.nets) for r in run.history]
    catches = [row for row in rows if row.component == "all"]
    by_age: dict[tuple[str, int], list[Catch]] = defaultdict(list)
    for row in rows:
        if row.component != "all":
            by_age[row.river, row.year].append(row)
    for (river, year), ages in by_age.items():
        is_shared = all(row.killed is not None for row in ages)
        recorded = () if is_shared else run.records.rows(ROD_CATCH.name, river)
        whole = next((row for row in recorded if (row.year, row.component) == (year, "all")), None)
        if whole:
            nets = known_sum(row.nets for row in ages)
            catches.append(Catch(river, "all", year, whole.killed, whole.released or None, nets))
        else:
            catches += ages
    return catches


def known_sum(values: Iterable[float | None]) -> float | None:
    """The sum of the values that are known, or None if none is."""
    known = [value for value in values if value is not None]
    return sum(known) if known else None


def catches(subject: ReportSubject) -> Iterator[Block]:
    """A chart and a table of the total catches. A single river has its own on its sheet."""
    rivers = {each.river for each in summed_stocks(subject) if each.kind == "river"}
    years: dict[int, list[Catch]] = defaultdict(list)
    for row in catches_of(subject.run) if len(rivers) > 1 else ():
        if row.river in rivers and (row.killed, row.released, row.nets) != (None, None, None):
            years[row.year].append(row)
    if not years:
        return
    rows: list[dict[str, Cell]] = [
        {
            Message("Year"): year,
            **{
                heading: known_sum(getattr(row, name) for row in years[year])
                for name, (heading, _) in _FISHERIES.items()
            },
            Message("Rivers with a record"): len({row.river for row in years[year]}),
        }
        for year in sorted(years, reverse=True)
    ]
    caution = Message(
        "These are the catches in the rivers' own records, in fish. A river with no record for a "
        "year is not in its total, so compare years that have a like number of rivers."
    )
    formats: dict[str, str] = {heading: WHOLE for heading, _ in _FISHERIES.values()}
    table = tabulate(Message("Catches by fishery and year"), rows, formats=formats, note=caution)
    yield Section(Message("Catches"), [_chart(years), table] if len(years) > 1 else [table])


def _chart(years: Mapping[int, Sequence[Catch]]) -> Chart:
    lines, highest = [], 4.0
    for name, (heading, colour) in _FISHERIES.items():
        sums = {year: known_sum(getattr(row, name) for row in years[year]) for year in years}
        totals = [YearEstimate(year, fish) for year, fish in sums.items() if fish is not None]
        if runs := list(unbroken(sorted(totals))):
            highest = max(highest, *(each.median for each in totals))
            lines.append(
                Strokes(runs, colour, 1.2, "dashed" if name == "released" else "solid", heading)
            )
            lines.append(Strokes(runs, colour, 3.6, "diamonds" if name == "nets" else "dots"))
    first, last = min(years), max(years)
    rivers = [len({row.river for row in rows}) for rows in years.values()]
    sentences = [Message("Salmon caught, {first} to {last}.", first=first, last=last)]
    if min(rivers) < max(rivers):
        sentences.append(
            Message(
                "The number of rivers with a record varies from {least:,} to {most:,}, so a low "
                "year may be a gap in the records.",
                least=min(rivers),
                most=max(rivers),
            )
        )
    plot = LinePlot(
        lines,
        PlotScale(first - 0.5, last + 0.5, charts.whole, Message("Year")),
        PlotScale(0, 1.06 * highest, partial(charts.amount, top=highest)),
        _SIZE,
    )
    return Chart(Message("Catches by fishery"), Message.sentences(sentences), plot, size=_SIZE)
