"""Cells that have no value. Unknown is never zero, and a blank with two readings is asked about."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress

from bradan.core.records.intake import Batch, Columns
from bradan.core.records.questions import AS_READ, Answer
from bradan.core.records.tables import Column
from bradan.reader.cells import DASH, NO_VALUE, UNKNOWN, text_of
from bradan.reader.conversion import REFUSED
from bradan.reader.files import Job
from bradan.reader.frames import Frame
from bradan.reader.log import Log, setting, year_of
from bradan.reader.marks import MARKS, NOT_KNOWN, mark, reading
from bradan.reader.sums import groups_by, known_part
from bradan.words.messages import Message

_RUNS = ("counts", "returns")
"""A catch may well be nothing, but a whole run seldom is."""


def unusable(job: Job, frame: Frame, columns: Columns, log: Log) -> set[int]:
    """Account for each default that stands for an unknown, and give the records that can have none.

    Those are the observations with an unknown figure. But if a place's figure is known in none
    of its rows, it is as if the file lacked the column, and the default serves.
    """
    table, left_out = job.table, set[int]()
    places = columns.get(table.place, [None] * len(frame.rows))
    for column in table.columns:
        cells = frame.cells.get(column.name, ())
        if column.name == "rods_above_counter":
            _question_rods(cells, columns)
            continue
        is_open = column.kind == "component" and not table.key  # a fish of unknown age
        if column.default is None or is_open or NO_VALUE.isdisjoint(cells):
            continue
        if column.name == "fish" and not table.key:
            _question_blank_catches(job, cells, columns)
            continue
        unknown = [index for index, cell in enumerate(cells) if cell in (UNKNOWN, DASH)]
        # A blank is a default like any other, unless the place has other values beside it.
        given = compress(zip(places, columns[column.name], strict=True), cells)
        varied = {place for place, value in given if value != column.default}
        is_telling = column.name in ("species", "origin", "component") or column.kind == "integer"
        if table.time and is_telling:
            unknown += [i for i, cell in enumerate(cells) if cell == "" and places[i] in varied]
        if table.strict and table.key and table.time and column.kind in ("integer", "number"):
            absent = [index for index in unknown if cells[index] == UNKNOWN]
            known = Counter(places) - Counter(places[index] for index in absent)
            lost = {index for index in absent if places[index] in known}
            _report_lost(job, column, columns, sorted(lost), log)
            unknown, left_out = [index for index in unknown if index not in lost], left_out | lost
        text = Message(
            'Records in {table} do not give "{column}", which was taken to be {value}.',
            table=table.name,
            column=column.name,
            value=_default(column),
        )
        if column.name in ("species", "origin"):
            mark(columns, unknown, f"blank {column.name}", text)
        elif column.kind != "component" or any(cells[index] for index in unknown):
            log.assume("assumed", text, table, columns, unknown)
    return left_out


def _question_rods(cells: Sequence[object], columns: Columns) -> None:
    text = Message("Nothing says whether rods kill fish above the counter, after they are counted.")
    above = reading("above", Message("rods fish above the counter"), {"rods_above_counter": True})
    blank = (i for i in range(len(columns[MARKS])) if not cells or cells[i] in NO_VALUE)
    below = Answer(AS_READ, Message("rods fish only below the counter"))
    mark(columns, blank, "rods above", text, below, above)


def _question_blank_catches(job: Job, cells: Sequence[object], columns: Columns) -> None:
    """A row of a log is one fish. But where others give numbers, a blank may be a day without."""
    fish = columns["fish"]
    is_counted = any(each is not REFUSED and each != 1 for each in set(fish))
    sizes = columns.get("weight_kg") or columns.get("length_mm") or [None] * len(fish)
    blank = [
        index
        for index, cell in enumerate(cells)
        if cell in NO_VALUE and (is_counted or cell == DASH) and sizes[index] is None
    ]
    for index in blank:
        fish[index] = 0
    text = Message(
        "Rows of {table} give no number of fish, and were taken to have none.", table=job.table.name
    )
    one = reading("one-fish", Message("each of those rows is one fish"), {"fish": 1})
    mark(columns, blank, "blank catch", text, Answer(AS_READ, Message("there were no fish")), one)


def _report_lost(job: Job, column: Column, columns: Columns, at: list[int], log: Log) -> None:
    fix = setting(f"values.{column.name} = {{ NA = {_default(column)} }}", "it means that")
    message = f"it is unknown, so the record is left out. Write its value. {fix}"
    for index in at:
        log.warn(job.sheet.name, message, columns["source_row"][index], column.name)
    text = Message(
        'Records in {table} were left out, because they give no figure for "{column}".',
        table=job.table.name,
        column=column.name,
    )
    if job.table.is_annual:
        known = {index: known_part(job.table, columns, [index]) for index in at}
        log.assume("incomplete", text, job.table, columns, at, known=known)
    else:
        log.assume("missing", text, job.table, columns, at)


def _default(column: Column) -> str:
    if isinstance(column.default, bool):
        return Message("yes") if column.default else Message("no")
    return text_of(column.default)


def question_dashes(job: Job, blanks: Frame, gaps: Columns, columns: Columns) -> None:
    """A dash may mean no fish. So may a blank day, in a file that never says 0."""
    table, value = job.table, job.table.value
    if not (value and table.time and table.key) or table.name in _RUNS or value not in blanks.cells:
        return
    column = table.columns[table.names.index(value)]
    if column.positive or (column.minimum or 0) > 0:
        return
    signs = {DASH} if table.is_annual or 0 in columns[value] else {DASH, ""}
    text = Message(
        "A dash or a blank in {table} may mean that there were no fish.", table=table.name
    )
    meaning, rest = Message("there were no fish"), set(table.names) - {value}
    for index, cell in enumerate(blanks.cells[value]):
        if cell in signs and all(gaps[name][index] is not REFUSED for name in rest):
            mark(gaps, [index], "dash", text, NOT_KNOWN, reading("zero", meaning, {value: 0}))


def note_gaps(batch: Batch, gaps: Columns, log: Log) -> None:
    """Tell a place's advice of the blanks in its series, but not of those before it starts.

    A blank day is downtime, which is filled, so only a whole year of them is noted. A gap that
    another record fills loses its marks.
    """
    table, columns = batch.table, batch.columns
    if not table.time or table.place not in columns:
        return

    def seasons(records: Columns) -> Iterator[tuple[str, int | None]]:
        return zip(records[table.place], map(year_of, records[table.time or ""]), strict=True)

    ages: dict[tuple[str, int | None], set[str]] = {}
    starts: dict[str, int] = {}
    for index, (place, year) in enumerate(seasons(columns)):
        own = ages.setdefault((place, year), set())
        own.add(columns["component"][index] if "component" in columns else "")
        starts[place] = min(year or 0, starts.get(place, year or 0))
    keys, missing = groups_by(columns, table.key), []
    for index, (place, year) in enumerate(seasons(gaps)):
        beside = ages.get((place, year), set())
        age = gaps["component"][index] if "component" in gaps else ""
        is_covered = beside - {"all"} if age == "all" else "all" in beside
        is_early = year is None or year < starts.get(place, year + 1)
        if tuple(gaps[name][index] for name in table.key) in keys or is_covered or is_early:
            gaps[MARKS][index] = ()
            if not table.is_annual and not beside:
                missing.append(index)
        elif table.is_annual or not beside:
            missing.append(index)
    text = Message("Figures are missing from {table}.", table=table.name)
    log.assume("missing", text, table, gaps, missing)
