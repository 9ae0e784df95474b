"""Following places from one run to another when they have been renamed."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from bradan.core.records.records import Records, in_order
from bradan.core.records.tables import InputTable, Row
from bradan.core.results.run import Run


def new_names(before: Run, after: Run) -> dict[str, str]:
    """The name in ``after`` of each place that ``before`` knows by another.

    A place is followed by its id, or else by a former name or an alias in either run.
    """
    links = {old.name: new.name for old in before.places if (new := after.place(old.name, old.id))}
    for new in after.places:
        if new.name not in links.values() and (found := before.place(new.name, new.id)):
            links.setdefault(found.name, new.name)
    # Where several places have been merged into one, none of them is that place.
    claims = Counter(links.values())
    return {old: new for old, new in links.items() if old != new and claims[new] == 1}


def renamed_records(records: Records, names: Mapping[str, str]) -> Records:
    """The same records, with new names in every column that names a place."""

    def fetch(table: InputTable) -> list[Row]:
        columns = [
            c.name for c in table.columns if c.references or c.name in (table.place, "parent")
        ]

        def renamed(row: Row) -> Row:
            new = {name: names[old] for name in columns if (old := getattr(row, name)) in names}
            return row._replace(**new) if new else row

        return sorted(map(renamed, records.table(table.name)), key=in_order)

    return Records(records.tables, fetch)


def renamed_settings(settings: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """The same settings, with new names in every key that names a place or one of its stocks."""

    def renamed(key: str) -> str:
        place, _, component = key.rpartition(" ")
        return names.get(key) or (f"{names[place]} {component}" if place in names else key)

    return {
        renamed(key): renamed_settings(value, names) if isinstance(value, Mapping) else value
        for key, value in settings.items()
    }
