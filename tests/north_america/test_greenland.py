import json
from math import exp

import numpy as np
import pytest

from bradan import Engine, Project, Stock
from bradan.testing import assess, study
from tests.simulators.greenland import BREAK_YEAR, COMPLEX, simulate
from tests.simulators.world import World

AMERICA = Stock("North America", "MSW")


@pytest.fixture
def exact():
    """Two regions with no uncertainty. Alder has a quarter of the spawners, and is rebuilding."""
    world = World()
    for region, size, objective in (("Alder", 1, "rebuilding"), ("Birch", 3, "limit")):
        world.add("nac_regions", region=region, cl=20_000, objective=objective, smolt_age_2=1)
        for year in range(2005, 2020):
            fish = {"returns": (8000 * size,) * 2, "spawners": (5000 * size,) * 2}
            world.add("nac_returns", region=region, year=year, **fish)
    world.add("nac_forecasts", year=2020, low=100_000, pfa=100_000, high=100_000)
    world.add(
        "greenland_characteristics",
        american_share=(0.8, 0.8),
        american_kg=(2.5, 2.5),
        european_kg=(3, 3),
        age_correction=(1.1, 1.1),
    )
    return world


def greenland(world, how=study, **settings):
    config = {"procedure": "west-greenland", "forecast": "supplied-pfa", "settings": settings}
    return how(world.tables, year=2020, draws=64, **config)


def test_equation_1_by_hand(exact):
    for year in range(2004, 2020):
        catches = {"greenland": 1000 * year, "home_1sw": 10 * year, "home_2sw": year}
        exact.add("nac_catches", year=year, **{name: (n, n) for name, n in catches.items()})
    exact.add("nac_pfa", year=2012, pfa=(77, 77))
    pfa = greenland(exact).of(AMERICA).history().get("pfa")
    assert pfa[2010].median == pytest.approx((32_000 * exp(0.03) + 2011) * exp(0.3) + 1010 * 2010)
    assert pfa[2012].median == 77
    assert (min(pfa), max(pfa)) == (2004, 2018)


def test_a_supplied_pfa_is_unknown_until_its_fish_have_come_home(exact):
    for year in (2018, 2019):
        exact.add("nac_pfa", year=year, pfa=(77, 77))
    history = greenland(exact).of(AMERICA).history()
    assert max(history.get("pfa")) == 2018
    assert "supplied for 2019 is not used" in history.caveats[0].text


def test_a_region_may_be_left_out_of_the_index_but_not_out_of_pfa(exact):
    exact.tables["nac_regions"][0]["in_index"] = False
    del exact.tables["nac_returns"][0]
    history = greenland(exact).of(AMERICA).history()
    index = history.get("lagged_spawners")
    assert (min(index), max(index), index[2020].median) == (2009, 2023, 15_000)
    assert 2004 not in history.get("pfa")
    assert history.gaps == {2005: "the total for 2005 would leave out Alder"}


@pytest.mark.parametrize(
    ("rise", "cl", "needed", "limiting"),
    [
        (0.25, 27_000, 4 * 1.25 * 8000, "Alder MSW"),
        (0.1, 27_000, 27_000 / 0.75, "Birch MSW"),
    ],
)
def test_the_catch_equals_the_hand_calculation(exact, rise, cl, needed, limiting):
    exact.tables["nac_regions"][1]["cl"] = cl
    per_tonne = 1000 * 0.8 / (1.1 * (0.8 * 2.5 + 0.2 * 3)) / 0.4
    (fishery,) = greenland(exact, assess, rise=rise).fisheries
    assert fishery.surplus == int((100_000 - needed * exp(0.33)) / per_tonne)
    assert fishery.limiting == limiting


def test_a_rebuilding_regions_own_status_is_still_against_its_limit(exact):
    run = greenland(exact, assess)
    assert run.advice_for("Alder", "MSW").status == "suffering"
    assert run.fisheries[0].surplus > 0


