"""The hierarchical model on the 13 index rivers of Prévost et al. (2003)."""

import csv
import json

import numpy as np
import pytest

from bradan import Stock
from bradan.plugins.stock_recruit.hierarchical import (
    HierarchicalRicker,
    hyperparameters_as_json,
    index_rivers,
)
from bradan.system.progress import quietly
from bradan.testing import study

pytest.importorskip("numpyro")

WIDE = ("Lune", "Laerdalselva", "Ellidaar")

# Chaput (2004), Table 2, in eggs per m²; model-transcribed.
PUBLISHED = {
    **{"Nivelle": 0.57, "Oir": 1.41, "Frome": 2.65, "Dee": 1.32, "Burrishoole": 6.44},
    **{"Lune": 2.61, "Bush": 3.06, "Mourne": 1.11, "Faughan": 8.21, "Girnock Burn": 3.27},
    **{"North Esk": 9.84, "Laerdalselva": 14.13, "Ellidaar": 44.21},
}


def pairs(river, *spawners):
    return [
        {"river": river, "spawner_eggs_per_m2": s, "recruit_eggs_per_m2": 50.0} for s in spawners
    ]


@pytest.fixture(scope="module")
def data(index_data):
    """The index rivers, with a new river and three invented ones that cannot be fitted."""
    added = [
        {"river": name, "latitude": 54.0, "wetted_area_m2": 1e6}
        for name in ("New", "Short", "Zero")
    ]
    return {
        "rivers": [*index_data["rivers"], *added, {"river": "Nowhere"}],
        "stock_recruit": [
            *index_data["stock_recruit"],
            *pairs("Short", 1, 2),
            *pairs("Zero", 0, 1, 2, 3),
            *pairs("Nowhere", 1, 2, 3),
        ],
    }


def rivers(data, fit=None, **settings):
    return study(
        data,
        fits=[fit] if fit else [],
        procedure="ireland-2016",
        year=2020,
        limit="hierarchical-ricker",
        settings=settings,
    )


@pytest.fixture(scope="module")
def fit(data):
    return HierarchicalRicker().fit(rivers(data), quietly)


@pytest.fixture(scope="module")
def parameters(fit):
    return {(row["river"] or "", row["parameter"]): row for row in fit.parameters}


@pytest.fixture(scope="module")
def jags(field_data):
    with (field_data / "index-rivers" / "jags_reference.csv").open(encoding="utf-8") as file:
        return {(row["river"], row["parameter"]): row for row in csv.DictReader(file)}


def test_it_converges(fit):
    assert fit.about["converged"]
    assert fit.about["ess"] > 3000


@pytest.mark.parametrize("river", PUBLISHED)
def test_medians_agree_with_jags(parameters, jags, river):
    for name in ("s_opt", "r_opt", "h_opt"):
        expected = float(jags[river, name]["p50"])
        assert parameters[river, name]["p50"] == pytest.approx(
            expected, rel=0.15 if river in WIDE else 0.1
        )


@pytest.mark.parametrize("name", ["a0", "a1", "b0", "b1", "sd_r", "gamma", "sigma"])
def test_hyperparameters_agree_with_jags_and_with_the_shipped_fit(parameters, jags, name):
    levels = ("p10", "p50", "p90")
    expected = [float(jags["", name][level]) for level in levels]
    near = pytest.approx(expected, abs=0.08 * (expected[2] - expected[0]))
    assert [parameters["", name][level] for level in levels] == near
    assert list(np.quantile(index_rivers().arrays[name], [0.1, 0.5, 0.9])) == near


def test_the_published_limits_lie_in_the_80_percent_intervals(parameters):
    rows = {river: parameters[river, "s_opt"] for river in PUBLISHED}
    assert all(
        rows[river]["p10"] < value < rows[river]["p90"] for river, value in PUBLISHED.items()
    )
    far = {
        river for river, value in PUBLISHED.items() if abs(rows[river]["p50"] / value - 1) > 0.18
    }
    assert far == {"Lune", "Laerdalselva"}


def test_a_new_river_at_54_north(parameters):
    row = parameters["New", "s_opt"]
    assert [row["p10"], row["p50"], row["p90"]] == pytest.approx([0.95, 3.8, 14], rel=0.1)


def test_rivers_that_cannot_be_fitted_are_named_and_left_out(fit, data):
    assert sorted(fit.about["rivers"]) == sorted(PUBLISHED)
    nowhere, short, zero = fit.about["warnings"]
    assert "Nowhere is left out of the fit: it has no latitude" in nowhere
    assert "Short is left out of the fit: it has 2 complete broods" in short
    assert "Zero is left out of the fit: spawner_eggs_per_m2 is 0" in zero
    limit = rivers(data, fit).of(Stock("Zero")).limit()
    assert limit.details["limit_working"][0]["basis"] == "transported"
    assert "spawner_eggs_per_m2 is 0" in limit.caveats[0].text


def test_a_monitored_river_gets_its_own_posterior(fit, data, parameters):
    limit = rivers(data, fit).of(Stock("Faughan")).limit()
    (working,) = limit.details["limit_working"]
    assert working["basis"] == "fitted ricker"
    assert working["egg_rate_p50"] == pytest.approx(parameters["Faughan", "s_opt"]["p50"], rel=0.01)
    assert len(limit.details["sr_broods"]) == 11


def test_a_fit_is_stale_when_what_was_fitted_changes_and_only_then(fit, data):
    def is_stale(settings=None, **tables):
        limit = (
            rivers(data | tables, fit, allow_stale=True, **settings or {}).of(Stock("New")).limit()
        )
        return "stale" in {caveat.kind for caveat in limit.caveats}

    first, *others = data["stock_recruit"]
    assert not is_stale()
    assert not is_stale(
        stock_recruit=[*others, first], rivers=[*data["rivers"], {"river": "Later"}]
    )
    assert is_stale(stock_recruit=others)
    assert is_stale(stock_recruit=[first | {"recruit_eggs_per_m2": 2.0}, *others])
    assert is_stale(rivers=[data["rivers"][0] | {"latitude": 44.0}, *data["rivers"][1:]])
    assert is_stale({"covariates": ["latitude", "log_wetted_area"]})


def test_the_export_has_the_shipped_form_and_nothing_of_any_river(fit):
    text = hyperparameters_as_json(fit)
    exported = json.loads(text)
    assert exported.pop("about").keys() == index_rivers().about.keys()
    assert exported.keys() == index_rivers().arrays.keys()
    assert not any(river in text for river in PUBLISHED)
