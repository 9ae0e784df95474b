import pytest
from hypothesis import given
from hypothesis import strategies as st

from bradan.testing import assess

UPPER = {"upper_reference": 2000.0, "removal_rate": 0.4}
DEFAULTS = {}
LAST_YEAR = {"forecast": "last-year"}
"""A forecast that is just the figure given, so that the rule can be worked by hand."""


def advice(returns, spread=0, upper=UPPER, config=LAST_YEAR, **tables):
    run = {"year": 2019, "returns": returns, "low": returns - spread, "high": returns + spread}
    return advice_on([run], upper, config, **tables)


def advice_on(returns, upper=UPPER, config=DEFAULTS, **tables):
    tables = {
        "rivers": [{"wetted_area_m2": 1e6}],
        "returns": returns,
        "conservation_limits": [{"cl": 1000.0}],
        "upper_references": [upper],
    } | tables
    data = {name: [{"river": "Alder", **row} for row in rows] for name, rows in tables.items()}
    return assess(data, procedure="canada-pa", year=2020, draws=4096, **config).advice[0]


def yearly(first, *returns):
    return [{"year": first + index, "returns": fish} for index, fish in enumerate(returns)]


@pytest.mark.parametrize(
    ("returns", "status", "surplus"),
    [
        (0, "critical", -1000),
        (999, "critical", -1),
        (1000, "cautious", 0),
        (1500, "cautious", 300),
        (1999, "cautious", 798),
        (2000, "healthy", 800),
        (5000, "healthy", 2000),
    ],
)
def test_zones_and_removals_exactly(returns, status, surplus):
    found = advice(returns)
    assert (found.status, found.surplus, found.harvest) == (status, surplus, surplus > 0)
    assert found.borderline == (returns in (999, 1000, 1999, 2000))


def test_removals_are_cut_to_keep_the_risk_under_five_percent():
    found = advice(2200, spread=1000)
    fifth_percentile = 1200 + (0.05 * 2000 * 1000) ** 0.5
    assert (found.status, found.clause) == ("healthy", "risk to the limit")
    assert found.surplus == pytest.approx(fifth_percentile - 1000, abs=2)


def test_a_cautious_stock_may_bear_no_removals():
    found = advice(1100, spread=500)
    assert (found.status, found.harvest) == ("cautious", False)
    assert found.surplus < 0
    assert "No fish should be taken" in found.reason


@given(st.integers(400, 4000), st.integers(1, 500), st.integers(0, 400))
def test_more_fish_never_allow_less(returns, more, spread):
    assert advice(returns + more, spread).surplus >= advice(returns, spread).surplus


def test_turning_points_are_exact():
    assert advice(1500).turning_points == (
        "With 500 more fish forecast it would be healthy.",
        "With 501 fewer fish forecast it would be critical.",
    )


@pytest.mark.parametrize(
    ("upper", "message"),
    [
        ({"removal_rate": 0.4}, "no upper stock reference"),
        ({"upper_reference": 2000.0}, "no removal rate"),
        (UPPER | {"upper_reference": 900.0}, "900, is not above its limit, 1,000"),
    ],
)
def test_without_sound_references_only_the_critical_zone_can_be_told(upper, message):
    found = advice(3000, upper=upper)
    assert (found.status, found.harvest, found.surplus) == ("not-assessed", False, None)
    assert message in found.reason
    assert advice(500, upper=upper).status == "critical"


