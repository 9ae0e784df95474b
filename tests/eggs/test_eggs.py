"""A limit in eggs is judged by the eggs of the run's own mix."""

import numpy as np
import pytest

from bradan import InputError, Project, Stock
from bradan.testing import study

MILLION = [{"cl": 1e6, "unit": "eggs"}]
AGES = {"fecundity_1sw": 3000, "fecundity_msw": 9000, "female_1sw": 0.1, "female_msw": 0.7}
BIOLOGY = [{"share_msw": 0.6, **AGES}]
UPPER = [{"upper_reference": 500, "removal_rate": 0.3}]
YEARS = range(2020, 2025)


def run_of(column, small, large, classes=("1SW", "MSW"), years=YEARS):
    return [
        {"year": year, "component": name, column: fish}
        for year in years
        for name, fish in zip(classes, (small, large), strict=True)
    ]


def whole(column, fish, **more):
    return [{"year": year, column: fish, **more} for year in YEARS]


def eggs_of(run):
    return {row.year: row for row in run.series if row.name == "eggs"}


@pytest.mark.parametrize(
    ("procedure", "status"),
    [("canada-pa", "critical"), ("ireland", "closed"), ("ireland-2012", "closed")],
)
@pytest.mark.parametrize("biology", [BIOLOGY, [AGES]])
def test_a_run_of_grilse_with_too_few_eggs_is_not_fished(ash, procedure, status, biology):
    (advice,) = ash(
        procedure,
        2025,
        conservation_limits=MILLION,
        spawner_biology=biology,
        returns=run_of("returns", 900, 50),
        upper_references=UPPER,
    ).advice
    assert (advice.status, advice.harvest, advice.unit) == (status, False, "fish")
    assert advice.forecast / advice.cl == pytest.approx(0.585, rel=0.001)


@pytest.mark.parametrize(
    ("small", "large", "eggs", "status"),
    [(2900, 100, 2_548_000, "critical"), (1500, 1500, 9_660_000, "healthy")],
)
@pytest.mark.parametrize("usual_share", [0.5, None])
def test_a_fixed_egg_rate_follows_the_mix_too(ash, small, large, eggs, status, usual_share):
    ages = {"fecundity_1sw": 3400, "fecundity_msw": 7200, "female_1sw": 0.2, "female_msw": 0.8}
    tables = {
        "toml": {"limit": "fixed-egg-rate"},
        "rivers": [{"wetted_area_m2": 2e6}],
        "river_habitat": [{"region": "maritimes"}],
        "spawner_biology": [{"share_msw": usual_share, **ages}],
        "counts": run_of("count", small, large),
        "upper_references": [{"upper_reference": 2800, "removal_rate": 0.4}],
    }
    ahead, back = ash("canada-pa", 2025, **tables), ash(**tables)
    assert ahead.advice[0].status == back.advice[0].status == status
    assert ahead.advice[0].cl == pytest.approx(3000 * 4.8e6 / eggs)
    assert (back.advice[0].cl, back.advice[0].unit) == (pytest.approx(4.8e6), "eggs")
    for run in (ahead, back):
        assert eggs_of(run)[2024].median == pytest.approx(eggs)
        assert run.history[-1].attainment == pytest.approx(eggs / 4.8e6)


def test_an_upper_reference_in_eggs_becomes_fish(ash):
    (advice,) = ash(
        "canada-pa",
        2025,
        conservation_limits=[{**MILLION[0], "eggs_per_fish": 4000}],
        returns=whole("returns", 1000),
        upper_references=[{"upper_reference": 2e6, "unit": "eggs", "removal_rate": 0.3}],
    ).advice
    assert (advice.status, advice.surplus) == ("healthy", 300)
    assert any("usual mix" in caveat.text for caveat in advice.caveats)


def test_the_surplus_leaves_the_eggs_where_the_reference_in_fish_is_under_the_limit(ash):
    (advice,) = ash(
        "canada-pa",
        2025,
        toml={"forecast": "recent-mean"},
        conservation_limits=MILLION,
        spawner_biology=BIOLOGY,
        returns=run_of("returns", 1800, 100),
        upper_references=UPPER,
    ).advice
    assert (advice.status, advice.surplus) == ("healthy", 276)


def test_size_classes_have_their_own_fecundities_by_year(ash):
    run = ash(
        conservation_limits=MILLION,
        returns=run_of("returns", 1000, 100, ("small", "large")),
        rod_catch=run_of("killed", 100, 50, ("small", "large")),
        fecundities=[
            {"component": "small", "female_share": 0.1, "fecundity": 3000},
            {"component": "large", "female_share": 0.7, "fecundity": 9000},
            {"component": "large", "female_share": 0.5, "fecundity": 8000, "year": 2024},
        ],
    )
    assert [eggs_of(run)[year].median for year in (2023, 2024)] == pytest.approx([585e3, 470e3])


def test_supplied_eggs_win_and_a_class_without_them_is_worked_out(ash):
    spawners = run_of("spawners", 900, 50, years=[2023, 2024])
    spawners[1]["eggs"] = 400_000
    spawners.append({"year": 2024, "eggs": 123_000})
    run = ash(conservation_limits=MILLION, spawner_biology=BIOLOGY, spawners=spawners)
    assert [row.median for row in eggs_of(run).values()] == pytest.approx([670e3, 123e3])


