import csv
from math import exp

import numpy as np
import pytest

from bradan import CannotEstimate, Message, Stock
from bradan.plugins.sea.neac.recruitment import hockey_stick
from bradan.testing import assess
from tests.simulators.world import World

ALDER_1SW, ALDER_MSW = Stock("Alder", "1SW"), Stock("Alder", "MSW")


def median(study, stock, name, year):
    return study.of(stock).history().get(name)[year].median


def warnings(study, stock):
    return " ".join(caveat.text for caveat in study.of(stock).advice().caveats)


def drop(world, table, unwanted):
    world.tables[table] = [row for row in world.tables[table] if not unwanted(row)]


def test_exact_inputs_give_the_hand_calculation(steady, neac):
    for year in range(1999, 2020):
        steady.add(
            "neac_distant_catches",
            year=year,
            faroes_maturing=(400, 400),
            faroes_non_maturing=(40, 40),
            faroes_msw=(800 * (year == 2011),) * 2,
            greenland=(1200 * (year == 2010),) * 2,
        )
    study = neac(steady)
    assert median(study, ALDER_1SW, "returns", 2010) == pytest.approx(2500)
    assert median(study, ALDER_1SW, "spawners", 2010) == pytest.approx(1500)
    assert median(study, ALDER_1SW, "pfa", 2010) == pytest.approx(
        2500 * exp(0.24) + 100 * exp(0.03)
    )
    usual = 1000 * exp(0.54) + 10 * exp(0.03)
    fished = usual + 300 * exp(0.21) + 200 * exp(0.39)
    found = [median(study, ALDER_MSW, "pfa", year) for year in (2009, 2010, 2011)]
    assert found == pytest.approx([usual, fished, usual])
    assert median(study, Stock("North", "MSW"), "pfa", 2010) == pytest.approx(4 * fished)


def test_a_good_year_shows_in_the_right_cohort_and_its_offspring(steady, neac):
    for row in steady.tables["neac_catches"]:
        row["catch"] *= 2 if (row["year"], row["component"]) == (2010, "MSW") else 1
    study = neac(steady)
    assert median(study, ALDER_MSW, "pfa", 2009) == pytest.approx(2000 * exp(0.54))
    eggs = [median(study, ALDER_1SW, "lagged_eggs", year) for year in range(2012, 2016)]
    assert eggs == pytest.approx([7.5e6, 7.5e6 + 0.25 * 4.5e6, 7.5e6 + 0.75 * 4.5e6, 7.5e6])


def test_a_total_has_no_year_that_a_region_lacks_and_says_so(steady, neac):
    drop(steady, "neac_catches", lambda row: row["region"] == "Birch" and row["year"] < 2003)
    history = neac(steady).of(Stock("North", "1SW")).history()
    assert min(history.years) == min(history.get("pfa")) == 2003
    assert history.gaps[2001] == "the total for 2001 would leave out Birch"
    assert any("2000 to 2002" in caveat.text for caveat in history.caveats)


def test_a_region_without_data_stops_its_totals_and_the_fishery_by_name(steady, neac):
    drop(steady, "neac_catches", lambda row: row["region"] == "Birch")
    run = neac(steady, assess)
    assert run.advice_for("Alder", "1SW").status == "full-capacity"
    for place in ("Aland", "North"):
        advice = run.advice_for(place, "1SW")
        assert (advice.status, advice.surplus) == ("not-assessed", None)
        assert "Birch 1SW cannot be estimated" in advice.reason
    assert [(row.surplus, row.limiting) for row in run.fisheries] == [(None, "Birch 1SW")] * 3


def test_a_nil_catch_is_not_read_as_no_fish(steady, neac):
    steady.tables["neac_catches"][5]["catch"] = 0
    history = neac(steady).of(ALDER_1SW).history()
    assert 2005 not in history.years
    assert "was nil" in history.gaps[2005]


def test_distant_catches_that_stop_early_are_not_read_as_zero(steady, neac):
    for year in range(1999, 2010):
        steady.add("neac_distant_catches", year=year)
    with pytest.raises(CannotEstimate, match="no row for 2010; give zeros"):
        neac(steady).of(ALDER_1SW).forecast()


def test_a_country_may_span_complexes(steady, neac):
    steady.tables["neac_regions"][1]["complex"] = "South"
    study = neac(steady)
    totals = [median(study, Stock(p, "1SW"), "returns", 2010) for p in ("North", "South", "Aland")]
    assert totals == pytest.approx([2500, 7500, 10_000])


def test_river_limits_in_force_are_summed_and_raised_to_a_reserve(steady, neac):
    drop(steady, "neac_limits", lambda row: row["region"] == "Alder")
    for river, cl, since in (("A", 100, None), ("A", 300, 2020), ("A", 9, 2021), ("B", 50, None)):
        steady.add(
            "neac_limits", region="Alder", river=river, component="MSW", cl=cl, from_year=since
        )
    limit = neac(steady).of(Stock("Aland", "MSW")).limit()
    assert limit.value == 350 + 1500
    assert limit.references["reserve"].median == pytest.approx(1850 * exp(0.54))


