"""The scores of past hindcasts, which reports show."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from bradan.storage import bulk
from bradan.storage.database import Database, newest_number, now


class Scores(NamedTuple):
    """A hindcast's scores, with the season, the data and the settings that they came from."""

    year: int
    revision: int
    config: dict[str, Any]
    calibration: dict[str, Any]


def save_hindcast(
    database: Database, config: Mapping[str, Any], revision: int, calibration: Mapping[str, Any]
) -> None:
    """Store a hindcast's scores, with the settings and the data revision that they came from."""
    with database.writing() as sql:
        stored = {
            "hindcast_id": newest_number(sql, "hindcasts", "hindcast_id") + 1,
            "created": now(),
            "procedure": config["procedure"],
            "year": config["year"],
            "revision": revision,
            "config": dict(config),
            "calibration": dict(calibration),
        }
        bulk.insert_row(sql, "store.hindcasts", stored)


def newest_hindcast(database: Database, procedure: str, year: int, revision: int) -> Scores | None:
    """The newest hindcast of a procedure that saw no later year or load than these, if any."""
    query = """SELECT year, revision, config, calibration FROM store.hindcasts
        WHERE procedure = ? AND year <= ? AND revision <= ? ORDER BY hindcast_id DESC LIMIT 1"""
    with database.reading() as sql:
        stored = bulk.read_row(sql, query, [procedure, year, revision])
    return Scores(**stored) if stored else None
