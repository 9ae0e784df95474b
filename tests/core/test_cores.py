"""A run is the same on any number of cores."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from multiprocessing import active_children

import pytest

from bradan import BradanError, DataSource, Draws, Engine, Estimate, Estimates, History, PluginError
from bradan.system.cores import in_order

RIVERS = [f"Simulated {number:02d}" for number in range(70)]
DATA = {
    "rivers": [{"river": river} for river in RIVERS],
    "conservation_limits": [{"river": river, "cl": 500} for river in RIVERS],
    "exploitation_rates": [{"river": r, "min": 0.1, "likely": 0.2, "max": 0.3} for r in RIVERS],
    "rod_catch": [
        {"river": river, "year": year, "killed": 60 + number + year % 7, "released": 20}
        for number, river in enumerate(RIVERS)
        for year in range(2018, 2025)
    ],
}


def engine_with(source, *others):
    settings = {"procedure": "ireland-2012", "year": 2025, "draws": 256}
    return Engine(settings | {"sources": [source.name, *others]}, plugins=[source])


def test_a_run_is_the_same_on_two_cores():
    class Witness(DataSource):
        name = "witness"

        def history(self, case):
            if case.stock.place == RIVERS[45]:
                case.under("canada-pa").of(case.stock).history()
            return History(details={"process": [{"id": os.getpid()}]})

    engine = engine_with(Witness, "rod-catch", "catch-records")
    one, two = (engine.assess(engine.records(DATA), cores=cores) for cores in (1, 2))
    assert not active_children()
    assert os.getpid() not in {row["id"] for row in two.detail("process")}
    assert len({use.name for use in two.methods if use.kind == "limit method"}) == 2
    for table in ("advice", "history", "series", "options", "methods"):
        assert getattr(one, table) == getattr(two, table)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot hold a signal back")
def test_ctrl_c_does_not_reach_a_process_that_is_starting():
    is_done = threading.Event()

    def press():
        while not is_done.wait(0.01):
            for worker in active_children():
                with suppress(ProcessLookupError):
                    os.kill(worker.pid, signal.SIGINT)

    threading.Thread(target=press).start()
    try:
        assert list(in_order(str, 3, cores=2)) == ["0", "1", "2"]
    finally:
        is_done.set()


def test_a_job_that_cannot_be_sent_is_refused():
    lock = threading.Lock()
    with pytest.raises(BradanError, match=r"cannot be sent to other cores .*lock.* --cores 1"):
        list(in_order(lambda _: lock.locked(), 2, cores=2))


def test_a_job_that_cannot_be_received_is_refused():
    class Job:
        def __reduce__(self):
            return __import__, ("no_such_module",)

    with pytest.raises(BradanError, match=r"cannot be sent to other cores .*no_such_module"):
        list(in_order(Job(), 2, cores=2))


def test_a_piece_that_fails_ends_the_rest_quietly(caplog):
    with pytest.raises(ZeroDivisionError):
        list(in_order(lambda number: time.sleep(1 / number), 50, cores=2))
    assert not caplog.records
    assert not active_children()


def test_a_worker_that_dies_is_reported():
    with pytest.raises(BradanError, match="another core was ended"):
        list(in_order(os._exit, 2, cores=2))
    assert not active_children()


KILLED = """
import os, time
from bradan.system.cores import in_order

results, started = in_order(lambda _: time.sleep(0.1) or os.getpid(), 300, cores=2), set()
while len(started) < 2:
    started.add(next(results))
os._exit(3)
"""


def test_workers_run_no_script_of_the_users_and_end_with_a_parent_that_is_killed(tmp_path):
    (tmp_path / "random.py").write_text("print('My script ran.')")
    command = [sys.executable, "-P", "-c", KILLED]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=40)
    assert (done.returncode, done.stdout, done.stderr) == (3, b"", b"")


@pytest.mark.parametrize("cores", [1, 2])
def test_a_lazy_year_that_fails_is_put_down_to_its_source(cores):
    class Lazy(DataSource):
        name = "lazy"

        def history(self, case):
            def estimate(year):
                is_faulty = (case.stock.place, year) == (RIVERS[25], 2010)
                return Estimate(600 if is_faulty else Draws.exact(600))

            return History(Estimates(range(2010, 2025), estimate))

    engine = engine_with(Lazy)
    with pytest.raises(PluginError, match=r'"lazy" .* failed on Simulated 25: .*takes Draws'):
        engine.assess(engine.records(DATA), cores=cores)
