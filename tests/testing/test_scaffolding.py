"""A new plugin works, and passes its own tests, as it is written."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from bradan import BradanError
from bradan.core.registry.hooks import HOOKS
from bradan.testing import scaffold
from bradan.testing.scaffolding import KINDS


def test_there_is_a_kind_for_every_hook():
    assert {kind.hook for kind in KINDS.values()} == set(HOOKS)


def test_each_kind_passes_its_tests_alone_and_with_all_the_others(tmp_path):
    """In one process, which is much quicker than one for each."""
    for kind in KINDS:
        scaffold(f"only-{kind}", tmp_path / kind, [kind])
    scaffold("together", tmp_path / "together", KINDS)
    paths = " ".join(folder.name for folder in tmp_path.iterdir())
    (tmp_path / "pytest.ini").write_text(f"[pytest]\npythonpath = {paths}", encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-rp", "-p", "no:hypothesispytest"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout
    assert all(f"PASSED {folder}" in result.stdout for folder in [*KINDS, "together"])


def test_the_command_writes_a_package_with_an_entry_point(cli, tmp_path):
    cli("plugins", "new", "Bradan-My_Rule", "--dir", tmp_path)
    project = tomllib.loads((tmp_path / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["entry-points"] == {"bradan": {"my_rule": "bradan_my_rule"}}
    assert (tmp_path / "bradan_my_rule" / "rule.py").is_file()
    assert 'rule = "my_rule"' in (tmp_path / "README.md").read_text(encoding="utf-8")


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "README.md").write_text("Mine.", encoding="utf-8")
    with pytest.raises(BradanError, match=r"README\.md is already there"):
        scaffold("grades", tmp_path)
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["Mine."]


@pytest.mark.parametrize(
    ("name", "kind", "message"),
    [
        ("../up", "rule", "cannot name a plugin"),
        ("9lives", "rule", "cannot name a plugin"),
        ("ireland", "rule", "is taken"),
        ("recent-mean", "forecast", "is taken"),
        ("grades", "forcast", 'Did you mean "forecast-model"'),
    ],
)
def test_a_bad_name_or_kind_is_refused(tmp_path, name, kind, message):
    with pytest.raises(BradanError, match=message):
        scaffold(name, tmp_path, [kind])
    assert not any(tmp_path.iterdir())


def test_the_help_and_the_manual_list_every_kind(cli):
    manual = (Path(__file__).parents[2] / "docs" / "plugins.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `([a-z-]+)` \| `(register_\w+)`", manual, re.MULTILINE)
    words = {kind.module.replace("_", "-"): kind.hook for kind in KINDS.values()}
    assert dict(listed) == words
    assert words.keys() <= set(re.findall(r"[a-z-]+", cli("plugins", "new", "--help").stdout))
