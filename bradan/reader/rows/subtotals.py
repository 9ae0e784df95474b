"""Finding the row that is the total of others, such as "All gears" beside "draft" and "snap"."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import isclose
from typing import Any

from bradan.core.records.intake import Columns
from bradan.core.records.tables import InputTable
from bradan.reader.cells.text import NO_VALUE, shown
from bradan.reader.cells.totals import is_total
from bradan.reader.doubts import Doubts
from bradan.reader.findings import Findings, rows_listing, setting
from bradan.words.english import listing
from bradan.words.messages import Message


def parts_of(table: InputTable) -> list[str]:
    """The columns of free text, such as ``gear``, that divide the figure of a place and a time."""
    return [
        column.name
        for column in table.columns
        if table.value and table.time and column.name in table.key and column.name != table.place
        if column.kind == "text" and not column.choices and not column.references
    ]


def bare_label(label: object) -> object:
    """What ``draft`` and ``Draft nets`` have in common."""
    return re.sub(r"(?i)[ -]?nets?$", "", label).casefold() if isinstance(label, str) else label


def groups_by(columns: Columns, names: Iterable[str]) -> dict[tuple[Any, ...], list[int]]:
    """The records that agree in some columns."""
    groups = defaultdict(list)
    rows = zip(*(columns[name] for name in names), columns["source_row"], strict=True)
    for index, row in enumerate(rows):
        groups[row[:-1]].append(index)
    return groups


def subtotals(
    table: InputTable,
    columns: Columns,
    labels: Sequence[Any],
    groups: Iterable[list[int]],
    value: str,
    findings: Findings,
    doubts: Doubts,
) -> set[int]:
    """The records that are totals by their labels. One that stands alone in its group is none.

    A label whose figure is always the sum of the others draws a warning.
    """
    marked = set(filter(is_total, set(labels)))
    figures = [figure if isinstance(figure, int | float) else 0 for figure in columns[value]]
    found: set[int] = set()
    plain, larger = [], []
    for group in (group for group in groups if len(group) > 1):
        parts = [index for index in group if labels[index] not in marked]
        totals = [index for index in group if labels[index] in marked]
        if totals and not parts:
            totals.remove(max(totals, key=figures.__getitem__))
        found.update(totals)
        plain.append(parts)
        whole = sum(figures[index] for index in parts)
        larger += [index for index in totals if parts and figures[index] > whole + 1]
    _note_skipped(columns, labels, sorted(found), findings)
    report_larger(table, columns, larger, findings, doubts)
    for label, indices in _sums_of_the_rest(plain, labels, figures):
        what = "a row with no label" if label is None or label in NO_VALUE else shown(label)
        fix = setting("drop or skip_rows")
        message = f"{what} is always the sum of the rows beside it. If it is a total, remove it."
        for index in indices:
            source, row = columns["source_file"][index], columns["source_row"][index]
            findings.warn(source, f"{message} {fix}", row, value)
        doubt = Message("A row of {table} may be a total, and so counted twice.", table=table.name)
        doubts.add("doubtful", doubt, table, columns, indices)
    return found


def logged_totals(table: InputTable, columns: Columns, findings: Findings) -> set[int]:
    """The rows of a log whose gear, site or counter is a total, in a year that has others."""
    found: set[int] = set()
    for name in {"gear", "site", "counter"}.intersection(table.names) if table.time else ():
        labels = columns[name]
        if not (marked := set(filter(is_total, set(labels)))):
            continue
        years = (getattr(when, "year", when) for when in columns[table.time or ""])
        seasons = list(zip(columns.get(table.place, [None] * len(labels)), years, strict=True))
        with_parts = {s for s, label in zip(seasons, labels, strict=True) if label not in marked}
        totals = [
            i for i, label in enumerate(labels) if label in marked and seasons[i] in with_parts
        ]
        _note_skipped(columns, labels, totals, findings)
        found.update(totals)
    return found


def _note_skipped(
    columns: Columns, labels: Sequence[Any], skipped: list[int], findings: Findings
) -> None:
    by_source = defaultdict(list)
    for index in skipped:
        by_source[columns["source_file"][index]].append(index)
    for source, indices in by_source.items():
        rows = rows_listing(columns["source_row"][index] for index in indices)
        named = listing((shown(labels[index]) for index in indices), 3)
        findings.note(source, f"skipped {rows} as totals or averages ({named}).")


def report_larger(
    table: InputTable, columns: Columns, larger: list[int], findings: Findings, doubts: Doubts
) -> None:
    """Warn of totals that hold fish which their parts do not."""
    for index in larger:
        message = "the total here is more than its parts, which alone are read. Add the rest."
        findings.warn(columns["source_file"][index], message, columns["source_row"][index])
    doubt = Message(
        "A total in {table} is more than the sum of its parts, and only those were used.",
        table=table.name,
    )
    doubts.add("doubtful", doubt, table, columns, larger)


def _sums_of_the_rest(
    groups: list[list[int]], labels: Sequence[Any], figures: list[float]
) -> Iterator[tuple[Any, list[int]]]:
    """Each label that is the sum of two or more others wherever it has such company."""
    sums, others = defaultdict(list), set()
    for group in groups:
        if len(filled := [index for index in group if figures[index]]) > 2:
            whole = sum(figures[index] for index in filled)
            for index in filled:
                if isclose(2 * figures[index], whole):
                    sums[labels[index]].append(index)
                else:
                    others.add(labels[index])
    for label, indices in sums.items():
        is_unlabelled = label is None or label in NO_VALUE
        if label not in others and (len(indices) > 1 or is_unlabelled or figures[indices[0]] > 50):
            yield label, indices
