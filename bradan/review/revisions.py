"""How the inputs of two runs differ: their rows, their settings and their methods."""

from __future__ import annotations

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from bradan.core.records.records import Records
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import InputTable, Row
from bradan.core.results.run import Run
from bradan.review.wording import shown, spans
from bradan.words.english import counted
from bradan.words.messages import Message

PRESENTATION = ("files", "report", "simulated", "evaluate", "in_season")
"""Keys of ``bradan.toml`` that cannot move a result except through the rows that are loaded."""

_ROWS_LISTED = 4
_CHOICES = {"forecast": "forecast model", "limit": "limit method", "rule": "decision rule"}


class Revision(NamedTuple):
    """One input row that was added, removed or changed."""

    table: InputTable
    old: Row | None
    new: Row | None

    @property
    def row(self) -> Row:
        """The row as it last stood."""
        return self.old if self.new is None else self.new

    @property
    def place(self) -> str | None:
        """The place that the row belongs to, if its table has places."""
        return place_of(self.table, self.row)

    def __str__(self) -> str:
        table, row = self.table, self.row
        key = [getattr(row, name) for name in table.key if name != table.place]
        label = " ".join([table.name, *(str(part) for part in key if part not in (None, "all"))])
        names = [name for name in table.names if name not in (*table.key, table.place)]
        if self.old is None or self.new is None:
            given = {name: getattr(row, name) for name in names}
            values = [f"{name} {shown(v)}" for name, v in given.items() if v is not None]
            what = f"{'added' if self.old is None else 'removed'}, {', '.join(values)}".rstrip(", ")
        else:
            pairs = {name: (getattr(self.old, name), getattr(row, name)) for name in names}
            what = ", ".join(
                f"{n} {shown(a)} to {shown(b)}" for n, (a, b) in pairs.items() if a != b
            )
        where = f" ({row.source_file}, row {row.source_row})" if row.source_row else ""
        return f"{label}: {what}{where}"


class SettingChange(NamedTuple):
    """One key of ``bradan.toml``. A value of None is the default."""

    path: tuple[str, ...]
    old: Any
    new: Any

    @property
    def place(self) -> str | None:
        """The place or stock that the key is for, if it is not for the whole project."""
        return self.path[1] if self.path[0] == "rivers" else None

    def __str__(self) -> str:
        return self.told()

    def told(self, before: Run | None = None, after: Run | None = None) -> str:
        """The change in words. Where a run is given, a default is shown by its value there."""
        key = ".".join(step for step in self.path if step != "settings")
        old, new = self._value(self.old, before), self._value(self.new, after)
        return Message("{setting} from {old} to {new}", setting=key, old=old, new=new)

    def _value(self, given: Any, run: Run | None) -> str:
        if given is not None:
            return shown(given)
        path = self.path[2:] if self.place else self.path
        *tables, key = path[1:] if path[0] == "settings" else path
        usual = [use for use in run.methods if not use.stocks] if run else []
        # The chosen method is listed before any other of its kind that the run drew on.
        chosen = [use.name for use in usual if use.kind == _CHOICES.get(key) and not tables]
        values = set(chosen[:1]) | {
            shown(use.settings[key])
            for use in usual
            if tables in ([], [use.name]) and use.settings.get(key) is not None
        }
        return values.pop() if len(values) == 1 else Message("the default")


def place_of(table: InputTable, row: Row) -> str | None:
    """The place that a row belongs to, if its table has places."""
    return getattr(row, table.place) if table.place in table.names else None


def year_of(table: InputTable, row: Row) -> int | None:
    """The year that a row was observed in, if it is an observation."""
    when = getattr(row, table.time) if table.time else None
    return when.year if isinstance(when, datetime.date) else when


def rows_of(records: Records, table: InputTable) -> Sequence[Row]:
    """The rows of a table, which these records may never have heard of."""
    return records.table(table.name) if table.name in records.tables else ()


def revisions(table: InputTable, before: Sequence[Row], after: Sequence[Row]) -> list[Revision]:
    """The rows whose values differ. A row that only moved within or between files does not."""
    removed, added = _missing(before, after), _missing(after, before)
    if not table.key:
        return [Revision(table, row, None) for row in removed] + [
            Revision(table, None, row) for row in added
        ]
    old, new = (
        {tuple(getattr(row, name) for name in table.key): row for row in rows}
        for rows in (removed, added)
    )
    return [Revision(table, old.get(key), new.get(key)) for key in old | new]


def described(changes: Sequence[Revision]) -> list[str]:
    """Each change in full, or a line for a table that has many."""
    by_table = defaultdict(list)
    for change in changes:
        by_table[change.table.name].append(change)
    lines: list[str] = []
    for name, each in by_table.items():
        if len(each) <= _ROWS_LISTED and not name.endswith(READING_NOTES.name):
            lines += map(str, each)
        else:
            years = spans(year for c in each if (year := year_of(c.table, c.row)) is not None)
            lines.append(f"{name}: {counted(len(each), 'row')}{f', {years}' if years else ''}")
    return lines


def setting_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[SettingChange]:
    """The settings that differ, but for the year, with choices of method before their settings."""
    old, new = dict(_leaves(before)), dict(_leaves(after))
    return [
        SettingChange(path, old.get(path), new.get(path))
        for path in sorted(old | new, key=lambda path: (path[0] == "rivers", len(path), path))
        if old.get(path) != new.get(path) and path[0] not in ("year", *PRESENTATION)
    ]


def version_changes(before: Run, after: Run) -> dict[str, str]:
    """A phrase for each method that both runs used, in different versions."""
    old = {use.name: use.version for use in before.methods}
    return {
        use.name: f"{use.name} from version {old[use.name]} to {use.version}"
        for use in after.methods
        if old.get(use.name, use.version) != use.version
    }


def package_changes(before: Run, after: Run) -> list[str]:
    """A phrase for each piece of software that both runs used, in different versions."""
    return [
        f"{name} from {before.packages[name]} to {version}"
        for name, version in after.packages.items()
        if before.packages.get(name, version) != version
    ]


def _missing(rows: Sequence[Row], others: Sequence[Row]) -> list[Row]:
    """The rows that the others lack, counting repeats."""

    def values(row: Row) -> tuple[Any, ...]:
        return tuple(row[: row._fields.index("source_file")])

    spare = Counter(map(values, others))
    missing = []
    for row in rows:
        if spare[key := values(row)]:
            spare[key] -= 1
        else:
            missing.append(row)
    return missing


def _leaves(values: Mapping[str, Any], *path: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, *path, key)
        else:
            yield (*path, key), value
