"""Ctrl-C stops the work wherever it falls, and nothing is stored after it."""

import signal
import subprocess
import sys
import threading
from contextlib import suppress

import pytest

from bradan.storage import bulk
from bradan.system.interrupts import interruptible


@pytest.fixture(autouse=True)
def _as_at_a_terminal():
    """A job in the background starts with Ctrl-C ignored."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler


def press_and_discard():
    with suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_one_that_duckdb_discards_stops_a_load(dundalk, monkeypatch):
    with (dundalk.folder / "data/counts.csv").open("a") as file:
        file.write("Dee,2002,100\n")
    insert = bulk.insert
    with monkeypatch.context() as patch:
        patch.setattr(bulk, "insert", lambda *given: (press_and_discard(), insert(*given)))
        with pytest.raises(KeyboardInterrupt):
            dundalk.load()
    assert dundalk.sql("SELECT count(*) FROM loads").rows == [(1,)]
    assert dundalk.load().revision == 2


@pytest.mark.parametrize("handling", ["pass", "raise ImportError"])
def test_one_that_a_plugin_catches_stops_the_command(cli, dundalk, handling):
    (dundalk.folder / "plugins").mkdir()
    (dundalk.folder / "plugins/deaf.py").write_text(
        "import signal\ntry:\n    signal.raise_signal(signal.SIGINT)\n"
        f"except BaseException:\n    {handling}\n"
    )
    assert "Aborted" in cli("-C", dundalk.folder, "run", ok=False).stderr
    assert len(dundalk.runs()) == 1
    assert not (dundalk.folder / "reports").exists()


def test_one_that_a_method_catches_stops_before_the_next_stock(dundalk, monkeypatch):
    from bradan.plugins.forecasts.recent_years import RecentMean

    forecast, asked = RecentMean.forecast, []

    def deaf(self, case):
        asked.append(case.stock)
        press_and_discard()
        return forecast(self, case)

    monkeypatch.setattr(RecentMean, "forecast", deaf)
    with pytest.raises(KeyboardInterrupt):
        dundalk.assess()
    assert len(asked) == 1


def test_an_endless_query_is_stopped(dundalk):
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        dundalk.sql("SELECT sum(hash(a.range + b.range)) FROM range(9999999) a, range(9999999) b")
    assert len(dundalk.runs()) == 1


def test_a_programs_own_handler_is_left_to_decide():
    presses = []
    usual = signal.signal(signal.SIGINT, lambda *_: presses.append(1))
    with interruptible():
        signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, usual)
    assert presses == [1]


STUCK = """
import hashlib, signal, threading
from bradan.cli import main, process
from bradan.system.cores import in_order
signal.signal(signal.SIGINT, signal.default_int_handler)
process._GRACE_SECONDS = 0.1

def stuck(**_):
    next(results := in_order(str, 2, CORES))  # which leaves any workers running
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)  # many minutes in one call to C

main.callback = stuck
main()
"""


@pytest.mark.parametrize("cores", ["1", "2"])
def test_a_command_that_is_deep_in_a_library_is_ended(cores):
    command = [sys.executable, "-c", STUCK.replace("CORES", cores), "runs"]
    done = subprocess.run(command, capture_output=True, timeout=30)
    assert (done.returncode, done.stderr.strip()) == (1, b"Aborted!")
