from datetime import date

import numpy as np
import pytest

from bradan import CannotEstimate
from bradan.plugins.field_records import carle_strub

DAY = date(2023, 8, 1)


@pytest.mark.parametrize(
    ("catches", "why"),
    [
        ([5, 7, 8], "do not decline"),
        ([6, 6], "do not decline"),
        ([9], "only once"),
        ([0, 0], "no fish"),
    ],
)
def test_catches_that_cannot_be_estimated(catches, why):
    with pytest.raises(CannotEstimate, match=why):
        carle_strub(catches)


def test_the_estimate_is_the_least_that_meets_carle_and_strubs_inequality():
    for catches in ([77, 50, 37], [8, 0], [1, 0, 0], [61, 9], [20, 19], [900, 500, 310, 150]):
        k, total = len(catches), sum(catches)
        x, n = sum((k - i) * c for i, c in enumerate(catches, 1)), total
        steps = np.arange(k)
        while (n + 1) / (n - total + 1) * np.prod(
            (k * n - x - total + 1 + steps) / (k * n - x + 2 + steps)
        ) > 1:
            n += 1
        assert carle_strub(catches).fish == n


@pytest.mark.parametrize(("fish", "chance", "passes"), [(60, 0.6, 3), (200, 0.4, 3), (100, 0.6, 2)])
def test_the_interval_covers_simulated_truth(fish, chance, passes):
    shares = chance * (1 - chance) ** np.arange(passes)
    visits = np.random.default_rng(1).multinomial(fish, [*shares, 1 - shares.sum()], 2000)
    found = [carle_strub(visit[:-1].tolist()) for visit in visits]
    assert 0.92 <= np.mean([f.low <= fish <= f.high for f in found]) <= 0.98
    assert np.median([f.fish for f in found]) == pytest.approx(fish, rel=0.03)


def timed(site, fry, **columns):
    return {"site": site, "date": DAY, "fry": fry, **columns}


def passes(site, *catches):
    visit = {"site": site, "date": DAY, "life_stage": "fry", "area_m2": 50}
    return [visit | {"pass_number": n, "fish": fish} for n, fish in enumerate(catches, 1)]


LIMIT = {"conservation_limits": [{"cl": 100}]}


def test_each_site_counts_once_in_the_catchment_index(case):
    rows = [timed("a", 30), timed("b", 12, minutes=10), timed("c", 0)]
    rows.append(timed("A", 10, date=date(2023, 9, 1)))
    history = case({"fry_counts": rows, **LIMIT}, fewest_sites=3).history()
    assert history.series["fry_index"] == {2023: pytest.approx((20 + 6 + 0) / 3)}
    history = case({"fry_counts": rows, **LIMIT}).history()
    assert not history.series["fry_index"]
    assert "takes 4 sites" in dict(history.caveats)["incomplete"]


def test_densities_and_their_calibration(case):
    removals = [row for n in range(5) for row in passes(f"s{n}", 10 * n, 0)]
    removals += passes("rising", 3, 9) + passes("untimed", 90, 0)
    counts = [timed(f"s{n}", 5 * n) for n in range(5)] + [timed("rising", 10)]
    tables = {"fry_counts": counts, "removal_passes": removals, **LIMIT}
    details = case(tables).history().details
    assert details["fry_calibration"] == [{"slope": 4, "standard_error": 0, "sites": 5}]
    assert details["fry_indices"][0]["fry_per_100m2"] == 40
    rising = details["removal_densities"][0]
    assert (rising["per_100m2"], rising["note"]) == (None, "the catches (3 and 9) do not decline")
    index = case(tables, index_from_removals=True).history().series["fry_index"]
    assert index == {2023: (60 + 180 / 4) / 7}
    (too_few,) = case(tables, fewest_calibration_sites=6).history().details["fry_calibration"]
    assert "5 of the 6 that are needed" in too_few["note"]


def measured(site, *lengths_by_pass, **columns):
    return [
        {"site": site, "date": DAY, "pass_number": number, "length_mm": length, **columns}
        for number, lengths in enumerate(lengths_by_pass, 1)
        for length in lengths
    ]


def test_a_row_for_each_fish_with_areas_and_passes_on_another_sheet(case):
    fish = measured("a", [50] * 9 + [110] * 4, [], [79]) + measured("a", [50], species="trout")
    fish += measured("b", [85] * 6, [60]) + measured("c", [50] * 5, [50])
    sites = [
        {"site": "A", "area_m2": 50, "passes": 4},
        {"site": "b", "area_m2": 200, "passes": 3, "fry_under_mm": 90},
        {"site": "empty", "date": DAY, "area_m2": 80, "passes": 2},
    ]
    river = case({"electrofishing_fish": fish, "electrofishing_sites": sites, **LIMIT})
    found = {(r["site"], r["life_stage"]): r for r in river.history().details["removal_densities"]}
    assert {key: row["catches"] for key, row in found.items() if key[1] == "fry"} == {
        ("a", "fry"): [9, 0, 1, 0],
        ("b", "fry"): [6, 1, 0],
        ("c", "fry"): [5, 1],
        ("empty", "fry"): [0, 0],
    }
    assert (found["a", "parr"]["per_100m2"], found["b", "fry"]["per_100m2"]) == (8, 3.5)
    assert (found["b", "fry"]["note"], found["c", "fry"]["per_100m2"]) == (None, None)
    assert "no area" in found["c", "fry"]["note"]


def test_timed_visits_by_fish_give_the_index_and_an_empty_site_counts(case):
    sites = [{"site": site, "date": DAY, "minutes": 5} for site in "abcd"]
    fish = measured("a", [50] * 60 + [120, None])
    advice = case({"electrofishing_fish": fish, "electrofishing_sites": sites, **LIMIT}).advice()
    assert "caught 15.0 young salmon" in advice.reason
    texts = " ".join(caveat.text for caveat in advice.caveats)
    assert "under 80 mm to be fry" in texts
    assert "no length or life stage" in texts


def test_passes_take_their_area_and_an_empty_last_pass_from_the_sites(case):
    rows = [row | {"area_m2": None} for row in passes("a", 9, 1)]
    sites = [{"site": "a", "area_m2": 50, "passes": 3}]
    river = case({"removal_passes": rows, "electrofishing_sites": sites, **LIMIT})
    [found] = river.history().details["removal_densities"]
    assert (found["catches"], found["per_100m2"]) == ([9, 1, 0], 20)
