"""A sheet's records as columns of raw cells, in the long shape that its table has."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, compress, islice
from operator import contains

from bradan.reader import limits
from bradan.reader.cells.places import Places
from bradan.reader.cells.text import (
    DASH,
    NO_VALUE,
    UNKNOWN,
    Cell,
    Lines,
    as_cell,
    is_blank,
    is_empty,
    name_key,
    plain,
    text_of,
)
from bradan.reader.files.discovery import Job
from bradan.reader.findings import Findings, RefusalError, rows_listing, setting
from bradan.reader.headers.layout import Layout
from bradan.reader.headers.unread import SAMPLE
from bradan.reader.rows.subtotals import parts_of
from bradan.system.errors import suggestion

UNLISTED = "passed over rivers that are not listed, as only_listed asks."
_CHUNK = 500
"""Rows are turned into columns a few at a time, before the garbage collector takes an interest."""


@dataclass
class Frame:
    """Cells by column name, and the row of the sheet that each record came from.

    Attributes:
        cells: Those under a name that starts with ``#`` are no column of the table. They tell
            apart the rows that are to be added up.
        gaps: The records that were taken out for having no figure.
        samples: The first few different values of each unread column, by position.
        understated: The rows whose total, which is not read, is more than their sea ages.
    """

    cells: dict[str, list[Cell]]
    rows: list[int]
    gaps: "Frame | None" = None
    samples: dict[int, list[Cell]] = field(default_factory=dict)
    understated: set[int] = field(default_factory=set)

    def retain(self, wanted: Sequence[bool]) -> "Frame":
        """Keep only some records, and give the others."""
        if all(wanted):
            return Frame({}, [])
        unwanted = [not keep for keep in wanted]
        others = {name: list(compress(cells, unwanted)) for name, cells in self.cells.items()}
        dropped = Frame(others, list(compress(self.rows, unwanted)))
        self.cells = {name: list(compress(cells, wanted)) for name, cells in self.cells.items()}
        self.rows = list(compress(self.rows, wanted))
        return dropped


def frame_of(
    job: Job, layout: Layout, records: Lines, places: Places | None, findings: Findings
) -> Frame:
    """Gather the columns that are needed. No other, such as an angler's name, is kept."""
    shared = layout.shared | filter_positions(job, layout)
    if job.mapping.add_up:
        shared |= {f"#{at}": at for at in range(len(layout.headers)) if at not in layout.read}
    positions = {*shared.values(), *layout.read}
    rows, columns, samples = _transposed(records, positions, layout.unused)
    if layout.strips:
        limits.check_extent(len(rows), len(positions))
    once = {name: columns[at] for name, at in shared.items()}
    for name in once.keys() & job.mapping.fill_down:
        once[name] = list(accumulate(once[name], _or_above))
    for name, at in layout.ounces.items():
        once[name] = _paired(once[name], columns[at], _pounds_and_ounces)
    for name, at in layout.ids.items():
        if places:
            once[name] = _paired(once[name], columns[at], places.with_id)
    if first := job.mapping.first_year:
        once["year"] = [float(first + count) for count in range(len(rows))]
    for name, value in (layout.stated | job.mapping.constants).items():
        once.setdefault(name, _constant(value, job, rows))
    frame = Frame(once, rows)
    if layout.across:
        frame = _lengthened(frame, layout, columns)
    _filter(frame, job, findings)
    _blank_out(frame, job)
    if job.mapping.only_listed and places:
        _drop_unlisted(frame, job, places, findings)
    frame.gaps = _drop_valueless(frame, job, layout, findings)
    if layout.totalled:
        _drop_totals(frame, job, layout, findings)
    frame.samples = samples
    return frame


def _transposed(
    records: Lines, positions: Iterable[int], unread: Iterable[int]
) -> tuple[list[int], dict[int, list[Cell]], dict[int, list[Cell]]]:
    """Row numbers, the wanted columns, and a sample of each unread one."""
    rows: list[int] = []
    columns: dict[int, list[Cell]] = {at: [] for at in positions}
    samples: dict[int, dict[Cell, None]] = {at: {} for at in unread}
    # A million rows hold few different values, so equal cells are made to share one object.
    seen: dict[Cell, Cell] = {}
    while chunk := list(islice(records, _CHUNK)):
        numbers, cells = zip(*chunk, strict=True)
        rows += numbers
        for at, values in enumerate(zip(*cells, strict=True)):
            if at in columns:
                columns[at] += map(seen.setdefault, values, values)
            if at in samples and len(samples[at]) < SAMPLE:
                samples[at] |= dict.fromkeys(values)
    return rows, columns, {at: list(islice(sample, SAMPLE)) for at, sample in samples.items()}


def _lengthened(frame: Frame, layout: Layout, columns: dict[int, list[Cell]]) -> Frame:
    """One record for each row and each value across the top."""
    strips, height = layout.strips, len(frame.rows)
    cells = {name: values * len(strips) for name, values in frame.cells.items()}
    for at, name in enumerate(layout.across):
        cells[name] = [values[at] for values in strips for _ in range(height)]
    for name in layout.under:
        parts = (
            columns[strip[name]] if name in strip else [""] * height for strip in strips.values()
        )
        cells[name] = [cell for part in parts for cell in part]
    return Frame(cells, frame.rows * len(strips))


def _or_above(above: Cell, cell: Cell) -> Cell:
    return above if is_empty(cell) else cell


def _paired(
    first: list[Cell], second: list[Cell], join: Callable[[Cell, Cell], Cell]
) -> list[Cell]:
    return list(map(cache(join), first, second))


