"""Invented rivers with no conservation limits. They make the ``limits-simulated`` example.

Nothing here calls the assessment's own code.
"""

import datetime
from math import exp
from random import Random

from tests.simulators.world import World

_ADVICE_YEAR = 2025
_SMOLT_AGES = {1: 0.1, 2: 0.8, 3: 0.1}
_WEIGHT_KG = {"1SW": (2.3, 0.55), "MSW": (5.2, 0.8)}
_EGGS_PER_FISH = {"1SW": 2000, "MSW": 5900}

# Latitude, hectares, MSW share, and the usual rod catch.
_ANGLED = {
    "Aldermoy": (51.7, 42, 0.18, 260),
    "Glenbrack": (52.6, 95, 0.24, 190),
    "Owenshee": (53.4, 30, 0.30, 110),
    "Killaree": (54.3, 24, 0.22, 230),
    "Sallowglen": (55.1, 18, 0.10, 25),
}

# Latitude, hectares, and the harvest rate and recruits at maximum sustainable yield.
_MONITORED = {
    "Darrowlin": (51.5, 35, 0.45, 3.0),
    "Fernbeg": (52.3, 60, 0.62, 9.5),
    "Inchavarn": (53.1, 22, 0.50, 4.6),
    "Lissavoe": (53.9, 48, 0.68, 15.0),
    "Rossquil Burn": (54.6, 15, 0.55, 7.0),
    "Tullyvane": (55.3, 40, 0.60, 21.0),
}


def simulate(seed: int = 1) -> World:
    """Five rivers known only from anglers' logbooks, and six with a trap."""
    world, random = World(), Random(seed)
    for river, (latitude, hectares, *_) in (_ANGLED | _MONITORED).items():
        world.add("rivers", river=river, latitude=latitude, wetted_area_m2=10_000 * hectares)
    for year in (_ADVICE_YEAR - 2, _ADVICE_YEAR - 1):
        world.add("logbook_raising", year=year, factor=1)
    for river in _ANGLED:
        _angle(world, random, river)
    for river in _MONITORED:
        _monitor(world, random, river)
    return world


def _angle(world: World, random: Random, river: str) -> None:
    """Annual catches, and for the last two years a row for each fish."""
    _, _, share_msw, usual = _ANGLED[river]
    world.add("exploitation_rates", river=river, min=0.1, likely=0.15, max=0.22)
    for year in range(_ADVICE_YEAR - 5, _ADVICE_YEAR):
        caught = round(usual * random.lognormvariate(0, 0.15))
        if year < _ADVICE_YEAR - 2:
            killed = round(0.4 * caught)
            world.add("rod_catch", river=river, year=year, killed=killed, released=caught - killed)
            continue
        for _ in range(caught):
            age = "MSW" if random.random() < share_msw else "1SW"
            day = random.triangular(60, 270, 130) if age == "MSW" else random.triangular(155, 270)
            world.add(
                "rod_logbooks",
                river=river,
                date=datetime.date(year, 1, 1) + datetime.timedelta(round(day)),
                weight_kg=round(max(random.normalvariate(*_WEIGHT_KG[age]), 0.8), 1),
                released="yes" if random.random() < 0.6 else "no",
            )


def _monitor(world: World, random: Random, river: str) -> None:
    """A Ricker population, fished hard and then lightly, so that its broods differ in size."""
    _, hectares, h, r = _MONITORED[river]
    area, shares = 10_000 * hectares, {"1SW": 0.8, "MSW": 0.2}
    eggs_each = sum(share * _EGGS_PER_FISH[age] for age, share in shares.items())
    first, broods = _ADVICE_YEAR - 30, dict[int, float]()
    for year in range(first, _ADVICE_YEAR):
        caught = random.uniform(h - 0.1, h + 0.25) if year < 2007 else random.uniform(0, 0.2)
        laid, total = 0.0, 0
        for winters, (age, share) in enumerate(shares.items(), start=1):
            recruits = sum(
                part * broods.get(year - 1 - smolt_age - winters, r)
                for smolt_age, part in _SMOLT_AGES.items()
            )
            returns = round(share * recruits * area / eggs_each)
            spawners = round(returns * (1 - caught))
            world.add(
                "adult_returns",
                river=river,
                year=year,
                component=age,
                returns=returns,
                spawners=spawners,
            )
            laid, total = laid + spawners * _EGGS_PER_FISH[age] / area, total + returns
        median = laid / (1 - h) * exp(h - h * laid / ((1 - h) * r))
        broods[year] = median * random.lognormvariate(0, 0.4)
        if year >= _ADVICE_YEAR - 10:
            world.add("counts", river=river, year=year, count=total)
    for smolt_age, share in _SMOLT_AGES.items():
        world.add("smolt_ages", river=river, smolt_age=smolt_age, share=share)
    world.truth[river, "s_opt", _ADVICE_YEAR] = (1 - h) * r
