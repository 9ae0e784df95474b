"""Questions about records that are allowed, but may well be wrong.

A low number of fish raises none, since it is already the cautious reading.
"""

import datetime
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from statistics import median

from bradan.core.records.intake import Batch
from bradan.core.records.questions import AS_READ, Answer, Edit, Question
from bradan.core.records.tables import Row
from bradan.reader.figures import series_of
from bradan.reader.log import Log, short_hash, year_of
from bradan.reader.marks import MARKS, mark, reading
from bradan.reader.rows import amounts_of
from bradan.reader.sums import groups_by
from bradan.reader.totals import not_the_sum
from bradan.words.messages import Message

_NEAREST_YEARS = 9
_TIMES_MEDIAN, _TIMES_GREATEST = 4, 2
"""A year stands out if it is over these multiples of the median and greatest of its nearest."""
_TIMES_NEXT = 5
"""A day or a catch stands out if it is so many times the next greatest."""
_FEWEST_FISH = 20
"""On a river with a fish or two a year, a tenfold rise means nothing."""
_COUNTS = ("counts", "counter_days", "counter_months", "counter_events")
_LARGEST_LIMIT = 200_000
"""No river needs so many fish, but the smallest needs so many eggs."""


def question_figures(batch: Batch, log: Log) -> None:
    """Question the figures of a table that are out of range, or far above their like."""
    table, columns = batch.table, batch.columns
    for column in table.columns:
        # One odd weight in a logbook moves no advice, as a rate or a factor does.
        if not (column.usual and table.key) or table.lists_places:
            continue
        low, high = column.usual
        for index, value in enumerate(columns[column.name]):
            if value is not None and not low <= value <= high:
                text = Message(
                    '{value:g} for "{column}" in {table} is outside the usual {low:g} to {high:g}.',
                    value=value,
                    column=column.name,
                    table=table.name,
                    low=low,
                    high=high,
                )
                mark(columns, [index], f"unusual {column.name}", text)
    if table.time:
        _note_future(batch, log)
    if table.is_annual and table.value:
        _question_years(batch)
        _question_unsplit_totals(batch)
    elif table.time and table.place in columns:
        _question_spikes(batch)
        _question_closing_totals(batch)
    elif table.value and "from_year" in table.key:
        _question_falls(batch)


def _note_future(batch: Batch, log: Log) -> None:
    table, limit = batch.table, datetime.date.today().year + 1
    times = batch.columns[table.time or ""]
    future = {when for when in set(times) if (year_of(when) or 0) > limit}
    indices = [index for index, when in enumerate(times if future else ()) if when in future]
    for index in indices:
        source, row = batch.columns["source_file"][index], batch.columns["source_row"][index]
        log.warn(source, f"{times[index]} is in the future. Check the year.", row, table.time or "")
    text = Message("Records in {table} lie in the future, and are not used.", table=table.name)
    log.assume("missing", text, table, batch.columns, indices, is_dated=False)


def _is_code(figure: float) -> bool:
    """Whether a figure is one of those that people write for "not known", such as 999."""
    return bool(re.fullmatch(r"9{3,}|8{4,}", f"{figure:g}"))


def _question_years(batch: Batch) -> None:
    """Compare each year's figure, and the sum of its fish, with those of the nearest years."""
    table, columns = batch.table, batch.columns
    counted = [c.name for c in table.columns if c.kind == "integer" and c.name in amounts_of(table)]
    watched = [columns[table.value or ""]]
    if len(counted) > 1:
        parts = zip(*(columns[name] for name in counted), strict=True)
        watched.append([sum(filter(None, each)) for each in parts])
    years = columns["year"]
    for series in groups_by(columns, [name for name in table.key if name != "year"]).values():
        doubted: dict[int, Message] = {}
        for figures in watched:
            known = {index: figures[index] for index in series if figures[index]}
            least = min(known.values(), default=0)
            for index, figure in known.items():
                if figure < _FEWEST_FISH or figure <= 1.5 * least:
                    continue
                nearest = sorted(known.keys() - {index}, key=lambda i: abs(years[i] - years[index]))
                others = sorted(known[other] for other in nearest[:_NEAREST_YEARS])
                if _stands_out(figure, others, years[index]):
                    doubted[index] = Message(
                        "A figure of {figure:,.0f} in {table} is far above the {usual:,.0f} that "
                        "is usual in other years.",
                        figure=figure,
                        table=table.name,
                        usual=median(others),
                    )
        for index, text in doubted.items():
            mark(columns, [index], "high", text, year=years[index])


