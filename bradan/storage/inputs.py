"""The input rows as they stood at any load."""

import json
from collections.abc import Iterable, Mapping
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from bradan.core.records.columns import Coded, LongTable, Vector, objects, rows_from
from bradan.core.records.records import Records
from bradan.core.records.tables import InputTable, Row
from bradan.storage.bulk import LONG
from bradan.storage.connection import Connection, connect
from bradan.storage.database import Database
from bradan.storage.declarations import ORIGIN, column_types, declared, revisions_of
from bradan.storage.quoting import quoted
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
                short = _short_tables(sql)
                others = [each for name, each in unread.items() if name in short - {table.name}]
                for each in [table, *others]:
                    unread.pop(each.name, None)
                    read = _read_rows if each.name in short else _read_long
                    read_ahead[each.name, each.names] = read(sql, each, revision.number)
        return read_ahead.pop((table.name, table.names))

    known = {**stored, **(tables or {})}
    unread = {
        name: known[name]
        for name in revision.inputs
        if name in stored and set(known[name].names) <= set(stored[name].names)
    }
    read_ahead: dict[tuple[str, tuple[str, ...]], Iterable[Row]] = {}
    return Records(known, fetch)


def _short_tables(sql: Connection) -> set[str]:
    """The tables that take less time to read now than the file would take to open again."""
    query = f"""SELECT table_name FROM duckdb_tables()
        WHERE schema_name = 'revisions' AND estimated_size < {LONG}"""
    return {name for (name,) in sql.execute(query).fetchall()}


def _read_rows(sql: Connection, table: InputTable, load: int) -> Iterable[Row]:
    found = sql.execute(f"{_in_force(table, load)} ORDER BY ALL").fetchnumpy()
    values = [_vector(table, name, column).tolist() for name, column in found.items()]
    return rows_from(table.row, zip(*values, repeat(()), strict=False))  # no row has caveats


def _read_long(sql: Connection, table: InputTable, load: int) -> LongTable:
    """Each text is fetched once, and a row has its rank. That takes a third of the time."""
    rows, types = f"({_in_force(table, load)})", column_types(table) | ORIGIN
    selected, joins, texts = [], [], {}
    for number, (name, kind) in enumerate(types.items()):
        selected.append(f"kept.{quoted(name)}")
        if kind == "VARCHAR":
            distinct = f"SELECT DISTINCT {quoted(name)} AS word FROM {rows} ORDER BY word"
            texts[name] = objects(sql.execute(distinct).fetchnumpy()["word"].tolist())
            ranked = f"SELECT word, row_number() OVER (ORDER BY word) - 1 AS rank FROM ({distinct})"
            alias = f"words_{number}"
            joins.append(
                f"JOIN ({ranked}) {alias} ON {selected[-1]} IS NOT DISTINCT FROM {alias}.word"
            )
            selected[-1] = f"{alias}.rank::INTEGER AS {quoted(name)}"
    query = f"SELECT {', '.join(selected)} FROM {rows} kept {' '.join(joins)} ORDER BY ALL"
    columns = [
        Coded(texts[name], np.asarray(column)) if name in texts else _vector(table, name, column)
        for name, column in sql.execute(query).fetchnumpy().items()
    ]
    return LongTable(table.row, [*columns, Coded.constant((), len(columns[0]))])


def _in_force(table: InputTable, load: int) -> str:
    return f"""SELECT {", ".join(map(quoted, [*table.names, *ORIGIN]))} FROM {revisions_of(table)}
        WHERE load_id <= {load:d} AND (retired_by IS NULL OR retired_by > {load:d})"""


def _vector(table: InputTable, name: str, column: Any) -> Vector:
    """A column from DuckDB as one whose ``tolist`` gives the values that a row should have."""
    if column.dtype.kind == "M":
        column = column.astype("datetime64[D]")
    is_count = any(each.name == name and each.kind == "integer" for each in table.columns)
    if is_count and column.dtype.kind == "f":  # A fraction made it DOUBLE. Whole counts stay int.
        return objects(int(v) if v is not None and v.is_integer() else v for v in column.tolist())
    plain: Vector = column if type(column) is np.ndarray else objects(column.tolist())  # if masked
    return plain
