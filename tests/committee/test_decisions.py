"""A committee's decisions and shares, from exact returns, so that every figure is known."""

import datetime

import pytest

from bradan import Engine, InputError, Project
from bradan.core.engine.quotas import whole_fish

RETURNS = {"Ash": 1501, "Birch": 1300, "Elm": 400, "Oak": 1100}
SETTINGS = {"procedure": "ireland-2012", "year": 2025, "draws": 256}


def assess(year=2025, settings=SETTINGS, **tables):
    engine = Engine(settings)
    places = {"Ash": ("North", "Bay"), "Birch": ("North", "Bay"), "Elm": ("North", None)}
    rivers = [
        dict(zip(("river", "district", "estuary"), (river, *places.get(river, ())), strict=False))
        for river in RETURNS
    ]
    data = {
        "rivers": rivers,
        "conservation_limits": [{"river": river, "cl": 1000} for river in RETURNS],
        "counts": [
            {"river": river, "year": year, "count": count}
            for river, count in RETURNS.items()
            for year in range(2020, 2025)
        ],
    }
    return engine.assess(engine.records(data | tables), year)


def decide(river, year=2025, **decided):
    row = {"river": river, "year": 2025, "reason": "A fish kill.", "decided_by": "the Board"}
    return assess(year, decisions=[row | decided])


def test_a_closure_reaches_the_advice_and_the_estuary_and_keeps_the_methods_result():
    assert assess().fisheries[0].surplus > 0
    run = decide("Ash", status="Closed")
    ash = run.advice_for("Ash")
    assert (ash.status, ash.surplus, ash.harvest) == ("closed", 0, False)
    assert (ash.method_status, ash.method_surplus, ash.turning_points) == ("open", 501, ())
    assert ash.reason == (
        "Decision of the Board: “A fish kill”. The status is “closed”, and no fish may be taken. "
        "The method gave “open”, with a surplus of 501."
    )
    assert run.fisheries[0].surplus == 0


def test_a_decision_never_carries_over():
    assert decide("Ash", 2026, status="closed").advice_for("Ash").status == "open"


@pytest.mark.parametrize(
    ("river", "decided", "expected"),
    [
        ("Ash", {"surplus": 200}, ("open", 200, True)),
        ("Ash", {"surplus": 0}, ("catch-and-release", 0, False)),
        ("Ash", {"status": "catch and release"}, ("catch-and-release", 0, False)),
        ("Elm", {"surplus": 50}, ("closed", -600, False)),
        ("Elm", {"status": "open"}, ("open", -600, False)),
        ("Elm", {"status": "open", "surplus": 50}, ("open", 50, True)),
    ],
)
def test_only_a_status_with_a_surplus_opens_a_river(river, decided, expected):
    advice = decide(river, **decided).advice_for(river)
    assert (advice.status, advice.surplus, advice.harvest) == expected


def test_a_generous_decision_states_the_seasons_chance():
    run = decide("Oak", surplus=400)
    oak = run.advice_for("Oak")
    [option] = [each for each in run.options_for(oak) if each.option == 400]
    assert option.probability < 0.5
    assert f"meeting the limit is {int(option.probability * 100)}%" in oak.departure
    assert "chance" not in decide("Oak", surplus=50).advice_for("Oak").departure


@pytest.mark.parametrize(
    ("decided", "message"),
    [
        ({"status": "clossed"}, 'Did you mean "closed"'),
        ({"status": "closed", "surplus": 5}, "cannot be taken under the status"),
        ({"status": "closed", "component": "MSW"}, "Ash is assessed as all"),
    ],
)
def test_a_decision_that_cannot_be_followed_is_refused(decided, message):
    with pytest.raises(InputError, match=message):
        decide("Ash", **decided)


@pytest.mark.parametrize("state", ["closed", "catch-and-release"])
def test_a_season_that_is_marked_gets_no_harvest_whatever_is_decided(state):
    mark = {"river": "Oak", "year": 2025, "state": state, "reason": "Bridge works"}
    decision = {"river": "Oak", "year": 2025, "surplus": 5, "reason": "So", "decided_by": "Us"}
    for tables in ({}, {"decisions": [decision]}):
        run = assess(seasons=[mark], **tables)
        oak = run.advice_for("Oak")
        assert (oak.status, oak.surplus, oak.harvest, oak.method_surplus) == (state, 0, False, 100)
        assert "Bridge works" in oak.reason
        assert max(row.year for row in run.history) == 2024


def test_to_stop_the_fishing_makes_no_healthy_stock_critical():
    row = {"river": "Ash", "year": 2025}
    settings = SETTINGS | {"procedure": "canada-pa"}
    upper = [{"river": "Ash", "upper_reference": 1100, "removal_rate": 0.3}]
    for tables in (
        {"seasons": [row | {"state": "closed"}]},
        {"seasons": [row | {"state": "catch-and-release"}]},
        {"decisions": [row | {"surplus": 0, "reason": "Low water", "decided_by": "Us"}]},
    ):
        ash = assess(settings=settings, upper_references=upper, **tables).advice_for("Ash")
        assert (ash.status, ash.surplus, ash.harvest) == ("healthy", 0, False)


