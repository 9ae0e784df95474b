"""Transport and eggs to fish, which need no fit of the project's own."""

import subprocess
import sys

import numpy as np
import pytest

from bradan import BradanError, CannotEstimate, Stock
from bradan.testing import assess, study

ALDER = {"river": "Alder", "latitude": 54.0, "wetted_area_m2": 1e6}
EXACT_CURVE = {"river": "Alder", "curve": "hockey-stick", "alpha": 2.0, "r_max_per_m2": 8.0}
BIOLOGY = {"river": "Alder", "share_msw": 0.2, "fecundity_1sw": 3000.0, "fecundity_msw": 6000.0}
RANGES = {
    "share_msw_low": 0.1,
    "share_msw_high": 0.4,
    "fecundity_1sw_low": 2000.0,
    "fecundity_1sw_high": 4500.0,
}


def limit(
    stock="Alder",
    component="all",
    *,
    method="hierarchical-ricker",
    procedure="ireland-2016",
    settings=None,
    **tables,
):
    rivers = study(
        {"rivers": [ALDER], **tables},
        procedure=procedure,
        year=2020,
        limit=method,
        settings=settings or {},
    )
    return rivers.of(Stock(stock, component)).limit()


def working(found):
    return found.details["limit_working"][0]


def kinds(found):
    return {caveat.kind for caveat in found.caveats}


@pytest.mark.parametrize(("component", "share"), [("all", 1), ("1SW", 0.8), ("MSW", 0.2)])
def test_equation_2_exactly(component, share):
    found = limit(
        "Alder",
        component,
        method="stock-recruit",
        stock_recruit_curves=[EXACT_CURVE],
        spawner_biology=[BIOLOGY],
    )
    assert found.value == pytest.approx(share * 4e6 / (0.8 * 0.6 * 3000 + 0.2 * 0.85 * 6000))
    assert not found.caveats


def test_the_monte_carlo_agrees_with_an_independent_one():
    found = limit(spawner_biology=[BIOLOGY | RANGES])
    row, draw = working(found), np.random.default_rng(1).triangular
    eggs = draw(*(row[f"egg_rate_p{level}"] for level in (10, 50, 90)), 400_000) * 1e6
    msw, fecundity = draw(0.1, 0.2, 0.4, eggs.size), draw(2000, 3000, 4500, eggs.size)
    fish = eggs / ((1 - msw) * 0.6 * fecundity + msw * 0.85 * 6000)
    ours = [row[name] for name in ("cl_p10", "cl_p50", "cl_p90", "cl_msw")]
    assert ours == pytest.approx(
        [*np.quantile(fish, [0.1, 0.5, 0.9]), np.median(fish * msw)], rel=0.01
    )


def test_the_two_sea_ages_sum_to_the_total_in_every_draw():
    total, small, large = (
        limit(
            "Alder",
            component,
            settings={"distribution": "posterior"},
            spawner_biology=[BIOLOGY | RANGES],
        ).draws.values
        for component in ("all", "1SW", "MSW")
    )
    assert small + large == pytest.approx(total)


def test_the_triangle_raises_a_skewed_median_and_says_by_how_much():
    triangle, whole = (limit(settings={"distribution": name}) for name in ("triangle", "posterior"))
    assert working(whole)["triangle_shift"] == 0
    assert working(triangle)["triangle_shift"] == pytest.approx(5.84 / 3.8 - 1, abs=0.06)
    assert triangle.value / whole.value - 1 == pytest.approx(
        working(triangle)["triangle_shift"], abs=0.05
    )


def test_the_procedure_decides_whether_the_risk_sees_the_uncertainty():
    point, uncertain = (limit(procedure=name) for name in ("ireland-2012", "ireland-2016"))
    assert point.draws.is_exact
    assert point.value == uncertain.value == point.draws.median
    ends = [working(uncertain)[name] for name in ("cl_p10", "cl_p90")]
    assert uncertain.draws.quantiles(0, 1) == pytest.approx(ends, rel=0.02)


def test_a_chosen_percentile():
    found = limit(settings={"percentile": 75, "distribution": "posterior"})
    assert np.mean(found.draws.values <= found.value) == pytest.approx(0.75, abs=0.001)


