"""The working from raw records, on each river's sheet of the report."""

from typing import Any, NamedTuple

from bradan import Message, ReportSection, Run, Section, Table

_YEARS_SHOWN = 5


class _Working(NamedTuple):
    """A table of details, with the heading and format of each key that is shown."""

    title: str
    columns: dict[str, tuple[str, str]]


_TABLES = {
    "counter_years": _Working(
        Message("From the counter to the count"),
        {
            "year": (Message("Year"), "d"),
            "up": (Message("Up"), ",.0f"),
            "down": (Message("Down, after spring"), ",.0f"),
            "counted": (Message("Salmon counted"), ",.0f"),
            "filled": (Message("Added for downtime"), ",.0f"),
            "provisional": (Message("Added for the autumn"), ",.0f"),
            "count": (Message("Count"), ",.0f"),
        },
    ),
    "logbook_years": _Working(
        Message("From the logbooks to the catch"),
        {
            "year": (Message("Year"), "d"),
            "fishery": (Message("Fishery"), ""),
            "reported": (Message("Reported"), ",.0f"),
            "factor": (Message("Raising factor"), ".2f"),
            "raised": (Message("Catch"), ",.0f"),
        },
    ),
    "sea_ages": _Working(
        Message("Sea ages from logbook weights"),
        {
            "sea_age": (Message("Sea age"), ""),
            "share": (Message("Share"), ".0%"),
            "weighed": (Message("Fish weighed"), ",.0f"),
            "median_kg": (Message("Median kg"), ".1f"),
            "eggs_p50": (Message("Eggs per female"), ",.0f"),
            "basis": (Message("Basis"), ""),
        },
    ),
    "fry_indices": _Working(
        Message("Timed electrofishing"),
        {
            "year": (Message("Year"), "d"),
            "sites": (Message("Sites"), "d"),
            "fry_per_5min": (Message("Fry in five minutes"), ".2f"),
            "fry_per_100m2": (Message("Calibrated, per 100 m²"), ".1f"),
        },
    ),
    "removal_densities": _Working(
        Message("Removal electrofishing in the latest year, with 95% intervals"),
        {
            "site": (Message("Site"), ""),
            "date": (Message("Date"), ""),
            "life_stage": (Message("Stage"), ""),
            "per_100m2": (Message("Salmon per 100 m²"), ".1f"),
            "low": (Message("Low"), ".1f"),
            "high": (Message("High"), ".1f"),
        },
    ),
}


class FieldRecordsSection(ReportSection):
    """Shows how a river's counts, catches and fry index came from its raw records."""

    name = "field-records"
    position = "river"
    order = 60

    def build(self, run: Run) -> Section | None:
        blocks: list[Table] = []
        for name, (title, columns) in _TABLES.items():
            if rows := _latest(run.detail(name)):
                if any(row.get("note") for row in rows):
                    columns = columns | {"note": (Message("Note"), "")}
                if any(row.get("not_wild") for row in rows):
                    columns = columns | {"not_wild": (Message("Not wild"), ",.0f")}
                cells = [[row[key] for key in columns] for row in rows]
                formats = {heading: form for heading, form in columns.values() if form}
                headings = [heading for heading, _ in columns.values()]
                blocks.append(
                    Table(title, headings, cells, formats=formats, holds={"Sea age": "term"})
                )
        return Section(Message("Field records"), blocks) if blocks else None


def _latest(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The last few years of an annual table, or the last year of one with a row for each visit."""
    if rows and "date" in rows[0]:
        year = max(row["date"][:4] for row in rows)
        return [row for row in rows if row["date"].startswith(year)]
    years = sorted({row.get("year", 0) for row in rows})[-_YEARS_SHOWN:]
    return [row for row in rows if row.get("year", 0) in years]
