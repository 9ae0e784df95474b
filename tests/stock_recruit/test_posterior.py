"""Judging and using a stored posterior, with fits that need no sampler."""

import numpy as np
import pytest

from bradan import CannotEstimate, Fit, Stock
from bradan.plugins.stock_recruit import ReferencePoints, Ricker
from bradan.plugins.stock_recruit.fitted_limit import diagnostics
from bradan.testing import assess, study

SOUND = {"river": "Alder", "parameter": "alpha", "r_hat": 1.002, "ess": 900.0}


def limit(failing):
    """A hockey stick that bends at 2 eggs per m², but cannot replace itself in some draws."""
    alpha = np.where(np.arange(100) < failing, 0.8, 4.0)[:, np.newaxis]
    arrays = {"alpha": alpha, "r_max": np.full((100, 1), 8.0), "sigma": np.full(100, 0.3)}
    about = {"rivers": ["Alder"], "curve": "hockey-stick", "stage": "eggs", "converged": True}
    rivers = study(
        {"rivers": [{"river": "Alder", "wetted_area_m2": 1e6}]},
        fits=[Fit("hockey-stick-eggs", arrays, about=about)],
        procedure="ireland-2016",
        year=2020,
        limit="stock-recruit",
        settings={"curve": "hockey-stick"},
    )
    return rivers.of(Stock("Alder")).limit()


def test_a_few_draws_without_the_point_are_reported_and_never_become_zero():
    found = limit(failing=5)
    assert found.draws.values == pytest.approx(limit(failing=0).value)
    assert "there is no s_msy in 5.0% of draws" in found.caveats[0].text


def test_many_such_draws_leave_no_limit():
    with pytest.raises(CannotEstimate, match=r"there is no s_msy in 30\.0% of draws"):
        limit(failing=30)


@pytest.mark.parametrize(
    ("worst", "divergences", "fault"),
    [
        ({"r_hat": 1.02}, 0, "R-hat is 1.020 for alpha of Alder"),
        ({"r_hat": np.nan}, 0, "R-hat is nan"),
        ({"ess": 399.0}, 0, "effective sample size is 399"),
        ({}, 6, "6 of 1,000 draws diverged"),
    ],
)
def test_each_diagnostic_alone_can_fail_a_fit(worst, divergences, fault):
    assert diagnostics([SOUND], 5, 1000)["converged"]
    verdict = diagnostics([SOUND, SOUND | worst], divergences, 1000)
    assert not verdict["converged"]
    (found,) = verdict["faults"]
    assert fault in found


# Spawners and recruits of a simulated river, in eggs per m².
BROODS = [
    *[(4.003, 3.980), (1.984, 3.204), (0.725, 1.876), (0.591, 2.151), (4.973, 8.657)],
    *[(5.520, 5.578), (3.836, 9.083), (4.512, 4.248), (3.490, 5.853), (5.643, 8.478)],
    *[(4.987, 5.929), (0.515, 1.217), (5.216, 3.999), (0.685, 1.699), (4.513, 6.054)],
]


def stored(curve, alpha, r_max, sigma, **about):
    arrays = {"alpha": alpha[:, None], "r_max": r_max[:, None], "sigma": sigma[:, None]}
    about |= {"rivers": ["Alder"], "curve": curve, "stage": "eggs", "converged": True}
    return Fit(f"{curve}-eggs", arrays, about=about)


def advice(fit, settings=None, **tables):
    """Advice on 2,600 fish. Each spawner lays 2,000 eggs, so an egg per m² is 500 fish."""
    biology = {"share_msw": 0, "fecundity_1sw": 4000, "fecundity_msw": 8000, "female_1sw": 0.5}
    tables = {
        "rivers": [{"wetted_area_m2": 1e6}],
        "spawner_biology": [biology],
        "returns": [{"year": 2024, "returns": 2600}],
        "upper_references": [{"upper_reference": 4000, "removal_rate": 0.5}],
    } | tables
    data = {name: [{"river": "Alder", **row} for row in rows] for name, rows in tables.items()}
    settings = {"curve": fit.about["curve"], **(settings or {})}
    return assess(data, fits=[fit], procedure="canada-pa", year=2025, settings=settings)


def test_a_fitted_s_lrp_is_taken_over_the_posterior_predictive():
    # The posterior on a grid, under Bradan's priors. The median of its draws' own S_LRP is 2,411
    # fish, where the chance is only 0.694. Integrating over the grid gives 2,803.
    logs = np.meshgrid(np.linspace(-1, 7, 90), np.linspace(0.5, 9, 120), np.linspace(-2.2, 0.4, 30))
    a, b, sigma = np.exp(logs).reshape(3, -1)
    deviance = (
        ((np.log(a) - 1) / 1.5) ** 2 + ((np.log(b) - 2) / 2.5) ** 2 + (np.log(sigma) + 0.7) ** 2
    )
    for s, r in BROODS:
        deviance += (np.log(r * (1 + a * s / b) / (a * s)) / sigma) ** 2 + 2 * np.log(sigma)
    weight = np.exp(-deviance / 2).cumsum()
    drawn = np.searchsorted(weight / weight[-1], (np.arange(20_000) + 0.5) / 20_000)
    (found,) = advice(stored("beverton-holt", a[drawn], b[drawn], sigma[drawn])).advice
    assert found.cl == pytest.approx(2803, rel=0.01)
    assert (found.status, found.harvest) == ("critical", False)


def test_a_ricker_s_lrp_is_on_the_rising_limb_or_does_not_exist():
    known = stored("ricker", np.full(9, 4.0), np.full(9, 8.0), np.full(9, 0.3))
    exact = ReferencePoints(Ricker.with_maximum(4, 8), sigma=0.3)["s_lrp"].value
    assert advice(known).advice[0].cl == pytest.approx(500 * exact)
    # No one stock size serves both of two domes that lie a hundredfold apart.
    (found,) = advice(stored("ricker", np.full(2, 4.0), np.array([1, 100]), np.full(2, 0.3))).advice
    assert (found.cl, found.harvest) == (None, False)
    assert "there is no s_lrp, as recruitment varies too much" in found.reason


def test_a_curve_in_fish_needs_no_area_and_no_biology_unless_it_is_split():
    fit = stored(
        "hockey-stick",
        np.full(9, 4.0),
        np.full(9, 8000.0),
        np.full(9, 0.3),
        rivers_in_fish=["Alder"],
    )
    broods = [{"spawners": 500.0 * n, "recruits": 2000.0 * min(n, 4)} for n in range(1, 7)]
    plain = {"rivers": [{}], "stock_recruit": broods, "upper_references": []}
    run = advice(fit, {"limit_point": "s_msy"}, spawner_biology=[], **plain)
    (zones,) = run.detail("precautionary_zones")
    assert (zones["limit"], zones["upper"], zones["max_rate"]) == (2000, 6400, 0.75)
    assert {row["stage"] for row in run.detail("sr_broods")} == {"fish"}
    biology = [{"share_msw": 0.25, "fecundity_1sw": 3000, "fecundity_msw": 7000}]
    split = advice(fit, {"limit_point": "s_msy", "split": True}, spawner_biology=biology, **plain)
    assert [each.cl for each in split.advice] == [1500, 500]
