"""The working behind the grades, in the report."""

from bradan import Message, ReportSection, Run, Section, Table, hookimpl, round_down


class YearlyChances(ReportSection):
    """Shows the chance that each river met its limit in each year that was judged."""

    name = "yearly-chances"

    def build(self, run: Run) -> Section | None:
        if not run.uses("grade-rule"):
            return None  # Every installed section is asked about every run.
        chance = {
            (row.river, row.component, row.year): round_down(row.p_meet_cl, 2)
            for row in run.history
            if row.p_meet_cl is not None
        }
        years = sorted({year for *_, year in chance})
        grade = Message("Grade")
        rows = [
            [a.stock.label, *(chance.get((a.river, a.component, y)) for y in years), a.status]
            for a in run.advice
        ]
        table = Table(
            Message("Chance that the limit was met"),
            [Message("River"), *map(str, years), grade],
            rows,
            formats={str(year): ".0%" for year in years},
            status=grade,
            holds={"River": "place"},
        )
        return Section(Message("Year by year"), [table])


@hookimpl
def register_report_sections() -> list[type[ReportSection]]:
    """The sections that this plugin adds."""
    return [YearlyChances]
