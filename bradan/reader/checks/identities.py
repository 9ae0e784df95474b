"""The names, ids and parents in a list of places."""

from collections import defaultdict

from bradan.core.records.intake import Batch
from bradan.core.records.tables import Row
from bradan.reader.cells.places import has_ids, other_names
from bradan.reader.cells.text import name_key, shown
from bradan.reader.checks.rules import fault_at
from bradan.reader.findings import Findings, place
from bradan.words.english import listing


def tell_apart(batch: Batch, findings: Findings) -> None:
    """Add its id to the name of each river that shares that name with another."""
    names, ids = batch.columns["river"], batch.columns["river_id"]
    namesakes = defaultdict(list)
    for index, name in enumerate(names):
        if isinstance(name, str):
            namesakes[name].append(index)
    shared = []
    for name, indices in namesakes.items():
        codes = {ids[index] for index in indices if isinstance(ids[index], str)}
        if len(codes) == len(indices) > 1:
            shared.append(shown(name))
            for index in indices:
                names[index] = f"{name} ({ids[index]})"
    if shared:
        message = f"rivers that share a name have their ids added to it: {listing(shared)}."
        findings.note(batch.sources[0].name, message)


def check(batch: Batch, findings: Findings) -> None:
    """No name or id may stand for two places, and no river may lie within itself."""
    table, rows = batch.table, list(batch.rows())
    names = [getattr(row, table.place) for row in rows]
    owners = {name_key(name): name for name in names if isinstance(name, str)}
    for index, row in enumerate(rows):
        for column, other in other_names(table, row):
            if owners.get(name_key(other), names[index]) != names[index]:
                message = f"{shown(other)} is the name of another row. Rename one or the other."
                fault_at(batch, index, column, message, findings)
    if has_ids(table):
        _check_ids(batch, rows, owners, findings)
        _check_parents(batch, rows, findings)


def _check_ids(batch: Batch, rows: list[Row], owners: dict[str, str], findings: Findings) -> None:
    holders: dict[str, Row] = {}
    for index, row in enumerate(rows):
        if not isinstance(row.river_id, str):
            continue
        key = name_key(row.river_id)
        first: Row = holders.setdefault(key, row)
        if first.river != row.river:
            other = place(first.source_file, first.source_row)
            message = f"{shown(row.river_id)} is also the id in {other}. Give each river its own."
            fault_at(batch, index, "river_id", message, findings)
        elif owners.get(key, row.river) != row.river:
            message = f"{shown(row.river_id)} is the name of another row. Change one or the other."
            fault_at(batch, index, "river_id", message, findings)


def _check_parents(batch: Batch, rows: list[Row], findings: Findings) -> None:
    parents = {row.river: row.parent for row in rows if isinstance(row.parent, str)}
    for index, row in enumerate(rows):
        chain = [row.river]
        while chain[-1] in parents and parents[chain[-1]] not in chain:
            chain.append(parents[chain[-1]])
        if isinstance(row.river, str) and parents.get(chain[-1]) == row.river:
            circle = " in ".join(map(shown, [*chain, row.river]))
            message = f"the parents make a circle: {circle}. Leave the main river's parent blank."
            fault_at(batch, index, "parent", message, findings, "circle")
            del parents[row.river]  # so that a circle is reported once
