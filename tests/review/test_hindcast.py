import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pydantic import TypeAdapter
from scipy import stats

from bradan import (
    BradanError,
    CannotEstimate,
    Decision,
    Draws,
    Engine,
    Forecast,
    ForecastModel,
    Status,
    StatusRule,
    hookimpl,
)
from bradan.hindcast.forecasts import crps, hindcast
from bradan.hindcast.report import calibration_chart, hindcast_section
from bradan.hindcast.scores import ForecastCalibration

SOURCES = ["small-river", "supplied-returns", "counts", "rod-catch"]


class Spy(ForecastModel):
    """Forecasts the latest year that it can find anywhere."""

    name = "spy"

    def forecast(self, case):
        years = [row.year for table in ("returns", "counts") for row in case.table(table)]
        years += [year for stock in case.stocks for year in case.of(stock).history().years]
        years += [row.year for row in case.under("ireland-2012").table("returns")]
        return Forecast(Draws.exact(max(years)))


class Picky(ForecastModel):
    """Forecasts some years only."""

    name = "picky"
    every: int = 2

    def forecast(self, case):
        if case.year % self.every:
            raise CannotEstimate("it is an off year")
        return Forecast(Draws.exact(1))


class Plugin:
    @hookimpl
    def register_forecast_models(self):
        return [Spy, Picky]


def returns(river, values, **extra):
    return [
        {"river": river, "year": year, "returns": n, **extra}
        for year, n in enumerate(values, start=2000)
    ]


def tried(data, models, min_years=1, **settings):
    names = {row["river"] for rows in data.values() for row in rows}
    data = {"rivers": [{"river": name} for name in names], **data}
    settings = {
        "procedure": "ireland-2012",
        "year": 2030,
        "draws": 256,
        "sources": SOURCES,
    } | settings
    engine = Engine(settings, plugins=[Plugin()])
    return hindcast(engine, engine.records(data), models, min_years)


def test_crps_of_a_normal_is_its_closed_form():
    draws = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    z = 0.7
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / math.sqrt(math.pi)
    assert crps(draws, z) == pytest.approx(exact, abs=1e-4)


@given(st.lists(st.floats(0, 20), min_size=1, max_size=12), st.floats(0, 20))
def test_crps_is_its_definition(values, outcome):
    draws = np.array(values)
    expected = np.abs(draws - outcome).mean() - np.abs(draws[:, None] - draws).mean() / 2
    assert crps(draws, outcome) == pytest.approx(expected, abs=1e-9)


def test_a_model_that_looks_for_its_future_finds_none():
    counts = [{"river": "Birch", "year": year, "count": 5} for year in range(2000, 2012)]
    trials = tried({"returns": returns("Ash", range(10)), "counts": counts}, ["spy"]).trials
    assert len(trials) == 9 + 11
    assert all(trial.median == trial.year - 1 for trial in trials)


def test_no_forecast_moves_when_its_own_year_and_later_ones_are_changed():
    models = ["recent-mean", "last-year", "predictive", "sibling"]

    def forecasts(factor):
        generator = np.random.default_rng(2)
        scale = np.where(np.arange(2000, 2012) >= 2009, factor, 1)
        rows = [
            row
            for river in ("Ash", "Birch")
            for age in ("1SW", "MSW")
            for row in returns(river, generator.lognormal(6, 0.4, 12) * scale, component=age)
        ]
        trials = tried({"returns": rows}, models, 5, settings={"split": True}).trials
        return {trial[:4]: (trial.low, trial.p25, trial.median, trial.high) for trial in trials}

    true, altered = forecasts(1), forecasts(50)
    assert {key[0] for key in true} == set(models)
    for key in true:
        assert (true[key] == altered[key]) == (key[3] <= 2009)


def test_scores_equal_a_hand_calculation():
    data = {
        "returns": returns("Ash", [199, 399, 99, 299, 299]),
        "conservation_limits": [{"river": "Ash", "cl": 150}],
    }
    result = tried(data, ["last-year"])
    assert [(t.catch, t.under_limit) for t in result.trials] == [
        (49, False),
        (249, True),
        (0, False),
        (149, False),
    ]
    (score,) = result.scores
    assert (score.n, score.coverage_75, score.coverage_95, score.n_harvest) == (4, 0.75, 0.25, 3)
    assert score.under_limit == pytest.approx(1 / 3)
    assert score.bias == pytest.approx(math.log(200 / 300) / 4)
    assert score.crps == pytest.approx(math.log(2 * 4 * 3) / 4)
    assert score.coverage_75_error == pytest.approx(0.25)


