"""Recognising that a command ran out of memory, whichever library met the shortage."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from bradan.core.errors import BradanError

_ADVICE = (
    "There is not enough memory to finish. Lower the number of draws: set draws = 4096 in "
    "bradan.toml, or give --set draws=4096 (--draws for mixed-stock). For a fit, lower samples or "
    "chains. If these are low already, close other programs or use a machine with more memory."
)


@contextmanager
def explaining_lack_of_memory() -> Iterator[None]:
    """Say what to lower, in place of a traceback or of blaming the method that was running."""
    try:
        yield
    except Exception as error:
        if _is_lack_of_memory(error):
            raise BradanError(_ADVICE) from error
        raise


def _is_lack_of_memory(error: BaseException | None) -> bool:
    """Whether an error, or any that caused it, is a lack of memory."""
    if error is None:
        return False
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or type(error).__name__ == "OutOfMemoryException"  # DuckDB's, which is slow to import
        or _is_lack_of_memory(error.__cause__)
    )
