"""Storing what was read from a data folder, in one transaction."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sqlmodel import select

from bradan.core.errors import InputError
from bradan.core.records.tables import InputTable
from bradan.storage.connection import Connection, quoted
from bradan.storage.database import Database, Transaction
from bradan.storage.declarations import declare, declared, reserved_names
from bradan.storage.intake import Batch, Intake
from bradan.storage.revising import TableChange, fingerprint, revise
from bradan.storage.schema import Load, LoadedFile, now


@dataclass(frozen=True)
class LoadReport:
    """What a load found and did.

    Attributes:
        revision: The newest load afterwards. It stays the same when nothing was new.
        notes: What was skipped or interpreted.
        warnings: Implausible values, and files that have gone missing.
    """

    revision: int
    tables: tuple[TableChange, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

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
    with database.writing() as transaction:
        sql = transaction.sql
        declare(sql, (table for table in tables.values() if table.name not in reserved))
        load_id = transaction.next_number(Load.load_id)
        previous = transaction.session.get(Load, load_id - 1)
        inputs = dict(previous.inputs) if previous else {}
        known = declared(sql)
        batches |= {name: Batch(known[name], {}, []) for name in inputs if name not in batches}
        changes = [revise(sql, batch, load_id, prune=prune) for batch in batches.values()]
        for change in changes:
            if not change.rows:
                inputs.pop(change.table, None)
            elif change.added or change.changed or change.removed:
                inputs[change.table] = _hash(sql, known[change.table])
        if faults := [fault for name in inputs for fault in _orphans(sql, known, name)]:
            raise InputError(faults)
        is_recorded = _record(transaction, load_id, intake, changes, inputs)
    missing = (
        f"{file} is no longer there. Its rows stay in {change.table}; to withdraw them, load "
        "with --prune."
        if change.table in tables
        else f"No plugin in use declares the table {change.table}, so {file} was not read. Its "
        "rows stay as they were last loaded."
        for change in changes
        for file in change.kept
    )
    return LoadReport(
        load_id if is_recorded else load_id - 1,
        tuple(change for change in changes if change.rows or change.removed),
        tuple(intake.notes),
        (*intake.warnings, *missing),
    )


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
            f"""SELECT {named}, source_file, min(source_row) FROM main.{quoted(name)}
            WHERE {named} NOT IN (SELECT {quoted(places.place)} FROM main.{quoted(places.name)})
            GROUP BY ALL ORDER BY ALL"""
        ).fetchall()
        for place, file, row in rows:
            yield (
                f'{file}, row {row}, {column.name}: "{place}" was loaded earlier and is no longer '
                f"in {places.name}. Put it back, or load with --prune to withdraw absent files."
            )
