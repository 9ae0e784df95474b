"""Laying a table's columns over a row of headers."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence

from bradan.core.errors import suggestion
from bradan.core.records.tables import InputTable
from bradan.core.settings.mapping import FileMapping
from bradan.storage.reading.cells.places import Places
from bradan.storage.reading.cells.text import Cell, header_key, is_empty, name_key, shown, text_of
from bradan.storage.reading.findings import setting
from bradan.storage.reading.headers.layout import Layout
from bradan.storage.reading.headers.names import ColumnNames, factor_in
from bradan.storage.reading.headers.wide import Wide


class HeaderMatcher:
    """Lays one table, under one mapping, over any row that may be its header."""

    def __init__(
        self, table: InputTable, mapping: FileMapping, places: Mapping[str, Places]
    ) -> None:
        self._table, self._mapping = table, mapping
        self._headers = ColumnNames(table)
        self._columns = dict(zip(table.names, table.columns, strict=True))
        self._wide = Wide(table, mapping, places, self._headers)
        self._given = {*mapping.constants, *(["year"] if mapping.first_year else [])}

    def lay(self, cells: Sequence[Cell]) -> Layout:
        """The layout if these cells are the headers."""
        layout = Layout(cells)
        ignored = set(map(name_key, self._mapping.ignore))
        layout.unused = [at for at, cell in enumerate(cells) if name_key(cell) not in ignored]
        self._take_mapped(layout)
        self._take_named(layout)
        if self._table.value and self._table.value not in self._given | layout.found:
            self._take_wide(layout)
        layout.lacking = self._lacking(layout) + [
            name for name in self._mapping.columns if name not in layout.shared
        ]
        return layout

    def faults(self, layout: Layout) -> Iterator[str]:
        """What is wrong with the row that was chosen as the header."""
        yield from layout.faults
        spare = [text for at in layout.unused if (text := text_of(layout.headers[at]))]
        for name in dict.fromkeys(layout.lacking):
            wanted = self._mapping.columns.get(name, name)
            nearest = suggestion(str(wanted), [shown(text)[1:-1] for text in spare])
            hint = f" {nearest}" if nearest.endswith("?") else ""
            fix = setting(f'columns.{name} = "HEADER" or constants.{name} = ...')
            yield f'there is no column "{wanted}".{hint} Add it. {fix}'
        absent = self._columns.keys() - layout.found - self._given - set(layout.lacking)
        for text in spare:
            if meant := self._nearly(text, sorted(absent)):
                fix = setting(f"columns.{meant} = {shown(text)} or ignore = [{shown(text)}]")
                yield f'{shown(text)} may be the column "{meant}". Correct the header. {fix}'
        yield from self._wide.faults(layout)

    def _nearly(self, header: str, absent: list[str]) -> str | None:
        """The optional column that a header just misses, which would fall to its default."""
        key = header_key(header)
        for name in absent:
            stems = self._headers.stems(name)
            misspelt = difflib.get_close_matches(key, stems, n=1, cutoff=0.85)
            if misspelt or stems[0] == header_key(re.split(r"[(\[]", header)[0]):
                return name
        return None

    def _lacking(self, layout: Layout) -> list[str]:
        there = layout.found | self._given
        return [name for name, c in self._columns.items() if c.required and name not in there]

    def _take(self, layout: Layout, name: str, position: int, factor: float | None) -> None:
        layout.shared[name], layout.factors[name] = position, factor
        if position in layout.unused:
            layout.unused.remove(position)

    def _take_mapped(self, layout: Layout) -> None:
        for name, header in self._mapping.columns.items():
            at = header - 1 if isinstance(header, int) else layout.position(header)
            if at is not None and at < len(layout.headers):
                self._take(layout, name, at, factor_in(layout.headers[at], self._columns[name]))

    def _take_named(self, layout: Layout) -> None:
        settled = {*self._given, *self._mapping.columns, self._mapping.across}
        matches = [
            (at, match)
            for at in layout.unused
            if (match := self._headers.match(layout.headers[at])) and match.column not in settled
        ]
        exact = {match.column for _, match in matches if match.exact}
        for at, (name, factor, is_exact) in matches:
            if name in exact and not is_exact:
                continue
            if name in layout.shared:
                first = layout.shared[name]
                layout.clash(first, at, name, f"columns.{name} = {first + 1} or ignore = [...]")
            else:
                self._take(layout, name, at, factor)

    def _take_wide(self, layout: Layout) -> None:
        unfilled = [name for name in self._table.key if name not in layout.found | self._given]
        self._wide.spread(layout, [self._mapping.across] if self._mapping.across else unfilled)
        # R and pandas leave the corner of a wide table empty, above the row names.
        positions = (at for strip in layout.strips.values() for at in strip.values())
        lacking, corner = self._lacking(layout), min(positions, default=0) - 1
        if len(lacking) == 1 and corner in layout.unused and is_empty(layout.headers[corner]):
            self._take(layout, lacking[0], corner, 1.0)
