"""Warnings of values that are allowed but are probably mistakes."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import attrgetter
from statistics import median

from bradan.core.records.intake import Batch
from bradan.core.records.tables import InputTable, Row
from bradan.reader.cells.text import text_of
from bradan.reader.doubts import Doubts
from bradan.reader.findings import Findings, rows_listing
from bradan.words.messages import Message

_TIMES_USUAL = 10
_TIMES_NEXT = 4
"""Runs rise and fall tenfold over decades. A slip of the pen stands well clear of all that."""
_FEWEST_YEARS = 3
_FEWEST_FISH = 20
"""On a river with a fish or two a year, a tenfold rise means nothing."""
_RUNS = ("counts", "returns")
"""A catch falls tenfold when the rules change, but a run seldom does."""
_LARGEST_LIMIT = 200_000
"""No river needs so many fish, but the smallest needs so many eggs."""


def warn(batch: Batch, findings: Findings, doubts: Doubts) -> None:
    """Warn of the unlikely."""
    table = batch.table
    for column in table.columns:
        if column.usual:
            low, high = column.usual
            rule = f"outside the usual {low:g} to {high:g}. Check the figure and its unit"
            odd = _odd(batch, column.name, lambda v, a=low, b=high: not a <= v <= b, rule, findings)
            doubt = _unusual(table, column.name)
            # One odd fish in a logbook moves no advice, as a rate or a factor does.
            doubts.add("doubtful", doubt, table, batch.columns, odd if table.key else ())
    if table.time:
        limit = datetime.date.today().year + 1
        rule = "in the future. Check the year"
        odd = _odd(batch, table.time, lambda when: _year(when) > limit, rule, findings)
        doubt = Message("Records in {table} lie in the future, and are not used.", table=table.name)
        doubts.add("doubtful", doubt, table, batch.columns, odd, is_dated=False)
    if table.value and "year" in table.key:
        rows = list(batch.rows())
        jumps = set(_jumps(table, rows, findings))
        doubt = Message("A figure in {table} is far from those of other years.", table=table.name)
        indices = [index for index, row in enumerate(rows if jumps else ()) if row in jumps]
        doubts.add("doubtful", doubt, table, batch.columns, indices)
        if "component" in table.key and {"all"} < set(batch.columns["component"]):
            short = set(_totals_beside_parts(table, rows, findings))
            doubt = Message(
                "A row of {table} with no sea age was used as the total, but is less than the "
                "sea ages add up to.",
                table=table.name,
            )
            indices = [index for index, row in enumerate(rows if short else ()) if row in short]
            doubts.add("doubtful", doubt, table, batch.columns, indices)


def _unusual(table: InputTable, column: str) -> Message:
    return Message(
        'A value of "{column}" in {table} is outside its usual range.',
        column=column,
        table=table.name,
    )


def _year(when: datetime.date | int) -> int:
    return when if isinstance(when, int) else when.year


def _odd(
    batch: Batch, name: str, is_odd: Callable[..., bool], rule: str, findings: Findings
) -> list[int]:
    values = batch.columns[name]
    odd = {value for value in set(values) if value is not None and is_odd(value)}
    found: dict[str, list[int]] = defaultdict(list)
    for index in (index for index, value in enumerate(values if odd else ()) if value in odd):
        found[batch.columns["source_file"][index]].append(index)
    for source, indices in found.items():
        first, *rest = (batch.columns["source_row"][index] for index in indices)
        more = f", and likewise in {rows_listing(rest)}" if rest else ""
        findings.warn(source, f"{text_of(values[indices[0]])} is {rule}{more}.", first, name)
    return [index for indices in found.values() for index in indices]


def _grouped(table: InputTable, rows: Iterable[Row], over: str) -> dict[object, list[Row]]:
    """Rows with a value that agree in all of the key but one column."""
    key = attrgetter(*(name for name in table.key if name != over), "caveats")
    groups: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        if getattr(row, table.value or ""):
            groups[key(row)].append(row)
    return groups


def _jumps(table: InputTable, rows: list[Row], findings: Findings) -> Iterator[Row]:
    """Values ten times the median of their series or a tenth of it, and far from all others."""
    name = table.value or ""
    value_of = attrgetter(name)
    for series in _grouped(table, rows, "year").values():
        values = sorted(map(value_of, series))
        if len(values) <= _FEWEST_YEARS or (usual := median(values[:-1])) <= 0:
            continue
        high = values[-2 if len(values) < 8 else -3]
        least = max(_TIMES_USUAL * usual, _TIMES_NEXT * high, _FEWEST_FISH)
        is_large_run = table.name in _RUNS and usual >= _TIMES_USUAL * _FEWEST_FISH
        most = min(usual / _TIMES_USUAL, values[1] / _TIMES_NEXT) if is_large_run else 0
        for row in series:
            if (value := value_of(row)) >= least or 0 < value <= most:
                ratio = (
                    f"{value / usual:,.0f} times" if value > usual else f"{value / usual:.0%} of"
                )
                message = (
                    f"{value:,.10g} in {row.year} is {ratio} the usual "
                    f"{usual:,.10g} for {getattr(row, table.place, 'the series')}. Check it."
                )
                findings.warn(row.source_file, message, row.source_row, name, "jump")
                yield row


def _totals_beside_parts(table: InputTable, rows: list[Row], findings: Findings) -> Iterator[Row]:
    """An ``all`` row is the total. One that is meant for the fish of unknown age is a mistake."""
    name = table.value or ""
    for group in _grouped(table, rows, "component").values():
        parts = sum(getattr(row, name) for row in group if row.component != "all")
        for row in group:
            if row.component == "all" and (total := getattr(row, name)) < 0.9 * parts:
                message = (
                    f"{total:,.10g} is read as the total of all sea ages, yet the rows for 1SW "
                    f"and MSW add up to {parts:,.10g}. Check it."
                )
                findings.warn(row.source_file, message, row.source_row, name)
                yield row


def warn_of_limits(batches: Mapping[str, Batch], findings: Findings, doubts: Doubts) -> None:
    """Warn of limits in kg that nothing turns into fish, and of those that may be in eggs."""
    if (batch := batches.get("conservation_limits")) is None or "unit" not in batch.columns:
        return
    for index, row in enumerate(batch.rows()):
        if row.unit == "fish" and row.cl > _LARGEST_LIMIT:
            message = f'{row.cl:,.0f} is read as fish. If it is eggs, head the column "CL (eggs)".'
            findings.warn(row.source_file, message, row.source_row, "cl")
            doubts.add("doubtful", _unusual(batch.table, "cl"), batch.table, batch.columns, [index])
        if row.unit == "kg" and not row.kg_per_fish:
            message = (
                "the limit is in kg, and advice needs one in fish. Give cl in fish, or add a "
                "column kg_per_fish with the kg for each spawner of either sex."
            )
            findings.warn(row.source_file, message, row.source_row, "cl")
