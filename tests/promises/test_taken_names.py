"""A plugin for the first release may have any name that Bradan has come to use since."""

import textwrap
from importlib.metadata import EntryPoint, entry_points
from unittest import mock

import pytest

import bradan
from bradan.core.registry import first_release
from bradan.core.registry.registry import Registry

PLUGIN = """
    import bradan
    from bradan import RIVER, YEAR, Column, InputTable, Status

    class Rule(bradan.DecisionRule):
        "Opens a river by a table and settings of its own."
        name = "run-timing"
        statuses = (Status("yes", harvest=True), Status("no", harvest=False))
        gives: int = 1
        in_season: int = 1
        evaluate: int = 1

        def decide(self, case, risk):
            days = sum(row.state for row in case.rows("seasons") + case.rows("run_places"))
            quota = days + len(case.rows("reading_notes"))
            factor = self.gives * self.in_season * self.evaluate
            return bradan.Decision("yes", "So.", surplus=quota * factor)

    class Mine(bradan.RiverProcedure):
        "A procedure of its own."
        name = "norway-vrl"
        sources = ("counts", "rod-catch")
        limit, forecast, rule = "supplied-limit", "recent-mean", "run-timing"
        looks_back: bool = True
        components: str = "some"

    @bradan.hookimpl
    def register_decision_rules():
        return [Rule]

    @bradan.hookimpl
    def register_procedures():
        return [Mine]

    @bradan.hookimpl
    def register_input_tables():
        own = [Column("state", "integer", "Days."), Column("river_id", "number", "?")]
        names = ("seasons", "run_places", "reading_notes")
        return [InputTable(name, "Mine.", [RIVER, YEAR, *own]) for name in names]
"""


def test_its_tables_methods_and_settings_keep_their_meaning(dundalk):
    folder = dundalk.folder
    (folder / "plugins").mkdir()
    (folder / "plugins/norway.py").write_text(textwrap.dedent(PLUGIN))
    for name, days in (("seasons", 30), ("run_places", 4), ("reading_notes", 0)):
        rows = f"river,year,state,river_id\nFane,2007,{days},1.5\nFane,2008,900,1.5\n"
        (folder / f"data/{name}.csv").write_text(rows)
    project = bradan.Project(folder)
    assert project.plugin_faults == []
    project.load()
    assert project.assess().advice == project.get_run(1).advice  # Ireland's advice is untouched
    (folder / "bradan.toml").write_text('procedure = "norway-vrl"\nyear = 2008\ndraws = 64')
    project.load()
    run = project.assess({"gives": 2, "in_season": 3, "evaluate": 5})
    assert run.advice_for("Fane").surplus == (30 + 4 + 1) * 2 * 3 * 5
    assert project.sql("SELECT min(state) FROM seasons").rows == [(30,)]
    assert project.sql("SELECT min(state) FROM run_places").rows == [(4,)]
    assert Registry.discover(folder / "plugins").plugin_called("norway") == "plugins/norway.py"


def later_settings():
    for method in Registry.discover().methods.values():
        for name in method.model_fields.keys() - set(first_release.SETTINGS.get(method.name, ())):
            if not any(name in known for known in first_release.SETTINGS.values()):
                yield name


def test_a_bare_setting_of_its_own_does_not_reach_a_built_in_that_has_gained_it():
    names = sorted(set(later_settings()))
    fields = {"__annotations__": dict.fromkeys(names, str), **dict.fromkeys(names, "")}
    source = type("Mine", (bradan.DataSource,), {"name": "mine", "__module__": __name__, **fields})
    settings = {"procedure": "ireland-2012", "sources": ["mine", "counts", "rod-catch"]}
    engine = bradan.Engine(settings | {"settings": dict.fromkeys(names, "text")}, plugins=[source])
    run = engine.assess(engine.records({"rivers": [{"river": "Ash"}]}), 2020)
    used = {use.name: use.settings for use in run.methods}
    assert used.pop("mine") == dict.fromkeys(names, "text")
    assert set(names) & used["irish-rule"].keys()
    assert not any("text" in each.values() for each in used.values())


@pytest.mark.parametrize(("name", "is_loaded"), [("norway", True), ("ireland", False)])
def test_its_entry_point_may_have_a_later_built_ins_name(name, is_loaded):
    points = [p for p in entry_points(group="bradan") if p.module.startswith("bradan.")]
    points.append(EntryPoint(name, "textwrap", "bradan"))
    with mock.patch("bradan.core.registry.registry.entry_points", return_value=points):
        registry = Registry.discover()
    assert (registry.faults == []) == is_loaded
    assert "norway-vrl" in registry.methods