def test_closing_the_coming_season_sets_no_record_aside():
    catches = [{"river": "Oak", "year": year, "killed": 50} for year in range(2020, 2025)]
    run = assess(
        counts=[],
        rod_catch=catches,
        exploitation_rates=[{"river": "Oak", "min": 0.1, "likely": 0.15, "max": 0.2}],
        seasons=[{"river": "Oak", "year": 2025, "state": "closed"}],
    )
    assert "closed" not in [caveat.kind for caveat in run.advice_for("Oak").caveats]


def shares(*rows):
    return [dict(zip(("river", "gear", "share"), row, strict=True)) for row in rows]


def test_a_river_takes_its_own_shares_or_its_districts_or_the_nations():
    thirds = [("Ash", gear, 0.33) for gear in ("draft", "rod", "snap")]
    run = assess(allocations=shares(*thirds, ("north", "rod", 1), ("all", "draft", 1)))
    assert [(row.river, row.gear, row.fish) for row in run.quotas] == [
        *(("Ash", gear, 167) for gear in ("draft", "rod", "snap")),
        ("Birch", "rod", 300),
        ("Oak", "draft", 100),
    ]


def test_a_district_may_be_named_as_one_and_a_gear_is_one_in_any_capitals():
    run = assess(allocations=shares(("North District", "Rod", 1), ("Other rivers", "ROD", 1)))
    assert [(row.gear, row.fish) for row in run.quotas] == [("Rod", n) for n in (501, 300, 100)]


def test_an_estuarys_quota_comes_out_of_its_rivers():
    run = assess(allocations=shares(("Bay", "draft", 0.5), ("Ash", "rod", 1)))
    fish = {(row.river, row.gear): row.fish for row in run.quotas}
    netted = fish["Ash", "draft (Bay)"], fish["Birch", "draft (Bay)"]
    assert sum(netted) == run.fisheries[0].surplus // 2
    assert netted[0] / sum(netted) == pytest.approx(1501 / 2801, abs=0.01)
    assert (fish["Ash", "rod"], fish["Birch", "unallocated"]) == (501 - netted[0], 300 - netted[1])


@pytest.mark.parametrize(
    ("row", "message"),
    [(("Ash", "rod", 0.6), "add up to 60%"), (("Nort", "rod", 1), 'Did you mean "North"')],
)
def test_faulty_shares_are_refused(row, message):
    with pytest.raises(InputError, match=message):
        assess(allocations=shares(row))


def test_whole_fish_add_up_and_stay_within_one_of_their_share():
    parts = {"a": 0.17, "b": 0.33, "c": 0.5, "d": 0.0}
    for total in range(200):
        fish = whole_fish(total, parts)
        assert sum(fish.values()) == total
        assert all(abs(fish[key] - total * share) < 1 for key, share in parts.items())


def test_a_decision_is_a_plain_file_and_reaches_the_update_in_season(tmp_path):
    project, day = Project.create(tmp_path, "in-season-simulated"), datetime.date(2024, 7, 1)
    (tmp_path / "bradan.toml").write_text(f"draws = 256\n{project.settings_text()}")
    before = next(
        row for row in project.in_season(day).table().to_dicts() if row["status"] == "open"
    )
    river = before["river"]
    with pytest.raises(InputError, match="reason"):
        project.decide(river, status="closed", decided_by="Us")
    project.decide(river, status="open", surplus=1, reason="First thoughts", decided_by="Us")
    project.decide(river.upper(), status="closed", reason="=1+1; low water", decided_by="Us")
    assert project.sql("SELECT reason FROM decisions").rows == [("=1+1; low water",)]
    [after] = project.in_season(day, river=river).table().to_dicts()
    assert (after["status"], after["surplus"]) == ("closed", 0)
    assert project.decide(river)[0].departure is None
    assert len(list(tmp_path.glob("backups/decisions-*.csv"))) == 2


def test_what_is_left_of_a_decided_quota_is_unknown_without_a_forecast():
    engine = Engine(SETTINGS)
    decision = {"status": "open", "surplus": 30, "reason": "Festival", "decided_by": "Us"}
    row = {"river": "Yew", "year": 2025}
    records = engine.records(
        {
            "rivers": [{"river": "Yew"}],
            "decisions": [row | decision],
            "net_catch": [row | {"gear": "draft", "fish": 25}],
        }
    )
    assert engine.advise(records)[0].surplus == 30
    [update] = engine.advise(records, datetime.date(2025, 7, 1))
    assert (update.status, update.surplus) == ("open", None)
    assert update.reason.endswith("Any catch so far counts against that quota.")
