import itertools
from math import exp

import numpy as np
import pytest
from scipy import stats

from benchmarks.neac_calibration import coverage, forecasts, ranks_of_truth
from bradan import CannotEstimate, Stock
from bradan.plugins.sea.neac.recruitment import (
    Prior,
    RandomWalk,
    break_posterior,
    conditioned,
    pooled,
    smoothed,
)
from bradan.testing import study
from tests.simulators.neac import simulate

ALDER_1SW = Stock("Alder", "1SW")


def test_the_filter_gives_the_posterior_of_the_joint_normal():
    random, years = np.random.default_rng(1), np.array([1, 2, 3, 5, 6, 7, 8, 9])
    level = np.cumsum(random.normal(0, 0.3, years.size))
    walk = RandomWalk.fit(
        list(years), level[:, None] + random.normal(0, 0.15, (years.size, 500)), Prior(0.5)
    ).posterior
    density, means = [], []
    for sigma in walk.sigma[200:]:
        states = 1e5 + sigma**2 * np.minimum.outer(years, years)  # a vague first state
        seen = states + np.diag(walk.noise[0])
        solved = np.linalg.solve(seen, walk.estimates[0])
        likelihood = np.exp(-(np.linalg.slogdet(seen)[1] + walk.estimates[0] @ solved) / 2)
        density.append(likelihood * stats.halfnorm.pdf(sigma, scale=0.5) * sigma)
        means.append(states[-1] @ solved)
    weight = walk.weight[0, 200:]
    assert weight / weight.sum() == pytest.approx(np.array(density) / sum(density), abs=1e-5)
    assert walk.mean[0, 200:] == pytest.approx(means, abs=1e-5)


def test_good_and_bad_years_are_told_from_lasting_change():
    random, years = np.random.default_rng(1), list(range(200))
    found = []
    for _ in range(10):
        series = np.cumsum(random.normal(0, 0.08, 200)) + random.normal(0, 0.3, 200)
        fit = RandomWalk.fit(years, series[:, None], Prior(0.5, year_effects=True)).posterior
        found.append([fit.expected(fit.sigma), fit.expected(fit.tau)])
    assert np.mean(found, axis=0) == pytest.approx([0.08, 0.3], abs=0.015)


def test_smoothing_comes_nearer_the_truth_and_says_how_near():
    random, years = np.random.default_rng(1), list(range(150))
    found = []
    for _ in range(8):
        truth = np.cumsum(random.normal(0, 0.1, 150))
        seen = truth + random.normal(0, 0.3, 150)
        draws = smoothed(years, seen[:, None] + random.normal(0, 0.3, (150, 2000)))
        found.append([(draws.mean(axis=1) - truth).std(), draws.std(axis=1).mean()])
    assert np.mean(found, axis=0) == pytest.approx([(0.1 * 0.3 / 2) ** 0.5] * 2, abs=0.015)


@pytest.mark.parametrize(("density_dependence", "growth"), [(True, 1), (False, 2)])
def test_eggs_beyond_what_the_rivers_hold_add_no_fish(steady, neac, density_dependence, growth):
    """Returns never change, while spawners double in 2004 to 2009 and again from 2016."""
    del steady.tables["neac_catches"]
    for year, age in itertools.product(range(1995, 2020), ("1SW", "MSW")):
        spawners = 2000 if 2004 <= year <= 2009 or year >= 2016 else 1000
        row = {"region": "Alder", "component": age, "year": year}
        steady.add("neac_returns", **row, returns=3000, spawners=spawners)
    case = neac(steady, density_dependence=density_dependence, year_effects=False).of(ALDER_1SW)
    assert case.forecast().outlook[2020].median == pytest.approx(
        growth * 3000 * exp(0.24), rel=0.25 if growth > 1 else 0.001
    )


def test_the_model_of_version_1_is_still_a_choice():
    settings = {"density_dependence": False, "year_effects": False, "fitted_limit_error": False}
    ocean = study(simulate().tables, procedure="neac", year=2025, draws=64, settings=settings)
    advice = ocean.of(Stock("Norvane", "MSW")).advice()
    assert (advice.forecast, advice.cl, advice.p_meet_cl) == pytest.approx((176711.8, 76777.3, 1.0))


def test_news_is_weighed_as_bayes_would():
    state, error = np.random.default_rng(1).normal(size=(2, 100_000))
    updated = conditioned(state, state - (2 + error))
    assert (updated.mean(), updated.var()) == pytest.approx((1, 0.5), abs=0.01)


