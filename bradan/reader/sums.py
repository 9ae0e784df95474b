"""Records that are parts of a sum, and records that are the sum of others."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import isclose
from typing import Any

from bradan.core.records.intake import Batch, Columns, remove
from bradan.core.records.tables import InputTable
from bradan.reader.cells import NO_VALUE, header_key, is_figure, shown, words
from bradan.reader.conversion import REFUSED
from bradan.reader.files import Job
from bradan.reader.log import Log, rows_listing
from bradan.reader.marks import MARKS, NOT_KNOWN, carried, mark, reading
from bradan.reader.rows import amounts_of, parts_of
from bradan.reader.totals import question_total
from bradan.reader.vocabulary import is_average, is_total
from bradan.words.english import listing
from bradan.words.messages import Message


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


def drop_subtotals(batch: Batch, log: Log) -> None:
    """Leave out a row such as "All gears", if the gears have rows of their own."""
    table, columns = batch.table, batch.columns
    if not table.key:
        remove(columns, logged_totals(table, columns, log))
    for part in parts_of(table):
        others = [name for name in table.key if name != part]
        # An unsplit total may stand beside parts that are split by sea age, and so on.
        ages = {*columns.get("component", ())}
        for names in [others, [n for n in others if n != "component"]][: 1 + ({"all"} < ages)]:
            groups = list(groups_by(columns, names).values())
            if "component" in others and "component" not in names:
                groups = [g for g in groups if any(columns["component"][i] == "all" for i in g)]
                groups = [g for g in groups if len({columns[part][i] for i in g}) > 1]
            labels, value = columns[part], table.value or ""
            remove(columns, subtotals(table, columns, labels, groups, value, log))


def subtotals(
    table: InputTable,
    columns: Columns,
    labels: Sequence[Any],
    groups: Iterable[list[int]],
    value: str,
    log: Log,
) -> set[int]:
    """The records that are totals by their labels. One that stands alone in its group is none.

    A label whose figure is mostly the sum of the others is asked about.
    """
    marked = set(filter(is_total, set(labels)))
    figures = [figure if isinstance(figure, int | float) else 0 for figure in columns[value]]
    found: set[int] = set()
    plain = []
    for group in (group for group in groups if len(group) > 1):
        parts = [index for index in group if labels[index] not in marked]
        totals = [index for index in group if labels[index] in marked]
        if totals and not parts:
            totals.remove(max(totals, key=figures.__getitem__))
        found.update(totals)
        if len(parts) > 2 or len({columns["source_file"][index] for index in parts}) == 1:
            plain.append(parts)  # two files that agree are seen to be repeats
        whole = sum(figures[index] for index in parts)
        for index in totals if parts else ():
            is_no_sum = is_average(labels[index]) or not isinstance(
                columns[value][index], int | float
            )
            is_no_sum |= words(labels[index])[:2] == ("of", "which")
            if abs(figures[index] - whole) > 1 and len(totals) == 1 and not is_no_sum:
                question_total(table, columns, [(i, value) for i in parts], whole, figures[index])
    _note_skipped(columns, labels, sorted(found), log)
    text = Message("A row of {table} may be a total, and so counted twice.", table=table.name)
    mark(columns, _sums_of_the_rest(plain, labels, figures), "subtotal", text)
    return found


def logged_totals(table: InputTable, columns: Columns, log: Log) -> set[int]:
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
        _note_skipped(columns, labels, totals, log)
        found.update(totals)
    return found


def _note_skipped(columns: Columns, labels: Sequence[Any], skipped: list[int], log: Log) -> None:
    by_source = defaultdict(list)
    for index in skipped:
        by_source[columns["source_file"][index]].append(index)
    for source, indices in by_source.items():
        rows = rows_listing(columns["source_row"][index] for index in indices)
        named = listing((shown(labels[index]) for index in indices), 3)
        log.note(source, f"skipped {rows} as totals or averages ({named}).")


def _sums_of_the_rest(
    groups: list[list[int]], labels: Sequence[Any], figures: list[float]
) -> Iterator[int]:
    """The records of each label that is mostly the sum of those beside it, and not by chance."""
    sums, all_of = defaultdict(list), defaultdict(list)
    for group in groups:
        filled = [index for index in group if figures[index]]
        largest = max((figures[index] for index in filled), default=0)
        smaller = [figures[index] for index in filled if figures[index] < largest]
        tops = [index for index in filled if figures[index] == largest]
        if len(filled) < 2 or (len(filled) == 2 and largest <= 20):
            continue
        for index in filled:
            all_of[labels[index]].append(index)
        if len(filled) == len(tops) == 2:
            sums[labels[tops[1]]].append(tops[1])
        elif isclose(sum(smaller), largest):
            for index in tops:
                sums[labels[index]].append(index)
    for label, indices in sums.items():
        is_unlabelled = label is None or label in NO_VALUE
        is_telling = len(indices) > 1 or is_unlabelled or figures[indices[0]] > 50
        if is_telling and 2 * len(indices) > len(all_of[label]):
            yield from all_of[label]


_MOST_PARTS = 60
"""Months, weeks and beats recur each year. With more labels than this, none is missed."""


def known_part(table: InputTable, columns: Columns, group: list[int]) -> dict[str, object]:
    """The sea age of some records, and the sum of each figure that they all give."""
    sums = {name: _total([columns[name][i] for i in group]) for name in amounts_of(table)}
    known = {name: value for name, value in sums.items() if isinstance(value, int | float)}
    age = columns["component"][group[0]] if "component" in columns else None
    return {"component": age, **known} if isinstance(age, str) else {**known}


def added_up(job: Job, columns: Columns, unknown: set[int], log: Log) -> Columns:
    """One record for each set of rows that agree in all but the summed columns.

    A sum with an ``unknown`` part is left out. But if most of a place's sums have one, as when a
    counter never runs in winter, they are kept, with a warning. In a table that has a column
    ``operating``, an unknown part is time for which the counter did not run.
    """
    table, summed = job.table, _summed(job, columns, log)
    is_timed = "operating" in table.names
    others = [name for name in table.names if name not in (*summed, "operating")]
    groups, totals = list(groups_by(columns, others).values()), set()
    parts = [name for name in columns if name.startswith("#")]
    for name in parts:
        if not all(cell in NO_VALUE or is_figure(cell) for cell in set(columns[name])):
            labels, value = columns[name], job.mapping.add_up[0]
            totals |= subtotals(table, columns, labels, groups, value, log)
    groups = [[index for index in group if index not in totals] for group in groups]
    # A row without figures has only defaults in its other columns, so it is matched by its key.
    keys = list(zip(*(columns[name] for name in table.key or others), strict=True))
    broken = {keys[index] for group in groups for index in group if index in unknown}
    absent = Counter(keys[index] for index in unknown - totals)
    broken = set() if is_timed else broken
    groups = [kept for group in groups if (kept := [i for i in group if i not in unknown])]
    places = columns.get(table.place, [None] * len(keys))
    partial = [group[0] for group in groups if keys[group[0]] in broken]
    whole = Counter(places[group[0]] for group in groups if keys[group[0]] not in broken)
    counts = Counter(places[index] for index in partial)
    lost = {i for i in partial if table.strict and counts[places[i]] <= whole[places[i]]}
    known = {group[0]: known_part(table, columns, group) for group in groups if group[0] in lost}
    groups = [group for group in groups if group[0] not in lost]
    short = {*partial, *_lacking_a_part(table, columns, parts, groups)} - lost
    _report(job, columns, dict(sorted(known.items())), sorted(short), log)
    log.note(job.sheet.name, f"added up {sum(map(len, groups)):,} rows into {len(groups):,}.")
    sums = {
        name: [
            _total([values[i] for i in group]) if name in summed else values[group[0]]
            for group in groups
        ]
        for name, values in columns.items()
    }
    for index, group in enumerate(groups):
        sums[MARKS][index] = _marks_of_sum(columns, group, sums, index, summed)
        _question_repeats(table, columns, group, parts, sums, index)
        if is_timed:
            _share_of_time(table, columns, group, absent[keys[group[0]]], sums, index)
    return sums


def _marks_of_sum(
    columns: Columns, group: list[int], sums: Columns, index: int, summed: set[str]
) -> tuple[Any, ...]:
    """The marks of a sum's parts. A change to a part changes the sum by as much."""

    def of_part(part: int) -> tuple[Any, ...]:
        def convert(name: str, value: Any) -> Any:
            whole = sums[name][index]
            is_known = name in summed and isinstance(whole, int | float)
            return whole + value - columns[name][part] if is_known else value

        return carried(columns[MARKS][part], convert)

    return tuple(each for part in group if columns[MARKS][part] for each in of_part(part))


