"""Records that are given twice. In a table without a key, they would be counted twice."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from bradan.core.records.intake import Batch
from bradan.reader.log import Log, setting, year_of
from bradan.reader.marks import mark
from bradan.reader.rows import parts_of
from bradan.reader.sheets import SheetRecords
from bradan.reader.sums import bare_label, groups_by
from bradan.words.messages import Message

_FEWEST = 5
"""Fewer matching records than this may well be chance."""
_NEARLY_ALL = 0.9
_BLOCK = 8
"""So many rows, of which `_FEWEST` differ, do not come again in the same order by chance."""


def question_repeats(batch: Batch, sheets: Sequence[SheetRecords], log: Log) -> None:
    """Question what a file repeats of a fuller one, as a provisional logbook does of the final.

    Two files are compared on the columns that both have. A whole copy is a fault.
    """
    supplied: dict[str, set[str]] = defaultdict(set)
    for sheet in sheets:
        if not sheet.job.mapping.distinct:
            supplied[sheet.job.sheet.name] |= sheet.supplied
    if len(supplied) < 2:
        return
    records = defaultdict(list)
    for index, source in enumerate(batch.columns["source_file"]):
        if source in supplied:
            records[source].append(index)
    required = [column.name for column in batch.table.columns if column.required]
    holders: dict[int, str] = {}
    for source in sorted(records, key=lambda name: (-len(supplied[name]), -len(records[name]))):
        own = set(map(hash, _values(batch, required, records[source])))
        for other, _ in Counter(holders[key] for key in own if key in holders).most_common(3):
            shared = [
                name for name in batch.table.names if name in supplied[source] & supplied[other]
            ]
            matched = _matched(batch, shared, records[source], records[other])
            is_alike, size = supplied[source] == supplied[other], len(records[source])
            if is_alike and len(matched) == size >= _FEWEST:
                fix = setting("distinct = true", "they are other fish")
                message = f"every row is also in {other}, and would count twice. Remove one."
                log.fault(source, f"{message} {fix}", cause="copy")
                break
            overlap = _in_common(batch, records[source], records[other])
            if 2 * len(matched) > size or len(matched) >= max(_NEARLY_ALL * overlap, _FEWEST):
                _question_likeness(batch, matched)
        holders |= dict.fromkeys(own - holders.keys(), source)


def question_relabelled(batch: Batch, sheets: Sequence[SheetRecords]) -> None:
    """Question a file that has another's figures, under other names for its gears or sites."""
    table, columns, files = batch.table, batch.columns, batch.columns["source_file"]
    if len(batch.sources) < 2 or not (parts := parts_of(table)):
        return
    distinct = {sheet.job.sheet.name for sheet in sheets if sheet.job.mapping.distinct}
    names = [*(name for name in table.key if name not in parts), table.value or ""]
    matches = defaultdict(list)
    for (*_, figure), (first, *others) in groups_by(columns, names).items():
        for index in others if figure else ():
            is_relabelled = any(
                bare_label(columns[p][index]) != bare_label(columns[p][first]) for p in parts
            )
            if is_relabelled and files[index] != files[first]:
                matches[files[index], files[first]].append(index)
    sizes = Counter(files)
    for pair, indices in matches.items():
        size = min(sizes[source] for source in pair)
        if len(indices) >= 3 and len(indices) * 2 > size and distinct.isdisjoint(pair):
            _question_likeness(batch, indices)


def _question_likeness(batch: Batch, indices: list[int]) -> None:
    text = Message(
        "Some records in {table} match others, and may be counted twice.", table=batch.table.name
    )
    mark(batch.columns, indices, "likeness", text)


def question_pasted(batch: Batch, sheets: Sequence[SheetRecords]) -> None:
    """Question a block of rows that comes twice in one file, as if pasted in again."""
    table, columns = batch.table, batch.columns
    if not table.time or len(columns["source_row"]) < 2 * _BLOCK:
        return
    rows = zip(*(columns[name] for name in (*table.names, "source_file")), strict=True)
    hashes = np.fromiter(map(hash, rows), np.int64)
    windows = sliding_window_view(hashes, _BLOCK)
    blocks = windows @ np.array([hash((at,)) | 1 for at in range(_BLOCK)])
    _, first, which, counts = np.unique(blocks, True, True, True)
    (starts,) = np.nonzero((counts[which] == 2) & (np.arange(blocks.size) >= first[which] + _BLOCK))
    distinct = {sheet.job.sheet.name for sheet in sheets if sheet.job.mapping.distinct}
    # Rows that come round and round are a pattern, and no slip.
    cyclic = set(windows[counts[which] > 2].ravel().tolist())
    again = {
        index
        for start in starts.tolist()
        if len(set(windows[start].tolist()) - cyclic) >= _FEWEST
        for index in range(start, start + _BLOCK)
    }
    again = again or set(_doubled(batch, hashes))
    text = Message("Rows of {table} repeat earlier ones, and may count twice.", table=table.name)
    files = columns["source_file"]
    mark(columns, sorted(i for i in again if files[i] not in distinct), "pasted", text)


def _doubled(batch: Batch, hashes: NDArray[np.int64]) -> Iterator[int]:
    """The second of each pair, in a season whose rows all come twice in any order."""
    table, columns = batch.table, batch.columns
    _, first, which, counts = np.unique(hashes, True, True, True)
    if np.sum(counts % 2 == 0) < 2 * _BLOCK or table.place not in columns:
        return
    seasons = defaultdict(list)
    for kind, index in enumerate(first.tolist()):
        seasons[columns[table.place][index], year_of(columns[table.time or ""][index])].append(kind)
    doubled = [
        kind
        for kinds in seasons.values()
        if len(kinds) >= 2 * _BLOCK and not np.any(counts[kinds] % 2)
        for kind in kinds
    ]
    (indices,) = np.nonzero(np.isin(which, doubled))
    yield from indices[np.argsort(which[indices], kind="stable")][1::2].tolist()


def _matched(batch: Batch, names: list[str], mine: list[int], theirs: list[int]) -> list[int]:
    """Those of some records that equal one of the others in these columns, each used once."""
    left, matched = Counter(_values(batch, names, theirs)), []
    for index, record in zip(mine, _values(batch, names, mine), strict=True):
        if left[record]:
            left[record] -= 1
            matched.append(index)
    return matched


def _in_common(batch: Batch, counted: list[int], covering: list[int]) -> int:
    """How many of some records lie within the places and the times that others cover."""
    table, columns = batch.table, batch.columns
    if table.place not in columns or not table.time:
        return len(counted)
    places, times = columns[table.place], columns[table.time]
    covered = defaultdict(set)
    for index in (index for index in covering if year_of(times[index])):
        covered[places[index]].add(times[index])
    spans = {place: (min(own), max(own)) for place, own in covered.items()}
    dated = (index for index in counted if places[index] in spans and year_of(times[index]))
    return sum(spans[places[i]][0] <= times[i] <= spans[places[i]][1] for i in dated)


def _values(batch: Batch, names: list[str], indices: list[int]) -> Iterable[tuple[Any, ...]]:
    columns = (map(batch.columns[name].__getitem__, indices) for name in names)
    return zip(*columns, strict=True) if names else [()] * len(indices)
