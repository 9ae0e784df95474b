import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bradan import CannotEstimate, Draws, Fishery, Objective, Risk, Stock, Stream
from bradan.core.draws.sampling import Sampler
from bradan.core.engine.fisheries import assess_fishery

abundances = st.lists(st.floats(0, 10_000), min_size=1, max_size=50)


def objective(abundance, target, name="A", **options):
    return Objective(Stock(name), Draws(abundance), Draws.exact(target), **options)


def uniform(name, low, high):
    return Stream(Sampler(1, 16_384), name).uniform(low, high).values


@given(abundances, st.floats(1, 5_000), st.lists(st.floats(-1e4, 1e4), min_size=2))
def test_probability_never_rises_with_catch(abundance, limit, catches):
    curve = Risk(objective(abundance, limit)).curve(sorted(catches))
    assert curve == sorted(curve, reverse=True)


@given(abundances, st.floats(1, 5_000), st.sampled_from([0.5, 0.75, 0.95]))
def test_the_surplus_is_the_largest_whole_catch_that_leaves_the_chance(abundance, limit, chance):
    risk = Risk(objective(abundance, limit))
    surplus = risk.surplus(chance)
    assert risk.probability(surplus) >= chance - 1e-9
    assert risk.probability(surplus + 1) < chance


@given(st.lists(st.floats(0.1, 0.9), min_size=2, max_size=4), st.text(max_size=5))
def test_independent_rivers_multiply(limits, prefix):
    each = [objective(uniform(f"{prefix}{n}", 0, 1), limit) for n, limit in enumerate(limits)]
    product = np.prod([Risk(one).probability() for one in each])
    assert Risk(*each).probability() == pytest.approx(product, abs=0.012)


def test_an_exact_target_gives_what_draws_of_that_one_value_give():
    abundance, catches = Draws(uniform("A", 400, 900)), [0, 17.5, 200, 500]
    exact, drawn = (
        Risk(Objective(Stock("A"), abundance, target))
        for target in (Draws.exact(512.3), Draws(np.full(16_384, 512.3)))
    )
    assert exact.curve(catches) == drawn.curve(catches)
    for figure in (Risk.margin, Risk.attainment, Risk.error):
        assert figure(exact, 0.75) == figure(drawn, 0.75) > 0


def test_the_margin_leaves_its_chance_even_in_thousands_of_millions_of_eggs():
    for number in range(200):
        risk = Risk(objective(uniform(str(number), 2e9, 9e9), 1e9 + number / 7))
        assert risk.probability(risk.margin(0.75)) == 0.75


def test_a_stock_exactly_at_its_limit_meets_it():
    risk = Risk(objective([0.1 * 3 * 1000], 300.00000000000006))
    assert (risk.probability(), risk.surplus(0.75), risk.error(0.75)) == (1, 0, 0)


def test_the_stated_error_is_no_smaller_than_the_real_one():
    def risk(seed):
        rates = Stream(Sampler(seed, 4096), "A").uniforms(5)
        return Risk(objective((100 / (0.1 + 0.2 * rates)).mean(axis=0), 300))

    risks = [risk(seed) for seed in range(40)]
    real = np.std([each.margin(0.75) for each in risks])
    assert 0.8 * real < np.mean([each.error(0.75) for each in risks]) < 3 * real


def test_unlike_units_cannot_be_compared():
    with pytest.raises(CannotEstimate, match="in fish but its conservation limit is in eggs"):
        Objective(Stock("A"), Draws([5]), Draws([5], "eggs"))


@pytest.mark.parametrize(("require", "expected"), [("each", 500), ("together", 268)])
def test_a_fishery_needs_its_stocks_each_or_together(require, expected):
    # Each stock's headroom is uniform on 0 to 2,000, so both hold with (1 - c / 2000)².
    both = [objective(uniform(name, 100, 1100), 100, name, removed=0.5) for name in "AB"]
    row, options = assess_fishery(Fishery("Sea", list, require=require), both, 2020)
    assert row.surplus == pytest.approx(expected, abs=8)
    assert all(option.p_all <= option.probability for option in options)


def test_an_objective_that_does_not_bind_is_reported_but_limits_nothing():
    stocks = [objective([150], 100), objective([50], 100, "B", binding=False)]
    row, options = assess_fishery(Fishery("Sea", list, options=[0, 60]), stocks, 2020)
    assert (row.surplus, row.limiting) == (50, "A")
    assert [(o.river, o.probability) for o in options] == [("A", 1), ("A", 0), ("B", 0), ("B", 0)]
