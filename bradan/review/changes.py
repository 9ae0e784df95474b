"""Two runs compared, in words and tables: for a report, for ``bradan diff`` and for a what-if.

All three show the same counts and tables. A report is public and is translated, so it gives only
the kind of each cause. The other two are for the terminal, and add what differs in the inputs.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bradan.core.model.content import Cell, Holding, Paragraph, Section, Table
from bradan.core.results.run import Run
from bradan.review.diff import (
    Advised,
    Cause,
    Change,
    Diff,
    FisheryChange,
    changed_fisheries,
    changed_stocks,
)
from bradan.review.inputs import answer_changes, record_changes, setting_changes
from bradan.review.wording import name_of
from bradan.words.english import counted, listing
from bradan.words.messages import Message

_KINDS = {
    "new name": Message("new name"),
    "revised data": Message("revised data"),
    "new year": Message("new year"),
    "new limit": Message("new limit"),
    "answered question": Message("answered question"),
    "decision": Message("committee's decision"),
    "marked season": Message("marked season"),
    "setting": Message("setting"),
    "method version": Message("method version"),
}
_UNTESTED = (
    'A cause marked "possibly" differs between the runs but could not be tried alone, as when a '
    "method has since been changed or removed."
)


class _Headings(NamedTuple):
    """Column headings in pairs: for the first run, and for the second."""

    status: tuple[str, str]
    surplus: tuple[str, str]
    catch: tuple[str, str]
    figure: tuple[str, str]


_BEFORE_AND_AFTER = _Headings(
    (Message("Status before"), Message("Status")),
    (Message("Surplus before"), Message("Surplus")),
    (Message("Catch advised before"), Message("Catch advised")),
    ("Before", "After"),
)
_WHAT_IF = _Headings(
    ("Official status", "What-if status"),
    ("Official surplus", "What-if surplus"),
    ("Official catch", "What-if catch"),
    ("Official", "What-if"),
)


def changes_section(diff: Diff) -> Section:
    """A report's section on what changed since an earlier run."""
    before, after = diff.before, diff.after
    if before.year == after.year:
        title = Message("What changed since run {number}", number=before.id)
    elif after.looks_back:
        title = Message("What changed since the assessment of {year}", year=before.year)
    else:
        title = Message("What changed since the advice for {year}", year=before.year)
    note = Message(
        "The comparison is with run {number}, of {year}.", number=before.id, year=before.year
    )
    counts = Paragraph(Message.sentences(_counts(diff)))
    return Section(title, [counts, *_tables(diff, _BEFORE_AND_AFTER, note)])


def diff_section(diff: Diff) -> Section:
    """Every stock and fishery that changed, with its causes, and all that differs in the inputs."""
    blocks: list[Paragraph | Table] = [_headline(diff), *_tables(diff, _BEFORE_AND_AFTER)]
    if diff.changes or diff.fisheries:
        blocks.append(_causes_in_full(diff))
    by_kind = defaultdict(list)
    for kind, line in diff.differences:
        by_kind[kind].append(line)
    if by_kind:
        rows = [(kind, listing(lines, 6, clauses=True)) for kind, lines in by_kind.items()]
        blocks.append(Table("All that differs, with or without effect", ("Kind", "What"), rows))
    else:
        blocks.append(Paragraph("They have the same data, settings and method versions."))
    return Section(f"From {name_of(diff.before)} to {name_of(diff.after)}", blocks)


def scenario_section(official: Run, scenario: Run) -> Section:
    """A what-if beside the official advice."""
    figures = scenario.gives.figures
    stocks = changed_stocks(official, scenario, {}, figures)
    fisheries = changed_fisheries(official, scenario)
    diff = Diff(official, scenario, stocks, (), fisheries, figures=figures)
    changed = setting_changes(official.config, scenario.config)
    settings = [change.told(official, scenario) for change in changed if not change.is_answer]
    if official.year != scenario.year:
        settings.insert(0, f"year from {official.year} to {scenario.year}")
    sentences = [f"It changes {listing(settings, clauses=True) or 'no setting'}."]
    if records := record_changes(official, scenario):
        sentences.append(f"Its records differ in {listing(records, 4, clauses=True)}.")
    sentences += [f"It supposes that {line}." for _, line in answer_changes(official, scenario)]
    opening = " ".join(sentences)
    beside = f"official run {official.id}" if official.id else "the advice under bradan.toml"
    return Section(
        f'What-if "{scenario.scenario}" beside {beside}',
        [
            Paragraph(opening),
            _headline(diff),
            _totals(official, scenario),
            *_tables(diff, _WHAT_IF),
        ],
    )


def _headline(diff: Diff) -> Paragraph:
    sentences = list(_counts(diff))
    if not diff.changes:
        sentences.insert(1, f"None changed in {'surplus' if _has_quota(diff) else 'its figures'}.")
    if diff.before.simulated or diff.after.simulated:
        sentences.append("The data are simulated.")
    return Paragraph(" ".join(sentences), lead=True)


