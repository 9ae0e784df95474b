"""The public API is kept from release to release, so a change here must be deliberate."""

from importlib import import_module
from importlib.resources import files

import pytest

import bradan
import bradan.testing

NAMES = """
    COMPONENT RIVER YEAR Advice Array BradanError CannotEstimate Case Caveat Chart Column DataSource
    Decision DecisionRule Details Draws Estimate Fishery Fit Forecast ForecastModel History
    InputError InputTable Limit LimitMethod MixedStocks Objective Paragraph PluginError Procedure
    Progress Project ReportSection Risk RiverProcedure Row Rows Run Section Status Stock Stream
    Study Table hookimpl in_force places_above
    Engine Figure FileMapping Gives InSeasonModel Message Place Records StatusRule folded round_down
    Estimates SeasonForecast StatedStatus YearlyDraws
    Population PopulationModel SimulatedYear
"""
TESTING = "Finding Sample assert_conforms assess check scaffold study"
PROJECT = """
    assess backup chart charts config create diff explain export finalise fit_limits get_run
    hindcast limit_method limits limits_used load plugin_faults replay report restore run runs
    side_by_side sql study
    bulletin hindcast_by_date in_season
    evaluate get_evaluation report_evaluation
    engine records
    answer decide questions what_if
"""


@pytest.mark.parametrize(("package", "names"), [(bradan, NAMES), (bradan.testing, TESTING)])
def test_the_names_are_pinned(package, names):
    assert set(package.__all__) == set(names.split())
    assert all(hasattr(package, name) for name in package.__all__)


@pytest.mark.parametrize(
    ("plugin", "names"),
    [
        ("stock_recruit", "Ricker BevertonHolt HockeyStick ReferencePoints compare_limits"),
        ("canada", "egg_equivalent_kg"),
        ("field_records", "sea_ages"),
    ],
)
def test_the_calculations_that_the_manual_imports_are_pinned(plugin, names):
    assert set(names.split()) <= set(import_module(f"bradan.plugins.{plugin}").__all__)


def test_what_a_project_can_do_is_pinned():
    assert {name for name in vars(bradan.Project) if name[0] != "_"} <= set(PROJECT.split())
    assert all(hasattr(bradan.Project, name) for name in PROJECT.split())


def test_type_checkers_see_every_name():
    assert files("bradan").joinpath("__init__.pyi").is_file()
    assert files("bradan").joinpath("py.typed").is_file()


def test_a_misspelt_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="Projekt"):
        _ = bradan.Projekt
