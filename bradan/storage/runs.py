"""Storing a run whole, and reading it back."""

import datetime
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from types import SimpleNamespace
from typing import Any, NamedTuple

from bradan.core.model.estimates import Caveat
from bradan.core.model.statuses import Figure, Gives, Status
from bradan.core.records.columns import Coded, columns_of, rows_from
from bradan.core.results.packing import Packed, as_held
from bradan.core.results.rows import plain
from bradan.core.results.run import Run, amended
from bradan.storage import bulk
from bradan.storage.connection import Connection
from bradan.storage.database import Database, newest_number
from bradan.storage.identities import with_lasting_ids
from bradan.storage.inputs import Revision, records_at
from bradan.storage.messages import Known, read_messages, restored, save_messages
from bradan.storage.plain_tables import CAVEATS, RESULTS, result_columns
from bradan.storage.quoting import quoted
from bradan.system.errors import BradanError
from bradan.words.messages import Message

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
        run = with_lasting_ids(sql, amended(run, id=newest_number(sql, "runs", "run_id") + 1))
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
            texts |= _write(sql, table, run.id, as_held(run, table))
        save_messages(sql, run.id, texts)
        if len(as_held(run, "history")) > 5 * bulk.LONG:
            sql.execute("SET max_vacuum_tasks = 0")  # Long tables gain little from being merged.
    return run


def read_run(database: Database, run_id: int) -> Run:
    """A stored run, with the records that it saw. No plugin is needed."""
    with database.reading() as sql:
        header, messages = _header(sql, run_id), read_messages(sql, run_id)
        results: dict[str, Any] = {table: _read(sql, table, run_id, messages) for table in RESULTS}
    records = records_at(database, Revision(header.revision, header.inputs))
    described = [header.title, header.statuses, header.gives]
    title, statuses, gives = restored(described, messages.get("runs", {}))
    figures = tuple(Figure(**figure) for figure in gives.pop("figures"))
    return Run(
        id=run_id,
        created=header.created.replace(tzinfo=datetime.UTC),
        statuses=[Status(**status) for status in statuses],
        gives=Gives(**gives, figures=figures),
        doubts=tuple(map(Message.from_json, header.doubts)),
        records=records.known_before(header.year, looks_back=header.looks_back),
        **{name: getattr(header, name) for name in _AS_IS} | {"title": title},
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
        if not header.final:
            noted = json.dumps([doubt.to_json() for doubt in doubts])
            statement = "UPDATE store.runs SET final = true, doubts = ? WHERE run_id = ?"
            sql.execute(statement, [noted, run_id])


def _header(sql: Connection, run_id: int) -> SimpleNamespace:
    """A run's row of ``store.runs``, with the fields of `schema.RunHeader`."""
    newest = newest_number(sql, "runs", "run_id")
    if 1 <= run_id <= newest:
        [row] = sql.execute("FROM store.runs WHERE run_id = ?", [run_id]).fetchall()
        header = SimpleNamespace()
        for (name, kind, *_), value in zip(sql.description, row, strict=True):
            setattr(header, name, json.loads(value) if str(kind) == "JSON" else value)
        return header
    choices = f"The runs are numbered 1 to {newest}." if newest else 'Run "bradan assess" first.'
    raise BradanError(f"There is no run {run_id}. {choices}")


def _write(
    sql: Connection, table: str, run_id: int, rows: Sequence[Any] | Packed
) -> dict[str, Any]:
    """Append rows of results, and give back the values that may hold messages, by column."""
    types = {column.name: column.type for column in result_columns(table)}
    values = rows.columns if isinstance(rows, Packed) else columns_of(rows)
    columns: dict[str, Any] = dict(zip(types, values, strict=False))
    texts = {}
    for name, column in columns.items():
        if types[name] not in _WORDLESS:
            words = column.values if isinstance(column, Coded) else column
            if not set(map(type, words)) <= {str, type(None)}:
                texts[f"{table}.{name}"] = words
        if types[name] == CAVEATS:
            columns[name] = [[Caveat(*each)._asdict() for each in caveats] for caveats in column]
    columns["run_id"] = [run_id] * len(rows)
    bulk.insert(sql, f"store.{table}", columns, types | {"run_id": "INTEGER"})
    return texts


def _read(sql: Connection, table: str, run_id: int, messages: Mapping[str, Known]) -> list[Any]:
    columns = result_columns(table)
    names = ", ".join(quoted(column.name) for column in columns)
    query = f"SELECT {names} FROM store.{table} WHERE run_id = ? ORDER BY rowid"
    stored = zip(*sql.execute(query, [run_id]).fetchall(), strict=True)
    decoded: list[Any] = []
    for column, values in zip(columns, stored, strict=False):
        decoded.append(map(_DECODERS[column.type], values) if column.type in _DECODERS else values)
        if known := messages.get(f"{table}.{column.name}"):
            decoded[-1] = [restored(value, known) for value in decoded[-1]]
    return rows_from(RESULTS[table], zip(*decoded, strict=True))
