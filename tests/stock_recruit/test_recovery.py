"""Fits to simulated rivers, whose truth is known. Each test compiles a model, so they are few."""

import numpy as np
import pytest
from scipy.special import ndtr

from bradan import Stock
from bradan.plugins.stock_recruit import BevertonHolt, HockeyStick, ReferencePoints, Ricker
from bradan.plugins.stock_recruit.any_curve import StockRecruit
from bradan.plugins.stock_recruit.hierarchical import HierarchicalRicker
from bradan.plugins.stock_recruit.series import BroodSeries, Pair
from bradan.system.progress import quietly
from bradan.testing import study

jax = pytest.importorskip("jax")
pytest.importorskip("numpyro")

SIGMA = 0.4
# Coverage is judged over many rivers, so each river's percentiles need few draws.
QUICK = {"chains": 2, "warmup": 150, "samples": 300, "target_accept": 0.8}


def simulate(curve, monitored, generator, *, column="recruit_eggs_per_m2", scale=1):
    """Fifteen broods for each of the first rivers, from far below the bend to well past it."""
    bend = curve.r_max / curve.alpha
    spawners = bend * generator.lognormal(0.2, 0.9, (15, bend.size))
    recruits = scale * curve.recruits(spawners) * generator.lognormal(0, SIGMA, spawners.shape)
    return {
        "rivers": [
            {"river": f"R{i}", "latitude": 54.0, "wetted_area_m2": 1e6} for i in range(bend.size)
        ],
        "stock_recruit": [
            {"river": f"R{i}", "spawner_eggs_per_m2": s, column: r}
            for i in range(monitored)
            for s, r in zip(spawners[:, i], recruits[:, i], strict=True)
        ],
    }


def rivers(data, method, fits=()):
    settings = {method.name: method.model_dump(exclude_unset=True)}
    return study(
        data,
        fits=fits,
        procedure="ireland-2016",
        year=2020,
        limit=method.name,
        settings=settings,
        draws=2048,
    )


def assert_covers(fit, parameter, truth, which):
    """The 80% intervals hold the truth 80% of the time, within three standard errors."""
    rows = {row["river"]: row for row in fit.parameters if row["parameter"] == parameter}
    inside = [rows[f"R{i}"]["p10"] < truth[i] < rows[f"R{i}"]["p90"] for i in which]
    print(f"{fit.name}, {parameter}: {sum(inside)} of {len(inside)} covered")
    assert np.mean(inside) == pytest.approx(0.8, abs=3 * (0.16 / len(inside)) ** 0.5)


def test_the_hierarchical_model_with_a_second_covariate():
    generator, monitored = np.random.default_rng(1), 100
    x, lakes = generator.uniform(-8, 8, 200), generator.uniform(0, 1, 200)
    eta = 1 / (1 + np.exp(-(0.2 + 0.09 * x)))
    h, r = generator.beta(8 * eta, 8 * (1 - eta)), generator.lognormal(2 + 0.25 * x + lakes, 0.6)
    data = simulate(Ricker.at_optimum(h, r), monitored, generator)
    data["rivers"] = [row | {"latitude": 54 + x[i]} for i, row in enumerate(data["rivers"])]
    data["river_covariates"] = [
        {"river": f"R{i}", "covariate": "lakes", "value": v} for i, v in enumerate(lakes)
    ]
    method = HierarchicalRicker(covariates=("latitude", "lakes"), **QUICK)
    fit = method.fit(rivers(data, method), quietly)

    assert_covers(fit, "h_opt", h, range(monitored))
    assert_covers(fit, "s_opt", (1 - h) * r, range(monitored))
    assert_covers(fit, "s_opt", (1 - h) * r, range(monitored, 200))
    shared = {row["parameter"]: row for row in fit.parameters if row["river"] is None}
    # A hundred rivers can stray from the slopes that they were drawn with, so take theirs.
    standardised = (lakes - lakes[:monitored].mean()) / lakes[:monitored].std()
    design = np.column_stack([np.ones(200), x, standardised])[:monitored]
    slopes = np.linalg.lstsq(design, np.log(r[:monitored]))[0]
    truths = dict(zip(("a0", "a1", "a1_lakes"), slopes, strict=True))
    truths |= {"b1": 0.09, "b1_lakes": 0, "sd_r": 0.6, "sigma": SIGMA}
    for name, truth in truths.items():
        row = shared[name]
        assert row["p50"] == pytest.approx(truth, abs=1.2 * (row["p90"] - row["p10"])), name


