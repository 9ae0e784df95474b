"""Each source recovers simulated truth, and the truth is over its lower quartile 75% of the time.

Each case is a river of its own, so the share has a standard error of 1.4 points in 1,000 cases.
"""

import numpy as np
import pytest

from bradan import Stock
from bradan.testing import study
from tests.simulators.other_counts import SPAWNERS_PER_REDD, marking, snorkelling, walking
from tests.simulators.world import World

CASES = 1000


def histories(world, rivers):
    whole = study(world.tables, procedure="ireland", year=2025, draws=1024)
    return (whole.of(Stock(river)).history() for river in rivers)


def simulated(make):
    """The world that `make` builds river by river, and the true figure that it gives for each."""
    world, random, truth = World(), np.random.default_rng(1), {}
    for river in map(str, range(CASES)):
        world.add("rivers", river=river, estuary=f"mouth {river}")
        truth[river] = make(world, random, river)
    return world, truth


def assert_recovers(truth, quartiles_and_medians):
    true, (lower, median) = np.array(list(truth.values())), np.array(quartiles_and_medians).T
    held, bias = np.mean(true >= lower), np.median(median / true)
    print(f"held {held:.3f}, median over truth {bias:.3f}")
    assert 0.7 <= held <= 0.8
    assert bias == pytest.approx(1, abs=0.05)


def run_size(random, least, most):
    return round(np.exp(random.uniform(np.log(least), np.log(most))))


def marked_adults(world, random, river):
    """From about 12 recaptures to 120."""
    fish = run_size(random, 300, 3000)
    marks = marking(random, fish, 0.2, 0.2)
    world.add("mark_recapture", river=river, year=2024, stage="adult", **marks)
    return fish


def snorkelled(world, random, river):
    fish = run_size(random, 20, 2000)
    world.add("spawner_counts", river=river, year=2024, **snorkelling(random, fish))
    return fish


def redds_by_a_supplied_ratio(world, random, river):
    fish = run_size(random, 40, 2000)
    redds = walking(random, fish, random.uniform(*SPAWNERS_PER_REDD))
    world.add("redd_counts", river=river, year=2024, **redds, spawners_per_redd=SPAWNERS_PER_REDD)
    return fish


def redds_by_a_learnt_ratio(world, random, river):
    """From 3 counted years to 8, with about the scatter of the Nivelle."""
    usual = random.uniform(1, 3)
    for year in range(2024 - random.integers(3, 9), 2025):
        fish = run_size(random, 200, 800)
        redds = walking(random, fish, usual * random.lognormal(0, 0.6))
        world.add("redd_counts", river=river, year=year, **redds)
        if year < 2024:
            world.add("counts", river=river, year=year, count=fish)
    return fish


@pytest.mark.parametrize(
    "make", [marked_adults, snorkelled, redds_by_a_supplied_ratio, redds_by_a_learnt_ratio]
)
def test_returns(make):
    world, truth = simulated(make)
    found = {
        river: history.years[2024].returns.quantiles(0.25, 0.5)
        for river, history in zip(truth, histories(world, truth), strict=True)
        if 2024 not in history.gaps
    }
    assert len(found) > 0.98 * CASES
    assert_recovers({river: truth[river] for river in found}, list(found.values()))


def test_smolts_and_their_rate_of_return():
    rates = {}

    def marked_smolts(world, random, river):
        smolts = run_size(random, 5000, 50_000)
        marks = marking(random, smolts, 0.05, 0.1)
        world.add("mark_recapture", river=river, year=2023, stage="smolt", **marks)
        grilse = round(smolts * random.uniform(0.05, 0.1))
        marks = marking(random, grilse, 0.3, 0.3)
        world.add("mark_recapture", river=river, year=2024, stage="adult", component="1SW", **marks)
        rates[river] = 100 * grilse / smolts
        return smolts

    world, truth = simulated(marked_smolts)
    series = [history.series for history in histories(world, truth)]
    assert_recovers(truth, [each["smolts"][2023].quantiles(0.25, 0.5) for each in series])
    assert_recovers(rates, [each["return_rate_1sw"][2023].quantiles(0.25, 0.5) for each in series])


def test_a_rivers_part_of_an_estuarys_catch_and_its_returns():
    returns = {}

    def estuary(world, random, river):
        """A snorkelled river beside a counted one, whose nets take 10% to 30% of each."""
        runs = np.array([run_size(random, 300, 3000), run_size(random, 300, 3000)])
        netted = random.binomial(runs, random.uniform(0.1, 0.3))
        own, other = (runs - netted).tolist()
        world.add("rivers", river=f"beside {river}", estuary=f"mouth {river}")
        world.add("spawner_counts", river=river, year=2024, **snorkelling(random, own))
        world.add("counts", river=f"beside {river}", year=2024, count=other)
        world.add("net_catch", river=f"mouth {river}", year=2024, gear="draft", fish=netted.sum())
        returns[river] = runs[0]
        return netted[0]

    world, truth = simulated(estuary)
    found = list(histories(world, truth))
    shares = [history.details["estuary_catch_years"][0] for history in found]
    assert_recovers(truth, [(row["lower_quartile"], row["estimate"]) for row in shares])
    assert_recovers(returns, [each.years[2024].returns.quantiles(0.25, 0.5) for each in found])
