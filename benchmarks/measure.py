"""Timing whole processes, as a user would meet them."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from threading import Event
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    """Wall-clock time, and the peak resident memory."""

    seconds: float
    peak_mb: float


def timed(*command: object, with_workers: bool = False) -> Cost:
    """Run a command, which must succeed. Its memory is read 25 times a second.

    ``with_workers`` adds that of the processes it starts. Python may keep its bytecode, as in any
    installation, so the first run after an edit is slower than the rest.
    """
    env = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, stderr=errors, env=env
        )
        with ThreadPoolExecutor(1) as watcher:
            peak = watcher.submit(_peak_memory, process, with_workers, ended := Event())
            try:
                failed, seconds = process.wait(), time.perf_counter() - start
            finally:
                ended.set()
        if failed:
            errors.seek(0)
            raise SystemExit(f"{command} failed:\n{errors.read().decode(errors='replace')}")
    return Cost(seconds, peak.result() / 1e6)


def _peak_memory(process: subprocess.Popen[bytes], with_workers: bool, ended: Event) -> int:
    """In bytes. Reading it more often would take a core from the work that is being timed."""
    peak, family = 0, []
    for reading in count():
        with suppress(psutil.Error):  # one of them has just ended
            if reading % 10 == 0:  # finding them is slow
                parent = psutil.Process(process.pid)
                family = [parent, *(parent.children(recursive=True) if with_workers else ())]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        if ended.wait(0.04):
            break
    return peak


def bradan(*arguments: object) -> Cost:
    """Run the ``bradan`` command in a new process."""
    return timed(sys.executable, "-m", "bradan", *arguments, with_workers=True)


def seconds_of(*arguments: object) -> float:
    """Its time alone. To watch the memory of every process would take a share of the cores."""
    return timed(sys.executable, "-m", "bradan", *arguments).seconds


def best_of(repeats: int, *arguments: object) -> Cost:
    """The quickest of several runs of a ``bradan`` command."""
    return min(bradan(*arguments) for _ in range(repeats))


def report(
    label: str, value: float, target: float | None = None, unit: str = "", *, at_least: bool = False
) -> None:
    """Print a figure beside its target, which is a ceiling unless ``at_least`` is set."""
    line = f"{label:<62}{value:>10,.2f} {unit:<4}"
    if target is not None:
        is_met = value >= target if at_least else value <= target
        line += (
            f" target {'>=' if at_least else '<='} {target:.4g}: {'met' if is_met else 'MISSED'}"
        )
    print(line, flush=True)
