"""A faulty plugin is named with its cause, set aside whole, and stops only what needs it."""

import sys
from importlib.metadata import EntryPoint
from types import ModuleType

import pytest

from bradan import InputError, PluginError, hookimpl
from bradan.core.engine.assessment import Assessment
from bradan.core.engine.plan import Plan
from bradan.core.engine.runs import complete
from bradan.core.records.records import Records
from bradan.core.registry import registry as registry_module
from bradan.core.registry.registry import Registry
from bradan.core.settings.config import Config

RULE = """\
from bradan import RIVER, Decision, DecisionRule, InputTable, Status, hookimpl

class Mine(DecisionRule):
    name = "mine"
    statuses = [Status("yes", harvest=True), Status("no", harvest=False)]

    def decide(self, case, risk):
        return Decision("no", "Never.")

@hookimpl
def register_decision_rules():
    return [Mine]
"""
DATA = {
    "rivers": [{"river": "Ashwater"}],
    "conservation_limits": [{"river": "Ashwater", "cl": 100.0}],
    "returns": [{"river": "Ashwater", "year": 2020, "returns": 150.0}],
}


def hook(name, returns):
    return f"{RULE}\n@hookimpl\ndef register_{name}():\n    return {returns}\n"


FAULTS = {
    "missing import": (
        "\nimport no_such_module\n" + RULE,
        "ModuleNotFoundError: No module named 'no_such_module' (mine.py, line 2)",
    ),
    "syntax": (RULE + "def (", "SyntaxError"),
    "exit": (RULE + "raise SystemExit(3)", "SystemExit: 3"),
    "hook raises": (hook("input_tables", "1 / 0"), "ZeroDivisionError"),
    "misspelt hook": (
        RULE.replace("decision_rules", "decision_rule"),
        'no hook "register_decision_rule". Did you mean "register_decision_rules"?',
    ),
    "unmarked hook": (RULE.replace("@hookimpl\n", ""), "Put @bradan.hookimpl above it"),
    "unmarked and misspelt": (
        RULE.replace("@hookimpl\n", "").replace("decision_rules", "desicion_rules"),
        'Call it "register_decision_rules"',
    ),
    "hook with arguments": (RULE.replace("rules()", "rules(project)"), "project"),
    "another API": (RULE + "BRADAN_API = 2", "targets API version 2, and this Bradan offers"),
    "not a list": (RULE.replace("[Mine]", "Mine"), "must return a list"),
    "nothing returned": (RULE.replace("return [Mine]", "[Mine]"), "must return a list"),
    "an instance": (RULE.replace("[Mine]", "[Mine()]"), "Return the class itself"),
    "wrong hook": (RULE.replace("decision_rules", "limit_methods"), "not a LimitMethod class"),
    "no name": (RULE.replace('name = "mine"', ""), "must define: name"),
    "annotated name": (RULE.replace("name =", "name: str ="), "with no annotation"),
    "unusable name": (RULE.replace('"mine"', '"my.rule"'), "letters, digits and hyphens"),
    "abstract": (RULE.replace("def decide", "def deside"), "must define: decide"),
    "never closes": (RULE.replace("harvest=False", "harvest=True"), "allows no harvest"),
    "bare statuses": (RULE.replace("statuses = [", 'statuses = ["maybe", '), "must be like"),
    "method name taken": (
        RULE.replace("[Mine]", "[Mine, Mine]"),
        'the method name "mine" is already taken',
    ),
    "table name taken": (
        hook("input_tables", '[InputTable("counts", "Mine.", [RIVER])]'),
        'the table name "counts" is already taken by "bradan"',
    ),
    "folder left out": (hook("template_folders", '["no/such/folder"]'), "is not there"),
}


def discover(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.py").write_text(text, encoding="utf-8")
    return Registry.discover(folder)


def assess(registry, **choices):
    config = Config.of({"procedure": "ireland-2012", "year": 2021, "draws": 64, **choices})
    return complete(Assessment(Plan(config, registry), Records.of(registry.tables, DATA)))


@pytest.mark.filterwarnings("ignore:Field name")
@pytest.mark.parametrize(("text", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_fault_stops_only_the_run_that_needs_the_plugin(tmp_path, text, cause):
    registry = discover(tmp_path, mine=text, sound=RULE.replace('"mine"', '"sound"'))

    (fault,) = registry.faults
    assert fault.plugin == "plugins/mine.py"
    assert cause in fault.cause
    assert assess(registry).advice[0].status == "open"
    assert assess(registry, rule="sound").advice[0].status == "no"
    with pytest.raises(InputError) as refusal:
        assess(registry, rule="mine")
    assert str(fault) in str(refusal.value)


def test_a_contested_name_is_refused_rather_than_guessed(tmp_path):
    registry = discover(tmp_path, first=RULE, second=RULE)
    with pytest.raises(InputError, match=r"plugins/second\.py.*taken by \"plugins/first\.py\""):
        assess(registry, rule="mine")


def test_a_plugin_cannot_displace_a_built_in_method(tmp_path):
    registry = discover(tmp_path, mine=RULE.replace('"mine"', '"irish-rule"'))
    assert 'already taken by "ireland"' in registry.faults[0].cause
    assert assess(registry).advice[0].status == "open"


def test_an_installed_plugin_that_cannot_be_imported_is_named(monkeypatch):
    installed = registry_module.entry_points(group="bradan")
    broken = EntryPoint("gone", "no_such_package", "bradan")
    monkeypatch.setattr(registry_module, "entry_points", lambda group: [*installed, broken])
    registry = Registry.discover()
    assert "no_such_package" in dict(registry.faults)["gone"]
    assert assess(registry).advice[0].status == "open"


def test_an_exception_in_a_method_names_the_plugin_the_stock_and_the_line(tmp_path):
    registry = discover(tmp_path, mine=RULE.replace('"Never."', "str(1 / 0)"))
    with pytest.raises(PluginError) as failure:
        assess(registry, rule="mine")
    for part in ("plugins/mine.py", '"mine"', "Ashwater", "ZeroDivisionError", "line 8"):
        assert part in str(failure.value)


def test_a_package_in_the_folder_may_import_its_own_modules(tmp_path):
    package = tmp_path / "ours"
    package.mkdir()
    (package / "rule.py").write_text(RULE, encoding="utf-8")
    (package / "__init__.py").write_text("from .rule import register_decision_rules", "utf-8")
    registry = Registry.discover(tmp_path)
    assert registry.owner(registry.methods["mine"]) == "plugins/ours"


def test_an_edit_is_seen_at_once_and_shadows_no_module(tmp_path):
    assert "mine" in discover(tmp_path, json=RULE).methods
    assert "mind" in discover(tmp_path, json=RULE.replace('"mine"', '"mind"')).methods
    assert hasattr(sys.modules["json"], "loads")


def test_including_a_faulty_plugin_is_an_error_every_time():
    registry = Registry.discover()
    plugin = ModuleType("mine")
    plugin.register_rules = hookimpl(lambda: [])
    for _ in range(2):
        with pytest.raises(PluginError, match='no hook "register_rules"'):
            registry.include(plugin)
