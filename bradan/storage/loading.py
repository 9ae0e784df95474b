"""Storing what was read from a data folder, in one transaction."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sqlmodel import select

from bradan.core.errors import InputError
from bradan.core.records.tables import InputTable
from bradan.storage import bulk
from bradan.storage.connection import Connection, quoted
from bradan.storage.database import Database, Transaction
from bradan.storage.declarations import declare, declared, reserved_names
from bradan.storage.intake import Batch, Intake
from bradan.storage.reading.findings import listing
from bradan.storage.revising import TableChange, fingerprint, rename, revise
from bradan.storage.schema import Load, LoadedFile, now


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


def store(
    database: Database, intake: Intake, tables: Mapping[str, InputTable], *, prune: bool
) -> LoadReport:
    """Bring the database into line with the files. Loading the same files again does nothing."""
    batches = {batch.table.name: batch for batch in intake.batches}
    reserved = reserved_names()
    if taken := sorted(reserved & batches.keys()):
        raise InputError(f'A view is called "{name}". Rename the input table.' for name in taken)
    doubts = intake.doubts.table.name if intake.doubts else None
    with database.writing() as transaction:
        sql = transaction.sql
        declare(sql, (table for table in tables.values() if table.name not in reserved))
        load_id = transaction.next_number(Load.load_id)
        previous = transaction.session.get(Load, load_id - 1)
        inputs = dict(previous.inputs) if previous else {}
        known = declared(sql)
        if intake.doubts and (intake.doubts.columns["source_row"] or doubts in inputs):
            batches[intake.doubts.table.name] = intake.doubts
        batches |= {name: Batch(known[name], {}, []) for name in inputs if name not in batches}
        changes = []
        for name, batch in batches.items():
            if name in inputs and not prune:
                _follow_renamed(sql, batch, intake, load_id, is_doubts=name == doubts)
            changes.append(change := revise(sql, batch, load_id, prune=prune))
            if not change.rows:
                inputs.pop(name, None)
            elif change.added or change.changed or change.removed:
                inputs[name] = _hash(sql, known[name])
        faults = [fault for name in inputs for fault in _orphans(sql, known, name)]
        for change in (change for change in changes if change.kept and change.table != doubts):
            faults += _replaced(sql, batches[change.table], change.kept)
        if faults:
            raise InputError(faults)
        is_recorded = _record(transaction, load_id, intake, changes, inputs)
        said = _swap_notes(sql, intake.notes)
    changes = [replace(c, revised=(), kept=()) if c.table == doubts else c for c in changes]
    return LoadReport(
        load_id if is_recorded else load_id - 1,
        tuple(change for change in changes if change.rows or change.removed),
        tuple(note for note in intake.notes if note not in said),
        (*intake.warnings, *(_absence(change, tables) for change in changes if change.kept)),
        tuple(note for note in intake.notes if note in said),
    )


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


def _swap_notes(sql: Connection, notes: list[str]) -> set[str]:
    """Keep this load's notes, and give those of the load before, which need no repeating."""
    said = {note for (note,) in sql.execute("SELECT note FROM store.load_notes").fetchall()}
    if said != set(notes):
        sql.execute("DELETE FROM store.load_notes")
        bulk.insert(sql, "store.load_notes", {"note": notes}, {"note": "VARCHAR"})
    return said


def _follow_renamed(
    sql: Connection, batch: Batch, intake: Intake, load_id: int, *, is_doubts: bool
) -> None:
    """The rows of absent files follow their river to its new name."""
    table = batch.table
    for column in table.columns:
        places = "rivers" if is_doubts and column.name == table.place else column.references
        if (name_of := intake.places.get(places or "")) is None:
            continue
        stored = sql.execute(
            f"""SELECT DISTINCT {quoted(column.name)} FROM main.{quoted(table.name)}
            WHERE NOT list_contains(?::VARCHAR[], source_file)""",
            [[source.name for source in batch.sources]],
        ).fetchall()
        if names := {old: new for (old,) in stored if old and (new := name_of(old) or old) != old}:
            rename(sql, batch, column.name, names, load_id)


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
    transaction: Transaction,
    load_id: int,
    intake: Intake,
    changes: list[TableChange],
    inputs: dict[str, str],
) -> bool:
    """Note the load, unless its files and rows are just those of the one before."""
    files = [
        LoadedFile(
            load_id=load_id,
            table_name=batch.table.name,
            source_file=source.name,
            sha256=source.sha256,
            row_count=source.rows,
        )
        for batch in intake.batches
        for source in batch.sources
    ]
    counts = {
        name: sum(getattr(change, name) for change in changes)
        for name in ("added", "changed", "removed")
    }
    before = transaction.session.exec(select(LoadedFile).where(LoadedFile.load_id == load_id - 1))
    seen = {(file.source_file, file.sha256) for file in before}
    if not any(counts.values()) and seen >= {(file.source_file, file.sha256) for file in files}:
        return False
    transaction.session.add_all(
        [Load(load_id=load_id, loaded=now(), inputs=inputs, **counts), *files]
    )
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
