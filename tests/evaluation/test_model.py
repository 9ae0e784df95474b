"""The loop against an independent calculation, and its measures against worked cases."""

import numpy as np
import pytest

from bradan import Stock
from bradan.core.draws.sampling import Sampler
from bradan.core.results.evaluation import MEASURES
from bradan.core.settings.config import Assumptions
from bradan.evaluation.loop import Luck
from bradan.evaluation.measures import FutureScores, RunningMeasures, score
from tests.evaluation.plain_loop import plain_loop


def chances(futures, years, stocks=("Ash",), **assumed):
    """Each field of Chance, by future, stock and year."""
    stocks, world = list(map(Stock, stocks)), Assumptions(**assumed)
    drawn = [Luck(Sampler(1, 64), n, stocks, years).chances(world) for n in range(futures)]
    return np.moveaxis(drawn, 3, 0)


@pytest.mark.parametrize(
    ("sigma", "under", "catch", "opened"),
    [(0, 0, 1000, 1), (0.3, 0.528, 553, 0.906), (0.5, 0.611, 462, 0.774)],
)
def test_the_plain_loop_gives_the_reference_figures(sigma, under, catch, opened):
    """The next test ties Bradan to it future by future. The benchmark runs these at full size."""
    found = plain_loop(np.random.default_rng(1).normal(size=(20_000, 30)), sigma=sigma)
    assert found["p_below_limit"].mean() == pytest.approx(under, abs=0.004)
    assert found["mean_catch"].mean() == pytest.approx(catch, abs=6)
    assert found["share_open"].mean() == pytest.approx(opened, abs=0.004)


@pytest.mark.parametrize(
    "world",
    [
        {"sigma": 0.5},
        {"sigma": 0.4, "h_msy": 0.35, "lag": 6, "autocorrelation": 0.6, "uptake": 0.7},
        {
            "sigma": 0.6,
            "lag": 1,
            "max_harvest_rate": 0.4,
            "count_cv": 0.3,
            "release_mortality": 0.5,
        },
    ],
)
def test_each_future_is_that_of_the_plain_loop(simulate, counted, world):
    survival, errors, *_ = chances(4, 30, sigma=1, count_cv=world.get("count_cv", 0))[:, :, 0]
    (found,) = simulate(counted, years=30, replicates=4, **world).results.to_dicts()
    for name, values in plain_loop(np.log(survival), errors, **world).items():
        assert found[name] == pytest.approx(values.mean())
        assert found[f"{name}_se"] == pytest.approx(values.std(ddof=1) / 2, abs=1e-9)


def test_the_deviations_and_errors_are_as_stated():
    world = {"sigma": 0.4, "autocorrelation": 0.6, "shared": 0.3, "count_cv": 0.5}
    survival, counts, _, rods = chances(1500, 6, ("Ash", "Birch"), **world)
    e = np.log(survival)
    assert e.mean() == pytest.approx(0, abs=0.02)
    assert e.std(axis=(0, 1)) == pytest.approx(0.4, abs=0.02)
    assert np.corrcoef(e[..., 1:].ravel(), e[..., :-1].ravel())[0, 1] == pytest.approx(
        0.6, abs=0.03
    )
    assert np.corrcoef(e[:, 0].ravel(), e[:, 1].ravel())[0, 1] == pytest.approx(0.3, abs=0.05)
    assert (counts.mean(), counts.std()) == pytest.approx((1, 0.5), abs=0.02)
    assert np.quantile(rods, [0.1, 0.9]) == pytest.approx([0.1, 0.9], abs=0.01)


def test_a_future_does_not_depend_on_other_rivers_or_on_its_length():
    alone, beside = chances(2, 5, ["Birch"]), chances(2, 9, ["Ash", "Birch"])
    assert (alone[:, :, 0] == beside[:, :, 1, :5]).all()


@pytest.mark.parametrize(
    ("world", "spawners"),
    [
        ({"survival_trend": -0.1}, [1.8, 1.62, 1.458]),
        ({"survival_step": 0.5, "step_after": 1}, [2, 1, 1]),
        ({"true_limit": 2}, [np.exp(0.25)] * 3),
    ],
)
def test_a_scenario_changes_the_world(simulate, counted, world, spawners):
    found = simulate(counted, years=3, yardsticks=[0], scenarios={"other": world})
    assert found.results.column("scenario") == ["base case"] * 2 + ["other"] * 2
    assert found.spawners.column("median")[-3:] == pytest.approx(spawners)


