import os
import subprocess
import sys

import pytest

from bradan.project.creating import examples

RULE = '''
import bradan

class Halved(bradan.DecisionRule):
    """Allows half of the surplus."""

    name = "halved"
    statuses = (bradan.Status("quota", harvest=True), bradan.Status("resting", harvest=False))

    def decide(self, case, risk):
        half = risk.surplus(self.probability) // 2
        status = "quota" if half > 0 else "resting"
        return bradan.Decision(status, f"Half of the surplus is {half}.", surplus=half)

@bradan.hookimpl
def register_decision_rules():
    return [Halved]
'''


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


def test_the_demo_prints_the_advice_and_can_be_run_twice(cli, tmp_path):
    for _ in range(2):
        result = cli("-C", tmp_path, "demo")
        assert ["Fane", "open", "543", "196"] in [s.split()[:4] for s in result.stdout.splitlines()]
    assert "rod_catch: 25 rows, unchanged" in result.stderr
    assert "Fane" in (tmp_path / "dundalk-2008/reports/advice-2008.html").read_text("utf-8")


def test_every_example_is_listed_with_a_title(cli):
    lines = cli("demo", "--list").stdout.splitlines()
    assert [line.split()[0] for line in lines if len(line.split()) > 2] == list(examples())
    assert 'Did you mean "ireland-2012"' in cli("demo", "ireland", ok=False).stderr


def test_a_new_project_can_be_filled_in_and_is_never_overwritten(cli, tmp_path):
    cli("init", tmp_path)
    assert "No data are loaded" in cli("-C", tmp_path, "run", ok=False).stderr
    for name, row in (("rivers", "Ash" + "," * 9), ("conservation_limits", "Ash,,100,,,")):
        with (tmp_path / f"data/{name}.csv").open("a") as file:
            file.write(f"{row}\n")
    assert "already has bradan.toml" in cli("init", tmp_path, ok=False).stderr
    cli("-C", tmp_path, "load")
    assert "assumed to be 33%" in cli("-C", tmp_path, "assess").stdout


def test_a_rule_in_the_plugins_folder_changes_the_advice_and_the_report(cli, dundalk):
    (dundalk.folder / "plugins").mkdir()
    (dundalk.folder / "plugins/halved.py").write_text(RULE)
    with (dundalk.folder / "bradan.toml").open("a") as file:
        file.write('rule = "halved"\n')
    assert "1 quota, 4 resting" in cli("-C", dundalk.folder, "run").stdout
    report = (dundalk.folder / "reports/advice-2008.html").read_text("utf-8")
    assert "Half of the surplus is 98." in report


@pytest.mark.parametrize("command", ["run", "load", "assess", "report", "backup", "sql", "runs"])
def test_a_folder_that_is_no_project_gets_a_message(cli, tmp_path, command):
    assert "Error: " in cli("-C", tmp_path, command, ok=False).stderr
    assert not list(tmp_path.iterdir())


def test_settings_saved_by_windows_editors_are_read(dundalk):
    file = dundalk.folder / "bradan.toml"
    text = file.read_text().replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        file.write_bytes(text.encode(encoding))
        assert dundalk.config.year == 2008


def test_odd_paths_and_an_old_console(cli, tmp_path):
    folder = tmp_path / "Éire's advice #1 (50%) [a]"
    cli("init", folder, "--example", "dundalk-2008")
    with (folder / "data/rivers.csv").open("a", encoding="utf-8") as file:
        file.write("Łupawa Čč,Dundalk,\n")
    done = python("-m", "bradan", "-C", folder, "run", PYTHONIOENCODING="cp1252")
    assert done.returncode == 0, done.stderr
    assert "?upawa ??" in done.stdout.decode("cp1252")
    assert ".zip" in cli("-C", folder, "backup").stdout
    cli("-C", folder, "export", "rivers")
    assert "Łupawa Čč" in (folder / "exports/rivers.csv").read_text("utf-8")


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such folder")
def test_a_path_that_duckdb_misreads_is_refused(cli, tmp_path):
    assert 'a path with "?"' in cli("demo", "--dir", tmp_path / "why?", ok=False).stderr


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [
        (["--help"], "numpy pydantic duckdb rich jinja2"),
        (["sql"], "pydantic sqlmodel scipy"),
        (["assess"], "sqlmodel matplotlib"),
    ],
)
def test_quick_commands_import_nothing_heavy(dundalk, arguments, heavy):
    if arguments == ["assess"]:  # The first load makes the table of any installed plugin.
        python("-m", "bradan", "-C", dundalk.folder, "load")
    done = python("-X", "importtime", "-m", "bradan", "-C", dundalk.folder, *arguments)
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert done.returncode == 0
    assert "click" in imported
    assert imported.isdisjoint(heavy.split())


def test_a_mistake_on_the_command_line_is_not_blamed_on_the_file(cli, dundalk):
    said = cli("-C", dundalk.folder, "assess", "--set", "rivers.Fane.window=0", ok=False).stderr
    assert "--set rivers.Fane.window: 0 is not allowed" in said
    assert 'Did you mean "assess"' in cli("asses", ok=False).stderr


def test_assessing_first_loads_a_file_that_was_edited(cli, dundalk):
    with (dundalk.folder / "data/counts.csv").open("a") as file:
        file.write("Dee,2002,99\n")
    assert "counts: 6 rows, 1 added" in cli("-C", dundalk.folder, "assess").stderr
    assert dundalk.get_run().revision == 2
    assert "counts" not in cli("-C", dundalk.folder, "assess").stderr


def test_stale_data_are_spelt_out(cli, dundalk):
    said = cli("-C", dundalk.folder, "assess", "--set", "year=2011").stderr
    assert "Warning: The newest data behind the forecast are from 2007. (5 stocks)" in said
