"""A report is written whole or not at all."""

import errno
import os
from pathlib import Path

import pytest

from bradan import BradanError
from bradan.system.files import replacing, write_together


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(("kind", "failing_file"), [("html", 1), ("csv", 3)])
@pytest.mark.parametrize(
    ("fault", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "Disk full"), BradanError)],
)
def test_a_failed_write_leaves_the_last_report(
    kind, failing_file, fault, seen, changed, monkeypatch
):
    project = changed()
    reports = project.report(kind, river="Blank").parent
    before, write, written = snapshot(reports), Path.write_bytes, []
    project.assess()  # so that the new files differ from the old

    def write_half_then_fail(path, content):
        written.append(path)
        write(path, content[: len(content) // 2])
        if len(written) == failing_file:
            raise fault

    monkeypatch.setattr(Path, "write_bytes", write_half_then_fail)
    with pytest.raises(seen):
        project.report(kind, river="Blank")
    assert snapshot(reports) == before


@pytest.mark.parametrize(
    "name", ["advice-2020-blank.csv", "contents.csv", "advice-2020-blank.xlsx"]
)
def test_a_file_that_is_open_in_excel_leaves_the_whole_set_as_it_was(
    name, changed, cli, monkeypatch
):
    folder, replace = changed().folder, Path.replace
    command = ("-C", folder, "report", "--river", "Blank", "--format", "csv", "--format", "xlsx")
    cli(*command)
    before = snapshot(folder / "reports")
    with (folder / "data/conservation_limits.csv").open("a", encoding="utf-8") as limits:
        limits.write("Blank,all,10,\n")  # which changes its status
    project = changed(settings='[report]\nomit = ["methods"]')
    project.load()
    project.assess()

    def refuse_as_windows_does(path, target):
        if target.name == name:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refuse_as_windows_does)
    assert f"{name} could not be written: Access is denied. If" in cli(*command, ok=False).stderr
    assert snapshot(folder / "reports") == before


def test_a_folder_that_cannot_be_written_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(BradanError, match="you may write there"):
        write_together({tmp_path / "report.html": b""})
    assert len(tries) == 1


def test_files_are_made_in_a_folder_with_ordinary_permissions(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with replacing(tmp_path / "report.html") as draft:
        draft.touch()
        assert draft.parent.stat().st_mode == (tmp_path / "ordinary").stat().st_mode


def test_tables_that_are_gone_are_removed_but_a_users_file_is_not(changed):
    folder = changed().report("csv").with_name("advice-2020-tables")
    (folder / "mine.csv").write_text("a\n", encoding="utf-8")
    assert (folder / "methods.csv").exists()
    changed(settings='[report]\nomit = ["methods"]').report("csv")
    assert not (folder / "methods.csv").exists()
    assert (folder / "mine.csv").exists()
