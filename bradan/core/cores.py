"""Doing numbered pieces of one job on every core, and getting their results back in order.

loky's workers are fresh processes on every system. Unlike those of `multiprocessing`, they do not
run the caller's script again, and they can be sent a class that was written in a notebook.
"""

import gc
import os
import pickle
import signal
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

T = TypeVar("T")

_WORTH_SHARING = 4.0
"""Seconds of work under which starting other processes would take longer than it saves."""
_AHEAD = 16
"""The results that may wait for an earlier one, for each core."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_waiting: dict[int, Executor] = {}
"""Processes that were started early and have no job yet, by their number."""


class _CannotTravelError(Exception):
    """The job holds something that another process cannot have, such as an open file."""


def usable_cores() -> int:
    """The cores that this process may use, within any limit on its container."""
    from loky import cpu_count

    return int(cpu_count())


@contextmanager
def starting_early(cores: int | None) -> Iterator[None]:
    """Start the other processes now, for a job in this block that is likely to need them.

    They take over half a second to import Bradan, and can do so while this process does.
    """
    with ExitStack() as stack:
        if helpers := (cores or usable_cores()) - 1:
            with suppress(OSError):  # The job will try again, and report it.
                _waiting[helpers] = stack.enter_context(_pool(helpers))
            stack.callback(_waiting.clear)
        yield


def in_order(job: Callable[[int], T], count: int, cores: int | None) -> Generator[T]:
    """``job(0)``, ``job(1)`` and so on. By default on every core, unless the job is small."""
    numbers = deque(range(count))
    if cores is None and count > 2:
        yield job(numbers.popleft())  # the first may be slow, from imports and reading
        began = time.process_time()
        yield job(numbers.popleft())
        is_small = (time.process_time() - began) * count < _WORTH_SHARING
        cores = 1 if is_small else usable_cores()
    if cores and (helpers := min(cores, len(numbers)) - 1) > 0:
        try:
            with _helpers(helpers, job) as submit:
                yield from _shared(job, numbers, helpers, submit)
        except _CannotTravelError as error:
            message = f"Only one core is used, because the work cannot be sent to others: {error}"
            warnings.warn(message, stacklevel=2)
    yield from map(job, numbers)


@contextmanager
def _pool(count: int) -> Iterator[Executor]:
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, initializer=_begin, env=_ONE_THREAD, timeout=60)
    try:
        pool.submit(os.getpid)  # Any task starts them.
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _helpers(count: int, job: Callable[[int], T]) -> Iterator[Callable[[int], Future[T]]]:
    """Other processes, which find the job in a file, and a way to ask them for a piece of it."""
    import cloudpickle

    with ExitStack() as stack:
        try:
            folder = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            pool = _waiting.pop(count, None) or stack.enter_context(_pool(count))
            (file := Path(folder, "job")).write_bytes(cloudpickle.dumps(job))
        except (TypeError, OSError, pickle.PicklingError) as error:
            raise _CannotTravelError(error) from None
        yield lambda number: pool.submit(_work, file, number)


def _shared(
    job: Callable[[int], T], numbers: deque[int], helpers: int, submit: Callable[[int], Future[T]]
) -> Generator[T]:
    """Each number is taken off as its result is given. Only a few are ever under way.

    This process works too, whenever the next result is not ready. It does the first piece, so
    that a fault in the job shows at once, with its own traceback.
    """
    under_way = deque([_done_here(job, numbers[0])])
    while numbers:
        reach = min(_AHEAD * (helpers + 1), len(numbers))
        while len(under_way) < reach:
            number = numbers[len(under_way)]
            if sum(not each.done() for each in under_way) < 2 * helpers:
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


def _begin() -> None:
    """Make a new process ready for any job, while its parent is still preparing one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    gc.set_threshold(1_000_000)
    from bradan.core.registry.registry import Registry

    import_module("bradan.core.engine.shares")
    Registry.discover(built_in_only=True)
    gc.freeze()  # loky is about to collect garbage, and need not search the libraries


@cache
def _job(file: Path) -> Any:
    try:
        return pickle.loads(file.read_bytes())
    except Exception as error:
        raise _CannotTravelError(f"{type(error).__name__}: {error}") from None


def _work(file: Path, number: int) -> Any:
    return _job(file)(number)
