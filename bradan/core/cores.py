"""Doing numbered pieces of one job on every core, and getting their results back in order.

loky's workers are fresh processes on every system. Unlike those of `multiprocessing`, they do not
run the caller's script again, and they can be sent a class that was written in a notebook.
"""

import gc
import pickle
import signal
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")

_WORTH_SHARING = 4.0
"""Seconds of work under which starting other processes would take longer than it saves."""
_AHEAD = 16
"""The results that may wait for an earlier one, for each core."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_packed = b""


class _CannotTravelError(Exception):
    """The job holds something that another process cannot have, such as an open file."""


def usable_cores() -> int:
    """The cores that this process may use, within any limit on its container."""
    from loky import cpu_count

    return int(cpu_count())


def in_order(job: Callable[[int], T], count: int, cores: int | None) -> Generator[T]:
    """``job(0)``, ``job(1)`` and so on. By default on every core, unless the job is small."""
    yield job(done := 0)  # a fault in the job then shows at once, with its own traceback
    if cores is None and count > 1:
        began = time.process_time()
        yield job(done := 1)
        is_small = (time.process_time() - began) * count < _WORTH_SHARING
        cores = 1 if is_small else usable_cores()
    numbers = deque(range(done + 1, count))
    if cores and cores > 1 and numbers:
        try:
            yield from _shared(job, numbers, min(cores, len(numbers) + 1))
        except _CannotTravelError as error:
            message = f"Only one core is used, because the work cannot be sent to others: {error}"
            warnings.warn(message, stacklevel=2)
    yield from map(job, numbers)


def _shared(job: Callable[[int], T], numbers: deque[int], cores: int) -> Generator[T]:
    """Each number is taken off as its result is given. Only a few are ever under way.

    This process works too, whenever the next result is not ready.
    """
    import cloudpickle
    from loky import ProcessPoolExecutor

    try:
        packed = cloudpickle.dumps(job)
    except (TypeError, pickle.PicklingError) as error:
        raise _CannotTravelError(error) from None
    pool = ProcessPoolExecutor(
        cores - 1, initializer=_begin, initargs=(packed,), env=_ONE_THREAD, timeout=60
    )
    under_way: deque[Future[T]] = deque()
    try:
        while numbers:
            reach = min(_AHEAD * cores, len(numbers))
            while len(under_way) < reach:
                number = numbers[len(under_way)]
                if sum(not each.done() for each in under_way) < 2 * (cores - 1):
                    under_way.append(pool.submit(_work, number))
                elif under_way[0].done():
                    break
                else:
                    under_way.append(_done_here(job, number))
            result = under_way.popleft().result()
            numbers.popleft()
            yield result
    finally:
        pool.shutdown(kill_workers=True)


def _done_here(job: Callable[[int], T], number: int) -> Future[T]:
    future: Future[T] = Future()
    try:
        future.set_result(job(number))
    except Exception as error:  # raised in its turn, as on one core
        future.set_exception(error)
    return future


def _begin(packed: bytes) -> None:
    global _packed
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    gc.set_threshold(100_000)
    _packed = packed


@cache
def _job() -> Any:
    try:
        return pickle.loads(_packed)
    except Exception as error:
        raise _CannotTravelError(f"{type(error).__name__}: {error}") from None


def _work(number: int) -> Any:
    return _job()(number)