def _question_repeats(
    table: InputTable, columns: Columns, group: list[int], parts: list[str], sums: Columns, at: int
) -> None:
    """Parts that are alike in every cell, their month or beat too, may be one part given twice."""
    names = [name for name in amounts_of(table) if isinstance(sums[name][at], int | float)]
    once = {tuple(columns[name][i] for name in (*parts, *names)): i for i in group}.values()
    values = {name: sum(columns[name][index] for index in once) for name in names}
    is_labelled = any(len({columns[name][index] for index in group}) > 1 for name in parts)
    if (is_labelled or len(once) == 1) and any(values[n] < sums[n][at] - 2 for n in names):
        text = Message(
            "Rows of {table} repeat earlier ones, and may count twice.", table=table.name
        )
        mark(sums, [at], "twice", text, reading("once", Message("each counts once"), values))


def _share_of_time(
    table: InputTable, columns: Columns, group: list[int], absent: int, sums: Columns, at: int
) -> None:
    """A day's share of running time is the mean of its parts', and an absent part has none."""
    ran = _total([columns["operating"][index] for index in group])
    if ran is REFUSED:
        return
    sums["operating"][at] = round(ran / (len(group) + absent), 12)
    if absent:
        text = Message(
            "A dash or a blank in {table} may mean that there were no fish.", table=table.name
        )
        none = reading("zero", Message("there were no fish"), {"operating": ran / len(group)})
        mark(sums, [at], "blank part", text, NOT_KNOWN, none)