def _stands_out(figure: float, others: list[float], year: int) -> bool:
    """Whether a figure is far above some others, which are in order. Two slips may be alike."""
    if _is_code(figure) or figure == year:  # which was typed in the wrong cell
        return figure > 1.25 * max((each for each in others if each != figure), default=figure)
    if len(others) == 1:
        return figure > _TIMES_MEDIAN * _TIMES_GREATEST * others[0]
    if figure > _TIMES_MEDIAN * median(others) and figure > _TIMES_GREATEST * others[-1]:
        return True
    return len(others) > 3 and figure > _TIMES_NEXT * others[-2] > 0


def _question_unsplit_totals(batch: Batch) -> None:
    """A row for ``all`` is used as the total of the sea ages, so it should be near their sum."""
    table, columns = batch.table, batch.columns
    if "component" not in table.key or not {"all"} < set(ages := columns["component"]):
        return
    figures = columns[table.value or ""]
    for group in groups_by(columns, [name for name in table.key if name != "component"]).values():
        parts = [figures[index] or 0 for index in group if ages[index] != "all"]
        for index in (index for index in group if ages[index] == "all" and parts):
            total = figures[index] or 0
            if total < 0.9 * sum(parts) or (len(parts) > 1 and total > 1.1 * sum(parts) + 5):
                mark(columns, [index], "unsplit", not_the_sum(table, total, sum(parts)))


def _question_spikes(batch: Batch) -> None:
    """Question the few days, or catches, that stand clear above all the river's others."""
    table, columns = batch.table, batch.columns
    name = table.value or "fish"
    if name not in amounts_of(table) or max(filter(None, columns[name]), default=0) < _FEWEST_FISH:
        return
    figures = columns[name]
    for series in groups_by(columns, [table.place]).values():
        counts = Counter(figures[index] for index in series if figures[index])
        values, above, doubted = sorted(counts, reverse=True), 0, set()
        for rank, (value, following) in enumerate(pairwise(values)):
            above += counts[value]
            if value < _FEWEST_FISH or above > counts.total() / 4:
                break
            is_few = above <= max(10, counts.total() / 100) and counts.total() - above >= 10
            times = _TIMES_NEXT if following > 1 else _FEWEST_FISH
            if (_is_code(value) and value > 1.5 * following) or (
                is_few and value > times * following
            ):
                doubted, usual = set(values[: rank + 1]), following
        if doubted:
            text = Message(
                "Figures of up to {figure:,.0f} in {table} are far above the river's others, which "
                "reach {usual:,.0f}.",
                figure=values[0],
                table=table.name,
                usual=usual,
            )
            mark(columns, (index for index in series if figures[index] in doubted), "spike", text)


def _question_closing_totals(batch: Batch) -> None:
    """A counter's last month or day that is about the sum of the others may be the year's total."""
    table, columns = batch.table, batch.columns
    text = Message("A row of {table} may be a total, and so counted twice.", table=table.name)
    meaning = Message("it is the year's total, and only the rest is its own")
    for series in series_of(table, columns) if "operating" in table.names else ():
        *parts, last = (columns[table.value or ""][index] for index in series)
        if _FEWEST_FISH <= sum(parts) <= last <= 1.05 * sum(parts) and max(parts) < sum(parts):
            total = reading("total", meaning, {table.value or "": last - sum(parts)})
            mark(columns, series[-1:], "closing total", text, total)


def _question_falls(batch: Batch) -> None:
    """A limit that loses a digit opens a river, so there it is the low figure that is doubted."""
    table, columns = batch.table, batch.columns
    figures, years = columns[table.value or ""], columns["from_year"]
    names = [name for name in table.names if name in (*table.key, "unit") and name != "from_year"]
    for series in groups_by(columns, names).values():
        for old, new in pairwise(sorted(series, key=lambda index: years[index] or 0)):
            if _TIMES_MEDIAN * (figures[new] or math.inf) < (figures[old] or 0):
                text = Message(
                    "A figure of {figure:,.0f} in {table} is far below the {earlier:,.0f} that it "
                    "replaces.",
                    figure=figures[new],
                    table=table.name,
                    earlier=figures[old],
                )
                mark(columns, [new], "fall", text)


