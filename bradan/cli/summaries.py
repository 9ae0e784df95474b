"""What a load and a run look like in the terminal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from bradan.cli.printing import note, say, show, warn
from bradan.core.draws.rounding import round_down
from bradan.core.model.content import Cell, Paragraph, Table
from bradan.core.records.questions import OPEN_QUESTIONS
from bradan.words.english import counted, listing

if TYPE_CHECKING:
    from bradan.core.model.statuses import Figure
    from bradan.core.results.rows import Advice
    from bradan.core.results.run import Run
    from bradan.project.project import Project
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
        if table.unlisted:
            write(f"  and {table.unlisted:,} more; see revisions.{table.table} in SQL")


def show_run(run: Run) -> None:
    """Print the advice: what the procedure gave for each stock, why, and what to beware of."""
    about = f"{run.procedure}, run {run.id}"
    if run.scenario:
        about += f"; what-if: {run.scenario}"
    if run.simulated:
        about += "; SIMULATED DATA"
    title = f"{'Assessment of' if run.looks_back else 'Advice for'} {run.year} ({about})"
    if len(run.advice) <= _LISTED:
        show(_advice_table(run, title))
    else:
        show(Paragraph(f'{title}. For each stock, see the report or the view "advice".'))
    for text in _reasons(run):
        show(Paragraph(text))
    stale = Counter(c.text for advice in run.advice for c in advice.caveats if c.kind == "stale")
    for text, stocks in stale.most_common(_WARNED):
        warn(f"{text} ({counted(stocks, 'stock')})")
    if asked := run.detail(OPEN_QUESTIONS):
        warn(f'The advice rests on {counted(len(asked), "open question")}. Run "bradan questions".')
    if any(advice.caveats for advice in run.advice):
        note('To read the warnings on a stock in full, run "bradan explain" with its name.')
    counts = Counter(advice.status for advice in run.advice)
    tally = ", ".join(f"{counts[status.name]:,} {status.name}" for status in run.statuses)
    say(f"{counted(len(run.advice), 'stock')}: {tally}.")
    by_gear: Counter[str] = Counter()
    for quota in run.quotas:
        by_gear[quota.gear] += quota.fish
    if by_gear:
        shares = ", ".join(f"{fish:,} {gear}" for gear, fish in by_gear.items())
        say(f"Quotas: {by_gear.total():,} in all; {shares}.")


class _Column(NamedTuple):
    heading: str
    format: str
    value: Callable[[Advice], Cell]


def _advice_table(run: Run, title: str) -> Table:
    units = {advice.unit for advice in run.advice} - {None}
    unit = f" ({units.pop()})" if len(units) == 1 and units != {"fish"} else ""
    standard = {"cl": _Column(f"Limit{unit}", ",.0f", attrgetter("cl"))}
    if run.gives.quota:
        standard["surplus"] = _Column("Surplus", ",d", attrgetter("surplus"))
    if run.gives.forecast:
        standard["attainment"] = _Column("Attainment", ".0%", _attainment)
        standard["p_meet_cl"] = _Column("P(limit)", ".2f", _chance)
    own = {
        figure.name: _Column(_heading(figure), figure.format, partial(_value, figure))
        for figure in run.gives.figures
        if any(advice.figures.get(figure.name) is not None for advice in run.advice)
    }
    columns = [
        _Column("Stock", "", lambda advice: str(advice.stock)),
        _Column("Status", "", attrgetter("status")),
        *(standard | own).values(),
        _Column("Warnings", "", _flags),
    ]
    return Table(
        title,
        [column.heading for column in columns],
        [[column.value(advice) for column in columns] for advice in run.advice],
        formats={column.heading: column.format for column in columns},
    )


def _attainment(advice: Advice) -> float | None:
    return advice.attainment and round_down(advice.attainment, 2)


def _chance(advice: Advice) -> float | None:
    return advice.chance and round_down(advice.chance, 2)


def _heading(figure: Figure) -> str:
    has_unit = not figure.unit or figure.unit in figure.label
    return figure.label if has_unit else f"{figure.label} ({figure.unit})"


def _value(figure: Figure, advice: Advice) -> float | None:
    """A share is rounded down, so that one just under a threshold never appears to meet it."""
    value = advice.figures.get(figure.name)
    return value and round_down(value, 2) if figure.format == ".0%" else value


def _flags(advice: Advice) -> str:
    marks = {
        f"decided (method: {advice.method_status})": advice.departure,
        "not assessable": not advice.assessed,
        "borderline": advice.borderline,
    }
    flags = [flag for flag, is_so in marks.items() if is_so]
    return ", ".join([*flags, *dict.fromkeys(caveat.kind for caveat in advice.caveats)])


def _reasons(run: Run) -> Iterator[str]:
    """Every reason and warning of a few stocks. Of many, one message for each cause."""
    if len(run.advice) <= _EXPLAINED:
        for advice in run.advice:
            warnings = (caveat.text for caveat in advice.caveats)
            yield " ".join([f"{advice.stock}: {advice.reason}", *warnings])
    else:
        explained: dict[str, list[str]] = defaultdict(list)
        warned: dict[str, dict[str, str]] = defaultdict(dict)
        for advice in run.advice:
            if advice.departure or not advice.assessed:
                explained[advice.reason].append(str(advice.stock))
            for caveat in advice.caveats:
                warned[caveat.kind].setdefault(str(advice.stock), caveat.text)
        for reason, stocks in list(explained.items())[:_LISTED]:
            yield f"{listing(stocks, _WARNED)}: {reason}"
        for kind, texts in warned.items():
            stock, text = next(iter(texts.items()))
            example = f"For {stock}: {text}" if len(texts) > 1 else text
            yield f'Marked "{kind}": {listing(texts, _WARNED)}. {example}'
    yield from (f"{fishery.fishery}: {fishery.reason}" for fishery in run.fisheries)
