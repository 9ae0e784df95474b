"""``bradan hindcast``."""

from typing import Any

import click

from bradan.cli.common import format_option, open_project, set_option
from bradan.cli.printing import show, show_rows
from bradan.cli.summaries import warn_of_plugins


@click.command()
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="NAME",
    help="A forecast model to try. Repeatable. By default, the project's and every general one.",
)
@click.option(
    "--min-years",
    type=click.IntRange(min=1),
    default=5,
    show_default=True,
    help="The years of data that a stock needs before its first forecast.",
)
@click.option(
    "--by",
    type=click.Choice(["model", "stock", "season", "total", "year"]),
    default="model",
    show_default=True,
    help="A row for each model; for each model and stock, season or total (all rivers, a "
    "district, an estuary); or, by year, for every single forecast.",
)
@set_option
@format_option
def hindcast(
    models: tuple[str, ...], min_years: int, by: Any, changes: dict[str, Any], output_format: str
) -> None:
    """Forecast past years from the years before them, and score the models.

    It needs only the rivers and one series of returns or counts. The scores are stored, unless
    --set is given, and the next report shows them with a calibration chart.
    """
    from bradan.hindcast import report

    project = open_project()
    warn_of_plugins(project)
    names = [name.strip() for given in models for name in given.split(",")]
    result = project.hindcast(*names, min_years=min_years, changes=changes)
    if output_format != "table":
        show_rows(result.table(by), output_format)
        return
    if by == "stock":
        show(report.by_stock_table(result))
    elif by == "season":
        show(report.by_season_table(result))
    elif by == "total":
        show(report.totals_table(result.scores_by_total))
    elif by == "year":
        show(report.trials_table(result))
    notes = ["The data are simulated."] * project.config.simulated
    show(report.hindcast_section(result.calibration, notes, with_chart=False))