def _pounds_and_ounces(pounds: Cell, ounces: Cell) -> Cell:
    if is_blank(ounces):
        return pounds
    if is_blank(pounds) and not is_empty(pounds) and plain(pounds) != "-":
        return pounds
    return f"{'0' if is_blank(pounds) else text_of(pounds)} lb {text_of(ounces)} oz"


def _constant(value: object, job: Job, rows: list[int]) -> list[Cell]:
    if not isinstance(value, str):
        return [as_cell(value)] * len(rows)
    stem = text_of(job.sheet.file.path.stem)
    text = value.replace("{sheet}", job.sheet.title).replace("{file}", stem)
    if "{row}" in text:
        return [text.replace("{row}", str(row)) for row in rows]
    return [text] * len(rows)


def filter_positions(job: Job, layout: Layout) -> dict[str, int]:
    """The columns that ``keep`` and ``drop`` name by their headers in the file."""
    positions = {}
    for name in {*job.mapping.keep, *job.mapping.drop} - layout.found:
        if (at := layout.position(name)) is None:
            fix = suggestion(name, [*map(text_of, layout.headers), *layout.found])
            raise RefusalError(f'keep or drop names a column "{name}" that is not there. {fix}')
        positions[name] = at
    return positions


def _filter(frame: Frame, job: Job, findings: Findings) -> None:
    for key, is_kept in (("keep", True), ("drop", False)):
        for name, values in getattr(job.mapping, key).items():
            listed = {name_key(as_cell(value)) for value in values}
            passes = {
                cell: (name_key(cell) in listed) == is_kept for cell in set(frame.cells[name])
            }
            if dropped := frame.retain([passes[cell] for cell in frame.cells[name]]).rows:
                findings.note(
                    job.sheet.name,
                    f"left out {len(dropped):,} of {len(dropped) + len(frame.rows):,} records, "
                    f"as {key}.{name} asks.",
                )


def _blank_out(frame: Frame, job: Job) -> None:
    """Put in what the file's own words stand for, and make each blank one of `NO_VALUE`."""
    missing = set(map(name_key, job.mapping.missing))
    for name, cells in frame.cells.items():
        given = job.mapping.values.get(name, {})
        meanings = {name_key(word): as_cell(value) for word, value in given.items()}
        changes: dict[Cell, Cell] = {}
        for cell in set(cells):
            key = name_key(cell) if meanings or missing else None
            if key in meanings:
                changes[cell] = "" if is_empty(meanings[key]) else meanings[key]
            elif cell != "" and (key in missing or is_blank(cell)):
                is_dash = key not in missing and plain(cell).startswith("-")
                changes[cell] = "" if is_empty(cell) else DASH if is_dash else UNKNOWN
        if changes:
            frame.cells[name] = list(map(changes.get, cells, cells))


def _drop_unlisted(frame: Frame, job: Job, places: Places, findings: Findings) -> None:
    names = frame.cells.get(job.table.place, [])
    is_listed = {name: name in NO_VALUE or name in places for name in set(names)}
    if frame.retain([is_listed[name] for name in names]).rows:
        findings.note(job.sheet.name, UNLISTED)


def _drop_valueless(frame: Frame, job: Job, layout: Layout, findings: Findings) -> Frame | None:
    """A record with no figure at all is a gap in the series: never a zero, and no fault."""
    measures = [
        column
        for column in job.table.columns
        if column.kind in ("integer", "number")
        and column.name not in job.table.key
        and column.name in (layout.under or layout.found)
    ]
    needed = [frame.cells[column.name] for column in measures if column.required]
    if not needed or any(NO_VALUE.isdisjoint(cells) for cells in needed):
        return None
    # A 0 beside the blank, such as the time that a broken counter ran, is nothing to lose.
    nothing = [NO_VALUE if column.required else {*NO_VALUE, "0", 0.0} for column in measures]
    records = zip(*(frame.cells[column.name] for column in measures), strict=True)
    gaps = frame.retain([not all(map(contains, nothing, cells)) for cells in records])
    if not gaps.rows:
        return None
    what = f"{len(gaps.rows):,} blank cells" if layout.across else rows_listing(gaps.rows)
    message, value = f"skipped {what} for want of a value: a gap, not a zero.", job.table.value
    if parts_of(job.table) and DASH in gaps.cells.get(value or "", ()):
        # A site or a gear that has a row was fished, and may well have caught nothing.
        fix = setting(f'values.{value} = {{ "-" = 0 }}', "a dash means none")
        findings.warn(job.sheet.name, f"{message} {fix}")
    else:
        findings.note(job.sheet.name, message)
    return gaps


def _drop_totals(frame: Frame, job: Job, layout: Layout, findings: Findings) -> None:
    """Leave out the total of a row that gives both sea ages, lest anyone add it to them."""
    figures, ages = Counter(frame.rows), frame.cells[layout.across[0]]
    full = max(len(layout.strips), 3)  # 1SW, MSW and the total
    wanted = [a != "all" or figures[row] < full for a, row in zip(ages, frame.rows, strict=True)]
    value = job.table.value or ""
    totals = frame.retain(wanted)
    if not totals.rows:
        return
    rows = rows_listing(totals.rows)
    findings.note(job.sheet.name, f"skipped the total in {rows}, beside both sea ages.")
    with suppress(ValueError):  # a total is not read, so it need not be a plain number
        whole = dict(zip(totals.rows, map(_plain_number, totals.cells[value]), strict=True))
        left = dict(whole)
        for row, cell in zip(frame.rows, frame.cells[value], strict=True):
            if row in left:
                left[row] -= _plain_number(cell)
        # Medians that were estimated apart miss their total by a little.
        frame.understated = {row for row, fish in left.items() if fish > max(5, whole[row] / 20)}


def _plain_number(cell: Cell) -> float:
    return float(text_of(cell).replace(",", ""))
