"""Does a promise of 75% hold, on real rivers and on simulated ones?"""

import numpy as np
import pytest

from bradan import Engine
from bradan.hindcast.forecasts import hindcast
from bradan.hindcast.scores import score
from bradan.plugins.forecasts import local_level

MODELS = ["recent-mean", "predictive"]
SOURCES = ["supplied-returns"]


def tried(series, models=MODELS, min_years=5):
    data = {
        "rivers": [{"river": river} for river in series],
        "returns": [
            {"river": river, "year": year, "returns": n}
            for river, values in series.items()
            for year, n in values.items()
        ],
    }
    settings = {"procedure": "ireland-2012", "year": 2026, "draws": 512, "sources": SOURCES}
    engine = Engine(settings)
    return hindcast(engine, engine.records(data), models, min_years)


@pytest.fixture(scope="module")
def real(france, baltic):
    return tried(france), tried(baltic)


def test_the_five_year_mean_held_40_and_55_percent_of_the_time(real):
    french, baltic = (each.scores[0] for each in real)
    assert (french.n, round(french.coverage_75, 2)) == (126, 0.40)
    assert (baltic.n, round(baltic.coverage_75, 2)) == (121, 0.55)


def test_predictive_keeps_its_promise_on_french_and_baltic_rivers(real):
    mean, predictive = (score(m, [t for each in real for t in each.scored[m]]) for m in MODELS)
    assert mean.n == predictive.n == 247
    assert 0.70 <= predictive.coverage_75 <= 0.80
    assert predictive.crps <= 0.8 * mean.crps


def wandering(generator, years):
    steps, noise = generator.lognormal(np.log([0.15, 0.35]), 0.4)
    return np.cumsum(generator.normal(0, steps, years)) + generator.normal(0, noise, years)


def steady(generator, years):
    return generator.normal(0, generator.uniform(0.15, 0.8), years)


def reverting(generator, years):
    logs = [generator.normal(0, 0.5)]
    while len(logs) < years:
        logs.append(0.6 * logs[-1] + generator.normal(0, 0.4))
    return np.array(logs)


def with_shocks(generator, years):
    return np.cumsum(generator.normal(0, 0.1, years)) + 0.3 * generator.standard_t(3, years)


def simulated(process, size=800, missing=0, trend=0):
    generator = np.random.default_rng(9)
    return {
        f"Simulated {index}": {
            2000 + year: float(generator.poisson(size * np.exp(value + trend * year)))
            for year, value in enumerate(process(generator, 20))
            if generator.random() >= missing
        }
        for index in range(30)
    }


def test_the_drift_makes_up_for_most_of_the_lag_behind_a_decline(monkeypatch):
    falling = simulated(steady, trend=-0.05)
    (found,) = tried(falling, ["predictive"]).scores
    monkeypatch.setattr(local_level, "_DRIFT_SD", 1e-6)
    (lagging,) = tried(falling, ["predictive"]).scores
    assert lagging.coverage_75 < 0.70 < found.coverage_75
    assert found.crps < lagging.crps


@pytest.mark.parametrize(
    ("process", "size", "missing"),
    [
        (wandering, 800, 0),
        (wandering, 800, 0.3),
        (wandering, 8, 0),
        (steady, 800, 0),
        (reverting, 800, 0),
        (with_shocks, 800, 0),
    ],
)
def test_predictive_is_calibrated_on_simulated_rivers(process, size, missing):
    (predictive,) = tried(simulated(process, size, missing), ["predictive"], min_years=3).scores
    assert predictive.coverage_75 == pytest.approx(0.75, abs=3 * predictive.coverage_75_error)
    assert predictive.coverage_95 == pytest.approx(0.95, abs=0.025)