def _summed(job: Job, columns: Columns, log: Log) -> set[str]:
    """Summing the killed of two beats, and keeping the released of one, would lose fish."""
    named, amounts = set(job.mapping.add_up), amounts_of(job.table)
    rest = [name for name in amounts if name not in named and any(columns[name])]
    if not named.intersection(amounts):
        return named
    for name in rest:
        if job.table.strict:
            log.note(job.sheet.name, f"added up {name} too, since it also counts fish.")
        else:
            message = (
                f"add_up leaves out {name}, so equal values count once. Add it if they should not."
            )
            log.warn(job.sheet.name, message)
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
    log: Log,
) -> None:
    table, file = job.table, job.sheet.name
    for indices, outcome in ((lost, "it is left out"), (short, "it may be too low")):
        message = (
            f"the sum that starts here lacks a part, so {outcome}. Give every part, if only 0."
        )
        for index in indices:
            log.warn(file, message, columns["source_row"][index])
    left_out = Message(
        "Sums from {table} were left out, because a part of them, such as a month, is unknown.",
        table=table.name,
    )
    too_low = Message(
        "Sums from {table} lack a part, such as a month, and may be low.", table=table.name
    )
    if table.is_annual:
        log.assume("incomplete", left_out, table, columns, lost, known=lost)
    else:
        log.assume("missing", left_out, table, columns, lost)
    log.assume("missing", too_low, table, columns, short)


def _total(values: list[Any]) -> Any:
    """A sum with an unknown part is unknown."""
    if REFUSED in values:
        return REFUSED
    return None if None in values else sum(values)
