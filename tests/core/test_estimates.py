"""A long history gives the same figures however it is worked out."""

import math
from functools import partial
from operator import add, truediv

import numpy as np
import pytest

from bradan import Caveat, DataSource, Engine, Estimate, Estimates, History, PluginError

RATES = {2021: (0.1, 0.2, 0.4), 2024: (0.2, 0.2, 0.2), 2022: (0.1, 0.3, 0.3), 2023: (0.1, 0.2, 0.4)}
CAUGHT, NETTED = {year: year - 1900 for year in RATES}, dict.fromkeys(RATES, 7.5)
DATA = {"rivers": [{"river": "Ashbeck"}], "conservation_limits": [{"river": "Ashbeck", "cl": 500}]}


def caveats(year):
    return (Caveat("odd", "An odd year."),) * (year % 2)


def alike(stream, equation=truediv):
    rates = stream.triangular_by_year(RATES)
    spawners = rates.monotone(equation, CAUGHT, falling=True, unit="fish")
    return Estimates.from_yearly(spawners.monotone(add, NETTED), spawners, caveats)


def one_by_one(stream):
    years = {}
    for year in sorted(RATES, reverse=True):
        rate = stream.triangular(*RATES[year])
        spawners = rate.monotone(partial(truediv, CAUGHT[year]), falling=True, unit="fish")
        years[year] = Estimate(spawners + NETTED[year], spawners, caveats(year))
    return years


def assessed(years, **more):
    class Rods(DataSource):
        name = "rods"

        def history(self, case):
            return History(years(case.stream))

    settings = {"procedure": "ireland-2012", "year": 2025, "draws": 256}
    engine = Engine(settings | {"sources": ["supplied-returns", "rods"]}, plugins=[Rods])
    return engine.assess(engine.records(DATA | more))


@pytest.mark.parametrize("better", [[], [{"river": "Ashbeck", "year": 2022, "returns": 900}]])
def test_years_that_are_alike_give_what_each_gives_by_itself(better):
    together, apart = (assessed(years, returns=better) for years in (alike, one_by_one))
    assert (together.history, together.advice) == (apart.history, apart.advice)
    by_year = {row.year: row for row in together.history}
    assert by_year[2024][7:13] == pytest.approx([627.5] * 3 + [620] * 3)
    assert by_year[2021].spawners == pytest.approx(121 / (0.4 - math.sqrt(0.5 * 0.3 * 0.2)))
    assert (by_year[2021].note, by_year[2024].note) == ("An odd year.", None)
    assert by_year[2022].source == ("supplied-returns" if better else "rods")


def test_a_year_that_is_not_a_number_is_put_down_to_its_source():
    def equation(caught, rate):  # sound in the draws, and not at the median
        is_median = np.equal(rate, 0.4 - math.sqrt(0.5 * (0.4 - 0.1) * (0.4 - 0.2)))
        return np.where(is_median, np.nan, caught / rate)

    with pytest.raises(PluginError, match=r'"rods" gave Ashbeck an estimate for 2021 that is not'):
        assessed(lambda stream: alike(stream, equation))


def test_lazy_years_are_made_once_and_newest_first():
    made = []
    years = Estimates([2001, 2003, 2002, 2000], lambda year: made.append(year) or Estimate(None))
    assert (list(years), 2001 in years, made) == ([2000, 2001, 2002, 2003], True, [])
    assert years[2001] is years[2001]
    assert made == [2003, 2002, 2001]


@pytest.mark.parametrize(
    "given",
    [{"gaps": [2020]}, {"left_out": {2020}}, {"series": {"killed": [1, 2]}}, {"series": []}],
)
def test_a_history_of_the_wrong_shape_is_put_down_to_its_source(given):
    class Odd(DataSource):
        name = "odd"

        def history(self, case):
            return History(**given)

    engine = Engine({"procedure": "ireland-2012", "year": 2025, "sources": ["odd"]}, plugins=[Odd])
    with pytest.raises(PluginError, match=r'"odd" .* failed on Ashbeck: .*dictionar'):
        engine.assess(engine.records(DATA))


def test_a_series_given_as_pairs_is_not_used_up_by_being_checked():
    class Pairs(DataSource):
        name = "pairs"

        def history(self, case):
            return History(series={"killed": zip([2023, 2024], [5, 7], strict=True)})

    settings = {"procedure": "ireland-2012", "year": 2025, "sources": ["pairs"]}
    engine = Engine(settings, plugins=[Pairs])
    assert [row.killed for row in engine.assess(engine.records(DATA)).history] == [5, 7]
