"""West Greenland and the Faroes take the same cohort of Southern fish, in an exact case."""

from math import exp

import pytest

from bradan.testing import assess
from tests.simulators.world import World

SPARE = (100_000 - 20_000) * exp(0.54)
"""Non-maturing fish above the reserve."""
FAROES_TONNE = 250 / 0.084 * exp(0.39)
GREENLAND_TONNE = 1000 * 0.5 / 2.5 / 0.4 * exp(0.21)


def exactly(**values):
    return {name: (value, value) for name, value in values.items()}


@pytest.fixture
def ocean():
    world = World()
    biology = {"eggs_1sw": 1, "eggs_msw": 1, "smolt_age_2": 1, **exactly(months_msw=18)}
    shares = dict.fromkeys(("faroes_1sw_share", "faroes_msw_share", "greenland_share"), 1)
    world.add("neac_regions", region="Alder", country="Alder", complex="South", **biology, **shares)
    world.add("nac_regions", region="Birch", cl=1000, smolt_age_2=1)
    for year in range(2000, 2020):
        world.add("nac_returns", region="Birch", year=year, **exactly(returns=1e6, spawners=1e6))
        for age in ("1SW", "MSW"):
            fish = {"returns": 100_000, "spawners": 50_000}
            world.add("neac_returns", region="Alder", year=year, component=age, **fish)
    for age in ("1SW", "MSW"):
        world.add("neac_limits", region="Alder", component=age, cl=20_000)
    world.add("faroes_characteristics", **exactly(weight_kg=4, share_1sw=0, maturing=0))
    weights = exactly(american_share=0.5, american_kg=2.5, european_kg=2.5, age_correction=1)
    world.add("greenland_characteristics", **weights)
    return world


def advice(world, procedure, greenland=(), **neac):
    settings = {
        "neac-reconstruction": {"mortality": 0.03},
        "productivity-walk": {"step_prior": 0.01},
        "neac": neac,
        "west-greenland": {"european_stock": "South", **dict(greenland)},
    }
    run = assess(world.tables, procedure=procedure, year=2020, draws=64, settings=settings)
    return run.fisheries[0]


def record(world, **catches):
    """The same distant catches in every year, which also add to PFA."""
    for year in range(1999, 2020):
        nil = {"faroes_maturing": 0, "faroes_non_maturing": 0, "faroes_msw": 0, "greenland": 0}
        world.add("neac_distant_catches", year=year, **exactly(**nil | catches))


@pytest.mark.parametrize(("most", "greenland"), [(100, 100), (900, int(SPARE / GREENLAND_TONNE))])
def test_the_faroes_is_advised_on_what_west_greenland_leaves(ocean, most, greenland):
    settings = {"options": [most]}
    assert advice(ocean, "west-greenland", settings).surplus == greenland
    faroes = advice(ocean, "neac", settings)
    assert faroes.surplus == int((SPARE - greenland * GREENLAND_TONNE) / FAROES_TONNE)
    assert f"a yearly catch of {greenland} t at West Greenland" in faroes.reason


def test_each_allows_for_the_others_recent_catch(ocean):
    record(ocean, greenland=30_000, faroes_msw=20_000)
    at_greenland, at_faroes = 30_000 * exp(0.21), 20_000 * exp(0.39)
    greenland = advice(ocean, "west-greenland", {"options": [900]})
    assert greenland.surplus == int((SPARE + at_greenland) / GREENLAND_TONNE)
    assert "20,000 European fish at the Faroes, the mean of 2015 to 2019" in greenland.reason
    faroes = advice(ocean, "neac", {"options": [10]})  # advised less than it has been taking
    assert faroes.surplus == int((SPARE + at_faroes) / FAROES_TONNE)
    assert "30,000 European fish at West Greenland" in faroes.reason


def test_an_agreed_catch_can_be_stated(ocean):
    greenland = advice(ocean, "west-greenland", {"options": [900], "faroes_catch_t": 20})
    assert greenland.surplus == int((SPARE - 20 * FAROES_TONNE) / GREENLAND_TONNE)
    faroes = advice(ocean, "neac", greenland_catch_t=27)
    assert faroes.surplus == int((SPARE - 27 * GREENLAND_TONNE) / FAROES_TONNE)


def test_what_is_not_known_of_the_other_fishery_is_said(ocean):
    unjudged = advice(ocean, "west-greenland", {"european_stock": None})
    assert "European salmon was not judged" in unjudged.reason
    del ocean.tables["nac_returns"]
    faroes = advice(ocean, "neac")
    assert "No catch was supplied for West Greenland" in faroes.reason
    assert "advised for West Greenland could not be worked out" in faroes.reason


def test_a_european_complex_can_close_west_greenland(ocean):
    ocean.tables["neac_limits"][1]["cl"] = 200_000
    fishery = advice(ocean, "west-greenland")
    assert (fishery.surplus, fishery.limiting) == (0, "South MSW")