def test_a_regions_limit_is_never_added_to_its_rivers(steady, neac):
    steady.add("neac_limits", region="Alder", river="A", component="1SW", cl=5)
    with pytest.raises(CannotEstimate, match="keep one kind"):
        neac(steady).of(ALDER_1SW).limit()


def test_the_hockey_stick_finds_a_break_between_observations():
    eggs = np.array([9, 1, 2, 4, 6, 8, 12.0])
    assert hockey_stick(eggs, 3 * np.minimum(eggs, 5)) == pytest.approx((5, 3))


def test_no_break_on_a_fine_grid_fits_noisy_data_better():
    random = np.random.default_rng(1)
    for _ in range(20):
        eggs = random.uniform(1, 10, 25)
        recruits = np.minimum(eggs, 5) * random.lognormal(0, 0.3, 25)
        breaks = np.append(
            np.linspace(eggs.min(), eggs.max(), 2000), hockey_stick(eggs, recruits)[0]
        )
        misfit = np.log(recruits / np.minimum(eggs, breaks[:, None])).var(axis=1)
        assert misfit[-1] <= misfit.min() + 1e-12


def test_a_hockey_stick_limit_lays_the_eggs_of_its_break(steady, neac):
    del steady.tables["neac_limits"]
    limits = [neac(steady).of(stock).limit() for stock in (ALDER_1SW, ALDER_MSW)]
    assert [limit.value for limit in limits] == pytest.approx([1500, 750])
    assert limits[0].caveats[0].kind == "uncertain"
    with pytest.raises(
        CannotEstimate, match="takes 10 years of abundance and eggs, where it has 5"
    ):
        neac(steady, year=2010).of(ALDER_1SW).limit()


def test_the_error_of_a_fitted_limit_enters_the_risk(steady, neac):
    """Eggs have never varied, so nothing shows that more of them would not give more fish."""
    del steady.tables["neac_limits"]
    doubted, exact = (
        neac(steady, fitted_limit_error=error).of(Stock("North", "1SW")).advice()
        for error in (True, False)
    )
    assert doubted.cl == exact.cl == exact.cl_high == pytest.approx(6000)
    assert doubted.cl_high == pytest.approx(2 * doubted.cl)
    assert exact.p_meet_cl == 1
    assert doubted.p_meet_cl < 0.9
    assert any("twice the fitted one" in caveat.text for caveat in doubted.caveats)


def test_what_was_left_blank_is_a_warning_up_to_the_complex(steady, neac):
    for row in steady.tables["neac_catches"]:
        if row["region"] == "Birch" and row["component"] == "MSW":
            del row["unreported_min"], row["unreported_max"]
    for year in range(1999, 2020):
        steady.add("neac_distant_catches", year=year, faroes_msw=(0, 0), faroes_non_maturing=(0, 0))
    text = warnings(neac(steady), Stock("North", "1SW"))
    assert "Birch MSW: No unreported catch was supplied" in text
    assert "No catch was supplied for West Greenland" in text
    assert "for maturing 1SW fish at the Faroes" in text


@pytest.fixture
def rivers(steady):
    """Aland's region Alder takes its input from a split river, a whole one and a small one."""
    steady.tables["neac_regions"][0] |= {
        "river_procedure": "ireland-2012",
        "districts": "East",
        "msw_share": 0.2,
    }
    drop(steady, "neac_limits", lambda row: row["region"] == "Alder")
    for river, district in (
        ("Split", "East"),
        ("Whole", "East"),
        ("Tiny", "East"),
        ("Far", "West"),
    ):
        steady.add("rivers", river=river, district=district)
    for river, age, cl, count in (
        ("Split", "1SW", 600, 900),
        ("Split", "MSW", 200, 300),
        ("Whole", "all", 500, 1000),
        ("Tiny", "all", 100, None),
    ):
        steady.add("conservation_limits", river=river, component=age, cl=cl)
        for year in range(2015 if river == "Split" else 2014, 2020) if count else ():
            steady.add("counts", river=river, component=age, year=year, count=count)
    steady.add("rod_catch", river="Whole", year=2019, killed=100)
    return steady


def test_river_results_are_a_regions_input(rivers, neac):
    study = neac(rivers)
    assert median(study, ALDER_MSW, "returns", 2019) == pytest.approx(300 + 0.2 * (1100 + 33))
    assert median(study, ALDER_1SW, "spawners", 2019) == pytest.approx(900 + 0.8 * (1000 + 33))
    assert study.of(ALDER_MSW).limit().value == pytest.approx(200 + 0.2 * 600)


def test_the_catch_stands_in_for_a_year_that_a_river_lacks(rivers, neac):
    estimate = neac(rivers).of(ALDER_1SW).history().years[2014]
    assert estimate.returns.median == pytest.approx(2500)
    assert "no estimate for 2014 of the river Split 1SW" in estimate.caveats[0].text


