"""Storing a run whole, and reading it back."""

import datetime
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from sqlmodel import Session, col, select

from bradan.core.domain.stocks import Caveat, Status
from bradan.core.engine.tabulate import plain
from bradan.core.errors import BradanError
from bradan.core.results.run import Run
from bradan.storage import bulk
from bradan.storage.connection import Connection, quoted
from bradan.storage.database import Database
from bradan.storage.inputs import Revision, records_at
from bradan.storage.schema import CAVEATS, RESULTS, RunHeader, result_columns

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
)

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
    with database.writing() as transaction:
        run_id = transaction.next_number(RunHeader.run_id)
        header = RunHeader(
            run_id=run_id,
            created=run.created.replace(tzinfo=None),
            simulated=run.simulated,
            seed=run.config["seed"],
            draws=run.config["draws"],
            statuses=[asdict(status) for status in run.statuses],
            **{name: plain(getattr(run, name)) for name in _AS_IS},
        )
        transaction.session.add(header)
        for table in RESULTS:
            _write(transaction.sql, table, run_id, getattr(run, table))
    return replace(run, id=run_id)


def read_run(database: Database, run_id: int) -> Run:
    """A stored run, with the records that it saw. No plugin is needed."""
    with database.reading() as (session, sql):
        header = _header(session, run_id)
        results: dict[str, Any] = {table: _read(sql, table, run_id) for table in RESULTS}
    records = records_at(database, Revision(header.revision, header.inputs))
    return Run(
        id=run_id,
        created=header.created.replace(tzinfo=datetime.UTC),
        statuses=[Status(**status) for status in header.statuses],
        records=records.known_before(header.year),
        **{name: getattr(header, name) for name in _AS_IS},
        **results,
    )


def list_runs(database: Database) -> list[RunSummary]:
    """Every stored run, oldest first."""
    if not database.exists():
        return []
    with database.reading() as (_, sql):
        columns = ", ".join(map(quoted, RunSummary._fields[2:]))
        rows = sql.execute(f"SELECT run_id, created, {columns} FROM store.runs ORDER BY 1")
        return [
            RunSummary(number, created.replace(tzinfo=datetime.UTC), *rest)
            for number, created, *rest in rows.fetchall()
        ]


def mark_final(database: Database, run_id: int) -> None:
    """Mark a run as final. Nothing alters a stored run otherwise, and nothing undoes this."""
    with database.writing() as (session, _):
        header = _header(session, run_id)
        if header.scenario is not None:
            raise BradanError(
                f'Run {run_id} is the what-if "{header.scenario}", which cannot be final advice. '
                "Put its settings in bradan.toml, assess again, and finalise that run."
            )
        header.final = True


def _header(session: Session, run_id: int) -> RunHeader:
    newest = session.exec(select(RunHeader.run_id).order_by(col(RunHeader.run_id).desc())).first()
    if newest and 1 <= run_id <= newest:
        return session.get_one(RunHeader, run_id)
    choices = f"The runs are numbered 1 to {newest}." if newest else 'Run "bradan assess" first.'
    raise BradanError(f"There is no run {run_id}. {choices}")


def _write(sql: Connection, table: str, run_id: int, rows: Sequence[Any]) -> None:
    types = {column.name: column.type for column in result_columns(table)}
    columns: dict[str, Sequence[Any]] = dict(zip(types, zip(*rows, strict=True), strict=False))
    for name, values in columns.items():
        if types[name] == CAVEATS:
            columns[name] = [[Caveat(*each)._asdict() for each in caveats] for caveats in values]
    columns["run_id"] = [run_id] * len(rows)
    bulk.insert(sql, f"store.{table}", columns, types | {"run_id": "INTEGER"})


def _read(sql: Connection, table: str, run_id: int) -> list[Any]:
    columns = result_columns(table)
    names = ", ".join(quoted(column.name) for column in columns)
    query = f"SELECT {names} FROM store.{table} WHERE run_id = ? ORDER BY rowid"
    stored = zip(*sql.execute(query, [run_id]).fetchall(), strict=True)
    decoded = [
        map(_DECODERS[column.type], values) if column.type in _DECODERS else values
        for column, values in zip(columns, stored, strict=False)
    ]
    return list(map(RESULTS[table]._make, zip(*decoded, strict=True)))
