"""Invented Canadian rivers. They make the ``canada-simulated`` example."""

from random import Random

from tests.simulators.world import World

_SIGMA = 0.3

# Wetted area, MSW share, and the usual returns. They are set to put rivers in every zone.
_RIVERS = {
    "Tamarack": (2_400_000, 0.40, 5600),
    "Spruce Gull": (900_000, 0.35, 600),
    "Whiskyjack": (1_500_000, 0.45, 330),
    "Fiddlehead": (400_000, 0.20, 1700),
    "Loon Reach": (700_000, 0.30, 1500),
    "Bunchberry": (1_100_000, 0.50, 1050),
    "Bakeapple": (300_000, 0.05, 1250),
}

# Beverton-Holt survival at the origin, greatest smolts per m², and maiden return rate.
_MONITORED = {
    "Tamarack": (0.050, 0.040, 0.045),
    "Spruce Gull": (0.042, 0.032, 0.050),
    "Whiskyjack": (0.046, 0.036, 0.042),
    "Fiddlehead": (0.058, 0.045, 0.065),
}


def simulate(seed: int = 1) -> World:
    """Four monitored rivers, one with supplied reference points, and two with fixed egg rates."""
    world, random = World(), Random(seed)
    for river, (area, share_msw, usual) in _RIVERS.items():
        world.add("rivers", river=river, wetted_area_m2=area)
        world.add(
            "spawner_biology",
            river=river,
            share_msw=share_msw,
            fecundity_1sw=3400,
            fecundity_msw=7200,
            female_1sw=0.75 if share_msw < 0.1 else 0.2,
            female_msw=0.8,
        )
        for year in range(2013, 2025):
            fish = round(usual * random.lognormvariate(0, 0.2))
            ends = {"low": round(0.7 * fish), "high": round(1.4 * fish)}
            world.add("returns", river=river, year=year, returns=fish, **ends)
    for river in _MONITORED:
        _monitor(world, random, river)
    world.add("conservation_limits", river="Loon Reach", cl=600)
    world.add("river_habitat", river="Bunchberry", region="maritimes")
    world.add("river_habitat", river="Bakeapple", region="newfoundland", lake_area_ha=850)
    for river, upper in (("Loon Reach", 1300), ("Bunchberry", 1900), ("Bakeapple", 900)):
        world.add("upper_references", river=river, upper_reference=upper, removal_rate=0.4)
    return world


def _monitor(world: World, random: Random, river: str) -> None:
    alpha, r_max, return_rate = _MONITORED[river]
    truth = {"alpha": alpha, "r_max_per_m2": r_max, "sigma": _SIGMA}
    world.add(
        "stock_recruit_curves", river=river, curve="beverton-holt", recruits="smolts", **truth
    )
    for year in range(1996, 2020):
        eggs = round(random.lognormvariate(0, 0.8), 2)
        smolts = alpha * eggs / (1 + alpha * eggs / r_max) * random.lognormvariate(0, _SIGMA)
        pair = {"spawner_eggs_per_m2": eggs, "smolts_per_100_m2": round(100 * smolts, 2)}
        world.add("stock_recruit", river=river, year=year, **pair)
    world.add("return_rates", river=river, return_rate=return_rate)
    share_msw = _RIVERS[river][1]
    for sea_age, previous, share, female, fecundity in (
        (1, 0, 1 - share_msw, 0.2, 3400),
        (2, 0, 0.8 * share_msw, 0.8, 7000),
        (2, 1, 0.2 * share_msw, 0.8, 8000),
    ):
        world.add(
            "spawning_histories",
            river=river,
            maiden_sea_age=sea_age,
            previous_spawnings=previous,
            fish=round(1000 * share),
            proportion_female=female,
            fecundity=fecundity,
        )