def test_a_steady_stock_is_forecast_to_stay_so_even_from_eggs_not_yet_laid(steady, neac):
    for age, pfa in (("1SW", 2500 * exp(0.24)), ("MSW", 1000 * exp(0.54))):
        outlook = neac(steady).of(Stock("Alder", age)).forecast().outlook
        assert list(outlook) == [2019, 2020, 2021, 2022, 2023]
        assert [fish.median for fish in outlook.values()] == pytest.approx([pfa] * 5, rel=1e-3)


def test_a_collapse_of_last_years_grilse_lowers_their_cohort_and_the_next(neac):
    def forecast(factor):
        world = simulate()
        for row in world.tables["neac_catches"]:
            row["catch"] *= factor if (row["year"], row["component"]) == (2024, "1SW") else 1
        return neac(world, year=2025).of(Stock("Lyonar", "1SW")).forecast().abundance.median

    assert forecast(0.3) < 0.8 * forecast(1)


def test_correlated_steps_widen_a_total_but_not_its_regions(neac):
    settings = {"year": 2025, "draws": 1024, "pool_ceilings": False}
    oceans = [neac(simulate(), step_correlation=each, **settings) for each in (0, 1)]

    def spread(place, correlation):
        return np.log(
            oceans[correlation].of(Stock(place, "MSW")).forecast().outlook[2028].values
        ).std()

    assert spread("Albray", 1) > 1.4 * spread("Albray", 0)
    assert spread("East Albray", 1) == pytest.approx(spread("East Albray", 0), rel=0.1)


def test_regions_whose_rivers_were_full_make_that_likelier_for_one_that_cannot_tell():
    random, years = np.random.default_rng(1), range(25)

    def region(spread):
        eggs = 1e6 * random.lognormal(0, spread, (25, 1)) * random.lognormal(0, 0.001, (25, 64))
        pfa = 1000 * random.lognormal(0, 0.1, (25, 1)) * random.lognormal(0, 0.05, (25, 64))
        return break_posterior(years, pfa, eggs, Prior(0.5, year_effects=True))

    vague, *full = map(region, [0.002, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5])
    assert pooled([vague])[0].weight == pytest.approx(vague.fit.weight)
    assert vague.fit.row_weight[0] == pytest.approx(0.5, abs=0.1)
    assert pooled([vague, *full])[0].row_weight[0] == pytest.approx((3 * 0.5 + 6) / 9, abs=0.06)


def test_predictive_knows_a_region_that_is_asked_for_by_name_alone(steady, neac):
    def median(stock):
        return neac(steady, top={"forecast": "predictive"}).of(stock).forecast().abundance.median

    assert median(Stock("Alder", "1SW")) == median(Stock("Alder", "1SW", kind="region"))


def test_the_doubt_over_mortality_cancels_between_forecast_and_reserve(steady, neac):
    objective = neac(steady, mortality=[0.02, 0.04]).of(ALDER_1SW).objective()
    assert objective.abundance.values / objective.target.values == pytest.approx(2.5, rel=0.02)


@pytest.mark.parametrize(
    ("year", "reason"), [(2008, "3 years of abundance at sea"), (2024, "at sea is 2018")]
)
def test_too_short_or_too_old_a_series_gives_a_reason(steady, neac, year, reason):
    with pytest.raises(CannotEstimate, match=reason):
        neac(steady, year=year).of(ALDER_1SW).forecast()


def test_row_order_and_later_data_change_nothing():
    def draws(tables):
        ocean = study(tables, procedure="neac", year=2015, draws=64)
        return ocean.of(Stock("Norvane", "MSW")).forecast().abundance.values.tolist()

    tables = simulate().tables
    known = {
        name: [r for r in rows[::-1] if r.get("year", 0) < 2015] for name, rows in tables.items()
    }
    assert draws(known) == draws(tables)


@pytest.fixture(scope="module")
def ranks():
    return ranks_of_truth(range(6), regions=4)


@pytest.mark.parametrize("quantity", ["returns", "spawners", "pfa"])
def test_intervals_cover_simulated_truth_as_stated(ranks, quantity):
    # A world has one M, so six worlds say less of PFA than of returns.
    allowed = 0.12 if quantity == "pfa" else 0.03
    assert coverage(ranks[quantity, "region"], 0.5) == pytest.approx(0.5, abs=allowed)
    assert coverage(ranks[quantity, "region"], 0.95) == pytest.approx(0.95, abs=allowed / 3)


def test_the_75_percent_level_holds_about_as_often_as_it_says():
    """Too few forecasts to tell 70% from 75%. The benchmark does that."""
    trials = [trial for seed in range(5) for trial in forecasts(seed, every=7, regions=4)]
    assert len(trials) > 140
    assert np.mean([trial.truth_held for trial in trials]) == pytest.approx(0.75, abs=0.1)
