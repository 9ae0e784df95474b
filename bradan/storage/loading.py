"""Storing what was read from a data folder, in one transaction."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from bradan.core.records.intake import Batch, Intake
from bradan.core.records.tables import InputTable
from bradan.storage.bulk import insert_row
from bradan.storage.connection import FORMAT, Connection
from bradan.storage.database import Database, now
from bradan.storage.declarations import declare, declared, reserved_names, revisions_of
from bradan.storage.inputs import newest_load
from bradan.storage.quoting import quoted
from bradan.storage.revising import Renamed, TableChange, fingerprint, revise
from bradan.system.errors import InputError, PluginError
from bradan.words.english import counted, listing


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
    """The stored names of places that now have another."""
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
    """Note the load, unless its files and rows are just those of the one before."""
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
