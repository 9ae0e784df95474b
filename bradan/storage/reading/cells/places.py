"""Matching the names in a file to the rivers, or other places, that a table declares."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from bradan.core.errors import suggestion
from bradan.storage.reading.cells.text import Cell, name_key, shown, words
from bradan.storage.reading.findings import RefusalError, listing, setting

_MOST_SUGGESTIONS = 50
"""Finding the nearest name is slow, and a column of nonsense should be refused quickly."""


class Places:
    """The places of one table, under their names and aliases."""

    def __init__(self, table: str, named: Iterable[tuple[str, str | None]]) -> None:
        self._table = table
        self._suggested = 0
        self._names: dict[str, str] = {}
        self._aliases: dict[str, set[str]] = defaultdict(set)
        for name, aliases in named:
            self._names.setdefault(name_key(name), name)
            for alias in aliases_in(aliases):
                self._aliases[name_key(alias)].add(name)

    def __contains__(self, cell: Cell) -> bool:
        key = name_key(cell)
        return key in self._names or key in self._aliases

    def resolve(self, cell: Cell, column: str) -> str:
        """The declared name that a cell stands for."""
        key = name_key(cell)
        if key in self._names:
            return self._names[key]
        if len(aliased := self._aliases.get(key, set())) == 1:
            return next(iter(aliased))
        if len(rivals := sorted(aliased or self._by_word.get("".join(words(cell)), set()))) > 1:
            fix = setting(f'values.{column} = {{ {shown(cell)} = "{rivals[0]}" }}')
            raise RefusalError(
                f"{shown(cell)} is ambiguous: it could be {listing(map(shown, rivals))}. Write "
                f"the full name, or list it in the aliases of only one. {fix}"
            )
        raise RefusalError(f"{shown(cell)} is not in {self._table}. {self._fix(cell)}")

    def _fix(self, cell: Cell) -> str:
        self._suggested += 1
        if self._names and self._suggested <= _MOST_SUGGESTIONS:
            nearest = suggestion(shown(cell)[1:-1], self._names.values())
            if nearest.endswith("?"):
                return nearest
        return "Add it there, as a row or as one of a row's aliases."

    @cached_property
    def _by_word(self) -> dict[str, set[str]]:
        """So that "Blackwater" finds both "Kerry Blackwater" and "Blackwater (Munster)"."""
        found = defaultdict(set)
        for name in self._names.values():
            for word in words(name):
                found[word].add(name)
        return found


def aliases_in(text: str | None) -> list[str]:
    """The names in an ``aliases`` cell."""
    return [alias.strip() for alias in re.split(r"[;|]", text or "") if alias.strip()]
