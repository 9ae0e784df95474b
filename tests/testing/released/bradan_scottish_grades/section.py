"""The working behind the grades, in the report."""

from bradan import ReportSection, Run, Section, Table, hookimpl


class YearlyChances(ReportSection):
    """Shows the chance that each river met its limit in each year that was judged."""

    name = "yearly-chances"

    def build(self, run: Run) -> Section | None:
        rows = run.detail("chances") if run.uses("grade-rule") else []
        if not rows:
            return None  # Every installed section is asked about every run.
        chance = {(row["river"], row["component"], row["year"]): row["chance"] for row in rows}
        years = sorted({row["year"] for row in rows})
        table = Table(
            "Chance that the limit was met",
            ["River", *map(str, years), "Grade"],
            [
                [str(a.stock), *(chance.get((a.river, a.component, y)) for y in years), a.status]
                for a in run.advice
            ],
            formats={str(year): ".0%" for year in years},
            status="Grade",
        )
        return Section("Year by year", [table])


@hookimpl
def register_report_sections() -> list[type[ReportSection]]:
    """The sections that this plugin adds."""
    return [YearlyChances]
