"""Two runs compared, in words and tables."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from bradan.core.domain.content import Cell, Paragraph, Section, Table
from bradan.core.results.rows import Advice, FisheryRow
from bradan.core.results.run import Run
from bradan.review.diff import Cause, Change, Diff, Outcome, changed_stocks
from bradan.review.revisions import setting_changes
from bradan.review.wording import counted, name_of, some

_ABSENT = "not in the run"
_UNTESTED = (
    'A cause marked "possibly" differs between the runs but could not be tried alone, as when a '
    "method has since been changed or removed."
)


def diff_section(diff: Diff) -> Section:
    """Every stock that changed, with its causes, and all that differs in the inputs."""
    before, after = diff.before, diff.after
    blocks: list[Paragraph | Table] = [_headline(before, after, diff.changes)]
    if diff.changes:
        blocks += [_stocks_table(diff.changes), _causes_table(diff.changes)]
    blocks += _fisheries(before, after, ("Before", "After"))
    by_kind = defaultdict(list)
    for kind, line in diff.differences:
        by_kind[kind].append(line)
    if rows := [(kind, some(lines, 6)) for kind, lines in by_kind.items()]:
        blocks.append(Table("All that differs, with or without effect", ("Kind", "What"), rows))
    else:
        blocks.append(Paragraph("They have the same data, settings and method versions."))
    return Section(f"From {name_of(before)} to {name_of(after)}", blocks)


def scenario_section(official: Run, scenario: Run) -> Section:
    """A what-if beside the official advice."""
    changes = changed_stocks(official, scenario)
    sides = ("Official", "What-if")
    changed = setting_changes(official.config, scenario.config)
    settings = [change.told(official, scenario) for change in changed]
    if official.year != scenario.year:
        settings.insert(0, f"year from {official.year} to {scenario.year}")
    blocks: list[Paragraph | Table] = [
        Paragraph(f"It changes {some(settings, 8) or 'no setting'}."),
        _headline(official, scenario, changes),
        _totals(official, scenario, sides),
    ]
    if changes:
        columns = (
            "Stock",
            "Official status",
            "What-if status",
            "Official surplus",
            "What-if surplus",
        )
        rows = [[str(change.stock), *_side_by_side(change)] for change in changes]
        blocks.append(_table("Stocks that differ", columns, rows))
    blocks += _fisheries(official, scenario, sides)
    beside = f"official run {official.id}" if official.id else "the advice under bradan.toml"
    return Section(f'What-if "{scenario.scenario}" beside {beside}', blocks)


def _headline(before: Run, after: Run, changes: Sequence[Change]) -> Paragraph:
    stocks = len({advice.stock for run in (before, after) for advice in run.advice})
    moved = sum(_status(change.before) != _status(change.after) for change in changes)
    text = f"Of {counted(stocks, 'stock')}, none changed status or surplus."
    if changes:
        text = (
            f"Of {counted(stocks, 'stock')}, {moved or 'none'} changed status and "
            f"{len(changes) - moved or 'none'} changed only in surplus."
        )
    is_simulated = before.simulated or after.simulated
    return Paragraph(text + " The data are simulated." * is_simulated, lead=True)


def _stocks_table(changes: Sequence[Change]) -> Table:
    columns = ("Stock", "Status before", "Status after", "Surplus before", "Surplus after")
    rows = [[str(change.stock), *_side_by_side(change)] for change in changes]
    return _table("Stocks that changed", columns, rows)


def _causes_table(changes: Sequence[Change]) -> Table:
    rows: list[list[Cell]] = [
        [str(change.stock), _kind(cause), cause.surplus_change or None, cause.status, cause.detail]
        for change in changes
        for cause in change.causes
    ]
    is_sure = all(cause.is_tested for change in changes for cause in change.causes)
    return Table(
        "Why",
        ("Stock", "Cause", "Surplus", "Status became", "What differs"),
        rows,
        formats={"Surplus": "+,d"},
        note="" if is_sure else _UNTESTED,
    )


def _totals(first: Run, second: Run, sides: tuple[str, str]) -> Table:
    runs = (first, second)
    counts = [Counter(advice.status for advice in run.advice) for run in runs]
    statuses = dict.fromkeys(status.name for run in runs for status in run.statuses)
    rows: list[list[Cell]] = [[f"Stocks {s}", *(each[s] for each in counts)] for s in statuses]
    # Regions, countries and complexes hold the same fish, so only rivers add up.
    rivers = [[a for a in run.advice if a.kind == "river" and a.harvest] for run in runs]
    for unit in dict.fromkeys(advice.unit for each in rivers for advice in each):
        totals = (sum(max(a.surplus or 0, 0) for a in each if a.unit == unit) for each in rivers)
        rows.append([f"Surplus where harvest is allowed, {unit}", *totals])
    return Table("In all", ("", *sides), rows, formats=dict.fromkeys(sides, ",d"))


def _fisheries(before: Run, after: Run, sides: tuple[str, str]) -> Iterator[Table]:
    """Each run's first season is set against the other's first, unless its name says which."""

    def season(row: FisheryRow, run: Run) -> int:
        return row.year if str(row.year) in row.fishery else row.year - run.year + after.year

    old, new = (
        {(row.fishery, season(row, run), row.unit): row.surplus for row in run.fisheries}
        for run in (before, after)
    )
    rows: list[list[Cell]] = [
        [fishery, year, unit, *catches]
        for fishery, year, unit in new | old
        if len(set(catches := [each.get((fishery, year, unit)) for each in (old, new)])) > 1
    ]
    if rows:
        columns = ("Fishery", "Season", "Unit", *sides)
        formats = dict.fromkeys(sides, ",d") | {"Season": "d"}
        yield Table("Mixed-stock catches that differ", columns, rows, formats=formats)


def _table(title: str, columns: Sequence[str], rows: list[list[Cell]], note: str = "") -> Table:
    """Stocks with a status and a surplus for each of two runs, in the first five columns."""
    formats = dict.fromkeys(columns[3:5], ",d")
    return Table(title, columns, rows, formats=formats, status=columns[2], note=note)


def _side_by_side(change: Change) -> list[Cell]:
    sides = (change.before, change.after)
    return [*map(_status, sides), *(Outcome.of(advice).surplus for advice in sides)]


def _status(advice: Advice | None) -> str:
    return advice.status if advice else _ABSENT


def _kind(cause: Cause) -> str:
    return cause.kind if cause.is_tested else f"possibly {cause.kind}"
