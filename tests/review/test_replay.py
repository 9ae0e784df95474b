"""Other draws do not fail a replay, and a real change does."""

from dataclasses import replace

import pytest

from bradan import Engine
from bradan.review.replay import replay, replay_section

SETTINGS = {"procedure": "ireland-2012", "forecast": "predictive", "year": 2020, "draws": 2048}
ENGINE = Engine(SETTINGS)


def records(limit=500, killed=150):
    """Two invented rivers that share an estuary, known only by their rod catches."""
    names, catches = ("Ash", "Birch"), (120, 160, 135, 170, killed)
    return ENGINE.records(
        {
            "rivers": [{"river": name, "estuary": "Firth"} for name in names],
            "conservation_limits": [{"river": name, "cl": limit} for name in names],
            "exploitation_rates": [
                {"river": name, "min": 0.07, "likely": 0.15, "max": 0.35} for name in names
            ],
            "rod_catch": [
                {"river": name, "year": year, "killed": fish, "released": 0}
                for name in names
                for year, fish in enumerate(catches, start=2015)
            ],
        }
    )


def as_if_numpy_had_changed(data, seed=1000):
    """A stored run whose draws today's sampler does not give from its seed."""
    return replace(ENGINE.changed({"seed": seed}).assess(data), config=ENGINE.config.as_written())


def with_advice(run, **changes):
    return replace(run, advice=[run.advice[0]._replace(**changes), *run.advice[1:]])


@pytest.mark.parametrize("seed", [1000, 2000])
def test_other_draws_agree_unless_a_tolerance_is_given(seed):
    stored = as_if_numpy_had_changed(records(), seed)
    result = replay(stored, ENGINE, records())
    assert result.agrees
    assert {"advice", "series", "fisheries"} <= {each.table for each in result.by_chance}
    assert "none by more than Monte Carlo error" in replay_section(result).blocks[0].text
    assert not replay(stored, ENGINE, records(), tolerance=1e-6).agrees


def test_the_same_draws_give_the_same_values():
    result = replay(ENGINE.assess(records()), ENGINE, records())
    assert (result.mismatches, result.by_chance) == ([], [])


@pytest.mark.parametrize(
    ("change", "column"), [({"limit": 501}, "cl"), ({"killed": 151}, "killed")]
)
def test_one_fish_in_a_record_is_found_among_other_draws(change, column):
    result = replay(as_if_numpy_had_changed(records()), ENGINE, records(**change))
    assert column in {each.column for each in result.mismatches}


def test_a_changed_method_is_found_among_other_draws():
    stored = as_if_numpy_had_changed(records())
    result = replay(stored, ENGINE.changed({"probability": 0.8}), records())
    assert "surplus" in {each.column for each in result.mismatches}
    higher = with_advice(stored, forecast=stored.advice[0].forecast * 1.05)
    assert [each.column for each in replay(higher, ENGINE, records()).mismatches] == ["forecast"]


def test_only_a_borderline_status_may_differ_and_it_is_shown():
    stored = with_advice(ENGINE.assess(records()), status="closed")
    assert [each.column for each in replay(stored, ENGINE, records()).mismatches] == ["status"]
    result = replay(with_advice(stored, borderline=True), ENGINE, records())
    assert result.agrees
    assert replay_section(result).blocks[-1].rows == [["advice", "Ash", "status", "closed", "open"]]
