"""Other processes, started and made ready to run Bradan.

loky's workers are fresh processes on every system. Unlike those of `multiprocessing`, they do not
run the caller's script again, and they can be sent a class that was written in a notebook.
"""

import gc
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_MOST_EARLY = 8
"""The cores to use on a guess. With so many, most of an assessment's time is serial anyway."""


class Workers(NamedTuple):
    """Running processes, and how many they are."""

    pool: Executor
    size: int


_waiting: list[Workers] = []
"""Those that were started early, and have no job yet."""


def usable_cores() -> int:
    """The cores that this process may use, within any limit on its container."""
    from loky import cpu_count

    return int(cpu_count())


@contextmanager
def workers(size: int) -> Iterator[Workers]:
    """So many processes, or else any that are waiting. They are killed as the block ends."""
    from loky import ProcessPoolExecutor

    if _waiting:
        pool, size = _waiting.pop()
    else:
        pool = ProcessPoolExecutor(size, initializer=_begin, env=_ONE_THREAD, timeout=60)
    try:
        with _holding_back_ctrl_c():
            pool.submit(os.getpid)  # Any task starts them.
        yield Workers(pool, size)
    finally:
        pool.shutdown(kill_workers=True)  # type: ignore[call-arg]


@contextmanager
def starting_early(cores: int | None) -> Iterator[None]:
    """Start the other processes now, for a job in this block that is likely to need them.

    They take over half a second to import Bradan, and can do so while this process does.
    """
    with ExitStack() as stack:
        if size := (cores or min(usable_cores(), _MOST_EARLY)) - 1:
            stack.callback(_waiting.clear)
            with suppress(OSError):  # The job will try again, and report it.
                _waiting.append(stack.enter_context(workers(size)))
        yield


@contextmanager
def _holding_back_ctrl_c() -> Iterator[None]:
    """A process that starts in this block cannot be interrupted before it has reached `_begin`."""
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


def _begin() -> None:
    """Import what any job will need, while the parent is still preparing one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    gc.set_threshold(1_000_000)
    from bradan.core.engine import engine  # noqa: F401
    from bradan.core.registry.registry import Registry

    Registry.discover(built_in_only=True)
    gc.freeze()  # loky is about to collect garbage, and need not search the libraries
