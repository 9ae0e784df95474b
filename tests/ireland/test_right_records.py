"""Which records feed a method, and what the advice says of those that do not."""

from datetime import date

import pytest

RATE = [(0.2, 0.2, 0.2)]
SPLIT = [(800, "1SW"), (200, "MSW")]
YEARS = range(2015, 2020)


def warnings(advice):
    return dict(advice.caveats)


def shut_for(river, seasons, state="closed"):
    """A river that caught 180 a year, until it had some seasons of none."""
    empty = range(2020 - seasons, 2020)
    return river(
        conservation_limits=[(800,)],
        exploitation_rates=[(0.07, 0.15, 0.35)],
        rod_catch=[(year, 0 if year in empty else 180, 0) for year in range(2010, 2020)],
        seasons=[(year, state) for year in empty if state],
    ).advice[0]


@pytest.mark.parametrize("seasons", [1, 4, 5])
def test_a_closed_season_is_no_observation(river, seasons):
    advice = shut_for(river, seasons)
    assert (advice.status, advice.surplus) == ("open", pytest.approx(136, abs=2))
    assert warnings(advice).keys() == {"closed", "stale"}


@pytest.mark.parametrize(("seasons", "surplus"), [(1, -62), (4, -645), (5, -536)])
def test_an_unmarked_nil_catch_is_kept_and_flagged(river, seasons, surplus):
    unmarked, confirmed = shut_for(river, seasons, None), shut_for(river, seasons, "open")
    assert unmarked.surplus == confirmed.surplus == pytest.approx(surplus, abs=2)
    assert "as closed in the seasons table" in warnings(unmarked)["nil"]
    assert "nil" not in warnings(confirmed)


def test_a_nil_catch_is_not_flagged_where_fish_are_rare_or_a_count_serves(river):
    assert "nil" not in warnings(river(rod_catch=[(2018, 2, 0), (2019, 0, 0)]).advice[0])
    counted = river(rod_catch=[(2018, 50, 0), (2019, 0, 0)], counts=[(2018, 900), (2019, 900)])
    assert "nil" not in warnings(counted.advice[0])


def test_a_closed_season_keeps_its_count_and_any_fish_killed(river):
    [advice] = river(
        counts=[(2019, 900)], rod_catch=[(2019, 3, 0)], seasons=[(2019, "closed")]
    ).advice
    assert (advice.forecast, list(warnings(advice))) == (903, ["short"])


def test_a_closure_before_the_forecasts_years_is_not_a_warning(river):
    catches = [(year, 300, 0) for year in YEARS]
    run = river(
        rod_catch=[(2014, 0, 0), *catches], exploitation_rates=RATE, seasons=[(2014, "closed")]
    )
    assert not run.advice[0].caveats


def test_a_catch_and_release_season_is_used_and_flagged_unless_it_has_its_own_rate(river):
    tables = {"rod_catch": [(2019, 0, 100)], "seasons": [(2019, "catch-and-release")]}
    [usual] = river(exploitation_rates=RATE, **tables).advice
    [own] = river(exploitation_rates=[*RATE, (0.1, 0.1, 0.1, "all", None, 2019)], **tables).advice
    assert (usual.forecast, "effort" in warnings(usual)) == (500, True)
    assert (own.forecast, "effort" in warnings(own)) == (1000, False)


@pytest.mark.parametrize(
    ("mark", "returns"),
    [
        (("unreliable", None), None),
        (("unreliable", "counts"), None),
        (("unreliable", "Counter records"), None),
        (("unreliable", "rod-catch"), 5000),
        (("closed", "counts"), 400 / 0.2),
    ],
)
def test_a_mark_may_concern_one_source(river, mark, returns):
    run = river(
        counts=[(2018, 500), (2019, 5000)],
        rod_catch=[(2019, 100, 300)],
        exploitation_rates=RATE,
        seasons=[(2019, *mark, "a flood")],
    )
    assert {row.year: row.returns for row in run.history}.get(2019) == returns
    assert any("2019" in text for kind, text in run.advice[0].caveats if kind != "stale")


def test_a_misspelt_source_is_named(river):
    [advice] = river(counts=[(2019, 900)], seasons=[(2019, "unreliable", "cuonts")]).advice
    assert '"cuonts"' in warnings(advice)["unused"]


def test_an_unreliable_fry_survey_opens_nothing(river):
    [advice] = river(fry_surveys=[(2019, 40)], seasons=[(2019, "unreliable", "fry-index")]).advice
    assert (advice.status, "unreliable" in warnings(advice)) == ("closed", True)


@pytest.mark.parametrize("table", ["counts", "returns"])
def test_nothing_stands_in_for_a_record_that_the_reader_left_out(river, table):
    [advice] = river(
        rod_catch=[(2018, 0, 900), (2019, 0, 900)],
        exploitation_rates=RATE,
        reading_notes=[(2019, table, "incomplete", "July is missing.")],
        **{table: [(2018, 900)]},
    ).advice
    assert (advice.surplus, advice.years) == (-100, (2018,))
    assert [text for kind, text in advice.caveats if kind == "incomplete"] == ["July is missing."]


@pytest.mark.parametrize(
    "lacking",
    [
        {"rod_catch": [(2018, 50, 0)]},
        {"reading_notes": [(2019, "net_catch", "incomplete", "July is missing.")]},
    ],
)
def test_a_catch_that_is_not_known_is_not_silently_zero(river, lacking):
    [advice] = river(counts=[(2018, 900), (2019, 900)], **lacking).advice
    assert "Returns for 2019 may be too low" in warnings(advice)["missing"]


