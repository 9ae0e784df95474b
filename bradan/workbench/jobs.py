"""Long jobs, which show their progress and can be cancelled.

A job runs in the thread of the request that asked for it. Other threads serve pages meanwhile.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from bradan.system.errors import BradanError
from bradan.words.messages import Message

T = TypeVar("T")


class _Cancelled(BaseException):
    """Passes through the code that blames a plugin for any other exception."""


@dataclass
class Job:
    """A job in progress. ``steps`` is 0 while it has none to count."""

    title: str
    done: int = 0
    steps: int = 0
    is_cancelled: bool = False


class Jobs:
    """The jobs that are running, by thread."""

    def __init__(self) -> None:
        self._running: dict[int, Job] = {}

    @property
    def current(self) -> Job | None:
        """The job that has been running longest."""
        return next(iter(self._running.copy().values()), None)

    @property
    def is_busy_elsewhere(self) -> bool:
        """Whether another thread has a job, and this one has none."""
        return bool(self._running) and threading.get_ident() not in self._running

    @contextmanager
    def running(self, title: str) -> Iterator[None]:
        """A block that is a job, unless it is within one already.

        Raises:
            BradanError: It was cancelled.
        """
        thread = threading.get_ident()
        if thread in self._running:
            yield
            return
        self._running[thread] = Job(title)
        try:
            yield
        except _Cancelled:
            raise BradanError(Message("Cancelled: {job}.", job=title)) from None
        finally:
            del self._running[thread]

    def progress(self, steps: Sequence[T], _description: str, /) -> Iterator[T]:
        """Count a job's steps. It stops only before a step, so nothing is left half stored."""
        job = self._running.get(threading.get_ident()) or Job("")
        for done, step in enumerate(steps):
            self.stop_if_cancelled()
            job.done, job.steps = done, len(steps) if len(steps) > 1 else 0
            yield step
        job.steps = 0

    def stop_if_cancelled(self) -> None:
        """End this thread's job, if it has been cancelled."""
        job = self._running.get(threading.get_ident())
        if job and job.is_cancelled:
            raise _Cancelled

    def cancel(self) -> None:
        """Ask every job to stop."""
        for job in self._running.copy().values():
            job.is_cancelled = True
