"""The commands that question stored advice: ``explain``, ``runs``, ``diff`` and ``replay``."""

import click

from bradan.cli.common import format_option, open_project
from bradan.cli.printing import note, show, show_rows
from bradan.core.model.content import Cell, Table
from bradan.core.results.frames import Rows


@click.command()
@click.argument("river", nargs=-1, required=True)
@click.option("--run", type=int, metavar="N", help="A run other than the newest official one.")
def explain(river: tuple[str, ...], run: int | None) -> None:
    """Trace a river's advice from its input rows to the clause that decided.

    RIVER is a river or a larger unit, by its name, id or an alias. Add 1SW or MSW for one sea age.
    It may also be a mixed-stock fishery, such as an estuary, the Faroes or West Greenland.
    """
    show(open_project().explain(" ".join(river), run))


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


@click.command()
@click.argument("before", metavar="[A]", type=int, required=False)
@click.argument("after", metavar="[B]", type=int, required=False)
@format_option
def diff(before: int | None, after: int | None, output_format: str) -> None:
    """Show which stocks and fisheries changed from run A to run B, and why.

    B is by default the newest official run, and A the one before it. The causes are a new name,
    revised data, a new year, a new limit, a setting and a method version. Each is tested by
    assessing again with the differences applied one kind at a time.
    """
    from bradan.review.changes import diff_section

    result = open_project().diff(before, after)
    if output_format == "table":
        show(diff_section(result))
    else:
        show_rows(result.table(), output_format)


@click.command()
@click.argument("run", type=int, required=False)
@click.option(
    "--tolerance",
    type=float,
    help="A relative difference to allow in each figure, in place of its Monte Carlo error.",
)
def replay(run: int | None, tolerance: float | None) -> None:
    """Make a stored run again, and fail if it comes out differently.

    It uses the data revision, settings and fits of RUN, by default the newest official run, with
    the methods that are installed now. Nothing is stored.
    """
    from bradan.review.replay import replay_section

    result = open_project().replay(run, tolerance=tolerance)
    show(replay_section(result))
    if not result.agrees:
        raise click.exceptions.Exit(1)