def _counts(diff: Diff) -> Iterator[str]:
    """Sentences that count the stocks that changed and their causes, and give any new names."""
    moved = sum(change.has_new_status for change in diff.changes)
    others = len(diff.changes) - moved
    if moved:
        yield Message.plural(
            "{count:,} stock changed status.", "{count:,} stocks changed status.", count=moved
        )
    else:
        yield Message("No stock changed status.")
    if others and _has_quota(diff):
        yield Message.plural(
            "{count:,} stock changed only in surplus.",
            "{count:,} stocks changed only in surplus.",
            count=others,
        )
    elif others:
        yield f"{counted(others, 'stock')} changed only in the rule's figures."
    if kinds := Counter(kind for change in diff.changes for kind in _kinds(change)):
        causes = [
            Message.plural(
                "{cause} ({count:,} stock)", "{cause} ({count:,} stocks)", count=count, cause=kind
            )
            for kind, count in kinds.most_common()
        ]
        yield Message("Causes: {causes}.", causes=causes)
    for old, new in diff.renamed.items():
        yield Message("{old} is now called {new}.", old=old, new=new)


def _tables(diff: Diff, headings: _Headings, note: str = "") -> Iterator[Table]:
    """The stocks with a new status, the other stocks that changed, and the fisheries."""
    if moved := [change for change in diff.changes if change.has_new_status]:
        yield _stocks(Message("Changes of status"), moved, diff, headings, note)
    if others := [change for change in diff.changes if not change.has_new_status]:
        title = Message("Changes of surplus alone") if _has_quota(diff) else "Other changes"
        yield _stocks(title, others, diff, headings, note)
    if diff.fisheries:
        yield _fisheries(diff.fisheries, headings)


def _stocks(
    title: str, changes: Sequence[Change], diff: Diff, headings: _Headings, note: str
) -> Table:
    """Each stock's status in the two runs, with its surplus or else its rule's leading figure."""
    sides = [each.before for each in changes], [each.after for each in changes]
    columns: dict[str, list[Cell]] = {Message("Stock"): [each.stock.label for each in changes]}
    formats: dict[str, str] = {}
    absent = Message("not in the run")
    for heading, side in zip(headings.status, sides, strict=True):
        columns[heading] = [Message.unit(advice.status) if advice else absent for advice in side]
    if _has_quota(diff):
        for heading, side in zip(headings.surplus, sides, strict=True):
            columns[heading] = [Advised.of(advice).surplus for advice in side]
            formats[heading] = ",d"
    elif diff.figures:
        figure = diff.figures[0]
        for when, side in zip(headings.figure, sides, strict=True):
            heading = f"{figure.label}, {when.lower()}"
            columns[heading] = [each.figures.get(figure.name) if each else None for each in side]
            formats[heading] = figure.format
    columns |= _why(changes)
    rows, status = list(zip(*columns.values(), strict=True)), headings.status[1]
    holds: dict[str, Holding] = {"Stock": "place", headings.status[0]: "status"}
    return Table(
        title,
        [*columns],
        rows,
        formats=formats,
        holds=holds,
        status=status,
        note=note,
        by_name=True,
    )


def _fisheries(changes: Sequence[FisheryChange], headings: _Headings) -> Table:
    season, (before, after) = Message("Season"), headings.catch
    columns: dict[str, list[Cell]] = {
        Message("Fishery"): [each.fishery for each in changes],
        season: [each.year for each in changes],
        before: [Advised.of(each.before).surplus for each in changes],
        after: [Advised.of(each.after).surplus for each in changes],
        Message("Unit"): [Message.unit(each.unit) for each in changes],
        **_why(changes),
    }
    return Table(
        Message("Changes in fisheries that take from several stocks"),
        list(columns),
        list(zip(*columns.values(), strict=True)),
        formats={season: "d", before: ",d", after: ",d"},
    )


def _why(changes: Sequence[Change | FisheryChange]) -> dict[str, list[Cell]]:
    """A column of the kinds of cause, or no column if causes were not traced."""
    if not any(change.causes for change in changes):
        return {}
    return {Message("Why"): [Message("{causes}", causes=_kinds(each)) for each in changes]}


def _kinds(change: Change | FisheryChange) -> list[Message]:
    return list(dict.fromkeys(map(_kind, change.causes)))


def _kind(cause: Cause) -> Message:
    kind = _KINDS[cause.kind]
    return kind if cause.is_tested else Message("possibly {cause}", cause=kind)


def _causes_in_full(diff: Diff) -> Table:
    """A row for each cause of each change, with its effect and what differs."""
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
    return Table("Each cause", list(columns), rows, formats={"Surplus": "+,d"}, note=note)


def _totals(*runs: Run) -> Table:
    """The number of stocks with each status, and the whole surplus, with a column for each run."""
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
    columns = _WHAT_IF.figure
    return Table("In all", ("", *columns), rows, formats=dict.fromkeys(columns, ",d"))


def _has_quota(diff: Diff) -> bool:
    return diff.before.gives.quota or diff.after.gives.quota