def test_a_year_that_lacks_a_class_has_no_eggs(ash):
    spawners = run_of("spawners", 900, 50)[:-1]
    run = ash(conservation_limits=MILLION, spawner_biology=BIOLOGY, spawners=spawners)
    assert list(eggs_of(run)) == [2020, 2021, 2022, 2023]


def test_supplied_eggs_credit_the_run_with_no_more_than_it_surely_carried(ash):
    """Half of the small fish were killed, so eggs per spawner would flatter the run."""
    (advice,) = ash(
        "ireland-2012",
        2025,
        conservation_limits=MILLION,
        returns=run_of("returns", 1000, 100),
        spawners=[*run_of("spawners", 500, 100), *whole("eggs", 780_000)],
    ).advice
    assert advice.attainment == pytest.approx(0.78)


def test_sea_ages_and_sizes_are_never_added_together(ash):
    counts = run_of("count", 900, 50) + run_of("count", 900, 50, ("small", "large"))
    (advice,) = ash(conservation_limits=[{"cl": 1000}], counts=counts).advice
    assert not advice.assessed
    assert "mix sea ages with sizes" in advice.reason


def test_limits_by_size_split_a_river_into_its_sizes(ash):
    limits = [{"component": "small", "cl": 100}, {"component": "large", "cl": 100}]
    run = ash(conservation_limits=limits, counts=run_of("count", 900, 50, ("small", "large")))
    assert {a.component: a.status for a in run.advice} == {"small": "cautious", "large": "critical"}


def test_a_river_with_supplied_spawners_is_not_a_small_river(ash):
    run = ash(
        "ireland-2012", 2025, conservation_limits=[{"cl": 100}], spawners=whole("spawners", 150)
    )
    assert (run.advice[0].status, run.advice[0].surplus) == ("open", 50)


def test_a_mix_that_swings_lowers_the_surplus_of_the_season(ash):
    def surplus(shares):
        returns = [
            row
            for year, large in zip(YEARS, shares, strict=True)
            for row in run_of("returns", 1000 - large, large, years=[year])
        ]
        tables = {"conservation_limits": MILLION, "spawner_biology": BIOLOGY, "returns": returns}
        (advice,) = ash("ireland-2012", 2025, **tables).advice
        return advice.surplus, advice.season_surplus

    steady, swinging = surplus([300] * 5), surplus([100, 500, 100, 500, 300])
    assert steady[0] == swinging[0] == 523
    assert swinging[1] < steady[1] - 50


def draws_of(row):
    data = {"rivers": [{"river": "Ash"}], "returns": [{"river": "Ash", "year": 2024, **row}]}
    return study(data, procedure="canada-pa", year=2025).of(Stock("Ash")).history().get()[2024]


@pytest.mark.parametrize("low", [0, 700])
def test_an_interval_keeps_its_level(low):
    values = draws_of({"returns": 1000, "low": low, "high": 1600, "level": 0.9}).values
    assert np.quantile(values, [0.05, 0.5, 0.95]) == pytest.approx([low, 1000, 1600], abs=1)


def test_a_cv_is_kept():
    values = draws_of({"returns": 1000, "cv": 0.3}).values
    assert (np.median(values), values.std() / values.mean()) == pytest.approx((1000, 0.3), rel=0.01)


def test_eggs_carry_the_error_of_the_spawners_and_of_the_fecundity(ash):
    def width(spawners, fecundity):
        run = ash(
            conservation_limits=MILLION,
            spawners=whole("spawners", 500, cv=spawners),
            fecundities=[{"female_share": 0.5, "fecundity": 4000, "cv": fecundity}],
        )
        return np.log(eggs_of(run)[2024].high / eggs_of(run)[2024].low)

    assert width(0.2, 0.1) == pytest.approx(np.hypot(width(0.2, 0), width(0, 0.1)), rel=0.02)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("spawners,eggs\nAsh,2024,900,2.5", "900 spawners cannot have laid 2.5 eggs"),
        ("spawners,low,high,cv\nAsh,2024,900,800,950,0.1", "Keep one"),
        ("eggs,low,high\nAsh,2024,900000,800,950", "not between low and high"),
        ("spawners,low,level\nAsh,2024,900,800,0.9", "an interval has two ends"),
    ],
)
def test_unsound_rows_are_refused(tmp_path, rows, fault):
    (tmp_path / "data").mkdir()
    (tmp_path / "bradan.toml").write_text('procedure = "spawner-status"\nyear = 2024\n')
    (tmp_path / "data/rivers.csv").write_text("river\nAsh\n")
    (tmp_path / "data/spawners.csv").write_text(f"river,year,{rows}\n")
    with pytest.raises(InputError, match=fault):
        Project(tmp_path).load()


def test_fish_are_never_shown_as_kilograms_of_females(ash):
    (advice,) = ash(
        toml={"rule": "vrl-attainment"},
        conservation_limits=[{"cl": 600}],
        counts=whole("count", 700),
    ).advice
    assert (advice.assessed, advice.cl) == (False, None)
