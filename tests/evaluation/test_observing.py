"""Rivers are observed as they really are, and plugins take part unchanged."""

import pytest

from bradan import (
    RIVER,
    YEAR,
    BradanError,
    CannotEstimate,
    Column,
    DataSource,
    Decision,
    DecisionRule,
    Draws,
    Estimate,
    Gives,
    History,
    InputTable,
    PluginError,
    PopulationModel,
    Procedure,
    Status,
    StatusRule,
    Stock,
)
from bradan.evaluation.report import cautions

RATE = [{"min": 0.2, "likely": 0.2, "max": 0.2}]
NETS = {"gear": "draft", "fish": 1000}


def own(evaluation):
    return evaluation.results.to_dicts()[0]


@pytest.mark.parametrize(
    ("source", "tables"),
    [
        ("counts", {"counts": {"count": 1000}, "rod_catch": {"killed": 1000}}),
        ("supplied-returns", {"returns": {"returns": 2000}, "net_catch": NETS}),
        ("supplied-returns", {"returns": {"returns": 2000}, "counts": {"count": 1000}}),
        (
            "rod-catch",
            {
                "rod_catch": {"killed": 250, "released": 0},
                "net_catch": {"gear": "draft", "fish": 750},
                "exploitation_rates": RATE,
            },
        ),
        (
            "rod-catch",
            {
                "rod_catch": {"killed": 0, "released": 200},
                "net_catch": NETS,
                "exploitation_rates": RATE[0],  # a rate for each past year, and no standing one
            },
        ),
    ],
)
def test_with_no_error_each_kind_of_record_holds_the_stock_at_its_limit(
    simulate, river, source, tables
):
    found = simulate(river(**tables))
    assert found.stocks[0].source == source
    assert (own(found)["mean_catch"], own(found)["p_below_limit"]) == pytest.approx((1000, 0))


def test_rods_above_the_counter_are_not_subtracted_twice(simulate, river):
    data = river(counts={"count": 2000}, rod_catch={"killed": 1000})
    data["rivers"] = [{"river": "Ash", "rods_above_counter": True}]
    assert own(simulate(data))["mean_catch"] == pytest.approx(1000)


def test_a_rivers_sea_ages_are_simulated_apart_and_their_catches_added(simulate, river):
    data = river(counts={"count": 1000}, net_catch=NETS)
    for table in ("conservation_limits", "counts", "net_catch"):
        data[table] = [row | {"component": age} for row in data[table] for age in ("1SW", "MSW")]
    found = simulate(data)
    assert found.by_river.column("mean_catch") == pytest.approx([1000, 1000])
    assert own(found)["mean_catch"] == pytest.approx(2000)


def test_rods_that_catch_more_than_is_believed_cause_overfishing(simulate, river):
    data = river(rod_catch={"killed": 0, "released": 200}, net_catch=NETS, exploitation_rates=RATE)
    found = own(simulate(data, years=4, true_rod_rate=1.5))
    assert found["p_below_limit"] == 0.75  # the first year's advice rests on real records
    assert found["mean_catch"] > 1000


def test_a_closed_river_reopens_only_if_something_else_sees_it(simulate, river):
    tables = {"rod_catch": {"killed": 0, "released": 80}, "exploitation_rates": RATE}
    strategies = {"counter": {"counters": ["Ash"]}}
    found = simulate(river(**tables), years=15, strategies=strategies)
    rods, counter = found.results.to_dicts()
    assert (rods["share_open"], rods["p_closed_unseen"]) == (0, 1)
    assert rods["wrong_closures"] > 0.5
    assert "never reopen it" in next(cautions(found))
    assert counter["share_open"] > 0.3
    assert counter["p_closed_unseen"] == 0
    surveyed = own(simulate(river(**tables, fry_surveys={"fry_per_5min": 8}), years=20))
    assert surveyed["share_open"] > 0.2


