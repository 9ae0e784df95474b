"""Invented rivers that are surveyed. They make the ``other-counts-simulated`` example."""

import numpy as np

from tests.simulators.world import World

YEARS = range(2015, 2025)
DETECTION, SURVEYED, SPAWNERS_PER_REDD = (0.6, 0.85), (0.7, 0.8), (1.6, 2.6)

# The usual run, the limit, and the estuary.
_RIVERS = {
    "Aldermoy": (1500, 900, None),
    "Birrane": (700, 380, None),
    "Clonavy": (260, 300, None),
    "Derrow": (420, 200, "Kilvarra"),
    "Eskeen": (1100, 700, "Kilvarra"),
}
# The usual spawners, their female share, and the eggs of a female.
_AGES = {"1SW": (900, 0.1, 3000), "MSW": (60, 0.7, 9000)}


def marking(random, fish, marked_share, examined_share):
    """Marks a share of the fish, and examines a share of them after they have mixed."""
    marked, examined = random.binomial(fish, [marked_share, examined_share])
    recaptured = random.hypergeometric(marked, fish - marked, examined)
    return {"marked": int(marked), "examined": int(examined), "recaptured": int(recaptured)}


def snorkelling(random, spawners):
    """A count whose true detection and share surveyed lie anywhere in their stated ranges."""
    chance = random.uniform(*DETECTION) * random.uniform(*SURVEYED)
    count = int(random.binomial(spawners, chance))
    return {"count": count, "detection": DETECTION, "share_surveyed": SURVEYED}


def walking(random, spawners, spawners_per_redd):
    """A count of the redds in part of the river."""
    redds = random.binomial(round(spawners / spawners_per_redd), random.uniform(*SURVEYED))
    return {"redds": int(redds), "share_surveyed": SURVEYED}


def simulate(seed=1):
    """A river for each kind of survey, and two that share an estuary's nets."""
    world, random = World(), np.random.RandomState(seed)  # whose draws NumPy keeps as they are
    for river, (_, limit, estuary) in _RIVERS.items():
        world.add("rivers", river=river, estuary=estuary)
        world.add("conservation_limits", river=river, cl=limit)
    _marked_river(world, random, "Aldermoy")
    for year in YEARS:
        spawners, netted = {}, 0
        for river, (usual, _, estuary) in list(_RIVERS.items())[1:]:
            run = world.truth["returns", river, year] = round(usual * random.lognormal(0, 0.2))
            taken = int(random.binomial(run, 0.15)) if estuary else 0
            spawners[river], netted = run - taken, netted + taken
        world.add("net_catch", river="Kilvarra", year=year, gear="draft", fish=netted)
        world.add("counts", river="Eskeen", year=year, count=spawners["Eskeen"])
        seen = snorkelling(random, spawners["Derrow"])
        world.add("spawner_counts", river="Derrow", year=year, **seen)
        if year < 2021:
            world.add("counts", river="Birrane", year=year, count=spawners["Birrane"])
        redds = walking(random, spawners["Birrane"], 2.2 * random.lognormal(0, 0.2))
        world.add("redd_counts", river="Birrane", year=year, **redds)
        if year > 2019:
            redds = walking(random, spawners["Clonavy"], random.uniform(*SPAWNERS_PER_REDD))
            ratio = {"spawners_per_redd": SPAWNERS_PER_REDD}
            world.add("redd_counts", river="Clonavy", year=year, **redds, **ratio)
    _river_judged_by_eggs(world, random, "Fernagh")
    return world


def _river_judged_by_eggs(world, random, river):
    """A run of grilse, whose many fish lay too few eggs."""
    world.add("rivers", river=river)
    world.add("conservation_limits", river=river, cl=1_000_000, unit="eggs")
    for age, (usual, female_share, fecundity) in _AGES.items():
        biology = {"female_share": female_share, "fecundity": fecundity}
        world.add("fecundities", river=river, component=age, **biology)
        for year in YEARS:
            spawners = round(usual * random.lognormal(0, 0.2))
            world.add("spawners", river=river, year=year, component=age, spawners=spawners)


def _marked_river(world, random, river):
    """Smolts, and the adults of each sea age that come back from them, are marked."""
    years = range(YEARS[0] - 2, YEARS[-1] + 1)
    smolts = {year: round(25_000 * random.lognormal(0, 0.2)) for year in years}
    for year in years:
        world.truth["smolts", river, year] = smolts[year]
        trapped = marking(random, smolts[year], 0.04, 0.1)
        world.add("mark_recapture", river=river, year=year, stage="smolt", **trapped)
    for year in YEARS:
        runs = {
            "1SW": round(smolts[year - 1] * 0.045 * random.lognormal(0, 0.2)),
            "MSW": round(smolts[year - 2] * 0.015 * random.lognormal(0, 0.2)),
        }
        world.truth["returns", river, year] = sum(runs.values())
        for age, run in runs.items():
            netted = marking(random, run, 0.2, 0.3)
            world.add(
                "mark_recapture", river=river, year=year, stage="adult", component=age, **netted
            )
