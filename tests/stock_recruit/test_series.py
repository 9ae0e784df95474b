import numpy as np
import pytest

from bradan import CannotEstimate, Stock
from bradan.plugins.stock_recruit import Ricker
from bradan.plugins.stock_recruit.hierarchical import HierarchicalRicker
from bradan.plugins.stock_recruit.series import BroodSeries, Pair, trend
from bradan.plugins.stock_recruit.tables import (
    ADULT_RETURNS,
    SMOLT_AGES,
    SPAWNER_BIOLOGY,
    STOCK_RECRUIT,
    STOCK_RECRUIT_CURVES,
)
from bradan.testing import study

RIVER = {"river": "Alder", "latitude": 54.0, "wetted_area_m2": 1000.0}
# A 1SW fish carries 1,000 eggs and an MSW fish 4,000.
BIOLOGY = {
    "river": "Alder",
    "share_msw": 0.25,
    "fecundity_1sw": 2000.0,
    "fecundity_msw": 5000.0,
    "female_1sw": 0.5,
    "female_msw": 0.8,
}


def series(stage="eggs", settings=None, year=2030, **tables):
    data = {"rivers": [RIVER], "spawner_biology": [BIOLOGY], **tables}
    rivers = study(
        data,
        procedure="ireland-2012",
        year=year,
        limit="hierarchical-ricker",
        settings=settings or {},
    )
    return HierarchicalRicker().series(rivers.of(Stock("Alder")), stage, allow_fish=False).pairs


def adults(**extra):
    """Returns that tell the years apart: 100 + n of 1SW and 10 + n of MSW in 2000 + n."""
    return [
        {
            "river": "Alder",
            "year": 2000 + n,
            "component": age,
            "returns": base + n,
            "spawners": base / 2 + n,
            **extra,
        }
        for n in range(12)
        for age, base in (("1SW", 100), ("MSW", 10))
    ]


def ages(**shares):
    return [
        {"river": "Alder", "smolt_age": int(name[-1]), "share": share}
        for name, share in shares.items()
    ]


def pairs(*spawners, **columns):
    return [
        {"river": "Alder", "spawner_eggs_per_m2": s, "recruit_eggs_per_m2": 5.0, **columns}
        for s in spawners
    ]


def test_returns_go_to_their_brood_and_incomplete_broods_are_left_out():
    built = series(adult_returns=adults(), smolt_ages=ages(age2=0.75, age3=0.25))
    # The 2000 brood returns as 1SW in 2004 and 2005, and as MSW in 2005 and 2006.
    recruits = (0.75 * 104 + 0.25 * 105) + 4 * (0.75 * 15 + 0.25 * 16)
    assert built[0] == pytest.approx((2000, 50 + 4 * 5, recruits))
    assert [pair.year for pair in built] == list(range(2000, 2006))


def test_a_missing_year_takes_out_each_brood_that_needs_it():
    rows = [row for row in adults() if row["year"] != 2005]
    assert [pair.year for pair in series(adult_returns=rows, smolt_ages=ages(age2=1))] == [
        2002,
        2003,
        2004,
        2006,
    ]


def test_broods_do_not_see_the_advice_year():
    assert series(year=2008, adult_returns=adults(), smolt_ages=ages(age2=1))[-1].year == 2002


def test_marine_catch_and_hatchery_fish_change_recruits_but_not_spawners():
    built = series(
        adult_returns=adults(hatchery=4, marine_exploitation=0.2), smolt_ages=ages(age2=1)
    )
    assert built[0] == pytest.approx((2000, 70, (100 + 4 * 11) / 0.8))


@pytest.mark.parametrize(
    ("counted", "recruits", "last"), [(True, 104 + 4 * 15, 2005), (False, 101 + 4 * 12, 2006)]
)
def test_repeat_spawners(counted, recruits, last):
    built = series(
        settings={"count_repeat_spawners": counted},
        adult_returns=adults(repeat_spawners=3),
        smolt_ages=ages(age2=1),
    )
    assert (built[0].recruits, built[-1].year) == (pytest.approx(recruits), last)


