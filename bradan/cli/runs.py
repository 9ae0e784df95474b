"""``bradan runs``."""

import click

from bradan.cli.common import format_option, open_project
from bradan.cli.printing import note, show, show_rows
from bradan.core.domain.content import Cell, Table
from bradan.core.results.frames import Rows


@click.command()
@format_option
def runs(output_format: str) -> None:
    """List the stored runs, oldest first."""
    from bradan.storage.runs import RunSummary

    project = open_project()
    stored = project.runs()
    if output_format != "table":
        show_rows(Rows(("run_id", *RunSummary._fields[1:]), list(stored)), output_format)
        return
    if not stored:
        note('There are no runs yet. Make one with "bradan run".')
        return
    latest = {run.procedure: run.id for run in stored if run.scenario is None}
    tallies: dict[int, str] = dict(project.sql(_TALLIES))
    rows: list[list[Cell]] = []
    for run in stored:
        kind = f"what-if: {run.scenario}" if run.scenario else "final" if run.final else "draft"
        marks = [kind, *["latest"] * (run.id in latest.values()), *["simulated"] * run.simulated]
        made = f"{run.created:%Y-%m-%d %H:%M}"
        rows.append(
            [run.id, made, run.procedure, run.year, run.revision, ", ".join(marks), tallies[run.id]]
        )
    show(Table("", ("Run", "Made (UTC)", "Procedure", "Year", "Revision", "Kind", "Stocks"), rows))


_TALLIES = """
    SELECT run_id, string_agg(stocks || ' ' || status, ', ' ORDER BY harvest DESC, status)
    FROM (SELECT run_id, status, harvest, count(*) AS stocks FROM advice GROUP BY ALL)
    GROUP BY run_id
"""
