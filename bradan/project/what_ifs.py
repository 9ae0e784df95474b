"""The changes that a what-if makes to a project's records, which themselves stay as they are."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from bradan.core.records.committee import ALLOCATIONS, shared_by
from bradan.core.records.questions import QUESTIONS, Edit, Question
from bradan.core.records.records import Data, Records
from bradan.core.records.standard_tables import READING_NOTES
from bradan.core.records.tables import InputTable
from bradan.core.results.rows import plain
from bradan.project.folder import ProjectFolder
from bradan.system.errors import BradanError, InputError, suggestion
from bradan.words.names import folded, names_in

Additions: TypeAlias = Data | str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
"""Rows as dictionaries by table, or files that are each named after their table."""

_SOURCE = "what-if"
"""What such a row gives as its ``source_file``."""


def edits_for(
    project: ProjectFolder, adding: Additions, without: Iterable[str]
) -> tuple[list[Edit], list[str]]:
    """The edits that make a what-if of a project's records, and a few words for each change.

    Raises:
        BradanError: A file has faults, or a table, place or record is not there.
    """
    records = project.records().declaring(project.tables)
    removals: list[Edit] = []
    additions: list[Edit] = []
    described = []
    for text in [without] if isinstance(without, str) else without:
        removals += _left_out(records, text)
        described.append(f"without {text}")
    seen: set[tuple[Any, ...]] = set()
    for table, rows in _rows_given(records, adding):
        name_of = name_finder(records, table)
        given = [{name: getattr(row, name) for name in table.names} for row in rows]
        for values in given:
            if table.place in values:
                values[table.place] = name_of(values[table.place])
            key = (table.name, *(values[name] for name in table.key))
            if table.key and key in seen:
                named = ", ".join(str(part) for part in key[1:] if part is not None)
                raise BradanError(f"{table.name}: the what-if has two rows for {named}. Give one.")
            seen.add(key)
            if table.lists_places:
                values |= _unchanged(records, table, values)
            origin = {"source_file": _SOURCE, "source_row": len(additions) + 1}
            additions.append(Edit(table.name, plain(values) | origin, {}))
        removals += _replaced(records, table, given)
        described.append(f"with other {table.name}")
    return [*removals, *additions], list(dict.fromkeys(described))


def _rows_given(records: Records, adding: Additions) -> Iterator[tuple[InputTable, Iterable[Any]]]:
    """Each table's new rows. Dictionaries go through the reader too, to be checked alike."""
    import csv
    import tempfile

    if not isinstance(adding, Mapping):
        for file in [adding] if isinstance(adding, str | os.PathLike) else adding:
            yield _read(records, Path(file))
        return
    for name, given in adding.items():
        rows = list(given)
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, f"{records.declared(name).name}.csv")
            with path.open("w", encoding="utf-8", newline="") as text:
                writer = csv.DictWriter(text, list({key: None for row in rows for key in row}))
                writer.writeheader()
                writer.writerows(rows)
            yield _read(records, path, shown_as=name)


def _read(
    records: Records, path: Path, shown_as: str | None = None
) -> tuple[InputTable, Iterable[Any]]:
    from bradan.reader import read_file  # Reading files takes many modules.

    if not path.is_file():
        raise BradanError(f"There is no file {path}.")
    stem = path.stem.casefold().replace("-", "_").replace(" ", "_")
    names = [name for name in records.tables if f"{stem}_".startswith(f"{name}_")]
    if not names:
        alike = [name for name in records.tables if stem.split("_")[0] in name.split("_")]
        used = [name for name in alike if records.table(name)]
        fix = suggestion(used[0], used) if used else suggestion(stem, alike or records.tables)
        raise BradanError(
            f"{path}: a what-if's file must be named after its table, as in "
            f"exploitation_rates-30.csv. {fix}"
        )
    table = records.declared(max(names, key=len))
    as_given = table
    if table.lists_places:  # No default may stand in for what the project says of a place.
        as_given = replace(table, columns=[replace(each, default=None) for each in table.columns])
    try:
        batches = read_file(path, as_given).batches
    except InputError as error:
        faults = (fault.replace(str(path), shown_as or str(path)) for fault in error.faults)
        raise InputError(faults) from None
    rows = [row for batch in batches for row in batch.rows()]
    if not rows:
        raise BradanError(f"{shown_as or path} has no rows, so the what-if would change nothing.")
    return table, rows


def _unchanged(records: Records, table: InputTable, values: Mapping[str, Any]) -> dict[str, Any]:
    """What a place's row leaves blank, such as its estuary, as the project has it."""
    listed = next(iter(records.rows(table.name, values[table.place])), None)
    return {
        column.name: getattr(listed, column.name) if listed else column.default
        for column in table.columns
        if values[column.name] is None
    }


