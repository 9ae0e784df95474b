"""What a faulty plugin in a project's folder does, and does not do, to each command."""

import json
from pathlib import Path

import pytest

from bradan import Project

RULE = '''\
from bradan import Decision, DecisionRule, Status, hookimpl

class Mine(DecisionRule):
    """Fails on the last river."""

    name = "mine"
    statuses = [Status("no", harvest=False)]
    patience: int = 3
    """How long to wait."""

    def decide(self, case, risk):
        return Decision("no", str(1 / (case.stock != case.stocks[-1])))

@hookimpl
def register_decision_rules():
    return [Mine]
'''


@pytest.fixture
def with_plugin(dundalk, monkeypatch):
    """Go into an assessed project, and give a way to put a plugin in it."""
    monkeypatch.chdir(dundalk.folder)
    Path("plugins").mkdir()
    return lambda text: Path("plugins/mine.py").write_text(text, encoding="utf-8")


def test_commands_that_need_no_method_do_not_import_the_folder(cli, with_plugin, tmp_path):
    trace = tmp_path / "ran"
    with_plugin(f"open({str(trace)!r}, 'w').close()")
    query = ("sql", "SELECT * FROM latest_advice")
    for command in [("--help",), ("plugins", "--help"), ("sql",), query, ("runs",), ("export",)]:
        cli(*command)
    cli("backup")
    cli("plugins", "new", "other")
    assert not trace.exists()
    cli("plugins")
    assert trace.exists()


def test_a_plugins_folder_outside_a_project_is_not_run(cli, tmp_path):
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins" / "mine.py").write_text(RULE, encoding="utf-8")
    assert "mine.py" not in cli("-C", tmp_path, "plugins").output


def test_a_broken_plugin_is_named_and_stops_only_the_run_that_needs_it(cli, with_plugin):
    with_plugin(f"import no_such_module\n{RULE}")
    for result in (
        cli("plugins"),
        cli("assess"),
        cli("assess", "--set", "rule=mine", ok=False),
        cli("plugins", "check", "mine", ok=False),
    ):
        assert '"plugins/mine.py" was not loaded' in result.stderr
        assert "no_such_module" in result.stderr


def test_an_exception_in_a_method_stores_no_partial_run(cli, with_plugin):
    with_plugin(RULE)
    counts = "SELECT (SELECT count(*) FROM runs), (SELECT count(*) FROM advice)"
    before = Project().sql(counts)
    message = cli("assess", "--set", "rule=mine", ok=False).stderr
    assert '"plugins/mine.py" failed on Glyde: ZeroDivisionError' in message
    assert "Traceback" not in message
    assert Project().sql(counts) == before


def test_a_table_cannot_take_the_name_of_a_view(cli, with_plugin):
    with_plugin(
        "from bradan import RIVER, InputTable, hookimpl\n"
        "register_input_tables = hookimpl(lambda: [InputTable('advice', 'Mine.', [RIVER])])"
    )
    cli("load")
    Path("data/advice.csv").write_text("river\nFane", encoding="utf-8")
    assert 'A view is called "advice"' in cli("load", ok=False).stderr
    assert len(Project().sql("SELECT status FROM advice")) == 5


def test_the_listing_gives_each_setting(cli, with_plugin):
    with_plugin(RULE)
    assert "patience = 3\n        How long to wait." in cli("plugins").stdout
    (entry,) = json.loads(cli("plugins", "--only", "mine", "--format", "json").stdout)
    assert (entry["plugin"], entry["summary"]) == ("plugins/mine.py", "Fails on the last river.")
    assert [setting["name"] for setting in entry["settings"]] == ["probability", "patience"]
