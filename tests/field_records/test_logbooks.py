from datetime import date

import pytest

from bradan import CannotEstimate
from bradan.plugins.field_records import catch_so_far, sea_ages
from bradan.testing import assess

SPRING, SUMMER = date(2023, 5, 31), date(2023, 6, 1)


def fish(count, when=SUMMER, **columns):
    return [{"date": when, "released": False, **columns}] * count


def catch(case):
    return {row.component: (row.killed, row.released) for row in case.rows("rod_catch")}


def test_killed_and_released_by_sea_age(case):
    log = fish(3, SPRING, weight_kg=3.9) + fish(5, SPRING, released=True) + fish(8)
    log += fish(2, weight_kg=4.0) + fish(1, component="MSW") + fish(9, species="trout")
    assert catch(case({"rod_logbooks": log})) == {"1SW": (10, 0), "MSW": (4, 5)}
    by_weight = case({"rod_logbooks": log}, age_catch_by="weight")
    assert catch(by_weight) == {"1SW": (11, 0), "MSW": (3, 5)}


def test_a_row_may_hold_several_fish_or_none(case):
    log = (
        fish(1, fish=3)
        + fish(1, fish=0, released=True)
        + fish(1, fish=5, released=True, weight_kg=12)
    )
    river = case(
        {"rod_logbooks": log, "net_logbooks": fish(2, fish=40, gear="draft")}, age_catch_by="weight"
    )
    assert catch(river) == {"1SW": (3, 5), "MSW": (0, 0)}
    assert [row.fish for row in river.rows("net_catch")] == [80]


RAISING = [
    {"year": 2023, "factor": 1.5},
    {"year": 2023, "river": None, "district": "NORTH", "factor": 1.3},
    {"year": 2023, "river": None, "factor": 1.1},
    {"year": 2023, "river": None, "district": "South", "factor": 3},
    {"year": 2023, "fishery": "net", "factor": 3},
    {"year": 2022, "factor": 3},
]


@pytest.mark.parametrize(("first", "killed"), [(0, 150), (1, 130), (2, 110), (3, 100)])
def test_the_nearest_raising_factor_applies(case, first, killed):
    river = case({"rod_logbooks": fish(100), "logbook_raising": RAISING[first:]})
    assert catch(river)["1SW"] == (killed, 0)
    assert ("unraised" in dict(river.rows("rod_catch")[0].caveats)) == (killed == 100)


def test_the_catch_so_far_is_raised_by_the_latest_factor(case):
    day = date(2025, 6, 1)
    river = case({"logbook_raising": RAISING})
    season = case(
        {"rod_logbooks": fish(10, day), "net_logbooks": fish(5, day, gear="draft")}, year=2026
    )
    assert catch_so_far(river, season.rows) == (15, 15)
    assert catch_so_far(river, river.rows) is None


def test_a_years_note_is_given_once_for_both_sea_ages():
    data = {
        "rivers": [{"river": "A"}],
        "exploitation_rates": [{"river": "A", "min": 0.1, "likely": 0.2, "max": 0.3}],
        "rod_logbooks": fish(30, SPRING, river="A") + fish(50, river="A"),
    }
    (note,) = assess(data, procedure="ireland-2012", year=2024).table("history").column("note")
    assert note.count("not raised") == 1


def test_net_catch_is_split_only_where_every_fish_is_aged(case):
    log = fish(4, gear="draft") + fish(1, gear="draft", component="MSW")
    log += fish(2, gear="snap", component="1SW") + fish(7, gear="snap", released=True)
    rows = case({"net_logbooks": log, "logbook_raising": RAISING}).rows("net_catch")
    assert [(row.gear, row.component, row.fish) for row in rows] == [
        ("draft", "all", 15),
        ("snap", "1SW", 6),
        ("snap", "MSW", 0),
    ]


def weighed(light, heavy, **columns):
    kilograms = [2.0, 3.0] * (light // 2) + [4.0, 6.0] * (heavy // 2)
    return [row for kg in kilograms for row in fish(1, weight_kg=kg, **columns)]


def test_shares_weights_and_fecundities(case):
    ages = sea_ages(case({"rod_logbooks": weighed(150, 50)}))
    assert ages.basis == "weights"
    assert ages.share_msw == pytest.approx((0.2129, 0.25, 0.2912), abs=1e-4)
    assert ages.msw == pytest.approx((50, 5.0, (50 / 49) ** 0.5))
    assert ages.fecundity_1sw.p50 == pytest.approx(505.56 + 1250.83 * 2.5)
    assert ages.fecundity_msw == pytest.approx((5140.4, 6759.7, 8379.0), abs=0.1)


@pytest.mark.parametrize(
    ("spring", "basis", "share"), [(50, "weights", 0.25), (120, "dates", 0.375)]
)
def test_over_a_fifth_in_spring_lets_the_date_decide(case, spring, basis, share):
    ages = sea_ages(case({"rod_logbooks": weighed(150, 50) + fish(spring, SPRING)}))
    assert (ages.basis, ages.share_msw.p50) == (basis, share)


def test_under_fifty_in_a_class_takes_national_values(case):
    own = weighed(52, 48) + fish(1, weight_kg=5.0)
    ages = sea_ages(
        case({"rod_logbooks": own + weighed(298, 0, river="B") + fish(1, river="B", weight_kg=5.0)})
    )
    assert (ages.basis, ages.share_msw.p50, ages.one_sw.weighed) == ("national", 0.125, 350)
    with pytest.raises(CannotEstimate, match="fewer than 50 weights"):
        sea_ages(case({"rod_logbooks": own}))
    assert sea_ages(case({"rod_logbooks": own}, fewest_weights=40)).basis == "weights"


def test_old_weights_can_be_left_out(case):
    log = weighed(50, 50) + weighed(900, 0, when=date(2010, 7, 1))
    assert sea_ages(case({"rod_logbooks": log}, weight_years=6)).share_msw.p50 == 0.5
