"""Summing rows that agree in all else, such as the beats of a river or the months of a year."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from bradan.core.records.intake import Columns
from bradan.core.records.tables import InputTable
from bradan.reader.cells.text import NO_VALUE, header_key, is_figure
from bradan.reader.doubts import Doubts
from bradan.reader.files.discovery import Job
from bradan.reader.findings import Findings
from bradan.reader.rows.conversion import REFUSED
from bradan.reader.rows.subtotals import groups_by, subtotals
from bradan.words.messages import Message

_MOST_PARTS = 60
"""Months, weeks and beats recur each year. With more labels than this, none is missed."""


def amounts_of(table: InputTable) -> list[str]:
    """The columns that count fish, and so must be summed together."""
    bounds = {name for group in table.ordered if table.value in group for name in group}
    is_counted = any(c.name == table.value and c.kind == "integer" for c in table.columns)
    return [
        column.name
        for column in table.columns
        if column.name in (table.value, *bounds)
        or (is_counted and column.kind == "integer" and column.name not in table.key)
    ]


def known_part(table: InputTable, columns: Columns, group: list[int]) -> dict[str, object]:
    """The sea age of some records, and the sum of each figure that they all give."""
    sums = {name: _total([columns[name][i] for i in group]) for name in amounts_of(table)}
    known = {name: value for name, value in sums.items() if isinstance(value, int | float)}
    age = columns["component"][group[0]] if "component" in columns else None
    return {"component": age, **known} if isinstance(age, str) else {**known}


def added_up(
    job: Job, columns: Columns, unknown: set[int], findings: Findings, doubts: Doubts
) -> Columns:
    """One record for each set of rows that agree in all but the summed columns.

    A sum with an ``unknown`` part is left out. But if most of a place's sums have one, as when a
    counter never runs in winter, they are kept, with a warning.
    """
    table, summed = job.table, _summed(job, columns, findings)
    others = [name for name in table.names if name not in summed]
    groups, totals = list(groups_by(columns, others).values()), set()
    parts = [name for name in columns if name.startswith("#")]
    for name in parts:
        if not all(cell in NO_VALUE or is_figure(cell) for cell in set(columns[name])):
            labels, value = columns[name], job.mapping.add_up[0]
            totals |= subtotals(table, columns, labels, groups, value, findings, doubts)
    groups = [[index for index in group if index not in totals] for group in groups]
    # A row without figures has only defaults in its other columns, so it is matched by its key.
    keys = list(zip(*(columns[name] for name in table.key or others), strict=True))
    broken = {keys[index] for group in groups for index in group if index in unknown}
    groups = [kept for group in groups if (kept := [i for i in group if i not in unknown])]
    places = columns.get(table.place, [None] * len(keys))
    partial = [group[0] for group in groups if keys[group[0]] in broken]
    whole = Counter(places[group[0]] for group in groups if keys[group[0]] not in broken)
    counts = Counter(places[index] for index in partial)
    lost = {i for i in partial if table.strict and counts[places[i]] <= whole[places[i]]}
    known = {group[0]: known_part(table, columns, group) for group in groups if group[0] in lost}
    groups = [group for group in groups if group[0] not in lost]
    short = {*partial, *_lacking_a_part(table, columns, parts, groups)} - lost
    _report(job, columns, dict(sorted(known.items())), sorted(short), findings, doubts)
    findings.note(job.sheet.name, f"added up {sum(map(len, groups)):,} rows into {len(groups):,}.")
    return {
        name: [
            _total([values[i] for i in group]) if name in summed else values[group[0]]
            for group in groups
        ]
        for name, values in columns.items()
    }


def _summed(job: Job, columns: Columns, findings: Findings) -> set[str]:
    """Summing the killed of two beats, and keeping the released of one, would lose fish."""
    named, amounts = set(job.mapping.add_up), amounts_of(job.table)
    rest = [name for name in amounts if name not in named and any(columns[name])]
    if not named.intersection(amounts):
        return named
    for name in rest:
        if job.table.strict:
            findings.note(job.sheet.name, f"added up {name} too, since it also counts fish.")
        else:
            message = (
                f"add_up leaves out {name}, so equal values count once. Add it if they should not."
            )
            findings.warn(job.sheet.name, message)
    return named.union(rest) if job.table.strict else named


def _lacking_a_part(
    table: InputTable, columns: Columns, parts: list[str], groups: list[list[int]]
) -> Iterator[int]:
    """The sums that have no row for a month, or a beat, that most other years have."""
    if not table.is_annual:
        return
    series = defaultdict(list)
    for group in groups:
        series[tuple(columns[n][group[0]] for n in table.key if n != table.time)].append(group)
    for name in parts:
        if len(cells := set(columns[name])) > _MOST_PARTS:
            continue
        keys = {cell: header_key(cell) for cell in cells - NO_VALUE}
        for years in series.values():
            labels = [{keys.get(columns[name][index]) for index in group} for group in years]
            if any(len(own) < len(group) for own, group in zip(labels, years, strict=True)):
                continue  # the column does not tell the rows of a sum apart
            counts = Counter(label for own in labels for label in own)
            usual = {label for label, count in counts.items() if 2 * count >= len(years)}
            for own, group in zip(labels, years, strict=True):
                if own < usual or (usual - own and len(own) < len(usual)):
                    yield group[0]


def _report(
    job: Job,
    columns: Columns,
    lost: dict[int, dict[str, object]],
    short: list[int],
    findings: Findings,
    doubts: Doubts,
) -> None:
    table, file = job.table, job.sheet.name
    for indices, outcome in ((lost, "it is left out"), (short, "it may be too low")):
        message = (
            f"the sum that starts here lacks a part, so {outcome}. Give every part, if only 0."
        )
        for index in indices:
            findings.warn(file, message, columns["source_row"][index])
    left_out = Message(
        "Sums from {table} were left out, because a part of them, such as a month, is unknown.",
        table=table.name,
    )
    too_low = Message(
        "Sums from {table} lack a part, such as a month, and may be low.", table=table.name
    )
    if table.is_annual:
        doubts.add("incomplete", left_out, table, columns, lost, known=lost)
    else:
        doubts.add("missing", left_out, table, columns, lost)
    doubts.add("missing", too_low, table, columns, short)


def _total(values: list[Any]) -> Any:
    """A sum with an unknown part is unknown."""
    if REFUSED in values:
        return REFUSED
    return None if None in values else sum(values)
