"""A sheet's own cells around a fault or a question, and what might be matched to mend it."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from bradan.core.records.tables import InputTable
from bradan.reader.cells import text_of
from bradan.reader.files import Grid, Job
from bradan.reader.headers import Header, find_header
from bradan.reader.layouts import HeaderMatcher, Layout
from bradan.reader.log import Log, RefusalError, Spot
from bradan.reader.places import Places
from bradan.reader.tables import Reader
from bradan.system.errors import InputError
from bradan.system.progress import quietly

_NEAR = 2
"""The rows that are shown on each side of the one that is meant."""


class Excerpt(NamedTuple):
    """A few rows of a sheet.

    Attributes:
        lines: The cells of the header and of the rows near the spot, by the number of the row.
        position: That of the spot's column, counting from 0, if it is known.
        lacking: The columns that the header does not give, if the spot is there.
        spare: The headers that nothing reads.
        unknown: Names at the spot that no listed place has, each with its column of the table.
    """

    spot: Spot
    lines: Mapping[int, Sequence[str]]
    header_row: int | None = None
    position: int | None = None
    lacking: Sequence[str] = ()
    spare: Sequence[str] = ()
    unknown: Sequence[tuple[str, str]] = ()


class Excerpts:
    """Takes excerpts from the sheets of a data folder.

    Attributes:
        names: The places of each table that lists them, unless that table has faults itself.
    """

    def __init__(self, jobs: Sequence[Job], answers: Mapping[str, str]) -> None:
        self.names: dict[str, list[str]] = {}
        self._jobs = {(job.table.name, job.sheet.name): job for job in reversed(jobs)}
        self._places: dict[str, Places] = {}
        self._opened: dict[tuple[str, str], tuple[Grid, Header | None]] = {}
        tables = {job.table.name: job.table for job in jobs if job.table.lists_places}
        for name, table in tables.items():
            own = [job for job in jobs if job.table.name == name]
            with suppress(InputError):
                batches = Reader({name: table}, Log(answers)).read(own, quietly).batches
                rows = [row for batch in batches for row in batch.rows()]
                self._places[name] = Places(name, table, rows)
                self.names[name] = [getattr(row, table.place) for row in rows]

    def at(self, spot: Spot) -> Excerpt | None:
        """The excerpt for a spot, or None if its sheet cannot be opened."""
        if (job := self._jobs.get((spot.table, spot.source))) is None:
            return None
        try:
            grid, header = self._open(job)
            lines = _lines_near(spot.row, grid, header)
        except RefusalError:
            return None
        if header is None:
            return Excerpt(spot, lines)
        layout, position = header.layout, _position(header.layout, spot.column)
        if spot.row == header.row:
            spare = list(filter(None, (text_of(layout.headers[at]) for at in layout.unused)))
            unknown = [
                (column, name)
                for at, column in enumerate(layout.across)
                for name in self._unknown(job, column, (text_of(top[at]) for top in layout.strips))
            ]
            lacking = list(dict.fromkeys(layout.lacking))
            return Excerpt(spot, lines, header.row, position, lacking, spare, unknown)
        cells = [] if position is None else lines.get(spot.row, [])[position : position + 1]
        unknown = [(spot.column, name) for name in self._unknown(job, spot.column, cells)]
        return Excerpt(spot, lines, header.row, position, unknown=unknown)

    def choices(self, table: InputTable, column: str) -> list[str]:
        """The names that a column may hold."""
        return self.names.get(_listed_in(table, column), [])

    def _open(self, job: Job) -> tuple[Grid, Header | None]:
        key = job.table.name, job.sheet.name
        if key not in self._opened:
            grid = job.sheet.open(job.mapping)
            matcher = HeaderMatcher(job.table, job.mapping, self._places)
            self._opened[key] = grid, find_header(grid, matcher, job.mapping)
        return self._opened[key]

    def _unknown(self, job: Job, column: str, names: Iterable[str]) -> list[str]:
        if (places := self._places.get(_listed_in(job.table, column))) is None:
            return []
        matched = job.mapping.values.get(column, {})
        given = filter(None, dict.fromkeys(names))
        return [name for name in given if not places.name_of(matched.get(name, name))]


def _listed_in(table: InputTable, column: str) -> str:
    """The table of the places that a column names, or an empty text."""
    return next((each.references or "" for each in table.columns if each.name == column), "")


def _lines_near(row: int, grid: Grid, header: Header | None) -> dict[int, list[str]]:
    """The header and the rows near one. For a whole sheet, they are those under the header."""
    header_row = header.row if header else 1
    middle = row or header_row
    lines = grid.lines(header.delimiter if header else grid.delimiters[0])
    return {
        number: list(map(text_of, cells))
        for number, cells in takewhile(lambda line: line[0] <= middle + _NEAR, lines)
        if number == header_row or number >= middle - _NEAR
    }


def _position(layout: Layout, column: str) -> int | None:
    """Where a column is. In a wide table, a fault names it as in ``count for 2024``."""
    positions = dict(layout.shared)
    for top, strip in layout.strips.items():
        heading = " ".join(map(text_of, top))
        positions |= {f"{name} for {heading}": at for name, at in strip.items()}
    return positions.get(column)
