"""The rules that span cells, rows or files."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from bradan.core.records.intake import Batch
from bradan.core.records.tables import Row
from bradan.reader.cells.places import Places, has_ids
from bradan.reader.cells.text import name_key, shown, text_of
from bradan.reader.findings import Findings, RefusalError, place, setting
from bradan.reader.one_sheet import SheetRecords
from bradan.reader.rows.adding_up import amounts_of
from bradan.reader.rows.conversion import REFUSED
from bradan.reader.rows.subtotals import bare_label
from bradan.system.errors import PluginError
from bradan.words.english import listing

Breach: TypeAlias = tuple[Row, str, str]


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


def resolve_places(batch: Batch, places: Mapping[str, Places], findings: Findings) -> None:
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
                fault_at(batch, index, column.name, faults[value], findings)
        values[:] = map(names.get, values, values)


def check(batch: Batch, sheets: Sequence[SheetRecords], findings: Findings) -> None:
    """Record every breach of the table's rules."""
    if batch.table.key:
        _duplicates(batch, sheets, findings)
    _order(batch, findings)
    if batch.table.check:
        _own_rule(batch, sheets, findings)


def fault_at(
    batch: Batch, index: int, column: str, message: str, findings: Findings, cause: str = ""
) -> None:
    """Record a fault in one record."""
    source, row = batch.columns["source_file"][index], batch.columns["source_row"][index]
    findings.fault(source, message, row, column, cause)


def _duplicates(batch: Batch, sheets: Sequence[SheetRecords], findings: Findings) -> None:
    supplied = {name for sheet in sheets for name in sheet.supplied}
    lenient = {sheet.job.sheet.name for sheet in sheets if sheet.job.mapping.bad_rows == "skip"}
    amounts = ", ".join(f'"{name}"' for name in amounts_of(batch.table) if name in supplied)
    table, files, rows = batch.table, batch.columns["source_file"], batch.columns["source_row"]
    first: dict[tuple[Any, ...], int] = {}
    keys = zip(*(batch.columns[name] for name in table.key), strict=True)
    gears = batch.columns["gear"] if "gear" in table.key and table.strict else []
    bare = {gear: bare_label(gear) for gear in set(gears)}
    for index, key in enumerate(keys):
        earlier = first.setdefault(tuple(map(bare.get, key, key)) if bare else key, index)
        if earlier == index or REFUSED in key:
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
        elif table.value and same_file:
            # Rows may differ in a column that is not read, and trout must not be added to salmon.
            either = f"add_up = [{amounts}] to sum them, or keep to choose between them,"
            fix = f"Remove one. {setting(either)}"
        what = ", ".join(text_of(part) for part in key if part is not None)
        message = f"this is a duplicate of {other} ({what}). {fix}"
        fault_at(batch, index, listing(table.key), message, findings, "duplicate")
        if files[earlier] in lenient and same_file:  # neither can be trusted
            message = f"this is a duplicate of row {rows[index]} ({what}). {fix}"
            fault_at(batch, earlier, listing(table.key), message, findings, "duplicate")


def _order(batch: Batch, findings: Findings) -> None:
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
                    fault_at(batch, index, name, message, findings)


def _own_rule(batch: Batch, sheets: Sequence[SheetRecords], findings: Findings) -> None:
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
    breaches = _without_absent_columns(batch, sheets, sound, breaches, findings)
    for row, column, message in breaches:
        # The last sentence is the fix, which names neither river nor value.
        cause = re.sub(r"[\d,.]+", "", message.rpartition(". ")[2])
        findings.fault(row.source_file, message, row.source_row, column, cause)


def _without_absent_columns(
    batch: Batch,
    sheets: Sequence[SheetRecords],
    rows: list[Row],
    breaches: list[Breach],
    findings: Findings,
) -> list[Breach]:
    """Where every row of a sheet wants a column that the sheet lacks, fault only its header."""
    sizes = Counter(row.source_file for row in rows)
    counts = Counter((row.source_file, column, message) for row, column, message in breaches)
    everywhere = [key for key, count in counts.items() if count == sizes[key[0]]]
    said = set()
    for sheet in sheets:
        source, absent = sheet.job.sheet.name, set(batch.table.names) - sheet.supplied
        if not (wants := [key for key in everywhere if key[0] == source and key[1] in absent]):
            continue
        said.update(wants)
        asked = " ".join(f"For {column}, {message}" for _, column, message in wants)
        unread = listing(shown(each.header) for each in sheet.unread.values())
        spare = f" Nothing reads {unread}." if unread else ""
        fix = setting(f'columns.{wants[0][1]} = "HEADER"', "a column holds just that")
        findings.fault(source, f"the header lacks a column. {asked}{spare} {fix}", sheet.header_row)
    return [each for each in breaches if (each[0].source_file, *each[1:]) not in said]
