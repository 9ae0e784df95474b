"""A sheet's records as columns of raw cells, in the long shape that its table has."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, compress
from operator import contains

from bradan.core.records.tables import ORIGIN
from bradan.reader import dates
from bradan.reader.cells import (
    DASH,
    NO_VALUE,
    UNKNOWN,
    Cell,
    as_cell,
    header_key,
    is_blank,
    is_empty,
    name_key,
    plain,
    rough_number,
    spellings,
    text_of,
    words,
)
from bradan.reader.files import Job
from bradan.reader.layouts import ColumnNames, Layout
from bradan.reader.log import Log, RefusalError, rows_listing
from bradan.reader.places import Places
from bradan.reader.rows import Body
from bradan.system.errors import suggestion

UNLISTED = "passed over rivers that are not listed, as only_listed asks."
STRIP = "@strip"
"""In a wide table, the number of the strip that each record came from."""
OTHER_ORIGIN = "@origin"
"""In a table with no column for it, the origin of each record that is not wild."""

_TICKS = {"": "0", "-": "0", "x": "1"}
_YEAR_HEADERS = ("year", "yr", "season", "annee", "ar", "aar")
_MONTH_HEADERS = ("month", "mois", "maned", "mnd")
_TIME_HEADERS = ("time", "hour", "hr", "timeofday", "heure")


@dataclass
class Frame:
    """Cells by column name, and the row of the sheet that each record came from.

    Attributes:
        cells: Those under a name that starts with ``#`` are no column of the table. They tell
            apart the rows that are to be added up.
        gaps: The records that were taken out for having no figure.
        used: The positions that were read, though no header gave them to a column.
        has_parts_of_days: A counter's day has a row for each hour, or for each direction.
    """

    cells: dict[str, list[Cell]]
    rows: list[int]
    gaps: "Frame | None" = None
    used: set[int] = field(default_factory=set)
    has_parts_of_days: bool = False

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


def frame_of(job: Job, layout: Layout, body: Body, places: Places | None, log: Log) -> Frame:
    """Put a sheet's cells under the names of the table's columns, a record at a time."""
    frame, columns = Frame(_shared_cells(job, layout, body, places), body.rows), body.columns
    chosen = filter_positions(job, layout).values()
    unread = {at: columns[at] for at in layout.unused if at in columns and at not in chosen}
    if "date" in frame.cells and "year" not in job.table.names:
        _join_dates(frame, job, layout, body)
    if "operating" in job.table.names and not layout.across:
        _take_parts_of_days(frame, job, layout, unread)
    if job.table.time and "origin" not in job.table.names:
        _take_origin(frame, unread)
    if "released" in layout.shared and "fish" in job.table.names:
        _split_by_fate(frame, job, layout, unread)
    if layout.across:
        _lengthen(frame, layout, columns)
    _filter(frame, job, log)
    _blank_out(frame, job)
    if job.mapping.only_listed and places:
        _drop_unlisted(frame, job, places, log)
    frame.gaps = _drop_valueless(frame, job, layout, log)
    if layout.totalled:
        _drop_totals(frame, job, layout, log)
    return frame


def _shared_cells(
    job: Job, layout: Layout, body: Body, places: Places | None
) -> dict[str, list[Cell]]:
    """The cells that a row has once, whether the sheet or its mapping gives them."""
    rows, columns = body.rows, body.columns
    shared = layout.shared | filter_positions(job, layout)
    if job.mapping.add_up:
        shared |= {f"#{at}": at for at in range(len(layout.headers)) if at not in layout.read}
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
    return once


def _join_dates(frame: Frame, job: Job, layout: Layout, body: Body) -> None:
    """Complete the dates that are only days, from the year and the month beside them."""
    days, positions = frame.cells["date"], list(layout.date_parts)
    given = [frame.cells.pop("year")] if "year" in frame.cells else []
    if not any(map(dates.lacks_year, distinct := set(days))):
        return
    for headers in () if positions else (_YEAR_HEADERS, _MONTH_HEADERS)[len(given) :]:
        spare = (at for at in layout.unused if header_key(layout.headers[at]) in headers)
        if (at := next(spare, None)) is None:
            break
        positions.append(at)
    parts = given + [list(accumulate(body.columns[at], _or_above)) for at in positions]
    is_week = "date" in layout.shared and "week" in words(layout.headers[layout.shared["date"]])
    numbers = [rough_number(cell) or 0 for cell in distinct if text_of(cell).isdecimal()]
    if is_week and numbers and parts:
        frame.cells["date"] = list(map(cache(dates.from_week), days, parts[0]))
    elif len(parts) > 1 or (parts and (not numbers or max(numbers) > 31)):
        frame.cells["date"] = list(map(cache(dates.from_parts), days, *parts[:2]))
    frame.used.update(positions)


def _take_parts_of_days(
    frame: Frame, job: Job, layout: Layout, unread: dict[int, list[Cell]]
) -> None:
    """Read a column of directions as up and down, and see if days are split by that or by hour."""
    names, cells, parts = ColumnNames(job.table), frame.cells, {}
    for at, own in unread.items():
        meant = {cell: getattr(names.match(cell), "column", None) for cell in set(own)}
        if "down" not in cells and "up" in cells and set(meant.values()) == {"up", "down"}:
            pairs = list(zip(cells["up"], map(meant.get, own), strict=True))
            for name in ("up", "down"):
                cells[name] = [cell if way == name else "0" for cell, way in pairs]
            frame.used.add(at)
            parts[at] = own
        elif header_key(layout.headers[at]) in _TIME_HEADERS or all(map(dates.has_time, meant)):
            parts[at] = own
    days = [cells[name] for name in job.table.key if name in cells]
    is_timed = any(map(dates.has_time, set(cells.get("date", ()))))
    if is_timed or (parts and len(set(zip(*days, strict=True))) < len(frame.rows)):
        # Rows that repeat an hour are duplicates, and must not be added up.
        times = set(zip(*days, *parts.values(), strict=True))
        frame.has_parts_of_days = len(times) == len(frame.rows)
        frame.used.update(parts)
        if frame.has_parts_of_days:
            cells["#row"] = list(map(float, frame.rows))


def _take_origin(frame: Frame, unread: dict[int, list[Cell]]) -> None:
    """Find a column that says wild or hatchery, whatever its header."""
    origins = spellings(ORIGIN)
    for at, own in unread.items():
        keys = {cell: header_key(cell) for cell in set(own) if not is_empty(cell)}
        is_spelt_out = any(len(key) > 1 for key in keys.values())
        if is_spelt_out and origins.keys() >= set(keys.values()) and len(keys) > 1:
            others = {cell: cell for cell, key in keys.items() if origins[key] != "wild"}
            if others and len(others) < len(keys):
                frame.cells[OTHER_ORIGIN] = [others.get(cell, "") for cell in own]
                frame.used.add(at)


def _split_by_fate(frame: Frame, job: Job, layout: Layout, unread: dict[int, list[Cell]]) -> None:
    """Make two records of a row that gives a number released, and a number killed or caught."""
    cells, killed = frame.cells, {"killed", "kept", "retained"}
    beside = [at for at in unread if killed.intersection(words(layout.headers[at]))]
    kept: list[Cell] = []
    released_fish = cells["released"]
    if job.mapping.includes.get("fish") == "released" and "fish" in cells:
        released_fish = ["0" if is_empty(cell) else cell for cell in released_fish]
        for caught, released in zip(cells["fish"], released_fish, strict=True):
            whole, part = rough_number(caught), rough_number(released)
            kept.append(caught if whole is None or part is None else whole - part)
    elif "fish" not in cells and len(beside) == 1:
        given = {
            cell: _TICKS.get(plain(cell), cell) for cell in {*unread[beside[0]], *released_fish}
        }
        if not all(text_of(cell).isdecimal() for cell in given.values()):
            return
        kept = [given[cell] for cell in unread[beside[0]]]
        released_fish = [given[cell] for cell in released_fish]
        frame.used.update(beside)
    else:
        return
    frame.cells = {name: own * 2 for name, own in cells.items()}
    frame.cells["fish"] = kept + released_fish
    frame.cells["released"] = [fate for fate in ("killed", "released") for _ in kept]
    frame.rows = frame.rows * 2
    frame.retain([rough_number(cell) != 0 for cell in frame.cells["fish"]])


def _lengthen(frame: Frame, layout: Layout, columns: dict[int, list[Cell]]) -> None:
    """Make one record for each row and each value across the top."""
    strips, height = layout.strips, len(frame.rows)
    cells = {name: values * len(strips) for name, values in frame.cells.items()}
    for at, name in enumerate(layout.across):
        cells[name] = [values[at] for values in strips for _ in range(height)]
    for name in layout.under:
        parts = (
            columns[strip[name]] if name in strip else [""] * height for strip in strips.values()
        )
        cells[name] = [cell for part in parts for cell in part]
    cells[STRIP] = [number for number in map(str, range(len(strips))) for _ in range(height)]
    frame.cells, frame.rows = cells, frame.rows * len(strips)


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


def _filter(frame: Frame, job: Job, log: Log) -> None:
    for key, is_kept in (("keep", True), ("drop", False)):
        for name, values in getattr(job.mapping, key).items():
            listed = {name_key(as_cell(value)) for value in values}
            passes = {
                cell: (name_key(cell) in listed) == is_kept for cell in set(frame.cells[name])
            }
            if dropped := frame.retain([passes[cell] for cell in frame.cells[name]]).rows:
                log.note(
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


def _drop_unlisted(frame: Frame, job: Job, places: Places, log: Log) -> None:
    names = frame.cells.get(job.table.place, [])
    is_listed = {name: name in NO_VALUE or name in places for name in set(names)}
    if frame.retain([is_listed[name] for name in names]).rows:
        log.note(job.sheet.name, UNLISTED)


def _drop_valueless(frame: Frame, job: Job, layout: Layout, log: Log) -> Frame | None:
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
    log.note(job.sheet.name, f"skipped {what} for want of a value: a gap, not a zero.")
    return gaps


def _drop_totals(frame: Frame, job: Job, layout: Layout, log: Log) -> None:
    """Leave out the total of a row that gives both sea ages, lest anyone add it to them."""
    figures, ages = Counter(frame.rows), frame.cells[layout.across[0]]
    full = max(len(layout.strips), 3)  # 1SW, MSW and the total
    wanted = [a != "all" or figures[row] < full for a, row in zip(ages, frame.rows, strict=True)]
    if totals := frame.retain(wanted).rows:
        rows = rows_listing(totals)
        log.note(job.sheet.name, f"skipped the total in {rows}, beside both sea ages.")
