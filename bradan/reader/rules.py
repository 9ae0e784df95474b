"""The rules that span cells, rows or files."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from bradan.core.records.intake import Batch, remove
from bradan.reader.cells import name_key, text_of
from bradan.reader.conversion import REFUSED
from bradan.reader.files import Job
from bradan.reader.log import Entry, Log, RefusalError, place, setting
from bradan.reader.places import Places, has_ids
from bradan.reader.rows import amounts_of
from bradan.reader.sheets import SheetRecords
from bradan.reader.sums import bare_label, groups_by
from bradan.system.errors import PluginError
from bradan.words.english import listing
from bradan.words.messages import Message


def unify_spellings(batch: Batch) -> None:
    """Give text that differs only in case or spacing its commonest spelling.

    Otherwise "Killary" and "killary" would be two estuaries, each with a surplus of its own.
    """
    for column in batch.table.columns:
        if column.kind == "text" and not column.choices and not column.references:
            values = batch.columns[column.name]
            counts = Counter(value for value in values if isinstance(value, str))
            usual: dict[str, str] = {}
            for text in sorted(counts, key=lambda text: (-counts[text], text.isupper(), text)):
                usual.setdefault(name_key(text), text)
            if len(usual) < len(counts):
                changes = {text: usual[name_key(text)] for text in counts}
                values[:] = map(changes.get, values, values)


def resolve_places(batch: Batch, places: Mapping[str, Places], log: Log) -> None:
    """Put in the declared names of places that were not known when the sheets were read."""
    for column in batch.table.columns:
        if (known := places.get(column.references or "")) is None:
            continue
        values = batch.columns[column.name]
        names: dict[Any, Any] = {}
        faults: dict[Any, str] = {}
        for value in (value for value in dict.fromkeys(values) if isinstance(value, str)):
            try:
                names[value] = known.resolve(value, column.name, or_estuary=column.or_estuary)
            except RefusalError as refusal:
                names[value], faults[value] = REFUSED, str(refusal)
        for index, value in enumerate(values if faults else ()):
            if value in faults:
                log.fault_at(batch, index, column.name, faults[value])
        values[:] = map(names.get, values, values)


def check(batch: Batch, sheets: Sequence[SheetRecords], log: Log) -> None:
    """Record every breach of the table's rules."""
    if batch.table.key:
        _duplicates(batch, sheets, log)
    _order(batch, log)
    if batch.table.check:
        _own_rule(batch, sheets, log)


def _duplicates(batch: Batch, sheets: Sequence[SheetRecords], log: Log) -> None:
    supplied = {name for sheet in sheets for name in sheet.supplied}
    lenient = {sheet.job.sheet.name for sheet in sheets if sheet.job.mapping.bad_rows == "skip"}
    unsettled = {sheet.job.sheet.name for sheet in sheets if sheet.is_in_question}
    amounts = ", ".join(f'"{name}"' for name in amounts_of(batch.table) if name in supplied)
    table, files, rows = batch.table, batch.columns["source_file"], batch.columns["source_row"]
    first: dict[tuple[Any, ...], int] = {}
    keys = zip(*(batch.columns[name] for name in table.key), strict=True)
    gears = batch.columns["gear"] if "gear" in table.key and table.strict else []
    bare = {gear: bare_label(gear) for gear in set(gears)}
    for index, key in enumerate(keys):
        earlier = first.setdefault(tuple(map(bare.get, key, key)) if bare else key, index)
        if earlier == index or REFUSED in key or files[index] in unsettled:
            continue
        same_file = files[earlier] == files[index]
        other = f"row {rows[earlier]}" if same_file else place(files[earlier], rows[earlier])
        fix = "Remove one."
        if has_ids(table):
            fix = "If they are two rivers, give each its own river_id, or its own name."
        elif table.lists_places:
            fix = (
                "If they are two places, give each a name of its own, such as "
                f'"{key[0]} (North)", and put the names that other files use in its aliases.'
            )
        elif table.value and same_file and _may_be_parts(batch, sheets, earlier, index):
            fix += " " + setting(f"add_up = [{amounts}]", "they are different fish")
        what = ", ".join(text_of(part) for part in key if part is not None)
        message = f"this is a duplicate of {other} ({what}). {fix}"
        log.fault_at(batch, index, listing(table.key), message, "duplicate")
        if files[earlier] in lenient and same_file:  # neither can be trusted
            message = f"this is a duplicate of row {rows[index]} ({what}). {fix}"
            log.fault_at(batch, earlier, listing(table.key), message, "duplicate")


