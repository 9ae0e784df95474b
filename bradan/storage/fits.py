"""Stored posteriors, which later runs reuse."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bradan.core.domain.stocks import Fit
from bradan.core.results.values import plain
from bradan.storage import bulk
from bradan.storage.database import Database
from bradan.storage.schema import FIT_PARAMETERS, StoredFit, now


def save_fit(database: Database, fit: Fit, revision: int) -> Fit:
    """Store a fit, which supersedes older ones of its name. They stay, for old runs' sake."""
    archive, arrays = io.BytesIO(), dict[str, Any](fit.arrays)
    np.savez(archive, **arrays)
    with database.writing() as transaction:
        stored = StoredFit(
            fit_id=transaction.next_number(StoredFit.fit_id),
            name=fit.name,
            created=now(),
            revision=revision,
            about=plain(dict(fit.about)),
            parameters=plain([dict(row) for row in fit.parameters]),
            arrays=archive.getvalue(),
        )
        transaction.session.add(stored)
        rows = [{**row, "fit_id": stored.fit_id} for row in stored.parameters]
        columns = {name: [row.get(name) for row in rows] for name in FIT_PARAMETERS}
        bulk.insert(transaction.sql, "store.fit_parameters", columns, FIT_PARAMETERS)
    return replace(fit, id=stored.fit_id)


class StoredFits(Mapping[str, Fit]):
    """Fits by name, each read when first needed: the newest, or those with the given numbers."""

    def __init__(self, database: Database, numbers: Mapping[str, int] | None = None) -> None:
        if numbers is None and database.exists():
            with database.reading() as (_, sql):
                newest = sql.execute("SELECT name, max(fit_id) FROM store.fits GROUP BY name")
                numbers = dict(newest.fetchall())
        self._database, self._numbers = database, numbers or {}
        self._read: dict[str, Fit] = {}

    def __getitem__(self, name: str) -> Fit:
        if name not in self._read:
            number = self._numbers[name]
            with self._database.reading() as (session, _):
                stored = session.get_one(StoredFit, number)
            with np.load(io.BytesIO(stored.arrays), allow_pickle=False) as archive:
                self._read[name] = Fit(name, dict(archive), stored.parameters, stored.about, number)
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)
