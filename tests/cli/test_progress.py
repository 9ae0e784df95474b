"""Long work shows its progress on a terminal, and none in a pipe."""

import io
import sys

from bradan import Project
from bradan.cli.common import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_bar_is_drawn_on_a_terminal_and_not_in_a_pipe(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    for stream in (terminal := Terminal(), pipe := io.StringIO()):
        monkeypatch.setattr(sys, "stderr", stream)
        assert list(progress("abc", "Counting fish")) == ["a", "b", "c"]
    assert "Counting fish" in terminal.getvalue()
    assert pipe.getvalue() == ""


def test_each_stage_from_files_to_a_stored_run_is_shown(tmp_path):
    shown = []

    def noting(steps, description):
        shown.append(description)
        return steps

    project = Project.create(tmp_path / "p", "dundalk-2008", progress=noting)
    project.load()
    project.assess()
    assert {"Reading", "Storing the records", "Assessing", "Storing the run"} <= set(shown)