def test_the_limit_follows_area_and_latitude_and_nothing_else():
    rivers = [
        ALDER,
        ALDER | {"river": "Birch", "wetted_area_m2": 2e6},
        ALDER | {"river": "Hazel", "latitude": 57.0},
    ]
    alder, birch, hazel = (limit(row["river"], rivers=rivers).value for row in rivers)
    assert alder == limit().value
    assert birch == pytest.approx(2 * alder, rel=1e-3)
    assert hazel > 1.5 * alder


def test_transported_rivers_share_only_the_hyperparameters():
    rivers = [ALDER, ALDER | {"river": "Birch"}]
    logs = [
        np.log(
            limit(row["river"], rivers=rivers, settings={"distribution": "posterior"}).draws.values
        )
        for row in rivers
    ]
    assert 0.02 < np.corrcoef(logs)[0, 1] < 0.2


@pytest.mark.parametrize(
    ("latitude", "warns"), [(43.4, True), (43.5, False), (64, False), (70, True)]
)
def test_a_warning_outside_the_fitted_latitudes(latitude, warns):
    assert ("extrapolated" in kinds(limit(rivers=[ALDER | {"latitude": latitude}]))) == warns


@pytest.mark.parametrize("column", ["wetted_area_m2", "latitude"])
def test_a_river_that_lacks_a_measure_is_not_assessed_and_the_rest_are(column):
    data = {
        "rivers": [ALDER, ALDER | {"river": "Birch", column: None}],
        "counts": [{"river": river, "year": 2019, "count": 9000} for river in ("Alder", "Birch")],
    }
    alder, birch = assess(
        data, procedure="ireland-2012", year=2020, limit="hierarchical-ricker"
    ).advice
    assert (alder.status, birch.status, birch.cl, birch.surplus) == ("open", "closed", None, None)
    assert f"it has no {column} in the rivers table" in birch.reason


def test_a_supplied_limit_can_come_first():
    rivers, supplied = [ALDER, ALDER | {"river": "Birch"}], [{"river": "Alder", "cl": 123.0}]
    mixed = {
        "rivers": rivers,
        "conservation_limits": supplied,
        "settings": {"prefer_supplied": True},
    }
    assert limit("Alder", **mixed).value == 123
    assert working(limit("Birch", **mixed))["basis"] == "transported"
    assert limit(conservation_limits=supplied).value == limit().value


def test_assumed_biology_is_named_and_can_be_refused():
    partial = [{"river": "Alder", "share_msw": 0.3}]
    (caveat,) = limit(spawner_biology=partial).caveats
    assert caveat.kind == "assumed"
    assert "3,400 eggs a 1SW female" in caveat.text
    assert "MSW share" not in caveat.text
    with pytest.raises(CannotEstimate, match="no fecundity_1sw or fecundity_msw"):
        limit(spawner_biology=partial, settings={"biology": "measured"})
    assert limit(spawner_biology=partial, settings={"biology": "pre-2012"}).value == limit().value


def test_a_component_with_no_fish_has_no_limit_rather_than_one_of_zero():
    with pytest.raises(CannotEstimate, match="above zero"):
        limit("Alder", "MSW", spawner_biology=[BIOLOGY | {"share_msw": 0.0}])


def test_a_curve_that_cannot_replace_itself_gives_no_limit():
    with pytest.raises(CannotEstimate, match="there is no s_msy, as the slope"):
        limit(method="stock-recruit", stock_recruit_curves=[EXACT_CURVE | {"alpha": 0.9}])


def test_other_covariates_need_a_fit():
    with pytest.raises(BradanError, match="bradan limits fit"):
        limit(settings={"covariates": ["latitude", "log_wetted_area"]})


def test_advice_never_imports_jax():
    code = (
        "import sys; from bradan.testing import assess;"
        f"data = {{'rivers': [{ALDER}]}};"
        "run = assess(data, procedure='ireland-2012', year=2020, limit='hierarchical-ricker');"
        "assert run.advice[0].cl and 'jax' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
