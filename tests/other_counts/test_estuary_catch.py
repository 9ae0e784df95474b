"""A net catch recorded for an estuary reaches its rivers whole, and only once."""

import datetime

import pytest

from bradan import Engine, Stock
from bradan.testing import study

COUNTS = [{"river": "A", "year": 2024, "count": 1500}, {"river": "B", "year": 2024, "count": 900}]
CATCH = {"river": "Mouth", "year": 2024, "gear": "draft", "fish": 600}
RIVERS = [{"river": "A", "estuary": "Mouth"}, {"river": "B", "estuary": "Mouth"}]


def histories(settings=None, **tables):
    data = {"rivers": RIVERS, "counts": COUNTS, "net_catch": [CATCH], **tables}
    data.setdefault("conservation_limits", [{"river": name, "cl": 300} for name in "ABC"])
    whole = study(data, procedure="ireland", year=2025, settings=settings or {})
    return {str(stock): whole.of(stock).history() for stock in whole.stocks}


def nets(settings=None, **tables):
    found = histories(settings, **tables)
    return {stock: history.series["nets"].get(2024) for stock, history in found.items()}


def test_it_is_shared_by_returns_or_by_given_shares():
    assert nets() == {"A": 375, "B": 225}
    assert nets({"estuary_shares": {"A": 1, "B": 3}}) == {"A": 150, "B": 450}


def test_it_adds_to_a_rivers_own_catch_in_the_same_gear():
    assert nets(net_catch=[CATCH, CATCH | {"river": "B", "fish": 600}]) == {"A": 300, "B": 900}


def test_supplied_returns_hold_their_part_of_it_already():
    found = histories(counts=COUNTS[:1], returns=[{"river": "B", "year": 2024, "returns": 1125}])
    assert found["A"].get()[2024].median == pytest.approx(1875)
    assert found["B"].get()[2024].median == 1125
    assert found["B"].get("spawners")[2024].median == pytest.approx(900)


def test_a_small_river_takes_the_part_that_is_assumed_of_it():
    assert nets(counts=COUNTS[:1])["B"] == pytest.approx(600 * 99 / 1599)


def test_a_tributary_takes_nothing_from_the_other_rivers():
    found = nets(
        rivers=[*RIVERS, {"river": "C", "estuary": "Mouth", "parent": "A"}],
        counts=[*COUNTS, {"river": "C", "year": 2024, "count": 300}],
    )
    assert found == {"A": 375, "B": 225, "C": 75}


def test_a_catch_of_one_sea_age_is_shared_by_the_returns_of_that_age():
    fish = {("A", "1SW"): 900, ("A", "MSW"): 100, ("B", "1SW"): 100, ("B", "MSW"): 300}
    stocks = [{"river": river, "component": age} for river, age in fish]
    found = nets(
        conservation_limits=[stock | {"cl": 100} for stock in stocks],
        counts=[s | {"year": 2024, "count": n} for s, n in zip(stocks, fish.values(), strict=True)],
        net_catch=[CATCH | {"component": "MSW", "fish": 40}],
    )
    assert found == {"A 1SW": None, "A MSW": 10, "B 1SW": None, "B MSW": 30}


def test_a_river_with_no_estimate_is_not_taken_to_have_no_fish():
    found = histories(counts=[COUNTS[0], COUNTS[1] | {"year": 2023}])["A"]
    assert found.get()[2024].median == 1500
    (caveat,) = found.caveats
    assert "Mouth in 2024 is not shared among its rivers: B has no estimate" in caveat.text


def test_in_season_the_catch_so_far_is_shared_as_last_years_was():
    days = [{"river": "A", "date": datetime.date(2025, 6, day), "up": 5} for day in range(1, 31)]
    engine = Engine({"procedure": "ireland", "year": 2025, "draws": 1024})
    data = {
        "rivers": RIVERS,
        "conservation_limits": [{"river": name, "cl": 300} for name in "AB"],
        "counts": COUNTS,
        "counter_days": days,
        "net_catch": [CATCH, CATCH | {"year": 2025, "fish": 80}],
    }
    season = engine.study(engine.records(data), as_of=datetime.date(2025, 6, 30))
    assert season.of(Stock("A")).forecast().caught == 50