@pytest.mark.parametrize("table", ["counts", "returns", "rod_catch"])
def test_a_missing_sea_age_is_not_zero(river, table):
    def advice(*rows):
        if table == "rod_catch":
            rows = [(year, 0, fish / 5, age) for year, fish, age in rows]
        return river(exploitation_rates=RATE, **{table: rows}).advice[0]

    gappy = advice((2018, 600, "1SW"), (2018, 300, "MSW"), (2019, 300, "MSW"))
    assert not gappy.harvest
    assert "for 2019" in warnings(gappy)["partial"]
    assert "1SW fish alone" in warnings(advice((2019, 300, "1SW")))["partial"]


def test_each_years_own_rate_raises_its_catch(river):
    catches = [(year, 300 if year < 2018 else 100, 0) for year in YEARS]
    old, new = (0.25, 0.30, 0.35, "all"), (0.08, 0.10, 0.12, "all", 2018)
    tables = {"conservation_limits": [(1200,)], "rod_catch": catches}
    [flagged] = river(exploitation_rates=[old, new], **tables).advice
    assert flagged.surplus == pytest.approx(951, abs=2)
    assert "changed in 2018" in warnings(flagged)["rate"]
    by_year = [(*old, None, year) for year in (2015, 2016, 2017)]
    [mended] = river(exploitation_rates=[old, new, *by_year], **tables).advice
    assert (mended.surplus, mended.caveats) == (pytest.approx(-218, abs=2), ())


def test_a_change_of_rate_before_the_forecasts_years_is_not_flagged(river):
    rates = [*RATE, (0.1, 0.1, 0.1, "all", 2015)]
    run = river(exploitation_rates=rates, rod_catch=[(year, 99, 0) for year in range(2010, 2020)])
    assert not run.advice[0].caveats


def test_one_sea_age_may_have_a_rate_of_its_own_for_a_year(river):
    catch = [(2019, 0, 100, "1SW"), (2019, 0, 100, "MSW")]
    rates = [*RATE, (0.5, 0.5, 0.5, "MSW", None, 2019)]
    assert river(rod_catch=catch, exploitation_rates=rates).advice[0].forecast == 500 + 200
    split = river(rod_catch=catch, exploitation_rates=rates, conservation_limits=SPLIT)
    assert [each.forecast for each in split.advice] == [500, 200]


@pytest.mark.parametrize(
    ("counted", "rod_years", "is_small"),
    [(1998, YEARS, True), (1998, YEARS[2:], True), (2014, YEARS, True), (2015, YEARS, False)],
)
def test_only_a_count_in_the_forecasts_years_keeps_a_river_from_being_small(
    river, counted, rod_years, is_small
):
    [advice] = river(
        conservation_limits=[(100,)],
        counts=[(counted, 20)],
        rod_catch=[(year, 0, 8) for year in rod_years],
        exploitation_rates=[(0.01, 0.05, 0.12)],
    ).advice
    assert (advice.basis == "small-river", advice.surplus == -67) == (is_small, is_small)


def test_a_rejected_count_does_not_keep_a_river_from_being_small(river):
    rods = [(year, 0, 8) for year in YEARS]
    run = river(counts=[(2019, 20)], rod_catch=rods, seasons=[(2019, "unreliable", "counts")])
    assert (run.advice[0].basis, 2019 in run.advice[0].years) == ("small-river", False)
    assert "unreliable" in warnings(run.advice[0])


@pytest.mark.parametrize(("state", "basis"), [(None, "small-river"), ("closed", "rod-catch")])
def test_an_open_season_with_no_logbook_row_counts_as_none_in_the_small_river_test(
    river, state, basis
):
    others = [year for year in range(2013, 2019) if year != 2015]
    [advice] = river(
        rod_logbooks=[(date(2015, 7, 1), True, 26), (date(2019, 7, 1), True, 23)],
        exploitation_rates=RATE,
        seasons=[(year, state) for year in others if state] + [(2012, "closed")],
        settings={"small_river_years": 2 if state else 5},
    ).advice
    assert advice.basis == basis
    assert state or "no fish for 2016 to 2018" in warnings(advice)["assumed"]


@pytest.mark.parametrize(
    ("limit", "biology", "fish"),
    [
        ((1.8e6, "all", None, "eggs", 3000), [], 600),
        ((1500, "all", None, "kg", None, 2.5), [], 600),
        ((1.8e6, "all", None, "eggs"), [(0.25, 4000, 8000, 0.5, 0.75)], 600),
        ((1.8e6, "all", None, "eggs"), [(0.075, 3400, 8000)], 1.8e6 / 2397),
    ],
)
def test_a_limit_in_eggs_or_kg_is_turned_into_fish(river, limit, biology, fish):
    [advice] = river(conservation_limits=[limit], spawner_biology=biology).advice
    assert (advice.cl, advice.unit) == (pytest.approx(fish), "fish")
    assert "is turned into fish" in warnings(advice)["converted"]


@pytest.mark.parametrize(("unit", "needed"), [("eggs", "eggs_per_fish"), ("kg", "kg_per_fish")])
def test_without_the_biology_it_says_what_is_needed(river, unit, needed):
    tables = {"spawner_biology": [(0.1, 3400)], "counts": [(2019, 5000)]}
    [advice] = river(conservation_limits=[(900, "all", None, unit)], **tables).advice
    assert (advice.status, advice.cl) == ("closed", None)
    assert needed in advice.reason


@pytest.mark.parametrize("table", ["counts", "returns"])
def test_a_count_of_nothing_among_full_years_is_kept_and_flagged(river, table):
    rows = [(year, 0 if year == 2019 else 1500) for year in range(2015, 2020)]
    (advice,) = river(**{table: rows}).advice
    assert (advice.surplus, [caveat.kind for caveat in advice.caveats]) == (200, ["nil"])
