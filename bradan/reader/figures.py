"""Turning a sheet's figures into each record's own fish.

A figure may be a running total, may include another column's fish, or may cover a week or a month.
"""

import calendar
import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from bradan.core.records.intake import Columns
from bradan.core.records.tables import InputTable
from bradan.reader.cells import words
from bradan.reader.conversion import REFUSED
from bradan.reader.files import Job
from bradan.reader.layouts import Layout
from bradan.reader.log import Log, setting, year_of
from bradan.reader.marks import MARKS, carried
from bradan.reader.rows import amounts_of

_FEWEST_RISES = 5
_STARTING = {"starting", "start", "beginning", "commencing", "of"}


def series_of(table: InputTable, columns: Columns) -> Iterator[list[int]]:
    """The records of each counter in each year, in order of time."""
    time = [name for name in ("date", "year", "month") if name in table.key]
    labels = [columns[name] for name in table.key if name not in time]
    series = defaultdict(list)
    for index, when in enumerate(zip(*(columns[name] for name in time), strict=True)):
        if REFUSED not in when:
            series[year_of(when[0]), *(each[index] for each in labels)].append((when, index))
    for key in sorted(series, key=lambda key: key[0] or 0):
        yield [index for _, index in sorted(series[key])]


def is_running(figures: Sequence[Any]) -> bool:
    """Whether some figures rise again and again, and hardly ever fall."""
    known = [figure for figure in figures if isinstance(figure, int | float)]
    rises = sum(later > earlier for earlier, later in pairwise(known))
    falls = sum(later < earlier for earlier, later in pairwise(known))
    return rises >= _FEWEST_RISES and falls <= rises / 20


def take_differences(job: Job, columns: Columns) -> None:
    """Turn running totals into rises. One that falls by over half has started again from 0."""
    labels = [name for name in job.table.key if name not in ("date", "year", "month")]
    for name in job.mapping.running_totals:
        figures = columns[name]
        last: dict[tuple[Any, ...], float] = {}
        for series in series_of(job.table, columns):
            counter = tuple(columns[label][series[0]] for label in labels)
            known = [index for index in series if isinstance(figures[index], int | float)]
            before = last.get(counter, 0)
            if known and figures[known[0]] < before:
                before = 0
            for index in known:
                total = last[counter] = figures[index]
                figures[index] = total - before if 2 * total >= before else total
                before = total


def take_out_parts(job: Job, layout: Layout, columns: Columns, log: Log) -> None:
    """Subtract the fish that a column includes, such as those released from a total catch."""
    for whole, part in (layout.includes | job.mapping.includes).items():
        if whole not in amounts_of(job.table) or part not in amounts_of(job.table):
            continue  # a logbook's rows were split as they were read
        log.note(job.sheet.name, f"read {whole} as the total less {part}.")
        for index, (total, less) in enumerate(zip(columns[whole], columns[part], strict=True)):
            if isinstance(total, int | float) and isinstance(less, int | float):
                columns[whole][index] = total - less
                if less > total:
                    message = f"{less:g} is more than the total of {total:g}. Correct one of them."
                    log.fault(job.sheet.name, message, columns["source_row"][index], part)


def spread_over_days(job: Job, layout: Layout, columns: Columns, log: Log) -> Columns:
    """Give each day its even share, where a counter's dates are a week or a month apart."""
    table, period = job.table, job.mapping.period
    if "operating" not in table.names or table.time != "date" or period == "day":
        return columns
    said = set(words(layout.headers[layout.shared["date"]]) if "date" in layout.shared else ())
    is_start = period == "week-starting" if period else bool(said & _STARTING)
    spans: dict[int, list[datetime.date]] = {}
    for series in series_of(table, columns):
        dates = [columns["date"][index] for index in series]
        is_weekly = bool(period) or "week" in said
        periods = _periods(dates, is_weekly=is_weekly, is_start=is_start)
        spans.update(zip(series, periods, strict=False))
    if not spans:
        return columns
    fix = setting('period = "day" or "week-starting" or "week-ending"', "that is wrong")
    log.note(job.sheet.name, f"read {len(spans):,} rows as totals of a week or more. {fix}")
    spread: Columns = {name: [] for name in columns}
    for index, date in enumerate(columns["date"]):
        days = spans.get(index, [date])
        for name, values in columns.items():
            value = values[index]
            if name == "date":
                spread[name] += days
            elif name in amounts_of(table) and isinstance(value, int | float):
                spread[name] += _shares(value, len(days))
            elif name == MARKS:
                spread[name] += [_shared_marks(table, value, len(days))] * len(days)
            else:
                spread[name] += [value] * len(days)
    return spread


def _shared_marks(table: InputTable, marks: Any, days: int) -> Any:
    return carried(marks, lambda name, new: new / days if name in amounts_of(table) else new)


def _periods(
    dates: list[datetime.date], *, is_weekly: bool, is_start: bool
) -> Iterator[list[datetime.date]]:
    """The days of its own year that each date stands for. There are none if each is just a day."""
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)]
    if len(gaps) > 1 and min(gaps) >= 28 and _are_months(dates) and not is_weekly:
        for date in dates:
            length = calendar.monthrange(date.year, date.month)[1]
            yield [date.replace(day=day + 1) for day in range(length)]
        return
    step, count = Counter(gaps).most_common(1)[0] if gaps else (0, 0)
    if is_weekly:
        step = 7
    elif step not in (7, 14) or count < max(3, 0.6 * len(gaps)) or min(gaps) < 1:
        return
    # A period never reaches past its neighbour's date.
    rooms = [*gaps, step] if is_start else [step, *gaps]
    for date, room in zip(dates, rooms, strict=True):
        offsets = range(max(1, min(step, room)))
        days = (date + datetime.timedelta(offset if is_start else -offset) for offset in offsets)
        yield sorted(day for day in days if day.year == date.year)


def _are_months(dates: list[datetime.date]) -> bool:
    """Whether the dates are all the same day of their months, or are all the last."""
    next_days = {(date + datetime.timedelta(1)).day for date in dates}
    return len({date.day for date in dates}) == 1 or next_days == {1}


def _shares(fish: float, days: int) -> list[float]:
    """Nearly equal shares that add up to some fish, and are whole if those are."""
    each, rest = divmod(fish, days)
    return [each + min(1, max(0, rest - day)) for day in range(days)]