def test_unsplit_returns_take_the_rivers_sea_ages():
    rows = [row | {"component": "all"} for row in adults() if row["component"] == "1SW"]
    built = series(adult_returns=rows, smolt_ages=ages(age2=1))
    assert built[0] == pytest.approx((2000, 50 * 1.75, 0.75 * 104 + 0.25 * 4 * 105))


def test_totals_and_smolts_become_densities():
    rows = [
        {
            "river": "Alder",
            "spawner_eggs": 1000.0 * n,
            "recruit_eggs": 4000.0,
            "smolts_per_100_m2": 3.0,
        }
        for n in (1, 2, 3)
    ]
    assert series(stock_recruit=rows)[1] == (None, 2, 4)
    assert series("smolts", stock_recruit=rows)[1] == (None, 2, 0.03)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stock_recruit": pairs(1, 2)}, "2 complete broods, and a fit needs 3"),
        (
            {"stock_recruit": pairs(0, 1, 2, 3, source_file="data/sr.csv", source_row=7)},
            "is 0 in a row of stock_recruit",
        ),
        ({"stock_recruit": pairs(-1.5, 1, 2, 3)}, "spawner_eggs_per_m2 is -1.5"),
        ({"stock_recruit": pairs(2, 2, 2)}, "the same in every brood"),
        ({"adult_returns": adults()}, "no smolt_ages"),
        (
            {"adult_returns": adults(spawners=0), "smolt_ages": ages(age2=1)},
            "2000 brood has no spawners",
        ),
        (
            {"adult_returns": adults(), "smolt_ages": ages(age2=1), "rivers": [{"river": "Alder"}]},
            "no wetted_area_m2",
        ),
    ],
)
def test_what_cannot_be_fitted_says_why(tables, message):
    with pytest.raises(CannotEstimate, match=message):
        series(**tables)


@pytest.mark.parametrize(
    ("table", "rows", "column"),
    [
        (STOCK_RECRUIT, [{"river": "Alder", "spawner_eggs_per_m2": 1}], "recruits"),
        (STOCK_RECRUIT, pairs(1, spawner_eggs=5), "spawner_eggs"),
        (STOCK_RECRUIT, pairs(1, 2, year=2000), "year"),
        (STOCK_RECRUIT_CURVES, [{"recruits": "smolts", "alpha": 3.5}], "alpha"),
        (SPAWNER_BIOLOGY, [{"share_msw_low": 0.1}], "share_msw"),
        (SMOLT_AGES, ages(age1=0.5, age2=0.4), "share"),
        (ADULT_RETURNS, adults(hatchery=101)[:1], "returns"),
        (ADULT_RETURNS, adults(marine_exploitation=1)[:1], "marine_exploitation"),
        (ADULT_RETURNS, [adults()[0], adults(component="all")[0]], "component"),
    ],
)
def test_faults_across_a_row_or_a_table_are_found(table, rows, column):
    assert [fault[1] for fault in table.check([table.row(**row) for row in rows])] == [column]


def test_the_trend_test_finds_a_decline_and_seldom_one_that_is_not_there():
    generator, curve = np.random.default_rng(1), Ricker(4, 0.2)

    def warns(slope):
        spawners = generator.uniform(1, 8, 25)
        expected = curve.recruits(spawners)
        recruits = expected * generator.lognormal(slope * np.arange(25), 0.3)
        return bool(
            trend(BroodSeries(list(map(Pair, range(25), spawners, recruits))), expected).caveats
        )

    assert np.mean([warns(-0.04) for _ in range(50)]) > 0.95
    assert np.mean([warns(0) for _ in range(600)]) == pytest.approx(0.05, abs=0.025)


def test_fish_become_eggs_where_rivers_are_pooled_and_eggs_win_over_fish():
    rows = [{"spawners": 100.0 * n, "recruits": 300.0 * n} for n in (1, 2, 3)]
    rows[2] |= {"spawner_eggs_per_m2": 7.0, "recruit_eggs_per_m2": 9.0}
    in_eggs, first, _ = sorted(series(stock_recruit=[{"river": "Alder", **row} for row in rows]))
    eggs = 100 * 1750 / 1000
    assert (first.spawners, first.recruits) == pytest.approx((eggs, 3 * eggs))
    assert (in_eggs.spawners, in_eggs.recruits) == (7, 9)
