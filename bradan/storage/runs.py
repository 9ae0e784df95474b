"""Storing a run whole, and reading it back.

The tables of results hold English, as analysts expect. ``store.messages`` says, for each field,
which of its texts were messages, so that a stored run can be reported in any language.
"""

import datetime
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from bradan.core.model.estimates import Caveat
from bradan.core.model.statuses import Figure, Gives, Status
from bradan.core.results.rows import plain
from bradan.core.results.run import Run
from bradan.storage import bulk
from bradan.storage.connection import Connection, quoted
from bradan.storage.database import Database, newest_number
from bradan.storage.inputs import Revision, records_at
from bradan.storage.plain_tables import CAVEATS, MESSAGES, RESULTS, result_columns
from bradan.system.errors import BradanError
from bradan.words.messages import Message
from bradan.words.names import folded

Known: TypeAlias = Mapping[str, Message]
"""The messages of one field, by their English text."""


def save_messages(sql: Connection, run_id: int, fields: Mapping[str, Iterable[Any]]) -> None:
    """Store every message that is among, or inside, the values of some named fields."""
    rows = [
        (run_id, field, message, message.to_json())
        for field, values in fields.items()
        for message in _messages_in(values, {})
    ]
    columns = dict(zip(MESSAGES, zip(*rows, strict=True), strict=False))
    bulk.insert(sql, "store.messages", columns)


def read_messages(sql: Connection, run_id: int) -> Mapping[str, Known]:
    """A run's messages by field. Each keeps the English that it was stored with."""
    found: dict[str, dict[str, Message]] = defaultdict(dict)
    files = "SELECT source_file, min(table_name) FROM store.loaded_files GROUP BY 1"
    tables = dict(sql.execute(files).fetchall())
    query = "SELECT field, text, message FROM store.messages WHERE run_id = ?"
    for field, text, message in sql.execute(query, [run_id]).fetchall():
        if '["file", ' in message:
            found[field][text] = _naming_tables(message, tables)
        else:
            found[field][text] = Message.from_json(message, english=text)
    return found


def _naming_tables(message: str, tables: Mapping[str, str]) -> Message:
    """A stored message of format 2 that names files, with each file's table named instead."""

    def table_for(argument: re.Match[str]) -> str:
        table = tables.get(json.loads(argument[2]))
        return f'["{argument[1]}", "{table}"]' if table else argument[0]

    message = re.sub(r'\["(file|other)", ("(?:[^"\\]|\\.)*")\]', table_for, message)
    return Message.from_json(message.replace("{file}", "{table}").replace('["file",', '["table",'))


def restored(value: Any, known: Known) -> Any:
    """A value that was read back, with its messages in place of their English."""
    if isinstance(value, str):
        return known.get(value, value)
    if isinstance(value, Caveat):
        return Caveat(*(restored(text, known) for text in value))
    if isinstance(value, list | tuple):
        return type(value)(restored(each, known) for each in value)
    if isinstance(value, dict):
        return {restored(key, known): restored(each, known) for key, each in value.items()}
    return value


def _messages_in(values: Iterable[Any], found: dict[Message, None]) -> dict[Message, None]:
    for value in values:
        if isinstance(value, Message):
            found[value] = None
        elif isinstance(value, list | tuple):
            _messages_in(value, found)
        elif isinstance(value, dict):
            _messages_in([*value, *value.values()], found)
    return found


def with_lasting_ids(sql: Connection, run: Run) -> Run:
    """The run with the ids of earlier runs, for places whose records give them none.

    Such a place's id is the name under which it was first assessed. Its former names and its
    aliases lead back to that, unless another place now goes by them.
    """
    query = "SELECT name, arg_max(id, run_id) FROM store.places GROUP BY name ORDER BY max(run_id)"
    earlier = {folded(name): known for name, known in sql.execute(query).fetchall()}
    unnamed = [place for place in run.places if place.id == place.name]
    ids = {place.name: place.id for place in run.places if place.id != place.name}
    taken, present = set(ids.values()), {folded(place.name) for place in run.places}
    # A place that had the same name in an earlier run has the first claim to its id.
    for place in sorted(unnamed, key=lambda place: folded(place.name) not in earlier):
        others = map(folded, (*place.former_names, *place.aliases))
        keys = [folded(place.name), *(key for key in others if key not in present)]
        choices = [earlier[key] for key in keys if key in earlier]
        choices += [place.name, f"{place.name} ({run.year})", f"{place.name} (run {run.id})"]
        ids[place.name] = next(choice for choice in choices if choice not in taken)
        taken.add(ids[place.name])
    if all(ids[place.name] == place.id for place in run.places):
        return run
    return replace(
        run,
        places=[place._replace(id=ids[place.name]) for place in run.places],
        advice=[row._replace(river_id=ids[row.river]) for row in run.advice],
        history=[row._replace(river_id=ids[row.river]) for row in run.history],
    )


_AS_IS = (
    "procedure",
    "title",
    "year",
    "scenario",
    "final",
    "revision",
    "config",
    "inputs",
    "fits",
    "packages",
    "looks_back",
)
_WORDLESS = ("DOUBLE", "BIGINT", "BOOLEAN", "BIGINT[]")

_DECODERS: dict[str, Callable[[Any], Any]] = {
    "JSON": json.loads,
    "BIGINT[]": tuple,
    "VARCHAR[]": tuple,
    CAVEATS: lambda caveats: tuple(Caveat(**caveat) for caveat in caveats),
}


