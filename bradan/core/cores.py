"""Doing numbered pieces of one job on every core, and getting their results back in order."""

import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from bradan.core.workers import usable_cores, workers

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
