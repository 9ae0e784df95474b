"""Stored evaluations. They have tables of their own, so none can be taken for advice."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bradan.core.results.evaluation import Evaluation, StartingPoint
from bradan.core.results.frames import Rows
from bradan.core.settings.config import Config
from bradan.storage import bulk
from bradan.storage.database import Database, newest_number, now
from bradan.storage.plain_tables import EVALUATION_TABLES
from bradan.storage.runs import restored
from bradan.system.errors import BradanError
from bradan.words.messages import Message


def save_evaluation(database: Database, evaluation: Evaluation) -> Evaluation:
    """Store an evaluation in one transaction, and give it its number."""
    config = evaluation.config
    # Today's defaults are written out, so that a later release cannot change what was assumed.
    settings = config.as_written() | {"evaluate": config.evaluate.model_dump(mode="json")}
    tables = {
        "evaluation_results": evaluation.results,
        "evaluation_rivers": evaluation.by_river,
        "evaluation_spawners": evaluation.spawners,
        "evaluation_stocks": Rows(StartingPoint._fields, evaluation.stocks),
    }
    texts = (cell for row in (*evaluation.results, *evaluation.stocks) for cell in row)
    with database.writing() as sql:
        number, created = newest_number(sql, "evaluations", "evaluation_id") + 1, now()
        header = {
            "evaluation_id": number,
            "created": created,
            "procedure": config.procedure,
            "first_year": evaluation.first_year,
            "years": config.evaluate.years,
            "replicates": config.evaluate.replicates,
            "seed": config.seed,
            "draws": config.draws,
            "revision": evaluation.revision,
            "config": settings,
            "fits": dict(evaluation.fits),
            "messages": {text: text.to_json() for text in texts if isinstance(text, Message)},
        }
        bulk.insert_row(sql, "store.evaluations", header)
        for name, rows in tables.items():
            columns = {column: rows.column(column) for column in rows.columns}
            bulk.insert(sql, f"store.{name}", {"evaluation_id": [number] * len(rows), **columns})
    return replace(evaluation, id=number, created=created)


def read_evaluation(database: Database, number: int | None) -> Evaluation:
    """A stored evaluation, by default the newest."""
    with database.reading() as sql:
        if not (newest := newest_number(sql, "evaluations", "evaluation_id")):
            raise BradanError('There is no evaluation yet. Run "bradan evaluate".')
        if number is not None and number not in range(1, newest + 1):
            raise BradanError(f"There is no evaluation {number}. The newest is {newest}.")
        query = "FROM store.evaluations WHERE evaluation_id = ?"
        header = bulk.read_row(sql, query, [number or newest])
        known = {text: Message.from_json(each) for text, each in header["messages"].items()}

        def rows(name: str) -> Rows:
            query = f"FROM store.{name} WHERE evaluation_id = ? ORDER BY rowid"
            found: Iterable[Any] = sql.execute(query, [header["evaluation_id"]]).fetchall()
            _, *columns = EVALUATION_TABLES[name]
            return Rows(tuple(columns), [restored(row[1:], known) for row in found])

        return Evaluation(
            config=Config.of(header["config"]),
            first_year=header["first_year"],
            stocks=[StartingPoint(*row) for row in rows("evaluation_stocks")],
            results=rows("evaluation_results"),
            by_river=rows("evaluation_rivers"),
            spawners=rows("evaluation_spawners"),
            fits=header["fits"],
            revision=header["revision"],
            id=header["evaluation_id"],
            created=header["created"],
        )
