"""Merging one table's newly read rows with its stored ones, as a new revision."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from bradan.core.records.intake import Batch
from bradan.core.records.tables import InputTable
from bradan.storage import bulk
from bradan.storage.connection import Connection
from bradan.storage.declarations import (
    ORIGIN,
    has_rows,
    make_room_for_fractions,
    revisions_of,
    stored_types,
)
from bradan.storage.quoting import literal, quoted

_SHOWN = 10

Renamed: TypeAlias = Mapping[str, Mapping[str, str]]
"""For each column that names places, the new name of each place that has one."""


@dataclass(frozen=True)
class TableChange:
    """What a load did to one table.

    Attributes:
        rows: The rows in force afterwards.
        revised: The first few renamed places, and changed and removed rows, in words.
        unlisted: The changed and removed rows that ``revised`` does not account for.
    """

    table: str
    rows: int
    added: int
    changed: int
    removed: int
    revised: tuple[str, ...] = ()
    unlisted: int = 0


def revise(sql: Connection, batch: Batch, load_id: int, renamed: Renamed) -> TableChange:
    """Make the batch's rows the ones in force: keep those stored, add the new, retire the rest.

    ``renamed`` only serves to tell a renaming from a removal in the summary.
    """
    table, stored = batch.table, revisions_of(batch.table)
    make_room_for_fractions(sql, batch)
    actual = stored_types(sql, table)
    types = {name: actual[name] for name in (*table.names, *ORIGIN)}
    size = max(map(len, batch.columns.values()), default=0)
    if not has_rows(sql, table):  # so there is nothing to compare with
        version = {"load_id": [load_id] * size, "record_id": list(range(1, size + 1))}
        bulk.insert(sql, stored, {**batch.columns, **version}, actual)
        return TableChange(table.name, size, size, 0, 0)
    sql.execute(f"CREATE OR REPLACE TEMP TABLE incoming ({bulk.definition(types)})")
    bulk.insert(sql, "incoming", batch.columns, types)
    _drop_unchanged(sql, table)
    sql.execute(
        f"""UPDATE {stored} SET retired_by = ?
        WHERE retired_by IS NULL AND record_id NOT IN (SELECT record_id FROM unchanged)""",
        [load_id],
    )
    # Not rowid, which starts at 2^55 within a transaction, and so would overflow in 256 loads.
    sql.execute(
        f"""INSERT INTO {stored} BY NAME
        SELECT *, $load AS load_id,
            row_number() OVER () + (SELECT max(record_id) FROM {stored}) AS record_id
        FROM incoming""",
        {"load": load_id},
    )
    sql.execute("DROP TABLE incoming; DROP TABLE unchanged")
    return _summary(sql, table, load_id, renamed)


def _drop_unchanged(sql: Connection, table: InputTable) -> None:
    """Pair incoming rows with equal stored ones, note where they now are, and set them aside.

    Equal rows may repeat in a table without a key, so the nth pairs with the nth.
    """
    stored = revisions_of(table)
    sql.execute(
        f"""CREATE OR REPLACE TEMP TABLE unchanged AS
        WITH old AS (
            SELECT record_id, {fingerprint(table)} AS fingerprint, row_number() OVER (
                PARTITION BY fingerprint ORDER BY source_file, source_row
            ) AS nth FROM {stored} WHERE retired_by IS NULL
        ), new AS (
            SELECT rowid AS position, {fingerprint(table)} AS fingerprint, row_number() OVER (
                PARTITION BY fingerprint ORDER BY source_file, source_row
            ) AS nth FROM incoming WHERE EXISTS (FROM {stored} WHERE retired_by IS NULL)
        )
        SELECT record_id, position FROM old JOIN new USING (fingerprint, nth)"""
    )
    sql.execute(
        f"""UPDATE {stored} old SET source_file = new.source_file, source_row = new.source_row
        FROM unchanged JOIN incoming new ON new.rowid = unchanged.position
        WHERE old.record_id = unchanged.record_id AND NOT ({_same(ORIGIN)});
        DELETE FROM incoming WHERE rowid IN (SELECT position FROM unchanged)"""
    )


def fingerprint(table: InputTable) -> str:
    """SQL for a 128-bit hash of a row's values, whatever file or row they came from."""
    return _hash_of(", ".join(map(quoted, table.names)))