def test_the_defaults_come_from_the_curve_and_each_supplied_value_wins():
    # Each fish carries 1,000 eggs, so the hockey stick's r_max is 8,000 fish.
    tables = {
        "stock_recruit_curves": [
            {"curve": "hockey-stick", "alpha": 4.0, "r_max_per_m2": 8.0, "sigma": 0.0}
        ],
        "spawner_biology": [
            {"share_msw": 0.0, "fecundity_1sw": 2000.0, "fecundity_msw": 1.0, "female_1sw": 0.5}
        ],
        "conservation_limits": [],
    }
    derived = advice(6400, upper={}, **tables)
    assert (derived.cl, derived.status, derived.surplus) == (pytest.approx(1000), "healthy", 4800)
    assert advice(6399, upper={}, **tables).status == "cautious"
    assert advice(6400, upper={"removal_rate": 0.5}, **tables).surplus == 3200
    own_limit = advice(6400, upper={}, **tables | {"conservation_limits": [{"cl": 3000.0}]})
    assert (own_limit.cl, own_limit.status, own_limit.surplus) == (3000, "healthy", 3400)
    for found in (derived, own_limit):
        assert [caveat.text for caveat in found.caveats if caveat.kind == "assumed"] == [
            "For want of the river's own values, the limit assumes Irish ones: "
            "85% females among MSW fish."
        ]


FALLING = yearly(2015, 3200, 900, 2400, 800, 700)
NEAR = {"upper_reference": 1500.0, "removal_rate": 0.4}


def test_by_default_a_falling_river_gives_no_removals():
    found = advice_on(FALLING, NEAR)
    assert (found.forecast_model, found.harvest) == ("predictive", False)
    assert found.p_meet_cl < 0.75


def test_a_mean_of_past_years_states_no_chance_of_its_own():
    found = advice_on(FALLING, NEAR, {"forecast": "recent-mean"})
    assert (found.status, found.surplus) == ("healthy", 600)
    own, _, season = found.reason.partition("Allowing for good and bad years")
    assert "chance" not in own
    assert "The rule asks for 95%." in season
    assert found.season_p_meet_cl == advice_on(FALLING, NEAR).p_meet_cl


@pytest.mark.parametrize(
    ("usual", "sentence"),
    [
        (1050, "the chance that enough will spawn is under 95%"),
        (2000, "would usually allow"),
        (20_000, "leaves a chance of at least 95%"),
    ],
)
def test_the_default_forecast_states_its_chance(usual, sentence):
    returns = [usual * 1.4 ** (year % 3 - 1) for year in range(20)]
    assert sentence in advice_on(yearly(2000, *returns)).reason


@pytest.mark.parametrize("config", [DEFAULTS, {"forecast": "recent-mean"}])
def test_records_over_ten_years_old_give_no_removals(config):
    found = advice_on(yearly(2005, *[30_000] * 5), config=config)
    assert (found.status, found.harvest, found.surplus) == ("not-assessed", False, None)
    assert "2009" in found.reason
    assert advice_on(yearly(2006, *[30_000] * 5), config=config).status == "healthy"


RICKER = {"curve": "ricker", "alpha": 5.0, "r_max_per_m2": 10.0, "sigma": 0.3}
BIOLOGY = {"share_msw": 0.4, "fecundity_1sw": 3400.0, "fecundity_msw": 7200.0, "female_1sw": 0.2}


@pytest.mark.parametrize("point", ["h_msy", "h_usr"])
def test_no_removal_point_exceeds_the_msy_rate(point):
    tables = {"stock_recruit_curves": [RICKER], "spawner_biology": [BIOLOGY]}
    config = LAST_YEAR | {"settings": {"removal_point": point}}
    found = advice(3600, 0, {}, config, conservation_limits=[], **tables)
    # The Ricker h_msy solves exp(h) / (1 - h) = alpha, so it is 0.626.
    assert found.surplus == 2253
    assert any("lowered from 70.2%" in c.text for c in found.caveats) == (point == "h_usr")


@pytest.mark.parametrize(("alpha", "surplus"), [(5.0, 2253), (0.9, 0)])
def test_a_supplied_rate_is_held_to_the_msy_rate_even_with_no_biology(alpha, surplus):
    curves = [RICKER | {"alpha": alpha}]
    found = advice(3600, upper=UPPER | {"removal_rate": 0.9}, stock_recruit_curves=curves)
    assert found.surplus == surplus
