"""The input rows as they stood at any load."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from bradan.core.errors import BradanError
from bradan.core.records.columns import Columns
from bradan.core.records.records import Records
from bradan.core.records.tables import InputTable, Row
from bradan.storage.attaching import LONG, use_every_core
from bradan.storage.connection import Connection, connect, quoted
from bradan.storage.database import Database
from bradan.storage.declarations import declared, revisions_of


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
    """The same, within a transaction."""
    query = "SELECT load_id, inputs FROM store.loads ORDER BY load_id DESC LIMIT 1"
    number, inputs = sql.execute(query).fetchone() or (0, "{}")
    return Revision(number, json.loads(inputs))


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
        if (table.name, table.names) not in read_ahead:
            with connect(database.path) as sql:
                if table.name not in (short := _short_tables(sql)):
                    use_every_core(sql)
                others = [each for name, each in unread.items() if name in short - {table.name}]
                for each in [table, *others]:
                    unread.pop(each.name, None)
                    read_ahead[each.name, each.names] = _read(sql, each, revision.number)
        return read_ahead.pop((table.name, table.names))

    known = {**stored, **(tables or {})}
    unread = {
        name: known[name]
        for name in revision.inputs
        if name in stored and set(known[name].names) <= set(stored[name].names)
    }
    read_ahead: dict[tuple[str, tuple[str, ...]], Columns] = {}
    return Records(known, fetch)


def _short_tables(sql: Connection) -> set[str]:
    """The tables that take less time to read now than the file would take to open again."""
    query = f"""SELECT table_name FROM duckdb_tables()
        WHERE schema_name = 'revisions' AND estimated_size < {LONG}"""
    return {name for (name,) in sql.execute(query).fetchall()}


def _read(sql: Connection, table: InputTable, load: int) -> Columns:
    columns = sql.execute(
        f"""SELECT {", ".join(map(quoted, table.names))}, source_file, source_row
        FROM {revisions_of(table)}
        WHERE load_id <= $load AND (retired_by IS NULL OR retired_by > $load)
        ORDER BY ALL""",
        {"load": load},
    ).fetchnumpy()
    counts = {column.name for column in table.columns if column.kind == "integer"}
    values = [_values(column, is_count=name in counts) for name, column in columns.items()]
    return Columns(table.row, [*values, [()] * len(values[0])])  # stored rows have no caveats


def _values(column: Any, *, is_count: bool) -> list[Any]:
    """A NumPy column as plain values. For a long table this is far quicker than fetching rows."""
    kind = column.dtype.kind
    values: list[Any] = (column.astype("datetime64[D]") if kind == "M" else column).tolist()
    if kind == "O":  # One copy of each text takes less memory, and is quicker to send to a core.
        return list(map(dict[str, str]().setdefault, values, values))
    if is_count and kind == "f":  # A fraction has made the column DOUBLE, but whole counts are int.
        return [int(v) if v is not None and v.is_integer() else v for v in values]
    return values
