import pytest
from scipy import stats

from bradan import InputError
from bradan.testing import assess


def bay(returns, limits=(1000, 1000), estuary="Bay", **settings):
    data = {
        "rivers": [{"river": name, "estuary": estuary} for name in "AB"],
        "conservation_limits": [
            {"river": name, "cl": cl} for name, cl in zip("AB", limits, strict=True) if cl
        ],
        "returns": [
            {"river": name, "year": 2019, "returns": fish}
            for name, fish in zip("AB", returns, strict=True)
        ],
    }
    return assess(data, procedure="ireland-2012", year=2020, settings=settings)


def test_the_weakest_river_limits_the_catch():
    [row] = bay([1200, 2800]).fisheries
    survivors = next(n for n in range(3000, 4000) if stats.binom.sf(999, n, 0.3) >= 0.75)
    assert row.surplus == pytest.approx(4000 - survivors, abs=3)
    assert (row.limiting, row.members) == ("A", ("A", "B"))


def test_an_estuary_changes_no_river():
    assert bay([1200, 2800]).advice == bay([1200, 2800], estuary=None).advice


def test_it_takes_from_no_stock_more_than_its_own_surplus():
    assert bay([9000, 9000]).fisheries[0].surplus == 4000
    [row] = bay([15000, 5000]).fisheries  # A bears three quarters, and may lose only 2,000
    assert (row.surplus, row.limiting) == (2666, "A")
    [row] = bay([9000, 9000], estuary_shares={"A": 1, "B": 4}).fisheries
    assert (row.surplus, row.limiting) == (2500, "B")


def split_bay(msw, **settings):
    ages = {"1SW": (1000, 2000), "MSW": (400, msw)}
    stocks = [({"river": r, "component": age}, ages[age]) for r in "AB" for age in ages]
    data = {
        "rivers": [{"river": "A", "estuary": "Bay"}, {"river": "B", "estuary": "BAY"}],
        "conservation_limits": [stock | {"cl": cl} for stock, (cl, _) in stocks],
        "returns": [stock | {"year": 2019, "returns": fish} for stock, (_, fish) in stocks],
    }
    return assess(data, procedure="ireland-2012", year=2020, settings=settings).fisheries[0]


def test_a_quota_of_1sw_fish_says_so_and_warns_of_msw_stocks_in_deficit():
    weak, sound = split_bay(100), split_bay(900)
    assert weak.surplus == sound.surplus == pytest.approx(1949, abs=2)
    assert "for 1SW fish only" in sound.reason
    assert "deficit" not in sound.reason
    assert "A MSW and B MSW are in deficit" in weak.reason


def test_gear_that_takes_msw_fish_is_held_to_their_limits_too():
    assert split_bay(100, estuary_takes_msw=True).surplus == 0
    row = split_bay(500, estuary_takes_msw=True)  # each MSW stock bears a tenth, and spares 100
    assert 700 < row.surplus < 1000
    assert "1SW fish only" not in row.reason


def test_fixed_shares_keep_the_chance_that_a_small_stock_falls_short():
    survivors = next(n for n in range(10000, 13130) if stats.binom.sf(99, n, 1 / 101) >= 0.75)
    for shares in ({}, {"A": 1, "B": 100}):
        [row] = bay([130, 13000], (100, 10000), estuary_shares=shares).fisheries
        assert row.surplus == pytest.approx(13130 - survivors, abs=25)


@pytest.mark.parametrize("fish", [0, 1000])
def test_it_has_none_if_a_member_has_none(fish):
    [row] = bay([fish, 3000]).fisheries
    assert (row.surplus, row.limiting) == (0, "A")


def test_a_member_that_cannot_be_assessed_is_named():
    [row] = bay([3000, 3000], limits=(1000, None)).fisheries
    assert (row.surplus, row.limiting) == (None, "B")


def test_fixed_shares():
    # A bears a fifth, and of its 200 spare fish keeps some 18 against chance.
    [row] = bay([1200, 2800], estuary_shares={"A": 1, "B": 4}).fisheries
    assert row.surplus == pytest.approx(5 * (200 - 0.674 * (1000 * 0.7) ** 0.5), abs=5)
    assert "no share for B" in bay([1200, 2800], estuary_shares={"A": 1}).fisheries[0].reason
    with pytest.raises(InputError, match='"C" is not a river with an estuary'):
        bay([1200, 2800], estuary_shares={"C": 1})


def test_stocks_that_each_meet_their_limit_may_not_do_so_together():
    data = {
        "rivers": [{"river": name, "estuary": "Bay"} for name in "AB"],
        "conservation_limits": [{"river": name, "cl": 1000} for name in "AB"],
        "returns": [
            {"river": name, "year": 2019, "low": 690, "returns": 1190, "high": 1690}
            for name in "AB"
        ],
    }
    run = assess(data, procedure="ireland-2012", year=2020)
    [row] = run.fisheries
    # Each has 1 - 310² / (2 × 500²) = 0.808, and both together 0.653 before chance in the mixture.
    assert all(advice.harvest for advice in run.advice)
    assert row.surplus == 0
