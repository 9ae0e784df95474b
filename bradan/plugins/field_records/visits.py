"""What each visit to an electrofishing site caught, from sheets by pass or by fish."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from bradan import Row

_STAGES = ("fry", "parr")


class Visit(NamedTuple):
    """The salmon of one life stage that were caught at a site in one day.

    Attributes:
        catches: The fish of each pass.
        minutes: The time fished, if it was a timed count.
        by_length: The length under which fish were taken to be fry, if a setting decided any.
        unstaged: Salmon with neither a life stage nor a length, which are in no catch.
        passes_assumed: Nothing says how many passes there were, so an empty last one is lost.
    """

    river: str
    site: str
    date: datetime.date
    life_stage: str
    catches: list[int]
    area_m2: float | None = None
    minutes: float | None = None
    by_length: float | None = None
    unstaged: int = 0
    passes_assumed: bool = False


def site_key(site: str) -> str:
    """A site's name without its case or extra spaces, so that two sheets agree on it."""
    return " ".join(site.casefold().split())


class Sites:
    """The rows of ``electrofishing_sites``."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = {(row.river, site_key(row.site), row.date): row for row in rows}

    def value(self, column: str, visit: Row) -> Any:
        """What the row for this visit gives, or else the site's row without a date."""
        for date in (visit.date, None):
            row = self.rows.get((visit.river, site_key(visit.site), date))
            if row and (value := getattr(row, column)) is not None:
                return value
        return None


def timed_visits(rows: Iterable[Row]) -> Iterator[Visit]:
    """The visits in ``fry_counts``."""
    for row in rows:
        yield Visit(row.river, row.site, row.date, "fry", [row.fry], minutes=row.minutes)


def visits_by_pass(rows: Iterable[Row], sites: Sites) -> Iterator[Visit]:
    """The visits in ``removal_passes``. Passes beyond the last row, if known of, were empty."""
    stages = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.pass_number):
        if row.species == "salmon":
            stages[row.river, row.site, row.date, row.life_stage].append(row)
    for (river, site, date, stage), passes in stages.items():
        catches = [row.fish for row in passes]
        catches += [0] * ((sites.value("passes", passes[0]) or 0) - len(catches))
        areas = [*(row.area_m2 for row in passes), sites.value("area_m2", passes[0])]
        yield Visit(river, site, date, stage, catches, next(filter(None, areas), None))


def visits_by_fish(
    rows: Iterable[Row], sites: Sites, known: Iterable[Visit], fry_under_mm: float
) -> Iterator[Visit]:
    """The visits in ``electrofishing_fish``, and the dated sites at which nothing was caught.

    A visit that is ``known`` from a sheet of totals is not counted again.
    """
    caught = defaultdict(list)
    for row in rows:
        caught[row.river, site_key(row.site), row.date].append(row)
    # A site is taken to have been empty only if the river has a sheet of fish for that year.
    surveyed = {(river, date.year) for river, _, date in caught}
    listed = {
        key
        for key, row in sites.rows.items()
        if row.date and (row.river, row.date.year) in surveyed
    }
    done = {(visit.river, site_key(visit.site), visit.date) for visit in known}
    for key in sorted((caught.keys() | listed) - done):
        fish = caught[key]
        yield from _stages(fish[0] if fish else sites.rows[key], fish, sites, fry_under_mm)


def _stages(visit: Row, fish: Sequence[Row], sites: Sites, fry_under_mm: float) -> Iterator[Visit]:
    passes, own_length = sites.value("passes", visit), sites.value("fry_under_mm", visit)
    count = max(passes or 1, *(row.pass_number for row in fish), 1)
    catches = {stage: [0] * count for stage in _STAGES}
    by_length, unstaged = None, 0
    for row in (row for row in fish if row.species == "salmon"):
        if (stage := row.life_stage) is None and row.length_mm is not None:
            stage = "fry" if row.length_mm < (own_length or fry_under_mm) else "parr"
            by_length = None if own_length else fry_under_mm
        if stage is None:
            unstaged += row.fish
        else:
            catches[stage][row.pass_number - 1] += row.fish
    area, minutes = sites.value("area_m2", visit), sites.value("minutes", visit)
    for stage in _STAGES:
        yield Visit(
            *(visit.river, visit.site, visit.date, stage, catches[stage], area, minutes),
            by_length=by_length,
            unstaged=unstaged,
            passes_assumed=passes is None,
        )
