import pytest

from bradan import Caveat, InputError, Project
from bradan.testing import assess

RATE = [(0.2, 0.2, 0.2)]
SPLIT = [(800, "1SW"), (200, "MSW")]


def returns(run, component="all"):
    return {row.year: row.returns for row in run.history if row.component == component}


def test_each_year_takes_the_first_source_that_has_it(river):
    run = river(
        returns=[(2019, 900)],
        counts=[(2018, 500), (2019, 1)],
        rod_catch=[(2017, 30, 10), (2018, 20, 0), (2019, 5, 0)],
        net_catch=[(2017, "draft", 7), (2017, "snap", 1), (2018, "draft", 3)],
        exploitation_rates=RATE,
    )
    assert returns(run) == {2017: 40 / 0.2 + 8, 2018: 500 + 20 + 3, 2019: 900}
    assert [row.spawners for row in run.history] == [170, 500, 895]
    assert run.advice[0].basis == "supplied-returns, counts, rod-catch"


def test_rods_above_the_counter_kill_counted_fish(river):
    run = river(about={"rods_above_counter": True}, counts=[(2019, 500)], rod_catch=[(2019, 20, 9)])
    assert (run.history[0].spawners, run.history[0].returns) == (480, 500)


def test_more_killed_than_counted_is_not_a_negative_stock(river):
    run = river(about={"rods_above_counter": True}, counts=[(2019, 5)], rod_catch=[(2019, 20, 0)])
    assert run.advice[0].surplus is None
    assert "killed 20 fish above a counter that counted only 5" in run.advice[0].reason


def test_a_missing_year_is_neither_zero_nor_assumed(river):
    run = river(counts=[(2015, 1200), (2019, 1400)], net_catch=[(2017, "draft", 9)])
    assert returns(run) == {2015: 1200, 2017: None, 2019: 1400}
    assert (run.advice[0].surplus, run.advice[0].years) == (300, (2015, 2019))


def test_the_forecast_takes_the_latest_five_years_and_flags_a_poor_window(river):
    full = river(counts=[(year, 1000 + year - 2010) for year in range(2010, 2020)]).advice[0]
    assert (full.forecast, full.caveats) == (1007, ())
    poor = river(counts=[(2016, 1000)]).advice[0]
    assert [caveat.kind for caveat in poor.caveats] == ["outdated", "short", "stale"]


@pytest.mark.parametrize(("caught", "basis"), [(49, "small-river"), (50, "rod-catch")])
def test_a_river_is_small_under_ten_fish_a_year(river, caught, basis):
    catches = [(2010, 999, 0), *((year, 0, 0) for year in range(2015, 2019)), (2019, 9, caught - 9)]
    assert river(rod_catch=catches, exploitation_rates=RATE).advice[0].basis == basis


def test_a_river_with_no_records_has_a_third_of_its_limit(river):
    advice = river().advice[0]
    assert (advice.forecast, advice.surplus, advice.status) == (330, -670, "closed")


def test_a_whole_river_sums_split_records_but_never_adds_them_to_a_total(river):
    counts = [(2018, 70, "1SW"), (2018, 30, "MSW"), (2019, 60, "1SW"), (2019, 90, "all")]
    assert returns(river(counts=counts)) == {2018: 100, 2019: 90}


def test_a_whole_river_can_raise_each_sea_age_by_its_own_rate(river):
    run = river(
        rod_catch=[(2019, 20, 0, "1SW"), (2019, 20, 0, "MSW")],
        exploitation_rates=[(0.1, 0.1, 0.1, "1SW"), (0.4, 0.4, 0.4, "MSW")],
    )
    assert returns(run) == {2019: 250}


def test_a_split_river_shares_unsplit_nets_and_borrows_the_whole_rate(river):
    run = river(
        conservation_limits=SPLIT,
        rod_catch=[(2019, 100, 0, "1SW"), (2019, 30, 0, "MSW")],
        exploitation_rates=[*RATE, (0.3, 0.3, 0.3, "MSW")],
        net_catch=[(2019, "Draft net", 50), (2019, "drift", 7)],
    )
    assert [advice.component for advice in run.advice] == ["1SW", "MSW"]
    assert returns(run, "1SW") == {2019: 500 + 40 + 7}
    assert returns(run, "MSW") == {2019: 100 + 10}


@pytest.mark.parametrize("records", [{"counts": [(2019, 5000)]}, {"rod_catch": [(2019, 900, 0)]}])
def test_a_split_river_cannot_use_unsplit_records(river, records):
    for advice in river(conservation_limits=SPLIT, exploitation_rates=RATE, **records).advice:
        assert (advice.status, advice.surplus) == ("closed", None)
        assert "is not split into 1SW and MSW" in advice.reason


@pytest.mark.parametrize(
    "records",
    [
        {"about": {"rods_above_counter": True}},
        {"conservation_limits": SPLIT},
    ],
    ids=["more killed than counted", "unsplit count"],
)
def test_rod_catch_does_not_open_a_river_in_place_of_an_unusable_count(river, records):
    rods = [(2019, 400, 0, "1SW"), (2019, 400, 0, "MSW")]
    run = river(counts=[(2019, 50)], rod_catch=rods, exploitation_rates=RATE, **records)
    assert {(advice.status, advice.surplus) for advice in run.advice} == {("closed", None)}


def test_a_small_river_is_settled_before_its_catch_need_be_split(river):
    run = river(conservation_limits=SPLIT, rod_catch=[(2018, 0, 2), (2019, 5, 0)])
    assert [advice.forecast for advice in run.advice] == pytest.approx([264, 66])
    assert "is left out" in run.advice[0].caveats[-1].text


