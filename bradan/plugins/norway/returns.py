"""What returned to the coast, what could have been taken, and whether too many were.

Pre-fishery abundance (PFA, *innsig*) is a river's run plus its part of the sea catch. The
harvestable surplus, overexploitation and the yearly class follow from it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from bradan import Array, Details, Study
from bradan.plugins.norway.attainment import LIKELY, UNLIKELY
from bradan.plugins.norway.river_runs import FISH, KG, RiverRun, river_runs
from bradan.plugins.norway.sea_catch import SharedCatch
from bradan.plugins.norway.tables import (
    ABROAD,
    RIVER_CATCH,
    ROUGH_YEARS,
    SEA_AGES,
    SEA_CATCH,
    SIZES,
    YEARS,
    region_name,
)

RETURNS, TOTALS, WATERS, UNPLACED = "vrl_returns", "vrl_totals", "vrl_waters", "vrl_unplaced"
"""The names of the tables of working."""

_SUMMED = [
    f"{name}_{measure}"
    for name in ("sea_catch", "river_catch", "spawners", "pfa")
    for measure in ("kg", "n")
]


class Harvest(NamedTuple):
    """How the fisheries stood to a river's target in each year. NaN is unknown.

    Attributes:
        surplus_kg: The harvestable surplus, in kg of females.
        max_rate: The greatest share of the returns that could have been taken.
        max_river_rate: The greatest share of the river's run that could have been taken.
        overexploitation: The shortfall that fishing caused, as a share of the target.
    """

    surplus_kg: Array
    max_rate: Array
    max_river_rate: Array
    overexploitation: Array


def harvest(pfa_kg: Array, run_kg: Array, spawners_kg: Array, target_kg: float) -> Harvest:
    """Set the returns Q, the river's run J and the spawners S against the target G::

        harvestable surplus       = max(0, Q - G)
        greatest sustainable rate = max(0, Q - G) / Q
        the same, in the river    = max(0, J - G) / J
        overexploitation          = (min(Q, G) - S) / G, or 0 if S > G

    All four arguments are in kg of females.
    """
    surplus_kg = np.maximum(pfa_kg - target_kg, 0)
    shortfall = (np.minimum(pfa_kg, target_kg) - spawners_kg) / target_kg
    return Harvest(
        surplus_kg=surplus_kg,
        max_rate=surplus_kg / np.maximum(pfa_kg, target_kg),
        max_river_rate=np.maximum(run_kg - target_kg, 0) / np.maximum(run_kg, target_kg),
        overexploitation=np.where(spawners_kg > target_kg, 0, shortfall),
    )


def yearly_class(chance: float, surplus_kg: float) -> str | None:
    """VRL's class of one year, from the chance that the target was met and the surplus.

    It is D if the chance is over 75%, and C if it is at least 40%. Otherwise it is B if there was
    a harvestable surplus, and A if there was none. With an unknown chance, only A can be given.
    """
    if chance > LIKELY:
        return "D"
    if chance >= UNLIKELY:
        return "C"
    if surplus_kg == 0:
        return "A"
    if surplus_kg > 0 and chance < UNLIKELY:
        return "B"
    return None


def returns_to_the_coast(study: Study) -> Details:
    """The tables of working that follow from the sea catch, or none if there is no sea catch.

    Their years run from the first sea catch to the year assessed.
    """
    if not study.table(SEA_CATCH.name):
        return {}
    first = min(row.year for row in study.table(SEA_CATCH.name))
    # Earlier records of the rivers still serve to fill in gaps.
    tables = (SEA_CATCH, YEARS, ROUGH_YEARS, RIVER_CATCH)
    earliest = min(row.year for table in tables for row in study.table(table.name))
    years = range(earliest, study.year + 1)

    runs = list(river_runs(study, years))
    shared = SharedCatch(study, runs, years)
    sea_ages = {(row.part, row.year): row.share_1sw for row in study.table(SEA_AGES.name)}
    rivers = [
        row
        for run in runs
        for row in _river_rows(run, shared.by_river[run.listed.river_id], sea_ages, years)
        if row["year"] >= first
    ]
    return {
        RETURNS: rivers,
        TOTALS: list(_totals(rivers)),
        WATERS: list(_regional_catches(shared)),
        UNPLACED: [each._asdict() for each in shared.unplaced],
    }


def _river_rows(
    river: RiverRun, sea_catch: Array, sea_ages: Mapping[tuple[str, int], float], years: range
) -> Iterator[dict[str, Any]]:
    """A river's rows of the view ``norway_returns``, one for each year."""
    listed, pfa = river.listed, river.run + sea_catch
    figures: dict[str, Array] = {}
    amounts = {"sea_catch": sea_catch, "river_catch": river.catch, "spawners": river.spawners}
    for name, amount in {**amounts, "pfa": pfa}.items():
        figures[f"{name}_kg"], figures[f"{name}_n"] = amount.sum(axis=2).T
    for index, size in enumerate(SIZES):
        figures[f"pfa_{size}_kg"], figures[f"pfa_{size}_n"] = pfa[..., index].T

    share_1sw = np.array([sea_ages.get((listed.part, year)) for year in years], dtype=float)
    small, medium, large = pfa[:, FISH].T
    figures["pfa_1sw_n"] = share_1sw * small
    figures["pfa_2sw_n"] = (1 - share_1sw) * small + medium
    figures["pfa_3sw_n"] = large

    returned, entered, spawned = (
        (river.female_share * amount[:, KG]).sum(axis=1)
        for amount in (pfa, river.run, river.spawners)
    )
    figures["pfa_female_kg"], figures["spawners_female_kg"] = returned, spawned
    figures["target_kg"] = np.full(len(years), river.target_kg)
    caught_kg = figures["sea_catch_kg"] + figures["river_catch_kg"]
    figures["exploitation"] = caught_kg / np.where(figures["pfa_kg"], figures["pfa_kg"], np.nan)
    figures |= harvest(returned, entered, spawned, river.target_kg)._asdict()

    identity = {
        "river_id": listed.river_id,
        "river": river.stock or listed.name,
        "region": region_name(listed.region),
        "part": listed.part,
        "river_type": river.river_type,
        "sub_stock": river.is_sub_stock,
    }
    values = np.column_stack(list(figures.values())).tolist()
    for index, year in enumerate(years):
        row = dict(zip(figures, values[index], strict=True))
        filled = bool(river.filled[index])
        status_class = None if filled else yearly_class(river.chance[index], row["surplus_kg"])
        yield {**identity, "year": year, "filled": filled, **row, "status_class": status_class}


