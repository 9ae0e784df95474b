import numpy as np
import pytest

from bradan import Risk, Stock
from bradan.plugins.forecasts import local_level
from bradan.testing import study


def coast(rivers, shared, years=25, missing=0.0, seed=1):
    """Log returns around a steady level, with this share of their variance in common."""
    generator = np.random.default_rng(seed)
    own, common = generator.normal(size=(years, rivers)), generator.normal(size=(years, 1))
    z = np.sqrt(shared) * common / common.std() + np.sqrt(1 - shared) * own
    return np.where(generator.random(z.shape) < missing, np.nan, z)


def seen(z, parents=None, draws=1024, **settings):
    names = [f"River {index}" for index in range(z.shape[1])]
    data = {
        "rivers": [{"river": name, **(parents or {}).get(name, {})} for name in names],
        "conservation_limits": [{"river": name, "cl": 500} for name in names],
        "returns": [
            {"river": names[river], "year": 2000 + year, "returns": 1000 * np.exp(0.4 * value)}
            for (year, river), value in np.ndenumerate(z)
            if np.isfinite(value)
        ],
    }
    chosen = {"sources": ["supplied-returns"], "forecast": "predictive", "draws": draws}
    return study(data, procedure="ireland-2012", year=2000 + len(z), **chosen, **settings)


def fitted(found):
    return found.of(Stock("River 0")).forecast().details["local_level"][0]


@pytest.mark.parametrize("missing", [0, 0.5])
@pytest.mark.parametrize("shared", [0, 0.3, 0.7])
def test_the_draws_have_the_correlation_of_the_simulated_coast(shared, missing):
    found = seen(coast(20, shared, missing=missing))
    logs = [np.log1p(found.of(stock).forecast().abundance.values) for stock in found.stocks]
    between = np.corrcoef(logs)[np.triu_indices(20, 1)].mean()
    assert between == pytest.approx(shared, abs=0.1)


@pytest.mark.parametrize("z", [[[0.3], [-1], [2], [np.nan]], [[1, np.nan], [np.nan, -2]]])
def test_rivers_that_never_overlap_leave_the_prior(z):
    effect = local_level.fit(np.array(z), np.ones_like(z), np.ones(len(z[0]), dtype=bool))
    assert effect.correlation == pytest.approx(1 / 5, abs=1e-3)


def test_a_drift_is_found_in_one_river_and_shared_by_a_coast():
    falling = coast(12, 0.1) / 2 - 0.125 * np.arange(25)[:, None]
    assert -0.05 < fitted(seen(falling))["drift"] < -0.03  # The prior shrinks it towards zero.
    assert fitted(seen(falling[:, :1]))["drift"] < -0.01
    assert abs(fitted(seen(coast(12, 0.1)))["drift"]) < 0.005


def test_moving_together_adds_no_monte_carlo_error():
    def margin(seed):
        case = seen(coast(3, 0.7), draws=4096, seed=seed).of(Stock("River 0"))
        return Risk(case.objective()).margin(0.75)

    assert np.ptp([margin(seed) for seed in range(4)]) < 1  # Plain draws would differ by 15 fish.


def test_a_sub_stock_does_not_make_rivers_look_more_alike():
    apart = coast(2, 0)
    twins = np.column_stack([apart, apart[:, 0] - 2])
    key = "correlation_between_stocks"
    within = fitted(seen(twins, {"River 2": {"parent": "River 0"}}))[key]
    assert within == pytest.approx(fitted(seen(apart))[key])
    assert within < fitted(seen(twins))[key] - 0.1
