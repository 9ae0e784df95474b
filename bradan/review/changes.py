"""Two runs compared, in words and tables. Each shows only what the runs' rules gave."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bradan.core.model.content import Cell, Paragraph, Section, Table
from bradan.core.results.rows import Advice
from bradan.core.results.run import Run
from bradan.review.diff import Diff
from bradan.review.outcomes import (
    Cause,
    FisheryChange,
    Outcome,
    by_stock,
    changed_fisheries,
    changed_stocks,
)
from bradan.review.revisions import setting_changes
from bradan.review.wording import name_of, some
from bradan.words.english import counted

_ABSENT = "not in the run"
_UNTESTED = (
    'A cause marked "possibly" differs between the runs but could not be tried alone, as when a '
    "method has since been changed or removed."
)


class _Sides(NamedTuple):
    """The headings of the two sides of a comparison."""

    status: tuple[str, str]
    surplus: tuple[str, str]
    plain: tuple[str, str]


_DIFF = _Sides(
    ("Status before", "Status after"), ("Surplus before", "Surplus after"), ("Before", "After")
)
_WHAT_IF = _Sides(
    ("Official status", "What-if status"),
    ("Official surplus", "What-if surplus"),
    ("Official", "What-if"),
)


def diff_section(diff: Diff) -> Section:
    """Every stock and fishery that changed, with its causes, and all that differs in the inputs."""
    before, after = diff.before, diff.after
    blocks: list[Paragraph | Table] = [Paragraph(_headline(diff), lead=True)]
    if diff.changes:
        blocks.append(_stocks("Stocks that changed", diff, _DIFF))
    blocks += _fisheries(diff.fisheries, _DIFF)
    if diff.changes or diff.fisheries:
        blocks.append(_causes(diff))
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
    changes = changed_stocks(official, scenario, {}, scenario.gives.figures)
    diff = Diff(official, scenario, changes, (), changed_fisheries(official, scenario))
    changed = setting_changes(official.config, scenario.config)
    settings = [change.told(official, scenario) for change in changed]
    if official.year != scenario.year:
        settings.insert(0, f"year from {official.year} to {scenario.year}")
    blocks: list[Paragraph | Table] = [
        Paragraph(f"It changes {some(settings, 8) or 'no setting'}."),
        Paragraph(_headline(diff), lead=True),
        _totals(official, scenario),
    ]
    if changes:
        blocks.append(_stocks("Stocks that differ", diff, _WHAT_IF))
    blocks += _fisheries(diff.fisheries, _WHAT_IF)
    beside = f"official run {official.id}" if official.id else "the advice under bradan.toml"
    return Section(f'What-if "{scenario.scenario}" beside {beside}', blocks)


def _headline(diff: Diff) -> str:
    before, after = diff.before, diff.after
    count = len(by_stock(before.advice, diff.renamed) | by_stock(after.advice, {}))
    moved = sum(change.has_new_status for change in diff.changes)
    what = "surplus" if _has_quota(diff) else "figures"
    text = f"none changed status or {what}."
    if diff.changes:
        others = len(diff.changes) - moved
        text = f"{moved or 'none'} changed status and {others or 'none'} changed only in {what}."
    is_simulated = before.simulated or after.simulated
    return f"Of {counted(count, 'stock')}, {text}" + " The data are simulated." * is_simulated


def _stocks(title: str, diff: Diff, sides: _Sides) -> Table:
    """Each stock's status in the two runs, with its surplus or else its rule's leading figure."""
    pairs = [(change.before, change.after) for change in diff.changes]
    columns: dict[str, list[Cell]] = {"Stock": [str(change.stock) for change in diff.changes]}
    formats: dict[str, str] = {}
    for side, heading in enumerate(sides.status):
        columns[heading] = [Outcome.of(pair[side]).status or _ABSENT for pair in pairs]
    for side, heading in enumerate(sides.surplus if _has_quota(diff) else ()):
        columns[heading] = [Outcome.of(pair[side]).surplus for pair in pairs]
        formats[heading] = ",d"
    for figure in () if _has_quota(diff) else diff.after.gives.figures[:1]:
        for side, when in enumerate(sides.plain):
            heading = f"{figure.label}, {when.lower()}"
            columns[heading] = [_figures(pair[side]).get(figure.name) for pair in pairs]
            formats[heading] = figure.format
    rows = list(zip(*columns.values(), strict=True))
    return Table(title, list(columns), rows, formats=formats, status=sides.status[1])


def _fisheries(changes: Sequence[FisheryChange], sides: _Sides) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [*each[:3], Outcome.of(each.before).surplus, Outcome.of(each.after).surplus]
        for each in changes
    ]
    if rows:
        columns = ("Fishery", "Season", "Unit", *sides.plain)
        formats = dict.fromkeys(sides.plain, ",d") | {"Season": "d"}
        yield Table("Mixed-stock catches that differ", columns, rows, formats=formats)


def _causes(diff: Diff) -> Table:
    causes = [(str(each.stock), cause) for each in diff.changes for cause in each.causes]
    causes += [
        (each.fishery if str(each.year) in each.fishery else f"{each.fishery} {each.year}", cause)
        for each in diff.fisheries
        for cause in each.causes
    ]
    columns: dict[str, list[Cell]] = {
        "Stock or fishery" if diff.fisheries else "Stock": [name for name, _ in causes],
        "Cause": [_kind(cause) for _, cause in causes],
        "Surplus": [cause.surplus_change or None for _, cause in causes],
        "Status became": [cause.status for _, cause in causes],
        "What differs": [cause.detail for _, cause in causes],
    }
    if not (_has_quota(diff) or diff.fisheries):
        del columns["Surplus"]
    note = "" if all(cause.is_tested for _, cause in causes) else _UNTESTED
    rows = list(zip(*columns.values(), strict=True))
    return Table("Why", list(columns), rows, formats={"Surplus": "+,d"}, note=note)


def _totals(*runs: Run) -> Table:
    counts = [Counter(advice.status for advice in run.advice) for run in runs]
    statuses = dict.fromkeys(status.name for run in runs for status in run.statuses)
    rows: list[list[Cell]] = [[f"Stocks {s}", *(each[s] for each in counts)] for s in statuses]
    # Regions, countries and complexes hold the same fish, so only rivers add up.
    rivers = [
        [a for a in run.summable() if a.kind == "river" and a.harvest and a.surplus is not None]
        for run in runs
    ]
    for unit in dict.fromkeys(advice.unit for each in rivers for advice in each):
        totals = (sum(max(a.surplus or 0, 0) for a in each if a.unit == unit) for each in rivers)
        rows.append([f"Surplus where harvest is allowed, {unit}", *totals])
    return Table("In all", ("", *_WHAT_IF.plain), rows, formats=dict.fromkeys(_WHAT_IF.plain, ",d"))


def _has_quota(diff: Diff) -> bool:
    return diff.before.gives.quota or diff.after.gives.quota


def _figures(advice: Advice | None) -> Mapping[str, float | None]:
    return advice.figures if advice else {}


def _kind(cause: Cause) -> str:
    return cause.kind if cause.is_tested else f"possibly {cause.kind}"
