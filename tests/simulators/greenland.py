"""An invented continent with a planted shift. It makes the ``greenland-simulated`` example.

Nothing here calls the assessment's own code, so recovering the truth tests that code.
"""

import numpy as np

from tests.simulators.world import World

COMPLEX = "Westmark"
BREAK_YEAR = 2008

_FIRST_YEAR, _ADVICE_YEAR = 1985, 2025
_RESTOCKING = 1.2
"""After the shift, hatchery fish add to the spawners of the regions that are rebuilding."""
_REGIONS = {  # 2SW requirement, objective, spawners at the start, smolt ages
    "Frostbay": (22_000, "limit", 22_000, {3: 0.1, 4: 0.55, 5: 0.35}),
    "Rockisle": (6_000, "limit", 6_000, {3: 0.65, 4: 0.35}),
    "Longriver": (42_000, "limit", 33_000, {2: 0.1, 3: 0.5, 4: 0.4}),
    "Warmgulf": (40_000, "limit", 38_000, {2: 0.4, 3: 0.6}),
    "Tidecoast": (35_000, "rebuilding", 7_000, {2: 0.6, 3: 0.4}),
    "Southreach": (29_000, "rebuilding", 2_000, {1: 0.4, 2: 0.5, 3: 0.1}),
}


def simulate(seed: int = 1, *, shift: float = -0.7) -> World:
    """Forty years of records from six regions, and the true PFA up to the advice year.

    ln(PFA) = ln(480,000) + 0.5 ln(lagged spawners / 100,000) + Normal(0, 0.12), plus ``shift``
    after the break year. The regions' shares of returns follow their lagged spawners.
    """
    random, world = np.random.default_rng(seed), World()

    def stated(truth: float, error: float) -> tuple[int, int]:
        """A range in which the truth is equally likely to lie anywhere."""
        low = truth * (1 - random.uniform(0, 2 * error))
        return round(low), round(low + 2 * error * truth)

    spawners = {}
    for region, (limit, objective, start, ages) in _REGIONS.items():
        spawners[region] = dict.fromkeys(range(_FIRST_YEAR - 9, _FIRST_YEAR), float(start))
        shares = {f"smolt_age_{age}": ages.get(age, 0) for age in range(1, 6)}
        described = {"objective": objective, "in_index": region != "Frostbay", "complex": COMPLEX}
        world.add("nac_regions", region=region, cl=limit, **described, **shares)
    home_2sw = 0.0
    for year in range(_FIRST_YEAR - 1, _ADVICE_YEAR + 1):
        lagged = {
            region: sum(share * spawners[region][year - age - 2] for age, share in ages.items())
            for region, (*_, ages) in _REGIONS.items()
        }
        level = shift * (year > BREAK_YEAR) + random.normal(0, 0.12)
        pfa = 480_000 * np.exp(level) * np.sqrt(sum(lagged.values()) / 100_000)
        world.truth[COMPLEX, "pfa", year] = pfa
        fishing = random.uniform(0.7, 1.3) * (1 if year <= BREAK_YEAR else 0.1)
        caught = {"greenland": 0.25 * fishing * pfa, "home_1sw": 0.05 * fishing * pfa}
        if year < _ADVICE_YEAR:
            catches = {**caught, "home_2sw": home_2sw}
            world.add("nac_catches", year=year, **{k: stated(v, 0.1) for k, v in catches.items()})
        at_coast = (pfa - sum(caught.values())) * np.exp(-0.3)
        home_2sw = 0.2 * fishing * at_coast
        for region, parents in lagged.items():
            returns = (at_coast - home_2sw) * np.exp(-0.03) * parents / sum(lagged.values())
            spawners[region][year + 1] = escaped = returns * (1 - 0.4 * fishing)
            if _REGIONS[region][1] == "rebuilding" and year > BREAK_YEAR:
                spawners[region][year + 1] = escaped = escaped * _RESTOCKING
            if year + 1 < _ADVICE_YEAR:
                ranges = {"returns": stated(returns, 0.2), "spawners": stated(escaped, 0.2)}
                world.add("nac_returns", region=region, year=year + 1, **ranges)
    world.add(
        "greenland_characteristics",
        american_share=(0.7, 0.9),
        american_kg=(2.6, 3.1),
        european_kg=(2.8, 3.2),
        age_correction=(1.03, 1.1),
    )
    return world
