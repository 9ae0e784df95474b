import json
from math import exp

import numpy as np
import pytest
from scipy import stats

from bradan import Stock
from bradan.plugins.sea.neac.indicators import IndicatorFit
from bradan.testing import assess
from bradan.validation.neac import advised_from_printed_chances
from tests.simulators.neac import simulate


def faroes(run, place, age, year=2020):
    rows = (row for row in run.options if row.kind == "faroes" and row.year == year)
    return {r.option: r.probability for r in rows if (r.river, r.component) == (place, age)}


def test_the_faroes_catch_equals_the_hand_calculation(steady, neac):
    run = neac(steady, assess, faroes_share=0.84, options=[0, 5, 20, 100, 200])
    fish = 250 / 0.84
    msw = (4000 - 2000) * exp(0.54) / (0.8 * fish * exp(0.39) + 0.05 * fish * exp(0.03))
    grilse = (10_000 - 4000) * exp(0.24) / (0.15 * fish * exp(0.03))
    assert (int(msw), int(grilse)) == (9, 165)
    assert [(row.surplus, row.limiting) for row in run.fisheries] == [(9, "North MSW")] * 3
    assert faroes(run, "North", "MSW") == {0: 1, 5: 1, 20: 0, 100: 0, 200: 0}
    assert faroes(run, "Aland", "1SW") == {0: 1, 5: 1, 20: 1, 100: 1, 200: 0}


def test_msw_fish_are_taken_from_the_year_befores_cohort(steady, neac):
    for row in steady.tables["neac_catches"]:
        row["catch"] *= 0.1 if row["year"] == 2016 else 1  # few eggs for the PFA of 2020
    run = neac(steady, assess, step_prior=0.01)
    assert [faroes(run, "North", "MSW", year)[0] > 0.5 for year in (2020, 2021)] == [False, True]
    assert faroes(run, "North", "1SW")[0] > 0.5


def test_countries_bind_only_when_they_are_the_management_units(steady, neac):
    steady.tables["neac_regions"][0]["country"] = "Weakland"
    steady.tables["neac_limits"][0]["cl"] = 2600
    by_complex, by_country = (
        neac(steady, assess, faroes_share=1, management_units=units).fisheries[0]
        for units in ("complex", "country")
    )
    assert by_complex.surplus > 0
    assert (by_country.surplus, by_country.limiting) == (0, "Weakland 1SW")


def test_no_catch_is_advised_without_shares_of_origin(steady, neac):
    for row in steady.tables["neac_regions"]:
        row["faroes_msw_share"] = 0
    fishery = neac(steady, assess).fisheries[0]
    assert fishery.surplus is None
    assert "no faroes_msw_share" in fishery.reason


def test_a_forecast_of_returns_is_judged_against_the_limit_and_opens_no_fishery(steady, neac):
    run = neac(steady, assess, top={"forecast": "recent-mean"})
    advice = run.advice_for("North", "1SW")
    assert (advice.surplus, advice.forecast, advice.figures["needed"]) == (6000, 10_000, 4000)
    assert "no forecast of fish at sea" in run.fisheries[0].reason


def test_the_printed_chances_allow_no_option_at_95_percent_but_would_at_80():
    assert set(advised_from_printed_chances().values()) == {0}
    assert advised_from_printed_chances(0.8)["2012/13"] == 60


def test_spawners_are_judged_against_the_limit_and_pfa_against_the_reserve(steady, neac):
    steady.tables["neac_limits"][0]["cl"] = 2000  # between Alder's spawners and its returns
    run = neac(steady, assess).only(["Alder"])
    classes = {
        r["quantity"]: r["status"] for r in run.detail("capacity") if r["component"] == "1SW"
    }
    assert classes == {"spawners": "suffering", "pfa": "full-capacity"}
    assert "spawners of 2019 were probably too few" in run.advice_for("Alder", "1SW").reason


def test_spawners_are_classed_even_where_there_can_be_no_forecast(steady, neac):
    advice = neac(steady, year=2003).of(Stock("Alder", "MSW")).advice()
    assert (advice.status, advice.harvest) == ("not-assessed", False)
    assert advice.reason.endswith("The spawners of 2002 were at full reproductive capacity.")


@pytest.mark.parametrize(("model", "warned"), [("productivity-walk", False), ("predictive", True)])
def test_a_total_of_regions_forecast_apart_has_a_warning(steady, neac, model, warned):
    total = neac(steady, top={"forecast": model}).of(Stock("North", "MSW")).forecast()
    assert ("overconfident" in dict(total.caveats)) == warned


def test_a_nil_catch_that_stops_the_advice_is_named(steady, neac):
    for row in steady.tables["neac_catches"]:
        if (row["region"], row["year"], row["component"]) == ("Birch", 2017, "MSW"):
            row["catch"] = 0
    fishery = neac(steady, how=assess).fisheries[0]
    assert fishery.surplus is None
    assert "Birch MSW: its catch in 2017 was nil" in fishery.reason


