"""Storing what was read from a data folder as a new revision of each table, in one transaction."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from bradan.core.records.intake import Batch, Intake
from bradan.core.records.tables import InputTable
from bradan.storage import bulk
from bradan.storage.bulk import insert_row
from bradan.storage.connection import FORMAT, Connection, literal, quoted
from bradan.storage.database import Database, now
from bradan.storage.declarations import (
    ORIGIN,
    declare,
    declared,
    has_rows,
    make_room_for_fractions,
    reserved_names,
    revisions_of,
)
from bradan.storage.inputs import newest_load
from bradan.system.errors import InputError, PluginError
from bradan.words.english import counted, listing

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
    size = max(map(len, batch.columns.values()), default=0)
    if not has_rows(sql, table):  # so there is nothing to compare with
        version = {"load_id": [load_id] * size, "record_id": list(range(1, size + 1))}
        bulk.insert(sql, stored, {**batch.columns, **version})
        return TableChange(table.name, size, size, 0, 0)
    columns = ", ".join(map(quoted, [*table.names, *ORIGIN]))
    sql.execute(f"CREATE OR REPLACE TEMP TABLE incoming AS SELECT {columns} FROM {stored} LIMIT 0")
    bulk.insert(sql, "incoming", batch.columns)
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
    """Count the rows that a load added, changed and removed, and describe the first few."""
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


@dataclass(frozen=True)
class LoadReport:
    """What a load found and did.

    Attributes:
        revision: The newest load afterwards. It stays the same when nothing was new.
        notes: What was skipped or interpreted, unless the load before said so too.
        warnings: Implausible values, records that were left out, and files that stopped counting.
        repeated_notes: The notes that the load before gave too.
    """

    revision: int
    tables: tuple[TableChange, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    repeated_notes: tuple[str, ...] = ()

    @property
    def has_changes(self) -> bool:
        """Whether any row was added, changed or removed."""
        return any(table.added or table.changed or table.removed for table in self.tables)


def repeated(database: Database, digest: str) -> LoadReport | None:
    """What loading again would report, if the last load read files with this digest."""
    if not database.exists():
        return None
    with database.reading() as sql:
        last, report = _last_load(sql)
    return report if last == f"{FORMAT} {digest}" else None


def store(
    database: Database,
    intake: Intake,
    tables: Mapping[str, InputTable],
    *,
    digest: str,
    broken_plugins: Sequence[str],
) -> LoadReport:
    """Bring the database into line with the files, whose ``digest`` is kept for `repeated`.

    The rows in force afterwards are those of ``intake``, whatever was stored before.

    Raises:
        PluginError: A file would stop counting while there are ``broken_plugins``.
    """
    batches = {batch.table.name: batch for batch in intake.batches}
    reserved = reserved_names()
    if taken := sorted(reserved & batches.keys()):
        raise InputError(f'A view is called "{name}". Rename the input table.' for name in taken)
    doubts = intake.doubts.table.name if intake.doubts else None
    with database.writing() as sql:
        declare(sql, (table for table in tables.values() if table.name not in reserved))
        load_id = (previous := newest_load(sql)).number + 1
        inputs = dict(previous.inputs)
        known = declared(sql)
        if intake.doubts and (intake.doubts.columns["source_row"] or doubts in inputs):
            batches[intake.doubts.table.name] = intake.doubts
        batches |= {name: Batch(known[name], {}, []) for name in inputs if name not in batches}
        changes, withdrawals = [], list[str]()
        for name, batch in batches.items():
            renamed = _renamed(sql, batch, intake, name == doubts) if name in inputs else {}
            change = revise(sql, batch, load_id, renamed)
            if name == doubts:
                change = replace(change, revised=(), unlisted=0)
            elif change.changed or change.removed:
                withdrawals += _withdrawals(sql, batch, load_id)
            changes.append(change)
            if not change.rows:
                inputs.pop(name, None)
            elif change.added or change.changed or change.removed:
                inputs[name] = _hash(sql, known[name])
        if withdrawals and broken_plugins:
            refusal = (
                "Nothing was loaded. Some files would stop counting, and a broken plugin may be "
                "the cause. Mend the plugin, or remove it."
            )
            raise PluginError("\n".join([refusal, *broken_plugins]))
        is_recorded = _record(sql, load_id, intake, changes, inputs)
        said = set(last.repeated_notes if (last := _last_load(sql)[1]) else ())
        report = LoadReport(
            load_id if is_recorded else load_id - 1,
            tuple(change for change in changes if change.rows or change.removed),
            tuple(note for note in intake.notes if note not in said),
            tuple(intake.warnings),
            tuple(note for note in intake.notes if note in said),
        )
        _remember(sql, digest, report, intake.notes)
    return replace(report, warnings=(*report.warnings, *withdrawals))


def _last_load(sql: Connection) -> tuple[str | None, LoadReport | None]:
    """The digest of the files that were last loaded, and the report of loading them again."""
    for digest, text in sql.execute("FROM store.last_load").fetchall():
        revision, tables, warnings, notes = json.loads(text)
        same = (TableChange(name, rows, 0, 0, 0) for name, rows, *_ in tables)
        return digest, LoadReport(revision, tuple(same), (), tuple(warnings), tuple(notes))
    return None, None


def _remember(sql: Connection, digest: str, report: LoadReport, notes: list[str]) -> None:
    """Keep the digest of the files and the report on them, for `_last_load` to read."""
    tables = [(each.table, each.rows) for each in report.tables if each.rows]
    text = json.dumps([report.revision, tables, report.warnings, notes])
    sql.execute("DELETE FROM store.last_load")
    sql.execute("INSERT INTO store.last_load VALUES (?, ?)", [f"{FORMAT} {digest}", text])


def _withdrawals(sql: Connection, batch: Batch, load_id: int) -> Iterator[str]:
    """A warning, if this load retired rows whose files no longer fill the table."""
    [(files, rows)] = sql.execute(
        f"""SELECT list(DISTINCT source_file ORDER BY source_file), count(*)
        FROM {revisions_of(batch.table)}
        WHERE retired_by = ? AND NOT list_contains(?::VARCHAR[], source_file)""",
        [load_id, [source.name for source in batch.sources]],
    ).fetchall()
    if rows:
        yield (
            f"{listing(files)} {'is' if len(files) == 1 else 'are'} no longer read, so this load "
            f"withdraws {counted(rows, 'row')} from {batch.table.name}. Earlier runs keep theirs."
        )


def _renamed(sql: Connection, batch: Batch, intake: Intake, is_doubts: bool) -> Renamed:
    """For each column of a table that names places, the new name of each that was renamed."""
    table, renamed = batch.table, {}
    for column in table.columns:
        places = column.references
        if column.name == table.place and (is_doubts or table.lists_places):
            places = "rivers" if is_doubts else table.name
        if (name_of := intake.places.get(places or "")) is None:
            continue
        query = f"SELECT DISTINCT {quoted(column.name)} FROM main.{quoted(table.name)}"
        stored = sql.execute(query).fetchall()
        if names := {old: new for (old,) in stored if old and (new := name_of(old) or old) != old}:
            renamed[column.name] = names
    return renamed


def _record(
    sql: Connection,
    load_id: int,
    intake: Intake,
    changes: list[TableChange],
    inputs: dict[str, str],
) -> bool:
    """Add the load to ``store.loads`` if any file or row is new, and say whether it was added."""
    files = [
        {
            "load_id": load_id,
            "table_name": batch.table.name,
            "source_file": source.name,
            "sha256": source.sha256,
            "row_count": source.rows,
        }
        for batch in intake.batches
        for source in batch.sources
    ]
    counts = {
        name: sum(getattr(change, name) for change in changes)
        for name in ("added", "changed", "removed")
    }
    before = "SELECT source_file, sha256 FROM store.loaded_files WHERE load_id = ?"
    seen = set(sql.execute(before, [load_id - 1]).fetchall())
    read = {(file["source_file"], file["sha256"]) for file in files}
    if not any(counts.values()) and read <= seen:
        return False
    load = {"load_id": load_id, "loaded": now(), "inputs": inputs, **counts}
    insert_row(sql, "store.loads", load)
    for file in files:
        insert_row(sql, "store.loaded_files", file)
    return True


def _hash(sql: Connection, table: InputTable) -> str:
    """A hash of the rows in force that does not depend on their order or their files."""
    [(digest,)] = sql.execute(
        f"""SELECT sha256(concat_ws(' ', count(*), sum(({fingerprint(table)} >> 64)::HUGEINT)))
        FROM main.{quoted(table.name)}"""
    ).fetchall()
    return str(digest)
