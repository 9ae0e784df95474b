"""Each branch of the method on a case that can be worked by hand."""

import numpy as np
import pytest
from scipy import stats

from bradan import Stock
from bradan.plugins.norway.biomass import binomial_quantiles, triangle
from bradan.plugins.norway.series import mean_weights
from bradan.testing import assess, study
from tests.norway import simulate_example

SETTINGS = {"procedure": "norway-vrl", "year": 2024, "draws": 1024}


def points(name, low, mode=None, high=None):
    return {f"{name}_min": low, f"{name}_mode": mode or low, f"{name}_max": high or low}


def year(**changes):
    """A year in which a quarter of the run is killed, and 600 kg of females are left."""
    row = {"assess": True, "killed_total": 100, "farmed_percent": 0}
    for size in ("small", "medium", "large"):
        row |= {f"killed_{size}": 0, f"killed_kg_{size}": 0, f"female_share_{size}": 0.5}
        row |= {f"released_{size}": 0, f"released_kg_{size}": 0}
    row |= {"killed_medium": 100, "killed_kg_medium": 400, **points("exploitation_medium", 0.25)}
    return row | changes


def records(rivers, parents=None, target=100):
    """Each river's years end in 2024."""
    ends = {"target_min": target, "target": target, "target_max": target}
    return {
        "rivers": [
            {"river": r, "district": "Ytre_Vest", "parent": (parents or {}).get(r)} for r in rivers
        ],
        "vrl_targets": [{"river": river, **ends} for river in rivers],
        "vrl_years": [
            {"river": river, "year": 2025 - len(rows) + index, **row}
            for river, rows in rivers.items()
            for index, row in enumerate(rows)
        ],
    }


def run(*years, **more):
    return assess(records({"Tusse": years}, **more), **SETTINGS)


COUNTED = {"counted_medium": 80, "counted_total": 80, **points("seen_medium", 0.8)}
RELEASED = {"released_medium": 100, "released_kg_medium": 400, "released_total": 100}
MORTALITY = (0.04 + 0.07 + 0.15) / 3
GOOD, POOR, NONE = year(), year(killed_kg_medium=10), year(assess=False)


@pytest.mark.parametrize(
    ("changes", "kg"),
    [
        ({}, 600),
        ({"broodstock_medium": 10}, 600 - 20),
        ({"broodstock_medium": 1000}, 0),
        ({"farmed_percent": 20}, (400 - 20 * 405 / 101) * 0.5 * 3),
        (RELEASED, (200 + 180) / 0.5 - 200 - MORTALITY * 180),
        (RELEASED | points("catch_share_medium", 0.2), (200 + 192) / 0.2 - 200 - MORTALITY * 192),
        (COUNTED, 80 * 4 * 0.5 / 0.8),
        (COUNTED | {"broodstock_medium": 10, "farmed_percent": 50}, 200 - 40),
        (COUNTED | {"counted_medium": 0, "counted_total": 0}, 600),
        ({"killed_small": None, "killed_kg_small": None}, 600),
    ],
)
def test_mean_biomass(changes, kg):
    case = study(records({"Tusse": [year(**changes)]}), **SETTINGS).of(Stock("Tusse"))
    assert case.history().get("spawners")[2024].values.mean() == pytest.approx(kg, rel=2e-3)


def test_years_are_independent():
    uncertain = year(**points("exploitation_medium", 0.1, 0.2, 0.5))
    case = study(records({"Tusse": [uncertain] * 2}), **SETTINGS).of(Stock("Tusse"))
    first, second = (draws.values for draws in case.history().get("spawners").values())
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.1


def test_the_triangle_and_the_binomial_are_the_usual_ones():
    pairs = np.sort(np.random.default_rng(0).random((2, 20_000)), axis=0)
    draws = triangle((1, 2, 5), *pairs)
    assert stats.kstest(draws, stats.triang(0.25, 1, 4).cdf).pvalue > 0.01
    for trials, chance in ((0, 0.3), (3, 0.001), (40, 0.5), (30_000, 0.02), (7, 1)):
        expected = stats.binom.ppf((np.arange(1024) + 0.5) / 1024, trials, chance)
        assert binomial_quantiles(trials, chance, 1024).tolist() == expected.tolist()


def test_a_thin_year_pools_the_five_nearest_with_ties_to_the_earlier():
    kg, fish = np.array([10.0, 20, 30, 0, 40, 50, 600]), np.array([5.0, 5, 5, 0, 5, 5, 5])
    assert mean_weights(np.arange(7.0), kg, fish).tolist() == [2, 4, 6, 150 / 25, 8, 10, 120]
    assert mean_weights(np.arange(2.0), np.array([30.0, 0]), np.array([3.0, 3])).tolist() == [5, 5]


def test_a_river_with_too_few_fish_takes_its_regions_weight_in_every_class():
    counted = year(**COUNTED, killed_medium=0, killed_kg_medium=0, killed_total=0)
    heavier, blank = year(killed_kg_medium=600), year(released_medium=None)
    result = assess(records({"A": [counted] * 3, "B": [GOOD, heavier, blank]}), **SETTINGS)
    found = [row.spawners for row in result.history if row.river == "A"]
    assert found == pytest.approx([50 * 4, 50 * 6, 50 * 5], rel=0.01)
    assert "assumed" in {caveat.kind for caveat in result.advice_for("A").caveats}


