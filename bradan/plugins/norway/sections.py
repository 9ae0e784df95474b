"""The report's sections on spawning targets: what the status means, regions, and faulty rows."""

from collections import defaultdict
from statistics import fmean
from typing import Any

from bradan import Message, Paragraph, ReportSection, Run, Section, Table
from bradan.plugins.norway.attainment import TargetAttainment
from bradan.plugins.norway.procedure import NorwayVRL
from bradan.plugins.norway.returns import TOTALS


class NotTheClassification(ReportSection):
    """Says that the status is not VRL's classification."""

    name = "vrl-scope"
    position = "summary"

    def build(self, run: Run) -> Section | None:
        """A paragraph for the first page."""
        if not run.uses(TargetAttainment.name):
            return None
        status = Message(
            "Each river has a spawning target: the weight of female salmon that must spawn to fill "
            "it with young. The status says how likely it is that the target was met in the last "
            "four years. It follows the method of the Norwegian Scientific Advisory Committee for "
            "Atlantic Salmon (VRL). The status is not VRL's classification, which also weighs how "
            "many fish could be harvested. This report says nothing of how many may be caught."
        )
        blocks = [Paragraph(status)]
        if run.detail(TOTALS):
            classes = Message(
                "VRL's classes, A to D, are given for each year on the river's sheet. They do not "
                "enter the status."
            )
            blocks.append(Paragraph(classes))
        return Section(Message("What the status means"), blocks)


class Regions(ReportSection):
    """Sets each region's spawning females against the sum of its targets."""

    name = "vrl-regions"
    order = 20

    def build(self, run: Run) -> Section | None:
        """A row for each region in the report, and one for them all if none is left out."""
        regions: dict[str | None, dict[int, Any]] = defaultdict(dict)
        for row in run.detail("vrl_regions") if run.uses(NorwayVRL.name) else ():
            regions[row["region"]][row["year"]] = row
        named = {advice.district for advice in run.advice if advice.district}
        shown: list[str | None] = [region for region in sorted(named) if region in regions]
        if set(shown) == set(regions) - {None}:
            shown += [None] if regions else []
        if not shown:
            return None
        year = run.year
        formats: dict[str, str] = {
            Message("Rivers summed"): ",.0f",
            Message("Females in {year}, kg", year=year): ",.0f",
            Message("Their target, kg"): ",.0f",
            Message("Chance in {year}", year=year): ".0%",
            Message("Attainment in {year}", year=year): ".0%",
            Message("Chance over four years"): ".0%",
            Message("Attainment over four years"): ".0%",
        }
        rows = [
            [region or Message("All rivers"), *_cells(regions[region], year)] for region in shown
        ]
        note = Message(
            "A year's sums hold only the rivers with an estimate, and count no sub-stock twice. "
            "The chance is that of the total meeting the total target, so a strong river can hide "
            "a weak one. Attainment is the mean of the rivers' own, weighted by their targets."
        )
        title, columns = Message("Spawning females by region"), [Message("Region"), *formats]
        return Section(
            Message("Regions"),
            [Table(title, columns, rows, formats=formats, note=note, by_name=True)],
        )


class FaultyRows(ReportSection):
    """Names each row that cost a river its estimate for a year."""

    name = "vrl-faulty-rows"
    order = 21

    def build(self, run: Run) -> Section | None:
        """A table of the rows, if there are any."""
        rows = [
            (advice.river, caveat.text)
            for advice in (run.advice if run.uses(NorwayVRL.name) else ())
            for caveat in advice.caveats
            if caveat.kind == "incomplete"
        ]
        if not rows:
            return None
        title = Message("Records that could not be used")
        return Section(
            title,
            [
                Table(
                    title,
                    [Message("River"), Message("What is wrong")],
                    rows,
                    holds={"River": "place"},
                )
            ],
        )


def _cells(years: dict[int, Any], year: int) -> list[float | None]:
    latest = years.get(year, {"rivers": 0})
    shares = ("chance", "attainment_capped")
    return [
        *(latest.get(name) for name in ("rivers", "biomass", "target", *shares)),
        *(fmean(row[name] for row in years.values()) for name in shares),
    ]
