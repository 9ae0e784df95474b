from dataclasses import replace

import pytest

import bradan
from bradan.core.records.questions import AS_READ, Answer, Edit, Question
from bradan.review.changes import diff_section, scenario_section
from bradan.review.diff import diff
from bradan.review.explain import explain
from bradan.review.inputs import steps_between
from bradan.testing import assess


class Seasons:
    """Runs made in memory, of three invented rivers whose surpluses are known by hand."""

    def __init__(self):
        sizes = {"Ash": 1500, "Birch": 600, "Cedar": 800}
        self.returns = {(r, year): n for r, n in sizes.items() for year in range(2010, 2020)}
        self.limits = {river: [{"cl": 1000}] for river in sizes}
        self.config = {"procedure": "ireland-2012", "year": 2020, "draws": 512}
        self.plugins, self.runs, self.questions = [], [], []

    def assess(self, **settings):
        data = {
            "rivers": [{"river": river} for river in self.limits],
            "questions": [question.as_row() for question in self.questions],
            "returns": [
                {"river": r, "year": y, "returns": n} for (r, y), n in self.returns.items()
            ],
            "conservation_limits": [
                {"river": river, **row} for river, rows in self.limits.items() for row in rows
            ],
        }
        self.runs.append(assess(data, plugins=self.plugins, **self.config | settings))

    def install(self, factor, version):
        """Forecast by a plugin: last year's returns, times a factor."""

        class Scaled(bradan.ForecastModel):
            name = "scaled"

            def forecast(self, case):
                return bradan.Forecast(case.history().get()[case.year - 1] * factor)

        class Plugin:
            @bradan.hookimpl
            def register_forecast_models(self):
                return [Scaled]

        Scaled.version = str(version)
        self.plugins, self.config["forecast"] = [Plugin()], "scaled"

    def diff(self, *, backwards=False):
        def reassess(inputs):
            engine = bradan.Engine(inputs.config, plugins=self.plugins)
            return engine.assessment(inputs.records)

        return diff(*self.runs[:: -1 if backwards else 1], reassess)


@pytest.fixture
def seasons():
    return Seasons()


def causes(seasons, **direction):
    return {
        str(change.stock): [(c.kind, c.surplus_change, c.status) for c in change.causes]
        for change in seasons.diff(**direction).changes
    }


def details(seasons):
    return " | ".join(c.detail for change in seasons.diff().changes for c in change.causes)


def test_each_stock_is_given_only_the_causes_that_moved_it(seasons):
    seasons.assess()
    seasons.returns["Ash", 2018] += 500
    seasons.returns["Ash", 2020] = 2500
    seasons.returns["Birch", 2011] = 9  # outside the five years of either run
    seasons.limits["Cedar"] = [{"cl": 700}]
    seasons.assess(year=2021, settings={"catch_and_release": 0.5})
    assert causes(seasons) == {
        "Ash": [("revised data", 100, None), ("new year", 200, None)],
        "Birch": [("setting", 0, "catch-and-release")],
        "Cedar": [("new limit", 300, "open")],
    }
    assert "returns 2018: returns 1500 to 2000" in details(seasons)
    assert ("revised data", "Birch, returns 2011: returns 600 to 9") in seasons.diff().differences
    assert causes(seasons, backwards=True) == {
        "Ash": [("revised data", -100, None), ("new year", -200, None)],
        "Birch": [("setting", 0, "closed")],
        "Cedar": [("new limit", -300, "catch-and-release")],
    }


def test_a_late_year_of_data_is_a_new_year_though_the_season_is_the_same(seasons):
    del seasons.returns["Ash", 2019]
    seasons.assess()
    seasons.returns["Ash", 2019] = 2000
    seasons.assess()
    assert causes(seasons) == {"Ash": [("new year", 100, None)]}


def test_a_withdrawn_row_is_revised_data(seasons):
    seasons.returns["Ash", 2019] = 2000
    seasons.assess()
    del seasons.returns["Ash", 2019]
    seasons.assess()
    assert causes(seasons) == {"Ash": [("revised data", -100, None)]}
    assert details(seasons) == "returns 2019: removed, returns 2000"


def test_a_limit_that_comes_into_force_is_a_new_limit(seasons):
    seasons.limits["Ash"].append({"cl": 1200, "from_year": 2021})
    seasons.assess()
    seasons.assess(year=2021)
    assert causes(seasons) == {"Ash": [("new limit", -200, None)]}
    assert causes(seasons, backwards=True) == {"Ash": [("new limit", 200, None)]}


@pytest.mark.parametrize("fits", [({}, {"eggs": 1}), ({"eggs": 1}, {"eggs": 2}), ({"eggs": 1}, {})])
def test_a_fit_that_is_new_remade_or_gone_is_a_new_limit(seasons, fits):
    seasons.assess()
    (step,) = steps_between(*(replace(seasons.runs[0], fits=each) for each in fits), names={})
    assert (step.kind, step.inputs.fits) == ("new limit", fits[1])