def _totals(rivers: Sequence[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """The main rivers summed in each year: for the country, for its parts and for its regions.

    A sum holds the rivers whose returns are known, and says how many others there are.
    """
    groups = defaultdict(list)
    for row in rivers:
        if row["sub_stock"]:
            continue
        groups["country", "Norway", row["year"]].append(row)
        for level in ("part", "region"):
            if row[level]:
                groups[level, row[level], row["year"]].append(row)
    for (level, area, year), rows in sorted(groups.items()):
        known = [row for row in rows if not np.isnan(row["pfa_kg"])]
        yield {
            "level": level,
            "area": area,
            "year": year,
            "rivers": len(known),
            "rivers_filled": sum(row["filled"] for row in known),
            "rivers_unknown": len(rows) - len(known),
            **{name: sum(row[name] for row in known) if known else None for name in _SUMMED},
        }


def _regional_catches(shared: SharedCatch) -> Iterator[dict[str, Any]]:
    """For each year and region, the catch in its waters and the wild catch bound for its rivers."""
    nothing = np.zeros((2, 3))
    for year, by_home in shared.by_home.items():
        in_waters = shared.in_waters[year]
        for region in sorted({*in_waters, *by_home}):
            caught_kg, caught_n = in_waters.get(region, nothing).sum(axis=1)
            home_kg, home_n = by_home.get(region, nothing).sum(axis=1)
            yield {
                "region": region_name(region),
                "abroad": region == ABROAD,
                "year": year,
                "catch_in_waters_kg": caught_kg,
                "catch_in_waters_n": caught_n,
                "home_sea_catch_kg": home_kg,
                "home_sea_catch_n": home_n,
            }
