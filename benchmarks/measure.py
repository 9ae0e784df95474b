"""Timing whole processes, as a user would meet them."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    """Wall-clock time, and the peak resident memory."""

    seconds: float
    peak_mb: float


def timed(*command: object, with_workers: bool = False) -> Cost:
    """Run a command, which must succeed. Its memory is read every few milliseconds.

    ``with_workers`` adds that of the processes it starts. Python may keep its bytecode, as in any
    installation, so the first run after an edit is slower than the rest.
    """
    env = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile() as errors:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, stderr=errors, env=env
        )
        family = [process]
        for reading in count():
            if process.poll() is not None:
                break
            with suppress(psutil.Error):  # one of them has just ended
                if with_workers and reading % 20 == 0:  # finding them is slow
                    family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.01)
        failed, seconds = process.wait(), time.perf_counter() - start
        if failed:
            errors.seek(0)
            raise SystemExit(f"{command} failed:\n{errors.read().decode(errors='replace')}")
    return Cost(seconds, peak / 1e6)


def bradan(*arguments: object) -> Cost:
    """Run the ``bradan`` command in a new process."""
    return timed(sys.executable, "-m", "bradan", *arguments, with_workers=True)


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
