"""Stored posteriors, which later runs reuse."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bradan.core.model.stocks import Fit
from bradan.core.results.rows import plain
from bradan.storage import bulk
from bradan.storage.database import Database, newest_number, now
from bradan.storage.plain_tables import FIT_PARAMETERS


def save_fit(database: Database, fit: Fit, revision: int) -> Fit:
    """Store a fit, which supersedes older ones of its name. They stay, for old runs' sake."""
    archive, arrays = io.BytesIO(), dict[str, Any](fit.arrays)
    np.savez(archive, **arrays)
    parameters = plain([dict(row) for row in fit.parameters])
    with database.writing() as sql:
        number = newest_number(sql, "fits", "fit_id") + 1
        stored = {
            "fit_id": number,
            "name": fit.name,
            "created": now(),
            "revision": revision,
            "about": plain(dict(fit.about)),
            "parameters": parameters,
            "arrays": archive.getvalue(),
        }
        bulk.insert_row(sql, "store.fits", stored)
        rows = [{**row, "fit_id": number} for row in parameters]
        columns = {name: [row.get(name) for row in rows] for name in FIT_PARAMETERS}
        bulk.insert(sql, "store.fit_parameters", columns)
    return replace(fit, id=number)


class StoredFits(Mapping[str, Fit]):
    """Fits by name, each read when first needed: the newest, or those with the given numbers."""

    def __init__(self, database: Database, numbers: Mapping[str, int] | None = None) -> None:
        if numbers is None and database.exists():
            numbers = dict(database.rows("SELECT name, max(fit_id) FROM store.fits GROUP BY name"))
        self._database, self._numbers = database, numbers or {}
        self._read: dict[str, Fit] = {}

    def __getitem__(self, name: str) -> Fit:
        if name not in self._read:
            number = self._numbers[name]
            with self._database.reading() as sql:
                stored = bulk.read_row(sql, "FROM store.fits WHERE fit_id = ?", [number])
            with np.load(io.BytesIO(stored["arrays"]), allow_pickle=False) as archive:
                arrays = dict(archive)
            self._read[name] = Fit(name, arrays, stored["parameters"], stored["about"], number)
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)
