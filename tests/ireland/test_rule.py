import re

import pytest
from scipy import stats

from bradan.testing import assess


@pytest.mark.parametrize(
    ("fish", "status", "surplus", "borderline"),
    [
        (5000, "open", 2000, False),
        (1002, "open", 2, False),
        (1001, "open", 1, True),
        (1000, "catch-and-release", 0, True),
        (800, "catch-and-release", -200, False),
        (650, "catch-and-release", -350, True),
        (649, "closed", -351, True),
        (0, "closed", -1000, False),
    ],
)
def test_the_thresholds(river, fish, status, surplus, borderline):
    advice = river(returns=[(2019, fish)]).advice[0]
    assert (advice.status, advice.surplus, advice.borderline) == (status, surplus, borderline)
    assert advice.attainment == pytest.approx(min(fish / 1000, 3))


def test_the_reason_gives_the_numbers_and_never_rounds_up_to_a_threshold(river):
    assert river(returns=[(2019, 649)]).advice[0].reason == (
        "This stock needs 1,000 fish to spawn (its conservation limit). Its forecast is its "
        "returns in 2019. Allowing for any error in the records, but not for good and bad years, "
        "it is counted as 64% of the limit. That is 351 fish short. "
        "It is closed, as even catch-and-release needs 65%."
    )


@pytest.mark.parametrize(
    ("year", "settings", "status"),
    [(2010, {}, "open"), (2009, {}, "catch-and-release"), (2009, {"max_record_age": 11}, "open")],
)
def test_a_river_whose_newest_record_is_over_ten_years_old_does_not_open(
    river, year, settings, status
):
    [advice] = river(counts=[(year, 2000)], settings={"max_age_of_few": 20, **settings}).advice
    assert (advice.status, advice.harvest) == (status, status == "open")
    assert ("of 2009, is over 10 years old" in advice.reason) == (status != "open")


def test_new_catches_of_closed_seasons_do_not_make_an_old_record_new(river):
    [advice] = river(
        counts=[(2005, 2000)],
        rod_catch=[(2019, 0, 0)],
        net_catch=[(2019, "draft", 1)],
        seasons=[(2019, "closed")],
    ).advice
    assert not advice.harvest
    assert "outdated" in dict(advice.caveats)


@pytest.mark.parametrize("fish", [100, 700, 1400])
def test_turning_points_are_exact(river, fish):
    advice = river(returns=[(2019, fish)]).advice[0]
    points = re.findall(r"forecast ([\d,]+) (higher|lower)", " ".join(advice.turning_points))
    assert points
    for amount, way in points:
        step, size = (1 if way == "higher" else -1), int(amount.replace(",", ""))
        just, nearly = (river(returns=[(2019, fish + step * n)]) for n in (size, size - 1))
        assert just.advice[0].status != nearly.advice[0].status


def test_impounded_and_assumed_rivers_never_open(river):
    impounded = river(about={"impounded": True}, returns=[(2019, 2000)]).advice[0]
    assumed = river(net_catch=[(2019, "draft", 2000)]).advice[0]
    assert (impounded.status, impounded.surplus) == ("catch-and-release", 1000)
    assert (assumed.status, assumed.surplus) == ("catch-and-release", 1330)


def test_the_fry_index_is_the_unweighted_mean_of_five_years_of_catchment_means(river):
    surveys = [(2014, 900), (2015, 4, "a", 2), (2015, 8, "b", 2), (2019, 28, None, 40), (2020, 0)]
    run = river(returns=[(2019, 100)], fry_surveys=surveys)
    assert run.detail("fry_index")[0]["fry_index"] == 17
    assert (run.advice[0].status, run.advice[0].clause) == ("catch-and-release", "fry index")


def test_fry_allow_release_on_both_sea_ages_and_without_an_assessment(river):
    limits = [(800, "1SW"), (200, "MSW")]
    run = river(conservation_limits=limits, counts=[(2019, 1)], fry_surveys=[(2019, 20)])
    assert [(each.status, each.surplus) for each in run.advice] == [("catch-and-release", None)] * 2


def test_the_sex_ratio_step_matches_the_binomial(river):
    settings = {"sex_ratio": True, "proportion_female": 0.6}
    advice = river(returns=[(2019, 1500)], settings=settings).advice[0]
    needed = next(fish for fish in range(1000, 1500) if stats.binom.sf(599, fish, 0.6) >= 0.75)
    assert advice.surplus == pytest.approx(1500 - needed, abs=1)


def test_only_the_2016_procedure_draws_the_limit_and_the_cap_uses_its_middle():
    def surpluses(procedure):
        limit = {"cl_low": 800, "cl": 1000, "cl_high": 1600}
        data = {
            "rivers": [{"river": name} for name in "ABC"],
            "conservation_limits": [{"river": name, **limit} for name in "ABC"],
            "returns": [
                {"river": "A", "year": 2019, "returns": 1500},
                {"river": "B", "year": 2019, "returns": 9000},
            ],
        }
        run = assess(data, procedure=procedure, year=2020)
        assert {advice.cl for advice in run.advice} == {1000}
        return [advice.surplus for advice in run.advice]

    assert surpluses("ireland-2012") == [500, 2000, -670]
    assert surpluses("ireland-2016") == [246, 2000, 330 - 1254]
