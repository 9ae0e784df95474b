"""The rules that span cells, rows or files."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from bradan.core.errors import PluginError
from bradan.core.records.tables import Row
from bradan.storage.intake import Batch
from bradan.storage.reading.cells.places import Places, aliases_in
from bradan.storage.reading.cells.text import name_key, shown, text_of
from bradan.storage.reading.findings import Findings, RefusalError, listing, place, setting
from bradan.storage.reading.rows.conversion import REFUSED


def rows_of(batch: Batch) -> Iterator[Row]:
    """A batch's records as its table's rows."""
    names = (*batch.table.names, "source_file", "source_row")
    return map(batch.table.row, *(batch.columns[name] for name in names))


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
    """Replace each name or alias of a place with its declared name."""
    for column in batch.table.columns:
        if (known := places.get(column.references or "")) is None:
            continue
        values = batch.columns[column.name]
        names: dict[Any, Any] = {}
        faults: dict[Any, str] = {}
        for value in (value for value in dict.fromkeys(values) if isinstance(value, str)):
            try:
                names[value] = known.resolve(value, column.name)
            except RefusalError as refusal:
                names[value], faults[value] = REFUSED, str(refusal)
        for index, value in enumerate(values if faults else ()):
            if value in faults:
                _fault(batch, index, column.name, faults[value], findings)
        values[:] = map(names.get, values, values)


def check(batch: Batch, findings: Findings) -> None:
    """Record every breach of the table's rules."""
    if batch.table.key:
        _duplicates(batch, findings)
    elif len(batch.sources) > 1:
        _copies(batch, findings)
    _order(batch, findings)
    if "aliases" in batch.columns and batch.table.place in batch.columns:
        _aliases(batch, findings)
    if batch.table.check:
        _own_rule(batch, findings)


def _fault(batch: Batch, index: int, column: str, message: str, findings: Findings) -> None:
    source, row = batch.columns["source_file"][index], batch.columns["source_row"][index]
    findings.fault(source, message, row, column)


def _duplicates(batch: Batch, findings: Findings) -> None:
    table, files, rows = batch.table, batch.columns["source_file"], batch.columns["source_row"]
    first: dict[tuple[Any, ...], int] = {}
    for index, key in enumerate(zip(*(batch.columns[name] for name in table.key), strict=True)):
        earlier = first.setdefault(key, index)
        if earlier == index or REFUSED in key:
            continue
        same_file = files[earlier] == files[index]
        other = f"row {rows[earlier]}" if same_file else place(files[earlier], rows[earlier])
        fix = "Remove one."
        if tuple(table.key) == (table.place,):
            fix = (
                "If they are two places, give each a name of its own, such as "
                f'"{key[0]} (North)", and put the names that other files use in its aliases.'
            )
        elif table.value and same_file:
            # Rows may differ in a column that is not read, and trout must not be added to salmon.
            either = f'add_up = ["{table.value}"] to sum them, or keep to choose between them,'
            fix = f"Remove one. {setting(either)}"
        what = ", ".join(text_of(part) for part in key if part is not None)
        message = f"this is a duplicate of {other} ({what}). {fix}"
        _fault(batch, index, listing(table.key), message, findings)


def _copies(batch: Batch, findings: Findings) -> None:
    """Without a key, a stray copy of a file would count every fish twice."""
    hashes: dict[str, set[int]] = defaultdict(set)
    records = zip(*(batch.columns[name] for name in batch.table.names), strict=True)
    for source, record in zip(batch.columns["source_file"], records, strict=True):
        hashes[source].add(hash(record))
    holder: dict[int, str] = {}
    for source, own in sorted(hashes.items(), key=lambda item: -len(item[1])):
        shared = Counter(holder[record] for record in own if record in holder)
        for other, count in shared.most_common(1):
            if count == len(own) >= 5:
                message = f"every row is also in {other}, and would count twice. Remove one file."
                findings.fault(source, message)
            elif count > len(own) / 2:
                findings.warn(source, f"most of its rows are also in {other}, and count twice.")
        holder |= dict.fromkeys(own - holder.keys(), source)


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
                    _fault(batch, index, name, message, findings)


def _aliases(batch: Batch, findings: Findings) -> None:
    names = batch.columns[batch.table.place]
    owners = {name_key(name): name for name in names if isinstance(name, str)}
    for index, (name, text) in enumerate(zip(names, batch.columns["aliases"], strict=True)):
        for alias in aliases_in(text if isinstance(text, str) else None):
            if owners.get(name_key(alias), name) != name:
                message = f"{shown(alias)} is the name of another row. Rename one or the other."
                _fault(batch, index, "aliases", message, findings)


def _own_rule(batch: Batch, findings: Findings) -> None:
    """Give the table's rule only places that are sound, lest one fault bring on others."""
    table, rows = batch.table, list(rows_of(batch))
    unsound = {getattr(row, table.place, None) for row in rows if REFUSED in row}
    sound = [row for row in rows if getattr(row, table.place, None) not in unsound]
    try:
        for row, column, message in table.check(sound) if table.check and sound else ():
            findings.fault(row.source_file, message, row.source_row, column)
    except Exception as error:
        raise PluginError(
            f'The check of the table "{table.name}" failed: {type(error).__name__}: {error}'
        ) from error