def test_a_baseline_with_missing_years_gives_no_advice(exact):
    (fishery,) = greenland(exact, assess, baseline_end=2006).fisheries
    assert (fishery.surplus, fishery.limiting) == (None, "Alder MSW")
    assert "lacks the returns of 2002 to 2004" in fishery.reason


def test_a_region_without_spawners_is_not_left_out_of_the_shares(exact):
    exact.add("nac_regions", region="Cedar", cl=1, smolt_age_2=1)
    run = greenland(exact, assess)
    assert run.fisheries[0].surplus is None
    assert "Cedar MSW cannot be estimated" in run.advice_for("Birch", "MSW").reason


def test_the_whole_chain_recovers_the_planted_shift_and_covers_the_truth():
    breaks, past, ahead = [], [], []
    engine = Engine({"procedure": "west-greenland", "draws": 128})
    for seed in range(20):
        world = simulate(seed)
        america = engine.study(engine.records(world.tables), 2025)
        case = america.of(Stock(COMPLEX, "MSW"))
        forecast = case.forecast()
        best = max(forecast.details["phase_selection"], key=lambda row: row["data_sets"])
        breaks.append(best["break_year"])
        for found, series in (
            (past, case.history().get("pfa")),
            (ahead, {2025: forecast.abundance}),
        ):
            for year, fish in series.items():
                low, high = fish.quantiles(0.025, 0.975)
                found.append(low <= world.truth[COMPLEX, "pfa", year] <= high)
    assert breaks.count(BREAK_YEAR) >= 19
    assert np.mean(past) == pytest.approx(0.95, abs=0.03)
    assert np.mean(ahead) >= 0.85


def test_the_2003_example_advises_no_harvest_and_states_its_assumption(cli, tmp_path):
    printed = cli("demo", "greenland-2003", "--dir", tmp_path / "p").stdout
    assert "No catch is advised" in printed
    assert Project(tmp_path / "p").get_run().fisheries[0].limiting == "Labrador MSW"
    page = (tmp_path / "p" / "reports" / "advice-2003.html").read_text(encoding="utf-8")
    assert page.index("is supplied, not forecast") < page.index("Conservation limits, and the")


def test_the_simulated_example_reports_its_phases_and_can_be_hindcast(cli, tmp_path):
    folder = tmp_path / "p"
    cli("init", folder, "--example", "greenland-simulated")
    settings = folder / "bradan.toml"
    settings.write_text("draws = 128\n" + settings.read_text(encoding="utf-8"), encoding="utf-8")
    cli("-C", folder, "run")
    page = (folder / "reports" / "advice-2025.html").read_text(encoding="utf-8")
    for words in (
        "has 2008 as the last year before",
        "productivity by phase",
        "the criterion on the median series",
        "how often each model and break year was the best",
        "Westmark: fish at sea in 2025",
        "All rises at once",
    ):
        assert words in page
    arguments = ("hindcast", "--model", "phase-shift", "--min-years", 35, "--format", "json")
    (scores,) = json.loads(cli("-C", folder, *arguments).stdout)
    assert scores["n"] == 5  # the complex alone: a region's share of PFA is not its returns


def test_a_regions_surplus_is_at_95_percent_and_the_fisherys_at_75(exact):
    exact.tables["nac_forecasts"][0] |= {"low": 50_000, "high": 150_000}
    config = {"procedure": "west-greenland", "forecast": "supplied-pfa"}
    run = assess(exact.tables, year=2020, draws=4096, **config)
    fifth_percentile = 50_000 + (0.05 * 100_000 * 50_000) ** 0.5
    birch = run.advice_for("Birch", "MSW")
    assert (birch.probability, run.fisheries[0].probability) == (0.95, 0.75)
    assert birch.surplus == pytest.approx(0.75 * fifth_percentile - 20_000 * exp(0.33), rel=0.01)


def test_shares_over_ten_years_old_give_no_catch(exact):
    exact.tables["nac_forecasts"][0] |= {"year": 2034}
    config = {"procedure": "west-greenland", "forecast": "supplied-pfa"}
    (fishery,) = assess(exact.tables, year=2034, draws=64, **config).fisheries
    assert not fishery.surplus
    assert "too long ago" in fishery.reason
