"""The sea catch, shared from municipalities to regions, and from regions to rivers.

A *catch* here is one year's array by measure (kg, then fish) and size class. Every kilogram that
is recorded ends as a farmed escapee, as bound for abroad, with a river, or as `Unplaced`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from bradan import Array, Row, Study
from bradan.plugins.norway.river_runs import KG, RiverRun, known_mean
from bradan.plugins.norway.tables import (
    ABROAD,
    HOME_KEY,
    KEY_ROUNDING,
    SEA_CATCH,
    SUPPRESSED_CATCH,
    WATERS_KEY,
    catch_names,
)

Cause: TypeAlias = Literal["suppressed", "no municipality", "no waters", "no home", "no river"]
Key: TypeAlias = Mapping[str, Mapping[str, float]]
"""For each place that a catch comes from, the share that goes to each other place."""

_SIX_COLUMNS = attrgetter(*catch_names("killed"))


class Unplaced(NamedTuple):
    """Sea catch that reaches no river.

    Attributes:
        year: The year in which it was caught.
        cause: The step of the sharing at which it was lost.
        place: The county, municipality or region at which it stopped.
        kg: Its weight, or None if that is itself unknown.
    """

    year: int
    cause: Cause
    place: str
    kg: float | None


class SharedCatch:
    """One study's sea catch, shared among its rivers.

    A year is shared only if it has a sea catch and both keys. Otherwise each river's part of it
    is unknown.

    Args:
        study: The records.
        runs: Every listed river's run.
        years: The years that the runs cover.

    Attributes:
        by_river: Each river's sea catch by its number, as an array by year, measure and size.
        in_waters: The catch in each region's waters with its farmed escapees, by year and region.
        by_home: The wild catch that was bound for each region or abroad, by year and region.
        unplaced: All that reached no river.
    """

    def __init__(self, study: Study, runs: Sequence[RiverRun], years: range) -> None:
        self.by_river = {run.listed.river_id: np.full(run.catch.shape, np.nan) for run in runs}
        self.in_waters: dict[int, dict[str, Array]] = {}
        self.by_home: dict[int, dict[str, Array]] = {}
        self.unplaced: list[Unplaced] = []

        regions = defaultdict(list)
        for run in runs:
            if run.listed.region:
                regions[run.listed.region].append(run)
        wild_shares = {region: wild_share(rivers) for region, rivers in regions.items()}
        suppressed = _rows_by_year(study.table(SUPPRESSED_CATCH.name))
        waters_keys = _keys(study.table(WATERS_KEY.name), "municipality", "waters")
        home_keys = _keys(study.table(HOME_KEY.name), "waters", "home")

        for year, rows in sorted(_rows_by_year(study.table(SEA_CATCH.name)).items()):
            landed = self._landed(year, rows, suppressed[year])
            in_waters = self._spread(year, landed, waters_keys[year], "no waters")
            wild = {
                region: catch * wild_shares[region][years.index(year)]
                if region in regions
                else catch
                for region, catch in in_waters.items()
            }
            by_home = self._spread(year, wild, home_keys[year], "no home")
            if waters_keys[year] and home_keys[year]:
                self.in_waters[year], self.by_home[year] = in_waters, by_home
        for region in sorted(set(regions).union(*self.by_home.values()) - {ABROAD}):
            self._give_to_rivers(region, regions[region], years)

    def _landed(self, year: int, rows: Sequence[Row], counties: Sequence[Row]) -> dict[str, Array]:
        """Each municipality's catch. Those that are suppressed share their county's equally."""
        landed = {row.municipality: _catch_in(row) for row in rows}
        hidden = defaultdict(list)
        for row in rows:
            if None in _SIX_COLUMNS(row):
                hidden[row.county].append(landed[row.municipality])
        for county in counties:
            total, catches = _catch_in(county), hidden.pop(county.county, [])
            blanks = sum((np.isnan(catch) for catch in catches), np.zeros(total.shape))
            for catch in catches:
                np.divide(total, blanks, out=catch, where=np.isnan(catch))
            self._lose(year, "no municipality", str(county.county), np.where(blanks, 0, total))
        self.unplaced += [Unplaced(year, "suppressed", str(county), None) for county in hidden]
        return {municipality: np.nan_to_num(catch) for municipality, catch in landed.items()}

    def _spread(
        self, year: int, catches: Mapping[str, Array], key: Key, cause: Cause
    ) -> dict[str, Array]:
        """Multiply catches by a key, and sum them by where they go."""
        spread: dict[str, Array] = {}
        for source, catch in catches.items():
            shares = key.get(source, {})
            total = sum(shares.values())
            if total < 1 - KEY_ROUNDING:
                self._lose(year, cause, source, catch * (1 - total))
                total = 1
            for destination, share in shares.items():
                spread[destination] = spread.get(destination, 0) + catch * (share / total)
        return spread

    def _give_to_rivers(self, region: str, rivers: Sequence[RiverRun], years: range) -> None:
        """Share the catch T that was bound for a region among its rivers, by their runs I::

            sea catch = T (I + 1) / Σ(I + 1)

        The sum is over the main rivers whose run is known, so their parts add up to T. A
        sub-stock's part follows the same equation, and lies within that of its main river.
        """
        bound = np.full((len(years), 2, 3), np.nan)
        for year, by_home in self.by_home.items():
            bound[years.index(year)] = by_home.get(region, 0)
        total = np.zeros_like(bound)
        for river in rivers:
            if not river.is_sub_stock:
                total[river.is_known] += river.run[river.is_known] + 1
        has_rivers = total[:, KG].sum(axis=1) > 0
        for year in self.by_home:
            if not has_rivers[years.index(year)]:
                self._lose(year, "no river", region, bound[years.index(year)])
        for river in rivers:
            known = river.is_known & has_rivers
            own = bound[known] * (river.run[known] + 1) / total[known]
            self.by_river[river.listed.river_id][known] = own

    def _lose(self, year: int, cause: Cause, place: str, catch: Array) -> None:
        if catch.any():
            self.unplaced.append(Unplaced(year, cause, place, float(catch[KG].sum())))


def wild_share(rivers: Iterable[RiverRun]) -> Array:
    """The wild share of the catch in a region's waters, by year.

    It is 1 less the plain mean of the farmed shares of the region's rivers of type 1, sub-stocks
    included. A region with no such river has no deduction.
    """
    return 1 - np.nan_to_num(known_mean(np.array([river.farmed_share for river in rivers])))


def _catch_in(row: Row) -> Array:
    return np.array(_SIX_COLUMNS(row), dtype=float).reshape(2, 3)


def _rows_by_year(rows: Iterable[Row]) -> Mapping[int, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.year].append(row)
    return groups


def _keys(rows: Iterable[Row], source: str, destination: str) -> Mapping[int, Key]:
    """Each year's key, from a table whose rows name a source and a destination."""
    keys: dict[int, dict[str, dict[str, float]]] = defaultdict(dict)
    for row in rows:
        keys[row.year].setdefault(getattr(row, source), {})[getattr(row, destination)] = row.share
    return keys
