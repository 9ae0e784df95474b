"""How long work reports its progress without knowing about terminals."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol, TypeVar

T = TypeVar("T")


class Progress(Protocol):
    """Wraps the steps of a long job, as ``rich.progress.track`` and ``tqdm`` do."""

    def __call__(self, steps: Sequence[T], description: str, /) -> Iterable[T]: ...


def quietly(steps: Sequence[T], _description: str, /) -> Iterable[T]:
    """Show no progress."""
    return steps


@contextmanager
def busy(progress: Progress, description: str) -> Iterator[None]:
    """Show a block that has no steps to count, as a job of one step."""
    for _ in progress(range(1), description):
        yield