def test_settings_are_told_apart(seasons):
    seasons.assess()
    own = {"Ash": {"settings": {"max_recruits_per_spawner": 1.2}}}
    seasons.assess(seed=7, settings={"catch_and_release": 0.5}, rivers=own)
    assert details(seasons) == (
        "catch_and_release from 0.65 to 0.5 | rivers.Ash.max_recruits_per_spawner from 3 to 1.2"
    )


def test_settings_that_are_valid_only_together_are_tried_together(seasons):
    seasons.returns["Ash", 2019] = 1700
    seasons.assess(settings={"window": 2})
    seasons.assess(forecast="last-year")
    assert causes(seasons) == {"Ash": [("setting", 100, None)]}
    assert "forecast from recent-mean to last-year" in details(seasons)


def test_another_procedure_is_a_setting(seasons):
    seasons.limits["Ash"] = [{"cl": 1000, "cl_low": 800, "cl_high": 1600}]
    seasons.assess()
    seasons.assess(procedure="ireland-2016")
    assert details(seasons) == "procedure from ireland-2012 to ireland-2016"


def test_a_pooled_forecast_moves_with_another_rivers_data(seasons):
    seasons.assess(forecast="predictive")
    seasons.returns["Birch", 2015] = 6000
    seasons.assess(forecast="predictive")
    assert [kind for kind, *_ in causes(seasons)["Ash"]] == ["revised data"]
    assert "through other places: Birch, returns 2015" in details(seasons)


def test_a_new_river_and_one_that_is_gone(seasons):
    seasons.assess()
    seasons.limits["Damson"], seasons.returns["Damson", 2019] = [{"cl": 100}], 150
    seasons.assess()
    ((stock, before, after, why),) = seasons.diff().changes
    assert (str(stock), before, after.surplus, why[-1].status) == ("Damson", None, 50, "open")
    assert seasons.diff(backwards=True).changes[0].after is None


@pytest.mark.parametrize(
    ("version", "detail"), [(2, "scaled from version 1 to 2"), (1, "its version is the same")]
)
def test_a_changed_method_is_separated_from_changed_data(seasons, version, detail):
    seasons.install(1, version=1)
    seasons.assess()
    seasons.install(0.9, version)
    seasons.limits["Ash"] = [{"cl": 1100}]
    seasons.assess()
    found = causes(seasons)
    assert found["Ash"] == [("method version", -150, None), ("new limit", -100, None)]
    assert found["Birch"] == [("method version", -60, None)]
    assert detail in details(seasons)


@pytest.mark.parametrize("is_removed", [True, False])
def test_causes_that_can_no_longer_be_tested_say_so(seasons, is_removed):
    seasons.install(1, version=1)
    seasons.assess()
    seasons.limits["Ash"] = [{"cl": 1100}]
    seasons.assess()
    seasons.install(0.5, version=2)
    if is_removed:
        seasons.plugins = []
    ((cause,),) = (change.causes for change in seasons.diff().changes)
    assert (cause.kind, cause.is_tested) == ("new limit", False)
    assert "possibly new limit" in repr(diff_section(seasons.diff()))


def doubt(year):
    leave_out = Edit("returns", {"river": "Ash", "year": year})
    answers = [Answer(AS_READ, "it stands"), Answer("leave-out", "it is left out", [leave_out])]
    return Question("a1", "Is 6,500 right?", answers, "Ash", year, "returns")


def test_an_answer_is_a_cause_and_its_question_is_no_record(seasons):
    seasons.returns["Ash", 2019], seasons.questions = 6500, [doubt(2019)]
    seasons.assess(answers={"a1": "leave-out"})
    seasons.assess(answers={"a1": AS_READ})
    told = (
        'the question "Is 6,500 right?" was answered "as-read" in place of "leave-out", '
        "so it stands"
    )
    assert seasons.diff().differences == [("answered question", f"Ash, {told}")]
    assert told in scenario_section(*seasons.runs).blocks[0].text
    inputs = explain(seasons.runs[1], "Ash").blocks[2]
    assert "questions" not in [table.title for table in inputs.blocks]
    assert inputs.blocks[-1].rows == [["a1", None, None, "Is 6,500 right?", "as-read"]]
    assert causes(seasons) == {"Ash": [("answered question", 1000, None)]}


def test_a_question_arises_in_the_same_step_as_its_record(seasons):
    del seasons.returns["Ash", 2019]
    seasons.assess()
    seasons.returns["Ash", 2019], seasons.questions = 6500, [doubt(2019)]
    seasons.assess()
    assert sorted(seasons.diff().differences) == [
        ("new year", "Ash, returns 2019: added, returns 6500"),
        ("new year", 'Ash, the question "Is 6,500 right?" arose'),
    ]