@pytest.mark.parametrize(
    ("changes", "saying"),
    [
        (points("exploitation_medium", 0.2, 0.4, 0.3), "0.2, 0.4 and 0.3"),
        ({"catch_share_large_mode": 0.3}, "FangstAndStorMin"),
        ({"female_share_medium": None}, "PrHuMellom"),
        ({"killed_medium": None}, "Laks_ant_o3u7kg"),
        ({"killed_kg_medium": None}, "Laks_vekt_o3u7kg"),
        ({"farmed_percent": None}, "ProsOpp"),
        ({"counted_medium": 80}, "Probs_mellom_med"),
        (COUNTED | {"counted_total": 200}, "Obs_laks_ant_u3kg"),
        ({"counted_large": 9, **points("seen_large", 0.8)}, "a weight"),
        ({"killed_medium": 0, "killed_kg_medium": 0, "killed_total": 0}, "No salmon were caught"),
        (points("exploitation_medium", None), "no count"),
        ({"assess": False}, "not to be assessed"),
    ],
)
def test_the_unknown_is_not_zero_and_costs_only_its_year(changes, saying):
    result = run(GOOD, GOOD, year(**changes), GOOD)
    assert [row.spawners is None for row in result.history] == [False, False, True, False]
    assert result.history[2].p_meet_cl is None
    assert saying in result.history[2].note
    (advice,) = result.advice
    assert advice.p_meet_cl == 1
    assert "The four-year means leave out 2023." in [caveat.text for caveat in advice.caveats]


def test_a_class_that_adds_nothing_though_fish_were_caught_is_flagged():
    only_released = year(
        released_large=5, released_kg_large=45, **points("exploitation_large", 0.2)
    )
    result = run(GOOD, GOOD, GOOD, only_released)
    assert result.history[-1].spawners == pytest.approx(600, rel=0.01)
    assert [caveat.kind for caveat in result.advice[0].caveats] == ["partial"]


@pytest.mark.parametrize(
    ("years", "chance", "status"),
    [
        ([POOR, GOOD, GOOD, GOOD, GOOD], 1, "target likely met"),
        ([POOR, GOOD, GOOD, GOOD], 0.75, "target in doubt"),
        ([POOR, GOOD, NONE, NONE], 0.5, "target in doubt"),
        ([POOR, POOR, POOR, GOOD], 0.25, "target likely missed"),
        ([GOOD, NONE, NONE, NONE, NONE], None, "not assessed"),
        ([GOOD, GOOD, GOOD], None, "not assessed"),
    ],
)
def test_the_status_follows_the_four_year_mean(years, chance, status):
    result = run(*years)
    (advice,) = result.advice
    assert (advice.p_meet_cl, advice.status) == (chance, status)
    assert (advice.surplus, advice.forecast, advice.unit) == (None, None, "kg")
    assert result.history[0].p_meet_cl == (years[0] is GOOD)
    assert (result.history[0].returns, result.options) == (None, [])


def test_attainment_is_capped_draw_by_draw():
    result = run(GOOD, GOOD, GOOD, POOR)
    latest = {row.name: row.median for row in result.series if row.year == 2024}
    assert latest["attainment_capped"] == pytest.approx(0.15, rel=0.01)
    assert latest["attainment_capped_4y"] == pytest.approx(3.15 / 4, rel=0.01)
    assert latest["attainment_uncapped_4y"] == pytest.approx(18.15 / 4, rel=0.01)


def test_a_region_counts_a_sub_stock_only_when_its_main_river_has_no_estimate():
    rivers = {"Main": [NONE, GOOD], "Branch": [GOOD, GOOD], "Other": [POOR, POOR]}
    result = assess(records(rivers, {"Branch": "Main"}), **SETTINGS)
    rows = [row for row in result.detail("vrl_regions") if row["region"] == "Ytre Vest"]
    assert [(row["rivers"], row["target"], row["chance"]) for row in rows] == [(2, 200, 1)] * 2
    assert [row["biomass"] for row in rows] == pytest.approx([615, 615], rel=0.01)
    assert [row["attainment_capped"] for row in rows] == pytest.approx([0.575] * 2, rel=0.01)


def test_the_intervals_hold_the_simulated_truth():
    files, truth = simulate_example.simulate()
    data = records({number: [] for number in files})
    data["vrl_years"] = [row for rows in files.values() for row in rows]
    for row in data["vrl_years"]:
        del row["true_run"]
    rows = [row for row in assess(data, **SETTINGS).history if row.spawners]
    held = [row.spawners_low <= truth[row.river, row.year] <= row.spawners_high for row in rows]
    assert np.mean(held) > 0.9
    ratios = [row.spawners / truth[row.river, row.year] for row in rows]
    assert np.median(ratios) == pytest.approx(1, abs=0.05)


def test_one_good_year_does_not_stand_for_four():
    (lone,) = run(GOOD, NONE, NONE, NONE).advice
    assert lone.status == "not assessed"
    assert "only 2021 has an estimate" in lone.reason
    assert run(GOOD, NONE, NONE, GOOD).advice[0].status == "target likely met"
    assert run(POOR, NONE, NONE, NONE).advice[0].status == "target likely missed"


def test_a_run_that_was_all_killed_is_a_year_with_no_spawners():
    result = run(GOOD, GOOD, year(**points("exploitation_medium", 1)), GOOD)
    assert result.history[2].spawners == 0
    assert (result.advice[0].status, result.advice[0].p_meet_cl) == ("target in doubt", 0.75)
