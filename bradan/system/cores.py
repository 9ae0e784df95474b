"""Doing the pieces of one job on several cores, and getting their results back in order.

loky's workers are fresh processes on every system. Unlike those of `multiprocessing`, they do not
run the caller's script again, and they can be sent a class that was written in a notebook.
"""

import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

from bradan.system.errors import BradanError

T = TypeVar("T")

_SAFE = {
    # Without this, a user's "random.py" in the current folder would run in place of Python's own.
    "PYTHONSAFEPATH": "1",
    # loky would otherwise warn that it has cleared up after a command that was killed.
    "PYTHONWARNINGS": "ignore:::loky.backend.resource_tracker",
}
_IN_WORKERS = {
    **_SAFE,
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # A worker grows as it works. loky would take that for a leak, and restart it with a warning.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",
}
_USE_ONE_CORE = "Use one core: give --cores 1, or cores=1 in Python."

_FEW_TASKS = 5000
"""Sharing fewer than this would save less than the second or two that workers take to start."""

_pickled_job = b""
"""In a worker, the job that it was started for."""


def usable_cores() -> int:
    """The cores that this process may use, within any limit on its container."""
    from loky import cpu_count

    return int(cpu_count())


def cores_worth_using(tasks: int) -> int:
    """The cores for so many tasks of about a millisecond each, such as one stock's forecast."""
    return 1 if tasks < _FEW_TASKS else usable_cores()


def in_order(job: Callable[[int], T], count: int, cores: int) -> Generator[T]:
    """``job(0)``, ``job(1)`` and so on, up to ``count`` results.

    One core means this process. With more, each worker is sent its own copy of the job. The
    workers end when the generator is closed, or when this process ends.

    Raises:
        BradanError: The job cannot be sent to another process, or a worker was killed.
    """
    workers = min(cores, count)
    if workers <= 1:
        yield from map(job, range(count))
        return
    from loky import BrokenProcessPool, ProcessPoolExecutor

    pickled = _pickled(job)
    with ExitStack() as running:
        with _safe_environment():
            pool = ProcessPoolExecutor(
                workers, initializer=_begin, initargs=(pickled,), env=_IN_WORKERS
            )
            running.callback(pool.shutdown, kill_workers=True)
            with _holding_back_ctrl_c():
                # Not pool.map: it cancels what is left, and loky then fails to kill the workers.
                pieces = deque(pool.submit(_work, number) for number in range(count))
        try:
            while pieces:
                yield pieces.popleft().result()
        except BrokenProcessPool as error:
            raise BradanError(
                f"The work on another core was ended, perhaps for lack of memory. {_USE_ONE_CORE}"
            ) from error


def _pickled(job: object) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(job))
    except (TypeError, pickle.PicklingError) as error:
        raise _cannot_be_sent(error) from error


def _cannot_be_sent(error: Exception) -> BradanError:
    return BradanError(
        f"The work cannot be sent to other cores ({type(error).__name__}: {error}). A plugin may "
        f"hold something that cannot be copied, such as an open file. {_USE_ONE_CORE}"
    )


@contextmanager
def _safe_environment() -> Iterator[None]:
    """Set `_SAFE` for a block, so that the process that loky starts to clear up inherits it."""
    added = _SAFE.keys() - os.environ.keys()
    os.environ.update({name: _SAFE[name] for name in added})
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


@contextmanager
def _holding_back_ctrl_c() -> Iterator[None]:
    """Block Ctrl-C, so that a worker which starts now cannot get it before `_begin` ignores it."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it would let the signal through again.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _begin(pickled_job: bytes) -> None:
    """Prepare a new worker."""
    global _pickled_job
    _pickled_job = pickled_job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent gets Ctrl-C too, and ends us.
    gc.set_threshold(1_000_000)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """Wait for the parent to end, and then end this worker, which would hold its pipes open."""
    from multiprocessing import parent_process

    if parent := parent_process():
        if sys.platform == "win32":
            parent.join()
        else:
            while os.getppid() == parent.pid:
                time.sleep(0.25)
        os._exit(1)


@cache
def _job() -> Any:
    """The worker's job. It is unpickled in the first piece, so that the parent hears of a fault."""
    try:
        job = pickle.loads(_pickled_job)
    except (BradanError, MemoryError):
        raise
    except Exception as error:
        raise _cannot_be_sent(error) from error
    gc.freeze()  # loky collects garbage every second, and need not search the libraries
    return job


def _work(number: int) -> Any:
    return _job()(number)
