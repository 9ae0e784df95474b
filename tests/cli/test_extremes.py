"""Numbers too large or too small to work with, and a lack of memory, give plain messages."""

import errno

import duckdb
import pytest

from bradan import PluginError, Project
from bradan.plugins.forecasts.predictive import Predictive


@pytest.fixture
def folder(cli, tmp_path):
    cli("init", tmp_path / "rivers", "--example", "canada-simulated")
    return tmp_path / "rivers"


def test_an_escapement_that_overflows(cli):
    result = cli("mixed-stock", "wales", "--escapement", "1e308", ok=False)
    assert "The escapement is 1e+308. Give a multiple" in result.stderr


@pytest.mark.parametrize("rows", ["A,1000,1e-300", "A,1e-300,0.5\nB,100,0.5"])
def test_a_stock_that_no_escapement_could_serve(cli, tmp_path, rows):
    (tmp_path / "stocks.csv").write_text(f"river,cl,proportion_female\n{rows}\n", "utf-8")
    assert "no escapement could" in cli("mixed-stock", tmp_path / "stocks.csv", ok=False).stderr


def test_a_curve_that_overflows(cli):
    result = cli("refpoints", "--model", "ricker", "--alpha", 9, "--r-max", "1e-320", ok=False)
    assert "'--r-max': 1e-320 is not in the range" in result.stderr


@pytest.mark.parametrize(
    ("number", "place"),
    [
        ("9" * 5000, "line 4"),
        ("9" * 400, "settings.max_record_age"),
        ("0x" + "f" * 5000, "settings.max_record_age"),
        (f"[{'9' * 400}]", "settings.max_record_age"),
    ],
    ids=["unreadable", "long", "hexadecimal", "in a list"],
)
def test_a_whole_number_with_too_many_digits(cli, folder, number, place):
    text = f'procedure = "canada-pa"\nyear = 2025\n[settings]\nmax_record_age = {number}\n'
    (folder / "bradan.toml").write_text(text, "utf-8")
    message = cli("-C", folder, "run", ok=False).stderr
    assert f"bradan.toml, {place}: this number has too many digits" in message


@pytest.mark.parametrize("digits", [400, 5000])
def test_too_many_digits_on_the_command_line(cli, folder, digits):
    result = cli("-C", folder, "assess", "--set", f"seed={'9' * digits}", ok=False)
    assert "--set seed: " in result.stderr


@pytest.mark.parametrize("command", ["assess", "hindcast", "evaluate"])
def test_a_method_is_not_blamed_for_a_lack_of_memory(cli, folder, monkeypatch, command):
    def exhausted(self, case):
        raise MemoryError

    cli("-C", folder, "load")
    monkeypatch.setattr(Predictive, "forecast", exhausted)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # Another process would not have the patch.
    message = cli("-C", folder, command, ok=False).stderr
    assert "not enough memory" in message
    assert "--set draws=4096" in message


def caused_by(cause):
    error = PluginError("A chart could not be drawn.")
    error.__cause__ = cause
    return error


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        duckdb.OutOfMemoryException("Out of Memory Error"),
        caused_by(MemoryError()),
    ],
)
def test_a_lack_of_memory_anywhere_says_what_to_lower(cli, folder, monkeypatch, error):
    def exhausted(*_, **__):
        raise error

    monkeypatch.setattr(Project, "hindcast", exhausted)
    assert "Lower the number of draws" in cli("-C", folder, "hindcast", ok=False).stderr