def _hash_of(values: str) -> str:
    return f"md5_number(json_array({values})::VARCHAR)"


def _same(columns: Iterable[str]) -> str:
    return " AND ".join(f"old.{c} IS NOT DISTINCT FROM new.{c}" for c in map(quoted, columns))


def _summary(sql: Connection, table: InputTable, load_id: int, renamed: Renamed) -> TableChange:
    stored = revisions_of(table)
    [(rows, new)] = sql.execute(
        f"SELECT count(*), count(*) FILTER (load_id = ?) FROM {stored} WHERE retired_by IS NULL",
        [load_id],
    ).fetchall()
    paired = " AND ".join(
        f"{_new_name(name, renamed)} IS NOT DISTINCT FROM new.{quoted(name)}" for name in table.key
    )
    moved = _only_renamed(table, load_id, renamed)
    places = sql.execute(f"SELECT place, count(*) FROM ({moved}) GROUP BY 1 ORDER BY 1").fetchall()
    retired = sql.execute(
        f"""SELECT count(*) OVER (), count(new.record_id) OVER (), old, new
        FROM (FROM {stored} ANTI JOIN ({moved}) USING (record_id) WHERE retired_by = $load) old
        LEFT JOIN (FROM {stored} WHERE load_id = $load) new ON {paired or "false"}
        ORDER BY old.record_id LIMIT {_SHOWN}""",
        {"load": load_id},
    ).fetchall()
    gone, changed = retired[0][:2] if retired else (0, 0)
    removed = gone - changed
    changed += sum(count for _, count in places)
    revised = (
        *(f"{old}: renamed {renamed[table.place][old]}" for old, _ in places[:_SHOWN]),
        *(_in_words(table, old, newer) for _, _, old, newer in retired),
    )
    unlisted = gone - len(retired) + sum(count for _, count in places[_SHOWN:])
    return TableChange(table.name, rows, new - changed, changed, removed, revised, unlisted)


def _only_renamed(table: InputTable, load_id: int, renamed: Renamed) -> str:
    """SQL for the id and old place of each row that a load changed only by renaming its place."""
    if table.place not in renamed:
        return "SELECT 0 AS record_id, '' AS place WHERE false"
    stored, place = revisions_of(table), quoted(table.place)
    values = ", ".join(_new_name(name, renamed) for name in table.names)
    nth = "row_number() OVER (PARTITION BY fingerprint ORDER BY record_id) AS nth"
    return f"""SELECT record_id, place FROM (
        SELECT record_id, {place} AS place, {_hash_of(values)} AS fingerprint, {nth}
        FROM {stored} old
        WHERE retired_by = {load_id:d} AND {place} <> {_new_name(table.place, renamed)}
    ) SEMI JOIN (
        SELECT {fingerprint(table)} AS fingerprint, {nth} FROM {stored} WHERE load_id = {load_id:d}
    ) USING (fingerprint, nth)"""


def _new_name(column: str, renamed: Renamed) -> str:
    """SQL for an old row's value, with any new name put in."""
    value = f"old.{quoted(column)}"
    cases = (f"WHEN {literal(a)} THEN {literal(b)}" for a, b in renamed.get(column, {}).items())
    return f"(CASE {value} {' '.join(cases)} ELSE {value} END)" if column in renamed else value


def _in_words(table: InputTable, old: dict[str, Any], new: dict[str, Any] | None) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "blank" if value is None else f"{value:.15g}" if type(value) is float else str(value)

    naming = (old[name] for name in table.key or table.names)
    label = " ".join(shown(value) for value in naming if value not in (None, "all"))
    if new is None or new["record_id"] is None:
        return f"{label}: removed"
    changed = [name for name in table.names if old[name] != new[name]]
    changes = (f"{name} {shown(old[name])} to {shown(new[name])}" for name in changed)
    return f"{label}: {', '.join(changes)}"