def test_the_prediction_interval_is_the_textbook_one():
    x = np.arange(12.0)
    y = 2 * x + np.random.default_rng(1).normal(size=12)
    fit = stats.linregress(x, y)
    residual_variance = fit.stderr**2 * x.var() * 12
    error = np.sqrt(residual_variance * (1 + 1 / 12) + (fit.stderr * (9 - x.mean())) ** 2)
    expected = stats.t.interval(0.75, 10, fit.intercept + 9 * fit.slope, error)
    assert IndicatorFit(x, y).prediction_interval(9, 0.75) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("factors", "reassess"),
    [
        ((1, 1, 1, 1), False),
        ((0.3, 0.3, 1, 1), False),
        ((0.3, 0.3, 0.3, 3), True),
        ((3, 3, 0.3, 0.3), False),
    ],
)
def test_reassess_when_more_than_half_of_the_indicators_stray_one_way(neac, factors, reassess):
    world, random = simulate(), np.random.default_rng(1)
    world.tables["neac_regions"] = [
        r for r in world.tables["neac_regions"] if r["region"] == "Lyonar"
    ]
    del world.tables["neac_indicators"], world.tables["neac_distant_catches"]
    case = neac(world, year=2025).of(Stock("Lyonar", "MSW"))
    past, expected = case.history().get("pfa"), case.forecast().outlook[2024].median

    def indicator(name, values):
        for year, value in values.items():
            row = {"indicator": name, "stock": "Lyonar", "component": "MSW"}
            world.add("neac_indicators", **row, year=year + 1, value=value)

    for number, factor in enumerate(factors):
        sign = -1 if number == 0 else 1  # one indicator falls as the stock rises
        values = {year: fish.median * random.lognormal(0, 0.03) for year, fish in past.items()}
        indicator(
            str(number), {y: sign * v for y, v in (values | {2024: factor * expected}).items()}
        )
    indicator("short", {year: values.get(year, 0) for year in range(2015, 2025)})
    indicator("blind", {year: year % 2 for year in range(1990, 2025)})
    run = neac(world, assess, year=2025)
    dropped = {
        row["indicator"]: row["dropped"] for row in run.detail("indicators") if row["dropped"]
    }
    assert dropped == {"short": "it has fewer than 10 years", "blind": "its r² is under 0.2"}
    (verdict,) = run.detail("indicator_verdicts")
    assert (verdict["year"], verdict["indicators"], verdict["reassess"]) == (2025, 4, reassess)


def test_the_example_from_files_to_sql_and_report(cli, tmp_path):
    cli("init", tmp_path / "p", "--example", "neac-simulated")
    with (tmp_path / "p" / "bradan.toml").open("a", encoding="utf-8") as file:
        file.write("draws = 256\n")
    assert "SIMULATED" in cli("-C", tmp_path / "p", "run").stdout
    query = "select binding, count(*) n from catch_options where kind = 'faroes' group by 1"
    rows = json.loads(cli("-C", tmp_path / "p", "sql", query, "--format", "json").stdout)
    assert {row["binding"]: row["n"] for row in rows} == {True: 3 * 11 * 4, False: 3 * 11 * 16}
    page = (tmp_path / "p" / "reports" / "advice-2025.html").read_text(encoding="utf-8")
    for words in (
        "Faroes 2027/28",
        "to spawn for Boreal complex 1SW in 2024",
        "Reference points",
        "The status follows the chance",
        "Boreal complex MSW: fish at sea before fishing",
        "Faroes catch options by country",
        "Framework of indicators",
        "has not been compared",
    ):
        assert words in page


def test_a_river_with_a_limit_for_one_sea_age_does_not_count_as_needing_none(steady, neac):
    limits = steady.tables["neac_limits"]
    for row in limits:
        row["river"] = f"{row['region']} Water"
    region = limits[0]["region"]
    limits.append({"region": region, "river": "Lesser Beck", "component": "1SW", "cl": 10})
    run = neac(steady, assess)
    assert run.advice_for(region, "MSW").status == "not-assessed"
    assert "Lesser Beck" in run.fisheries[0].reason
    assert not run.fisheries[0].surplus
    limits.append(limits[-1] | {"component": "MSW", "cl": 0})
    assert neac(steady, assess).advice_for(region, "MSW").status == "full-capacity"


def test_a_mean_of_past_years_states_no_chance_of_its_own(steady):
    run = assess(steady.tables, procedure="neac", year=2020, draws=64, forecast="recent-mean")
    reason = run.advice_for("North", "MSW").reason
    own, _, season = reason.partition("Allowing for good and bad years")
    assert "does not allow for good and bad years" in own
    assert "chance" not in own
    assert "The rule asks for 95%." in season