def _replaced(
    records: Records, table: InputTable, given: Sequence[Mapping[str, Any]]
) -> Iterator[Edit]:
    """Take out the rows that some new ones stand for, and whatever was doubted in them."""
    if table.name == ALLOCATIONS.name:  # A place's shares go together, since they add up to 100%.
        places = {shared_by(values["river"]) for values in given}
        for row in records.table(table.name):
            if shared_by(row.river) in places:
                yield Edit(table.name, {"river": row.river})
    elif table.key:
        keys = _keys(table, given)
        yield from (Edit(table.name, key) for key in keys)
        if table.is_annual:
            for values in given:
                yield from _doubts_about(table, values.get(table.place), values["year"])
        else:
            yield from _questions_without(records, table, keys)


def _keys(table: InputTable, given: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The values that pick the rows which some new ones replace.

    A row that names no year replaces every year's. One for a whole river replaces each sea age's,
    and rows for several sea ages replace the whole river's.
    """
    ages = defaultdict(list)
    for values in given:
        is_open = {name for name in ("year", "from_year") if values.get(name) is None}
        key = tuple((n, values[n]) for n in table.key if n not in (*is_open, "component"))
        ages[key].append(values["component"] if "component" in table.key else "all")
    keys = []
    for key, own in ages.items():
        if "all" in own:
            keys.append(dict(key))
        else:
            replaced = [*own, "all"] if len(own) > 1 else own
            keys += [dict(key, component=age) for age in replaced]
    return [plain(key) for key in keys]


def _questions_without(
    records: Records, table: InputTable, keys: Sequence[Mapping[str, Any]]
) -> Iterator[Edit]:
    """Keep each question's answers off the rows that have been replaced, such as a day's count."""

    def is_replaced(edit: Edit) -> bool:
        return edit.table == table.name and any(key.items() <= edit.where.items() for key in keys)

    for question in map(Question.from_row, records.table(QUESTIONS.name)):
        answers = [
            answer._replace(edits=[edit for edit in answer.edits if not is_replaced(edit)])
            for answer in question.answers
        ]
        if answers != question.answers:
            rest = {"answers": replace(question, answers=answers).as_row()["answers"]}
            is_open = any(answer.edits for answer in answers)
            where = {"river": question.river, "id": question.id}
            yield Edit(QUESTIONS.name, where, rest if is_open else None)


def _left_out(records: Records, text: str) -> Iterator[Edit]:
    """The edits for ``TABLE:RIVER:YEAR``, in which the year, or both, may be left off."""
    name, _, rest = text.partition(":")
    place, _, year = rest.rpartition(":")
    if not year.strip().isdecimal():
        place, year = rest, ""
    table = records.declared(name.strip())
    where: dict[str, Any] = {}
    if place:
        if table.place not in table.names:
            raise BradanError(f'"{text}": the table {table.name} is not divided by river.')
        where[table.place] = name_finder(records, table)(place)
    rows = records.rows(table.name, where[table.place]) if place else records.table(table.name)
    time = table.time or ("year" if "year" in table.names else "from_year")
    times: set[Any] = {getattr(row, time, None) for row in rows}
    times = {each for each in times if year and getattr(each, "year", each) == int(year)}
    if not rows or (year and not times):
        raise BradanError(f'"{text}": there is no such record to leave out.')
    if not year:
        yield Edit(table.name, where)
    for each in sorted(times):
        yield Edit(table.name, plain({**where, time: each}))
    yield from _doubts_about(table, where.get(table.place), int(year) if year else None)


def _doubts_about(table: InputTable, place: str | None, year: int | None) -> Iterator[Edit]:
    """What the reader doubted in a record does not hold for whatever takes its place."""
    about = {"input_table": table.name, "river": place, "year": year}
    for doubts in (QUESTIONS, READING_NOTES):
        yield Edit(doubts.name, {name: value for name, value in about.items() if value is not None})


def name_finder(records: Records, table: InputTable) -> Callable[[str], str]:
    """A function from any spelling, id or former name of a table's place to its listed name."""
    listed = next((c.references for c in table.columns if c.name == table.place), None)
    places = records.declared(listed or table.name)
    rows = records.table(places.name) if places.lists_places else ()
    known: dict[str, str] = {}
    for column in ("aliases", "former_names", "river_id", places.place):  # The last wins.
        for row in rows:
            for spelling in names_in(getattr(row, column, None)):
                known[folded(spelling)] = getattr(row, places.place)
    known |= {folded(name): name for name in known.values()}

    def name_of(spelling: str) -> str:
        if listed and folded(spelling) not in known:
            fix = suggestion(spelling, known.values())
            raise BradanError(f'{table.name}: "{spelling}" is not in {listed}. {fix}')
        return known.get(folded(spelling), spelling)

    return name_of