def test_a_year_that_cannot_be_assessed_is_closed_and_reported(simulate, counted):
    class Fussy(DecisionRule):
        name = "fussy"
        statuses = (Status("open", harvest=True), Status("shut", harvest=False))

        def decide(self, case, risk):
            if case.year % 2:
                raise CannotEstimate("the year is odd")
            return Decision("open", "It is even.", surplus=100)

    found = simulate(counted, project={"rule": "fussy"}, plugins=[Fussy])
    assert [own(found)[k] for k in ("share_unassessed", "share_open", "mean_catch")] == [
        0.5,
        0.5,
        50,
    ]
    assert "counted as closed, on these stocks: Ash." in next(cautions(found))


class LastYear(StatusRule):
    name = "last-year-met"
    statuses = (Status("met", harvest=None), Status("missed", harvest=False))
    gives = Gives(forecast=False, quota=False)

    def judge(self, case):
        is_met = case.history().years[case.year].spawners.median >= case.limit().value
        return Decision("met" if is_met else "missed", "By the year's spawners.")


class OwnCounts(DataSource):
    name = "own-counts"

    def history(self, case):
        counts = case.rows("counts")
        return History({row.year: Estimate(None, Draws.exact(row.count)) for row in counts})


class LookingBack(Procedure):
    name = "looking-back"
    sources, limit, rule, looks_back = ("own-counts",), "supplied-limit", "last-year-met", True

    def stocks(self, study):
        return [Stock(row.river) for row in study.table("rivers")]


def test_a_rule_with_no_quota_needs_a_rate_for_each_status(simulate, counted):
    plugin = {
        "project": {"procedure": "looking-back", "year": 2019},
        "plugins": [LastYear, OwnCounts, LookingBack],
    }
    with pytest.raises(BradanError, match=r"no quota.*harvest_rates = \{ met = 0.1 \}"):
        simulate(counted, **plugin)
    with pytest.raises(BradanError, match='"missed" allows no harvest'):
        simulate(counted, harvest_rates={"met": 0.6, "missed": 0.1}, **plugin)
    found = simulate(counted, years=4, harvest_rates={"met": 0.6}, **plugin)
    assert found.first_year == 2020
    assert found.spawners.column("mean")[:4] == pytest.approx([0.8, 2, 0.8, 2])


REDDS = InputTable("redds", "Nests.", [RIVER, YEAR, Column("redds", "number", "How many.")])


class Redds(DataSource):
    name = "nests"

    def history(self, case):
        fish = {row.year: Draws.exact(2 * row.redds) for row in case.rows("redds")}
        return History({year: Estimate(each, each) for year, each in fish.items()})


class SimulatedRedds(Redds):
    def simulated_records(self, case, year):
        redds = year.spawners[year.year] / 2 * year.survey_error
        return {"redds": [{"river": case.stock.place, "year": year.year, "redds": redds}]}


def test_a_source_with_its_own_table_must_say_how_it_is_observed(simulate, river, counted):
    data, project = river("Birch", redds={"redds": 300}), {"sources": ["counts", "nests"]}
    with pytest.raises(BradanError, match=r"cannot be simulated\.\nBirch: its data sources do not"):
        simulate(data, project=project, plugins=[REDDS, Redds])
    both = {name: counted.get(name, []) + data.get(name, []) for name in {*counted, *data}}
    partly = simulate(both, project=project, plugins=[REDDS, Redds])
    assert partly.by_river.column("river") == ["Ash"]
    assert next(cautions(partly)).startswith("Not simulated: Birch")
    assert own(simulate(data, project=project, plugins=[REDDS, SimulatedRedds]))["share_open"] > 0


def test_a_plugin_brings_its_own_population_model(simulate, counted):
    class Steady(PopulationModel):
        name = "steady"
        fish: float = 0

        def returns(self, case, population):
            return self.fish

    def run(fish):
        project = {"settings": {"steady": {"fish": fish}}}
        return simulate(counted, project=project, plugins=[Steady], population="steady", uptake=0)

    assert set(run(1500).spawners.column("mean")) == {1.5}
    with pytest.raises(PluginError, match=r'"steady".* failed on Ash: .*negative'):
        run(-1)


def test_a_rate_for_a_status_takes_the_place_of_the_quota(simulate, counted):
    assert own(simulate(counted, years=4, harvest_rates={"open": 0.3}))["mean_catch"] == 600
