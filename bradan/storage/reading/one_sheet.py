"""Reading one sheet into one table."""

from collections.abc import Mapping
from itertools import dropwhile
from typing import Any, TypeAlias

from bradan.storage.reading.cells.places import Places
from bradan.storage.reading.files import decoding
from bradan.storage.reading.files.discovery import Job
from bradan.storage.reading.findings import Findings, RefusalError, listing, setting
from bradan.storage.reading.headers.matching import HeaderMatcher
from bradan.storage.reading.headers.search import find_header
from bradan.storage.reading.headers.unread import account_for
from bradan.storage.reading.rows.conversion import REFUSED, Converter
from bradan.storage.reading.rows.frames import frame_of
from bradan.storage.reading.rows.selection import RowSelector

Columns: TypeAlias = dict[str, list[Any]]


class OtherSheetError(RefusalError):
    """A tentative sheet has nothing of the table in it."""


def read_sheet(job: Job, places: Mapping[str, Places], findings: Findings) -> Columns | None:
    """A sheet's values by column, or None if faults in its header were recorded.

    Raises:
        RefusalError: It cannot be read at all.
    """
    source, table = job.sheet.name, job.table
    grid = job.sheet.open(job.mapping)
    matcher = HeaderMatcher(table, job.mapping, places)
    header = find_header(grid, matcher, job.mapping)
    if header is None or (header.layout.lacking and len(header.layout.found) < 2):
        if job.tentative:
            needed = listing(column.name for column in table.columns if column.required)
            raise OtherSheetError(f"it has no header with the columns of {table.name} ({needed}).")
        if header is None:
            # Read as an empty table, a file cut short by a failed copy would retire its rows.
            raise RefusalError(
                f"it is empty. Give it the headers {listing(table.names)}, or remove it."
            )
    if faults := list(matcher.faults(header.layout)):
        for fault in faults:
            findings.fault(source, fault, header.row)
        return None
    if grid.encoding == decoding.FALLBACK and not job.mapping.encoding:
        fix = setting("encoding", "accents look wrong")
        findings.note(source, f"read as Windows text (cp1252). {fix}")
    account_for(job, header, findings)
    below = dropwhile(lambda line: line[0] <= header.row, grid.lines(header.delimiter))
    named = next((c.references for c in table.columns if c.name == table.place), None)
    selector = RowSelector(job, header.layout, places.get(named or ""), findings)
    frame = frame_of(job, header.layout, selector.records(below), findings)
    columns = Converter(job, header, frame, findings).columns()
    columns |= {"source_file": [source] * len(frame.rows), "source_row": frame.rows}
    return _added_up(columns, job, findings) if job.mapping.add_up else columns


def _added_up(columns: Columns, job: Job, findings: Findings) -> Columns:
    """One record for the rows that agree in all but the summed columns, traced to the first."""
    summed = set(job.mapping.add_up)
    others = [columns[name] for name in job.table.names if name not in summed]
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, key in enumerate(zip(*others, strict=True)):
        groups.setdefault(key, []).append(index)

    findings.note(
        job.sheet.name, f"added up {len(columns['source_row']):,} rows into {len(groups):,}."
    )
    return {
        name: [
            _total([values[i] for i in group]) if name in summed else values[group[0]]
            for group in groups.values()
        ]
        for name, values in columns.items()
    }


def _total(values: list[Any]) -> Any:
    """A sum with an unknown part is unknown."""
    if REFUSED in values:
        return REFUSED
    return None if None in values else sum(values)