def test_a_rivers_own_warnings_reach_its_region_and_complex(rivers, neac):
    note = Message("A row was set aside.")
    row = {"river": "Whole", "input_table": "counts", "kind": "doubtful", "text": note}
    rivers.add("reading_notes", **row, message=note.to_json())
    study = neac(rivers)
    (own,) = study.under("ireland-2012").of(Stock("Tiny")).history().caveats
    for stock in (ALDER_1SW, Stock("North", "MSW")):
        assert f"Tiny: {own.text}" in warnings(study, stock)
        assert "Whole: A row was set aside." in warnings(study, stock)


@pytest.mark.parametrize("parent", ["Whole", "Far"])
def test_a_tributary_is_counted_only_with_its_parent(rivers, neac, parent):
    rivers.add("rivers", river="Brook", district="East", parent=parent)
    rivers.add("conservation_limits", river="Brook", cl=400)
    rivers.add("counts", river="Brook", year=2019, count=700)
    test_river_results_are_a_regions_input(rivers, neac)


def test_a_tributarys_supplied_limit_is_counted_only_with_its_parent(steady, neac):
    drop(steady, "neac_limits", lambda row: row["region"] == "Alder")
    for river, parent, cl in (("Main", None, 900), ("Fork", "Main", None), ("Brook", "Fork", 50)):
        steady.add("rivers", river=river, parent=parent)
        if cl:
            steady.add("neac_limits", region="Alder", river=river, component="1SW", cl=cl)
    assert neac(steady).of(ALDER_1SW).limit().value == 900


def test_a_river_without_a_limit_is_not_left_out_of_the_sum(rivers, neac):
    drop(rivers, "conservation_limits", lambda row: row["river"] == "Whole")
    assert "Whole cannot be estimated" in neac(rivers).of(Stock("North", "1SW")).advice().reason


@pytest.fixture
def scorff(field_data):
    """Returns, spawners and rod exploitation by sea age and year (Buoro et al. 2019)."""

    def read(name, year, heading):
        with (field_data / "france" / f"{name}_Scorff.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        cells = {(age, int(r[year])): r[heading % age] for r in rows for age in ("1SW", "MSW")}
        return {key: float(value) for key, value in cells.items() if value != "NA"}

    rates = {key: percent / 100 for key, percent in read("Table7", "Year", "%s (%%)").items()}
    return read("Total_return_byage", "Year of return", "%s"), read("Table8", "Year", "%s"), rates


def scorff_world():
    world = World()
    # Eggs per spawner are fitted to the published egg totals. The smolt ages are assumed.
    biology = {"eggs_1sw": 1573, "eggs_msw": 4481, "smolt_age_1": 0.85, "smolt_age_2": 0.15}
    world.add("neac_regions", region="Scorff", country="France", complex="South", **biology)
    return world


def test_the_scorffs_returns_from_its_rod_catch_and_a_range_of_rates(scorff, neac):
    """No catch is published, so it is returns x rate. The range is all that the method is told."""
    (returns, spawners, rates), world = scorff, scorff_world()
    years = range(1994, 2003)
    for age in ("1SW", "MSW"):
        seen = [rates[age, year] for year in years]
        for year in years:
            catch = returns[age, year] * rates[age, year]
            row = {"region": "Scorff", "year": year, "component": age, "catch": catch}
            world.add("neac_catches", **row, exploitation=(min(seen), max(seen)))
    study, held = neac(world, year=2003, draws=4096), {"returns": 0, "spawners": 0}
    for name, published in (("returns", returns), ("spawners", spawners)):
        for age in ("1SW", "MSW"):
            for year, fish in study.of(Stock("Scorff", age)).history().get(name).items():
                low, high = fish.quantiles(0.025, 0.975)
                held[name] += low <= published[age, year] <= high
    # Of 18. The four years that set the ends of the ranges must fall outside a 95% interval.
    assert held == {"returns": 14, "spawners": 13}


def test_the_scorffs_whole_series_gives_pfa_a_limit_and_a_forecast(scorff, neac):
    (returns, spawners, _), world = scorff, scorff_world()
    for (age, year), fish in returns.items():
        lost = fish - spawners[age, year]
        row = {"region": "Scorff", "year": year, "component": age, "catch": lost}
        world.add("neac_catches", **row, exploitation=(lost / fish,) * 2)
    case = neac(world, year=2023, draws=4096).of(Stock("Scorff", "1SW"))
    rebuilt = {("1SW", year): fish.median for year, fish in case.history().get("spawners").items()}
    assert rebuilt == pytest.approx({key: spawners[key] for key in rebuilt})
    assert case.history().get("pfa")[2022].median == pytest.approx(160 * exp(0.225), rel=1e-3)
    (basis,) = case.limit().details["limit_working"]
    assert basis["eggs"] == pytest.approx(0.56e6, abs=0.005e6)  # The French limit is 0.63 million.
    assert "The spawners of 2022 were probably too few" in case.advice().reason
