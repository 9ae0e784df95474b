"""The database tables and views that follow from an input table's declaration.

``revisions.NAME`` holds every version of every row. A row is never deleted: the load that revises
or withdraws it is noted in ``retired_by``. The view ``NAME`` shows the rows in force.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from bradan.core.records.intake import Batch
from bradan.core.records.standard_tables import STANDARD_TABLES
from bradan.core.records.tables import Column, InputTable
from bradan.core.results.rows import plain
from bradan.storage.bulk import types_of
from bradan.storage.connection import Connection, literal, quoted
from bradan.storage.views import View, views
from bradan.system.errors import BradanError

_SQL_TYPES = {
    "text": "VARCHAR",
    "component": "VARCHAR",
    "integer": "BIGINT",
    "year": "BIGINT",
    "number": "DOUBLE",
    "boolean": "BOOLEAN",
    "date": "DATE",
}
ORIGIN = {"source_file": "VARCHAR", "source_row": "BIGINT"}
_VERSION = {"load_id": "INTEGER", "retired_by": "INTEGER", "record_id": "BIGINT"}
_TRACE = {
    "source_file": "The file that the row was last read from.",
    "source_row": "Its row in that file.",
    "load_id": "The load that brought these values.",
}


def column_types(table: InputTable) -> dict[str, str]:
    """The SQL type of each declared column."""
    return {column.name: _SQL_TYPES[column.kind] for column in table.columns}


def revisions_of(table: InputTable) -> str:
    """The SQL name of the table that holds every version of its rows."""
    return f"revisions.{quoted(table.name)}"


def declared(connection: Connection) -> dict[str, InputTable]:
    """The input tables that the database has, as they were last declared."""
    tables = {}
    for name, about in _descriptions(connection).items():
        columns = [Column(**column) for column in about.pop("columns")]
        tables[name] = InputTable(name, columns=columns, **about)
    return tables


def declare(connection: Connection, tables: Iterable[InputTable]) -> None:
    """Make the tables that are new, and add the columns that a plugin has added to its own."""
    known, changed = _descriptions(connection), {}
    for table in tables:
        if known.get(table.name) == (about := _description(table)):
            continue
        if table.name in known and has_rows(connection, table):
            _extend(connection, table)
        else:
            _create_table(connection, table)
        _create_view(connection, table)
        changed[table.name] = json.dumps(about)
    if changed:
        connection.execute(
            "INSERT OR REPLACE INTO store.declarations SELECT unnest(?), unnest(?)",
            [list(changed), list(changed.values())],
        )


def make_room_for_fractions(connection: Connection, batch: Batch) -> None:
    """Turn a column of counts to DOUBLE when its first fraction comes.

    Until then it stays BIGINT, so that queries and exports of whole counts give whole numbers.
    """
    table = batch.table
    fractional = [column.name for column in table.columns if column.fractional]
    for name in (name for name in fractional if float in map(type, batch.columns.get(name, ()))):
        if types_of(connection, revisions_of(table))[name] == "BIGINT":
            connection.execute(
                f"ALTER TABLE {revisions_of(table)} ALTER {quoted(name)} TYPE DOUBLE"
            )
            _create_view(connection, table)


def _create_table(connection: Connection, table: InputTable) -> None:
    """Make the table for every version of an input table's rows, in place of any empty one."""
    from bradan.storage.schema import create_table  # slow to import, and seldom needed

    connection.execute(f"DROP TABLE IF EXISTS {revisions_of(table)}")
    create_table(connection, "revisions", table.name, column_types(table) | ORIGIN | _VERSION)
    doc = f"Every version of {table.name}. retired_by is the load that replaced a row."
    connection.execute(f"COMMENT ON TABLE {revisions_of(table)} IS {literal(doc)}")


def _create_view(connection: Connection, table: InputTable) -> None:
    docs = {column.name: column.doc for column in table.columns} | _TRACE
    source = f"{revisions_of(table)} WHERE retired_by IS NULL"
    View(table.name, table.doc, docs, source).create(connection)


def reserved_names() -> set[str]:
    """The names that no input table can have, since they are those of views."""
    return {view.name for view in views()}


def create_views(connection: Connection) -> None:
    """Make or renew every view of results, and the standard input tables, which they read."""
    declare(connection, STANDARD_TABLES)
    for view in views():
        view.create(connection)


def rename(connection: Connection, table: InputTable, name: str) -> None:
    """Give a stored input table another name, in its view and in every load and run too."""
    connection.execute(f"DROP VIEW main.{quoted(table.name)}")
    connection.execute(f"ALTER TABLE {revisions_of(table)} RENAME TO {quoted(name)}")
    _create_view(connection, replace(table, name=name))
    for stored, column in (("declarations", "name"), ("loaded_files", "table_name")):
        statement = f"UPDATE store.{stored} SET {column} = ? WHERE {column} = ?"
        connection.execute(statement, [name, table.name])
    for stored in ("loads", "runs"):  # Their inputs are JSON: a hash by the name of each table.
        statement = f"UPDATE store.{stored} SET inputs = replace(inputs, ?, ?)"
        connection.execute(statement, [f'"{table.name}":', f'"{name}":'])


def has_rows(connection: Connection, table: InputTable) -> bool:
    """Whether any row of a table was ever stored."""
    return bool(connection.execute(f"FROM {revisions_of(table)} LIMIT 1").fetchall())


def _extend(connection: Connection, table: InputTable) -> None:
    """Add a stored table's new columns. A column whose type has changed is refused."""
    stored = types_of(connection, revisions_of(table))
    for column in table.columns:
        name, kind = quoted(column.name), _SQL_TYPES[column.kind]
        if column.name not in stored:
            default = "NULL" if column.default is None else literal(column.default)
            connection.execute(
                f"ALTER TABLE {revisions_of(table)} ADD COLUMN {name} {kind} DEFAULT {default}"
            )
        elif stored[column.name] != kind and not (
            column.fractional and stored[column.name] == "DOUBLE"
        ):
            raise BradanError(
                f"The column {table.name}.{column.name} is stored as {stored[column.name]}, and "
                f"its plugin now declares it as {column.kind}. Old runs need the old values, so "
                "give the new column a new name."
            )


def _descriptions(connection: Connection) -> dict[str, dict[str, Any]]:
    rows = connection.execute("SELECT name, declared FROM store.declarations").fetchall()
    return {name: json.loads(text) for name, text in rows}


def _description(table: InputTable) -> Mapping[str, Any]:
    """The part of a declaration that is needed to read its rows back, in JSON's types."""
    kept = ("name", "kind", "doc", "required", "default", "unit", "references")
    about: dict[str, Any] = plain(
        {name: getattr(table, name) for name in ("doc", "key", "place", "observed")}
        | {"columns": [{name: getattr(column, name) for name in kept} for column in table.columns]}
    )
    return about
