"""The input rows as they stood at any load."""

from collections.abc import Iterable, Mapping
from itertools import repeat
from typing import Any, NamedTuple

from bradan.core.records.records import Records
from bradan.core.records.tables import InputTable, Row
from bradan.storage.bulk import read_row
from bradan.storage.connection import Connection, quoted
from bradan.storage.database import Database
from bradan.storage.declarations import ORIGIN, declared, revisions_of
from bradan.system.errors import BradanError


class Revision(NamedTuple):
    """The state of the inputs after a load: its number, and a hash of each table with rows."""

    number: int
    inputs: Mapping[str, str]


def newest_revision(database: Database) -> Revision:
    """The newest load, or revision 0 before the first."""
    if not database.exists():
        return Revision(0, {})
    with database.reading() as sql:
        return newest_load(sql)


def newest_load(sql: Connection) -> Revision:
    """The newest load that a connection sees, or revision 0 before the first."""
    load = read_row(sql, "FROM store.loads ORDER BY load_id DESC LIMIT 1")
    return Revision(load["load_id"], load["inputs"]) if load else Revision(0, {})


def records_at(
    database: Database, revision: Revision, tables: Mapping[str, InputTable] | None = None
) -> Records:
    """The records of a revision, each table read when first needed.

    ``tables`` are the installed declarations. The stored ones serve for all the rest.
    """
    stored: dict[str, InputTable] = {}
    if database.exists():
        with database.reading() as sql:
            stored = declared(sql)

    def fetch(table: InputTable) -> Iterable[Row]:
        if table.name not in revision.inputs:
            return []
        new = {
            each.name: each for each in table.columns if each.name not in stored[table.name].names
        }
        if any(column.required for column in new.values()):
            raise BradanError(f'The table {table.name} has new columns. Run "bradan load".')
        if new:  # optional ones, which these rows were loaded without
            return list(Records(stored, fetch).declaring({table.name: table}).table(table.name))
        with database.reading() as sql:
            return _rows_in_force(sql, table, revision.number)

    return Records({**stored, **(tables or {})}, fetch)


def _rows_in_force(sql: Connection, table: InputTable, load: int) -> Iterable[Row]:
    """A table's rows as they stood after a load, in order of their values."""
    found = sql.execute(
        f"""SELECT {", ".join(map(quoted, [*table.names, *ORIGIN]))} FROM {revisions_of(table)}
        WHERE load_id <= {load:d} AND (retired_by IS NULL OR retired_by > {load:d}) ORDER BY ALL"""
    ).fetchnumpy()
    counts = {column.name for column in table.columns if column.kind == "integer"}
    columns = [_values(found.pop(name), is_count=name in counts) for name in list(found)]
    return map(table.row._make, zip(*columns, repeat(()), strict=False))  # no row has caveats


def _values(column: Any, *, is_count: bool) -> list[Any]:
    """An array from DuckDB as the Python values that rows hold."""
    kind = column.dtype.kind
    values: list[Any] = (column.astype("datetime64[D]") if kind == "M" else column).tolist()
    if is_count and kind == "f":  # A fraction made the column DOUBLE. Whole counts stay int.
        return [int(each) if each is not None and each.is_integer() else each for each in values]
    if kind in "OM":  # Equal texts and dates share one object, to save memory.
        return list(map({}.setdefault, values, values))
    return values
