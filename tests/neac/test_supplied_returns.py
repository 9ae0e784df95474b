import shutil
from math import exp

import numpy as np
import pytest

from bradan import InputError, Project, Stock
from bradan.plugins.sea.neac.homewaters import from_interval
from bradan.testing import assess

ALDER_1SW = Stock("Alder", "1SW")


def supply(world, years=range(2000, 2020), **figures):
    for year in years:
        for age in ("1SW", "MSW"):
            world.add("neac_returns", region="Alder", year=year, component=age, **figures)


def without_catch(world):
    world.tables["neac_catches"] = [
        r for r in world.tables["neac_catches"] if r["region"] != "Alder"
    ]


@pytest.mark.parametrize(("interval", "tail"), [(0.95, 0.025), (None, 0.05)])
def test_the_draws_have_the_published_median_and_interval(steady, neac, interval, tail):
    returns = {"returns": 2000, "returns_low": 1500, "returns_high": 4000}
    spawners = {"spawners": 1000, "spawners_low": 600, "spawners_high": 2500}
    supply(steady, [2019], **returns, **spawners, interval=interval)
    history = neac(steady, draws=4096).of(ALDER_1SW).history()
    found, ends = history.years[2019], (0.5, tail, 1 - tail)
    assert found.returns.quantiles(*ends) == pytest.approx(list(returns.values()), rel=0.005)
    assert found.spawners.quantiles(*ends) == pytest.approx(list(spawners.values()), rel=0.005)
    assert (found.spawners.values <= found.returns.values).all()
    assert history.years[2018].returns.median == pytest.approx(2500)  # still from its catch
    assert any("taken as 90%" in caveat.text for caveat in history.caveats) == (interval is None)


def test_an_interval_may_reach_nil():
    reach = np.array([-1.0, 0, 1])
    assert from_interval(100, 0, 300, reach) == pytest.approx([1, 100, 300])
    assert from_interval(0, 0, 30, reach) == pytest.approx([0, 0, 30])


def test_a_region_needs_no_catch_and_gives_the_same_advice(steady, neac):
    from_catch = neac(steady, assess, faroes_share=0.84)
    without_catch(steady)
    supply(steady, returns=2500, spawners=1500)
    for row in steady.tables["neac_returns"][1::2]:
        row |= {"returns": 1000, "spawners": 750}
    supplied = neac(steady, assess, faroes_share=0.84)
    assert supplied.fisheries[0].surplus == from_catch.fisheries[0].surplus == 9
    texts = [caveat.text for caveat in supplied.advice_for("North", "MSW").caveats]
    assert any(text.startswith("Alder: ") and "taken as exact" in text for text in texts)


def test_unknown_spawners_are_not_taken_for_returns_or_for_nil(steady, neac):
    without_catch(steady)
    supply(steady, returns=2000)
    run = neac(steady, assess)
    assert {row.spawners for row in run.history if row.river in ("Alder", "North")} == {None}
    assert run.advice_for("Alder", "1SW").forecast == pytest.approx(2000 * exp(0.24), rel=1e-3)
    assert any("No spawners were" in c.text for c in run.advice_for("North", "1SW").caveats)
    del steady.tables["neac_limits"]
    assert "no supplied limit" in neac(steady).of(ALDER_1SW).advice().reason


def test_spawners_that_stop_early_stop_the_forecast(steady, neac):
    without_catch(steady)
    supply(steady, range(2000, 2017), returns=2000, spawners=1000)
    supply(steady, range(2017, 2020), returns=2000)
    assert "no estimate of the eggs laid in 2017" in neac(steady).of(ALDER_1SW).advice().reason


@pytest.mark.parametrize(("year", "assessed"), [(2003, True), (2016, False), (2019, False)])
def test_an_old_year_of_no_fish_is_passed_over_but_not_a_recent_one(steady, neac, year, assessed):
    without_catch(steady)
    supply(steady, set(range(2000, 2020)) - {year}, returns=2000)
    supply(steady, [year], returns=0)
    advice = neac(steady).of(ALDER_1SW).advice()
    assert advice.assessed == assessed
    assert "no fish or no eggs" in " ".join([advice.reason, *(c.text for c in advice.caveats)])


GULF = """procedure = "neac"
year = 2020
draws = 256

[[files]]
file = "returns.csv"
table = "neac_returns"
columns = { region = "Zone", component = "Size", returns = "50%", returns_low = "5%", returns_high = "95%" }
values.component = { Small = "1SW", Large = "MSW" }
constants = { interval = 0.9 }
drop.Zone = ["Gulf"]
"""  # noqa: E501


def test_the_gulf_of_st_lawrence_as_it_is_published(field_data, tmp_path):
    """The file has returns alone. The biology and the limits here are made up."""
    (data := tmp_path / "data").mkdir()
    shutil.copy(next((field_data / "gulf").glob("*.csv")), data / "returns.csv")
    areas = [f"SFA{number}" for number in range(15, 19)]
    regions = ["region,country,complex,eggs_1sw,eggs_msw,smolt_age_3"]
    regions += [f"{area},Canada,Gulf,500,5000,1" for area in areas]
    limits = ["region,component,cl", *(f"{a},{age},500" for a in areas for age in ("1SW", "MSW"))]
    for name, lines in (("neac_regions", regions), ("neac_limits", limits)):
        (data / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    (tmp_path / "bradan.toml").write_text(GULF, encoding="utf-8")
    with pytest.raises(InputError, match=r"returns_high|95%"):  # Recent rows are out of order.
        Project(tmp_path).load()
    (tmp_path / "bradan.toml").write_text(GULF + "drop.Year = [2020, 2021, 2022]", encoding="utf-8")
    project = Project(tmp_path)
    project.load()
    run = project.assess()
    assert all(advice.assessed for advice in run.advice)
    summed = {(row.river, row.component, row.year): row.returns for row in run.history}
    assert summed["Gulf", "MSW", 2019] == pytest.approx(
        sum(summed[a, "MSW", 2019] for a in areas), rel=0.03
    )
