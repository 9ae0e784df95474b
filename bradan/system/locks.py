"""Locks that keep two threads from using one thing at once."""

import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from bradan.system.interrupts import interruptible, stop_if_interrupted

_locks: "dict[Hashable, threading.RLock]" = {}


@contextmanager
def turn(at: Hashable) -> Iterator[None]:
    """Hold the lock named ``at`` for a block. Ctrl-C ends the wait for it, or the block."""
    lock = _locks.setdefault(at, threading.RLock())
    with interruptible():
        while not lock.acquire(timeout=0.1):  # Windows cannot interrupt an endless wait
            pass
        try:
            stop_if_interrupted()
            yield
        finally:
            lock.release()