def test_a_catch_is_judged_by_the_limit_of_its_own_year():
    limits = [{"river": "Ash", "cl": cl, "from_year": y} for y, cl in ((2002, 100), (2003, 250))]
    data = {"returns": returns("Ash", [300] * 4), "conservation_limits": limits}
    assert [trial.catch for trial in tried(data, ["last-year"]).trials] == [None, 200, 50]


def test_models_are_scored_on_the_same_years():
    data = {"returns": returns("Ash", range(1, 10))}
    scores = tried(data, ["last-year", "picky"]).scores
    assert [(each.n, each.n_unable) for each in scores] == [(4, 0), (4, 4)]


def test_each_stock_counts_the_forecasts_that_a_model_could_not_make():
    data = {"returns": returns("Alder", [1, 2, 3, 4]) + returns("Birch", [1, 2])}
    rows = tried(data, ["picky"]).table("stock").to_dicts()
    counts = [(row["river"], row["n"], row["n_unable"]) for row in rows]
    assert counts == [("Alder", 1, 2), ("Birch", 0, 1)]


def test_a_model_that_can_make_no_forecast_has_no_score_and_spoils_no_other():
    data = {"returns": returns("Ash", range(1, 10))}
    able, unable = tried(data, ["last-year", "picky"], settings={"picky": {"every": 9999}}).scores
    assert (able.n, unable.n, unable.crps, unable.coverage_75) == (8, 0, None, None)


def test_the_model_on_trial_replaces_every_choice_and_keeps_its_settings():
    data = {"returns": returns("Ash", [100, 200, 600, 0]) + returns("Birch", [1])}
    choices = {"settings": {"window": 2}, "rivers": {"Ash": {"forecast": "predictive"}}}
    trials = tried(data, ["recent-mean", "last-year"], 3, **choices).trials
    assert [trial.median for trial in trials] == [400, 600]


def test_assumed_returns_and_years_from_the_advice_year_on_are_not_scored():
    data = {
        "returns": returns("Ash", [100] * 10),
        "rod_catch": [{"river": "Brook", "year": y, "killed": 2} for y in range(2000, 2010)],
        "conservation_limits": [{"river": "Brook", "cl": 100}],
    }
    trials = tried(data, ["last-year"], year=2003).trials
    assert [(trial.river, trial.year) for trial in trials] == [("Ash", 2001), ("Ash", 2002)]


def test_a_forecast_and_its_outcome_use_the_same_exploitation_rate():
    """The run is always 1,000. Rods take 30% of it until 2008, and then 10%."""
    rates = {None: 0.3, 2008: 0.1}
    data = {
        "rod_catch": [
            {"river": "Ash", "year": year, "killed": 300 if year < 2008 else 100}
            for year in range(2000, 2010)
        ],
        "exploitation_rates": [
            {"river": "Ash", "from_year": year, "min": u, "likely": u, "max": u}
            for year, u in rates.items()
        ],
    }
    trials = tried(data, ["last-year"]).trials
    assert [t.outcome for t in trials] == pytest.approx([1000] * 9)
    # From 2008 the new rate raises the old catches too, so that year's forecast really was 3,000.
    assert [t.median for t in trials] == pytest.approx([1000] * 7 + [3000, 1000])


def coast():
    runs = {"Ash": [100, 200, 50], "Birch": [10, 20, 30], "Cedar": [1, 2, 3], "Twig": [5, 5, 7]}
    places = {
        "Ash": {"district": "North", "estuary": "Bay"},
        "Birch": {"district": "North"},
        "Cedar": {"district": "South", "estuary": "Bay"},
        "Twig": {"district": "South", "estuary": "Bay", "parent": "Ash"},
    }
    data = {
        "rivers": [{"river": name, **about} for name, about in places.items()],
        "returns": [row for name, values in runs.items() for row in returns(name, values)],
    }
    return tried(data, ["last-year"])


def test_totals_are_sums_that_count_no_sub_stock_twice():
    totals = {(t.level, t.name): (t.median, t.outcome) for t in coast().totals if t.year == 2002}
    assert totals == {
        ("all", None): (222, 83),
        ("district", "North"): (220, 80),
        ("district", "South"): (7, 10),  # Twig's parent is in another district.
        ("estuary", "Bay"): (202, 53),
    }


def test_the_worst_year_and_the_total_reach_the_scores_and_the_report():
    result = coast()
    (score,) = result.scores
    assert (score.n_years, score.worst_year, score.worst_coverage_75) == (2, 2002, 0.75)
    assert score.total_coverage_90 == 0
    assert result.table("season").column("total_outcome") == [222, 83]
    assert result.table("total").column("name") == [None, "North", "South", "Bay"]
    texts = [getattr(block, "text", "") for block in hindcast_section(result.calibration).blocks]
    assert (
        "The total of all rivers was in the 90% interval of last-year in 0 of 2 years. The worst "
        "year was 2002, with a forecast of 222 fish and an outcome of 83."
    ) in texts


