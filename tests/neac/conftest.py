import pytest

from bradan.testing import study
from tests.simulators.world import World


def exactly(**values):
    return {name: (value, value) for name, value in values.items()}


@pytest.fixture
def steady():
    """Two regions of one country, in which nothing is uncertain and nothing ever changes.

    Each year Alder has 2,500 1SW returns and 1,500 spawners, and 1,000 and 750 MSW. Birch has
    three times as many.
    """
    world = World()
    for region, size in (("Alder", 1), ("Birch", 3)):
        shares = dict.fromkeys(
            ("faroes_1sw_share", "faroes_msw_share", "greenland_share"), size / 4
        )
        world.add(
            "neac_regions",
            region=region,
            country="Aland",
            complex="North",
            eggs_1sw=2000,
            eggs_msw=6000,
            smolt_age_1=0.25,
            smolt_age_2=0.75,
            **exactly(months_1sw=8, months_msw=18),
            **shares,
        )
        for age, catch, rate, limit in (("1SW", 900, 0.4, 1000), ("MSW", 225, 0.25, 500)):
            world.add("neac_limits", region=region, component=age, cl=size * limit)
            for year in range(2000, 2020):
                rates = exactly(unreported=0.1, exploitation=rate)
                catches = {"region": region, "year": year, "component": age, "catch": size * catch}
                world.add("neac_catches", **catches, **rates)
    world.add("faroes_characteristics", **exactly(weight_kg=4, share_1sw=0.2, maturing=0.75))
    return world


@pytest.fixture
def neac():
    """Study a world for 2020 at M = 0.03, or with ``how=assess`` run it."""

    def start(world, how=study, year=2020, draws=256, top=None, **settings):
        settings = {"mortality": 0.03} | settings
        config = {"procedure": "neac", "year": year, "draws": draws, "settings": settings}
        return how(world.tables, **config, **(top or {}))

    return start
