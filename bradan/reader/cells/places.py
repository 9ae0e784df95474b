"""Matching the names in a file to the rivers, or other places, that a table declares."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from bradan.core.records.tables import InputTable, Row
from bradan.reader.cells.text import (
    Cell,
    header_key,
    is_empty,
    name_key,
    shown,
    text_of,
    words,
)
from bradan.reader.findings import RefusalError, setting
from bradan.system.errors import suggestion
from bradan.words.english import listing
from bradan.words.names import names_in

_MOST_SUGGESTIONS = 50
"""Finding the nearest name is slow, and a column of nonsense should be refused quickly."""


def has_ids(table: InputTable) -> bool:
    """Whether a table's places have ids, former names and parents."""
    return table.name == "rivers"


def other_names(table: InputTable, row: Row) -> Iterator[tuple[str, str]]:
    """A place's aliases and former names, each with the column that gives it."""
    for column in ("aliases", "former_names") if has_ids(table) else ("aliases",):
        if isinstance(cell := getattr(row, column, None), str):
            yield from ((column, name) for name in names_in(cell))


class Places:
    """The places of one table, under their names, ids, aliases and former names."""

    def __init__(self, label: str, table: InputTable, rows: Iterable[Row]) -> None:
        self._label, self._has_ids = label, has_ids(table)
        self._suggested = 0
        self._names: dict[str, str] = {}
        self._ids: dict[str, str] = {}
        self._estuaries: dict[str, str] = {}
        self._others: dict[str, set[str]] = defaultdict(set)
        for row in rows:
            if not isinstance(name := getattr(row, table.place), str):
                continue
            self._names.setdefault(name_key(name), name)
            if isinstance(estuary := getattr(row, "estuary", None), str):
                self._estuaries.setdefault(name_key(estuary), estuary)
            others = [other for _, other in other_names(table, row)]
            if has_ids(table) and isinstance(code := getattr(row, "river_id", None), str):
                self._ids.setdefault(name_key(code), name)
                others.append(name.removesuffix(f" ({code})"))
                others += [f"{other} ({code})" for other in (name, *others)]
            for other in others:
                self._others[name_key(other)].add(name)

    def __contains__(self, cell: Cell) -> bool:
        key = name_key(cell)
        return key in self._names or key in self._ids or key in self._others

    def with_id(self, name: Cell, code: Cell) -> Cell:
        """A name and an id as one cell, which stands for a place only if the two agree."""
        if name_key(code) not in self._ids:
            return name
        return code if is_empty(name) else f"{text_of(name)} ({text_of(code)})"

    def resolve(self, cell: Cell, column: str, *, or_estuary: bool = False) -> str:
        """The declared name that a cell stands for."""
        if name := self.name_of(cell):
            return name
        if or_estuary and name_key(cell) in self._estuaries:
            return self._estuaries[name_key(cell)]
        alike = self._others.get(name_key(cell)) or self._by_word.get(header_key(cell))
        rivals = sorted(alike or ())
        if len(rivals) > 1:
            fix = setting(f'values.{column} = {{ {shown(cell)} = "{rivals[0]}" }}')
            how = "or the id" if self._ids else "or list it in the aliases of only one"
            raise RefusalError(
                f"{shown(cell)} is ambiguous: it could be {listing(map(shown, rivals))}. Write "
                f"the full name, {how}. {fix}"
            )
        raise RefusalError(f"{shown(cell)} is not in {self._label}. {self._fix(cell)}")

    def name_of(self, cell: Cell) -> str | None:
        """The declared name that a cell stands for, if it stands for just one."""
        key = name_key(cell)
        others = self._others.get(key, set())
        only = next(iter(others)) if len(others) == 1 else None
        return self._names.get(key) or self._ids.get(key) or only

    def _fix(self, cell: Cell) -> str:
        if name_key(cell) in self._estuaries:
            return "It is an estuary, which only net_catch can name. Give each river its own row."
        self._suggested += 1
        if self._names and self._suggested <= _MOST_SUGGESTIONS:
            nearest = suggestion(shown(cell)[1:-1], self._names.values())
            if nearest.endswith("?"):
                return nearest
        renamed = " If the river was renamed, put it under former_names." * self._has_ids
        return f"Add it there, as a row or as one of a row's aliases.{renamed}"

    @cached_property
    def by_header(self) -> dict[str, str]:
        """The names by their `header_key`, for headers such as "Moy released"."""
        return {header_key(name): name for name in self._names.values()}

    @cached_property
    def _by_word(self) -> dict[str, set[str]]:
        """So that "Blackwater" finds both "Kerry Blackwater" and "Blackwater (Munster)"."""
        found = defaultdict(set)
        for name in self._names.values():
            for word in words(name):
                found[word].add(name)
        return found
