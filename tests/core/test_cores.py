"""A run is the same on any number of cores."""

import os
import signal
import subprocess
import sys
import time
from multiprocessing import active_children

import pytest

from bradan import DataSource, Draws, Engine, Estimate, Estimates, History, PluginError
from bradan.system.cores import starting_early, workers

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


@pytest.mark.parametrize("is_early", [False, True])
def test_a_run_is_the_same_on_two_cores(is_early):
    class Witness(DataSource):
        name = "witness"

        def history(self, case):
            return History(details={"process": [{"id": os.getpid()}]})

    engine = engine_with(Witness, "rod-catch", "catch-records")
    with starting_early(2 if is_early else 1):
        waiting = {worker.pid for worker in active_children()}
        many = 3 if is_early else 2  # It must make do with the one that is waiting.
        one, two = (engine.assess(engine.records(DATA), cores=cores) for cores in (1, many))
        assert not active_children()
    [other] = {row["id"] for row in two.detail("process")} - {os.getpid()}
    assert (other in waiting) == is_early
    for table in ("advice", "history", "series", "options", "methods"):
        assert getattr(one, table) == getattr(two, table)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot hold a signal back")
def test_ctrl_c_does_not_reach_a_process_that_is_starting():
    with workers(1) as (pool, _):
        [worker] = active_children()
        for _ in range(20):
            os.kill(worker.pid, signal.SIGINT)
            time.sleep(0.01)
        assert pool.submit(os.getpid).result() == worker.pid


KILLED = """
import os
from bradan.system.cores import workers

with workers(1) as (pool, _):
    pool.submit(os.getpid).result()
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
