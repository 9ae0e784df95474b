"""What a load and a run look like in the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

from bradan.cli.printing import note, say, show, warn
from bradan.core.domain.content import Cell, Paragraph, Table
from bradan.core.uncertainty.rounding import round_down
from bradan.reports.wording import counted

if TYPE_CHECKING:
    from bradan.core.results.run import Advice, Run
    from bradan.project import Project
    from bradan.storage.loading import LoadReport

_LISTED = 300
"""With more stocks than this, the list is left to the report and to SQL."""
_EXPLAINED = 12
"""With more stocks than this, only those that cannot be assessed have their reason printed."""
_WARNED = 3
"""The commonest warnings of stale data or fits, which a user can mend, are printed in full."""


def warn_of_plugins(project: Project) -> None:
    """Name each plugin that could not be loaded."""
    for fault in project.plugin_faults:
        warn(fault)


def show_load(load: LoadReport, write: Callable[[str], None] = say) -> None:
    """Say what a load changed, table by table."""
    for text in load.notes:
        note(f"Note: {text}")
    for text in load.warnings:
        warn(text)
    for table in load.tables:
        counts = {"added": table.added, "changed": table.changed, "removed": table.removed}
        changes = ", ".join(f"{count:,} {verb}" for verb, count in counts.items() if count)
        write(f"{table.table}: {counted(table.rows, 'row')}, {changes or 'unchanged'}")
        for line in table.revised:
            write(f"  {line}")
        if more := table.changed + table.removed - len(table.revised):
            write(f"  and {more:,} more; see revisions.{table.table} in SQL")


def show_run(run: Run) -> None:
    """Print the advice."""
    labels = [f"what-if: {run.scenario}"] * bool(run.scenario) + ["SIMULATED DATA"] * run.simulated
    title = f"Advice for {run.year} ({'; '.join([f'{run.procedure}, run {run.id}', *labels])})"
    if len(run.advice) <= _LISTED:
        columns = ("Stock", "Status", "Limit", "Surplus", "Attainment", "P(limit)", "Warnings")
        formats = {"Limit": ",.0f", "Surplus": ",d", "Attainment": ".0%", "P(limit)": ".2f"}
        show(Table(title, columns, list(map(_row, run.advice)), formats=formats))
    else:
        show(Paragraph(f'{title}. For each stock, see the report or the view "advice".'))
    is_short = len(run.advice) <= _EXPLAINED
    reasons = [f"{a.stock}: {a.reason}" for a in run.advice if is_short or a.surplus is None]
    reasons = reasons[:_LISTED] + [f"{f.fishery}: {f.reason}" for f in run.fisheries]
    for reason in reasons:
        show(Paragraph(reason))
    stale = Counter(c.text for advice in run.advice for c in advice.caveats if c.kind == "stale")
    for text, stocks in stale.most_common(_WARNED):
        warn(f"{text} ({counted(stocks, 'stock')})")
    counts = Counter(advice.status for advice in run.advice)
    tally = ", ".join(f"{counts[status.name]:,} {status.name}" for status in run.statuses)
    say(f"{counted(len(run.advice), 'stock')}: {tally}.")


def _row(advice: Advice) -> list[Cell]:
    kinds = dict.fromkeys(caveat.kind for caveat in advice.caveats)
    flags = ["not assessable"] * (advice.surplus is None) + ["borderline"] * advice.borderline
    attainment = advice.attainment and round_down(advice.attainment, 2)
    return [
        str(advice.stock),
        advice.status,
        advice.cl,
        advice.surplus,
        attainment,
        advice.p_meet_cl,
        ", ".join([*flags, *kinds]),
    ]
