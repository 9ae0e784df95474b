"""Storing what was read from a data folder, in one transaction."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from bradan.core.errors import InputError
from bradan.core.records.tables import InputTable
from bradan.storage.bulk import insert_row
from bradan.storage.connection import Connection
from bradan.storage.database import Database, now
from bradan.storage.declarations import declare, declared, reserved_names
from bradan.storage.inputs import newest_load
from bradan.storage.intake import Batch, Intake
from bradan.storage.quoting import quoted
from bradan.storage.reading.findings import listing
from bradan.storage.revising import Renamed, TableChange, fingerprint, revise


@dataclass(frozen=True)
class LoadReport:
    """What a load found and did.

    Attributes:
        revision: The newest load afterwards. It stays the same when nothing was new.
        notes: What was skipped or interpreted, unless the load before said so too.
        warnings: Implausible values, records that were left out, and files that have gone missing.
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
    return report if last == digest else None


def store(
    database: Database,
    intake: Intake,
    tables: Mapping[str, InputTable],
    *,
    prune: bool,
    digest: str,
) -> LoadReport:
    """Bring the database into line with the files, whose ``digest`` is kept for `repeated`."""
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
        changes = []
        for name, batch in batches.items():
            renamed = _renamed(sql, batch, intake, name == doubts) if name in inputs else {}
            changes.append(change := revise(sql, batch, load_id, renamed, prune=prune))
            if not change.rows:
                inputs.pop(name, None)
            elif change.added or change.changed or change.removed:
                inputs[name] = _hash(sql, known[name])
        faults = [fault for name in inputs for fault in _orphans(sql, known, name)]
        for change in (change for change in changes if change.kept and change.table != doubts):
            faults += _replaced(sql, batches[change.table], change.kept)
        if faults:
            raise InputError(faults)
        is_recorded = _record(sql, load_id, intake, changes, inputs)
        changes = [replace(c, revised=(), kept=()) if c.table == doubts else c for c in changes]
        said = set(last.repeated_notes if (last := _last_load(sql)[1]) else ())
        report = LoadReport(
            load_id if is_recorded else load_id - 1,
            tuple(change for change in changes if change.rows or change.removed),
            tuple(note for note in intake.notes if note not in said),
            (*intake.warnings, *(_absence(change, tables) for change in changes if change.kept)),
            tuple(note for note in intake.notes if note in said),
        )
        _remember(sql, digest, report, intake.notes)
    return report


def _last_load(sql: Connection) -> tuple[str | None, LoadReport | None]:
    """The digest of the files that were last loaded, and the report of loading them again."""
    for digest, text in sql.execute("FROM store.last_load").fetchall():
        revision, tables, warnings, notes = json.loads(text)
        same = (TableChange(name, rows, 0, 0, 0, (), tuple(kept)) for name, rows, kept in tables)
        return digest, LoadReport(revision, tuple(same), (), tuple(warnings), tuple(notes))
    return None, None


def _remember(sql: Connection, digest: str, report: LoadReport, notes: list[str]) -> None:
    tables = [(each.table, each.rows, each.kept) for each in report.tables if each.rows]
    text = json.dumps([report.revision, tables, report.warnings, notes])
    sql.execute("DELETE FROM store.last_load")
    sql.execute("INSERT INTO store.last_load VALUES (?, ?)", [digest, text])


def _absence(change: TableChange, tables: Mapping[str, InputTable]) -> str:
    files, is_one = listing(change.kept, 3), len(change.kept) == 1
    whose = "Its" if is_one else "Their"
    if change.table in tables:
        return (
            f"{files} {'is' if is_one else 'are'} no longer there. {whose} rows stay in "
            f"{change.table}; to withdraw them, load with --prune."
        )
    return (
        f"No plugin in use declares the table {change.table}, so {files} "
        f"{'was' if is_one else 'were'} not read. {whose} rows stay as they were last loaded."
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


def _replaced(sql: Connection, batch: Batch, absent: Sequence[str]) -> list[str]:
    """Absent files whose records another file now gives, in a table where both would count."""
    table = batch.table
    if table.key or not table.time or not batch.sources:
        return []
    required = ", ".join(quoted(column.name) for column in table.columns if column.required)
    rows = sql.execute(
        f"""WITH counted AS (
            SELECT source_file, hash({required or 1}) AS record, count(*) AS copies
            FROM main.{quoted(table.name)} GROUP BY ALL
        )
        SELECT old.source_file, new.source_file
        FROM (SELECT *, sum(copies) OVER (PARTITION BY source_file) AS size FROM counted) old
        JOIN counted new USING (record)
        WHERE list_contains($absent, old.source_file) AND list_contains($present, new.source_file)
        GROUP BY ALL
        HAVING sum(least(old.copies, new.copies)) >= greatest(5, 0.9 * any_value(old.size))
        ORDER BY ALL""",
        {"absent": list(absent), "present": [source.name for source in batch.sources]},
    ).fetchall()
    return [
        f"{new}: it repeats the records of {old}, which is no longer there but whose rows are "
        "still stored, so they would count twice. Load with --prune, or put that file back."
        for old, new in rows
    ]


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


def _orphans(sql: Connection, tables: Mapping[str, InputTable], name: str) -> Iterator[str]:
    """Rows kept from an absent file that name a place which is no longer listed."""
    for column in tables[name].columns:
        if (places := tables.get(column.references or "")) is None:
            continue
        named = quoted(column.name)
        rows = sql.execute(
            f"""SELECT source_file, min(source_row), list(DISTINCT {named} ORDER BY {named})
            FROM main.{quoted(name)}
            WHERE {named} NOT IN (SELECT {quoted(places.place)} FROM main.{quoted(places.name)})
            GROUP BY ALL ORDER BY ALL"""
        ).fetchall()
        if rows:
            (file, row, _), lost = rows[0], [f'"{each}"' for *_, own in rows for each in own]
            was = (
                "was loaded earlier and is"
                if len(set(lost)) == 1
                else "were loaded earlier and are"
            )
            yield (
                f"{file}, row {row}, {column.name}: {listing(lost)} {was} no longer in "
                f"{places.name}. Put it back, or load with --prune to withdraw absent files."
            )