def settle_rods_above(batches: Mapping[str, Batch]) -> None:
    """Keep the question of where rods fish only on rivers with both a count and a rod kill."""
    counted: dict[tuple[str, int | None], float] = defaultdict(float)
    killed: dict[tuple[str, int | None], float] = defaultdict(float)
    for sums, names in ((counted, _COUNTS), (killed, ("rod_catch", "rod_logbooks"))):
        for batch in (batches[name] for name in names if name in batches):
            columns, table = batch.columns, batch.table
            fish = columns[table.value or "fish"]
            if table.name == "rod_logbooks":
                fates = zip(fish, columns["released"], strict=True)
                fish = [0 if is_released else each for each, is_released in fates]
            years = map(year_of, columns[table.time or ""])
            for river, year, figure in zip(columns["river"], years, fish, strict=True):
                sums[river, year] += figure
        if not counted:
            break
    both = {key[0] for key, fish in killed.items() if 0 < fish <= counted.get(key, 0)}
    if rivers := batches.get("rivers"):
        marks = rivers.columns[MARKS]
        for index, river in enumerate(rivers.columns["river"]):
            if river not in both:
                marks[index] = tuple(each for each in marks[index] if each.id != "rods above")


def questions_of_rates(batches: Mapping[str, Batch]) -> list[Question]:
    """A new exploitation rate may be a better estimate for all years, or hold only from then on."""
    if (batch := batches.get("exploitation_rates")) is None:
        return []
    standing, dated = defaultdict(list), set()
    for row in sorted(batch.rows(), key=lambda row: row.from_year or 0):
        if row.year is None:
            standing[row.river, row.component].append(row)
        else:
            dated.add((row.river, row.year))
    changed = {key: rows for key, rows in standing.items() if len(set(map(_triangle, rows))) > 1}
    years = defaultdict(set)
    for name in ("rod_catch", "rod_logbooks") if changed else ():
        if catch := batches.get(name):
            times = catch.columns[catch.table.time or ""]
            for river, when in set(zip(catch.columns["river"], times, strict=True)):
                years[river].add(year_of(when) or 0)
    questions = []
    for (river, component), rows in changed.items():
        newest, edits = rows[-1], []
        for year in sorted(year for year in years[river] if (river, year) not in dated):
            then = [row for row in rows if (row.from_year or 0) <= year][-1:] or rows[:1]
            if _triangle(then[0]) != _triangle(newest):
                where = {"river": river, "component": component, "from_year": None, "year": year}
                rate = dict(zip(("min", "likely", "max"), _triangle(then[0]), strict=True))
                edits.append(Edit(batch.table.name, where, rate))
        if edits:
            text = Message(
                "The share of the run that rods catch was changed to {rate:.0%} in {year}. It may "
                "or may not be meant for earlier catches too.",
                rate=newest.likely,
                year=newest.from_year,
            )
            answers = [
                Answer(AS_READ, Message("the new share holds for earlier catches too")),
                Answer("from-then-on", Message("each catch has the share of its own time"), edits),
            ]
            key = short_hash(river, component, [(r.from_year, _triangle(r)) for r in rows])
            origin = batch.table.name, newest.source_file, newest.source_row
            questions.append(Question(key, text, answers, river, None, *origin))
    return questions


def _triangle(rate: Row) -> tuple[float, float, float]:
    return rate.min, rate.likely, rate.max


def questions_of_limits(batches: Mapping[str, Batch]) -> Iterator[Question]:
    """Question a limit in fish that is so large that it may be in eggs."""
    if (batch := batches.get("conservation_limits")) is None or "unit" not in batch.columns:
        return
    for row in batch.rows():
        if row.unit == "fish" and row.cl > _LARGEST_LIMIT:
            text = Message("A limit of {limit:,.0f} is more like eggs than fish.", limit=row.cl)
            where = {name: getattr(row, name) for name in batch.table.key}
            as_eggs = Edit(batch.table.name, where, {"unit": "eggs"})
            answers = [
                Answer(AS_READ, Message("the limit is in fish")),
                Answer("eggs", Message("the limit is in eggs"), [as_eggs]),
            ]
            origin = batch.table.name, row.source_file, row.source_row
            yield Question(short_hash(where, row.cl), text, answers, row.river, None, *origin)
