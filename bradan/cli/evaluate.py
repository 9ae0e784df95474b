"""``bradan evaluate``."""

from typing import Any

import click

from bradan.cli.common import (
    document_options,
    format_option,
    kinds_to_write,
    open_project,
    set_option,
    setting_value,
)
from bradan.cli.printing import note, say, show, show_rows, warn
from bradan.cli.summaries import warn_of_plugins


def _sweep(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    key, _, values = (part.strip() for part in text.partition("="))
    if not (key and values):
        raise click.BadParameter(f'"{text}" is not KEY=A,B,C, such as probability=0.5,0.75,0.9.')
    return {key: [setting_value(value.strip()) for value in values.split(",")]}


@click.command()
@click.option(
    "--years", type=click.IntRange(1, 200), help="The years in each future. By default 30."
)
@click.option(
    "--replicates", type=click.IntRange(1, 100_000), help="The number of futures. By default 200."
)
@click.option(
    "--sweep",
    metavar="KEY=A,B,C",
    callback=_sweep,
    help="Try a strategy for each value of a setting, such as probability=0.5,0.75,0.9.",
)
@click.option(
    "--by",
    type=click.Choice(["strategy", "river", "year"]),
    default="strategy",
    show_default=True,
    help="A row for each strategy; for each strategy and river; or for the spawners in each year.",
)
@document_options("report")
@click.option(
    "--stored",
    type=click.IntRange(min=1),
    metavar="NUMBER",
    help="Show and report a stored evaluation, and simulate nothing.",
)
@click.option("--cores", type=click.IntRange(min=1), help="The cores to use. By default, all.")
@set_option
@format_option
def evaluate(
    years: int | None,
    replicates: int | None,
    sweep: Any,
    by: str,
    kinds: tuple[str, ...],
    language: str | None,
    stored: int | None,
    cores: int | None,
    changes: dict[str, Any],
    output_format: str,
) -> None:
    """Test the project's rule, and others, on simulated futures.

    Each river is simulated and observed with error, the project's own methods advise on those
    records, the catch is taken, and so on for each year. [evaluate] in bradan.toml holds the
    assumptions, strategies and scenarios; change one with, say, --set evaluate.sigma=0.5. The
    results are stored, and never become advice.
    """
    from bradan.evaluation import report
    from bradan.project.bulletins import language_for

    if stored and (years or replicates or sweep or changes):
        raise click.UsageError("A stored evaluation cannot be changed. Leave out --stored.")
    project, is_table = open_project(), output_format == "table"
    warn_of_plugins(project)
    if language:  # a misspelt one must not waste the work
        language_for(project, language)
    changes |= {"evaluate.sweep": sweep} if sweep else {}
    if stored:
        result = project.get_evaluation(stored)
    else:
        result = project.evaluate(changes, years=years, replicates=replicates, cores=cores)
    if not is_table or by == "year":
        rows = {"strategy": result.results, "river": result.by_river, "year": result.spawners}
        show_rows(rows[by], output_format)
        for caution in report.cautions(result):
            warn(caution)
        note(f"Evaluation {result.id} is of simulated futures. It is not advice.")
    else:
        show(report.summary(result, with_chart=False))
        for table in report.by_scenario(result):
            show(table)
        if by == "river":
            show(report.by_river(result))
        show(report.assumptions(result, with_stocks=by == "river"))
    for kind in kinds_to_write(kinds, language, output_format):
        (say if is_table else note)(str(project.report_evaluation(result, kind, language=language)))
