"""The procedure that looks back, and rules that are stated in settings."""

import pytest

from bradan import Engine, InputError

LIMIT = [{"cl": 1000}]
GRADES = [
    {"name": "grade 1", "p_meet_cl": 0.8, "harvest": True, "colour": "#123456"},
    {"name": "grade 2", "p_meet_cl": 0.6, "harvest": True, "meaning": "Take care."},
    {"name": "grade 3"},
]
QUOTA = [
    {"name": "open", "surplus": 100, "harvest": True},
    {"name": "release", "attainment": 0.5},
    {"name": "shut"},
]


def years(column, *figures, last=2024):
    first = last - len(figures) + 1
    return [{"year": y, column: n} for y, n in enumerate(figures, first) if n is not None]


@pytest.mark.parametrize(
    ("spawners", "status"),
    [(999, "critical"), (1000, "cautious"), (1999, "cautious"), (2000, "healthy")],
)
def test_the_zones_by_mean_attainment(ash, spawners, status):
    run = ash(
        conservation_limits=LIMIT,
        upper_references=[{"upper_reference": 2000}],
        spawners=years("spawners", 1, spawners - 500, spawners + 500, *[spawners] * 3),
    )
    (advice,) = run.advice
    assert (advice.status, advice.harvest, advice.surplus) == (status, None, None)
    assert advice.attainment == pytest.approx(spawners / 1000)
    assert advice.figures["upper_attainment"] == pytest.approx(spawners / 2000)


@pytest.mark.parametrize("settings", [{"window": 1}, {"spawner-status": {"window": 1}}])
def test_the_window(ash, settings):
    spawners = years("spawners", 5000, 400)
    run = ash(toml={"settings": settings}, conservation_limits=LIMIT, spawners=spawners)
    assert (run.advice[0].status, run.advice[0].years) == ("critical", (2024,))


def test_each_year_is_set_against_its_own_limit(ash):
    limits = [{"cl": 1e6, "unit": "eggs"}, {"cl": 2e6, "unit": "eggs", "from_year": 2024}]
    run = ash(conservation_limits=limits, spawners=years("eggs", 1.5e6, 1.5e6))
    assert [(row.cl, row.attainment) for row in run.history] == [(1e6, 1.5), (2e6, 0.75)]
    assert run.advice[0].attainment == 1.125


def test_without_an_upper_reference_no_river_is_healthy(ash):
    (advice,) = ash(conservation_limits=LIMIT, spawners=years("spawners", *[9000] * 5)).advice
    assert (advice.status, [caveat.kind for caveat in advice.caveats]) == (
        "cautious",
        ["reference"],
    )


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"spawners": years("spawners", 5000, last=2021)}, "too few to stand for them"),
        ({"spawners": years("spawners", 5000, last=2010)}, "no estimate for 2020 to 2024"),
        ({"returns": years("returns", 5000)}, "no catch on record"),
        ({"spawners": years("eggs", 5e6)}, "no estimate for"),
        (
            {"spawners": years("spawners", 5000), "upper_references": [{"upper_reference": 9}]},
            "is not above its limit",
        ),
    ],
)
def test_doubt_gives_no_status(ash, tables, reason):
    (advice,) = ash(conservation_limits=LIMIT, **tables).advice
    assert advice.status == "not-assessed"
    assert reason in advice.reason


@pytest.mark.parametrize(("met", "grade"), [(4, "grade 1"), (3, "grade 2"), (2, "grade 3")])
def test_grades_by_the_mean_chance(ash, met, grade):
    spawners = years("spawners", *[1100] * met, *[900] * (5 - met))
    run = ash(toml={"statuses": GRADES}, conservation_limits=LIMIT, spawners=spawners)
    (advice,) = run.advice
    assert (advice.status, advice.harvest) == (grade, grade != "grade 3")
    assert advice.p_meet_cl == pytest.approx(met / 5)
    assert [each.name for each in run.statuses][:3] == [each["name"] for each in GRADES]
    assert (run.statuses[0].colour, run.statuses[1].meaning) == ("#123456", "Take care.")


@pytest.mark.parametrize(
    ("count", "river", "status", "turning"),
    [
        (1100, {}, "open", 'no longer be "open" with less than a surplus of 100'),
        (1099, {}, "release", 'would be "open" with at least a surplus of 100'),
        (499, {}, "shut", 'would be "release" with at least 50% of its limit'),
        (3000, {"impounded": True}, "release", "above a dam"),
    ],
)
def test_classes_replace_a_rule_that_looks_ahead(ash, count, river, status, turning):
    (advice,) = ash(
        "ireland-2012",
        2025,
        toml={"statuses": QUOTA},
        rivers=[river],
        conservation_limits=LIMIT,
        counts=years("count", *[count] * 5),
    ).advice
    assert (advice.status, advice.harvest) == (status, status == "open")
    assert advice.surplus == count - 1000
    assert turning in advice.turning_points[0]


@pytest.mark.parametrize(
    ("statuses", "fault"),
    [
        ([{"attainment": 1}, {"attainment": 1.5}, {}], '"b" can never be reached'),
        ([{"attainment": 1}, {"upper_attainment": 1}, {}], '"b" can never be reached'),
        ([{"attainment": 0.9}, {"surplus": 10}, {}], '"b" can never be reached'),
        ([{}, {"attainment": 1}, {}], '"b" can never be reached'),
        ([{"attainment": 2}, {"attainment": 1}], 'short of "b" would have no status'),
        ([{"p_meet_cl": 80}, {}], '"a" has p_meet_cl = 80.*write 0.8'),
        ([{"attainment": 150}, {}], "write 1.5"),
        ([{"attainment": 1}, {"name": "a"}], '"a" is listed twice'),
        ([{"attainment": 2}, {"attainment": 1, "harvest": True}, {}], '"b" allows harvest'),
        ([{"attainment": 2, "harvest": True}, {"harvest": True}], '"b" takes even the weakest'),
        ([{"attainment": 1, "colour": "red"}, {}], '"a" has the colour "red"'),
        ([{"atainment": 1}, {}], 'Did you mean "attainment"'),
        ([{"attainment": 1}, {"name": "not-assessed"}], "Choose another name"),
        ([{}], "at least two classes"),
    ],
)
def test_mistakes_are_refused_by_name(statuses, fault):
    named = [{"name": name, **each} for name, each in zip("abc", statuses, strict=False)]
    with pytest.raises(InputError, match=fault):
        Engine({"procedure": "spawner-status", "year": 2024, "statuses": named})


def test_classes_and_a_named_rule_are_not_both_taken():
    with pytest.raises(InputError, match="Keep one of the two"):
        Engine({"procedure": "ireland", "year": 2024, "statuses": QUOTA, "rule": "irish-rule"})


def test_a_good_mean_does_not_hide_a_last_year_under_the_limit(ash):
    (advice,) = ash(conservation_limits=LIMIT, spawners=years("spawners", 5000, 400)).advice
    assert "In 2024 alone, it had only 40% of its limit." in advice.reason