def test_sampling_error_is_counted_by_year():
    alike = [row for name in "ABCDEFGHI" for row in returns(name, [1, 2, 1, 2, 1])]
    (score,) = tried({"returns": alike}, ["last-year"]).scores
    assert score.coverage_75_error == pytest.approx(np.std([1, 0, 1, 0], ddof=1) / 2)


def test_scores_stored_by_the_first_release_still_make_a_section():
    stored = {
        "scores": [["recent-mean", 7, 0.4, 0.2, 0.0, 0.1, 0.3, 2, 0.5, 0, 0]],
        "kept": {"recent-mean": [0.4] * 19},
        **{"stocks": 1, "years": [2013, 2019], "min_years": 5, "possible": 7},
    }
    _, table, _ = hindcast_section(TypeAdapter(ForecastCalibration).validate_python(stored)).blocks
    assert table.rows == [["recent-mean", 7, 0.4, 0.2, 0.0, 0.1, 0.3, 2, 0.5]]


class Graded(StatusRule):
    """Gives every river the same grade."""

    name = "graded"
    statuses = (Status("good", harvest=None),)

    def judge(self, case):
        return Decision("good", "It is good.")


def test_a_procedure_without_a_forecast_gets_a_plain_message():
    engine = Engine({"procedure": "ireland-2012", "year": 2020, "rule": "graded"}, plugins=[Graded])
    with pytest.raises(BradanError, match="gives no forecast, so there is none to test"):
        hindcast(engine, engine.records({"rivers": [{"river": "Ash"}]}))


def test_the_chart_shows_each_promise_kept_and_leaves_out_a_mere_stand_in():
    data = {"returns": returns("Ash", [199, 399, 99, 299, 299])}
    calibration = tried(data, ["last-year", "sibling"]).calibration
    axes = Figure().subplots()
    calibration_chart(calibration).draw(axes)
    lines = {line.get_label(): set(line.get_ydata()) for line in axes.lines}
    assert lines["last-year"] == {75}
    assert "sibling" not in lines
    assert calibration.kept["sibling"] == sorted(calibration.kept["sibling"])


@pytest.mark.parametrize(
    ("models", "settings", "message"),
    [
        (["predictve"], {}, 'Did you mean "predictive"'),
        (["irish-rule"], {}, 'no forecast model "irish-rule"'),
        (["last-year"], {"min_years": 3}, "lower --min-years"),
        (["last-year"], {"min_years": 0}, "Give 1 or more"),
        (["last-year", "spy"], {"settings": {"last-year": {"series": "spawners"}}}, "different"),
    ],
)
def test_mistakes_are_named(models, settings, message):
    with pytest.raises(BradanError, match=message):
        tried({"returns": returns("Ash", [1, 2, 3])}, models, **settings)


def uncertain_rivers(**settings):
    engine = Engine({"procedure": "ireland-2012", "year": 2006, **settings})
    names, rate = ("Ash", "Birch"), {"min": 0.07, "likely": 0.15, "max": 0.35}
    data = {
        "rivers": [{"river": name} for name in names],
        "conservation_limits": [{"river": name, "cl": 500} for name in names],
        "exploitation_rates": [{"river": name, **rate} for name in names],
        "rod_catch": [
            {"river": name, "year": year, "killed": 100 + 37 * (year * len(name) % 4)}
            for name in names
            for year in range(2000, 2006)
        ],
    }
    return engine, engine.records(data)


def test_each_trial_is_the_advice_of_that_year_under_that_model():
    engine, records = uncertain_rivers(draws=512)
    trials = hindcast(engine, records, ["recent-mean", "predictive"], 3).trials
    assert len(trials) == 12
    for trial in trials:
        given = engine.changed(forecast=trial.model).advise(records, trial.year)
        (advice,) = (each for each in given if each.river == trial.river)
        assert (trial.median, trial.catch) == (advice.forecast, max(advice.surplus, 0))


def test_draws_are_capped_unless_asked_for_and_cores_change_nothing():
    few = hindcast(*uncertain_rivers(draws=1024), ["predictive"], 3, cores=1).trials
    assert hindcast(*uncertain_rivers(), ["predictive"], 3, cores=2).trials == few
    assert hindcast(*uncertain_rivers(), ["predictive"], 3, draws=4096).trials != few