class RunSummary(NamedTuple):
    """A stored run without its results. ``scenario`` is None for official advice."""

    id: int
    created: datetime.datetime
    procedure: str
    year: int
    scenario: str | None
    final: bool
    revision: int
    simulated: bool


def save_run(database: Database, run: Run) -> Run:
    """Store a run in one transaction, and give it its number."""
    with database.writing() as sql:
        run = with_lasting_ids(sql, replace(run, id=newest_number(sql, "runs", "run_id") + 1))
        described = {"statuses": list(map(asdict, run.statuses)), "gives": plain(asdict(run.gives))}
        header = {
            "run_id": run.id,
            "created": run.created.replace(tzinfo=None),
            "simulated": run.simulated,
            "seed": run.config["seed"],
            "draws": run.config["draws"],
            "doubts": [],
            **described,
            **{name: plain(getattr(run, name)) for name in _AS_IS},
        }
        bulk.insert_row(sql, "store.runs", header)
        texts: dict[str, Sequence[Any]] = {"runs": [run.title, *described.values()]}
        for table in RESULTS:
            texts |= _write(sql, table, run.id, getattr(run, table))
        save_messages(sql, run.id, texts)
    return run


def read_run(database: Database, run_id: int) -> Run:
    """A stored run, with the records that it saw. No plugin is needed."""
    with database.reading() as sql:
        header, messages = _header(sql, run_id), read_messages(sql, run_id)
        results: dict[str, Any] = {table: _read(sql, table, run_id, messages) for table in RESULTS}
    records = records_at(database, Revision(header["revision"], header["inputs"]))
    described = [header["title"], header["statuses"], header["gives"]]
    title, statuses, gives = restored(described, messages.get("runs", {}))
    figures = tuple(Figure(**figure) for figure in gives.pop("figures"))
    return Run(
        id=run_id,
        created=header["created"].replace(tzinfo=datetime.UTC),
        statuses=[Status(**status) for status in statuses],
        gives=Gives(**gives, figures=figures),
        doubts=tuple(map(Message.from_json, header["doubts"])),
        records=records.known_before(header["year"], looks_back=header["looks_back"]),
        **{name: header[name] for name in _AS_IS} | {"title": title},
        **results,
    )


def list_runs(database: Database) -> list[RunSummary]:
    """Every stored run, oldest first."""
    if not database.exists():
        return []
    columns = ", ".join(map(quoted, RunSummary._fields[2:]))
    rows = database.rows(f"SELECT run_id, created, {columns} FROM store.runs ORDER BY 1")
    return [
        RunSummary(number, created.replace(tzinfo=datetime.UTC), *rest)
        for number, created, *rest in rows
    ]


def mark_final(database: Database, run_id: int, doubts: Sequence[Message] = ()) -> None:
    """Mark a run as final, noting what spoke against it.

    Nothing alters a stored run otherwise, and nothing undoes this.
    """
    with database.writing() as sql:
        header = _header(sql, run_id)
        if not header["final"]:
            noted = json.dumps([doubt.to_json() for doubt in doubts])
            statement = "UPDATE store.runs SET final = true, doubts = ? WHERE run_id = ?"
            sql.execute(statement, [noted, run_id])


def _header(sql: Connection, run_id: int) -> dict[str, Any]:
    """A run's row of ``store.runs``, with the fields of `schema.RunHeader`."""
    newest = newest_number(sql, "runs", "run_id")
    if 1 <= run_id <= newest:
        return bulk.read_row(sql, "FROM store.runs WHERE run_id = ?", [run_id])
    choices = f"The runs are numbered 1 to {newest}." if newest else 'Run "bradan assess" first.'
    raise BradanError(f"There is no run {run_id}. {choices}")


def _write(sql: Connection, table: str, run_id: int, rows: Sequence[Any]) -> dict[str, Any]:
    """Append rows of results, and give back the values that may hold messages, by column."""
    columns: dict[str, list[Any]] = {"run_id": [run_id] * len(rows)}
    texts = {}
    for position, column in enumerate(result_columns(table)):
        values = list(map(itemgetter(position), rows))
        if column.type not in _WORDLESS and not set(map(type, values)) <= {str, type(None)}:
            texts[f"{table}.{column.name}"] = values
        if column.type == CAVEATS:
            values = [[Caveat(*each)._asdict() for each in caveats] for caveats in values]
        columns[column.name] = values
    bulk.insert(sql, f"store.{table}", columns)
    return texts


def _read(sql: Connection, table: str, run_id: int, messages: Mapping[str, Known]) -> list[Any]:
    """A run's rows in one table of results, with its messages in place of their English."""
    columns = result_columns(table)
    names = ", ".join(quoted(column.name) for column in columns)
    query = f"SELECT {names} FROM store.{table} WHERE run_id = ? ORDER BY rowid"
    stored = zip(*sql.execute(query, [run_id]).fetchall(), strict=True)
    decoded: list[Any] = []
    for column, values in zip(columns, stored, strict=False):
        decoded.append(map(_DECODERS[column.type], values) if column.type in _DECODERS else values)
        if known := messages.get(f"{table}.{column.name}"):
            decoded[-1] = [restored(value, known) for value in decoded[-1]]
    return list(map(RESULTS[table]._make, zip(*decoded, strict=True)))
