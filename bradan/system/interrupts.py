"""Making sure that Ctrl-C stops the work.

Python raises KeyboardInterrupt in whatever code is running, and some code discards it: DuckDB
while it binds parameters, any finaliser, a plugin with a bare ``except``. So the key press is also
noted, and raised again before anything more is computed or stored.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class _State(threading.local):
    is_watching = False
    is_interrupted = False
    is_deferring = False


_state = _State()


@contextmanager
def interruptible() -> Iterator[None]:
    """A block that ends in KeyboardInterrupt if Ctrl-C is pressed, whatever catches it inside."""
    usual = signal.getsignal(signal.SIGINT)
    is_main = threading.current_thread() is threading.main_thread()  # no other gets signals
    if _state.is_watching or not is_main or not callable(usual):
        try:
            yield
        finally:
            stop_if_interrupted()
        return

    def note(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except KeyboardInterrupt:
            _state.is_interrupted = True
            if not _state.is_deferring:
                raise

    try:
        _state.is_watching = True
        signal.signal(signal.SIGINT, note)
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        was_interrupted = _state.is_interrupted
        _state.is_watching = _state.is_interrupted = False
        if was_interrupted:
            raise KeyboardInterrupt from None


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A short block, within `interruptible`, that Ctrl-C does not stop once it has begun.

    The key press is only noted, and takes effect at the next `stop_if_interrupted`.
    """
    stop_if_interrupted()
    was_deferring, _state.is_deferring = _state.is_deferring, True
    try:
        yield
    finally:
        _state.is_deferring = was_deferring


def stop_if_interrupted() -> None:
    """Raise KeyboardInterrupt if Ctrl-C has been pressed within `interruptible`."""
    if _state.is_interrupted and not _state.is_deferring:
        raise KeyboardInterrupt from None
