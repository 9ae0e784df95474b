import csv

import numpy as np
import pytest
from scipy import stats

from benchmarks.phase_shift import ALL_BREAKS, PAPER_BREAKS, YEARS, breaks_found, simulated
from bradan import CannotEstimate, Stock
from bradan.plugins.sea.north_america.forecasts import (
    MODELS,
    Candidate,
    DataSets,
    later_phase_probability,
)
from bradan.testing import assess, study


def design(model, phase, spawners):
    """The paper's six equations, written out."""
    one = np.ones_like(spawners)
    columns = {
        0: [one],
        1: [one, spawners],
        2: [one, phase],
        3: [one, phase, spawners],
        4: [one, spawners, phase * spawners],
        5: [one, phase, spawners, phase * spawners],
    }
    return np.column_stack(columns[model.number])


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_the_batch_equals_ordinary_least_squares(model):
    data = simulated(3, shift=2)
    fits = data.fit(Candidate(model, 1988))
    for index in range(3):
        y, spawners = data.abundance[:, index], data.spawners[:, index]
        x = design(model, 1.0 * (YEARS > 1988), spawners[:-1])
        new = design(model, np.array([0.0, 1]), spawners[[-1, -1]])
        coefficients, (squares,), *_ = np.linalg.lstsq(x, y)
        likelihood = stats.norm.logpdf(y, x @ coefficients, np.sqrt(squares / 25)).sum()
        leverage = np.diag(new @ np.linalg.inv(x.T @ x) @ new.T)
        parameters = [2, 3, 3, 4, 4, 5][model.number]
        assert fits.score[index] == pytest.approx(-likelihood + 2 * parameters)
        assert fits.mean[:, index] == pytest.approx(new @ coefficients)
        assert fits.error[:, index] ** 2 == pytest.approx(
            squares / (26 - parameters) * (1 + leverage)
        )
        aic = data.fit(Candidate(model, 1988), "aic").score[index]
        assert aic == pytest.approx(-2 * likelihood + 2 * parameters)


def test_the_phase_comes_from_past_two_year_changes():
    data = simulated(1, shift=2, index=False)
    fits, pfa = data.fit(Candidate(MODELS[2], 1989)), np.exp(data.abundance[:, 0])
    potential = np.log(pfa[-1] * pfa[2:] / pfa[:-2])
    earlier, later = (stats.norm.pdf(potential, fits.mean[i], fits.error[i]).sum() for i in (0, 1))
    found = later_phase_probability(fits, data.potential(2003))
    assert found == pytest.approx(later / (earlier + later))


def test_a_planted_shift_is_found():
    found = breaks_found(simulated(1000, shift=3), ALL_BREAKS)
    assert np.mean(abs(found - 1989) <= 1) > 0.94


@pytest.mark.parametrize(
    ("criterion", "breaks", "documented"),
    [("paper", PAPER_BREAKS, 0.24), ("paper", ALL_BREAKS, 0.38), ("aic", PAPER_BREAKS, 0.61)],
)
def test_false_shifts_are_as_common_as_the_manual_says(criterion, breaks, documented):
    found = breaks_found(simulated(2500), breaks, criterion)
    assert np.mean(found > 0) == pytest.approx(documented, abs=0.03)


def test_an_index_that_never_varies_is_never_chosen():
    data = DataSets(YEARS, simulated(50, shift=3).abundance, np.full((26, 1), 11.0))
    candidates = list(data.candidates(PAPER_BREAKS))
    chosen, fits = data.select(candidates)
    assert {candidates[position].model.number for position in chosen} == {2}
    assert np.isfinite(fits.error).all()


def river(returns, year, how=study, **settings):
    data = {
        "rivers": [{"river": "Alder"}],
        "conservation_limits": [{"river": "Alder", "cl": 300}],
        "returns": [{"river": "Alder", "year": y, "returns": fish} for y, fish in returns.items()],
    }
    config = {"procedure": "ireland-2012", "forecast": "phase-shift", "settings": settings}
    return how(data, year=year, draws=4096, **config)