def _may_be_parts(batch: Batch, sheets: Sequence[SheetRecords], first: int, second: int) -> bool:
    """Whether two rows of a sheet may differ, for a mere copy must not be added to its original."""
    source = batch.columns["source_file"][first]
    has_unread = any(sheet.has_unread for sheet in sheets if sheet.job.sheet.name == source)
    values = (batch.columns[name] for name in batch.table.names)
    return has_unread or any(each[first] != each[second] for each in values)


def _order(batch: Batch, log: Log) -> None:
    for group in batch.table.ordered:
        for index, values in enumerate(zip(*(batch.columns[name] for name in group), strict=True)):
            given = [
                (name, value)
                for name, value in zip(group, values, strict=True)
                if value is not None and value is not REFUSED
            ]
            for (name, low), (next_name, high) in pairwise(given):
                if low > high:
                    message = (
                        f"{text_of(low)} is above {next_name}, which is {text_of(high)}. "
                        f"Correct them so that {' <= '.join(group)}."
                    )
                    log.fault_at(batch, index, name, message)


def _own_rule(batch: Batch, sheets: Sequence[SheetRecords], log: Log) -> None:
    """Give the table's rule only places that are sound, lest one fault bring on others."""
    table, rows = batch.table, list(batch.rows())
    unsound = {getattr(row, table.place, None) for row in rows if REFUSED in row}
    if all(sheet.job.mapping.bad_rows == "skip" for sheet in sheets):
        unsound = set()  # the other rows will be stored, so they must be checked now
    sound = [
        row for row in rows if getattr(row, table.place, None) not in unsound and REFUSED not in row
    ]
    try:
        breaches = list(table.check(sound)) if table.check and sound else []
    except Exception as error:
        raise PluginError(
            f'The check of the table "{table.name}" failed: {type(error).__name__}: {error}'
        ) from error
    for row, column, message in breaches:
        # The last sentence is the fix, which names neither river nor value.
        cause = re.sub(r"[\d,.]+", "", message.rpartition(". ")[2])
        log.fault(row.source_file, message, row.source_row, column, cause)


def drop_bad_rows(batch: Batch, sheets: Sequence[Job], log: Log) -> None:
    """Leave out the faulty rows of the sheets whose mappings say ``bad_rows = "skip"``.

    In a list of places, a fault in an optional cell costs only that cell.
    """
    lenient = {job.sheet.name: job.mapping for job in sheets if job.mapping.bad_rows == "skip"}
    if not (faults := log.pardon(lenient)):
        return
    table, columns = batch.table, batch.columns
    optional = {column.name: column.default for column in table.columns if not column.required}
    records = groups_by(columns, ["source_file", "source_row"])
    lost: set[int] = set()
    for fault, rows in faults.items():
        headers = lenient[fault.source].columns
        is_cell = table.lists_places and fault.column in optional
        for row in rows:
            indices = [index for index in records.get((fault.source, row), ()) if index not in lost]
            column = headers.get(fault.column)
            doubt = _why(fault, column if isinstance(column, str) else fault.column, is_cell)
            log.assume("assumed" if is_cell else "incomplete", doubt, table, columns, indices)
            for index in indices if is_cell else ():
                columns[fault.column][index] = optional[fault.column]
            lost.update(() if is_cell else indices)
    # A fault in a constant, or in the header, has no row of its own but spoils them all.
    spoilt = {
        f.source for f, rows in faults.items() if any((f.source, r) not in records for r in rows)
    }
    lost.update(i for (source, _), own in records.items() if source in spoilt for i in own)
    remove(columns, lost)


def _why(fault: Entry, column: str, is_cell: bool) -> Message:
    where = {"table": fault.table, "column": column}
    if is_cell:
        return Message("In a row of {table}, {column} cannot be used, and was left out.", **where)
    if fault.value:
        return Message(
            "A row of {table} was left out, because {column} is {value}.",
            value=fault.value,
            **where,
        )
    if fault.cause == "duplicate":
        return Message("A row of {table} was left out, because it repeats another.", **where)
    if not column:
        return Message("A row of {table} was left out, because it has too many cells.", **where)
    return Message("A row of {table} was left out, because of a fault in {column}.", **where)