def test_each_measure_of_a_worked_future():
    returns = [90, 150, 45, 80, 120, 130]
    catch = np.array([10, 60, 5, 0, 0, 0])
    path = [returns, returns - catch, catch, [0, 0, 0, 2, 2, -1], catch > 0, [0, 0, 0, 1, 1, 1]]
    paths = np.array(path, dtype=float)[:, None, None]
    amounts, bases, _ = score(paths, np.array([[100]]), np.array([200]), [0], rivers=1)
    assert dict(zip(MEASURES, amounts[:, 0, 0] / bases[:, 0, 0], strict=True)) == pytest.approx(
        {
            "p_below_limit": 4 / 6,
            "mean_catch": 12.5,
            "share_open": 0.5,
            "p_below_half": 1,
            "catch_cv": catch.std() / 12.5,
            "status_changes": 2 / 5,
            "wrong_openings": 2 / 6,
            "wrong_closures": 2 / 6,
            "p_recovery": 1,
            "years_to_recover": 4,
            "share_unassessed": 1 / 6,
            "p_closed_unseen": 0,
            "risk_change": 0,
            "catch_change": 0,
        }
    )


def test_the_tally_gives_quantiles_and_the_error_of_a_ratio():
    generator, tally = np.random.default_rng(1), RunningMeasures(1, 0, 1)
    values, happens = generator.lognormal(0, 0.8, 3000), generator.random(3000) < 0.3
    for value, base in zip(values, happens, strict=True):
        ones = np.ones((len(MEASURES), 1, 1))
        tally.add(FutureScores(ones * value * base, ones * base, np.full((1, 1, 1), value)))
    spread = [each.item() for each in tally.spawners().values()]
    wanted = np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95])
    assert spread == pytest.approx([values.mean(), *wanted], rel=0.01)
    found, chosen = tally.measures(), values[happens]
    assert found["years_to_recover"].item() == pytest.approx(chosen.mean())
    assert found["years_to_recover_se"].item() == pytest.approx(
        chosen.std() / chosen.size**0.5, rel=0.01
    )


def test_strategies_meet_the_same_futures(simulate, counted):
    strategies = {"same": {"window": 5}, "half": {"uptake": 0.5}}
    found = simulate(counted, sigma=0.3, count_cv=0.2, replicates=3, strategies=strategies)
    own, same, half = found.results.to_dicts()
    assert same == own | {"strategy": "same"}
    assert half["risk_change"] == pytest.approx(half["p_below_limit"] - own["p_below_limit"])
    assert half["risk_change"] < 0


def test_each_future_takes_one_draw_of_a_fitted_curve(simulate, river):
    data = river(counts={"count": 500})
    data["rivers"] = [{"river": "Ash", "latitude": 54, "wetted_area_m2": 500_000}]
    project, world = {"limit": "hierarchical-ricker"}, {"years": 1, "replicates": 20, "uptake": 0}
    fitted = simulate(data, project=project, **world)
    assumed = simulate(data, project=project, fitted_curves=False, **world)
    assert fitted.stocks[0].has_curve
    assert fitted.spawners.column("p95")[0] > 1.5 * fitted.spawners.column("p05")[0]
    assert assumed.spawners.column("p95") == assumed.spawners.column("p05")


def test_a_supplied_curve_is_turned_into_fish(simulate, river):
    curve = {"curve": "beverton-holt", "alpha": 4, "r_max_per_m2": 8, "recruits": "eggs"}
    data = river(counts={"count": 300}, stock_recruit_curves=[curve])
    data["rivers"] = [{"river": "Ash", "wetted_area_m2": 500_000}]
    found = simulate(data, project={"limit": "stock-recruit"}, years=60, yardsticks=[0])
    # The replacement point is 6 eggs per m², and S_msy is 2.
    assert found.spawners.column("mean")[-1] == pytest.approx(3, rel=1e-4)
