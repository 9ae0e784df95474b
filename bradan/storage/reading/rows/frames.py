"""A sheet's records as columns of raw cells, in the long shape that its table has."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, compress, islice
from operator import contains

from bradan.core.errors import suggestion
from bradan.storage.reading import limits
from bradan.storage.reading.cells.text import (
    Cell,
    Lines,
    as_cell,
    is_blank,
    is_empty,
    name_key,
    text_of,
)
from bradan.storage.reading.files.discovery import Job
from bradan.storage.reading.findings import Findings, RefusalError, listing, rows_listing
from bradan.storage.reading.headers.layout import Layout

_CHUNK = 500
"""Rows are turned into columns a few at a time, before the garbage collector takes an interest."""


@dataclass
class Frame:
    """Cells by column name, and the row of the sheet that each record came from."""

    cells: dict[str, list[Cell]]
    rows: list[int]

    def retain(self, wanted: Sequence[bool]) -> list[int]:
        """Keep only some records, and give the rows of the others."""
        dropped = [row for row, keep in zip(self.rows, wanted, strict=True) if not keep]
        if dropped:
            self.cells = {name: list(compress(cells, wanted)) for name, cells in self.cells.items()}
            self.rows = list(compress(self.rows, wanted))
        return dropped


def frame_of(job: Job, layout: Layout, records: Lines, findings: Findings) -> Frame:
    """Gather the columns that are needed. No other, such as an angler's name, is kept."""
    shared = layout.shared | _filter_positions(job, layout)
    strips = layout.strips or {"": {}}
    positions = {*shared.values(), *(at for strip in strips.values() for at in strip.values())}
    unheaded = {at for at in layout.unused if is_empty(layout.headers[at])}
    rows, columns, occupied = _transposed(records, positions, unheaded)
    if occupied:
        numbers = listing(at + 1 for at in sorted(occupied))
        findings.note(job.sheet.name, f"did not read column {numbers}, for want of a header.")
    if layout.strips:
        limits.check_extent(len(rows), len(positions))
    once = {name: columns[at] for name, at in shared.items()}
    for name in once.keys() & job.mapping.fill_down:
        once[name] = list(accumulate(once[name], _or_above))
    if first := job.mapping.first_year:
        once["year"] = [float(first + count) for count in range(len(rows))]
    for name, value in job.mapping.constants.items():
        once[name] = _constant(value, job, rows)
    frame = Frame(once, rows)
    if layout.across:
        frame = _lengthened(frame, layout, columns)
    _filter(frame, job, findings)
    _blank_out(frame, job)
    _drop_valueless(frame, job, layout, findings)
    if layout.totalled:
        _drop_totals(frame, job, layout, findings)
    return frame


def _transposed(
    records: Lines, positions: Iterable[int], unheaded: set[int]
) -> tuple[list[int], dict[int, list[Cell]], set[int]]:
    """Row numbers, the wanted columns, and which unheaded ones have something in them."""
    rows: list[int] = []
    occupied: set[int] = set()
    columns: dict[int, list[Cell]] = {at: [] for at in positions}
    # A million rows hold few different values, so equal cells are made to share one object.
    seen: dict[Cell, Cell] = {}
    while chunk := list(islice(records, _CHUNK)):
        numbers, cells = zip(*chunk, strict=True)
        rows += numbers
        for at, values in enumerate(zip(*cells, strict=True)):
            if at in columns:
                columns[at] += map(seen.setdefault, values, values)
            elif at in unheaded and not all(map(is_empty, values)):
                occupied.add(at)
    return rows, columns, occupied


def _lengthened(frame: Frame, layout: Layout, columns: dict[int, list[Cell]]) -> Frame:
    """One record for each row and each value across the top."""
    strips, height = layout.strips, len(frame.rows)
    cells = {name: values * len(strips) for name, values in frame.cells.items()}
    cells[layout.across or ""] = [value for value in strips for _ in range(height)]
    for name in layout.under:
        parts = (
            columns[strip[name]] if name in strip else [""] * height for strip in strips.values()
        )
        cells[name] = [cell for part in parts for cell in part]
    return Frame(cells, frame.rows * len(strips))


def _or_above(above: Cell, cell: Cell) -> Cell:
    return above if is_empty(cell) else cell


def _constant(value: object, job: Job, rows: list[int]) -> list[Cell]:
    if not isinstance(value, str):
        return [as_cell(value)] * len(rows)
    stem = text_of(job.sheet.file.path.stem)
    text = value.replace("{sheet}", job.sheet.title).replace("{file}", stem)
    if "{row}" in text:
        return [text.replace("{row}", str(row)) for row in rows]
    return [text] * len(rows)


def _filter_positions(job: Job, layout: Layout) -> dict[str, int]:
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
            if dropped := frame.retain([passes[cell] for cell in frame.cells[name]]):
                findings.note(
                    job.sheet.name,
                    f"left out {len(dropped):,} of {len(dropped) + len(frame.rows):,} records, "
                    f"as {key}.{name} asks.",
                )


def _blank_out(frame: Frame, job: Job) -> None:
    """Put in what the file's own words stand for, and make every kind of blank an empty cell."""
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
                changes[cell] = ""
        if changes:
            frame.cells[name] = list(map(changes.get, cells, cells))


def _drop_valueless(frame: Frame, job: Job, layout: Layout, findings: Findings) -> None:
    """A record with no figure at all is a gap in the series: never a zero, and no fault."""
    measures = [
        column
        for column in job.table.columns
        if column.kind in ("integer", "number")
        and column.name not in job.table.key
        and column.name in (layout.under or layout.found)
    ]
    needed = [frame.cells[column.name] for column in measures if column.required]
    if not needed or not all("" in cells for cells in needed):
        return
    # A 0 beside the blank, such as the time that a broken counter ran, is nothing to lose.
    nothing = [{""} if column.required else {"", "0", 0.0} for column in measures]
    records = zip(*(frame.cells[column.name] for column in measures), strict=True)
    wanted = [not all(map(contains, nothing, cells)) for cells in records]
    if dropped := frame.retain(wanted):
        what = f"{len(dropped):,} blank cells" if layout.across else rows_listing(dropped)
        findings.note(job.sheet.name, f"skipped {what} for want of a value: a gap, not a zero.")


def _drop_totals(frame: Frame, job: Job, layout: Layout, findings: Findings) -> None:
    """Leave out the total of a row that gives both sea ages, lest anyone add it to them."""
    figures, ages = Counter(frame.rows), frame.cells[layout.across or ""]
    whole = max(len(layout.strips), 3)  # 1SW, MSW and the total
    wanted = [a != "all" or figures[row] < whole for a, row in zip(ages, frame.rows, strict=True)]
    if dropped := frame.retain(wanted):
        rows = rows_listing(dropped)
        findings.note(job.sheet.name, f"skipped the total in {rows}, beside both sea ages.")
