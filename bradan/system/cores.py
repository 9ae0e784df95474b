"""Doing the pieces of one job on every core, and getting their results back in order.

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
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SAFE = {
    # Or a user's "random.py" in the current folder would be run in place of Python's own.
    "PYTHONSAFEPATH": "1",
    # That it has cleared up after a command that was killed is no news to the user.
    "PYTHONWARNINGS": "ignore:::loky.backend.resource_tracker",
}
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
    """So many processes that are ready to assess, or else any that are waiting."""
    with _ending(_waiting.pop()) if _waiting else started(size, _import_engine) as found:
        yield found


@contextmanager
def started(size: int, prepare: Callable[[], None]) -> Iterator[Workers]:
    """New processes, which ``prepare`` while they wait for work. They end as the block does."""
    from loky import ProcessPoolExecutor

    with ExitStack() as stack:
        with _safe_environment():
            pool = ProcessPoolExecutor(
                size, initializer=_begin, env=_ONE_THREAD | _SAFE, timeout=60
            )
            found = stack.enter_context(_ending(Workers(pool, size)))
            with _holding_back_ctrl_c():
                for _ in range(size):  # The first task starts them all.
                    pool.submit(_first_task, prepare)
        yield found


@contextmanager
def _safe_environment() -> Iterator[None]:
    """For the processes that loky starts to clear up after workers, which inherit this one's."""
    added = _SAFE.keys() - os.environ.keys()
    os.environ.update({name: _SAFE[name] for name in added})
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


@contextmanager
def _ending(running: Workers) -> Iterator[Workers]:
    try:
        yield running
    finally:
        running.pool.shutdown(kill_workers=True)  # type: ignore[call-arg]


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
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    gc.set_threshold(1_000_000)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """If the parent is killed, this process would otherwise hold its pipes open."""
    from multiprocessing import parent_process

    if parent := parent_process():
        if sys.platform == "win32":
            parent.join()
        else:
            while os.getppid() == parent.pid:
                time.sleep(0.25)
        os._exit(1)


def _first_task(prepare: Callable[[], None]) -> None:
    prepare()
    gc.freeze()  # loky is about to collect garbage, and need not search the libraries


def _import_engine() -> None:
    from bradan.core.registry.registry import Registry

    Registry.discover(built_in_only=True)


T = TypeVar("T")

_WORTH_SHARING = 4.0
"""Seconds of work under which starting other processes would take longer than it saves."""
_AHEAD = 16
"""The results that may wait for an earlier one, for each core."""


class _CannotTravelError(Exception):
    """The job holds something that another process cannot have, such as an open file."""


def in_order(job: Callable[[int], T], count: int, cores: int | None) -> Generator[T]:
    """``job(0)``, ``job(1)`` and so on. By default on every core, unless the job is small."""
    numbers = deque(range(count))
    if cores is None and count > 2:
        yield job(numbers.popleft())  # the first may be slow, from imports and reading
        began = time.process_time()
        yield job(numbers.popleft())
        is_small = (time.process_time() - began) * count < _WORTH_SHARING
        cores = 1 if is_small else usable_cores()
    if cores and (wanted := min(cores, len(numbers)) - 1) > 0:
        try:
            with _helpers(wanted, job) as (helpers, submit):
                yield from _shared(job, numbers, helpers, submit)
        except _CannotTravelError as error:
            message = f"Only one core is used, because the work cannot be sent to others: {error}"
            warnings.warn(message, stacklevel=2)
    yield from map(job, numbers)


@contextmanager
def _helpers(
    count: int, job: Callable[[int], T]
) -> Iterator[tuple[int, Callable[[int], Future[T]]]]:
    """The number of other processes, and a way to ask them for a piece. The job is in a file."""
    import cloudpickle

    with ExitStack() as stack:
        try:
            folder = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            pool, size = stack.enter_context(workers(count))
            (file := Path(folder, "job")).write_bytes(cloudpickle.dumps(job))
        except (TypeError, OSError, pickle.PicklingError) as error:
            raise _CannotTravelError(error) from None
        yield size, lambda number: pool.submit(_work, file, number)


def _shared(
    job: Callable[[int], T], numbers: deque[int], helpers: int, submit: Callable[[int], Future[T]]
) -> Generator[T]:
    """Each number is taken off as its result is given. Only a few are ever under way.

    This process works too, whenever the next result is not ready. It does the first piece, so
    that a fault in the job shows at once, with its own traceback.
    """
    under_way = deque(map(submit, islice(numbers, 1, 1 + helpers)))
    under_way.appendleft(_done_here(job, numbers[0]))
    while numbers:
        reach = min(_AHEAD * (helpers + 1), len(numbers))
        while len(under_way) < reach:
            number = numbers[len(under_way)]
            left = len(numbers) - len(under_way)  # The last few must not wait in a queue.
            if sum(not each.done() for each in under_way) < min(2 * helpers, left):
                under_way.append(submit(number))
            elif under_way[0].done():
                break
            else:
                under_way.append(_done_here(job, number))
        result = under_way.popleft().result()
        numbers.popleft()
        yield result


def _done_here(job: Callable[[int], T], number: int) -> Future[T]:
    future: Future[T] = Future()
    try:
        future.set_result(job(number))
    except Exception as error:  # raised in its turn, as on one core
        future.set_exception(error)
    return future


@cache
def _job(file: Path) -> Any:
    try:
        return pickle.loads(file.read_bytes())
    except Exception as error:
        raise _CannotTravelError(f"{type(error).__name__}: {error}") from None


def _work(file: Path, number: int) -> Any:
    return _job(file)(number)