@pytest.mark.parametrize(("name", "form"), [("ricker", Ricker), ("hockey-stick", HockeyStick)])
def test_rivers_fitted_apart(name, form):
    generator = np.random.default_rng(2)
    curve = form.with_maximum(
        1.5 + generator.lognormal(0.7, 0.5, 60), generator.lognormal(2, 1, 60)
    )
    method = StockRecruit(curve=name, **QUICK)
    data = simulate(curve, 60, generator)
    data["rivers"].append({"river": "Weak"})
    data["stock_recruit"] += [
        {"river": "Weak", "spawner_eggs_per_m2": s, "recruit_eggs_per_m2": r}
        for s, r in [(0.5, 0.3), (1, 1.1), (2, 1.0), (3, 2.1), (5, 1.4), (8, 2.0)]
    ]
    # One river again, as a plain file has it: in fish, with no area.
    data["rivers"].append({"river": "Plain"})
    data["stock_recruit"] += [
        {
            "river": "Plain",
            "spawners": 700 * row["spawner_eggs_per_m2"],
            "recruits": 700 * row["recruit_eggs_per_m2"],
        }
        for row in data["stock_recruit"]
        if row["river"] == "R0"
    ]
    fit = method.fit(rivers(data, method), quietly)
    r_max = {row["river"]: row["p50"] for row in fit.parameters if row["parameter"] == "r_max"}
    assert r_max["Plain"] == pytest.approx(700 * r_max["R0"], rel=0.05)
    assert fit.about["rivers_in_fish"] == ["Plain"]
    # A few draws have an optimum, but their percentiles would pass for the river's own.
    weak = {row["parameter"] for row in fit.parameters if row["river"] == "Weak"}
    assert weak & {"s_opt", "s_half_rmax"} == {"s_half_rmax"}
    assert any("Weak: there is no s_msy in" in text for text in fit.about["warnings"])
    assert_covers(fit, "alpha", curve.alpha, range(60))
    assert_covers(fit, "s_half_rmax", ReferencePoints(curve)["s_half_rmax"].draws, range(60))


def test_pooled_egg_to_smolt_curves():
    generator = np.random.default_rng(3)
    curve = BevertonHolt(generator.lognormal(-3.2, 0.4, 61), generator.lognormal(-3.2, 0.6, 61))
    data = simulate(curve, 60, generator, column="smolts_per_100_m2", scale=100)
    data["eggs_per_smolt"] = [{"river": f"R{i}", "eggs_per_smolt": 150.0} for i in range(1, 60)]
    method = StockRecruit(
        curve="beverton-holt", pooled=True, limit_point="s_lrp", allow_unconverged=True, **QUICK
    )
    fit = method.fit(rivers(data, method), quietly)

    truth = ReferencePoints(curve, sigma=SIGMA, eggs_per_smolt=150)
    assert_covers(fit, "s_half_rmax", truth["s_half_rmax"].draws, range(60))
    assert_covers(fit, "s_opt", truth["s_msy"].draws, range(1, 60))
    freshwater = {row["parameter"] for row in fit.parameters if row["river"] == "R0"}
    assert freshwater == {"alpha", "r_max", "s_half_rmax", "s_lrp"}
    (new,) = rivers(data, method, [fit]).of(Stock("R60")).limit().details["limit_working"]
    assert new["basis"] == "transported"
    # At a new river's S_LRP, three in four of the true rivers' years would reach half of R_max.
    scores = np.log(2 * curve.recruits(new["egg_rate_p50"]) / curve.r_max) / SIGMA
    assert ndtr(scores).mean() == pytest.approx(0.75, abs=0.06)


def test_the_samplers_coordinates_leave_the_posterior_unchanged():
    from jax.flatten_util import ravel_pytree

    from bradan.plugins.stock_recruit.bayes import ricker

    generator = np.random.default_rng(4)
    series = [
        BroodSeries([Pair(None, *pair) for pair in generator.lognormal(1, 1, (6, 2))])
        for _ in range(3)
    ]
    problem = ricker.problem(series, np.zeros((3, 1)))
    centre = problem.centre

    @jax.jit
    def error(position):
        matrix = jax.jacfwd(lambda z: ravel_pytree(problem.at(z)[0])[0])(position)
        return jax.numpy.linalg.slogdet(matrix)[1] - problem.at(position)[1]

    assert np.ptp([error(centre + generator.normal(0, 2, centre.size)) for _ in range(20)]) < 1e-6

    direct = sum(
        np.sum((np.log(s.recruits / s.spawners) - 1.2 + 0.3 * s.spawners) ** 2) for s in series
    )
    assert ricker.Sums.of(series).squared_residuals(1.2, 0.3) == pytest.approx(direct)
