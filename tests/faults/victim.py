"""Runs one job on copies of a project, each in a child process that meets a different fate.

Usage: victim.py PROJECT JOB FATE... Each copy is named PROJECT-FATE, and what the command said is
left beside it. Forking spares each child the time that it takes to import Bradan.
"""

import os
import resource
import shutil
import signal
import sys
import threading
import time
import traceback
from pathlib import Path

import scipy.stats  # noqa: F401
from duckdb import DuckDBPyConnection

from bradan.cli import main
from bradan.core.registry.registry import Registry
from bradan.project.project import Project  # noqa: F401
from bradan.storage import bulk, loading, schema  # noqa: F401


def die(how=signal.SIGKILL):
    os.kill(os.getpid(), how)


def after(owner, name, action, *, on_call=1):
    original, calls = getattr(owner, name), []

    def wrapper(*arguments):
        result = original(*arguments)
        calls.append(name)
        if len(calls) == on_call:
            action()
        return result

    setattr(owner, name, wrapper)


def arrange(fate, seconds):
    kind, _, amount = fate.partition("_")
    if kind == "timed":
        timer = threading.Timer(seconds * int(amount) / 100, die)
        timer.daemon = True
        timer.start()
    elif kind == "committed":  # the copy is written, and has not yet replaced the file
        after(DuckDBPyConnection, "commit", die, on_call=int(amount))
    elif kind == "synced":
        after(os, "fsync", die, on_call=int(amount))
    elif kind == "inserted":
        after(bulk, "insert", die, on_call=int(amount))
    elif kind == "interrupted":
        signal.signal(signal.SIGINT, signal.default_int_handler)
        after(bulk, "insert", lambda: die(signal.SIGINT), on_call=int(amount))
    elif kind == "full":  # no file may be written past this many kilobytes
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000 * int(amount),) * 2)


def suffer(project, job, fate, seconds):
    copy = shutil.copytree(project, f"{project}-{fate}")
    start = time.perf_counter()
    if not (child := os.fork()):
        with Path(f"{copy}.txt").open("w", encoding="utf-8") as sys.stderr:
            try:
                arrange(fate, seconds)
                main(["-C", copy, job])
            except SystemExit as ending:
                print(f"exit {ending.code}", file=sys.stderr)
            except BaseException:
                traceback.print_exc()
        os._exit(0)
    os.waitpid(child, 0)
    return time.perf_counter() - start


if __name__ == "__main__":
    project, job, *fates = sys.argv[1:]
    Registry.discover()
    seconds = suffer(project, job, "spared", 0)
    for fate in fates:
        suffer(project, job, fate, seconds)
