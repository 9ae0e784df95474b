"""Finalising is whole or absent, wherever it is stopped and whatever runs beside it."""

import json
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from filelock import FileLock

from bradan import BradanError, Project
from bradan.project import finalising, publishing
from bradan.system import files
from tests.reports.conftest import put

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

KILLED = """
import os, sys
import bradan
from bradan.system import files

def move(source, target, usual=files._move):
    usual(source, target)
    if target.name == sys.argv[2]:
        os._exit(9)

files._move = move
project = bradan.Project(sys.argv[1])
getattr(project, sys.argv[3])()
"""


@pytest.fixture(scope="module")
def _drafted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drafted")
    settings = 'procedure = "ireland-2012"\nyear = 2025\nsimulated = true\n'
    brief = '[report]\nomit = ["pictures", "methods", "stock", "stock-detail"]\n'
    data = {
        "bradan.toml": settings + brief,
        "data/rivers.csv": "river\nAshbeck\n",
        "data/conservation_limits.csv": "river,cl\nAshbeck,300\n",
        "data/counts.csv": "river,2022,2023,2024\nAshbeck,400,400,400\n",
        "text/summary.md": "Agreed words.",
    }
    put(folder, data)
    Project(folder).run()
    return folder


@pytest.fixture
def project(_drafted, tmp_path):
    """One river, and a draft of its report."""
    return Project(shutil.copytree(_drafted, tmp_path / "project"))


def written(folder):
    """Every file and folder in reports/ and published/."""
    paths = (path for name in ("reports", "published") for path in (folder / name).rglob("*"))
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in paths}


def is_whole(folder, before):
    """Whether the next command finds the run final. It must be wholly so, or not at all."""
    put(folder, {"text/summary.md": "Later words."})
    project = Project(folder)
    assert not list(folder.rglob(".writing-????????")) + list(folder.glob(".writing-*.json"))
    if not project.runs()[0].final:
        assert written(folder) == before
        return False
    page = (folder / "reports/advice-2025.html").read_bytes()
    assert b"Agreed words." in page
    assert b"DRAFT" not in page
    assert {page, b"Agreed words."} <= set(map(Path.read_bytes, published(folder)))
    assert project.report().read_bytes() == page
    return True


def published(folder):
    return [path for path in (folder / "published").rglob("*") if path.is_file()]


def at_each_step(monkeypatch, act):
    """Act before and after each move of a file, and each marking of a run."""

    def watch(module, name):
        usual = getattr(module, name)

        def step(*arguments):
            act()
            usual(*arguments)
            act()

        monkeypatch.setattr(module, name, step)

    watch(finalising, "mark_final")
    watch(files, "_move")


def test_a_kill_at_any_step(project, tmp_path, monkeypatch):
    """A copy of the folder at a step is what a kill at that step would leave."""
    before, copies = written(project.folder), []
    with monkeypatch.context() as patch:
        at_each_step(
            patch,
            lambda: copies.append(shutil.copytree(project.folder, tmp_path / str(len(copies)))),
        )
        project.finalise()
    outcomes = [is_whole(copy, before) for copy in copies]
    assert outcomes == sorted(outcomes)
    assert set(outcomes) == {False, True}


def test_a_kill_at_any_step_of_undoing(project, tmp_path, monkeypatch):
    def fail(*_):
        at_each_step(
            patch,
            lambda: copies.append(shutil.copytree(project.folder, tmp_path / str(len(copies)))),
        )
        raise BradanError("The disk is full.")

    before, copies = written(project.folder), []
    with monkeypatch.context() as patch:
        patch.setattr(finalising, "mark_final", fail)
        with pytest.raises(BradanError, match="disk is full"):
            project.finalise()
    assert written(project.folder) == before
    assert {is_whole(copy, before) for copy in copies} == {False}


def kill(project, after, method):
    command = [sys.executable, "-c", KILLED, str(project.folder), after, method]
    assert subprocess.run(command, check=False).returncode == 9


def test_an_edit_after_a_real_kill_is_not_lost(project):
    before, page = written(project.folder), project.folder / "reports/advice-2025.html"
    kill(project, page.name, "finalise")
    page.write_text("My notes", encoding="utf-8")
    with pytest.warns(UserWarning, match="had been edited, and is now"):
        Project(project.folder)
    [notes] = page.parent.glob("edited-*")
    assert notes.read_text(encoding="utf-8") == "My notes"
    notes.unlink()
    assert not is_whole(project.folder, before)


def test_any_command_undoes_the_swap_of_a_killed_report(project, cli):
    project.report("csv")
    before = written(project.folder)
    kill(project, "advice-2025.csv", "run")
    assert written(project.folder) != before
    cli("-C", project.folder, "runs")
    assert written(project.folder) == before


@pytest.mark.parametrize("is_late", [False, True])
def test_ctrl_c(is_late, project, cli, monkeypatch, request):
    # Tests that were started in the background ignore Ctrl-C.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))

    def press(*_, **__):
        signal.raise_signal(signal.SIGINT)

    before = written(project.folder)
    with monkeypatch.context() as patch:
        if is_late:
            at_each_step(patch, press)
        else:
            patch.setattr(publishing, "document_of", press)
        result = cli("-C", project.folder, "finalise", ok=False)
    assert ("Run 1 is the final advice" in result.stdout) == is_late
    assert (written(project.folder) != before) == is_late
    assert is_whole(project.folder, before) == is_late


def test_text_that_is_edited_meanwhile_is_not_published(project, monkeypatch):
    usual, before = publishing.document_of, written(project.folder)

    def edit(*arguments, **options):
        put(project.folder, {"text/summary.md": "Half a thought"})
        return usual(*arguments, **options)

    monkeypatch.setattr(publishing, "document_of", edit)
    with pytest.raises(BradanError, match="edited while"):
        project.finalise()
    assert not is_whole(project.folder, before)


def test_a_report_that_began_before_finalising_leaves_no_draft(project, monkeypatch):
    """Finalising is begun while the draft is half written, and must wait for it."""
    usual, acquire, is_waiting = publishing.document_of, FileLock.acquire, threading.Event()
    run = project.get_run()
    other = threading.Thread(target=finalising.finalise, args=[project, run, finalising.refuse])

    def note_and_acquire(*arguments, **options):
        is_waiting.set()
        return acquire(*arguments, **options)

    def begin_finalising(*arguments, **options):
        monkeypatch.setattr(publishing, "document_of", usual)
        monkeypatch.setattr(FileLock, "acquire", note_and_acquire)
        other.start()
        assert is_waiting.wait(60)
        return usual(*arguments, **options)

    monkeypatch.setattr(publishing, "document_of", begin_finalising)
    project.report(run=run)
    other.join()
    project.report(run=run)  # which was read while it was a draft
    assert is_whole(project.folder, None)


def test_finalising_twice_changes_nothing(project):
    project.finalise()
    before = written(project.folder)
    put(project.folder, {"text/summary.md": "Later words."})
    assert project.finalise().final
    assert written(project.folder) == before


def test_a_journal_cannot_reach_outside_the_project(project, tmp_path):
    put(tmp_path, {"mine.txt": "Mine"})
    journal = json.dumps(["", [["../mine.txt", "../.writing-0", None, "0"]]])
    put(project.folder, {".writing-reports.json": journal})
    with pytest.raises(BradanError, match="is damaged"):
        Project(project.folder)
    assert (tmp_path / "mine.txt").exists()