def test_a_net_total_is_not_shared_out_beside_its_own_parts(river):
    run = river(
        conservation_limits=SPLIT,
        counts=[(2019, 50, "1SW"), (2019, 50, "MSW")],
        net_catch=[(2019, "draft", 1000), (2019, "draft", 1000, "1SW")],
    )
    assert [advice.forecast for advice in run.advice] == [1050, 50]


def test_a_whole_limit_replaces_earlier_sea_age_limits(river):
    limits, counts = [*SPLIT, (5000, "all", 2010)], [(2019, 900, "1SW"), (2019, 300, "MSW")]
    forced = river(conservation_limits=limits, counts=counts, settings={"split": True})
    assert [advice.cl for advice in forced.advice] == [None, None]
    revised = river(conservation_limits=[*limits, (250, "MSW", 2015)], counts=counts)
    assert [advice.cl for advice in revised.advice] == [None, 250]


def test_a_setting_joins_a_split_river(river):
    run = river(conservation_limits=SPLIT, counts=[(2019, 1500)], settings={"split": False})
    assert [(each.component, each.cl, each.surplus) for each in run.advice] == [("all", 1000, 500)]


def test_limits_and_rates_apply_from_their_year(river):
    run = river(
        conservation_limits=[(1000,), (600, "all", 2020), (1, "all", 2021)],
        exploitation_rates=[*RATE, (0.1, 0.1, 0.1, "all", 2020), (0.9, 0.9, 0.9, "all", 2021)],
        rod_catch=[(2019, 100, 0)],
    )
    assert (run.advice[0].cl, run.advice[0].surplus) == (600, 400)


@pytest.mark.parametrize(
    ("lacking", "reason"),
    [
        ({"conservation_limits": [], "exploitation_rates": RATE}, "no conservation limit"),
        ({}, "no exploitation rate"),
    ],
)
def test_what_cannot_be_assessed_is_closed_with_its_reason(river, lacking, reason):
    advice = river(rod_catch=[(2019, 900, 0)], **lacking).advice[0]
    assert (advice.status, advice.surplus, advice.attainment) == ("closed", None, None)
    assert reason in advice.reason


def test_a_small_river_keeps_the_warnings_of_the_catch_that_made_it_small():
    doubt = Caveat("unraised", "The catch is not raised.")
    data = {
        "rivers": [{"river": "A"}],
        "conservation_limits": [{"river": "A", "cl": 100}],
        "rod_catch": [{"river": "A", "year": 2019, "killed": 9, "caveats": (doubt,)}],
    }
    assert doubt in assess(data, procedure="ireland-2012", year=2020).advice[0].caveats


@pytest.mark.parametrize(
    ("surveys", "status"),
    [
        ([(2015, 20, "a")], "closed"),
        ([(2015, 20, None, 3)], "closed"),
        ([(2015, 40, "a"), (2019, 2, None, 40)], "closed"),
        ([(2015, 20, "a"), (2015, 20, "the rest", 3)], "catch-and-release"),
        ([(2015, 20)], "catch-and-release"),
    ],
)
def test_a_fry_survey_of_under_four_sites_is_left_out(river, surveys, status):
    (advice,) = river(counts=[(2019, 100)], fry_surveys=surveys).advice
    is_told = "2015 are left out" in dict(advice.caveats).get("incomplete", "")
    assert (advice.status, is_told) == (status, status == "closed")


def test_known_kill_comes_off_supplied_returns(river):
    run = river(
        conservation_limits=[(800,)],
        returns=[(year, 1000) for year in range(2016, 2020)],
        rod_catch=[(2017, 600), (2018, 500), (2019, 1200)],
        net_catch=[(2018, "draft", 100)],
    )
    assert [row.spawners for row in run.history] == [None, 400, 400, 0]
    assert [row.attainment for row in run.history] == [1.25, 0.5, 0.5, 0]


def test_an_unsplit_kill_is_shared_as_the_supplied_returns_are(river):
    supplied = [(2019, 900, "1SW"), (2019, 300, "MSW")]
    run = river(conservation_limits=SPLIT, returns=supplied, rod_catch=[(2019, 400)])
    assert [row.spawners for row in run.history] == [600, 200]


def test_releases_that_were_never_given_are_not_shown_as_none(river):
    def released(*rows):
        return [row.released for row in river(rod_catch=rows).history]

    assert released((2018, 60), (2019, 60)) == [None, None]
    assert released((2018, 60, 0), (2019, 60, 5)) == [0, 5]


@pytest.mark.parametrize("limit", [(0.4,), (1200, "all", None, "eggs", 3000)])
def test_a_limit_of_under_one_fish_opens_nothing(river, limit):
    (advice,) = river(conservation_limits=[limit], counts=[(2019, 500)]).advice
    assert (advice.status, advice.surplus) == ("closed", None)
    assert "comes to 0.4 fish" in advice.reason


def test_a_rod_rate_of_next_to_nothing_is_refused_at_its_cell(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "bradan.toml").write_text('procedure = "ireland-2012"\nyear = 2020\n')
    (tmp_path / "data/rivers.csv").write_text("river\nA\n")
    rates = "river,min,likely,max\nA,1e-300,1e-300,1e-300\n"
    (tmp_path / "data/exploitation_rates.csv").write_text(rates)
    with pytest.raises(InputError, match=r"row 2, likely: .* cannot be below 0\.0001"):
        Project(tmp_path).load()
