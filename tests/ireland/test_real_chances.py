"""A stated chance is the real chance, and old or partly known years open no river."""

import html
import re

import pytest

from bradan import Engine, Forecast, ForecastModel, Project
from bradan.plugins.forecasts import Predictive

FALLING = [(2015, 2400), (2016, 1600), (2017, 900), (2018, 600), (2019, 400)]
BOTH = pytest.mark.parametrize("procedure", ["ireland", "ireland-2012"])


def records(**counts):
    return {
        "rivers": [{"river": name, "estuary": "Bay"} for name in counts],
        "conservation_limits": [{"river": name, "cl": 1000} for name in counts],
        "counts": [
            {"river": name, "year": year, "count": count}
            for name, years in counts.items()
            for year, count in years
        ],
    }


def assessed(procedure, data, **settings):
    engine = Engine({"procedure": procedure, "year": 2020, **settings})
    return engine.assess(engine.records(data))


def test_a_new_project_closes_a_river_whose_counts_have_collapsed(tmp_path, river):
    assert Project.create(tmp_path).config.procedure == "ireland"
    (advice,) = river(procedure="ireland", counts=FALLING).advice
    assert (advice.status, advice.p_meet_cl) == ("closed", pytest.approx(0.12, abs=0.01))
    assert (advice.season_p_meet_cl, advice.season_surplus) == (advice.p_meet_cl, advice.surplus)


def test_init_takes_another_procedure(cli, tmp_path):
    cli("init", tmp_path / "canada", "--procedure", "canada-pa")
    assert Project(tmp_path / "canada").config.procedure == "canada-pa"
    assert '"ireland"' in cli("init", tmp_path / "typo", "--procedure", "irland", ok=False).output


def test_the_published_method_keeps_its_quota_and_takes_its_chances_from_predictive(river):
    published = river(counts=FALLING)
    (advice,), (calibrated,) = published.advice, river(procedure="ireland", counts=FALLING).advice
    assert (advice.status, advice.surplus) == ("open", 180)
    assert advice.season_p_meet_cl == advice.chance == calibrated.p_meet_cl
    assert advice.season_surplus == calibrated.surplus
    assert max(option.probability for option in published.options) == calibrated.p_meet_cl
    assert "five-year mean" in advice.reason
    assert "75% chance" not in advice.reason
    assert "after the advised catch is 8%" in advice.reason


def test_no_output_gives_the_spread_of_the_mean_as_a_chance(cli, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "bradan.toml").write_text('procedure = "ireland-2012"\nyear = 2020\n')
    counts = "".join(f"Aldwater,{year},{count}\nBrenna,{year},9000\n" for year, count in FALLING)
    (tmp_path / "data/counts.csv").write_text("river,year,count\n" + counts)
    (tmp_path / "data/rivers.csv").write_text("river\nAldwater\nBrenna\n")
    (tmp_path / "data/conservation_limits.csv").write_text("river,cl\nAldwater,1000\nBrenna,1000\n")
    printed = cli("-C", tmp_path, "run").output
    assert re.search(r"Aldwater +open +1,000 +180 +118% +0\.\d\d", printed)
    explained = cli("-C", tmp_path, "explain", "Aldwater").output
    assert "100.0%" not in explained
    page = html.unescape((tmp_path / "reports/advice-2020.html").read_text(encoding="utf-8"))
    assert "leaves 1 open stock out of 2 short of the 75% chance" in page
    assert re.search(r"The chance is lowest for Aldwater \(\d+%\)\.", page)
    assert re.search(r"With a catch of 180 fish, the chance is \d\d?%", page)


def test_an_estuary_keeps_its_quota_and_takes_its_chances_from_predictive():
    data = records(A=[(y, n + 1000) for y, n in FALLING], B=[(y, 2 * n) for y, n in FALLING])
    published, calibrated = assessed("ireland-2012", data), assessed("ireland", data)
    (estuary,) = published.fisheries
    assert estuary.surplus > 1000
    assert estuary.p_all == calibrated.fisheries[0].p_all < 0.75
    after = next(o for o in published.options if (o.kind, o.option) == ("estuary", estuary.surplus))
    assert f"after that catch is {int(100 * after.p_all)}%" in estuary.reason


@pytest.mark.parametrize("declares", [True, False])
def test_a_plugins_model_is_believed_only_if_it_declares_its_spread(declares):
    class Sure(ForecastModel):
        """Next year is as the first."""

        name = "sure"
        allows_for_good_and_bad_years = declares

        def forecast(self, case):
            return Forecast(case.history().get()[2015], (2015,))

    engine = Engine({"procedure": "ireland", "forecast": "sure"}, plugins=[Sure])
    (advice,) = engine.assess(engine.records(records(A=FALLING)), 2020).advice
    assert (advice.surplus, advice.p_meet_cl) == (1400, 1)
    assert advice.chance == pytest.approx(1 if declares else 0.12, abs=0.01)


def test_advice_in_a_loop_makes_no_second_forecast(monkeypatch):
    monkeypatch.setattr(Predictive, "forecast", lambda *_: pytest.fail("a second forecast"))
    engine = Engine({"procedure": "ireland-2012"})
    (advice,) = engine.advise(engine.records(records(A=FALLING)), 2020)
    assert (advice.surplus, advice.season_p_meet_cl, advice.chance) == (180, None, None)


@BOTH
@pytest.mark.parametrize("last", [400, 990])
def test_years_over_ten_years_old_do_not_open_a_river(river, procedure, last):
    counts = [(year, 3000) for year in range(1986, 1990)] + [(2019, last)]
    (advice,) = river(procedure=procedure, counts=counts).advice
    assert (advice.harvest, advice.years) == (False, (2019,))
    assert advice.forecast == pytest.approx(last, rel=0.1)


@BOTH
@pytest.mark.parametrize("years", [[2010], [2016], [2014, 2017]])
def test_one_or_two_old_years_do_not_open_a_river(river, procedure, years):
    (advice,) = river(procedure=procedure, counts=[(year, 50_000) for year in years]).advice
    assert advice.status == "catch-and-release"
    assert "too few and too old" in advice.reason


@BOTH
def test_a_bad_year_that_is_known_only_in_part_counts_as_its_lower_bound(river, procedure):
    good = [(year, 750, age) for year in (2015, 2016, 2017) for age in ("1SW", "MSW")]
    assert river(procedure=procedure, counts=good).advice[0].harvest
    (advice,) = river(
        procedure=procedure, counts=[*good, (2018, 20, "1SW"), (2019, 30, "1SW")]
    ).advice
    assert not advice.harvest
    assert any("least that the returns can have been" in each.text for each in advice.caveats)
