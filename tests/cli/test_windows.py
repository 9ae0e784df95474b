"""What Windows does differently: its shells, its code pages and its open files."""

import ctypes
import io
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from bradan.cli import main, process

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks open files")


def test_arguments_are_taken_as_typed_but_for_the_home_folder(monkeypatch):
    typed, home = ["--label", "~10% less", "%PATH%", "$PATH", "*"], Path.home()
    monkeypatch.setattr(sys, "argv", ["bradan", "-C", "~\\salmon", *typed])
    monkeypatch.setattr(sys, "platform", "win32")
    assert process.arguments() == ["-C", f"{home}\\salmon", *typed]


def test_a_query_reaches_the_database_and_a_pipe_unchanged(dundalk):
    text = "~10% %PATH% $PATH Čeavžžu"
    command = [sys.executable, "-m", "bradan", "-C", dundalk.folder, "sql", f"SELECT '{text}' AS a"]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONIOENCODING"}
    done = subprocess.run(command, capture_output=True, check=True, env=environment)
    assert done.stdout.decode().splitlines()[-1] == text


@pytest.mark.parametrize(
    ("is_terminal", "shown"), [(False, "Čáb".encode()), (True, "?áb".encode("cp850"))]
)
def test_a_code_page_never_stops_a_command(dundalk, monkeypatch, is_terminal, shown):
    class Device(io.BytesIO):
        def isatty(self):
            return is_terminal

    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Device(), "cp850"))
    main(["-C", str(dundalk.folder), "sql", "SELECT 'Čáb' AS a"], standalone_mode=False)
    assert shown in sys.stdout.buffer.getvalue()


@contextmanager
def held(path, *, shared):
    """Hold a file as Excel does, letting others read it, or as a synchroniser may, alone."""
    from ctypes.wintypes import HANDLE

    kernel, read_and_write, existing = ctypes.WinDLL("kernel32"), 0xC0000000, 3
    kernel.CreateFileW.restype = HANDLE
    handle = kernel.CreateFileW(str(path), read_and_write, int(shared), None, existing, 0, None)
    assert handle != HANDLE(-1).value
    yield
    kernel.CloseHandle(HANDLE(handle))


@on_windows
@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize(
    ("command", "file"),
    [
        (["report", "--format", "xlsx", "--format", "csv"], "reports/advice-2008.csv"),
        (["export", "advice", "runs"], "exports/runs.csv"),
    ],
)
def test_a_file_that_is_really_open_leaves_its_set_as_it_was(cli, dundalk, command, file, shared):
    path = dundalk.folder / file

    def files():
        return {each: each.is_file() and each.read_bytes() for each in path.parent.rglob("*")}

    cli("-C", dundalk.folder, *command)
    before = files()
    dundalk.assess()
    with held(path, shared=shared):
        assert "close it" in cli("-C", dundalk.folder, *command, ok=False).stderr
    assert files() == before


@on_windows
def test_data_that_are_open_in_excel_can_be_loaded(cli, dundalk):
    with held(dundalk.folder / "data/counts.csv", shared=True):
        cli("-C", dundalk.folder, "run")
