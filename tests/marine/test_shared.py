from pathlib import Path

import numpy as np
import pytest

import bradan
from bradan import Caveat, Draws, InputError
from bradan.plugins import sea
from bradan.testing import study
from tests.simulators import greenland, neac

EXAMPLES = Path(bradan.__file__).parent / "examples"


def test_spawners_count_towards_smolt_age_plus_two():
    spawners = {year: Draws.exact(fish) for year, fish in {2000: 100, 2001: 200, 2002: 400}.items()}
    lagged = sea.lagged(spawners, {2: 0.25, 3: 0.75})
    assert {year: fish.median for year, fish in lagged.items()} == {2005: 125, 2006: 250}


def test_a_year_with_a_missing_parent_is_not_lagged():
    spawners = dict.fromkeys((2000, 2002, 2003), Draws.exact(1))
    assert list(sea.lagged(spawners, {2: 0.5, 3: 0.5})) == [2007]


def test_totals_are_draw_by_draw_and_only_where_every_part_is_known():
    summed = sea.totals([{1: Draws([1, 9]), 2: Draws([1, 1])}, {1: Draws([9, 1])}])
    assert list(summed) == [1]
    assert summed[1].values.tolist() == [10, 10]


def test_eleven_months_at_sea_kill_the_28_percent_of_chaput_2005():
    assert 1 - 1 / sea.raising_factor(np.array([0.03]), 11) == pytest.approx(0.281, abs=0.0005)


def test_a_total_quotes_a_few_warnings_of_a_kind_and_names_every_place():
    everywhere = Caveat("stale", "Old.")
    caveats = {name: [everywhere, Caveat("assumed", f"Guess {name}.")] for name in "ABCDEFG"}
    texts = [caveat.text for caveat in sea.combined_caveats(caveats)]
    assert texts[:2] == ["Old.", "A: Guess A."]
    assert texts[6:] == ["2 more warnings of this kind concern F and G."]


@pytest.mark.parametrize(
    ("chance", "status"),
    [(0.975, "full-capacity"), (0.974, "at-risk"), (0.5, "at-risk"), (0.499, "suffering")],
)
def test_the_classes_turn_on_the_lower_bound_and_the_median(chance, status):
    assert sea.ReproductiveCapacity().classify(chance) == status


def test_a_reversed_range_of_mortality_is_refused():
    with pytest.raises(InputError, match=r"settings.mortality: \[0.04, 0.02\] is reversed"):
        study({}, procedure="neac", year=2020, settings={"mortality": [0.04, 0.02]})


@pytest.mark.parametrize(
    ("example", "generator"), [("neac-simulated", neac), ("greenland-simulated", greenland)]
)
def test_the_generators_remake_the_examples(example, generator, tmp_path):
    generator.simulate().write(tmp_path)
    made, shipped = (
        {file.name: file.read_text(encoding="utf-8") for file in folder.iterdir()}
        for folder in (tmp_path, EXAMPLES / example / "data")
    )
    assert made == shipped
