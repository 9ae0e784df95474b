"""Stored evaluations. They have tables of their own, so none can be taken for advice."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bradan.core.results.evaluation import Evaluation, StartingPoint
from bradan.core.results.frames import Rows
from bradan.core.settings.config import Config
from bradan.storage import bulk
from bradan.storage.database import Database, newest_number, now
from bradan.storage.messages import restored
from bradan.storage.plain_tables import EVALUATION_TABLES
from bradan.system.errors import BradanError
from bradan.words.messages import Message


def save_evaluation(database: Database, evaluation: Evaluation) -> Evaluation:
    """Store an evaluation in one transaction, and give it its number."""
    from bradan.storage.schema import StoredEvaluation, session_on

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
    with database.writing() as sql, session_on(sql) as session:
        header = StoredEvaluation(
            evaluation_id=newest_number(sql, "evaluations", "evaluation_id") + 1,
            created=now(),
            procedure=config.procedure,
            first_year=evaluation.first_year,
            years=config.evaluate.years,
            replicates=config.evaluate.replicates,
            seed=config.seed,
            draws=config.draws,
            revision=evaluation.revision,
            config=settings,
            fits=dict(evaluation.fits),
            messages={text: text.to_json() for text in texts if isinstance(text, Message)},
        )
        session.add(header)
        for name, rows in tables.items():
            columns = {"evaluation_id": [header.evaluation_id] * len(rows)}
            columns |= {column: rows.column(column) for column in rows.columns}
            bulk.insert(sql, f"store.{name}", columns, EVALUATION_TABLES[name])
        return replace(evaluation, id=header.evaluation_id, created=header.created)


def read_evaluation(database: Database, number: int | None) -> Evaluation:
    """A stored evaluation, by default the newest."""
    from bradan.storage.schema import StoredEvaluation, session_on

    with database.reading() as sql, session_on(sql) as session:
        if not (newest := newest_number(sql, "evaluations", "evaluation_id")):
            raise BradanError('There is no evaluation yet. Run "bradan evaluate".')
        if number is not None and number not in range(1, newest + 1):
            raise BradanError(f"There is no evaluation {number}. The newest is {newest}.")
        header = session.get_one(StoredEvaluation, number or newest)
        known = {text: Message.from_json(each) for text, each in header.messages.items()}

        def rows(name: str) -> Rows:
            query = f"FROM store.{name} WHERE evaluation_id = ? ORDER BY rowid"
            found: Iterable[Any] = sql.execute(query, [header.evaluation_id]).fetchall()
            _, *columns = EVALUATION_TABLES[name]
            return Rows(tuple(columns), [restored(row[1:], known) for row in found])

        return Evaluation(
            config=Config.of(header.config),
            first_year=header.first_year,
            stocks=[StartingPoint(*row) for row in rows("evaluation_stocks")],
            results=rows("evaluation_results"),
            by_river=rows("evaluation_rivers"),
            spawners=rows("evaluation_spawners"),
            fits=header.fits,
            revision=header.revision,
            id=header.evaluation_id,
            created=header.created,
        )