STEP = {year: (2000 if year <= 2007 else 500) * 1.1 ** (year % 3 - 1) for year in range(2000, 2020)}


def test_it_serves_irish_advice_from_returns_alone():
    run = river(STEP, 2020, assess)
    (chosen,) = run.detail("phase_selection")
    assert (chosen["model"], chosen["break_year"], chosen["data_sets"]) == (2, 2007, 4096)
    assert {row["model"] for row in run.detail("phase_criteria")} == {0, 2}
    assert run.advice_for("Alder").status == "open"
    assert run.advice_for("Alder").forecast == pytest.approx(500, rel=0.02)


def test_the_forecast_is_a_mixture_of_the_phases():
    forecast = river(STEP | {2019: 1100}, 2020, last_break=2010).of(Stock("Alder")).forecast()
    p_later = forecast.details["phase_selection"][0]["p_later_phase"]
    assert 0.1 < p_later < 0.9
    assert np.mean(forecast.abundance.values < 1030) == pytest.approx(p_later, abs=0.03)


def test_a_constant_series_is_forecast_as_itself():
    forecast = river(dict.fromkeys(STEP, 700), 2020).of(Stock("Alder")).forecast()
    assert forecast.abundance.quantiles(0.01, 0.99) == pytest.approx([700, 700])


@pytest.mark.parametrize(
    ("returns", "year", "settings", "reason"),
    [
        (STEP, 2009, {}, "has 9 years, and looking for a shift takes 10"),
        (STEP, 2020, {"first_break": 2003}, "break in 2003 leaves a phase with fewer than 5 years"),
        (STEP, 2020, {"last_break": 2015}, "within 2004 to 2014"),
        (STEP, 2020, {"first_break": 2010, "last_break": 2008}, "no year lies"),
        (STEP | {2005: 0}, 2020, {}, "no eggs in 2005"),
        (STEP, 2025, {}, "ends in 2019, too long ago"),
        (STEP, 2050, {"horizon": 40}, "too long ago"),
    ],
)
def test_what_cannot_be_fitted_gives_a_message(returns, year, settings, reason):
    with pytest.raises(CannotEstimate, match=reason):
        river(returns, year, **settings).of(Stock("Alder")).forecast()


def test_the_real_series_shifts_after_1991_as_in_table_5_of_chaput_2005(field_data):
    with (field_data / "north-america" / "pfa.csv").open(encoding="utf-8") as file:
        pfa = {
            int(row["Year"]): 1000 * float(row["Est_PFA1SWnmat"]) for row in csv.DictReader(file)
        }
    data = {
        "nac_regions": [{"region": "Everywhere", "cl": 152_548, "smolt_age_3": 1}],
        "nac_pfa": [{"year": y, "pfa_min": n, "pfa_max": n} for y, n in pfa.items() if y <= 2001],
    }
    settings = {"first_year": 1977, "first_break": 1985, "last_break": 1993}
    america = study(data, procedure="west-greenland", year=2003, settings=settings)
    details = america.of(Stock("North America", "MSW")).forecast().details
    criteria = {row["break_year"]: row["criterion"] for row in details["phase_criteria"]}
    assert min(criteria, key=criteria.get) == details["phase_selection"][0]["break_year"] == 1991
    assert (criteria[1991], criteria[None]) == pytest.approx((9.3, 25.9), abs=0.05)


def test_a_gap_in_the_index_does_not_hide_the_newest_abundance():
    pfa = {year: fish for year, fish in STEP.items() if year < 2019}
    data = {
        "nac_regions": [{"region": "Alder", "cl": 100, "smolt_age_3": 1}],
        "nac_pfa": [{"year": year, "pfa_min": n, "pfa_max": n} for year, n in pfa.items()],
        "nac_lagged_spawners": [
            {"region": "Alder", "year": year, "spawners_min": year, "spawners_max": year}
            for year in (*range(2000, 2017), 2020)
        ],
    }
    america = study(data, procedure="west-greenland", year=2020, draws=64)
    assert america.of(Stock("North America", "MSW")).forecast().years[-1] == 2018
